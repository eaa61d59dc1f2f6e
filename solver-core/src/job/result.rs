//! Checking what a model from elsewhere says of the problem's `result`.

use crate::driver::{Failure, Run};
use crate::language::{Constraint, Error, Model, Problem, Term};
use crate::meaning::Violation;
use crate::types::Substitution;

/// The first thing wrong with the `result` and `best` of a model that satisfies `constraints`.
///
/// `result` goes by the definition. For `best`, the back end solves the constraints again.
pub(super) fn check_result(
    run: &Run<'_>,
    problem: &mut Problem,
    constraints: &[Constraint],
    model: &Model,
) -> Result<Option<Violation>, Error> {
    let Some(wanted) = problem.result else {
        // With nothing to make smallest, every model is best.
        let false_best = (model.best == Some(false)).then_some(Violation::Best(false));
        return Ok(model.result.map(Violation::Result).or(false_best));
    };
    let mut values = Substitution::default();
    for (variable, value) in model.values(problem) {
        values.insert(variable, value);
    }
    let actual = values.apply(problem, wanted);
    let holds = |problem: &mut Problem, claim: Constraint| match run.engine.check(
        problem,
        &[claim],
        model,
        &run.meter,
    ) {
        Err(Violation::Unknown(unknown)) => Err(unknown),
        outcome => Ok(outcome.is_ok()),
    };
    if let Some(stated) = model.result.filter(|&stated| stated != actual) {
        match holds(problem, Constraint::equal(stated, actual)) {
            Ok(true) => {}
            Ok(false) => return Ok(Some(Violation::Result(stated))),
            Err(unknown) => return Ok(Some(unknown.into())),
        }
    }
    let Some(stated) = model.best else { return Ok(None) };
    let is_best = match smallest_result(run, problem, constraints) {
        Ok(Some(smallest)) => holds(problem, Constraint::subtype(actual, smallest)),
        Ok(None) => Ok(false),
        Err(Failure::Unknown(unknown)) => Err(unknown),
        Err(Failure::Refused(error)) => return Err(error),
        Err(Failure::Unsat(_)) => Ok(false),
    };
    Ok(match is_best {
        Ok(is_best) => (is_best != stated).then_some(Violation::Best(stated)),
        Err(unknown) => Some(unknown.into()),
    })
}

fn smallest_result(
    run: &Run<'_>,
    problem: &mut Problem,
    constraints: &[Constraint],
) -> Result<Option<Term>, Failure> {
    let (result, features) = (problem.result, run.backend().capabilities());
    let own = run.decide(problem, constraints, result, features)?;
    Ok(own.result.filter(|_| own.best == Some(true)))
}
