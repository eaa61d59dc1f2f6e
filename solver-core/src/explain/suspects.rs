//! Which origin to blame: the one whose removal mends the most at the least cost.
//!
//! The search is that for every conflict, with origins for entries. It keeps a pool of conflicts,
//! removes a least cover of them, and looks for another in the rest. Once that has found one
//! repair, each origin in the pool is asked whether it is part of a repair that is as small.

use std::hash::Hash;

use super::every::{Judge, cover};
use super::{Inquiry, Stop};
use crate::driver::Conflict;
use crate::language::{EntryId, Error, Origin, Problem};
use crate::util::{Map, Set, Unknown};

/// The search ends when it has so many conflicts.
const MOST_CONFLICTS: usize = 200;

/// It also ends when the problems that it has solved come to so many constraints.
const MOST_SOLVED: usize = 500_000;

/// However large the problem is, it may be solved so many times.
const FEWEST_PASSES: usize = 8;

/// An origin that takes part in a conflict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Suspect<T> {
    /// The origin.
    pub origin: T,
    /// The indices of its constraints, ascending.
    pub constraints: Vec<usize>,
    /// The [conflicts](Ranking::conflicts) that it is in, by index. There is at least one.
    pub conflicts: Vec<usize>,
    /// The origins that must be removed with it, for the rest to have a solution.
    pub others: Vec<T>,
    /// How unlikely it is to be a mistake, before any conflict is seen. The default is 1.
    pub weight: f64,
    /// Its weight, over its share of the conflicts, times the square of the repair's size.
    pub cost: f64,
}

/// The origins to blame for a problem's conflicts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranking<T> {
    /// The cheapest first, and among equals the one whose first constraint is the latest. There
    /// are none if the problem has a solution, or has a conflict in which no origin takes part.
    pub suspects: Vec<Suspect<T>>,
    /// The minimal conflicts that the search met.
    pub conflicts: Vec<Conflict>,
    /// Whether every suspect was tried. If so, removing one and its `others` leaves a problem
    /// with a checked model, and `others` is empty whenever the suspect alone is enough.
    pub complete: bool,
    /// Why it is not complete, if the budget or the back end is the reason.
    pub unknown: Option<Unknown>,
}

impl<T> Ranking<T> {
    /// Gives each suspect its weight, and sorts them again.
    ///
    /// # Errors
    /// If a weight is not above 0. The ranking is then as it was.
    pub fn weigh(&mut self, weight: impl FnMut(&Suspect<T>) -> f64) -> Result<(), Error> {
        let weights: Vec<f64> = self.suspects.iter().map(weight).collect();
        if let Some(bad) = weights.iter().find(|weight| weight.is_nan() || **weight <= 0.0) {
            return Err(Error::invalid(format!("a suspect's weight must be above 0, not {bad}")));
        }
        for (suspect, weight) in self.suspects.iter_mut().zip(weights) {
            suspect.weight = weight;
        }
        self.sort();
        Ok(())
    }

    fn sort(&mut self) {
        for suspect in &mut self.suspects {
            let share = suspect.conflicts.len() as f64 / self.conflicts.len() as f64;
            suspect.cost = suspect.weight / share * ((1 + suspect.others.len()) as f64).powi(2);
        }
        self.suspects.sort_by(|a, b| {
            a.cost.total_cmp(&b.cost).then_with(|| b.constraints.cmp(&a.constraints))
        });
    }
}

/// A problem's entries, grouped by equal origins. A group is known by its first entry.
pub(crate) struct Groups<T> {
    /// For each entry, its group. One that has none is trusted.
    of_entry: Vec<Option<EntryId>>,
    members: Map<EntryId, (T, Vec<usize>)>,
}

impl<T: Clone + Eq + Hash> Groups<T> {
    pub(crate) fn of(problem: &Problem, mut group: impl FnMut(&Origin) -> Option<T>) -> Self {
        let mut firsts: Map<T, EntryId> = Map::default();
        let mut groups = Groups { of_entry: Vec::new(), members: Map::default() };
        for index in 0..problem.constraints().len() {
            let first = problem.origin(index).and_then(&mut group).map(|origin| {
                let first = *firsts.entry(origin.clone()).or_insert(EntryId::new(index));
                let group = groups.members.entry(first);
                group.or_insert_with(|| (origin, Vec::new())).1.push(index);
                first
            });
            groups.of_entry.push(first);
        }
        groups
    }

