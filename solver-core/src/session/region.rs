//! The entries that a repair solves again, and how they grow when that is not enough.
//!
//! An unknown with far more entries than the region has is a *hub*. It stays pinned until the
//! region is of its size, since it seldom has to change.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::ledger::Ledger;
use super::solution::Solution;
use super::uses::unknowns_of;
use crate::explain::Inquiry;
use crate::language::{EntryId, Prefer, Term, Var, Variance};
use crate::util::Set;

/// A region has to double once the work on it comes to this many times its size. Until then it
/// follows the failures alone, which keeps it small along a chain.
const PATIENCE: usize = 64;

/// One step makes a region at most about this many times as large, so the last step, which may be
/// too long, wastes no more than a constant factor.
const GROWTH: usize = 4;

/// The samples from one end of the hubs take one in so many of the entries that a step may add. They
/// free nothing, so most of the room is left to the unknowns that do.
const SAMPLED_SHARE: usize = 8;

/// What a region grows in.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub(super) inquiry: &'a Inquiry<'a>,
    pub(super) ledger: &'a Ledger,
    pub(super) solution: &'a Solution,
}

/// The pending entries, and every satisfied entry of each unknown that is not pinned.
#[derive(Default)]
pub(super) struct Region {
    pub(super) entries: Vec<EntryId>,
    pub(super) freed: Set<Var>,
    /// The satisfied ones among its entries.
    old: Set<EntryId>,
    /// Unknowns downstream of earlier suspects, for which there was no room. Each would otherwise
    /// cost a failure of its own.
    postponed: VecDeque<Var>,
    /// Its size when it had last doubled.
    last_doubled: usize,
    /// How many entries have been looked at since.
    pub(super) work: usize,
}

/// One step of growth.
struct Growth<'a> {
    region: &'a mut Region,
    inquiry: &'a Inquiry<'a>,
    ledger: &'a Ledger,
    solution: &'a Solution,
    /// It stops when the region has this many entries. An unknown with more is a hub.
    limit: usize,
    hubs: Vec<Var>,
}

impl Region {
    pub(super) fn new(entries: Vec<EntryId>) -> Self {
        Region { last_doubled: entries.len(), entries, ..Region::default() }
    }

    /// Frees more unknowns. First come those of the suspects, and those downstream of them, which
    /// are likely to change too. If that keeps failing, any near ones do, until the size has more than doubled.
    pub(super) fn widen(&mut self, around: Surroundings<'_>, suspects: &[EntryId]) {
        let (size, freed) = (self.entries.len(), self.freed.len());
        let mut growth = Growth::new(self, around);
        growth.downstream(suspects);
        let is_stuck = growth.region.freed.len() == freed;
        if is_stuck || growth.region.work >= PATIENCE * size {
            growth.all_around(suspects);
        }
        growth.sample_hubs();
        if self.entries.len() >= 2 * self.last_doubled {
            (self.last_doubled, self.work) = (self.entries.len(), 0);
        }
        // Only unknowns in bounds are left. Any pinned value may mention a universal variable and
        // rely on its bound, so if one of those changes, nothing can stay pinned.
        if (self.entries.len(), self.freed.len()) == (size, freed) {
            Growth::new(self, around).everything();
        }
    }

    /// Adds a few entries of each hub among the suspects' unknowns, and frees nothing.
    pub(super) fn sample_hubs(&mut self, around: Surroundings<'_>, suspects: &[EntryId]) {
        let mut growth = Growth::new(self, around);
        for &entry in suspects {
            for var in unknowns_of(around.inquiry.terms, around.inquiry.entries, entry) {
                if growth.is_pinned(var) && growth.is_hub(var) {
                    growth.hubs.push(var);
                }
            }
        }
        growth.sample_hubs();
    }
}

impl<'a> Growth<'a> {
    fn new(region: &'a mut Region, around: Surroundings<'a>) -> Self {
        let Surroundings { inquiry, ledger, solution } = around;
        let limit = GROWTH * region.entries.len();
        Growth { region, inquiry, ledger, solution, limit, hubs: Vec::new() }
    }

    fn is_pinned(&self, var: Var) -> bool {
        self.solution.value(var).is_some() && !self.region.freed.contains(&var)
    }

    fn is_hub(&self, var: Var) -> bool {
        self.ledger.uses.count(var) > self.limit || self.inquiry.terms.is_in_a_bound(var)
    }

