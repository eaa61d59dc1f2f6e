//! `solve check PROBLEM ANSWER`

use std::io::Write;

use hmx::json::Claim;
use hmx::{Answer, Error, Printer, Problem, Solver, Violation, printable};
use serde::Serialize;

use crate::args::{Check, Common, Overrides};
use crate::input::{Source, is_stdin};
use crate::output::{Failure, Status, json_line};
use crate::progress::while_showing;

#[derive(Serialize)]
struct Outcome<'a> {
    status: &'a str,
    message: &'a str,
}

pub(crate) fn run(
    arguments: &Check,
    common: &Common,
    out: &mut impl Write,
) -> Result<Status, Failure> {
    if is_stdin(&arguments.problem) && is_stdin(&arguments.answer) {
        return Err(Failure::usage("standard input can be read only once"));
    }
    let (source, answer) = (Source::read(&arguments.problem)?, Source::read(&arguments.answer)?);
    let solver = hmx::solver().with_budget(common.budget());
    let (status, message) = while_showing("checking", 1, |_| {
        let mut problem = source.problem(&Overrides::default())?;
        let claim = hmx::json::read_answer(&answer.text, &mut problem)
            .map_err(|error| answer.failure(error))?;
        verify(&solver, &mut problem, claim).map_err(|error| source.problem_failure(error))
    })?;
    let word = match status {
        Status::Holds => "ok",
        Status::Unknown => "unknown",
        _ => "failed",
    };
    match common.json {
        true => json_line(out, &Outcome { status: word, message: &message })?,
        false => writeln!(out, "{}: {}", status.paint(word), printable(&message))?,
    }
    Ok(status)
}

fn verify(solver: &Solver, problem: &mut Problem, claim: Claim) -> Result<(Status, String), Error> {
    // A core is solved by the back end of the whole problem, whatever features it has itself.
    problem.backend = Some(solver.backend_for(problem)?.name().into());
    Ok(match claim {
        Claim::Sat(model) => match solver.check(problem, &model)? {
            None => (Status::Holds, "the model satisfies every constraint".into()),
            Some(Violation::Unknown(unknown)) => (Status::Unknown, unknown.message),
            Some(violation @ Violation::Broken(index)) => {
                let constraint = Printer::brief(problem).constraint(&problem.constraints()[index]);
                (Status::Fails, format!("{}: {constraint}", violation.describe(problem)))
            }
            Some(violation) => (Status::Fails, violation.describe(problem).to_string()),
        },
        Claim::Unsat { core, minimal, .. } => match solver
            .solve(&mut problem.restricted_to(&core))?
        {
            Answer::Sat(_) => (Status::Fails, "the core is satisfiable".into()),
            Answer::Unknown(unknown) => (Status::Unknown, unknown.message),
            Answer::Unsat(_) if !minimal => (Status::Holds, "the core is unsatisfiable".into()),
            Answer::Unsat(smaller) => match (0..core.len())
                .find(|at| smaller.core.binary_search(at).is_err())
            {
                Some(at) => (
                    Status::Fails,
                    format!(
                        "the core is not minimal: it is unsatisfiable without constraint {}",
                        core[at]
                    ),
                ),
                None if smaller.minimal => {
                    (Status::Holds, "the core is unsatisfiable, and minimal".into())
                }
                None => (
                    Status::Unknown,
                    "the core is unsatisfiable, but the budget ended before it was shown minimal"
                        .into(),
                ),
            },
        },
        Claim::Mismatch(error) => {
            (Status::Fails, format!("the answer does not fit the problem, at {error}"))
        }
        _ => (Status::Unknown, "this kind of answer cannot be checked".into()),
    })
}
