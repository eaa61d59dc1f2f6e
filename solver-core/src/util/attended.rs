//! Calls that stay on the caller's thread, and ask it now and then whether to go on.
//!
//! An interpreter can look for Ctrl-C only on its own thread. Handing each small call to another
//! thread, so that this one is free to look, would cost ten times what the call does.

use std::cell::Cell;

thread_local! {
    static WANTS_TO_STOP: Cell<Option<fn() -> bool>> = const { Cell::new(None) };
}

/// Runs `job` on this thread alone. Each look at a budget also asks `wants_to_stop`, and counts as
/// cancelled if that says so.
pub fn attended<T>(wants_to_stop: fn() -> bool, job: impl FnOnce() -> T) -> T {
    struct Restore(Option<fn() -> bool>);
    impl Drop for Restore {
        fn drop(&mut self) {
            WANTS_TO_STOP.set(self.0);
        }
    }
    let _outer = Restore(WANTS_TO_STOP.replace(Some(wants_to_stop)));
    job()
}

#[cfg(feature = "parallel")]
pub(super) fn is_attended() -> bool {
    WANTS_TO_STOP.get().is_some()
}

pub(super) fn is_asked_to_stop() -> bool {
    WANTS_TO_STOP.get().is_some_and(|wants_to_stop| wants_to_stop())
}
