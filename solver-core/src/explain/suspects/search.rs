//! Repairs: sets of origins without which a problem has a solution.
//!
//! The search is that for every conflict, with origins for entries. It keeps a pool of conflicts,
//! removes a least cover of them, and looks for another in the rest. Once that has found one
//! repair, each origin in the pool is asked whether it is part of a repair that is as small.

use crate::driver::Conflict;
use crate::explain::every::{Judge, cover};
use crate::explain::{Inquiry, Stop};
use crate::language::{Conjunction, EntryId, Pick};
use crate::util::{Map, Set, UnknownReason, distinct};

/// The search ends when it has so many conflicts.
const MOST_CONFLICTS: usize = 200;

/// It also ends when the problems that it has solved come to so many constraints.
const MOST_SOLVED: usize = 1_000_000;

/// However large the problem is, it may be solved so many times.
const FEWEST_PASSES: usize = 8;

/// It looks for so many conflicts beyond those that it needs.
const MOST_HIDDEN: usize = 16;

pub(super) struct Core {
    /// Ascending.
    pub(super) groups: Vec<EntryId>,
    pub(super) conflict: Conflict,
}

/// Why the search ends early.
pub(super) enum End {
    /// It has done as much as it may.
    Enough,
    Stopped(Stop),
}

pub(super) struct RepairSearch<'a, 'i> {
    inquiry: Inquiry<'i>,
    judge: Judge,
    group_of: &'a [Option<EntryId>],
    /// The entries that are no wishes.
    required: Vec<EntryId>,
    /// How many more constraints it may have solved.
    allowance: usize,
    pub(super) pool: Vec<Core>,
    /// The smallest repair so far. Until there is one, a cover of the pool.
    smallest: Vec<EntryId>,
    /// For each group that has been tried: the rest of a repair that has it, and is as small as
    /// `smallest` was then.
    repairs: Map<EntryId, Option<Vec<EntryId>>>,
}

impl<'a, 'i> RepairSearch<'a, 'i> {
    pub(super) fn new(inquiry: Inquiry<'i>, judge: Judge, group_of: &'a [Option<EntryId>]) -> Self {
        let entries = inquiry.entries;
        let required: Vec<EntryId> =
            entries.ids().filter(|&entry| !entries.is_wish(entry)).collect();
        let allowance = MOST_SOLVED.max(FEWEST_PASSES * required.len());
        let (pool, smallest, repairs) = Default::default();
        RepairSearch { inquiry, judge, group_of, required, allowance, pool, smallest, repairs }
    }

    pub(super) fn can_be_mended(&self) -> bool {
        self.pool.iter().all(|core| !core.groups.is_empty())
    }

    pub(super) fn try_each(&mut self) -> Result<(), End> {
        while !self.mends(&self.smallest.clone())? {
            if !self.can_be_mended() {
                return Ok(());
            }
            self.smallest = self.cover_without(None)?;
        }
        self.try_new_groups()?;
        self.repair_without_the_best()?;
        self.try_new_groups()
    }

    fn try_new_groups(&mut self) -> Result<(), End> {
        let mut next = 0;
        while let Some(core) = self.pool.get(next) {
            for group in core.groups.clone() {
                if !self.repairs.contains_key(&group) {
                    let others = self.repair_with(group)?;
                    self.repairs.insert(group, others);
                }
            }
            next += 1;
        }
        Ok(())
    }

    /// Meets the conflicts that the smallest repairs hide. One bad value with fifty uses is
    /// found after two conflicts, and each use would then seem to mend half of the trouble.
    fn repair_without_the_best(&mut self) -> Result<(), End> {
        for _ in 0..MOST_HIDDEN {
            let lesser = |core: &Core| {
                let mut groups = core.groups.clone();
                groups.retain(|group| !matches!(self.repairs.get(group), Some(Some(_))));
                if groups.is_empty() { core.groups.clone() } else { groups }
            };
            let cores: Vec<Vec<EntryId>> = self.pool.iter().map(lesser).collect();
            let repair = self.cover(cores.iter().map(Vec::as_slice))?;
            if repair.is_empty() || self.mends(&repair)? {
                break;
            }
        }
        Ok(())
    }

