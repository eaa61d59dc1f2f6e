//! Writing the key `solutions`.

use std::io::{self, Write};

use super::Writer;
use super::emit::{list, separated, string_of};
use crate::sets::Solution;
use crate::{Model, Printer, Problem};

/// A printer that shares the large terms which a model and the solutions repeat.
pub(super) fn printer_with_solutions<'a>(
    problem: &'a Problem,
    model: &Model,
    solutions: Option<&[Solution]>,
) -> Printer<'a> {
    let Some(solutions) = solutions else { return model.printer(problem) };
    let values = problem.variables().filter_map(|variable| model.get(variable));
    let bounds = solutions.iter().flat_map(|it| &it.bounds).flat_map(|it| [it.lower, it.upper]);
    Printer::sharing(problem, values.chain(bounds).chain(model.result))
}

impl Writer<'_> {
    /// Writes the solutions, if they were asked for.
    pub(super) fn all_solutions(
        &self,
        out: &mut impl Write,
        problem: &Problem,
        printer: &Printer<'_>,
    ) -> io::Result<()> {
        let Some(solutions) = self.solutions else { return Ok(()) };
        list(out, "solutions", ['[', ']'], solutions, |text, solution: &Solution| {
            text.push('{');
            separated(text, ", ", &solution.bounds, |text, between| {
                string_of(text, |text| printer.write(text, between.unknown.into()));
                text.push_str(": {\"lower\": ");
                self.term(text, problem, printer, between.lower);
                text.push_str(", \"upper\": ");
                self.term(text, problem, printer, between.upper);
                text.push('}');
            });
            text.push('}');
        })
    }
}
