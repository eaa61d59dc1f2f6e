//! Bringing parts of a large arena into the cache before they are needed. No result depends on it.

use crate::language::{Constraint, Term, Terms};
use crate::util::{RUN, warm};

impl Terms {
    /// The sides of some constraints and the first parts of those, which any work on them reads.
    #[doc(hidden)]
    pub fn near_the_top<'c>(&self, constraints: impl Iterator<Item = &'c Constraint>) -> Vec<Term> {
        let mut near = Vec::with_capacity(4 * RUN);
        for constraint in constraints {
            for side in [constraint.left(), constraint.right()] {
                match self.parts(side) {
                    [] => near.push(side),
                    parts => parts.iter().take(4).for_each(|&part| near.push(part)),
                }
            }
        }
        near
    }

    /// Brings the names of the variables among some terms into the cache.
    pub(crate) fn warm_names(&self, terms: impl Iterator<Item = Term>) {
        self.variable_names.warm(&Vec::from_iter(terms.map(Term::index)));
    }

    /// Brings in the variables with these numbers, of which terms are about to be built.
    pub(super) fn warm_variables(&self, ids: &[u32]) {
        // A compound term reads the entries of its variables, unless it is a meet or join of plain ones.
        if !self.all_plain || self.index.is_in_use() {
            warm(&self.variables, ids.iter().map(|&id| id as usize));
        }
    }
}
