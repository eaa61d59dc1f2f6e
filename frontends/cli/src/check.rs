//! `solve check PROBLEM ANSWER`

use std::io::Write;

use hmx::json::{Blame, Claim};
use hmx::{Answer, Error, Model, Printer, Problem, Solver, UnknownReason, Violation, printable};
use serde::{Deserialize, Serialize};

use crate::args::{Check, Common};
use crate::input::is_stdin;
use crate::output::{Failure, Status, count, json_line};
use crate::progress::while_showing;
use crate::source::Source;

#[derive(Serialize)]
struct Outcome<'a> {
    status: &'a str,
    message: &'a str,
}

/// Whether a claim holds, and the words for that.
type Finding = (Status, String);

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
    let (status, message) = while_showing("checking", 1, |_| -> Result<Finding, Failure> {
        let mut problem = source.problem(&arguments.overrides)?;
        // The problem decides which types there are, and the answer has no say. A core too is
        // solved by the back end of the whole problem, whatever features it has itself.
        let backend =
            solver.backend_for(&problem).map_err(|error| source.problem_failure(error))?;
        let claim = hmx::json::read_answer(&answer.text, &mut problem)
            .map_err(|error| answer.failure(error))?;
        problem.backend = Some(backend.name().into());
        let (status, mut message) =
            verify(&solver, &mut problem, claim).map_err(|error| source.problem_failure(error))?;
        if status == Status::Fails {
            message.extend(other_theory(&answer.text, backend.name()));
        }
        Ok((status, message))
    })?;
    let word = match status {
        Status::Holds => "ok",
        Status::Unknown => "unknown",
        _ => "failed",
    };
    if common.json {
        json_line(out, &Outcome { status: word, message: &message })?;
    } else {
        writeln!(out, "{}: {}", status.paint(word), printable(&message))?;
    }
    Ok(status)
}

/// A remark on an answer that says it is from another back end than the problem's.
fn other_theory(answer: &str, own: &str) -> Option<String> {
    #[derive(Deserialize)]
    struct Named {
        backend: String,
    }
    let Named { backend } = serde_json::from_str(answer).ok()?;
    let same_meaning = [own, &backend].iter().all(|name| ["helly", "finite"].contains(name));
    (backend != own && !same_meaning).then(|| {
        format!(
            "; the answer is from {backend}, but the problem goes to {own}: if you chose {backend}, check with --backend {backend}"
        )
    })
}

fn verify(solver: &Solver, problem: &mut Problem, claim: Claim) -> Result<Finding, Error> {
    match claim {
        Claim::Sat(model) => verify_model(solver, problem, &model, &[]),
        Claim::Conflicts { conflicts, core, model, .. } => {
            verify_conflicts(solver, problem, &conflicts, &core, model.as_ref())
        }
        Claim::Unsat { core, minimal, .. } => verify_core(solver, problem, &core, minimal),
        Claim::Mismatch(error) => {
            Ok((Status::Fails, format!("the answer does not fit the problem, at {error}")))
        }
        _ => Ok((Status::Unknown, "this kind of answer cannot be checked".into())),
    }
}

