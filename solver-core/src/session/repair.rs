//! Keeping a solution up to date as constraints arrive.
//!
//! The new constraints are first solved with every old unknown *pinned* to its value. If that
//! fails, and the constraints are not at fault by themselves, the pins nearest the failure are
//! pulled: those unknowns become free, and all their constraints join the *region* being solved.
//! The region doubles each time, so the work is within a constant of solving the last one. At
//! worst it ends with no pins at all, which makes the method complete for any back end.

use std::collections::VecDeque;

use crate::engine::Engine;
use crate::support::{NONE, Set};
use crate::{Constraint, Failure, Model, Term, Terms, UnknownReason, Var};

#[derive(Debug, Default)]
pub(super) struct Solution {
    model: Model,
    /// The model satisfies the constraints before this index.
    checked: usize,
    /// Earlier values, for rolling back.
    history: Vec<(Var, Term)>,
    /// A linked list of the checked constraints that mention each variable.
    last_use: Vec<u32>,
    uses: Vec<Use>,
}

#[derive(Clone, Copy, Debug)]
struct Use {
    var: Var,
    constraint: u32,
    previous: u32,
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
        while let Some(gone) = self.uses.pop_if(|last| last.constraint as usize >= constraints) {
            self.last_use[gone.var.index()] = gone.previous;
        }
    }

    pub(super) fn forget_history(&mut self) {
        self.history.clear();
    }

    /// Makes the model satisfy all of `constraints`, or leaves it as it was.
    pub(super) fn repair(
        &mut self,
        engine: &Engine<'_>,
        terms: &mut Terms,
        constraints: &[Constraint],
    ) -> Result<(), Failure> {
        if self.checked == constraints.len() {
            return Ok(());
        }
        let mut region = Region {
            constraints: (self.checked as u32..constraints.len() as u32).collect(),
            ..Region::default()
        };
        let (model, mut excerpt) = loop {
            let any_pinned = std::cell::Cell::new(false);
            let pin = |var: Var| {
                self.value(var)
                    .filter(|_| !region.freed.contains(&var))
                    .inspect(|_| any_pinned.set(true))
            };
            let suspects =
                match engine.decide_part(terms, constraints, &region.constraints, None, &pin) {
                    Ok(solved) => break solved,
                    Err(Failure::Unsat(refutation)) if any_pinned.get() => refutation.suspects,
                    Err(Failure::Unknown(unknown))
                        if any_pinned.get() && unknown.reason == UnknownReason::Incomplete =>
                    {
                        Vec::new()
                    }
                    Err(Failure::Refused(_)) if any_pinned.get() => Vec::new(),
                    Err(failure) => return Err(failure),
                };
            match engine.decide_part(terms, constraints, &region.constraints, None, &|_| None) {
                Err(Failure::Unknown(unknown)) if unknown.reason == UnknownReason::Incomplete => {}
                outcome => _ = outcome?,
            }
            self.widen(&mut region, terms, constraints, &suspects);
        };
        for (var, value) in excerpt.export_model(terms, &model) {
            self.history.push((var, self.value(var).unwrap_or(Term::INVALID)));
            self.model.set(var, value);
        }
        self.last_use.resize(self.last_use.len().max(terms.variables().len()), NONE);
        for (index, constraint) in constraints.iter().enumerate().skip(self.checked) {
            for var in variables_of(terms, constraint)
                .into_iter()
                .filter(|&var| terms.is_unknown(var.into()))
            {
                let previous =
                    std::mem::replace(&mut self.last_use[var.index()], self.uses.len() as u32);
                self.uses.push(Use { var, constraint: index as u32, previous });
            }
        }
        self.checked = constraints.len();
        Ok(())
    }

    /// Frees unknowns, breadth first from the suspects, until the region has doubled.
    fn widen(
        &self,
        region: &mut Region,
        terms: &Terms,
        constraints: &[Constraint],
        suspects: &[u32],
    ) {
        let goal = 2 * region.constraints.len();
        let mut queue: VecDeque<u32> = suspects.iter().copied().collect();
        let (freed_before, mut tried_all) = (region.freed.len(), false);
        loop {
            let Some(index) = queue.pop_front().filter(|_| region.constraints.len() < goal) else {
                if tried_all
                    || region.freed.len() > freed_before && 4 * region.constraints.len() >= 3 * goal
                {
                    return;
                }
                tried_all = true;
                queue.extend(&region.constraints);
                continue;
            };
            for var in variables_of(terms, &constraints[index as usize]) {
                if self.value(var).is_none() || !region.freed.insert(var) {
                    continue;
                }
                // Any pinned value may mention a universal variable and rely on its bound. So
                // if an unknown in a bound changes, nothing can stay pinned.
                if terms.is_in_a_bound(var) {
                    region.constraints = (0..constraints.len() as u32).collect();
                    return region.freed.extend(terms.variables());
                }
                let mut link = self.last_use.get(var.index()).copied().unwrap_or(NONE);
                while let Some(&Use { constraint, previous, .. }) = self.uses.get(link as usize) {
                    if region.old.insert(constraint) {
                        region.constraints.push(constraint);
                        queue.push_back(constraint);
                    }
                    link = previous;
                }
            }
        }
    }
}
