//! Writing answers.

mod evidence;

use std::fmt::Write as _;
use std::io::{self, Write};

use solver_core::RecentTexts;
use solver_core::util::{RUN, parallel};

use super::emit::{
    PIECE, PIECES_AT_ONCE, escape_unprintable, fill_piece, list, list_in_pieces, origin, quoted,
    separated, string, string_of, write_numbers,
};
use super::solutions::printer_with_solutions;
use super::tree::Tree;
use crate::sets::Solution;
use crate::{
    Answer, Bound, Bounds, Conflict, Diagnosis, Error, Model, Printer, Problem, Report, Selection,
    Support, Term,
};

/// Writes JSON. An answer or an error is one line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Writer<'a> {
    /// Whether an answer's terms are trees rather than strings.
    pub trees: bool,
    /// A name to give under the key `file`.
    pub file: Option<&'a str>,
    /// A variable and the constraints behind its value, to give under the key `why`.
    pub why: Option<(Term, &'a Support)>,
    /// The bounds of a variable, to give under the key `bounds`.
    pub bounds: Option<&'a Bounds>,
    /// Every solution of a problem with sets, to give under the key `solutions`.
    pub solutions: Option<&'a [Solution]>,
    /// The `id` of the request that is answered, as JSON.
    pub(super) id: Option<&'a str>,
    /// Whether a model's values are left out.
    pub(super) omits_model: bool,
    /// Whether the blamed constraints are listed only with their conflicts.
    pub(super) omits_dropped: bool,
}

