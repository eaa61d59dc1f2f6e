//! The promise that no universal variable is bounded by a base type.

use crate::language::{Error, Problem, Term, Var};
use crate::util::Set;

/// Holds a session to its promise, on which simplified schemes rely.
#[derive(Debug, Default)]
pub(super) struct Seal {
    /// How many of the universal variables have been looked at.
    vetted: usize,
    breaches: Set<Var>,
}

impl Seal {
    /// Follows a session that has forgotten some of its variables.
    pub(super) fn forget(&mut self, problem: &Problem) {
        // The latest may have lost its bound.
        self.vetted = self.vetted.min(problem.universals().len().saturating_sub(1));
        self.breaches.retain(|&var| problem.bound(var).is_some());
    }

    /// Fails at the first constraint that uses a variable which breaks the promise. Variables
    /// outlive a rollback, so one that nothing uses does no harm.
    pub(super) fn verify(&mut self, problem: &Problem) -> Result<(), Error> {
        for &var in &problem.universals()[self.vetted..] {
            if problem.bound(var).is_some_and(|bound| bound.as_base().is_some()) {
                self.breaches.insert(var);
            }
        }
        self.vetted = problem.universals().len();
        if self.breaches.is_empty() {
            return Ok(());
        }
        for entry in problem.entries().ids() {
            let roots: Vec<Term> = problem.entries().terms(entry).collect();
            let used = problem.variables_through_bounds(&roots);
            if let Some(&var) = used.iter().find(|var| self.breaches.contains(*var)) {
                let name = problem.show(var.into());
                let message =
                    format!("{name} is bounded by a base type, but the session's bases are sealed");
                return Err(Error::invalid(message).in_constraint(entry.index()));
            }
        }
        Ok(())
    }
}
