//! Duggan's phases on one constraint graph, and the order in which they run.
//!
//! The [`closure`] gives each unknown the structure that is forced on it. Where that never ends,
//! the [`occurs`] check fails, or with [`recursive`] types [`folding`] ties it into cycles. The
//! [`scope`] check fails if a universal variable is forced where it cannot be seen. What is left at
//! the [`leaves`] is a flat problem, and then the [`model`] is read off.

mod closure;
mod copies;
mod finite;
mod folding;
mod leaves;
mod model;
mod occurs;
mod recursive;
mod scope;

use solver_core::{Direction, Failure, Model, Task};

use crate::task::Inequality;
use copies::Copies;

/// Solves some inequalities as if no class inherited from another.
pub(crate) fn solve(task: &mut Task<'_>, inequalities: &[Inequality]) -> Result<Model, Failure> {
    solve_with_merges(task, inequalities, &[Direction::Down, Direction::Up])
}

/// First merges the chains of unknowns that have just one bound on each of these sides in turn.
fn solve_with_merges(
    task: &mut Task<'_>,
    inequalities: &[Inequality],
    sides: &[Direction],
) -> Result<Model, Failure> {
    let Some((&side, later)) = sides.split_first() else {
        return match task.terms.theory().is_recursive() {
            true => recursive::solve(task, inequalities),
            false => finite::solve(task, inequalities),
        };
    };
    let Some(copies) = Copies::find(task.terms, inequalities, side, task.prefer) else {
        return solve_with_merges(task, inequalities, later);
    };
    let mut outcome = solve_with_merges(task, &copies.merge(inequalities), later);
    match &mut outcome {
        Ok(model) => copies.complete(model),
        Err(Failure::Unsat(refutation)) => {
            refutation.suspects = copies.with_links(&refutation.suspects, inequalities);
        }
        Err(_) => {}
    }
    outcome
}
