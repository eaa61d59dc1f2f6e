//! The ways in which hmx uses threads. Without the `parallel` feature all are sequential,
//! and with it they give the same results in the same order.
//!
//! Small jobs must not start a thread pool, so each call says whether it is `worthwhile`.

/// Whether there are threads to be had. Left to itself, rayon panics if it cannot start its pool.
#[cfg(feature = "parallel")]
fn has_pool() -> bool {
    use std::error::Error;
    use std::sync::LazyLock;

    // An error without a cause says only that the caller has started the pool.
    static STARTED: LazyLock<bool> = LazyLock::new(|| {
        let outcome = rayon::ThreadPoolBuilder::new().build_global();
        outcome.err().is_none_or(|error| error.source().is_none())
    });
    !super::attended::is_attended() && (rayon::current_thread_index().is_some() || *STARTED)
}

#[cfg(not(feature = "parallel"))]
fn has_pool() -> bool {
    false
}

/// Runs two independent jobs.
pub fn join<A: Send, B: Send>(
    worthwhile: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    match worthwhile && has_pool() {
        #[cfg(feature = "parallel")]
        true => rayon::join(a, b),
        _ => (a(), b()),
    }
}

/// Runs a job that makes many [`join`]s. From inside the pool, the first half of each stays on one
/// thread and keeps its cache, and no third thread has to be woken.
pub fn in_pool<R: Send>(worthwhile: bool, job: impl FnOnce() -> R + Send) -> R {
    match worthwhile && has_pool() {
        #[cfg(feature = "parallel")]
        true => rayon::scope(|_| job()),
        _ => job(),
    }
}

/// Applies `job` to each item.
pub fn map<T: Send, R: Send>(
    worthwhile: bool,
    items: Vec<T>,
    job: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    match worthwhile && items.len() > 1 && has_pool() {
        #[cfg(feature = "parallel")]
        true => {
            use rayon::prelude::*;
            items.into_par_iter().map(job).collect()
        }
        _ => items.into_iter().map(job).collect(),
    }
}
