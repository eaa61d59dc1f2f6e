//! `solve FILE...`

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use hmx::json::MeteredText;
use hmx::json::requests::{decide, decide_with_solutions};
use hmx::sets::Solution;
use hmx::{Answer, Bounds, Budget, Diagnosis, Problem, Support, Term, printable};
use rayon::prelude::*;

use crate::args::{Common, Solve, TermForm};
use crate::input;
use crate::output::{Failure, Status, count, faint, remark};
use crate::people::Page;
use crate::progress::{observed, while_showing};
use crate::source::Source;

/// So many files are solved at once, before their answers are printed.
const BATCH: usize = 1024;

/// A text is linear in the graph. So a deadline matters to the writing only where the terms take more
/// bytes than this, and any other answer goes out as it is made.
const SLOW_TO_WRITE: usize = 64 << 20;

pub(crate) fn run(
    arguments: &Solve,
    common: &Common,
    out: &mut (impl Write + Send),
) -> io::Result<Status> {
    let job = Job { arguments, common };
    if let [path] = &arguments.files[..] {
        let solved =
            while_showing("solving", 1, |bar| job.solve(path, observed(common.budget(), bar)));
        let status = solved.and_then(|mut solved| {
            let status = if common.timeout.is_some() && solved.problem.memory() > SLOW_TO_WRITE {
                let (status, text) = job.text(&mut solved, None)?;
                out.write_all(&text).map(|()| status)?
            } else {
                job.write(&solved, None, out)?
            };
            // The process is about to end, which is the quickest way to free a large problem.
            std::mem::forget(solved);
            Ok(status)
        });
        return status.or_else(|failure| failure.report(out, common.json, None));
    }
    if arguments.files.iter().filter(|path| input::is_stdin(path)).count() > 1 {
        return Failure::usage("standard input can be read only once").report(
            out,
            common.json,
            None,
        );
    }
    let mut worst = Status::Holds;
    for batch in arguments.files.chunks(BATCH) {
        let answer = |path: &Path| -> Result<_, Failure> {
            Ok(job.text(&mut job.solve(path, common.budget())?, Some(&path.to_string_lossy()))?)
        };
        let answers: Vec<_> = while_showing("solving", batch.len(), |bar| {
            batch.par_iter().map(|path| answer(path)).inspect(|_| bar.inc(1)).collect()
        });
        for (path, answer) in batch.iter().zip(answers) {
            worst = worst.max(match answer {
                Ok((status, text)) => out.write_all(&text).map(|()| status)?,
                Err(failure) => failure.report(out, common.json, Some(&path.to_string_lossy()))?,
            });
        }
    }
    Ok(worst)
}

struct Job<'a> {
    arguments: &'a Solve,
    common: &'a Common,
}

struct Solved {
    name: String,
    problem: Problem,
    backend: String,
    answer: Answer,
    /// Only if the problem has conflicts.
    diagnosis: Option<Diagnosis>,
    why: Option<(Term, Support)>,
    bounds: Option<Bounds>,
    solutions: Option<Vec<Solution>>,
    budget: Budget,
    reading: Duration,
    solving: Duration,
}

