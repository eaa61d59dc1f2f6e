//! Benke's method, and the solver for flat problems: those whose terms are only variables, base
//! types and `Top`.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.
//!
//! Benke's method is shapes, then distances. The distances are here: `poset` defines them, and
//! `consistency` propagates them. The shapes are what Duggan's closure and occurs check compute,
//! so the `helly` back end is put together in `solver-finite`, as `Subtyping::HELLY`.

mod consistency;
mod flat;
mod poset;
mod search;

use solver_core::{Cause, Constraint, Failure, Model, Refutation, Relation, Task, Var};

pub use flat::{Edges, Flat, FlatConflict, FlatFailure};
pub use poset::{Disk, OrderShape, distance, hasse_diagram};

/// Solves a task that has no structured type and no universal variable.
///
/// # Errors
/// If it has no model, or the budget ends.
pub fn solve_flat(task: &mut Task<'_>) -> Result<Model, Failure> {
    let anything = task.terms.tuple(&[]);
    let (terms, variables, meter) = (&*task.terms, task.terms.variables().len(), task.meter);
    let is_one_edge = |constraint: &Constraint| {
        (constraint.relation() == Relation::Subtype) & has_plain_sides(constraint)
    };
    let solution = if task.constraints.iter().all(is_one_edge) {
        let edges = (0..).zip(task.constraints).map(|(index, it)| (index, it.left(), it.right()));
        Flat { terms, variables, edges, anything, meter }.solve(task.prefer)
    } else {
        let split = task.inequalities()?;
        Flat { terms, variables, edges: split.iter().copied(), anything, meter }.solve(task.prefer)
    };
    match solution {
        Ok(values) => {
            let mut model = Model::with_capacity(variables);
            values
                .into_iter()
                .enumerate()
                .for_each(|(index, value)| model.set(Var::from_index(index), value));
            Ok(model)
        }
        Err(FlatFailure::Unknown(unknown)) => Err(unknown.into()),
        Err(FlatFailure::Unsat(FlatConflict { mut cause, suspects })) => {
            if let Cause::NoType { variable, .. } = &mut cause {
                *variable = variable.filter(|&var| task.terms.scope(var) == 0);
            }
            Err(Refutation::new(cause, suspects).into())
        }
    }
}

/// Whether neither side is a meet or a join.
#[inline]
fn has_plain_sides(constraint: &Constraint) -> bool {
    constraint.left().as_compound().is_none() & constraint.right().as_compound().is_none()
}