    pub(crate) fn rank(&self, inquiry: Inquiry<'_>, judge: Judge) -> Result<Ranking<T>, Error> {
        let _span = tracing::debug_span!("suspects", origins = self.members.len()).entered();
        let entries = inquiry.entries;
        let required: Vec<EntryId> =
            entries.ids().filter(|&entry| !entries.is_wish(entry)).collect();
        let mut search = Search {
            inquiry,
            judge,
            group_of: &self.of_entry,
            allowance: MOST_SOLVED.max(FEWEST_PASSES * required.len()),
            required,
            pool: Vec::new(),
            smallest: Vec::new(),
            repairs: Map::default(),
        };
        let (complete, unknown) = match search.try_each() {
            Ok(()) => (true, None),
            Err(End::Enough) => (false, None),
            Err(End::Stopped(stop)) => (false, Some(stop.into_unknown()?)),
        };
        let mut conflicts_of: Map<EntryId, Vec<usize>> = Map::default();
        if search.can_be_mended() {
            for (at, core) in search.pool.iter().enumerate() {
                core.groups
                    .iter()
                    .for_each(|&group| conflicts_of.entry(group).or_default().push(at));
            }
        }
        let suspect = |(group, conflicts): (EntryId, Vec<usize>)| {
            let (origin, constraints) = self.members[&group].clone();
            let others =
                search.others(group).into_iter().map(|other| self.members[&other].0.clone());
            Suspect {
                origin,
                constraints,
                conflicts,
                others: others.collect(),
                weight: 1.0,
                cost: 0.0,
            }
        };
        let suspects = conflicts_of.into_iter().map(suspect).collect();
        let conflicts = search.pool.into_iter().map(|core| core.conflict).collect();
        let mut ranking = Ranking { suspects, conflicts, complete, unknown };
        ranking.sort();
        Ok(ranking)
    }
}

struct Core {
    /// Ascending.
    groups: Vec<EntryId>,
    conflict: Conflict,
}

/// Why the search ends early.
enum End {
    /// It has done as much as it may.
    Enough,
    Stopped(Stop),
}

struct Search<'a, 'i> {
    inquiry: Inquiry<'i>,
    judge: Judge,
    group_of: &'a [Option<EntryId>],
    /// The entries that are no wishes.
    required: Vec<EntryId>,
    /// How many more constraints it may have solved.
    allowance: usize,
    pool: Vec<Core>,
    /// The smallest repair so far. Until there is one, a cover of the pool.
    smallest: Vec<EntryId>,
    /// For each group that has been tried: the rest of a repair that has it, and is as small as
    /// `smallest` was then.
    repairs: Map<EntryId, Option<Vec<EntryId>>>,
}

impl Search<'_, '_> {
    fn can_be_mended(&self) -> bool {
        self.pool.iter().all(|core| !core.groups.is_empty())
    }

    fn try_each(&mut self) -> Result<(), End> {
        while !self.mends(&self.smallest.clone())? {
            if !self.can_be_mended() {
                return Ok(());
            }
            self.smallest = self.cover_without(None)?;
        }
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
    fn others(&self, group: EntryId) -> Vec<EntryId> {
        let mut others = self.smallest.clone();
        others.retain(|&other| other != group);
        let own = self.repairs.get(&group).and_then(Option::as_ref);
        own.filter(|own| own.len() < others.len()).cloned().unwrap_or(others)
    }

    /// A small set of groups with a member of each known conflict that `spared` is not in.
    fn cover_without(&self, spared: Option<EntryId>) -> Result<Vec<EntryId>, End> {
        let mut cores: Vec<&[EntryId]> = self.pool.iter().map(|core| &core.groups[..]).collect();
        cores.retain(|core| spared.is_none_or(|spared| core.binary_search(&spared).is_err()));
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
        let Some(conflict) = (self.judge)(&mut self.inquiry, &rest).map_err(End::Stopped)? else {
            return Ok(true);
        };
        let mut groups: Vec<EntryId> =
            conflict.core.iter().filter_map(|&at| self.group_of[at]).collect();
        groups.sort_unstable();
        groups.dedup();
        self.pool.push(Core { groups, conflict });
        Ok(false)
    }
}
