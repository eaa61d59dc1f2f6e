//! Orders, fences, distances and disks, and the solver for flat problems: those whose terms are
//! only variables, base types and `Top`.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.

mod distance;
mod flat;
mod shape;

use solver_core::{Cause, Constraint, Failure, Model, Refutation, Relation, Task, Term, Var};

pub use distance::distance;
pub use flat::{Flat, FlatConflict, FlatFailure};
pub use shape::{Disk, OrderShape, hasse_diagram};

/// Solves a task that has no structured type and no universal variable.
///
/// # Errors
/// If it has no model, or the budget ends.
pub fn solve_flat(task: &mut Task<'_>) -> Result<Model, Failure> {
    let inequalities = task.inequalities()?;
    let anything = task.terms.tuple(&[]);
    let variables = task.terms.variables().len();
    let flat =
        Flat { terms: task.terms, variables, edges: &inequalities, anything, meter: task.meter };
    match flat.solve(task.prefer) {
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
                    && [constraint.left(), constraint.right()]
                        .iter()
                        .all(|side: &Term| side.as_compound().is_none())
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