    /// Adds an entry if it is satisfied, and says whether it was missing.
    fn include(&mut self, entry: EntryId) -> bool {
        let is_new = self.ledger.is_satisfied(entry)
            && !self.inquiry.entries.is_wish(entry)
            && self.region.old.insert(entry);
        self.region.entries.extend(is_new.then_some(entry));
        is_new
    }

    /// Pulls an unknown's pin, unless it has none or is a hub. Says whether it did.
    fn free(&mut self, var: Var) -> bool {
        if !self.is_pinned(var) {
            return false;
        }
        if self.is_hub(var) {
            self.hubs.push(var);
            return false;
        }
        self.region.freed.insert(var);
        self.ledger.uses.of(var).for_each(|entry| _ = self.include(entry));
        true
    }

    /// Pulls every pin.
    fn everything(&mut self) {
        let Inquiry { terms, entries, .. } = self.inquiry;
        entries.ids().for_each(|entry| _ = self.include(entry));
        self.region.entries.sort_unstable();
        for &entry in &self.region.entries {
            self.region.freed.extend(unknowns_of(terms, *entries, entry));
        }
        // An excerpt has these variables, and their bounds, whatever its constraints are.
        let always = Vec::from_iter(terms.self_bounded().iter().map(|&var| Term::from(var)));
        self.region.freed.extend(terms.variables_through_bounds(&always));
    }

    fn downstream(&mut self, suspects: &[EntryId]) {
        let mut queue: VecDeque<Var> = VecDeque::new();
        for &entry in suspects {
            queue.extend(unknowns_of(self.inquiry.terms, self.inquiry.entries, entry));
        }
        let (mut forced, mut passed) = (queue.len(), Set::default());
        while (forced > 0 || self.region.entries.len() < self.limit)
            && let Some(var) = queue.pop_front().or_else(|| self.region.postponed.pop_front())
        {
            forced = forced.saturating_sub(1);
            if !self.free(var) {
                continue;
            }
            for entry in self.ledger.uses.of(var) {
                if self.ledger.is_satisfied(entry) && passed.insert(entry) {
                    queue.extend(self.receivers(entry));
                }
            }
        }
        self.region.postponed.append(&mut queue);
    }

    /// The unknowns whose values a plain constraint pushes away from the preferred end.
    fn receivers(&self, entry: EntryId) -> SmallVec<[Var; 4]> {
        let (terms, mut found) = (&*self.inquiry.terms, SmallVec::new());
        let constraint = &self.inquiry.entries.constraints[entry.index()];
        for (sub, sup) in constraint.inequalities() {
            let rises = self.inquiry.run.prefer == Prefer::Least;
            let (giving, taking) = if rises { (sub, sup) } else { (sup, sub) };
            let mut add = |side: Term, spared: Variance| match side.as_var() {
                Some(var) => found.extend((spared != Variance::Covariant).then_some(var)),
                None => {
                    let places = terms.polarities(side).into_iter().filter(|it| it.1 != spared);
                    found.extend(places.filter_map(|(term, _)| term.as_var()));
                }
            };
            add(giving, Variance::Covariant);
            add(taking, Variance::Contravariant);
        }
        found
    }

    /// Breadth first from the suspects, and then from the rest of the region.
    fn all_around(&mut self, suspects: &[EntryId]) {
        let mut queue: VecDeque<EntryId> = suspects.iter().copied().collect();
        let mut others = 0..self.region.entries.len();
        while self.region.entries.len() < self.limit
            && let Some(entry) =
                queue.pop_front().or_else(|| others.next().map(|at| self.region.entries[at]))
        {
            let first_new = self.region.entries.len();
            for var in unknowns_of(self.inquiry.terms, self.inquiry.entries, entry) {
                self.free(var);
            }
            queue.extend(&self.region.entries[first_new..]);
        }
    }

    /// A conflict through a hub needs only those of its entries that give it its value. They are
    /// most likely the ones that introduced it, or the latest.
    fn sample_hubs(&mut self) {
        let (mut hubs, mut seen) = (std::mem::take(&mut self.hubs), Set::default());
        hubs.retain(|&hub| seen.insert(hub));
        for &hub in &hubs {
            let uses = self.ledger.uses.of(hub);
            let share = self.limit.div_ceil(SAMPLED_SHARE * hubs.len());
            uses.clone().filter(|&entry| self.include(entry)).take(share).for_each(drop);
            uses.rev().filter(|&entry| self.include(entry)).take(share).for_each(drop);
        }
    }
}
