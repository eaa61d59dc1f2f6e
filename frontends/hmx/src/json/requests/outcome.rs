//! Solving a whole problem, and what comes of that or of a check.

use std::io::{self, Write};
use std::time::Duration;

use solver_core::util::Instant;

use super::invalid;
use crate::json::{Writer, locate, read_problem};
use crate::sets::{self, Solution};
use crate::{Answer, Budget, Conflict, Diagnosis, Error, Model, Prefer, Problem, Solver};

/// The budget of a request that may take so many seconds from now.
///
/// # Errors
/// If that is negative or no number.
pub fn budget(seconds: Option<f64>) -> Result<Budget, Error> {
    let Some(seconds) = seconds else { return Ok(Budget::default()) };
    if seconds.is_nan() || seconds < 0.0 {
        return Err(invalid(format!("a timeout is a number of seconds from 0 up, not {seconds}")));
    }
    let timeout = Duration::try_from_secs_f64(seconds).ok();
    Ok(match timeout.and_then(|timeout| Instant::now().checked_add(timeout)) {
        Some(deadline) => Budget::default().with_deadline(deadline),
        None => Budget::default(),
    })
}

/// The answer, and with `keep_going` all conflicts if there are any.
///
/// # Errors
/// If no back end can take the problem.
pub fn decide(
    solver: &Solver,
    problem: &mut Problem,
    keep_going: bool,
) -> Result<(Answer, Option<Diagnosis>), Error> {
    if keep_going {
        solver.keep_going(problem).map(split)
    } else {
        Ok((solver.solve(problem)?, None))
    }
}

/// Every model of a problem is within one of these.
type Solutions = Vec<Solution>;

/// [`decide`], and every solution if there is a verdict. A list that does not end within the
/// `budget` makes the answer unknown.
///
/// # Errors
/// As for [`sets::solutions`].
pub fn decide_with_solutions(
    solver: &Solver,
    problem: &mut Problem,
    keep_going: bool,
    budget: &Budget,
) -> Result<(Answer, Option<Diagnosis>, Option<Solutions>), Error> {
    sets::admit(problem)?;
    let (answer, diagnosis) = decide(solver, problem, keep_going)?;
    Ok(match answer {
        Answer::Sat(_) => match sets::solutions(problem, budget)? {
            Ok(solutions) => (answer, diagnosis, Some(solutions)),
            Err(mut unknown) => {
                unknown.message = format!("there is a model, but no list of all: {unknown}");
                (Answer::Unknown(unknown), None, None)
            }
        },
        Answer::Unsat(_) => (answer, diagnosis, Some(Vec::new())),
        Answer::Unknown(_) => (answer, diagnosis, None),
    })
}

pub(super) fn split(diagnosis: Diagnosis) -> (Answer, Option<Diagnosis>) {
    (diagnosis.answer(), Some(diagnosis).filter(|it| !it.conflicts.is_empty()))
}

/// What a session's check is to find.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    /// Whether to find every conflict.
    pub keep_going: bool,
    /// Whether the answer has `choices`, `dropped` and `cost`, which grow with the session.
    pub choices: bool,
}

/// How to solve a problem.
#[derive(Clone, Debug, Default)]
pub struct Task {
    /// Overrides the problem's back end.
    pub backend: Option<String>,
    /// Overrides the problem's preference.
    pub prefer: Option<Prefer>,
    /// Whether to find every conflict.
    pub keep_going: bool,
    /// What it may spend.
    pub budget: Budget,
}

impl Task {
    /// Reads a problem and solves it.
    ///
    /// # Errors
    /// If the text is no problem that a back end can take. The error is placed in the text.
    pub fn run(self, text: &str) -> Result<(Problem, Outcome), Error> {
        self.run_for(text, false)
    }

    /// [`run`](Self::run), with every solution if `all` are wanted.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if the solutions of such a problem cannot be listed.
    pub fn run_for(self, text: &str, all: bool) -> Result<(Problem, Outcome), Error> {
        let mut problem = read_problem(text)?;
        problem.backend = self.backend.or(problem.backend);
        problem.prefer = self.prefer.unwrap_or(problem.prefer);
        let (solver, placed) =
            (crate::solver().with_budget(self.budget.clone()), |it| locate(text, it));
        let backend = solver.backend_for(&problem).map_err(placed)?.name().to_owned();
        let decided = if all {
            decide_with_solutions(&solver, &mut problem, self.keep_going, &self.budget)
        } else {
            decide(&solver, &mut problem, self.keep_going).map(|it| (it.0, it.1, None))
        };
        let (answer, diagnosis, solutions) = decided.map_err(placed)?;
        Ok((
            problem,
            Outcome {
                backend,
                answer,
                diagnosis,
                solutions,
                shows_model: true,
                shows_choices: true,
            },
        ))
    }
}

/// An answer, with all that it takes to write it.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The name of the back end that gave it.
    pub backend: String,
    /// The verdict, with the first conflict if there are several.
    pub answer: Answer,
    /// Every conflict, if they were asked for and there are any.
    pub diagnosis: Option<Diagnosis>,
    /// Every solution, if they were asked for and there is a verdict.
    pub solutions: Option<Vec<Solution>>,
    /// False for a session's check, whose values are asked for one by one.
    pub(super) shows_model: bool,
    /// False if it is to leave out `choices`, `dropped` and `cost`.
    pub(super) shows_choices: bool,
}

impl Outcome {
    /// The model of the problem, or of all that is not dropped.
    pub fn model(&self) -> Option<&Model> {
        let remainder = || self.diagnosis.as_ref()?.remainder.as_ref().ok();
        self.answer.model().or_else(remainder).filter(|_| self.shows_model)
    }

    /// The conflict with this number, and the constraint that it blames if there is one.
    pub fn conflict(&self, number: usize) -> Option<(&Conflict, Option<usize>)> {
        match &self.diagnosis {
            Some(all) => all.conflicts.get(number).map(|it| (&it.conflict, Some(it.blame))),
            None => Some((self.answer.conflict().filter(|_| number == 0)?, None)),
        }
    }

    /// Writes the answer as one line of JSON.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write(
        &self,
        writer: &Writer<'_>,
        out: &mut impl Write,
        problem: &Problem,
    ) -> io::Result<()> {
        let omits_model = writer.omits_model || !self.shows_model;
        let solutions = self.solutions.as_deref().filter(|_| !omits_model);
        let writer =
            Writer { omits_model, solutions, omits_dropped: !self.shows_choices, ..*writer };
        match &self.diagnosis {
            Some(diagnosis) => writer.diagnosis(out, problem, &self.backend, diagnosis),
            None => writer.answer(out, problem, &self.backend, &self.answer),
        }
    }

    /// [`write`](Self::write), with no values.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_verdict(&self, out: &mut impl Write, problem: &Problem) -> io::Result<()> {
        self.write(&Writer { omits_model: true, ..Writer::default() }, out, problem)
    }
}
