//! Which origin to blame: the one whose removal mends the most at the least cost.

mod search;

use std::hash::Hash;

use super::Inquiry;
use super::every::Judge;
use crate::driver::Conflict;
use crate::language::{EntryId, Error, Origin, Problem};
use crate::util::{Map, Unknown};
use search::{End, RepairSearch};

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
    /// The conflicts that the search met. One that is very long may not be minimal.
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
            let origin = problem.origin(index).filter(|_| !problem.is_trusted(index));
            let first = origin.and_then(&mut group).map(|origin| {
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
        let mut search = RepairSearch::new(inquiry, judge, &self.of_entry);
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
