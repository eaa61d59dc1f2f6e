//! Limits on time and memory, and cancellation.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::Instant;

/// Why there is no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnknownReason {
    /// The time ran out.
    Timeout,
    /// Going on would take more memory than the budget allows.
    Memory,
    /// The caller cancelled.
    Cancelled,
    /// The back end's method cannot decide this problem.
    Incomplete,
}

impl fmt::Display for UnknownReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            UnknownReason::Timeout => "timeout",
            UnknownReason::Memory => "memory",
            UnknownReason::Cancelled => "cancelled",
            UnknownReason::Incomplete => "incomplete",
        })
    }
}

/// The solver stopped without a verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unknown {
    /// Why.
    pub reason: UnknownReason,
    /// The same, for people.
    pub message: String,
}

impl Unknown {
    /// A reason and its wording.
    #[cold]
    pub fn new(reason: UnknownReason, message: impl Into<String>) -> Self {
        Unknown { reason, message: message.into() }
    }
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Unknown {}

/// A flag with which another thread stops a solver. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Makes every call that has this flag in its budget end soon, with `unknown`.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// How far a long search has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Headway {
    /// This many conflicts have been found.
    Conflicts(usize),
    /// What is known of the least cost of the independent part that is being searched.
    Cost {
        /// No solution costs less.
        at_least: u64,
        /// The best solution so far costs this.
        best: u64,
    },
}

#[derive(Clone)]
struct Observer(Arc<dyn Fn(Headway) + Send + Sync + RefUnwindSafe>);

impl fmt::Debug for Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Observer")
    }
}

/// What one call of a solver may spend. The default has no time limit.
#[derive(Clone, Debug)]
pub struct Budget {
    timeout: Option<Duration>,
    deadline: Option<Instant>,
    memory: Memory,
    cancel: Option<Cancel>,
    observer: Option<Observer>,
}

/// The bytes that one phase may keep.
#[derive(Clone, Copy, Debug)]
struct Memory {
    /// What the caller has set. Without it, that depends on the process's own limit.
    own: Option<usize>,
    /// What is added for the input.
    allowance: usize,
    /// Among how many jobs it is divided.
    shares: usize,
}

/// The default, where the process has room for it.
const USUAL_MEMORY: usize = 1 << 30;

/// Tables double as they grow, and two phases may hold one each. A fifth is for all that is not charged.
const PEAK_OVER_PHASE: usize = 5;

/// A phase may keep this much in any process, so small calls never ask the system.
const LEAST_MEMORY: usize = 8 << 20;

impl Memory {
    fn bytes(self) -> usize {
        let by_default = || match super::limits::memory_of_process() {
            Some(limit) => (limit / PEAK_OVER_PHASE).clamp(LEAST_MEMORY, USUAL_MEMORY),
            None => USUAL_MEMORY,
        };
        self.with(self.own.unwrap_or_else(by_default))
    }

    /// A lower bound on [`bytes`](Self::bytes) that costs nothing to find.
    fn at_least(self) -> usize {
        self.with(self.own.unwrap_or(LEAST_MEMORY))
    }

    fn with(self, own: usize) -> usize {
        own.saturating_add(self.allowance) / self.shares
    }
}

impl Default for Budget {
    fn default() -> Self {
        let memory = Memory { own: None, allowance: 0, shares: 1 };
        Budget { timeout: None, deadline: None, memory, cancel: None, observer: None }
    }
}

impl Budget {
    /// Limits the time of each call.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Budget { timeout: Some(timeout), ..self }
    }

    /// Ends every call by this moment.
    #[must_use]
    pub fn with_deadline(self, deadline: Instant) -> Self {
        Budget { deadline: Some(deadline), ..self }
    }

    /// Limits the bytes that any one phase may keep, beyond an allowance in proportion to the
    /// input. The process's peak can be up to four times the limit. The default is 1 GiB, or a fifth
    /// of what the system lets the process have if that is less.
    #[must_use]
    pub fn with_memory(self, bytes: usize) -> Self {
        Budget { memory: Memory { own: Some(bytes), allowance: 0, shares: 1 }, ..self }
    }

    /// Stops a call when the flag is raised.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Budget { cancel: Some(cancel), ..self }
    }

    /// Tells `observer` how far a search for conflicts or for the least cost has come.
    #[must_use]
    pub fn with_observer(
        self,
        observer: impl Fn(Headway) + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Budget { observer: Some(Observer(Arc::new(observer))), ..self }
    }

    /// Starts the clock.
    pub fn start(&self) -> Meter {
        let timeout = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let deadline = timeout.into_iter().chain(self.deadline).min();
        let (cancel, observer) = (self.cancel.clone(), self.observer.clone());
        let (memory, granted) = (self.memory, self.memory.at_least());
        Meter {
            deadline,
            memory,
            granted,
            limit: OnceCell::new(),
            cancel,
            observer,
            ticks: Cell::new(0),
        }
    }
}