impl Writer<'_> {
    /// Starts an object with the keys `file` and `status`, and any that have strings.
    pub(super) fn start(&self, out: &mut impl Write, entries: &[(&str, &str)]) -> io::Result<()> {
        let mut text = String::from("{");
        if let Some(id) = self.id {
            _ = write!(text, "\"id\": {}, ", escape_unprintable(id));
        }
        separated(
            &mut text,
            ", ",
            self.file.map(|file| ("file", file)).iter().chain(entries),
            |text, (key, value)| {
                _ = write!(text, "\"{key}\": ");
                string(text, value);
            },
        );
        out.write_all(text.as_bytes())
    }

    /// Writes an error.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn error(&self, out: &mut impl Write, error: &Error) -> io::Result<()> {
        self.start(out, &[("status", "error"), ("message", error.message())])?;
        if let Some(at) = error.location() {
            write!(out, ", \"line\": {}, \"column\": {}", at.line, at.column)?;
        }
        writeln!(out, "}}")
    }

    /// Writes the answer that the back end with this name gave to a problem.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn answer(
        &self,
        out: &mut impl Write,
        problem: &Problem,
        backend: &str,
        answer: &Answer,
    ) -> io::Result<()> {
        let _span = tracing::debug_span!("write").entered();
        match answer {
            Answer::Sat(model) => {
                self.start(out, &[("status", "sat"), ("backend", backend)])?;
                if let Some(selection) = &model.selection {
                    write_selection(out, selection, &selection.dropped)?;
                }
                self.model(out, problem, model, &[])?;
            }
            Answer::Unsat(conflict) => self.unsat(out, problem, backend, conflict)?,
            Answer::Unknown(unknown) => {
                let reason = unknown.reason.to_string();
                self.start(
                    out,
                    &[
                        ("status", "unknown"),
                        ("backend", backend),
                        ("reason", &reason),
                        ("message", &unknown.message),
                    ],
                )?;
            }
        }
        self.finish(out, problem)
    }

    /// Writes what [`keep_going`](crate::Solver::keep_going) found. With no conflict, that is the
    /// usual answer.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn diagnosis(
        &self,
        out: &mut impl Write,
        problem: &Problem,
        backend: &str,
        diagnosis: &Diagnosis,
    ) -> io::Result<()> {
        let Some(first) = diagnosis.conflicts.first() else {
            return self.answer(out, problem, backend, &diagnosis.answer());
        };
        let _span = tracing::debug_span!("write").entered();
        self.unsat(out, problem, backend, &first.conflict)?;
        let mut before = ", \"conflicts\": [";
        for blamed in &diagnosis.conflicts {
            let (blame, reason) = (blamed.blame, blamed.conflict.cause.reason());
            write!(out, "{before}{{\"blame\": {blame}, \"reason\": \"{reason}\"")?;
            self.conflict(out, problem, &blamed.conflict)?;
            before = "}, ";
        }
        write!(out, "}}], \"complete\": {}", diagnosis.remainder.is_ok())?;
        let (model, dropped) = (diagnosis.remainder.as_ref().ok(), diagnosis.dropped());
        match model.and_then(|model| model.selection.as_ref()) {
            Some(selection) => write_selection(out, selection, &dropped)?,
            None if self.omits_dropped => {}
            None => write_numbers(out, "dropped", &dropped)?,
        }
        if let Some(model) = model {
            self.model(out, problem, model, &dropped)?;
        }
        self.finish(out, problem)
    }

    fn unsat(
        &self,
        out: &mut impl Write,
        problem: &Problem,
        backend: &str,
        conflict: &Conflict,
    ) -> io::Result<()> {
        let reason = conflict.cause.reason().to_string();
        self.start(out, &[("status", "unsat"), ("backend", backend), ("reason", &reason)])?;
        self.conflict(out, problem, conflict)?;
        self.all_solutions(out, problem, &Printer::new(problem))
    }

    fn conflict(
        &self,
        out: &mut impl Write,
        problem: &Problem,
        conflict: &Conflict,
    ) -> io::Result<()> {
        let report = Report::new(problem, conflict);
        write_indices(out, "core", problem, &conflict.core, conflict.minimal)?;
        write!(out, ", \"message\": {}", quoted(&report.message()))?;
        self.cause(out, problem, conflict, &report)?;
        list_in_pieces(out, "steps", ['[', ']'], &conflict.steps, |text, piece| {
            let steps = piece.chunks(RUN).inspect(|run| report.warm_steps(run)).flatten();
            fill_piece(text, steps, |text, &index| {
                string_of(text, |text| report.write_step(text, index));
            })
        })
    }

    /// Ends an answer, with the bounds if there are any.
    fn finish(&self, out: &mut impl Write, problem: &Problem) -> io::Result<()> {
        if let Some(bounds) = self.bounds {
            let variable = quoted(&Printer::new(problem).term(bounds.variable));
            write!(out, ", \"bounds\": {{\"variable\": {variable}")?;
            self.both_sides(out, problem, bounds)?;
            write!(out, "}}")?;
        }
        writeln!(out, "}}")
    }

    /// Writes the keys `lower` and `upper`, and `shared` if they need it.
    pub(super) fn both_sides(
        &self,
        out: &mut impl Write,
        problem: &Problem,
        bounds: &Bounds,
    ) -> io::Result<()> {
        let types = bounds.lower.iter().chain(&bounds.upper).map(|bound| bound.term);
        let printer = Printer::sharing(problem, types);
        let bound = |text: &mut String, bound: &Bound| {
            text.push_str("{\"type\": ");
            self.term(text, problem, &printer, bound.term);
            _ = write!(text, ", \"constraint\": {}}}", bound.constraint);
        };
        list(out, "lower", ['[', ']'], &bounds.lower, bound)?;
        list(out, "upper", ['[', ']'], &bounds.upper, bound)?;
        self.shared(out, problem, &printer)?;
        if bounds.stopped.is_some() {
            write!(out, ", \"complete\": false")?;
        }
        Ok(())
    }

    /// Writes the key `shared`, if the printer shares any term.
    pub(super) fn shared(
        &self,
        out: &mut impl Write,
        problem: &Problem,
        printer: &Printer<'_>,
    ) -> io::Result<()> {
        if !printer.shared().is_empty() {
            list(out, "shared", ['{', '}'], printer.shared(), |text, &shared| {
                string_of(text, |text| printer.write(text, shared));
                text.push_str(": ");
                match self.trees && !printer.may_cut() {
                    true => Tree::new(problem, printer).definition(text, shared),
                    false => string(text, &printer.definition(shared)),
                }
            })?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn term(
        &self,
        text: &mut String,
        problem: &Problem,
        printer: &Printer<'_>,
        term: Term,
    ) {
        if self.trees && !printer.may_cut() {
            Tree::new(problem, printer).term(text, term);
        } else {
            string_of(text, |text| printer.write(text, term));
        }
    }

    /// The constraints at the ascending indices `dropped` have no witnesses.
    fn model(
        &self,
        out: &mut impl Write,
        problem: &Problem,
        model: &Model,
        dropped: &[usize],
    ) -> io::Result<()> {
        if self.omits_model {
            return model.best.map_or(Ok(()), |best| write!(out, ", \"best\": {best}"));
        }
        let is_large = problem.variables().len() > PIECE * PIECES_AT_ONCE;
        let ((values, common_types), printer) = parallel::join(
            is_large,
            || (model.values(problem), model.witnesses(problem)),
            || printer_with_solutions(problem, model, self.solutions),
        );
        let mut witnesses: Vec<(String, Term)> = Vec::new();
        for of_entry in common_types.chunk_by(|a, b| a.0 == b.0) {
            for (number, &(index, value)) in of_entry.iter().enumerate() {
                let key = if number == 0 { index.to_string() } else { format!("{index}.{number}") };
                witnesses.extend(dropped.binary_search(&index).is_err().then_some((key, value)));
            }
        }
        let term = |text: &mut String, term: Term| self.term(text, problem, &printer, term);
        list_in_pieces(out, "model", ['{', '}'], &values, |text, piece| {
            let mut recent = RecentTexts::default();
            fill_piece(text, piece, |text, &(variable, value)| {
                string_of(text, |text| printer.write(text, variable));
                text.push_str(": ");
                match self.trees {
                    true => term(text, value),
                    false => string_of(text, |text| printer.write_among(text, value, &mut recent)),
                }
            })
        })?;
        // An unsat answer has written its own, which are none.
        if self.solutions.is_some_and(|all| !all.is_empty()) {
            self.all_solutions(out, problem, &printer)?;
        }
        self.shared(out, problem, &printer)?;
        if let Some(evidence) = &model.evidence {
            self.evidence(out, (problem, &printer), evidence, &model.goals(problem, dropped))?;
        }
        if !witnesses.is_empty() {
            list(out, "witnesses", ['{', '}'], &witnesses, |text, (key, value)| {
                _ = write!(text, "\"{key}\": ");
                term(text, *value);
            })?;
        }
        let mut text = String::new();
        if let Some(best) = model.best {
            _ = write!(text, ", \"best\": {best}");
        }
        if let Some(result) = model.result {
            text.push_str(", \"result\": ");
            term(&mut text, result);
        }
        out.write_all(text.as_bytes())?;
        let warnings = crate::warnings(problem, model);
        if !warnings.is_empty() {
            list(out, "warnings", ['[', ']'], &warnings, |text, warning| string(text, warning))?;
        }
        let Some((variable, support)) = self.why else { return Ok(()) };
        write!(out, ", \"why\": {{\"variable\": {}", quoted(&printer.term(variable)))?;
        write_indices(out, "constraints", problem, &support.constraints, support.minimal)?;
        write!(out, "}}")
    }
}

fn write_selection(
    out: &mut impl Write,
    selection: &Selection,
    dropped: &[usize],
) -> io::Result<()> {
    list(out, "choices", ['{', '}'], &selection.choices, |text, (index, alternative)| {
        _ = write!(text, "\"{index}\": {alternative}");
    })?;
    write_numbers(out, "dropped", dropped)?;
    write!(out, ", \"cost\": {}, \"optimal\": {}", selection.cost, selection.optimal)
}

fn write_indices(
    out: &mut impl Write,
    key: &str,
    problem: &Problem,
    indices: &[usize],
    minimal: bool,
) -> io::Result<()> {
    write_numbers(out, key, indices)?;
    write!(out, ", \"minimal\": {minimal}")?;
    list(out, "origins", ['[', ']'], indices, |text, &index| origin(text, problem.origin(index)))
}
