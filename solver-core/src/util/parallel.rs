//! The ways in which hmx uses threads. Without the `parallel` feature all are sequential,
//! and with it they give the same results in the same order.
//!
//! Small jobs must not start a thread pool, so each call says whether it is `worthwhile`.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

/// Whether there are threads to be had. Left to itself, rayon panics if it cannot start its pool.
#[cfg(feature = "parallel")]
fn has_pool() -> bool {
    use std::error::Error;
    use std::sync::LazyLock;

    // An error without a cause says only that the caller has started the pool.
    static OWNER: LazyLock<Option<u32>> = LazyLock::new(|| {
        let outcome = rayon::ThreadPoolBuilder::new().build_global();
        outcome.err().is_none_or(|error| error.source().is_none()).then(std::process::id)
    });
    // A forked process inherits the pool without its threads, and would wait for them for ever.
    let has_global_pool = || *OWNER == Some(std::process::id());
    !super::attended::is_attended()
        && (rayon::current_thread_index().is_some() || has_global_pool())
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

/// Applies `job` to each stretch of `0..count`. All but the last have this `length`.
pub fn in_stretches<R: Send>(
    count: usize,
    length: usize,
    job: impl Fn(Range<usize>) -> R + Sync + Send,
) -> SmallVec<[R; 1]> {
    if count <= length {
        return smallvec![job(0..count)];
    }
    let stretches = (0..count).step_by(length).map(|start| start..count.min(start + length));
    map(true, stretches.collect(), job).into()
}

/// Runs `elsewhere` while the caller's own thread runs `here`, which may hold what cannot be sent.
pub fn beside<A, B: Send>(
    worthwhile: bool,
    here: impl FnOnce() -> A,
    elsewhere: impl FnOnce() -> B + Send,
) -> (A, B) {
    match worthwhile && has_pool() {
        #[cfg(feature = "parallel")]
        true => {
            let mut other = None;
            let own = rayon::in_place_scope(|scope| {
                scope.spawn(|_| other = Some(elsewhere()));
                here()
            });
            (own, other.expect("a scope ends only after its jobs"))
        }
        _ => (here(), elsewhere()),
    }
}
