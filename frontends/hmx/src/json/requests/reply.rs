//! Writing the answers that have the status `ok`.

use std::io::{self, Write};
use std::ops::Range;

use super::Derived;
use crate::json::Writer;
use crate::json::emit::{escape_unprintable, list, separated, write_numbers};
use crate::{Bounds, Error, Printer, Problem, Ranking, Term};

/// Why a request got no answer of its own.
pub(super) enum Failure {
    Request(Error),
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Request(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Output(error)
    }
}

/// One line, which each method goes on with.
pub(super) struct Reply<'a, W> {
    pub(super) writer: Writer<'a>,
    pub(super) out: &'a mut W,
}

impl<W: Write> Reply<'_, W> {
    /// Writes a whole line, in which `rest` adds the keys after `status`.
    pub(super) fn ok(&mut self, rest: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        self.writer.start(self.out, &[("status", "ok")])?;
        rest(self)?;
        writeln!(self.out, "}}")
    }

    /// A key whose value is displayed as JSON.
    pub(super) fn key(&mut self, key: &str, json: impl std::fmt::Display) -> io::Result<()> {
        write!(self.out, ", \"{key}\": {}", escape_unprintable(&json.to_string()))
    }

    pub(super) fn indices(&mut self, indices: Range<usize>) -> io::Result<()> {
        write_numbers(self.out, "indices", &Vec::from_iter(indices))
    }

    /// A term, and `shared` if the printer needs it.
    pub(super) fn term(
        &mut self,
        key: &str,
        problem: &Problem,
        printer: &Printer<'_>,
        term: Term,
    ) -> io::Result<()> {
        let mut text = String::new();
        self.writer.term(&mut text, problem, printer, term);
        self.key(key, text)?;
        self.writer.shared(self.out, problem, printer)
    }

    /// An array of terms.
    pub(super) fn terms(
        &mut self,
        key: &str,
        problem: &Problem,
        printer: &Printer<'_>,
        terms: &[Term],
    ) -> io::Result<()> {
        let writer = &self.writer;
        list(self.out, key, ['[', ']'], terms, |text, &term| {
            writer.term(text, problem, printer, term)
        })
    }

    pub(super) fn evidence(&mut self, problem: &Problem, derived: &Derived) -> io::Result<()> {
        let printer = Printer::sharing(problem, derived.evidence.types(problem));
        self.writer.evidence(self.out, (problem, &printer), &derived.evidence, &derived.goals)?;
        self.writer.shared(self.out, problem, &printer)
    }

    pub(super) fn bounds(&mut self, problem: &Problem, bounds: &Bounds) -> io::Result<()> {
        self.writer.both_sides(self.out, problem, bounds)
    }

    /// `origins` has the JSON of each group's origin.
    pub(super) fn ranking(&mut self, ranking: &Ranking<usize>, origins: &[&str]) -> io::Result<()> {
        let numbers = |numbers: &[usize]| format!("{numbers:?}");
        list(self.out, "suspects", ['[', ']'], &ranking.suspects, |text, suspect| {
            let mut others = String::new();
            separated(&mut others, ", ", &suspect.others, |text, &it| text.push_str(origins[it]));
            text.push_str(&escape_unprintable(&format!(
                "{{\"origin\": {}, \"cost\": {}, \"constraints\": {}, \"cores\": {}, \"others\": [{others}]}}",
                origins[suspect.origin],
                serde_json::Value::from(suspect.cost.min(f64::MAX)),
                numbers(&suspect.constraints),
                numbers(&suspect.conflicts),
            )));
        })?;
        list(self.out, "cores", ['[', ']'], &ranking.conflicts, |text, conflict| {
            text.push_str(&numbers(&conflict.core));
        })?;
        self.key("complete", ranking.complete)
    }
}
