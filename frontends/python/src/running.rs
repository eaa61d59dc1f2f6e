//! Long calls: without the GIL, and so that Ctrl-C ends them.
//!
//! Only Python's main thread can run signal handlers, and the solver has no place to call back. So
//! the job gets a thread of its own, while the caller waits and looks for signals.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;
use std::{process, thread};

use hmx::json::requests::budget;
use hmx::{Budget, Cancel, Error};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::Call;

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// The process that imported the module.
static IMPORTER: OnceLock<u32> = OnceLock::new();

pub(crate) fn note_process() {
    IMPORTER.get_or_init(process::id);
}

/// After a fork, rayon's global pool has no threads, and would wait for them for ever. So a forked
/// process gets a pool of its own. The caller holds the GIL, so no fork finds the lock taken.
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

/// Runs a job whose time is about that of reading its input, on this thread and without the GIL.
pub(crate) fn briefly<T: Send>(py: Python<'_>, job: impl FnOnce() -> T + Send) -> T {
    let pool = pool_after_fork(py);
    py.detach(|| in_pool(pool, job))
}

fn in_pool<T: Send>(pool: Option<Arc<ThreadPool>>, job: impl FnOnce() -> T + Send) -> T {
    match pool {
        Some(pool) => pool.install(job),
        None => job(),
    }
}

/// Runs a job that may take `timeout` seconds. If a signal handler raises, so does this, at once;
/// the job is cancelled, and ends by itself.
pub(crate) fn interruptibly<T, Job>(py: Python<'_>, timeout: Option<f64>, job: Job) -> Call<T>
where
    T: Send + 'static,
    Job: FnOnce(Budget) -> Result<T, Error> + Send + 'static,
{
    let (cancel, pool) = (Cancel::default(), pool_after_fork(py));
    let budget = budget(timeout)?.with_cancel(cancel.clone());
    let (give, take) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
    let (finish, finished) = mpsc::channel();
    let work = Box::new(move || _ = finish.send(in_pool(pool, || job(budget))));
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
            if let Some(Err(interruption)) = Python::try_attach(|py| py.check_signals()) {
                cancel.cancel();
                return Err(interruption.into());
            }
        }
    })
}
