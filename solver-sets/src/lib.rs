//! Types as sets of values: unions, intersections and negation (semantic subtyping and tallying,
//! after Frisch, Castagna and others).
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.
//!
//! Terms are imported into a `store`. The `rules` say when a set is empty, `empty` follows them to a
//! verdict, and `tally` follows them to bounds on the unknowns. Answers go through `tidy` and
//! `export`. The `meaning`, which checks each model, uses none of these.

mod admission;
mod classes;
mod direct;
mod empty;
mod export;
mod import;
mod index;
mod meaning;
mod miss;
mod reduce;
mod rules;
mod scheme;
mod solutions;
mod solve;
mod store;
mod tally;
#[cfg(test)]
mod tests;
mod tidy;
mod views;

use std::sync::Arc;

use solver_core::{Backend, Draft, Failure, Features, Meaning, Meter, Model, Task, Terms, Theory};

pub use direct::Algebra;
pub use meaning::{SetMeaning, UNCOVERED};
pub use solutions::{Between, Solution, solutions};

/// The back end for a theory whose types are sets of values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sets;

impl Backend for Sets {
    fn name(&self) -> &str {
        "sets"
    }

    fn capabilities(&self) -> Features {
        let variables = Features::VARIABLES | Features::BOUNDS | Features::SELF_BOUNDS;
        let atoms = Features::BASES | Features::TOP | Features::BOT | Features::INHERITANCE;
        let compounds = Features::STRUCTURE | Features::SEVERAL_PARAMETERS | Features::VARIANTS;
        let sets = Features::SETS | Features::SET_TERMS | Features::MEETS_AND_JOINS;
        variables
            | atoms
            | compounds
            | sets
            | Features::DYNAMIC
            | Features::RECURSION
            | Features::GREATEST
    }

    fn meaning(&self) -> Option<Arc<dyn Meaning>> {
        Some(Arc::new(SetMeaning))
    }

    fn is_for(&self, theory: &Theory) -> bool {
        theory.has_sets()
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        admission::require_sets(task.terms)?;
        admission::require_bounds(task.terms)?;
        solve::Solver::new(task.terms, task.constraints, task.prefer, task.meter).solve()
    }

    fn simplify(&self, terms: &mut Terms, draft: &mut Draft, meter: &Meter) {
        if terms.theory().has_sets() {
            scheme::simplify(terms, draft, meter);
        }
    }
}
