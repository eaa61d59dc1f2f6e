//! The cause of a conflict, as plain values.

use hmx::{Cause, Conflict, Step, Term, Terms};
use pyo3::prelude::*;

use crate::store::Store;
use crate::term::Handle;

#[derive(IntoPyObject)]
pub(crate) enum Detail {
    Term(Option<Handle>),
    Terms(Vec<Handle>),
    Name(String),
    Number(usize),
}

/// Its kind, its named details, and the steps to the place where it goes wrong.
pub(crate) type Described =
    (&'static str, Vec<(&'static str, Detail)>, Vec<(&'static str, Detail)>);

pub(crate) fn describe(store: &Store, terms: &Terms, conflict: &Conflict) -> Described {
    let maybe = |term: &Option<Term>| Detail::Term(term.map(|term| store.handle(terms, term)));
    let one = |term: &Term| maybe(&Some(*term));
    let many = |all: &[Term]| Detail::Terms(store.handles(terms, all));
    let name = |label: &hmx::Label| Detail::Name(terms.label_name(*label).into());
    let (mut cause, mut through) = (&conflict.cause, Vec::new());
    while let Cause::Inherited { sub, view, inner, .. } = cause {
        through.extend([*sub, *view]);
        cause = inner;
    }
    let (kind, mut details) = match cause {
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
            vec![("variable", maybe(variable)), ("lower", many(lower)), ("upper", many(upper))],
        ),
        Cause::NoChoice { bases } => ("no_choice", vec![("bases", many(bases))]),
        Cause::Occurs { term, .. } => ("occurs", vec![("term", one(term))]),
        Cause::Escape { universal, unknown } => {
            ("escape", vec![("universal", one(universal)), ("unknown", one(unknown))])
        }
        Cause::NoBound { operation, operand } => {
            ("no_bound", vec![("operation", one(operation)), ("operand", maybe(operand))])
        }
        Cause::NoAlternative { choice, .. } => {
            ("no_alternative", vec![("choice", Detail::Number(*choice))])
        }
        other => ("other", vec![("terms", many(&other.terms()))]),
    };
    if !through.is_empty() {
        details.push(("through", many(&through)));
    }
    let place = conflict.place.iter().map(|step| match step {
        Step::Argument => ("parameter", Detail::Number(0)),
        Step::Parameter(at) => ("parameter", Detail::Number(*at)),
        Step::Result => ("result", Detail::Number(0)),
        Step::Bound(at) => ("bound", Detail::Number(*at)),
        Step::Item(at) => ("item", Detail::Number(*at)),
        Step::TypeArgument(_, at) => ("argument", Detail::Number(*at)),
        Step::Field(label) => ("field", name(label)),
        Step::Tag(label) => ("tag", name(label)),
        _ => ("other", Detail::Number(0)),
    });
    (kind, details, place.collect())
}