    /// The rest of a repair that has `group`, and is no larger than the smallest.
    fn repair_with(&mut self, group: EntryId) -> Result<Option<Vec<EntryId>>, End> {
        loop {
            let others = self.cover_without(Some(group))?;
            if others.len() >= self.smallest.len() {
                return Ok(None);
            }
            let repair = [&others[..], &[group]].concat();
            if self.mends(&repair)? {
                if repair.len() < self.smallest.len() {
                    self.smallest = repair;
                }
                return Ok(Some(others));
            }
        }
    }

    /// The fewest groups known to mend all that `group` does not.
    pub(super) fn others(&self, group: EntryId) -> Vec<EntryId> {
        let mut others = self.smallest.clone();
        others.retain(|&other| other != group);
        let own = self.repairs.get(&group).and_then(Option::as_ref);
        own.filter(|own| own.len() < others.len()).cloned().unwrap_or(others)
    }

    /// A small set of groups with a member of each known conflict that `spared` is not in.
    fn cover_without(&self, spared: Option<EntryId>) -> Result<Vec<EntryId>, End> {
        let cores = self.pool.iter().map(|core| &core.groups[..]);
        self.cover(
            cores.filter(|core| spared.is_none_or(|group| core.binary_search(&group).is_err())),
        )
    }

    fn cover<'c>(&self, cores: impl Iterator<Item = &'c [EntryId]>) -> Result<Vec<EntryId>, End> {
        let cores = Vec::from_iter(cores);
        let found = cover(&cores, &Set::default(), &self.inquiry.run.meter);
        let mut groups = Vec::from_iter(found.map_err(|unknown| End::Stopped(unknown.into()))?);
        groups.sort_unstable();
        Ok(groups)
    }

    /// Whether the problem has a solution without these groups. If not, the pool gains a conflict.
    fn mends(&mut self, removed: &[EntryId]) -> Result<bool, End> {
        if self.pool.len() >= MOST_CONFLICTS || self.allowance < self.required.len() {
            return Err(End::Enough);
        }
        self.allowance -= self.required.len();
        let removed: Set<EntryId> = removed.iter().copied().collect();
        let mut rest = self.required.clone();
        rest.retain(|entry| {
            self.group_of[entry.index()].is_none_or(|group| !removed.contains(&group))
        });
        let Some(conflict) = self.refute(&rest).map_err(End::Stopped)? else {
            return Ok(true);
        };
        let mut groups: Vec<EntryId> =
            conflict.core.iter().filter_map(|&at| self.group_of[at]).collect();
        groups.sort_unstable();
        groups.dedup();
        self.pool.push(Core { groups, conflict });
        Ok(false)
    }

    /// A conflict among these entries. Minimising one solves it about once for each of its members,
    /// so that is left out if the allowance does not cover it.
    fn refute(&mut self, members: &[EntryId]) -> Result<Option<Conflict>, Stop> {
        let entries = self.inquiry.entries;
        if members.iter().any(|&entry| entries.is_choice(entry)) {
            return (self.judge)(&mut self.inquiry, members);
        }
        let plain = |members: &[EntryId]| {
            Conjunction::of(entries, members.iter().map(|&entry| (entry, Pick::FIRST)))
        };
        let conjunction = plain(members);
        let Err(refutation) = self.inquiry.decide(&conjunction)? else { return Ok(None) };
        let hinted = distinct(refutation.suspects.clone()).into_iter();
        let hinted: Vec<EntryId> =
            hinted.filter_map(|at| members.get(at as usize).copied()).collect();
        let effort = hinted.len().saturating_pow(2) / 2;
        if effort <= self.allowance || self.inquiry.decide(&plain(&hinted))?.is_ok() {
            self.allowance = self.allowance.saturating_sub(effort);
            return Ok(Some(self.inquiry.explain(&conjunction, refutation)?));
        }
        let steps: Vec<usize> = hinted.iter().map(|entry| entry.index()).collect();
        let mut core = steps.clone();
        core.sort_unstable();
        let (cause, place, unfinished) =
            (refutation.cause, refutation.place, Some(UnknownReason::Incomplete));
        let wording = self.inquiry.run.wording();
        Ok(Some(Conflict { core, minimal: false, unfinished, steps, cause, place, wording }))
    }
}
