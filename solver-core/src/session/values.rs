//! The values that a session shows, which are those of solving afresh.
//!
//! The solution that [`repair`](super::repair) keeps depends on the order of events. So before a
//! value is read, each independent part that has changed is solved again as a whole.

use std::collections::BTreeMap;

use super::extract;
use super::repair::Solution;
use super::uses::{Uses, unknowns_of};
use crate::explain::{Inquiry, Stop};
use crate::language::{Entries, EntryId, Model, Pick, Term, Var};
use crate::search::Aim;
use crate::util::Set;

#[derive(Debug, Default)]
pub(super) struct Values {
    pub(super) model: Model,
    /// The model has taken account of the entries before this index.
    settled: usize,
    /// Unknowns that have lost some of those entries to a rollback.
    orphans: Vec<Var>,
    /// For each choice and wish among them, its pick, and whether that is known to be optimal.
    picks: BTreeMap<EntryId, (Pick, bool)>,
}

impl Values {
    pub(super) fn are_settled(&self, uses: &Uses) -> bool {
        self.settled == uses.listed() && self.orphans.is_empty()
    }

    /// Removes the entries from `len` on, here and from `uses`.
    pub(super) fn truncate(&mut self, len: usize, uses: &mut Uses) {
        let mut bereft = Vec::new();
        uses.truncate(len, |var, entry| {
            bereft.extend((entry.index() < self.settled).then_some(var))
        });
        for var in bereft {
            // With no entry left, there is nothing to solve again.
            if uses.of(var).is_empty() {
                self.model.set(var, Term::INVALID);
            } else {
                self.orphans.push(var);
            }
        }
        self.settled = self.settled.min(len);
        self.picks.split_off(&EntryId::new(len));
    }

    /// Takes the values of new, plain entries that were solved with no old unknown among them.
    pub(super) fn adopt(&mut self, values: &[(Var, Term)], settled: usize) {
        values.iter().for_each(|&(var, value)| self.model.set(var, value));
        self.settled = settled;
    }

    /// Brings the model up to date with the checked entries. If that fails, the parts that have
    /// changed get the values of `solution`, which also satisfy them.
    pub(super) fn settle(
        &mut self,
        inquiry: &mut Inquiry<'_>,
        solution: &Solution,
        result: Option<Term>,
    ) -> Result<(), Stop> {
        let uses = &solution.uses;
        if self.are_settled(uses) && result.is_none() {
            return Ok(());
        }
        // The result can mention unknowns of any part.
        let first = if result.is_some() { 0 } else { self.settled };
        let (members, unknowns) = self.changed(inquiry, uses, first);
        for &var in &unknowns {
            let kept = solution.value(var).filter(|_| !uses.of(var).is_empty());
            self.model.set(var, kept.unwrap_or(Term::INVALID));
        }
        let solved = extract::solve(inquiry, &members, result, &|_| None, Aim::LeastCost)?;
        let extract = solved.ok_or_else(Stop::contradiction)?;
        self.adopt(&extract.values, uses.listed());
        (self.model.best, self.model.result) = (extract.best, extract.result);
        self.orphans.clear();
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
    pub(super) fn state_selection(&mut self, entries: Entries<'_>) {
        let optimal = self.picks.values().all(|&(_, optimal)| optimal);
        let picks = self.picks.iter().map(|(&entry, &(pick, _))| (entry, pick));
        self.model.selection = (!self.picks.is_empty()).then(|| entries.selection(picks, optimal));
    }

    /// The entries, ascending, and the unknowns of the parts that have an orphan or an entry from
    /// `first` on.
    fn changed(
        &self,
        inquiry: &Inquiry<'_>,
        uses: &Uses,
        first: usize,
    ) -> (Vec<EntryId>, Vec<Var>) {
        let mut members: Vec<EntryId> = (first..uses.listed()).map(EntryId::new).collect();
        let (mut older, mut unknowns) = (Set::default(), Set::default());
        let mut reach = |var: Var, members: &mut Vec<EntryId>| {
            if unknowns.insert(var) {
                let is_new = |entry: &&EntryId| entry.index() < first && older.insert(**entry);
                members.extend(uses.of(var).iter().filter(is_new));
            }
        };
        self.orphans.iter().for_each(|&var| reach(var, &mut members));
        let mut next = 0;
        while let Some(&entry) = members.get(next) {
            for var in unknowns_of(inquiry.terms, inquiry.entries, entry) {
                reach(var, &mut members);
            }
            next += 1;
        }
        members.sort_unstable();
        (members, unknowns.into_iter().collect())
    }
}
