//! The values that a session shows, which are those of solving afresh.
//!
//! The [solution](super::solution) that checks keep depends on the order of events. So before a value
//! is read, its independent part is solved again as a whole, unless that part has not changed.
//!
//! Changes are only noted. A read first takes the values from every part that one has touched, which
//! costs less than it did to solve that part. After that, a part has all of its values or none.

use std::collections::BTreeMap;

use super::agenda::Agenda;
use super::extract;
use super::ledger::Ledger;
use super::uses::unknowns_of;
use crate::explain::{Inquiry, Stop};
use crate::language::{Entries, EntryId, Model, Pick, Term, Terms, Var};
use crate::search::Aim;
use crate::util::{Map, Set};

#[derive(Debug, Default)]
pub(super) struct Values {
    pub(super) model: Model,
    /// The satisfied entries before this index *count*: the values are for those.
    horizon: usize,
    /// The entries, and the unknowns, for which the model is up to date.
    solved: Flags,
    valued: Flags,
    /// Has the entries that have come to count since the last read.
    arrivals: Agenda,
    /// The unknowns that have lost a solved entry since then.
    orphans: Set<Var>,
    /// Has the entries that count and are not solved.
    unsolved: Agenda,
    /// For each solved choice and wish, its pick, and whether that is known to be optimal.
    picks: BTreeMap<EntryId, (Pick, bool)>,
    /// For each solved entry that has any, the goals whose instances were guessed.
    guesses: Map<EntryId, Vec<Term>>,
    /// The unknowns that were given a value, oldest first.
    trail: Vec<Var>,
}

/// A set of numbers that can be emptied at once.
#[derive(Debug, Default)]
struct Flags {
    /// For each number, one more than the `clearings` when it was set.
    stamps: Vec<u32>,
    clearings: u32,
}

impl Flags {
    fn has(&self, number: usize) -> bool {
        self.stamps.get(number) == Some(&(self.clearings + 1))
    }

    fn set(&mut self, number: usize) {
        self.stamps.resize(self.stamps.len().max(number + 1), 0);
        self.stamps[number] = self.clearings + 1;
    }

    /// Says whether it was set.
    fn unset(&mut self, number: usize) -> bool {
        let was_set = self.has(number);
        if was_set {
            self.stamps[number] = 0;
        }
        was_set
    }

    fn clear(&mut self) {
        self.clearings += 1;
        if self.clearings == u32::MAX {
            *self = Flags::default();
        }
    }
}

impl Values {
    pub(super) fn counts(&self, ledger: &Ledger, entry: EntryId) -> bool {
        entry.index() < self.horizon && ledger.is_satisfied(entry)
    }

    /// Whether an entry that counts mentions the unknown.
    pub(super) fn constrain(&self, ledger: &Ledger, var: Var) -> bool {
        ledger.uses.of(var).any(|entry| self.counts(ledger, entry))
    }

    /// The value of an unknown whose part has been [settled](Self::settle_around).
    pub(super) fn get(&self, var: Var) -> Option<Term> {
        self.model.get(var).filter(|_| self.valued.has(var.index()))
    }

    pub(super) fn pick(&self, entry: EntryId) -> Option<Pick> {
        self.picks.get(&entry).map(|&(pick, _)| pick)
    }

    pub(super) fn is_guessed(&self, entry: EntryId, goal: Term) -> bool {
        self.solved.has(entry.index())
            && self.guesses.get(&entry).is_some_and(|it| it.contains(&goal))
    }

    /// Lets the satisfied ones among the first `len` entries count.
    pub(super) fn extend_to(&mut self, len: usize) {
        self.horizon = len;
    }

    /// Notes that an entry has become satisfied.
    pub(super) fn gain(&mut self, entry: EntryId) {
        self.arrivals.add(entry);
        self.unsolved.add(entry);
    }

    /// Notes that an entry with these `unknowns` is not satisfied any more, or is gone.
    pub(super) fn lose(&mut self, ledger: &Ledger, entry: EntryId, unknowns: &[Var]) {
        let was_solved = self.solved.unset(entry.index());
        self.picks.remove(&entry);
        self.guesses.remove(&entry);
        for &var in unknowns {
            if ledger.uses.count(var) == 0 || !self.valued.has(var.index()) {
                self.unvalue(var);
                self.orphans.remove(&var);
            } else if was_solved {
                self.orphans.insert(var);
            }
        }
    }

    /// Follows a rollback, once the entries from `len` on have been [lost](Self::lose).
    pub(super) fn truncate(&mut self, len: usize) {
        self.horizon = self.horizon.min(len);
        self.arrivals.truncate(len);
        self.unsolved.truncate(len);
    }

    /// Notes that any value may have changed.
    pub(super) fn clear(&mut self) {
        self.solved.clear();
        self.valued.clear();
        self.arrivals.clear_before(self.horizon);
        (self.orphans, self.unsolved, self.picks) = Default::default();
    }

    /// Takes the values of some whole parts, whose entries are `members`.
    pub(super) fn adopt(&mut self, members: &[EntryId], values: &[(Var, Term)]) {
        members.iter().for_each(|entry| self.solved.set(entry.index()));
        for &(var, value) in values {
            self.model.set(var, value);
            self.valued.set(var.index());
            self.trail.push(var);
        }
    }

    /// Says whether the unknown had a value that was up to date.
    fn unvalue(&mut self, var: Var) -> bool {
        if self.model.get(var).is_some() {
            self.model.set(var, Term::INVALID);
        }
        self.valued.unset(var.index())
    }

