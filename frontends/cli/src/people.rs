//! Answers to problems, for people. Each writer goes on from the verdict's word and ends its line.

mod evidence;

use std::io::{self, Write};

use hmx::sets::Solution;
use hmx::{
    Bounds, Conflict, Diagnosis, Model, Printer, Problem, Report, Selection, Support, Term,
    UnknownReason, printable,
};

use crate::output::{Status, count, faint};

/// A longer list of constraints loses its middle.
const MOST_STEPS: usize = 60;

/// A bound of a solution is cut after so many bytes.
const LONGEST_BOUND: usize = 10_000;

pub(crate) struct Page<'a> {
    pub(crate) problem: &'a Problem,
    /// Whether a conflict is also told in the terms of the method.
    pub(crate) verbose: bool,
}

impl Page<'_> {
    pub(crate) fn model(&self, out: &mut impl Write, model: &Model) -> io::Result<()> {
        let (problem, printer) = (self.problem, model.printer(self.problem));
        let mut line =
            |left: &str, right: &str| write!(out, "\n  {} = {}", printable(left), printable(right));
        for (variable, value) in model.values(problem) {
            line(&printer.term(variable), &printer.term(value))?;
        }
        let brief = Printer::brief(problem);
        for index in 0..problem.constraints().len() {
            for constraint in problem.required(index, model.selection.as_ref()) {
                if let Some(value) = constraint.witness().and_then(|witness| model.get(witness)) {
                    let name = format!("common type of {}", brief.constraint(constraint));
                    line(&name, &printer.term(value))?;
                }
            }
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
        writeln!(out)?;
        model.selection.iter().try_for_each(|selection| self.selection(out, selection))
    }

    fn selection(&self, out: &mut impl Write, selection: &Selection) -> io::Result<()> {
        let (problem, printer) = (self.problem, Printer::brief(self.problem));
        for &(index, number) in &selection.choices {
            let Some(choice) = problem.choice(index) else { continue };
            let taken = printer.alternative(&choice.alternatives()[number]);
            self.line(out, index, 0, &format!("takes alternative {number}: {taken}"))?;
            writeln!(out)?;
        }
        for &index in &selection.dropped {
            self.line(out, index, 0, &format!("is given up: {}", printer.entry(problem, index)))?;
            writeln!(out)?;
        }
        let proof = if selection.optimal { "the least possible" } else { "the least found so far" };
        writeln!(out, "  The cost is {}, {proof}.", selection.cost)
    }

    pub(crate) fn conflict(
        &self,
        out: &mut impl Write,
        conflict: &Conflict,
        blame: Option<usize>,
    ) -> io::Result<()> {
        let report = Report::new(self.problem, conflict);
        writeln!(out, ": {}", printable(&report.message()))?;
        for line in report.other_rejections() {
            writeln!(out, "    {}", printable(&line))?;
        }
        if let Some(detail) = report.detail().filter(|_| self.verbose) {
            writeln!(out, "  {}", faint(printable(&detail)))?;
        }
        self.constraints(out, &report.printer, &conflict.steps, blame, conflict.unfinished)
    }

    /// Each conflict, and a count. There is at least one.
    pub(crate) fn diagnosis(&self, out: &mut impl Write, diagnosis: &Diagnosis) -> io::Result<()> {
        writeln!(out)?;
        for (number, blamed) in (1..).zip(&diagnosis.conflicts) {
            write!(out, "\n{}", Status::Fails.paint(&format!("conflict {number}")))?;
            self.conflict(out, &blamed.conflict, Some(blamed.blame))?;
        }
        writeln!(out)?;
        let conflicts = count(diagnosis.conflicts.len(), "conflict");
        match &diagnosis.remainder {
            Ok(model) => {
                let gives_up = |it: &&Selection| it.cost > 0 || !it.dropped.is_empty();
                if let Some(selection) = model.selection.as_ref().filter(gives_up) {
                    let wishes = selection.dropped.len();
                    let wishes =
                        if wishes == 1 { "1 wish".into() } else { format!("{wishes} wishes") };
                    writeln!(out, "The rest costs {}, and gives up {wishes}.", selection.cost)?;
                }
                writeln!(out, "{conflicts}. All that is not blamed has a solution.")
            }
            Err(unknown) => {
                writeln!(
                    out,
                    "{conflicts} so far. There may be more: {}.",
                    printable(&unknown.message)
                )
            }
        }
    }

    pub(crate) fn why(
        &self,
        out: &mut impl Write,
        model: &Model,
        variable: Term,
        support: &Support,
    ) -> io::Result<()> {
        let because = if support.constraints.is_empty() {
            "by default: no constraint is needed for that"
        } else {
            "because of"
        };
        let name = self.problem.show(variable);
        let value = self.problem.show(model.get(variable).unwrap_or(variable));
        writeln!(out, ": {} = {} {because}", printable(&name), printable(&value))?;
        self.constraints(
            out,
            &Printer::brief(self.problem),
            &support.constraints,
            None,
            support.unfinished,
        )
    }

    /// Starts on a line of its own. A large term is cut short, since `$1` may be the model's.
    pub(crate) fn solutions(&self, out: &mut impl Write, solutions: &[Solution]) -> io::Result<()> {
        let printer = Printer::new(self.problem).cut_after(LONGEST_BOUND);
        for (number, solution) in (1..).zip(solutions) {
            writeln!(out, "Solution {number} of {}:", solutions.len())?;
            if solution.bounds.is_empty() {
                writeln!(out, "  any values")?;
            }
            for between in &solution.bounds {
                let lower = (between.lower != Term::BOT).then_some(between.lower);
                let upper = (between.upper != Term::TOP).then_some(between.upper);
                let chain = [lower, Some(between.unknown.into()), upper].into_iter().flatten();
                let chain = Vec::from_iter(chain.map(|term| printer.term(term)));
                writeln!(out, "  {}", printable(&chain.join(" <: ")))?;
            }
        }
        Ok(())
    }

    /// Starts on a line of its own.
    pub(crate) fn bounds(&self, out: &mut impl Write, bounds: &Bounds) -> io::Result<()> {
        let name = self.problem.show(bounds.variable);
        let name = printable(&name);
        if let Some(unknown) = &bounds.stopped {
            return writeln!(
                out,
                "The bounds of {name} are not known: {}.",
                printable(&unknown.message)
            );
        }
        let sides = [
            (&bounds.lower, format!("Into {name} flow:"), format!("Nothing flows into {name}.")),
            (&bounds.upper, format!("{name} flows into:"), format!("{name} flows into nothing.")),
        ];
        for (bounds, heading, nothing) in sides {
            writeln!(out, "{}", if bounds.is_empty() { nothing } else { heading })?;
            let width = digits(bounds.iter().map(|bound| bound.constraint));
            for bound in bounds {
                self.line(out, bound.constraint, width, &self.problem.show(bound.term))?;
                writeln!(out)?;
            }
        }
        Ok(())
    }

    fn constraints(
        &self,
        out: &mut impl Write,
        printer: &Printer<'_>,
        indices: &[usize],
        blame: Option<usize>,
        unfinished: Option<UnknownReason>,
    ) -> io::Result<()> {
        let width = digits(indices.iter().copied());
        let middle = MOST_STEPS / 2..indices.len().saturating_sub(MOST_STEPS / 2);
        let mut hidden = 0;
        for (at, &index) in indices.iter().enumerate() {
            if middle.contains(&at) && middle.len() > 1 && blame != Some(index) {
                hidden += 1;
                continue;
            }
            if hidden > 0 {
                writeln!(out, "  ... {} more; --json lists them all", std::mem::take(&mut hidden))?;
            }
            self.line(out, index, width, &printer.entry(self.problem, index))?;
            if blame == Some(index) {
                write!(out, "  {}", Status::Fails.paint("<- blamed"))?;
            }
            writeln!(out)?;
        }
        match unfinished {
            None => Ok(()),
            Some(UnknownReason::Incomplete) => {
                writeln!(
                    out,
                    "  This list may not be minimal: the back end cannot decide part of it."
                )
            }
            Some(_) => {
                writeln!(out, "  The budget ended before this list was known to be minimal.")
            }
        }
    }

    /// A constraint's index, some text about it, and its origin.
    fn line(&self, out: &mut impl Write, index: usize, width: usize, text: &str) -> io::Result<()> {
        let origin = self.problem.origin(index);
        let origin = origin.map_or(String::new(), |origin| format!("  (from {origin})"));
        let number = format!("#{index:<width$}");
        write!(out, "  {}  {}{}", faint(number), printable(text), faint(printable(&origin)))
    }
}

fn digits(indices: impl Iterator<Item = usize>) -> usize {
    indices.max().map_or(0, |index| index.to_string().len())
}
