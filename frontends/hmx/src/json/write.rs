//! Writing answers and problems.

use std::fmt::Write as _;
use std::io::{self, Write};

use solver_core::util::graph::Adjacency;
use solver_core::util::parallel;
use solver_core::util::warm;

use super::JsonOrigin;
use super::scan::next_special;
use crate::syntax::deep;
use crate::{
    Answer, Conflict, Direction, Error, Model, Origin, Prefer, Printer, Problem, Report, Support,
    Term, Terms, Var, Variance, View,
};

/// A long list is written in pieces of this many items, several at a time.
const PIECE: usize = 16_384;
const PIECES_AT_ONCE: usize = 8;
const RUN: usize = 256;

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
}

/// Appends a JSON string whose contents `write` appends.
#[inline]
fn string_of(out: &mut String, write: impl FnOnce(&mut String)) {
    let start = out.len();
    out.push('"');
    write(out);
    if next_special(out.as_bytes(), start + 1) == out.len() {
        return out.push('"');
    }
    let escaped = serde_json::Value::from(&out[start + 1..]).to_string();
    out.replace_range(start.., &escaped);
}

fn string(out: &mut String, text: &str) {
    string_of(out, |out| out.push_str(text));
}

fn origin(out: &mut String, origin: Option<&Origin>) {
    match origin.map(|origin| (origin, origin.get::<JsonOrigin>())) {
        None => out.push_str("null"),
        Some((_, Some(json))) => out.push_str(json.as_json()),
        Some((origin, None)) => string(out, &origin.to_string()),
    }
}

fn separated<T>(
    out: &mut String,
    separator: &str,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut String, T),
) {
    for (at, item) in items.into_iter().enumerate() {
        out.push_str(if at > 0 { separator } else { "" });
        write(out, item);
    }
}

/// Writes `, "key": ` and the items between `brackets`, on several threads if there are many.
fn list<T: Sync>(
    out: &mut impl Write,
    key: &str,
    brackets: [char; 2],
    items: &[T],
    write: impl Fn(&mut String, &T) + Sync,
) -> io::Result<()> {
    prepared_list(out, key, brackets, items, |_| {}, write)
}

/// [`list`], where `prepare` sees each short run of items just before they are written.
fn prepared_list<T: Sync>(
    out: &mut impl Write,
    key: &str,
    brackets: [char; 2],
    items: &[T],
    prepare: impl Fn(&[T]) + Sync,
    write: impl Fn(&mut String, &T) + Sync,
) -> io::Result<()> {
    write!(out, ", \"{key}\": {}", brackets[0])?;
    let mut separator = "";
    for group in items.chunks(PIECE * PIECES_AT_ONCE) {
        let piece = |items: &[T]| {
            let mut text = String::with_capacity(items.len() * 24);
            separated(
                &mut text,
                ", ",
                items.chunks(RUN).inspect(|run| prepare(run)).flatten(),
                &write,
            );
            text
        };
        for text in parallel::map(true, group.chunks(PIECE).collect(), piece) {
            write!(out, "{}{text}", std::mem::replace(&mut separator, ", "))?;
        }
    }
    write!(out, "{}", brackets[1])
}

