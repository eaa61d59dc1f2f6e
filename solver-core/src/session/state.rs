//! All that a session has found out about its entries, kept in step as they come and go.

use super::admission::Admission;
use super::ledger::Ledger;
use super::repair::repair;
use super::solution::Solution;
use super::uses::unknowns_of;
use super::values::Values;
use crate::driver::Conflict;
use crate::explain::{Inquiry, Stop, core_of};
use crate::language::{Entries, EntryId, Terms};
use crate::search::refute;

#[derive(Debug, Default)]
pub(super) struct State {
    pub(super) ledger: Ledger,
    pub(super) admission: Admission,
    pub(super) solution: Solution,
    pub(super) values: Values,
    /// The entries that became satisfied, oldest first.
    pub(super) trail: Vec<EntryId>,
    /// The cores that the last check found. Most are still there at the next.
    pub(super) cores: Vec<Vec<EntryId>>,
    /// How many of the entries were there at the last check that failed, and the last that was sat.
    pub(super) len_when_failed: usize,
    pub(super) len_when_sat: usize,
}

impl State {
    /// Takes in the next entry, or one that was removed.
    pub(super) fn enter(&mut self, terms: &Terms, entries: Entries<'_>, entry: EntryId) {
        self.ledger.enter(terms, entries, entry);
        self.admission.unasked.add(entry);
    }

    /// Takes out a live entry, which is still among `entries`.
    pub(super) fn remove(&mut self, terms: &Terms, entries: Entries<'_>, entry: EntryId) {
        let unknowns = unknowns_of(terms, entries, entry);
        self.ledger.strike(entries, entry, &unknowns);
        self.values.lose(&self.ledger, entry, &unknowns);
    }

    /// Takes out the entries from `len` on, which are still among `entries`.
    pub(super) fn truncate(&mut self, terms: &Terms, entries: Entries<'_>, len: usize) {
        for entry in (len..self.ledger.len()).rev().map(EntryId::new) {
            if self.ledger.is_live(entry) {
                self.remove(terms, entries, entry);
            }
        }
        self.ledger.truncate(len);
        self.values.truncate(len);
        self.admission.unasked.truncate(len);
        self.cores.retain(|core| core.last().is_some_and(|last| last.index() < len));
        self.len_when_failed = self.len_when_failed.min(len);
        self.len_when_sat = self.len_when_sat.min(len);
    }

    /// Makes an entry pending again, if it is satisfied. Says whether it was.
    pub(super) fn withdraw(&mut self, terms: &Terms, entries: Entries<'_>, entry: EntryId) -> bool {
        let was_satisfied = self.ledger.is_satisfied(entry);
        if was_satisfied {
            self.ledger.make_pending(entry);
            self.values.lose(&self.ledger, entry, &unknowns_of(terms, entries, entry));
        }
        was_satisfied
    }

    /// Repairs the solution for some pending entries, which ascend and are before the index `end`.
    /// If that is the last index, the values are for them from now on.
    pub(super) fn satisfy(
        &mut self,
        inquiry: &mut Inquiry<'_>,
        pending: &[EntryId],
        end: usize,
    ) -> Result<Option<Conflict>, Stop> {
        let repair = match repair(inquiry, &self.ledger, &mut self.solution, pending)? {
            Ok(repair) => repair,
            Err(conflict) => return Ok(Some(conflict)),
        };
        self.solution.assign(&repair.values);
        self.ledger.satisfy(pending, end);
        self.trail.extend(pending);
        pending.iter().for_each(|&entry| self.values.gain(entry));
        if end == self.ledger.len() {
            self.values.extend_to(end);
            // Only solving for values tells which instances are guessed.
            let has_goal =
                |entry: &EntryId| inquiry.entries.constraints[entry.index()].goal().is_some();
            if repair.is_fresh && !pending.iter().any(has_goal) {
                self.values.adopt(pending, &repair.values);
            }
        }
        Ok(None)
    }

    /// [`satisfy`](Self::satisfy), for all pending entries before `end`.
    pub(super) fn satisfy_before(
        &mut self,
        inquiry: &mut Inquiry<'_>,
        end: usize,
    ) -> Result<Option<Conflict>, Stop> {
        let pending: Vec<EntryId> = self.ledger.pending(end).collect();
        self.satisfy(inquiry, &pending, end)
    }

    /// Satisfies every entry, or gives a minimal conflict.
    pub(super) fn check(&mut self, inquiry: &mut Inquiry<'_>) -> Result<Option<Conflict>, Stop> {
        let (outcome, len) = (self.first_conflict(inquiry), self.ledger.len());
        match &outcome {
            Ok(None) => {
                (self.cores, self.len_when_failed, self.len_when_sat) = (Vec::new(), 0, len)
            }
            Ok(Some(conflict)) => {
                (self.cores, self.len_when_failed) = (vec![core_of(conflict)], len)
            }
            Err(_) => self.len_when_failed = len,
        }
        outcome
    }

    /// The first two steps keep a run of failed checks from paying again and again for the entries
    /// that are not at fault.
    fn first_conflict(&mut self, inquiry: &mut Inquiry<'_>) -> Result<Option<Conflict>, Stop> {
        let is_there = |core: &&Vec<EntryId>| core.iter().all(|&entry| self.ledger.is_live(entry));
        if let Some(core) = self.cores.iter().find(is_there)
            && let Some(conflict) = unless_incomplete(refute(inquiry, core))?
        {
            return Ok(Some(conflict));
        }
        if self.len_when_failed < self.ledger.len()
            && let Some(conflict) =
                unless_incomplete(self.satisfy_before(inquiry, self.len_when_failed))?
        {
            return Ok(Some(conflict));
        }
        self.satisfy_before(inquiry, self.ledger.len())
    }

    /// Says that there is no snapshot to go back to.
    pub(super) fn clear_trails(&mut self) {
        self.trail = Vec::new();
        self.solution.clear_trail();
        self.values.clear_trail();
    }
}

/// What the back end cannot decide of some entries, it may of more.
fn unless_incomplete(outcome: Result<Option<Conflict>, Stop>) -> Result<Option<Conflict>, Stop> {
    match outcome {
        Err(stop) if stop.is_incomplete() => Ok(None),
        other => other,
    }
}
