//! Starting the thread pool with the threads that can be had.

use std::io;
use std::num::NonZero;
use std::sync::mpsc::{self, Sender};
use std::thread;

use rayon::{ThreadBuilder, ThreadPoolBuilder};

/// The number that rayon would read by itself, and then not hold to the number of cores.
pub(crate) fn from_environment() -> Option<usize> {
    let number = |name| std::env::var(name).ok()?.parse().ok();
    ["RAYON_NUM_THREADS", "RAYON_RS_NUM_CPUS"].into_iter().find_map(number).filter(|&it| it > 0)
}

/// Starts up to `wanted` threads, and at most one for each core: more would only take memory.
///
/// rayon gets one try at its pool, and panics on use if that failed. So the threads are started
/// first, and the pool is made to fit.
pub(crate) fn start(wanted: Option<usize>) {
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    let count = wanted.unwrap_or(cores).min(cores);
    let mut idle: Vec<_> = (0..count).map_while(|_| idle_thread().ok()).collect();
    // This fails only where an earlier call has made the pool.
    _ = if idle.is_empty() {
        ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()
    } else {
        let pool = ThreadPoolBuilder::new().num_threads(idle.len());
        let employ = |worker| match idle.pop() {
            Some(thread) => thread.send(worker).map_err(|_| io::ErrorKind::BrokenPipe.into()),
            None => Err(io::ErrorKind::NotFound.into()),
        };
        pool.spawn_handler(employ).build_global()
    };
}

/// A thread that waits to be sent its place in the pool.
fn idle_thread() -> io::Result<Sender<ThreadBuilder>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || receiver.recv().map(ThreadBuilder::run))?;
    Ok(sender)
}
