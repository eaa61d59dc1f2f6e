//! Bad input. Unsatisfiable problems and spent budgets are answers, never errors.

use std::fmt;
use std::ops::Range;

/// What kind of mistake an [`Error`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Text that cannot be read.
    Syntax,
    /// Something that is well formed but means nothing, such as an undeclared base type.
    Invalid,
    /// A feature that the chosen back end does not have.
    Unsupported,
    /// Input past a documented limit.
    Limit,
    /// A back end gave an answer that the checker rejects. That is a bug in the back end.
    Backend,
}

/// A stretch of source text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// Byte offsets into the decoded text.
    pub span: Range<usize>,
    /// The line where it starts, from 1.
    pub line: usize,
    /// The column where it starts, in characters, from 1.
    pub column: usize,
}

/// Turns byte offsets of one text into [`Location`]s. A line ends at LF, CR or CR LF.
#[derive(Clone, Debug)]
pub struct Lines<'a> {
    source: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    /// Finds the lines of a text.
    pub fn new(source: &'a str) -> Self {
        let breaks = source.match_indices(['\n', '\r']).map(|(at, _)| at);
        let ends = breaks.filter(|&at| !source[at..].starts_with("\r\n"));
        Lines { source, starts: std::iter::once(0).chain(ends.map(|at| at + 1)).collect() }
    }

    /// The line and column of `span`, which is first narrowed to whole characters of the text.
    pub fn locate(&self, span: Range<usize>) -> Location {
        let boundary = |at: usize| {
            (0..=at.min(self.source.len()))
                .rev()
                .find(|&k| self.source.is_char_boundary(k))
                .unwrap_or(0)
        };
        let start = boundary(span.start);
        let line = self.starts.partition_point(|&line_start| line_start <= start);
        let column = 1 + self.source[self.starts[line - 1]..start].chars().count();
        Location { span: start..boundary(span.end).max(start), line, column }
    }
}

/// The part of a problem that an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The constraint with this index.
    Constraint(usize),
    /// The order on base types.
    Order,
    /// The quantifiers and their bounds.
    Prefix,
    /// The result type.
    Result,
    /// The preference for a solution.
    Prefer,
    /// The choice of back end.
    Backend,
    /// The rule of inheritance with this index.
    Rule(usize),
    /// The choice of types as sets.
    Sets,
    /// The interface with this index.
    Interface(usize),
    /// The final class with this index.
    Final(usize),
    /// The alias with this index.
    Alias(usize),
    /// The declaration with this index, in the list that a problem file has under this key.
    Declaration(&'static str, usize),
}

/// Input that hmx cannot take, with the cause and, where it is known, the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
    subject: Option<Subject>,
}

impl Error {
    /// An error with no place.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Error(Box::new(Details { kind, message: message.into(), location: None, subject: None }))
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Error::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn arity(name: &str, wanted: usize, given: usize) -> Self {
        let noun = if wanted == 1 { "argument" } else { "arguments" };
        Error::invalid(format!("{name} takes {wanted} {noun}, not {given}"))
    }

    /// For a reader that has met the likes of `rec 't. 't`.
    #[doc(hidden)]
    pub fn unguarded_recursion() -> Self {
        Error::invalid("a recursive type needs a constructor between its binder and each use")
    }

    /// Places the error at the bytes `span` of `source`.
    #[cold]
    #[must_use]
    pub fn at(mut self, source: &str, span: Range<usize>) -> Self {
        self.0.location = Some(Lines::new(source).locate(span));
        self
    }

    /// Blames a part of the problem.
    #[must_use]
    pub fn about(mut self, subject: Subject) -> Self {
        self.0.subject = Some(subject);
        self
    }

    /// Blames the constraint with this index.
    #[must_use]
    pub fn in_constraint(self, index: usize) -> Self {
        self.about(Subject::Constraint(index))
    }

    /// The kind of mistake.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The place in the text, for input that was text.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The part of the problem at fault, if one is.
    pub fn subject(&self) -> Option<Subject> {
        self.0.subject
    }

    /// The index of the constraint at fault, if one is.
    pub fn constraint(&self) -> Option<usize> {
        match self.subject()? {
            Subject::Constraint(index) => Some(index),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.location(), self.constraint()) {
            (Some(at), _) => write!(f, "line {}, column {}: ", at.line, at.column)?,
            (None, Some(index)) => write!(f, "constraint {index}: ")?,
            (None, None) => {}
        }
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}
