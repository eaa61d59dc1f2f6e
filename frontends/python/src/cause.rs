//! The cause of a conflict, as plain values.

use hmx::json::{self, Description};
use hmx::{Cause, Conflict, Problem, Report, Step, Terms};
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

type Details = Vec<(&'static str, Detail)>;

/// Its kind, its named details, and the steps to the place where it goes wrong.
type OneCause = (&'static str, Details, Details);

/// The cause, and for a failed choice the number, message and cause of each rejected alternative.
pub(crate) type Described = (OneCause, Vec<(usize, String, OneCause)>);

pub(crate) fn describe(store: &Store, problem: &Problem, conflict: &Conflict) -> Described {
    let mut rejections = Vec::new();
    if let Cause::NoAlternative { nearest, .. } = &conflict.cause {
        let report = Report::new(problem, conflict);
        for it in nearest {
            let cause = one_cause(store, problem, &it.cause, &it.place);
            rejections.push((it.alternative, report.rejection(it), cause));
        }
    }
    (one_cause(store, problem, &conflict.cause, &conflict.place), rejections)
}

fn one_cause(store: &Store, terms: &Terms, cause: &Cause, place: &[Step]) -> OneCause {
    let value = |(name, detail)| {
        let detail = match detail {
            json::Detail::Term(term) => Detail::Term(term.map(|term| store.handle(terms, term))),
            json::Detail::Terms(all) => Detail::Terms(store.handles(terms, &all)),
            json::Detail::Name(name) => Detail::Name(name.into()),
            json::Detail::Number(number) => Detail::Number(number),
        };
        (name, detail)
    };
    let Description { kind, details, place } = Description::of(terms, cause, place);
    (kind, details.into_iter().map(value).collect(), place.into_iter().map(value).collect())
}