impl Writer<'_> {
    /// Starts an object with the keys `file` and `status`, and any that have strings.
    fn start(&self, out: &mut impl Write, entries: &[(&str, &str)]) -> io::Result<()> {
        let mut text = String::from("{");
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
                self.model(out, problem, model)?;
            }
            Answer::Unsat(conflict) => {
                self.start(
                    out,
                    &[
                        ("status", "unsat"),
                        ("backend", backend),
                        ("reason", &conflict.cause.reason().to_string()),
                    ],
                )?;
                write_conflict(out, problem, conflict)?;
            }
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
        writeln!(out, "}}")
    }

    fn model(&self, out: &mut impl Write, problem: &Problem, model: &Model) -> io::Result<()> {
        let values = model.values(problem);
        let witnesses = model.witnesses(problem);
        let printer = model.printer(problem);
        let term = |text: &mut String, term: Term| match self.trees {
            true => {
                Tree { terms: problem, printer: &printer, binders: Vec::new() }.term(text, term)
            }
            false => string_of(text, |text| printer.write(text, term)),
        };
        list(out, "model", ['{', '}'], &values, |text, &(variable, value)| {
            string_of(text, |text| printer.write(text, variable));
            text.push_str(": ");
            term(text, value);
        })?;
        if !printer.shared().is_empty() {
            list(out, "shared", ['{', '}'], printer.shared(), |text, &shared| {
                string_of(text, |text| printer.write(text, shared));
                text.push_str(": ");
                match self.trees {
                    true => Tree { terms: problem, printer: &printer, binders: Vec::new() }
                        .layer(text, shared),
                    false => string(text, &printer.definition(shared)),
                }
            })?;
        }
        if !witnesses.is_empty() {
            list(out, "witnesses", ['{', '}'], &witnesses, |text, &(index, value)| {
                _ = write!(text, "\"{index}\": ");
                term(text, value);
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
        write!(
            out,
            ", \"why\": {{\"variable\": {}",
            serde_json::Value::from(printer.term(variable))
        )?;
        write_indices(out, "constraints", problem, &support.constraints, support.minimal)?;
        write!(out, "}}")
    }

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
        if theory.has_top() {
            key(&mut text, "top", &mut |text| text.push_str("true"));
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

fn write_indices(
    out: &mut impl Write,
    key: &str,
    problem: &Problem,
    indices: &[usize],
    minimal: bool,
) -> io::Result<()> {
    list(out, key, ['[', ']'], indices, |text, index| _ = write!(text, "{index}"))?;
    write!(out, ", \"minimal\": {minimal}")?;
    list(out, "origins", ['[', ']'], indices, |text, &index| origin(text, problem.origin(index)))
}

fn write_conflict(out: &mut impl Write, problem: &Problem, conflict: &Conflict) -> io::Result<()> {
    let report = Report::new(problem, conflict);
    write_indices(out, "core", problem, &conflict.core, conflict.minimal)?;
    write!(out, ", \"message\": {}", serde_json::Value::from(report.message()))?;
    // The steps of a long path lie all over memory.
    let prepare = |steps: &[usize]| {
        let constraints: Vec<_> =
            steps.iter().filter_map(|&index| problem.constraints().get(index).copied()).collect();
        let sides =
            constraints.iter().flat_map(|constraint| [constraint.left(), constraint.right()]);
        let names: Vec<&str> = sides.filter_map(|side| problem.name(side.as_var()?)).collect();
        warm(names.iter().filter_map(|name| name.bytes().next().map(u32::from)));
    };
    prepared_list(out, "steps", ['[', ']'], &conflict.steps, prepare, |text, &index| {
        string_of(text, |text| report.write_step(text, index))
    })
}
/// Writes a term as a tree. `Top`, `Bot`, bits and shared terms have no parts, and stay strings.
struct Tree<'a> {
    terms: &'a Terms,
    printer: &'a Printer<'a>,
    binders: Vec<String>,
}

impl Tree<'_> {
    fn term(&mut self, out: &mut String, term: Term) {
        match self.printer.shared_number(term) {
            Some(number) => _ = write!(out, "\"${number}\""),
            None => deep(|| self.layer(out, term)),
        }
    }

    fn layer(&mut self, out: &mut String, term: Term) {
        let (terms, theory) = (self.terms, self.terms.theory());
        let named = |out: &mut String, form: &str, name: &str| {
            _ = write!(out, "{{\"{form}\": {}}}", serde_json::Value::from(name))
        };
        match terms.view(term) {
            View::Var(var) => named(out, "var", &self.printer.variable_name(var)),
            View::Bound(index) => named(
                out,
                "var",
                self.binders.iter().rev().nth(index as usize).map_or("", |name| name),
            ),
            View::Base(base) => named(out, "base", theory.order().name(base)),
            View::Tuple(items) => self.list(out, "tuple", None, items),
            View::Meet(operands) => self.list(out, "meet", None, operands),
            View::Join(operands) => self.list(out, "join", None, operands),
            View::App(constructor, arguments) => {
                self.list(out, "app", Some(theory.constructor_name(constructor)), arguments)
            }
            View::Function(function) if function.bounds.is_empty() => {
                self.list(out, "fun", None, terms.parts(term))
            }
            View::Function(function) => {
                let outer = self.binders.len();
                out.push_str("{\"forall\": [");
                for &bound in function.bounds {
                    let mut name = Printer::letter(self.binders.len());
                    while terms.find_var(&name).is_some() {
                        name.push('_');
                    }
                    _ = write!(out, "[\"{name}\", ");
                    self.term(out, bound);
                    out.push_str("], ");
                    self.binders.push(name);
                }
                self.list(out, "fun", None, &terms.parts(term)[function.bounds.len()..]);
                out.push_str("]}");
                self.binders.truncate(outer);
            }
            View::Record(labels, fields) => {
                let mut fields: Vec<(&str, Term)> = labels
                    .iter()
                    .map(|&label| terms.label_name(label))
                    .zip(fields.iter().copied())
                    .collect();
                fields.sort_unstable();
                out.push_str("{\"record\": {");
                separated(out, ", ", fields, |out, (name, field)| {
                    string(out, name);
                    out.push_str(": ");
                    self.term(out, field);
                });
                out.push_str("}}");
            }
            _ => string(out, &self.printer.term(term)),
        }
    }

    fn list(&mut self, out: &mut String, form: &str, name: Option<&str>, items: &[Term]) {
        _ = write!(out, "{{\"{form}\": [");
        if let Some(name) = name {
            string(out, name);
            out.push_str(if items.is_empty() { "" } else { ", " });
        }
        separated(out, ", ", items, |out, &item| self.term(out, item));
        out.push_str("]}");
    }
}
