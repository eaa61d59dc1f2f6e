//! Long calls: without the GIL, and so that Ctrl-C ends them.
//!
//! Only Python's main thread can run signal handlers. So a job either stays on the caller's thread
//! and looks for signals as it goes, or gets threads of its own while the caller waits and looks.

use std::cell::{Cell, RefCell};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use hmx::json::requests::{attended, budget};
use hmx::{Budget, Cancel, Error};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Call, invalid};

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// The process that imported the module.
static IMPORTER: OnceLock<u32> = OnceLock::new();

pub(crate) fn note_process() {
    IMPORTER.get_or_init(process::id);
}

/// After a fork, rayon's global pool has no threads, and the library does without. So a forked
/// process gets a pool of its own, if one can be started. The caller holds the GIL, so no fork finds the lock taken.
fn pool_after_fork(_: Python<'_>) -> Option<Arc<ThreadPool>> {
    static POOLS: Mutex<Vec<(u32, Arc<ThreadPool>)>> = Mutex::new(Vec::new());
    let process = process::id();
    if IMPORTER.get() == Some(&process) {
        return None;
    }
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if pools.last().is_none_or(|pool| pool.0 != process) {
        pools.push((process, Arc::new(ThreadPoolBuilder::new().build().ok()?)));
    }
    pools.last().map(|pool| pool.1.clone())
}

thread_local! {
    /// While this thread is in [`here`], when it is next to look for signals.
    static NEXT_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
    /// What a signal handler has raised meanwhile.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

fn look_for_signals() -> Option<PyErr> {
    Python::try_attach(|py| py.check_signals())?.err()
}

fn is_interrupted() -> bool {
    if RAISED.with_borrow(Option::is_some) {
        return true;
    }
    if NEXT_LOOK.get().is_some_and(|look| Instant::now() < look) {
        return false;
    }
    let raised = look_for_signals();
    let is_raised = raised.is_some();
    RAISED.set(raised);
    NEXT_LOOK.set(Some(Instant::now() + BETWEEN_LOOKS));
    is_raised
}

/// A signal handler runs in the middle of a job, and would wait for ever for what the job holds.
pub(crate) fn refuse_within_a_job() -> Result<(), Error> {
    match NEXT_LOOK.get() {
        Some(_) => Err(invalid("a signal handler cannot use hmx while it interrupts a session")),
        None => Ok(()),
    }
}

/// Runs a job on this thread alone, which suits one that is nearly always small. It may take
/// `timeout` seconds. If a signal handler raises, the job is cancelled, and this raises too.
pub(crate) fn here<T: Send>(
    py: Python<'_>,
    timeout: Option<f64>,
    job: impl FnOnce(Budget) -> Result<T, Error> + Send,
) -> Call<T> {
    struct Leave;
    impl Drop for Leave {
        fn drop(&mut self) {
            NEXT_LOOK.set(None);
        }
    }
    refuse_within_a_job()?;
    let (budget, leave) = (budget(timeout)?, Leave);
    NEXT_LOOK.set(Some(Instant::now() + BETWEEN_LOOKS));
    let outcome = py.detach(|| attended(is_interrupted, || job(budget)));
    drop(leave);
    match RAISED.take() {
        Some(interruption) => Err(interruption.into()),
        None => Ok(outcome?),
    }
}

/// Runs a job that may be large, on other threads. It may take `timeout` seconds. If a signal handler
/// raises, so does this, at once; the job is cancelled, and ends by itself.
pub(crate) fn elsewhere<T, Job>(py: Python<'_>, timeout: Option<f64>, job: Job) -> Call<T>
where
    T: Send + 'static,
    Job: FnOnce(Budget) -> Result<T, Error> + Send + 'static,
{
    refuse_within_a_job()?;
    let (cancel, pool) = (Cancel::default(), pool_after_fork(py));
    let budget = budget(timeout)?.with_cancel(cancel.clone());
    let (give, take) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
    let (finish, finished) = mpsc::channel();
    let work = Box::new(move || {
        _ = finish.send(match pool {
            Some(pool) => pool.install(|| job(budget)),
            None => job(budget),
        });
    });
    py.detach(move || {
        // If no thread can be started, the job comes back, and runs here.
        _ = thread::Builder::new().name("hmx".into()).spawn(move || take.recv().map(|work| work()));
        if let Err(mpsc::SendError(work)) = give.send(work) {
            work();
        }
        loop {
            match finished.recv_timeout(BETWEEN_LOOKS) {
                Ok(outcome) => return Ok(outcome?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("hmx has met a bug of its own").into());
                }
            }
            if let Some(interruption) = look_for_signals() {
                cancel.cancel();
                return Err(interruption.into());
            }
        }
    })
}
