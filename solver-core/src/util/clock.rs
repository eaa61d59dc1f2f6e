//! The clock of WebAssembly without an operating system, where `std` has none.

use std::ops::Sub;
use std::sync::OnceLock;
use std::time::Duration;

static CLOCK: OnceLock<fn() -> Duration> = OnceLock::new();

/// A moment on the host's clock. It stands in for `std::time::Instant`, whose `now` panics here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant(Duration);

impl Instant {
    /// Supplies the time since some fixed moment. Only the first call counts.
    pub fn set_clock(clock: fn() -> Duration) {
        _ = CLOCK.set(clock);
    }

    /// The present moment.
    ///
    /// # Panics
    /// Before [`set_clock`](Self::set_clock). Only a budget with a time limit asks for the time.
    pub fn now() -> Self {
        Instant(CLOCK.get().expect("a time limit in WebAssembly needs `Instant::set_clock`")())
    }

    /// The moment so much later, if it can be represented.
    pub fn checked_add(&self, duration: Duration) -> Option<Self> {
        self.0.checked_add(duration).map(Instant)
    }

    /// The time since `earlier`, or none if that is later.
    pub fn saturating_duration_since(&self, earlier: Self) -> Duration {
        self.0.saturating_sub(earlier.0)
    }
}

impl Sub<Duration> for Instant {
    type Output = Self;

    fn sub(self, duration: Duration) -> Self {
        Instant(self.0.saturating_sub(duration))
    }
}