/// Checks a model of all but the constraints at the ascending indices `blamed`.
fn verify_model(
    solver: &Solver,
    problem: &mut Problem,
    model: &Model,
    blamed: &[usize],
) -> Result<Finding, Error> {
    match solver.check_without(problem, model, blamed)? {
        None => {}
        Some(Violation::Unknown(unknown)) => return Ok((Status::Unknown, unknown.message)),
        Some(violation @ Violation::Broken(index)) => {
            let constraint = Printer::brief(problem).entry(problem, index);
            return Ok((Status::Fails, format!("{}: {constraint}", violation.describe(problem))));
        }
        Some(violation) => return Ok((Status::Fails, violation.describe(problem).to_string())),
    }
    let Some(selection) = &model.selection else {
        return Ok((Status::Holds, "the model satisfies every constraint".into()));
    };
    let holds = format!("the model satisfies all that it takes, at the cost of {}", selection.cost);
    if !selection.optimal || selection.cost == 0 {
        return Ok((Status::Holds, holds));
    }
    // No model can show that its cost is the least, so that is found out again.
    let all = 0..problem.constraints().len();
    let kept: Vec<usize> = all.filter(|index| blamed.binary_search(index).is_err()).collect();
    let answer = solver.solve(&mut problem.restricted_to(&kept))?;
    Ok(match answer.model().and_then(|model| model.selection.as_ref()) {
        Some(best) if best.cost < selection.cost => {
            (Status::Fails, format!("the cost is not the least: a solution costs {}", best.cost))
        }
        Some(best) if best.optimal => (Status::Holds, format!("{holds}, which is the least")),
        _ => (Status::Unknown, format!("{holds}, but that was not shown to be the least")),
    })
}

fn verify_conflicts(
    solver: &Solver,
    problem: &mut Problem,
    conflicts: &[Blame],
    first_core: &[usize],
    model: Option<&Model>,
) -> Result<Finding, Error> {
    if conflicts.first().is_none_or(|first| first.core != first_core) {
        return Ok((Status::Fails, "the answer's core is not that of its first conflict".into()));
    }
    let blamed: Vec<usize> = conflicts.iter().map(|conflict| conflict.blame).collect();
    if !blamed.is_sorted_by(|a, b| a < b) {
        return Ok((Status::Fails, "the blamed constraints do not ascend".into()));
    }
    for Blame { blame, core, minimal, .. } in conflicts {
        let dropped = core.iter().filter(|index| blamed.binary_search(index).is_ok());
        let (status, message) = if dropped.eq([blame]) {
            verify_core(solver, problem, core, *minimal)?
        } else {
            (Status::Fails, "the core must hold that constraint, and no other dropped one".into())
        };
        if status != Status::Holds {
            return Ok((
                status,
                format!("in the conflict that blames constraint {blame}, {message}"),
            ));
        }
    }
    let cores = count(conflicts.len(), "core");
    let Some(model) = model else { return Ok((Status::Holds, format!("{cores} cannot hold"))) };
    Ok(match verify_model(solver, problem, model, &blamed)? {
        (Status::Holds, _) => {
            (Status::Holds, format!("{cores} cannot hold, and the model satisfies the rest"))
        }
        finding => finding,
    })
}

fn verify_core(
    solver: &Solver,
    problem: &Problem,
    core: &[usize],
    minimal: bool,
) -> Result<Finding, Error> {
    if let Some(wish) = core.iter().find(|&&index| problem.weight(index).is_some()) {
        return Ok((Status::Fails, format!("the core holds constraint {wish}, which is a wish")));
    }
    let smaller = match solver.solve(&mut problem.restricted_to(core))? {
        Answer::Sat(_) => return Ok((Status::Fails, "the core is satisfiable".into())),
        Answer::Unknown(unknown) => return Ok((Status::Unknown, unknown.message)),
        Answer::Unsat(smaller) => smaller,
    };
    if !minimal {
        return Ok((Status::Holds, "the core is unsatisfiable".into()));
    }
    if let Some(spare) = (0..core.len()).find(|at| smaller.core.binary_search(at).is_err()) {
        let index = core[spare];
        let fault =
            format!("the core is not minimal: it is unsatisfiable without constraint {index}");
        return Ok((Status::Fails, fault));
    }
    if smaller.minimal {
        return Ok((Status::Holds, "the core is unsatisfiable, and minimal".into()));
    }
    let doubt = if smaller.unfinished == Some(UnknownReason::Incomplete) {
        "the core is unsatisfiable, but the back end cannot tell whether it is minimal"
    } else {
        "the core is unsatisfiable, but the budget ended before it was shown minimal"
    };
    Ok((Status::Unknown, doubt.into()))
}
