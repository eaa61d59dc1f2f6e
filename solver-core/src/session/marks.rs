//! The open snapshots, or the open levels, of a session.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::language::Error;

/// A stack in which each mark has a serial number. Those ascend with time, and are unique across
/// stacks and sessions.
#[derive(Debug)]
pub(super) struct Marks<T>(Vec<(u64, T)>);

impl<T> Default for Marks<T> {
    fn default() -> Self {
        Marks(Vec::new())
    }
}

impl<T> Marks<T> {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn push(&mut self, mark: T) -> u64 {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        let serial = SERIALS.fetch_add(1, Ordering::Relaxed);
        self.0.push((serial, mark));
        serial
    }

    /// Removes a mark and all later ones. `what` says what it is.
    pub(super) fn take(&mut self, serial: u64, what: &str) -> Result<T, Error> {
        let at = self.0.binary_search_by_key(&serial, |mark| mark.0).ok();
        let mark = at.and_then(|at| self.0.drain(at..).next());
        mark.map(|(_, mark)| mark).ok_or_else(|| {
            Error::invalid(format!("this {what} has already ended, or belongs to another session"))
        })
    }

    /// Removes the marks that were made after one of another stack.
    pub(super) fn end_after(&mut self, serial: u64) {
        self.0.truncate(self.0.partition_point(|mark| mark.0 < serial));
    }
}