/// A running [`Budget`]. Clone it for each thread.
#[derive(Clone, Debug)]
pub struct Meter {
    deadline: Option<Instant>,
    memory: Memory,
    /// So many bytes are within the limit, whatever the system says.
    granted: usize,
    /// The limit, once it has been needed.
    limit: OnceCell<usize>,
    cancel: Option<Cancel>,
    observer: Option<Observer>,
    ticks: Cell<u32>,
}

impl Meter {
    /// Raises the memory limit by what an input of `bytes` bytes needs in a linear method.
    pub(crate) fn allowing_for(mut self, bytes: usize) -> Self {
        self.memory.allowance = self.memory.allowance.saturating_add(bytes.saturating_mul(8));
        (self.granted, self.limit) = (self.memory.at_least(), OnceCell::new());
        self
    }

    /// A meter that ends while a fifth of the remaining time is left.
    pub(crate) fn with_time_to_spare(&self) -> Meter {
        let early = |end: Instant| end - end.saturating_duration_since(Instant::now()) / 5;
        Meter { deadline: self.deadline.map(early), ..self.clone() }
    }

    pub(crate) fn report(&self, headway: Headway) {
        if let Some(Observer(observer)) = &self.observer {
            observer(headway);
        }
    }

    /// A meter for one of several jobs that run at once, and must share the memory.
    #[must_use]
    pub fn share(&self, jobs: usize) -> Meter {
        let shares = self.memory.shares.saturating_mul(jobs.div_ceil(2).max(1));
        let memory = Memory { shares, ..self.memory };
        Meter { memory, granted: memory.at_least(), limit: OnceCell::new(), ..self.clone() }
    }

    /// Counts one small step of work. Cheap enough for an inner loop.
    ///
    /// # Errors
    /// If the time is up or the call is cancelled.
    #[inline]
    pub fn tick(&self) -> Result<(), Unknown> {
        let ticks = self.ticks.get().wrapping_add(1);
        self.ticks.set(ticks);
        if ticks.is_multiple_of(256) { self.check() } else { Ok(()) }
    }

    /// Looks at the clock and the flag now.
    ///
    /// # Errors
    /// If the time is up or the call is cancelled.
    pub fn check(&self) -> Result<(), Unknown> {
        let is_raised = |cancel: &Cancel| cancel.0.load(Ordering::Relaxed);
        if self.cancel.as_ref().is_some_and(is_raised) || super::attended::is_asked_to_stop() {
            return Err(Unknown::new(UnknownReason::Cancelled, "the call was cancelled"));
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Unknown::new(UnknownReason::Timeout, "the time limit ran out"));
        }
        Ok(())
    }

    /// Counts one step of a phase whose tables, described by `what`, now take `bytes`.
    ///
    /// # Errors
    /// If that is more than the budget allows, or as for [`tick`](Self::tick).
    #[inline]
    pub fn hold(&self, bytes: usize, what: &str) -> Result<(), Unknown> {
        if bytes > self.granted && bytes > self.memory() {
            let message =
                format!("{what} outgrew the memory budget of {} MiB", self.memory() >> 20);
            return Err(Unknown::new(UnknownReason::Memory, message));
        }
        self.tick()
    }

    /// What is left, as the budget of a nested call.
    pub fn remaining(&self) -> Budget {
        Budget {
            timeout: None,
            deadline: self.deadline,
            memory: self.memory,
            cancel: self.cancel.clone(),
            observer: self.observer.clone(),
        }
    }

    /// The most bytes that one phase may keep.
    pub fn memory(&self) -> usize {
        *self.limit.get_or_init(|| self.memory.bytes())
    }
}
