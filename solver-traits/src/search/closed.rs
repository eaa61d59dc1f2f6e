//! Sparing the back end below what the equations have decided already.

use solver_core::{Constraint, Model, Term};

use super::Search;
use super::values::Closure;
use crate::oracle::is_equation;

/// For fewer constraints, a second pass over them is not worth its time.
const WORTH_SPARING: usize = 256;

impl Search<'_> {
    /// A model of the constraints, if equations without a free unknown are most of them. `None` also if
    /// the others have none, so that the back end tells the story of a conflict from all of them.
    pub(super) fn solve_beside_closed(&mut self, constraints: &[Constraint]) -> Option<Model> {
        // Unification does not keep a universal variable within its scope.
        let is_simple = self.terms.universals().is_empty() && self.oracle.result.is_none();
        if constraints.len() < WORTH_SPARING || !is_simple {
            return None;
        }
        let mut rest = Vec::new();
        for &constraint in constraints {
            let is_closed = is_equation(self.terms, &constraint)
                && self
                    .closed(constraint.left())
                    .is_some_and(|it| self.closed(constraint.right()) == Some(it));
            rest.extend((!is_closed).then_some(constraint));
            if rest.len() > constraints.len() / 2 {
                return None;
            }
        }
        let sides = Vec::from_iter(rest.iter().flat_map(|it| [it.left(), it.right()]));
        for unknown in self.terms.variables_in(&sides).into_iter().map(Term::from) {
            rest.extend(self.closed(unknown).map(|value| Constraint::equal(unknown, value)));
        }
        let mut unknowns = Vec::from_iter(self.terms.variables());
        unknowns.retain(|&var| self.terms.is_unknown(var.into()));
        let values = Vec::from_iter(unknowns.iter().map(|&var| self.closed(var.into())));
        let mut model = match rest.is_empty() && !values.contains(&None) {
            true => Model::with_capacity(self.terms.variables().len()),
            false => self.oracle.solve(self.terms, &rest).ok()?,
        };
        for (unknown, value) in unknowns.into_iter().zip(values) {
            value.into_iter().for_each(|value| model.set(unknown, value));
        }
        Some(model)
    }

    #[inline]
    fn closed(&mut self, term: Term) -> Option<Term> {
        match self.closures.of(self.terms, &self.classes, term) {
            Closure::Closed(value) => Some(value),
            Closure::Open(_) | Closure::Cyclic => None,
        }
    }
}
