//! Some solution of a session's satisfied entries, and the way back to an earlier one.

use crate::language::{Model, Term, Var};

/// Which solution it is depends on the order of events, so a caller is shown other
/// [values](super::values).
#[derive(Debug, Default)]
pub(super) struct Solution {
    model: Model,
    /// Each unknown that was changed and its value before, oldest first.
    trail: Vec<(Var, Option<Term>)>,
}

impl Solution {
    pub(super) fn model(&self) -> &Model {
        &self.model
    }

    pub(super) fn value(&self, var: Var) -> Option<Term> {
        self.model.get(var)
    }

    pub(super) fn assign(&mut self, values: &[(Var, Term)]) {
        for &(var, value) in values {
            self.trail.push((var, self.model.get(var)));
            self.model.set(var, value);
        }
    }

    /// A point to [go back](Self::undo) to.
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn changed_since(&self, mark: usize) -> impl Iterator<Item = Var> {
        self.trail[mark..].iter().map(|change| change.0)
    }

    pub(super) fn undo(&mut self, mark: usize) {
        for (var, value) in self.trail.drain(mark..).rev() {
            self.model.set(var, value.unwrap_or(Term::INVALID));
        }
    }

    /// Says that no mark is in use.
    pub(super) fn clear_trail(&mut self) {
        self.trail = Vec::new();
    }

    /// Takes away every value. Marks stay good.
    pub(super) fn clear(&mut self) {
        self.model = Model::default();
    }
}
