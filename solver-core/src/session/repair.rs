//! Keeping a solution up to date as constraints arrive.
//!
//! The new constraints are first solved with every old unknown *pinned* to its value. If that
//! fails, and the constraints are not at fault by themselves, the pins nearest the failure are
//! pulled: those unknowns become free, and all their constraints join the *region* being solved.
//! The region doubles each time, so the work is within a constant of solving the last one. At
//! worst it ends with no pins at all, which makes the method complete for any back end.
//!
//! An unknown with far more constraints than the region has is a *hub*. It stays pinned until the
//! region is of its size, since it seldom has to change.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::Verdict;
use crate::driver::{Failure, Run};
use crate::language::{Constraint, Error, Model, Term, Terms, Var};
use crate::util::{Set, UnknownReason, distinct};

#[derive(Debug, Default)]
pub(super) struct Solution {
    model: Model,
    /// The model satisfies the constraints before this index.
    checked: usize,
    /// Earlier values, for rolling back.
    history: Vec<(Var, Term)>,
    /// The checked constraints that mention each unknown, oldest first.
    uses: Vec<SmallVec<[u32; 4]>>,
    /// The unknown of each of those uses, oldest first, for rolling back.
    used: Vec<Var>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    checked: usize,
    history: usize,
}

/// The constraints being solved. It has every constraint of each unknown that is not pinned.
#[derive(Default)]
struct Region {
    constraints: Vec<u32>,
    old: Set<u32>,
    freed: Set<Var>,
}

impl Region {
    /// Adds a checked constraint, and says whether it was missing.
    fn include(&mut self, constraint: u32) -> bool {
        let is_new = self.old.insert(constraint);
        self.constraints.extend(is_new.then_some(constraint));
        is_new
    }

    /// Adds the first `count` of `constraints` that are missing.
    fn include_some<'a>(&mut self, constraints: impl Iterator<Item = &'a u32>, count: usize) {
        constraints.filter(|&&constraint| self.include(constraint)).take(count).for_each(drop);
    }
}

fn variables_of(terms: &Terms, constraint: &Constraint) -> Vec<Var> {
    terms.variables_through_bounds(&[constraint.left, constraint.right, constraint.witness])
}

impl Solution {
    pub(super) fn value(&self, var: Var) -> Option<Term> {
        self.model.get(var)
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { checked: self.checked, history: self.history.len() }
    }

    /// Returns to `mark`, at which there were this many constraints.
    pub(super) fn rollback(&mut self, mark: Mark, constraints: usize) {
        // If constraints from before the mark have been solved since, the model is kept. It
        // still satisfies them, and the next check need not solve them again.
        if mark.checked == self.checked.min(constraints) {
            self.history
                .drain(mark.history..)
                .rev()
                .for_each(|(var, value)| self.model.set(var, value));
        }
        self.checked = self.checked.min(constraints);
        let mut undo = |var: &mut Var| {
            let uses = &mut self.uses[var.index()];
            uses.last().is_some_and(|&last| last as usize >= constraints) && uses.pop().is_some()
        };
        while self.used.pop_if(&mut undo).is_some() {}
    }

    pub(super) fn forget_history(&mut self) {
        self.history.clear();
    }

    /// Makes the model satisfy all of `constraints`, or leaves it as it was.
    pub(super) fn repair(
        &mut self,
        run: &Run<'_>,
        terms: &mut Terms,
        constraints: &[Constraint],
    ) -> Result<Verdict, Error> {
        if self.checked == constraints.len() {
            return Ok(Verdict::Sat);
        }
        let mut region = Region {
            constraints: (self.checked as u32..constraints.len() as u32).collect(),
            ..Region::default()
        };
        match self.solve_region(&mut region, run, terms, constraints) {
            Ok(values) => {
                self.adopt(values, terms, constraints);
                Ok(Verdict::Sat)
            }
            Err(Failure::Unsat(refutation)) => run
                .explain_part(terms, constraints, region.constraints, *refutation)
                .map(Verdict::Unsat),
            Err(Failure::Unknown(unknown)) => Ok(Verdict::Unknown(unknown)),
            Err(Failure::Refused(error)) => Err(error),
        }
    }

