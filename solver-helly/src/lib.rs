//! Orders, fences, distances and disks, and the solver for flat problems: those whose terms are
//! only variables, base types and `Top`.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.

mod distance;
mod flat;
mod shape;

use solver_core::{Cause, Constraint, Failure, Model, Refutation, Relation, Task, Var};

pub use distance::distance;
pub use flat::{Edges, Flat, FlatConflict, FlatFailure};
pub use shape::{Disk, OrderShape, hasse_diagram};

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
        Err(FlatFailure::Unsat(FlatConflict { mut cause, suspects, is_path })) => {
            // Cutting a path anywhere leaves one constant on each piece, which is satisfiable.
            // That needs each constraint to say no more than its link does.
            let is_link = |constraint: &Constraint| {
                matches!(constraint.relation(), Relation::Subtype | Relation::Equal)
                    && has_plain_sides(constraint)
            };
            if let Cause::NoType { variable, .. } = &mut cause {
                *variable = variable.filter(|&var| task.terms.scope(var) == 0);
            }
            let mut refutation = Refutation::new(cause, suspects);
            refutation.minimal = is_path
                && refutation
                    .suspects
                    .iter()
                    .all(|&index| is_link(&task.constraints[index as usize]));
            Err(refutation.into())
        }
    }
}

/// Whether neither side is a meet or a join.
#[inline]
fn has_plain_sides(constraint: &Constraint) -> bool {
    constraint.left().as_compound().is_none() & constraint.right().as_compound().is_none()
}
