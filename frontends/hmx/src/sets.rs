//! Types as sets of values: direct calls, and every solution of a problem.

pub use solver_sets::{Algebra, Between, Solution, UNCOVERED};

use crate::backend::Failure;
use crate::{Budget, Error, ErrorKind, Problem, Unknown};

/// Every model of a problem, as families of values within bounds. There are none if it is unsat.
/// The inner `Err` says that the budget ended, or that the list would lack some models.
///
/// # Errors
/// If the problem has no sets, has choices or wishes, or is refused by the back end `sets`.
pub fn solutions(
    problem: &mut Problem,
    budget: &Budget,
) -> Result<Result<Vec<Solution>, Unknown>, Error> {
    admit(problem)?;
    let constraints = problem.constraints().to_vec();
    match solver_sets::solutions(problem, &constraints, &budget.start()) {
        Ok(solutions) => Ok(Ok(solutions)),
        Err(Failure::Unknown(unknown)) => Ok(Err(unknown)),
        Err(Failure::Refused(error)) => Err(error),
        Err(_) => Ok(Ok(Vec::new())),
    }
}

/// Refuses a problem whose solutions cannot be listed.
pub(crate) fn admit(problem: &Problem) -> Result<(), Error> {
    let refusal = |message| Error::new(ErrorKind::Unsupported, message);
    if !problem.theory().has_sets() {
        return Err(refusal("all solutions can be listed only for sets; set \"sets\": true"));
    }
    let is_plain = |index: usize| {
        problem.choice(index).is_none()
            && problem.weight(index).is_none()
            && problem.constraints()[index].goal().is_none()
    };
    match (0..problem.constraints().len()).find(|&index| !is_plain(index)) {
        Some(index) => {
            let message = "all solutions cannot be listed for a choice, a wish or a predicate";
            Err(refusal(message).in_constraint(index))
        }
        None => Ok(()),
    }
}
