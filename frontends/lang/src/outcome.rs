//! What typing a program gives, and the loop over declarations that collects it.

use hmx::syntax::Fault;
use hmx::{Error, Lines, Location, Unknown};

use crate::ast::{Declaration, Program, Span};

/// The types of a program's top-level definitions, and its errors.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inference {
    /// Each top-level `let` that has a type, in order.
    pub bindings: Vec<Binding>,
    /// One error for each declaration that fails by its own fault, in order.
    pub errors: Vec<Diagnostic>,
    /// Why checking stopped before the end, if it did.
    pub unknown: Option<Unknown>,
    /// The fully annotated program, if that was asked for and the program is well typed.
    pub elaborated: Option<String>,
}

/// A top-level definition and its type.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Binding {
    /// The name.
    pub name: String,
    /// The type, with abbreviations expanded. In ML its `forall` is implicit.
    pub ty: String,
    /// The constraints of an ML scheme.
    pub constraints: Vec<String>,
    /// The terms behind `$1`, `$2` and so on, which only an enormous type has.
    pub shared: Vec<String>,
    /// The whole scheme for people, with abbreviations or strictness annotations.
    pub display: String,
    /// From strictness analysis: the annotation of each arrow, from left to right.
    pub arrows: Option<Vec<String>>,
    /// From strictness analysis, on request: every subexpression, each before its parts.
    pub tree: Vec<Subexpression>,
}

/// A subexpression with its least strictness annotation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Subexpression {
    /// How many expressions enclose it.
    pub depth: usize,
    /// Where it is.
    pub location: Location,
    /// The start of its text.
    pub text: String,
    /// Its annotated type, for people.
    pub display: String,
    /// The annotation of each arrow.
    pub arrows: Vec<String>,
}

/// A type error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// Where: in OCaml the first suspect, and otherwise within the declaration that fails.
    pub location: Location,
    /// What that place has to do with it.
    pub label: String,
    /// The other places that take part.
    pub related: Vec<Note>,
    /// The annotation to add, if one might help.
    pub help: Option<String>,
    /// Up to five places that may be the mistake, the likeliest first. There is at least one.
    pub suspects: Vec<Suspect>,
}

/// A place that may be the mistake. It can lie in an earlier declaration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Suspect {
    /// What is wrong with it, if the rest of the program is right.
    pub message: String,
    /// Where it is.
    pub location: Location,
    /// The place just after it.
    pub end: Location,
}

/// A place that takes part in an error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Note {
    /// How it takes part.
    pub message: String,
    /// Where it is.
    pub location: Location,
}

/// A [`Diagnostic`] whose places are still bytes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Complaint {
    pub(crate) message: String,
    pub(crate) span: Span,
    pub(crate) label: String,
    pub(crate) related: Vec<(String, Span)>,
    pub(crate) help: Option<String>,
    /// Empty if the place itself is the only suspect.
    pub(crate) suspects: Vec<(String, Span)>,
}

impl Complaint {
    pub(crate) fn new(message: impl Into<String>, span: Span) -> Self {
        Complaint { message: message.into(), span, ..Complaint::default() }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Complaint { help: Some(help.into()), ..self }
    }

    fn locate(self, lines: &Lines<'_>) -> Diagnostic {
        let Complaint { message, span, label, related, help, mut suspects } = self;
        if suspects.is_empty() {
            suspects.push((message.clone(), span.clone()));
        }
        let note = |(message, span)| Note { message, location: lines.locate(span) };
        let suspect = |(message, span): (String, Span)| Suspect {
            message,
            end: lines.locate(span.end..span.end),
            location: lines.locate(span),
        };
        Diagnostic {
            message,
            location: lines.locate(span),
            label,
            related: related.into_iter().map(note).collect(),
            help,
            suspects: suspects.into_iter().map(suspect).collect(),
        }
    }
}

/// Why a declaration has no type.
#[derive(Debug)]
pub(crate) enum Untyped {
    IllTyped(Box<Complaint>),
    /// It uses a declaration that has failed, and whose error has been reported.
    FollowOn,
    Refused(Error),
    Unknown(Unknown),
}

pub(crate) type Checked<T> = Result<T, Untyped>;

impl From<Complaint> for Untyped {
    fn from(complaint: Complaint) -> Self {
        Untyped::IllTyped(Box::new(complaint))
    }
}

impl From<Fault> for Untyped {
    fn from(fault: Fault) -> Self {
        Complaint::new(fault.error.message(), fault.span).into()
    }
}

impl From<Error> for Untyped {
    fn from(error: Error) -> Self {
        Untyped::Refused(error)
    }
}

impl From<Unknown> for Untyped {
    fn from(unknown: Unknown) -> Self {
        Untyped::Unknown(unknown)
    }
}

impl Inference {
    /// Takes note of why a declaration has no type. A refusal is the caller's error.
    pub(crate) fn note(&mut self, untyped: Untyped, lines: &Lines<'_>) -> Result<(), Error> {
        match untyped {
            Untyped::IllTyped(complaint) => self.errors.push(complaint.locate(lines)),
            Untyped::FollowOn => {}
            Untyped::Refused(error) => return Err(error),
            Untyped::Unknown(unknown) => self.unknown = Some(unknown),
        }
        Ok(())
    }
}

/// Checks each declaration in turn, going on after type errors.
pub(crate) fn check_each<'p>(
    program: &'p Program<'_>,
    mut check: impl FnMut(&'p Declaration, &Lines<'_>) -> Checked<Option<Binding>>,
) -> Result<Inference, Error> {
    let (mut inference, lines) = (Inference::default(), Lines::new(program.source));
    for declaration in &program.declarations {
        match check(declaration, &lines) {
            Ok(binding) => inference.bindings.extend(binding),
            Err(untyped) => inference.note(untyped, &lines)?,
        }
        if inference.unknown.is_some() {
            break;
        }
    }
    Ok(inference)
}
