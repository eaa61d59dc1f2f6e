//! The two ways in which hmx uses threads. Without the `parallel` feature both are sequential,
//! and with it they give the same results in the same order.
//!
//! Small jobs must not start a thread pool, so each call says whether it is `worthwhile`.

/// Runs two independent jobs.
pub fn join<A: Send, B: Send>(
    worthwhile: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    match worthwhile {
        #[cfg(feature = "parallel")]
        true => rayon::join(a, b),
        _ => (a(), b()),
    }
}

/// Applies `job` to each item.
pub fn map<T: Send, R: Send>(
    worthwhile: bool,
    items: Vec<T>,
    job: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    match worthwhile && items.len() > 1 {
        #[cfg(feature = "parallel")]
        true => {
            use rayon::prelude::*;
            items.into_par_iter().map(job).collect()
        }
        _ => items.into_iter().map(job).collect(),
    }
}
