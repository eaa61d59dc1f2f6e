//! The term syntax.
//!
//! [`constraint`] and [`term`] read one string into a problem. A front end whose language embeds
//! this syntax reads types with [`Written::parse`], and says what names mean with a [`Scope`].
//!
//! ```
//! let mut problem = hmx::Problem::new(hmx::Theory::default());
//! let constraint = hmx::syntax::constraint(&mut problem, "{x: Int, y: Bool} <: {x: 'a}")?;
//! problem.add(constraint);
//! assert!(hmx::solve(&mut problem)?.model().is_some());
//! # Ok::<(), hmx::Error>(())
//! ```

pub(crate) mod aliases;
pub(crate) mod build;
pub(crate) mod code;
mod lex;
pub(crate) mod parse;
pub(crate) mod scheme;

use std::ops::Range;

use crate::{Constraint, Error, ErrorKind, Term, Terms};
use build::{Builder, Item};
use code::Code;
use parse::Parser;

pub use aliases::aliases;
pub use lex::{name_at, skip_blanks_and_comments};
pub use scheme::{scheme, scheme_text};
pub use solver_core::nearest;

/// How deep terms and expressions may be nested, counting each bracket and each arrow.
///
/// It is lower in WebAssembly, whose engines have a call stack of their own that cannot grow.
pub const MAX_DEPTH: usize = if cfg!(target_family = "wasm") { 1_000 } else { 50_000 };

/// Runs one level of a recursion over nested input, on more stack if this is nearly used up.
pub use solver_core::util::deep;

/// The error for input that is nested more than [`MAX_DEPTH`] deep.
pub fn too_deep() -> Error {
    Error::new(ErrorKind::Limit, format!("the nesting is deeper than the limit of {MAX_DEPTH}"))
}

/// The error for finding something else at `at` where `expected` should be.
pub fn unexpected(source: &str, at: usize, expected: &str) -> Error {
    let fault = Fault::unexpected(source, at, expected);
    fault.error.at(source, fault.span)
}

/// An error with its bytes, whose line and column are not worked out yet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// The cause.
    pub error: Error,
    /// Where in the source.
    pub span: Range<usize>,
}

impl Fault {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>, span: Range<usize>) -> Self {
        Fault { error: Error::new(kind, message), span }
    }

    #[cold]
    pub(crate) fn unexpected(source: &str, at: usize, expected: &str) -> Self {
        let rest = source.get(at..).unwrap_or_default();
        let message = format!("expected {expected}, found {}", crate::text::describe_start(rest));
        Fault::new(
            ErrorKind::Syntax,
            message,
            at..at + rest.chars().next().map_or(0, char::len_utf8),
        )
    }

    /// The error, placed in its source.
    pub fn locate(self, source: &str) -> Error {
        self.error.at(source, self.span)
    }
}

/// Says what the names in a written term stand for.
pub trait Scope {
    /// The meaning of `'name`. By default, the variable with that name, made if it is new.
    ///
    /// # Errors
    /// If it has none.
    #[inline]
    fn variable(&mut self, terms: &mut Terms, name: &str) -> Result<Term, Error> {
        terms.find_var(name).map_or_else(|| terms.named_var(name, None), Ok)
    }

    /// The meaning of `Name`, or of `Name[arguments]`. By default, the theory's base type or
    /// constructor.
    ///
    /// # Errors
    /// If it has none.
    #[inline]
    fn named(
        &mut self,
        terms: &mut Terms,
        name: &str,
        arguments: Option<&[Term]>,
    ) -> Result<Term, Error> {
        match arguments {
            None => terms.base(name),
            Some(arguments) => terms.app(terms.theory().constructor(name)?, arguments),
        }
    }

    /// The meaning of a problem's variable that comes in through an alias.
    #[doc(hidden)]
    fn variable_of_alias(
        &mut self,
        terms: &mut Terms,
        name: &str,
        _alias: &str,
    ) -> Result<Term, Error> {
        self.variable(terms, name)
    }

    /// Whether the theory's aliases are expanded. If not, their names go to [`named`](Self::named).
    #[doc(hidden)]
    #[inline]
    fn expands_aliases(&self) -> bool {
        true
    }
}

/// The [`Scope`] of a theory's rules, whose variables are their own, and never a problem's.
pub(crate) struct RuleScope;

impl Scope for RuleScope {
    fn variable_of_alias(&mut self, _: &mut Terms, name: &str, alias: &str) -> Result<Term, Error> {
        let message =
            format!("{alias} has the problem's variable '{name}, so a theory's rule cannot use it");
        Err(Error::new(ErrorKind::Invalid, message))
    }
}

/// The [`Scope`] in which every name has its default meaning.
#[derive(Clone, Copy, Debug, Default)]
pub struct DefaultScope;

impl Scope for DefaultScope {}

/// A term that has been read, but whose names have no meaning yet.
#[derive(Clone, Debug)]
pub struct Written {
    code: Code,
    span: Range<usize>,
}

impl Written {
    /// Reads as much of `source` from byte `start` as makes one term. `//` and `(* *)` are
    /// comments, and `;` may separate fields.
    ///
    /// # Errors
    /// If no term starts there.
    pub fn parse(source: &str, start: usize) -> Result<Written, Error> {
        crate::text::check_size(source.len())?;
        let mut code = Code::default();
        let span = Parser::embedded(source, start, &mut code)
            .embedded_term()
            .map_err(|fault| fault.locate(source))?;
        Ok(Written { code, span })
    }

    /// Its bytes in the source.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// Whether its outermost layer is `Name` or `Name[arguments]`.
    pub fn is_named(&self) -> bool {
        self.code.ends_in_a_name()
    }

    /// The names of the variables in it, with repeats.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.code.variables()
    }

    /// Makes the term.
    ///
    /// # Errors
    /// If a name has no meaning, a label is repeated, or a `rec` is not allowed.
    pub fn build(&self, terms: &mut Terms, scope: &mut impl Scope) -> Result<Term, Fault> {
        Builder::default().term(&self.code, terms, scope)
    }
}

/// Reads a term. A variable that is new becomes an unknown, to the right of all others.
///
/// # Errors
/// If the text is no term of the theory.
pub fn term(terms: &mut Terms, text: &str) -> Result<Term, Error> {
    crate::text::check_size(text.len())?;
    let mut code = Code::default();
    let parsed = Parser::new(text, 0, &mut code).whole_term();
    parsed
        .and_then(|()| Builder::default().term(&code, terms, &mut DefaultScope))
        .map_err(|fault| fault.locate(text))
}

/// Reads a constraint, as [`term`] reads a term.
///
/// # Errors
/// If the text is no constraint of the theory.
pub fn constraint(terms: &mut Terms, text: &str) -> Result<Constraint, Error> {
    crate::text::check_size(text.len())?;
    let mut code = Code::default();
    let parsed = Parser::new(text, 0, &mut code).whole_constraint();
    let built =
        parsed.and_then(|()| match Builder::default().next(&code, terms, &mut DefaultScope)? {
            Some(Item::Constraint(constraint)) => Ok(constraint),
            _ => Err(Fault::unexpected(text, 0, "a constraint")),
        });
    built.map_err(|fault| fault.locate(text))
}