    /// Takes the values from every part that has changed.
    fn spread_changes(&mut self, terms: &Terms, entries: Entries<'_>, ledger: &Ledger) {
        let mut touched: Vec<Var> = std::mem::take(&mut self.orphans).into_iter().collect();
        for entry in self.arrivals.before(self.horizon) {
            if ledger.is_satisfied(entry) && !self.solved.has(entry.index()) {
                touched.extend(unknowns_of(terms, entries, entry));
            }
        }
        self.arrivals.clear_before(self.horizon);
        while let Some(var) = touched.pop() {
            if !self.unvalue(var) {
                continue;
            }
            for entry in ledger.uses.of(var) {
                if self.solved.unset(entry.index()) {
                    self.picks.remove(&entry);
                    self.unsolved.add(entry);
                    touched.extend(unknowns_of(terms, entries, entry));
                }
            }
        }
    }

    /// Brings the parts of some unknowns up to date.
    pub(super) fn settle_around(
        &mut self,
        inquiry: &mut Inquiry<'_>,
        ledger: &Ledger,
        unknowns: &[Var],
        result: Option<Term>,
    ) -> Result<(), Stop> {
        if result.is_some() {
            return self.settle(inquiry, ledger, result);
        }
        let (terms, entries) = (&*inquiry.terms, inquiry.entries);
        self.spread_changes(terms, entries, ledger);
        let seeds = unknowns.iter().copied().filter(|var| !self.valued.has(var.index()));
        let counts = |entry| self.counts(ledger, entry);
        let (mut members, _) = ledger.linked(terms, entries, seeds, usize::MAX, counts);
        members.sort_unstable();
        if members.is_empty() { Ok(()) } else { self.solve(inquiry, &members, None) }
    }

    /// Brings every part up to date.
    pub(super) fn settle(
        &mut self,
        inquiry: &mut Inquiry<'_>,
        ledger: &Ledger,
        result: Option<Term>,
    ) -> Result<(), Stop> {
        // The result can mention unknowns of any part.
        if result.is_some() {
            self.clear();
        }
        self.spread_changes(inquiry.terms, inquiry.entries, ledger);
        let is_due = |&it: &EntryId| ledger.is_satisfied(it) && !self.solved.has(it.index());
        let members: Vec<EntryId> = self.unsolved.before(self.horizon).filter(is_due).collect();
        if !members.is_empty() || result.is_some() {
            self.solve(inquiry, &members, result)?;
        }
        self.unsolved.clear_before(self.horizon);
        Ok(())
    }

    /// Solves some whole parts, whose entries ascend.
    fn solve(
        &mut self,
        inquiry: &mut Inquiry<'_>,
        members: &[EntryId],
        result: Option<Term>,
    ) -> Result<(), Stop> {
        let _span = tracing::debug_span!("values", entries = members.len()).entered();
        let solved = extract::solve(inquiry, members, result, &|_| None, Aim::LeastCost)?;
        let mut extract = solved.ok_or_else(Stop::contradiction)?;
        // An excerpt has the unknowns in some bounds even if they belong to other parts.
        if !inquiry.terms.self_bounded().is_empty() && result.is_none() {
            let (terms, entries) = (&*inquiry.terms, inquiry.entries);
            let own: Set<Var> =
                members.iter().flat_map(|&entry| unknowns_of(terms, entries, entry)).collect();
            extract.values.retain(|(var, _)| own.contains(var));
        }
        self.adopt(members, &extract.values);
        if !self.guesses.is_empty() {
            members.iter().for_each(|entry| _ = self.guesses.remove(entry));
        }
        extract
            .guessed
            .iter()
            .for_each(|&(entry, goal)| self.guesses.entry(entry).or_default().push(goal));
        (self.model.best, self.model.result) = (extract.best, extract.result);
        let selection = extract.selection.unwrap_or_default();
        for (at, &entry) in members.iter().enumerate() {
            if !inquiry.entries.is_plain(entry) {
                let taken = Pick::Take(selection.alternative(at).unwrap_or(0) as u32);
                let pick = if selection.drops(at) { Pick::GiveUp } else { taken };
                self.picks.insert(entry, (pick, selection.optimal));
            }
        }
        Ok(())
    }

    /// Writes the picks into the model.
    pub(super) fn state_selection(&mut self, entries: Entries<'_>, ledger: &Ledger) {
        let optimal = self.picks.values().all(|&(_, optimal)| optimal);
        let picks = self.picks.iter().map(|(&entry, &(pick, _))| (entry, pick));
        self.model.selection = ledger.has_options().then(|| entries.selection(picks, optimal));
    }

    /// A point for [`release`](Self::release).
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The unknowns that were given a value since a mark.
    pub(super) fn given_since(&self, mark: usize) -> impl Iterator<Item = Var> {
        self.trail[mark..].iter().copied()
    }

    /// Says that no mark is in use.
    pub(super) fn clear_trail(&mut self) {
        self.trail = Vec::new();
    }

    /// Lets go of the values given since a mark that are no longer `kept`. Gives the unknowns that
    /// lose theirs for no other reason.
    pub(super) fn release(
        &mut self,
        terms: &Terms,
        entries: Entries<'_>,
        ledger: &Ledger,
        mark: usize,
        is_kept: impl Fn(Term) -> bool,
    ) -> Vec<Var> {
        self.model.result = None;
        let mut given = self.trail.split_off(mark);
        given.retain(|&var| {
            self.get(var).is_some_and(|value| !is_kept(var.into()) || !is_kept(value))
        });
        if !given.is_empty() {
            self.spread_changes(terms, entries, ledger);
            given.retain(|&var| self.get(var).is_some());
            self.orphans.extend(&given);
            self.spread_changes(terms, entries, ledger);
        }
        given
    }
}