    /// Widens the region until it has a solution with its pins, or none even without them.
    fn solve_region(
        &self,
        region: &mut Region,
        run: &Run<'_>,
        terms: &mut Terms,
        constraints: &[Constraint],
    ) -> Result<Vec<(Var, Term)>, Failure> {
        loop {
            let any_pinned = std::cell::Cell::new(false);
            let pin = |var: Var| {
                self.value(var)
                    .filter(|_| !region.freed.contains(&var))
                    .inspect(|_| any_pinned.set(true))
            };
            let suspects =
                match run.decide_part(terms, constraints, &region.constraints, None, &pin) {
                    Ok((model, mut excerpt)) => return Ok(excerpt.export_model(terms, &model)),
                    Err(Failure::Unsat(refutation)) if any_pinned.get() => refutation.suspects,
                    Err(Failure::Unknown(unknown))
                        if any_pinned.get() && unknown.reason == UnknownReason::Incomplete =>
                    {
                        Vec::new()
                    }
                    Err(Failure::Refused(_)) if any_pinned.get() => Vec::new(),
                    Err(failure) => return Err(failure),
                };
            match run.decide_part(terms, constraints, &region.constraints, None, &|_| None) {
                Err(Failure::Unknown(unknown)) if unknown.reason == UnknownReason::Incomplete => {}
                outcome => _ = outcome?,
            }
            self.widen(region, terms, constraints, &suspects);
        }
    }

    /// Takes the new values, under which all of `constraints` hold.
    fn adopt(&mut self, values: Vec<(Var, Term)>, terms: &Terms, constraints: &[Constraint]) {
        for (var, value) in values {
            self.history.push((var, self.value(var).unwrap_or(Term::INVALID)));
            self.model.set(var, value);
        }
        self.uses.resize(self.uses.len().max(terms.variables().len()), SmallVec::new());
        for (index, constraint) in constraints.iter().enumerate().skip(self.checked) {
            for var in variables_of(terms, constraint)
                .into_iter()
                .filter(|&var| terms.is_unknown(var.into()))
            {
                self.uses[var.index()].push(index as u32);
                self.used.push(var);
            }
        }
        self.checked = constraints.len();
    }

    /// Frees unknowns, breadth first from the suspects, until the region has doubled.
    fn widen(
        &self,
        region: &mut Region,
        terms: &Terms,
        constraints: &[Constraint],
        suspects: &[u32],
    ) {
        let (size, freed_before) = (region.constraints.len(), region.freed.len());
        let mut queue: VecDeque<u32> = suspects.iter().copied().collect();
        let (mut others, mut hubs) = (0..size, Vec::new());
        while region.constraints.len() < 2 * size
            && let Some(index) =
                queue.pop_front().or_else(|| others.next().map(|at| region.constraints[at]))
        {
            for var in variables_of(terms, &constraints[index as usize]) {
                if self.value(var).is_none() || region.freed.contains(&var) {
                    continue;
                }
                let uses = &self.uses[var.index()];
                if uses.len() > 2 * size || terms.is_in_a_bound(var) {
                    hubs.push(var.index() as u32);
                    continue;
                }
                region.freed.insert(var);
                queue.extend(uses.iter().filter(|&&constraint| region.include(constraint)));
            }
        }
        // A conflict through a hub needs only those of its constraints that give it its value.
        // They are most likely the ones that introduced it, or the latest.
        let hubs = distinct(hubs);
        for &hub in &hubs {
            let (uses, share) = (&self.uses[hub as usize], size.div_ceil(2 * hubs.len()));
            region.include_some(uses.iter(), share);
            region.include_some(uses.iter().rev(), share);
        }
        // Only unknowns in bounds are left. Any pinned value may mention a universal variable and
        // rely on its bound, so if one of those changes, nothing can stay pinned.
        if (region.constraints.len(), region.freed.len()) == (size, freed_before) {
            region.constraints = (0..constraints.len() as u32).collect();
            region.freed.extend(terms.variables());
        }
    }
}
