//! The entries that a repair solves again, and how they grow when that is not enough.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::repair::Solution;
use super::uses::unknowns_of;
use crate::explain::Inquiry;
use crate::language::{Entries, EntryId, Prefer, Term, Var, Variance};
use crate::util::{Set, distinct};

/// A region has to double once the work on it comes to this many times its size.
const PATIENCE: usize = 64;

/// It has every entry of each unknown that is not pinned.
#[derive(Default)]
pub(super) struct Region {
    pub(super) entries: Vec<EntryId>,
    pub(super) freed: Set<Var>,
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
    solution: &'a Solution,
    entries: Entries<'a>,
    inquiry: &'a Inquiry<'a>,
    /// It stops when the region has this many entries. An unknown with more is a hub.
    limit: usize,
    hubs: Vec<u32>,
}

impl Region {
    pub(super) fn new(entries: Vec<EntryId>) -> Self {
        Region { last_doubled: entries.len(), entries, ..Region::default() }
    }

    /// Frees more unknowns. First come those of the suspects, and those downstream of them, which
    /// are likely to change too. If that keeps failing, any near ones do, until the size has more than doubled.
    pub(super) fn widen(
        &mut self,
        solution: &Solution,
        inquiry: &Inquiry<'_>,
        suspects: &[EntryId],
    ) {
        let (size, freed) = (self.entries.len(), self.freed.len());
        let mut growth = Growth::new(self, solution, inquiry);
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
            let entries = inquiry.entries;
            self.entries = entries.ids().filter(|&entry| !entries.is_wish(entry)).collect();
            self.freed.extend(inquiry.terms.variables());
        }
    }

    /// Adds a few entries of each hub among the suspects' unknowns, and frees nothing.
    pub(super) fn sample_hubs(
        &mut self,
        solution: &Solution,
        inquiry: &Inquiry<'_>,
        suspects: &[EntryId],
    ) {
        let mut growth = Growth::new(self, solution, inquiry);
        for &entry in suspects {
            for var in unknowns_of(inquiry.terms, inquiry.entries, entry) {
                if growth.is_pinned(var) && growth.is_hub(var) {
                    growth.hubs.push(var.index() as u32);
                }
            }
        }
        growth.sample_hubs();
    }
}

impl<'a> Growth<'a> {
    fn new(region: &'a mut Region, solution: &'a Solution, inquiry: &'a Inquiry<'a>) -> Self {
        let limit = 4 * region.entries.len();
        Growth { region, solution, entries: inquiry.entries, inquiry, limit, hubs: Vec::new() }
    }

    fn is_pinned(&self, var: Var) -> bool {
        self.solution.value(var).is_some() && !self.region.freed.contains(&var)
    }

    fn is_hub(&self, var: Var) -> bool {
        self.solution.uses.of(var).len() > self.limit || self.inquiry.terms.is_in_a_bound(var)
    }

    /// Adds a checked entry, and says whether it was missing.
    fn include(&mut self, entry: EntryId) -> bool {
        let is_new = !self.entries.is_wish(entry) && self.region.old.insert(entry);
        self.region.entries.extend(is_new.then_some(entry));
        is_new
    }

    /// Pulls an unknown's pin, unless it has none or is a hub. Gives its entries if it did.
    fn free(&mut self, var: Var) -> &'a [EntryId] {
        let uses = self.solution.uses.of(var);
        if !self.is_pinned(var) {
            return &[];
        }
        if self.is_hub(var) {
            self.hubs.push(var.index() as u32);
            return &[];
        }
        self.region.freed.insert(var);
        uses.iter().for_each(|&entry| _ = self.include(entry));
        uses
    }

    fn downstream(&mut self, suspects: &[EntryId]) {
        let mut queue: VecDeque<Var> = VecDeque::new();
        for &entry in suspects {
            queue.extend(unknowns_of(self.inquiry.terms, self.entries, entry));
        }
        let (mut forced, mut passed) = (queue.len(), Set::default());
        while (forced > 0 || self.region.entries.len() < self.limit)
            && let Some(var) = queue.pop_front().or_else(|| self.region.postponed.pop_front())
        {
            forced = forced.saturating_sub(1);
            for &entry in self.free(var) {
                if passed.insert(entry) {
                    queue.extend(self.receivers(entry));
                }
            }
        }
        self.region.postponed.append(&mut queue);
    }

    /// The unknowns whose values a plain constraint pushes away from the preferred end.
    fn receivers(&self, entry: EntryId) -> SmallVec<[Var; 4]> {
        let (terms, mut found) = (&*self.inquiry.terms, SmallVec::new());
        let constraint = &self.entries.constraints[entry.index()];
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
            for var in unknowns_of(self.inquiry.terms, self.entries, entry) {
                self.free(var);
            }
            queue.extend(&self.region.entries[first_new..]);
        }
    }

    /// A conflict through a hub needs only those of its entries that give it its value. They are
    /// most likely the ones that introduced it, or the latest.
    fn sample_hubs(&mut self) {
        let hubs = distinct(std::mem::take(&mut self.hubs));
        for &hub in &hubs {
            let uses = self.solution.uses.of(Var::from_index(hub as usize)).iter();
            let share = self.limit.div_ceil(8 * hubs.len());
            uses.clone().filter(|&&entry| self.include(entry)).take(share).for_each(drop);
            uses.rev().filter(|&&entry| self.include(entry)).take(share).for_each(drop);
        }
    }
}
