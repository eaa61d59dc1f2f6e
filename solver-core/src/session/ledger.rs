//! What has become of each entry of a session, and which entries are linked by their unknowns.

use super::agenda::Agenda;
use super::uses::{Uses, unknowns_of};
use crate::language::{Entries, EntryId, Terms, Var};
use crate::util::Set;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    /// The session's solution is not known to satisfy it.
    Pending,
    /// That solution satisfies it, or it is a wish.
    Satisfied,
    Retracted,
}

#[derive(Debug, Default)]
pub(super) struct Ledger {
    statuses: Vec<Status>,
    /// Has every pending entry.
    pending: Agenda,
    /// Lists every entry that is not retracted.
    pub(super) uses: Uses,
    /// How many of those are choices or wishes.
    options: usize,
}

impl Ledger {
    pub(super) fn len(&self) -> usize {
        self.statuses.len()
    }

    pub(super) fn status(&self, entry: EntryId) -> Option<Status> {
        self.statuses.get(entry.index()).copied()
    }

    pub(super) fn is_satisfied(&self, entry: EntryId) -> bool {
        self.status(entry) == Some(Status::Satisfied)
    }

    /// Whether the entry has been neither retracted nor rolled back.
    pub(super) fn is_live(&self, entry: EntryId) -> bool {
        matches!(self.status(entry), Some(Status::Pending | Status::Satisfied))
    }

    pub(super) fn has_options(&self) -> bool {
        self.options > 0
    }

    /// The pending entries before the index `end`, ascending.
    pub(super) fn pending(&self, end: usize) -> impl Iterator<Item = EntryId> {
        self.pending.before(end).filter(|&entry| self.status(entry) == Some(Status::Pending))
    }

    /// Takes in the next entry, or one that was retracted, as pending.
    pub(super) fn enter(&mut self, terms: &Terms, entries: Entries<'_>, entry: EntryId) {
        self.statuses.extend((entry.index() == self.len()).then_some(Status::Pending));
        self.make_pending(entry);
        self.list(terms, entries, entry);
        self.options += usize::from(!entries.is_plain(entry));
    }

    /// Lists an entry under each of its unknowns.
    pub(super) fn list(&mut self, terms: &Terms, entries: Entries<'_>, entry: EntryId) {
        unknowns_of(terms, entries, entry).into_iter().for_each(|var| self.uses.insert(var, entry));
    }

    /// Retracts a live entry, which has these `unknowns`.
    pub(super) fn strike(&mut self, entries: Entries<'_>, entry: EntryId, unknowns: &[Var]) {
        self.statuses[entry.index()] = Status::Retracted;
        self.pending.remove(entry);
        unknowns.iter().for_each(|&var| self.uses.remove(var, entry));
        self.options -= usize::from(!entries.is_plain(entry));
    }

    /// Drops the entries from `len` on, which have been [struck](Self::strike).
    pub(super) fn truncate(&mut self, len: usize) {
        self.statuses.truncate(len);
        self.pending.truncate(len);
    }

    pub(super) fn make_pending(&mut self, entry: EntryId) {
        self.statuses[entry.index()] = Status::Pending;
        self.pending.add(entry);
    }

    /// Marks some pending entries, all before the index `end`, as satisfied.
    pub(super) fn satisfy(&mut self, satisfied: &[EntryId], end: usize) {
        for &entry in satisfied {
            self.statuses[entry.index()] = Status::Satisfied;
            self.pending.remove(entry);
        }
        self.pending.keep(end, |entry| self.statuses[entry.index()] == Status::Pending);
    }

    /// The live entries that are `wanted`, and that such entries link to some unknowns, nearest
    /// first, until there are about `limit`. Also gives the unknowns that were passed.
    pub(super) fn linked(
        &self,
        terms: &Terms,
        entries: Entries<'_>,
        seeds: impl IntoIterator<Item = Var>,
        limit: usize,
        wanted: impl Fn(EntryId) -> bool,
    ) -> (Vec<EntryId>, Vec<Var>) {
        let (mut seen_unknowns, mut seen_entries) = (Set::default(), Set::default());
        let mut unknowns: Vec<Var> =
            seeds.into_iter().filter(|&var| seen_unknowns.insert(var)).collect();
        let (mut found, mut next) = (Vec::new(), 0);
        while let Some(&var) = unknowns.get(next).filter(|_| found.len() < limit) {
            let new = self
                .uses
                .of(var)
                .filter(|&it| self.is_live(it) && wanted(it) && seen_entries.insert(it));
            for entry in new.take(limit - found.len()) {
                found.push(entry);
                let own = unknowns_of(terms, entries, entry).into_iter();
                unknowns.extend(own.filter(|&var| seen_unknowns.insert(var)));
            }
            next += 1;
        }
        (found, unknowns)
    }
}
