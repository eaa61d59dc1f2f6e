//! Writing a problem.

use std::fmt::Write as _;
use std::io::{self, Write};

use solver_core::util::graph::Adjacency;

use super::write::{Writer, origin, separated, string};
use crate::{Direction, Prefer, Printer, Problem, Terms, Var, Variance};

impl Writer<'_> {
    /// Writes a problem, so that `solve` can replay it. Its terms are always strings. An origin
    /// that did not come from JSON is written as the string that it displays.
    ///
    /// # Errors
    /// If `out` fails, or a term repeats its parts so much that its text would pass the limit
    /// on a file's size: a problem has no `shared`.
    pub fn problem(&self, out: &mut impl Write, problem: &Problem) -> io::Result<()> {
        let (theory, printer) =
            (problem.theory(), Printer::new(problem).cut_after(crate::MAX_INPUT_BYTES));
        let mut text = String::from("{\n  \"version\": 1");
        let key = |text: &mut String, key: &str, value: &mut dyn FnMut(&mut String)| {
            _ = write!(text, ",\n  \"{key}\": ");
            value(text);
        };
        let arrow = (theory.arrow() == Variance::Invariant).then_some("invariant");
        let prefer = (problem.prefer == Prefer::Greatest).then_some("greatest");
        let result = problem.result.map(|result| printer.term(result));
        for (name, value) in [
            ("backend", problem.backend.as_deref()),
            ("arrow", arrow),
            ("prefer", prefer),
            ("result", result.as_deref()),
        ] {
            value
                .into_iter()
                .for_each(|value| key(&mut text, name, &mut |text| string(text, value)));
        }
        let flags = [
            ("top", theory.has_top()),
            ("bot", theory.has_bot()),
            ("recursive", theory.is_recursive()),
        ];
        for (name, _) in flags.into_iter().filter(|flag| flag.1) {
            key(&mut text, name, &mut |text| text.push_str("true"));
        }
        let order = theory.order();
        if !theory.is_open() {
            let supertypes = |base| {
                order.neighbours(base, Direction::Up).iter().map(|&sup| order.name(sup)).collect()
            };
            key(&mut text, "order", &mut |text| {
                table(text, order.bases().map(|base| (order.name(base), supertypes(base))))
            });
        }
        if theory.constructors().next().is_some() {
            let signs = |constructor| {
                theory
                    .variances(constructor)
                    .iter()
                    .map(|&variance| ["+", "-", "="][variance as usize])
                    .collect()
            };
            key(&mut text, "constructors", &mut |text| {
                table(text, theory.constructors().map(|c| (theory.constructor_name(c), signs(c))))
            });
        }
        key(&mut text, "prefix", &mut |text| {
            block(text, "[]", prefix(problem, &printer), |text, entry| string(text, &entry))
        });
        let mut too_long = false;
        key(&mut text, "constraints", &mut |text| {
            block(
                text,
                "[]",
                problem.constraints().iter().enumerate(),
                |text, (index, constraint)| {
                    too_long |= text.len() > crate::MAX_INPUT_BYTES;
                    let from = problem.origin(index);
                    text.push_str(if from.is_some() { "{\"constraint\": " } else { "" });
                    string(
                        text,
                        &if too_long { String::new() } else { printer.constraint(constraint) },
                    );
                    if from.is_some() {
                        text.push_str(", \"origin\": ");
                        origin(text, from);
                        text.push('}');
                    }
                },
            );
        });
        crate::text::check_size(text.len()).map_err(io::Error::other)?;
        writeln!(out, "{text}\n}}")
    }
}

/// Items between brackets, each on a line of its own.
fn block<T>(
    out: &mut String,
    brackets: &str,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut String, T),
) {
    out.push_str(&brackets[..1]);
    separated(out, ",", items, |out, item| {
        out.push_str("\n    ");
        write(out, item);
    });
    _ = write!(out, "\n  {}", &brackets[1..]);
}

fn table<'a>(out: &mut String, rows: impl Iterator<Item = (&'a str, Vec<&'a str>)>) {
    block(out, "{}", rows, |out, (name, entries)| {
        string(out, name);
        out.push_str(": [");
        separated(out, ", ", entries, string);
        out.push(']');
    });
}

fn prefix(terms: &Terms, printer: &Printer<'_>) -> Vec<String> {
    const PER_LINE: usize = 12;
    let universals = terms.universals();
    let placed = terms
        .unknowns()
        .map(|var| (terms.scope(var.into()).min(universals.len() as u32), var.index()));
    let mut entries = Vec::new();
    for (scope, unknowns) in Adjacency::new(universals.len() + 1, placed).lists().enumerate() {
        for line in unknowns.chunks(PER_LINE) {
            let names: Vec<String> =
                line.iter().map(|&index| printer.term(Var::from_index(index).into())).collect();
            entries.push(format!("exists {}", names.join(" ")));
        }
        entries.extend(universals.get(scope).map(|&var| printer.quantifier(var)));
    }
    entries
}
