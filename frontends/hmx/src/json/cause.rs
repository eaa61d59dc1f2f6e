//! The cause of a conflict as names and values, for JSON and for other languages.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::Writer;
use super::emit::{list, separated, string};
use crate::{Cause, Conflict, Label, Printer, Problem, Report, Step, Term, Terms};

/// One of the details of a cause.
#[derive(Clone, Debug)]
pub enum Detail<'a> {
    /// A term, if there is one.
    Term(Option<Term>),
    /// Several.
    Terms(Vec<Term>),
    /// A label or a tag.
    Name(&'a str),
    /// An index or a position.
    Number(usize),
}

/// A cause and its place. `docs/format.md` lists the kinds.
#[derive(Clone, Debug)]
pub struct Description<'a> {
    /// Such as `flow`.
    pub kind: &'static str,
    /// What takes part, by name.
    pub details: Vec<(&'static str, Detail<'a>)>,
    /// The kind and the name or position of each step into the types, outermost first.
    pub place: Vec<(&'static str, Detail<'a>)>,
}

impl<'a> Description<'a> {
    /// Describes a cause among these terms.
    pub fn of(terms: &'a Terms, mut cause: &Cause, place: &[Step]) -> Self {
        let mut through = Vec::new();
        while let Cause::Inherited { sub, view, inner, .. } = cause {
            through.extend([*sub, *view]);
            cause = inner;
        }
        let (kind, mut details) = details_of(terms, cause);
        if !through.is_empty() {
            details.push(("through", Detail::Terms(through)));
        }
        Description { kind, details, place: place.iter().map(|&it| step(terms, it)).collect() }
    }
}

fn details_of<'a>(
    terms: &'a Terms,
    cause: &Cause,
) -> (&'static str, Vec<(&'static str, Detail<'a>)>) {
    let one = |term: &Term| Detail::Term(Some(*term));
    let many = |all: &[Term]| Detail::Terms(all.to_vec());
    let name = |label: &Label| Detail::Name(terms.label_name(*label));
    match cause {
        Cause::Flow { sub, sup } => ("flow", vec![("sub", one(sub)), ("sup", one(sup))]),
        Cause::Bits { sub, sup, .. } => ("bits", vec![("sub", one(sub)), ("sup", one(sup))]),
        Cause::MissingField { record, label } => {
            ("missing_field", vec![("record", one(record)), ("label", name(label))])
        }
        Cause::UnhandledTag { variant, tag } => {
            ("unhandled_tag", vec![("variant", one(variant)), ("tag", name(tag))])
        }
        Cause::Mismatch { left, right } => {
            ("mismatch", vec![("left", one(left)), ("right", one(right))])
        }
        Cause::Different { left, right } => {
            ("different", vec![("left", one(left)), ("right", one(right))])
        }
        Cause::Fence { from, to, .. } => ("fence", vec![("from", one(from)), ("to", one(to))]),
        Cause::NoType { variable, lower, upper } => (
            "no_type",
            vec![
                ("variable", Detail::Term(*variable)),
                ("lower", many(lower)),
                ("upper", many(upper)),
            ],
        ),
        Cause::NoChoice { bases } => ("no_choice", vec![("bases", many(bases))]),
        Cause::Occurs { term, .. } => ("occurs", vec![("term", one(term))]),
        Cause::Escape { universal, unknown } => {
            ("escape", vec![("universal", one(universal)), ("unknown", one(unknown))])
        }
        Cause::NoBound { operation, operand } => {
            ("no_bound", vec![("operation", one(operation)), ("operand", Detail::Term(*operand))])
        }
        Cause::NoAlternative { choice, .. } => {
            ("no_alternative", vec![("choice", Detail::Number(*choice))])
        }
        Cause::Own(fault) => (fault.kind, vec![("terms", many(&fault.terms))]),
        other => ("other", vec![("terms", many(&other.terms()))]),
    }
}

fn step(terms: &Terms, step: Step) -> (&'static str, Detail<'_>) {
    match step {
        Step::Argument => ("parameter", Detail::Number(0)),
        Step::Parameter(at) => ("parameter", Detail::Number(at)),
        Step::Result => ("result", Detail::Number(0)),
        Step::Bound(at) => ("bound", Detail::Number(at)),
        Step::Item(at) => ("item", Detail::Number(at)),
        Step::TypeArgument(_, at) => ("argument", Detail::Number(at)),
        Step::Field(label) => ("field", Detail::Name(terms.label_name(label))),
        Step::Tag(label) => ("tag", Detail::Name(terms.label_name(label))),
        _ => ("other", Detail::Number(0)),
    }
}

impl Writer<'_> {
    /// Writes the key `cause`, where that says more than the core does: for a failed choice, with
    /// each rejected alternative, for a fault that is a meaning's own, and for the missing part of a set.
    pub(super) fn cause(
        &self,
        out: &mut impl Write,
        problem: &Problem,
        conflict: &Conflict,
        report: &Report<'_>,
    ) -> io::Result<()> {
        let says_more = matches!(conflict.cause, Cause::NoAlternative { .. } | Cause::Own(_));
        if !says_more && !problem.theory().has_sets() {
            return Ok(());
        }
        let printer = Printer::sharing(problem, conflict.cause.terms());
        let keys = |text: &mut String, cause: &Cause, place: &[Step]| {
            self.description(text, problem, &printer, &Description::of(problem, cause, place));
        };
        let mut text = String::from(", \"cause\": {");
        keys(&mut text, &conflict.cause, &conflict.place);
        out.write_all(text.as_bytes())?;
        if let Cause::NoAlternative { nearest, .. } = &conflict.cause {
            list(out, "rejections", ['[', ']'], nearest, |text, rejection| {
                _ = write!(text, "{{\"alternative\": {}, \"message\": ", rejection.alternative);
                string(text, &report.rejection(rejection));
                text.push_str(", ");
                keys(text, &rejection.cause, &rejection.place);
                text.push('}');
            })?;
        }
        self.shared(out, problem, &printer)?;
        write!(out, "}}")
    }

    /// Appends the keys of a description, without braces.
    fn description(
        &self,
        text: &mut String,
        problem: &Problem,
        printer: &Printer<'_>,
        it: &Description<'_>,
    ) {
        let value = |text: &mut String, detail: &Detail<'_>| match detail {
            Detail::Term(None) => text.push_str("null"),
            Detail::Term(Some(term)) => self.term(text, problem, printer, *term),
            Detail::Terms(terms) => {
                text.push('[');
                separated(text, ", ", terms, |text, &term| self.term(text, problem, printer, term));
                text.push(']');
            }
            Detail::Name(name) => string(text, name),
            Detail::Number(number) => _ = write!(text, "{number}"),
        };
        text.push_str("\"kind\": ");
        string(text, it.kind);
        for (name, detail) in &it.details {
            _ = write!(text, ", \"{name}\": ");
            value(text, detail);
        }
        text.push_str(", \"place\": [");
        separated(text, ", ", &it.place, |text, (kind, detail)| {
            _ = write!(text, "[\"{kind}\", ");
            value(text, detail);
            text.push(']');
        });
        text.push(']');
    }
}
