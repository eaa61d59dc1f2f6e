//! The entries for which some work is still to be done.

use std::collections::BTreeSet;

use crate::language::EntryId;

/// A set that has every entry from some index on, and a few earlier ones. So a new entry is in it
/// at no cost.
#[derive(Debug, Default)]
pub(super) struct Agenda {
    frontier: usize,
    earlier: BTreeSet<EntryId>,
}

impl Agenda {
    pub(super) fn add(&mut self, entry: EntryId) {
        if entry.index() < self.frontier {
            self.earlier.insert(entry);
        }
    }

    /// Takes out an entry that was [added](Self::add). Any other waits for [`keep`](Self::keep).
    pub(super) fn remove(&mut self, entry: EntryId) {
        if entry.index() < self.frontier {
            self.earlier.remove(&entry);
        }
    }

    /// Its entries before the index `end`, ascending.
    pub(super) fn before(&self, end: usize) -> impl Iterator<Item = EntryId> {
        let later = (self.frontier..end).map(EntryId::new);
        self.earlier.range(..EntryId::new(end)).copied().chain(later)
    }

    /// Of the entries before `end` that are in it only for being new, keeps those that are `wanted`.
    pub(super) fn keep(&mut self, end: usize, wanted: impl Fn(EntryId) -> bool) {
        self.earlier.extend((self.frontier..end).map(EntryId::new).filter(|&entry| wanted(entry)));
        self.frontier = self.frontier.max(end);
    }

    /// Takes out all entries before `end`.
    pub(super) fn clear_before(&mut self, end: usize) {
        self.earlier = self.earlier.split_off(&EntryId::new(end));
        self.frontier = self.frontier.max(end);
    }

    /// Follows a rollback, after which the entries from `len` on are new again.
    pub(super) fn truncate(&mut self, len: usize) {
        self.earlier.split_off(&EntryId::new(len));
        self.frontier = self.frontier.min(len);
    }
}