impl Job<'_> {
    fn solve(&self, path: &Path, budget: Budget) -> Result<Solved, Failure> {
        let (start, solver) = (Instant::now(), hmx::solver().with_budget(budget.clone()));
        let source = Source::read(path)?;
        let mut problem = source.problem(&self.arguments.overrides)?;
        let reading = start.elapsed();
        let mut solutions = None;
        let mut solve = || {
            let variable = |name: &Option<String>| {
                name.as_ref().map(|name| input::variable(&problem, name)).transpose()
            };
            let (why, bounds) = (variable(&self.arguments.why)?, variable(&self.arguments.bounds)?);
            let backend = solver.backend_for(&problem)?.name().to_owned();
            let (answer, diagnosis);
            let keep_going = self.arguments.keep_going;
            if self.arguments.all {
                (answer, diagnosis, solutions) =
                    decide_with_solutions(&solver, &mut problem, keep_going, &budget)?;
            } else {
                (answer, diagnosis) = decide(&solver, &mut problem, keep_going)?;
            }
            let why = why.zip(answer.model()).map(|(variable, model)| {
                solver.why(&mut problem, model, variable).map(|why| (variable, why))
            });
            let model =
                answer.model().or(diagnosis.as_ref().and_then(|it| it.remainder.as_ref().ok()));
            let bounds = bounds
                .map(|variable| solver.all_bounds(&mut problem, model, variable))
                .transpose()?;
            Ok((backend, answer, diagnosis, why.transpose()?, bounds))
        };
        let (backend, answer, diagnosis, why, bounds) =
            solve().map_err(|error| source.problem_failure(error))?;
        Ok(Solved {
            name: source.name,
            problem,
            backend,
            answer,
            diagnosis,
            why,
            bounds,
            solutions,
            budget,
            reading,
            solving: start.elapsed() - reading,
        })
    }

    /// The answer as text, or `unknown` if the budget ends while a long one is written.
    fn text(&self, solved: &mut Solved, file: Option<&str>) -> io::Result<(Status, Vec<u8>)> {
        let mut text = MeteredText::new(&solved.budget);
        let status = self.write(solved, file, &mut text);
        match text.finish() {
            Ok(text) => Ok((status?, text)),
            Err(unknown) => {
                solved.answer = Answer::Unknown(unknown);
                (solved.diagnosis, solved.why, solved.bounds) = (None, None, None);
                solved.solutions = None;
                let mut text = Vec::new();
                Ok((self.write(solved, file, &mut text)?, text))
            }
        }
    }

    fn write(
        &self,
        solved: &Solved,
        file: Option<&str>,
        out: &mut impl Write,
    ) -> io::Result<Status> {
        let (start, Solved { problem, answer, .. }) = (Instant::now(), solved);
        let (status, word) = match answer {
            Answer::Sat(_) => (Status::Holds, "sat"),
            Answer::Unsat(_) => (Status::Fails, "unsat"),
            Answer::Unknown(_) => (Status::Unknown, "unknown"),
        };
        if self.common.json {
            let mut writer = hmx::json::Writer::default();
            writer.file = file;
            writer.trees = self.arguments.terms == TermForm::Tree;
            writer.why = solved.why.as_ref().map(|(variable, support)| (*variable, support));
            writer.solutions = solved.solutions.as_deref();
            writer.bounds = solved.bounds.as_ref();
            match &solved.diagnosis {
                Some(diagnosis) => writer.diagnosis(out, problem, &solved.backend, diagnosis)?,
                None => writer.answer(out, problem, &solved.backend, answer)?,
            }
        } else {
            let file = file.map_or(String::new(), |file| format!("{}: ", printable(file)));
            write!(
                out,
                "{file}{} {}",
                status.paint(word),
                faint(format_args!("({})", solved.backend))
            )?;
            let page = Page { problem, verbose: self.common.verbose > 0 };
            match (answer, &solved.why, &solved.diagnosis) {
                (_, _, Some(diagnosis)) => page.diagnosis(out, diagnosis)?,
                (Answer::Sat(model), Some((variable, support)), _) => {
                    page.why(out, model, *variable, support)?;
                }
                (Answer::Sat(model), None, _) => page.model(out, model)?,
                (Answer::Unsat(conflict), ..) => page.conflict(out, conflict, None)?,
                (Answer::Unknown(unknown), ..) => {
                    writeln!(out, ": {}", printable(&unknown.message))?
                }
            }
            let rest = solved.diagnosis.as_ref();
            if let Some(model) = answer.model().or(rest.and_then(|it| it.remainder.as_ref().ok())) {
                let dropped = rest.map_or(Vec::new(), Diagnosis::dropped);
                page.evidence(out, model, &dropped, self.arguments.evidence)?;
            }
            solved.solutions.iter().try_for_each(|all| page.solutions(out, all))?;
            solved.bounds.iter().try_for_each(|bounds| page.bounds(out, bounds))?;
        }
        if let Some(model) = answer.model() {
            for warning in hmx::warnings(problem, model) {
                out.flush()?;
                remark(format_args!("warning: {}: {warning}", printable(&solved.name)));
            }
        }
        if self.arguments.why.is_some() && answer.model().is_none() && !self.common.json {
            out.flush()?;
            let name = printable(&solved.name);
            remark(format_args!(
                "note: {name}: --why needs a solution; --bounds works without one"
            ));
        }
        if self.common.stats {
            out.flush()?;
            let sizes = [
                (problem.constraints().len(), "constraint"),
                (problem.unknowns().count(), "unknown"),
                (problem.universals().len(), "universal"),
                (problem.theory().order().bases().len(), "base type"),
            ];
            let sizes = sizes.map(|(number, noun)| count(number, noun)).join(", ");
            let (name, reading, solving, writing) =
                (printable(&solved.name), solved.reading, solved.solving, start.elapsed());
            remark(format_args!(
                "{name}: {sizes}; reading {reading:.1?}, solving and checking {solving:.1?}, writing {writing:.1?}"
            ));
        }
        Ok(status)
    }
}
