//! Schemes as text, such as `forall 'a. 'a -> 'a where 'a <: Real`, and building one that was read.

mod read;
mod write;

use std::ops::Range;

use solver_core::normalise;
use solver_core::util::Map;

use super::build::{Builder, Item};
use super::code::Code;
use super::{DefaultScope, Fault, Scope};
use crate::{Choice, Constraint, Error, ErrorKind, Scheme, Term, Terms};
pub(crate) use write::{LONGEST_IN_FULL, Layout, in_full, scheme_text_beside};
pub use write::{scheme_text, term_text};

/// Reads the text of a scheme, as [`scheme_text`] writes it. A variable that it does not quantify is
/// the one of `terms` with that name, which is made if it is new.
///
/// # Errors
/// If the text is no scheme of the theory. Then no variable has been made.
pub fn scheme(terms: &mut Terms, text: &str) -> Result<Scheme, Error> {
    crate::text::check_size(text.len())?;
    let written = WrittenScheme::from_text(text, 0).map_err(|fault| fault.locate(text))?;
    written.build_whole(terms, text)
}

/// A scheme that has been read, from text or from JSON, but whose names have no meaning yet.
#[derive(Debug, Default)]
pub(crate) struct WrittenScheme {
    /// The outermost quantified unknowns, and where each is listed.
    pub(crate) variables: Vec<(String, Range<usize>)>,
    /// The quantifiers inside those.
    pub(crate) prefix: Code,
    /// What `$1` and its like stand for, and where each is defined.
    pub(crate) shared: Vec<(String, Code, Range<usize>)>,
    pub(crate) body: Code,
    pub(crate) entries: Code,
    /// Where it is in its source.
    pub(crate) span: Range<usize>,
}

impl WrittenScheme {
    /// Builds it for a caller in Rust, or else leaves the terms as they were.
    pub(crate) fn build_whole(&self, terms: &mut Terms, source: &str) -> Result<Scheme, Error> {
        let older = terms.variables().len();
        terms.attempt(|terms| {
            self.build(terms, AsPrinted(older)).map_err(|fault| fault.locate(source))
        })
    }

    /// `others` gives the meaning of all names but those of its own variables.
    pub(crate) fn build(&self, terms: &mut Terms, others: impl Scope) -> Result<Scheme, Fault> {
        let mut scope = Quantified { own: Map::default(), in_order: Vec::new(), others };
        for (name, span) in &self.variables {
            scope.bind(name, terms.var(), span.clone())?;
        }
        let mut builder = Builder::default();
        while let Some(item) = builder.next(&self.prefix, terms, &mut scope)? {
            match item {
                Item::Exists(name, op) => scope.bind(name, terms.var(), op.span())?,
                Item::Forall(name, bound, op) => {
                    scope.bind(name, terms.forall(bound), op.span())?
                }
                _ => {
                    return Err(self
                        .fault("a scheme lists each of its variables, so it has no \"exists *\""));
                }
            }
        }
        builder.begin_shared();
        for (name, code, _) in &self.shared {
            let term = builder.term(code, terms, &mut scope)?;
            builder.define_shared(terms, name, term);
        }
        let span = self.shared.first().map_or(&self.span, |first| &first.2).clone();
        builder.end_shared(terms).map_err(|error| Fault { error, span })?;
        let body = builder.term(&self.body, terms, &mut scope)?;
        builder.rewind();
        let mut entries: Vec<(Entry, Option<u32>)> = Vec::new();
        while let Some(item) = builder.next(&self.entries, terms, &mut scope)? {
            match (item, entries.last_mut()) {
                (Item::Constraint(constraint), _) => entries.push((Entry::Plain(constraint), None)),
                (Item::Choice(choice), _) => entries.push((Entry::Choice(choice), None)),
                (Item::Weight(weight), Some(last)) => last.1 = Some(weight),
                // Each use gives the entries its own.
                (Item::Origin(_), _) => {}
                _ => {
                    return Err(
                        self.fault("an entry of a scheme is not trusted; a use of it can be")
                    );
                }
            }
        }
        Ok(assemble(scope.in_order, body, entries).made_in(terms))
    }

    fn fault(&self, message: &str) -> Fault {
        Fault::new(ErrorKind::Invalid, message, self.span.clone())
    }
}

enum Entry {
    Plain(Constraint),
    Choice(Choice),
}

/// Each entry has its weight, if it is a wish.
fn assemble(variables: Vec<Term>, body: Term, entries: Vec<(Entry, Option<u32>)>) -> Scheme {
    let (mut constraints, mut options) = (Vec::new(), Vec::new());
    for (entry, weight) in entries {
        match (entry, weight) {
            (Entry::Plain(constraint), None) => constraints.push(constraint),
            (Entry::Plain(constraint), _) => options.push((Choice::only(constraint), weight)),
            (Entry::Choice(choice), _) => options.push((choice, weight)),
        }
    }
    let scheme = Scheme::new(variables, constraints, body);
    options.into_iter().fold(scheme, |scheme, (choice, weight)| scheme.with_option(choice, weight))
}

/// Gives a scheme's own variables their meanings, which take no name from the session.
struct Quantified<S> {
    own: Map<String, Term>,
    in_order: Vec<Term>,
    others: S,
}

impl<S> Quantified<S> {
    fn bind(&mut self, name: &str, variable: Term, span: Range<usize>) -> Result<(), Fault> {
        self.in_order.push(variable);
        match self.own.insert(normalise(name).into_owned(), variable) {
            None => Ok(()),
            Some(_) => {
                Err(Fault::new(ErrorKind::Invalid, format!("'{name} is quantified twice"), span))
            }
        }
    }
}

impl<S: Scope> Scope for Quantified<S> {
    fn variable(&mut self, terms: &mut Terms, name: &str) -> Result<Term, Error> {
        match self.own.get(&*normalise(name)) {
            Some(&own) => Ok(own),
            None => self.others.variable(terms, name),
        }
    }

    fn named(
        &mut self,
        terms: &mut Terms,
        name: &str,
        arguments: Option<&[Term]>,
    ) -> Result<Term, Error> {
        self.others.named(terms, name, arguments)
    }

    fn variable_of_alias(
        &mut self,
        terms: &mut Terms,
        name: &str,
        alias: &str,
    ) -> Result<Term, Error> {
        self.others.variable_of_alias(terms, name, alias)
    }
}

/// Takes `'_7` for the variable that is printed so, where that is older than the scheme being read.
struct AsPrinted(usize);

impl Scope for AsPrinted {
    fn variable(&mut self, terms: &mut Terms, name: &str) -> Result<Term, Error> {
        if terms.find_var(name).is_none()
            && let Some(var) = terms.find_anonymous(name)?.filter(|var| var.index() < self.0)
        {
            return Ok(var.into());
        }
        DefaultScope.variable(terms, name)
    }
}
