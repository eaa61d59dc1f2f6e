//! The structure stage: functions, records, variants, tuples and declared constructors, finite or
//! recursive, under a mixed prefix (after Duggan, *Finite Subtype Inference with Explicit
//! Polymorphism*).
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.
//!
//! The `phases` work on one constraint `graph`, and leave a flat problem for `solver-helly`.
//! Generic `classes` need a search for each unknown's class, and `mixed` shares a problem out
//! between the two.
//! `docs/backends.md` says why each phase is sound and complete.

mod classes;
pub mod equality;
mod graph;
mod mixed;
mod phases;
mod simplify;
mod split;
mod task;
mod trace;

use std::sync::Arc;

use solver_core::{
    Backend, Constraint, Draft, Error, ErrorKind, Failure, Features, Meaning, Meter, Model, Task,
    Terms,
};
use solver_structural::Structural;

/// Shapes, then distances: the two back ends that decide subtyping between types. They
/// give a problem the same meaning and the same model.
#[derive(Clone, Copy, Debug)]
pub struct Subtyping {
    name: &'static str,
    prefix: Features,
}

impl Subtyping {
    /// Benke's method, for problems without universal variables.
    pub const HELLY: Self = Subtyping { name: "helly", prefix: Features::empty() };
    /// Duggan's method, for mixed prefixes too.
    pub const FINITE: Self = Subtyping {
        name: "finite",
        prefix: Features::FORALL.union(Features::BOUNDS).union(Features::SELF_BOUNDS),
    };
}

impl Backend for Subtyping {
    fn name(&self) -> &str {
        self.name
    }

    fn capabilities(&self) -> Features {
        Features::EXISTS
            | Features::BASES
            | Features::TOP
            | Features::STRUCTURE
            | Features::GREATEST
            | Features::VARIANTS
            | Features::RECURSION
            | Features::OPTIONAL_BOT
            | Features::SEVERAL_PARAMETERS
            | Features::BASE_LATTICE
            | Features::INHERITANCE
            | self.prefix
    }

    fn meaning(&self) -> Option<Arc<dyn Meaning>> {
        Some(Structural::meaning(self.capabilities()))
    }

    fn admits(&self, terms: &Terms, _: &[Constraint]) -> Result<(), Error> {
        task::refuse_unknown_bounds(terms)
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        require_bases(task)?;
        if task.features.intersects(Features::INHERITANCE | Features::SELF_BOUNDS) {
            mixed::solve(task)
        } else if is_flat(task) {
            solver_helly::solve_flat(task)
        } else {
            let inequalities = task.inequalities()?;
            phases::solve(task, &inequalities)
        }
    }

    fn simplify(&self, terms: &mut Terms, draft: &mut Draft, meter: &Meter) {
        simplify::simplify(terms, draft, meter);
    }
}

/// Whether the flat solver can do without the structure stage, which is what tells the unknowns
/// that are base types from those that can be `Bot`, or `Top` beside a meet or a join.
fn is_flat(task: &Task<'_>) -> bool {
    let has_operations = task.features.contains(Features::MEETS_AND_JOINS);
    let needs_shapes = Features::STRUCTURE | Features::FORALL | Features::OPTIONAL_BOT;
    !(task.features.intersects(needs_shapes) || has_operations && task.terms.theory().has_top())
}

/// With no base type at all, a meet or join that cannot be split was surely meant for bits.
fn require_bases(task: &Task<'_>) -> Result<(), Error> {
    let terms = &*task.terms;
    if !task.features.contains(Features::MEETS_AND_JOINS)
        || terms.theory().order().bases().len() > 0
    {
        return Ok(());
    }
    let message = "a meet or join that cannot be split is taken among the base types, and this problem has none; declare an order, or use the strictness back end for bits";
    let error = Error::new(ErrorKind::Unsupported, message);
    let has_one = |constraint: &Constraint| {
        let features = terms.features(constraint.left()) | terms.features(constraint.right());
        features.contains(Features::MEETS_AND_JOINS)
    };
    Err(match task.constraints.iter().position(has_one) {
        Some(index) => error.in_constraint(index),
        None => error,
    })
}
