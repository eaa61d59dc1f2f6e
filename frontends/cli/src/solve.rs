//! `solve FILE...`

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use hmx::{Answer, Conflict, Model, Printer, Problem, Report, Support, Term, printable};
use rayon::prelude::*;

use crate::args::{Common, Solve, TermForm};
use crate::input;
use crate::output::{Failure, Status, count, faint, remark};
use crate::progress::while_showing;
use crate::source::Source;

/// For people, a longer list of constraints loses its middle.
const MOST_STEPS: usize = 60;

/// So many files are solved at once, before their answers are printed.
const BATCH: usize = 1024;

pub(crate) fn run(
    arguments: &Solve,
    common: &Common,
    out: &mut (impl Write + Send),
) -> io::Result<Status> {
    let job = Job { arguments, common };
    if let [path] = &arguments.files[..] {
        let solved = while_showing("solving", 1, |_| job.solve(path));
        let status = solved.and_then(|solved| {
            let status = job.write(&solved, None, out)?;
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
            let mut text = Vec::new();
            Ok((job.write(&job.solve(path)?, Some(&path.to_string_lossy()), &mut text)?, text))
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
    why: Option<(Term, Support)>,
    reading: Duration,
    solving: Duration,
}

impl Job<'_> {
    fn solve(&self, path: &Path) -> Result<Solved, Failure> {
        let (start, solver) = (Instant::now(), hmx::solver().with_budget(self.common.budget()));
        let source = Source::read(path)?;
        let mut problem = source.problem(&self.arguments.overrides)?;
        let reading = start.elapsed();
        let mut solve = || {
            let subject = self
                .arguments
                .why
                .as_ref()
                .map(|name| input::variable(&problem, name))
                .transpose()?;
            let backend = solver.backend_for(&problem)?.name().to_owned();
            let answer = solver.solve(&mut problem)?;
            let why = subject.zip(answer.model()).map(|(variable, model)| {
                solver.why(&mut problem, model, variable).map(|why| (variable, why))
            });
            Ok((backend, why.transpose()?, answer))
        };
        let (backend, why, answer) = solve().map_err(|error| source.problem_failure(error))?;
        Ok(Solved {
            name: source.name,
            problem,
            backend,
            answer,
            why,
            reading,
            solving: start.elapsed() - reading,
        })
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
            writer.answer(out, problem, &solved.backend, answer)?;
        } else {
            let file = file.map_or(String::new(), |file| format!("{}: ", printable(file)));
            write!(
                out,
                "{file}{} {}",
                status.paint(word),
                faint(format_args!("({})", solved.backend))
            )?;
            match (answer, &solved.why) {
                (Answer::Sat(model), Some((variable, support))) => {
                    write_why(out, problem, model, *variable, support)?
                }
                (Answer::Sat(model), None) => write_model(out, problem, model)?,
                (Answer::Unsat(conflict), _) => write_conflict(out, problem, conflict)?,
                (Answer::Unknown(unknown), _) => {
                    writeln!(out, ": {}", printable(&unknown.message))?
                }
            }
        }
        if let Some(model) = answer.model() {
            for warning in hmx::warnings(problem, model) {
                out.flush()?;
                remark(format_args!("warning: {}: {warning}", printable(&solved.name)));
            }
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

fn write_model(out: &mut impl Write, problem: &Problem, model: &Model) -> io::Result<()> {
    let printer = model.printer(problem);
    let mut line =
        |left: &str, right: &str| write!(out, "\n  {} = {}", printable(left), printable(right));
    for (variable, value) in model.values(problem) {
        line(&printer.term(variable), &printer.term(value))?;
    }
    for (index, value) in model.witnesses(problem) {
        line(
            &format!(
                "common type of {}",
                Printer::brief(problem).constraint(&problem.constraints()[index])
            ),
            &printer.term(value),
        )?;
    }
    if let Some(result) = model.result {
        line("result", &printer.term(result))?;
    }
    for &shared in printer.shared() {
        line(&printer.term(shared), &printer.definition(shared))?;
    }
    if model.best == Some(false) {
        write!(out, "\n  No solution gives a smallest result: this one takes lower bounds.")?;
    }
    writeln!(out)
}

fn write_conflict(out: &mut impl Write, problem: &Problem, conflict: &Conflict) -> io::Result<()> {
    writeln!(out, ": {}", printable(&Report::new(problem, conflict).message()))?;
    write_constraints(out, problem, &conflict.steps, conflict.minimal)
}

fn write_why(
    out: &mut impl Write,
    problem: &Problem,
    model: &Model,
    variable: Term,
    support: &Support,
) -> io::Result<()> {
    let because = if support.constraints.is_empty() {
        "by default: no constraint is needed for that"
    } else {
        "because of"
    };
    let (name, value) =
        (problem.show(variable), problem.show(model.get(variable).unwrap_or(variable)));
    writeln!(out, ": {} = {} {because}", printable(&name), printable(&value))?;
    write_constraints(out, problem, &support.constraints, support.minimal)
}

fn write_constraints(
    out: &mut impl Write,
    problem: &Problem,
    indices: &[usize],
    minimal: bool,
) -> io::Result<()> {
    let (printer, width) =
        (Printer::brief(problem), indices.iter().max().map_or(0, |index| index.to_string().len()));
    let hidden = MOST_STEPS / 2..indices.len().saturating_sub(MOST_STEPS / 2);
    for (at, &index) in indices.iter().enumerate() {
        if !hidden.contains(&at) || hidden.len() == 1 {
            let origin =
                problem.origin(index).map_or(String::new(), |origin| format!("  (from {origin})"));
            let constraint = printer.constraint(&problem.constraints()[index]);
            writeln!(
                out,
                "  {}  {}{}",
                faint(format_args!("#{index:<width$}")),
                printable(&constraint),
                faint(printable(&origin))
            )?;
        } else if at == hidden.start {
            writeln!(out, "  ... {} more; --json lists them all", hidden.len())?;
        }
    }
    if minimal {
        Ok(())
    } else {
        writeln!(out, "  The budget ended before this list was known to be minimal.")
    }
}
