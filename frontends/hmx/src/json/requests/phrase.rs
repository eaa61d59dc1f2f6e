//! Terms and constraints that have been read, and their building into a session.
//!
//! A session keeps a variable or a base once it is made. So that a bad request leaves none behind, each
//! phrase is first rehearsed on an empty problem.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use super::addition::{Addition, Requirement};
use crate::json::scan::{Read, Scanner};
use crate::json::{JsonOrigin, constraints, entries};
use crate::syntax::build::{Builder, Item};
use crate::syntax::code::Code;
use crate::syntax::parse::Parser;
use crate::syntax::{DefaultScope, Fault, Scope, name_at};
use crate::text::check_size;
use crate::{Error, Origin, Problem, Term, Terms, Var};

/// A term, or some entries of `constraints`, whose names have no meaning yet.
#[derive(Debug)]
pub struct Phrase<'a> {
    source: &'a str,
    code: Code,
    /// Where each entry is in the source.
    entries: Vec<Range<usize>>,
}

impl<'a> Phrase<'a> {
    fn read(source: &'a str, read: impl FnOnce(&mut Self) -> Read) -> Result<Self, Error> {
        check_size(source.len())?;
        let mut phrase = Phrase { source, code: Code::default(), entries: Vec::new() };
        read(&mut phrase).map_err(|fault| fault.locate(source))?;
        Ok(phrase)
    }

    /// A term in the term syntax.
    ///
    /// # Errors
    /// If the text is none.
    pub fn term(text: &'a str) -> Result<Self, Error> {
        Self::read(text, |phrase| Parser::new(text, 0, &mut phrase.code).whole_term())
    }

    /// A constraint in the term syntax.
    ///
    /// # Errors
    /// If the text is none.
    pub fn constraint(text: &'a str) -> Result<Self, Error> {
        Self::read(text, |phrase| Parser::new(text, 0, &mut phrase.code).whole_constraint())
    }

    /// A term as JSON.
    ///
    /// # Errors
    /// If the text does not start with one.
    pub fn json_term(json: &'a str) -> Result<Self, Error> {
        Self::term_at(Scanner::new(json))
    }

    /// An array of constraints, choices and wishes, as JSON.
    ///
    /// # Errors
    /// If the text does not start with one.
    pub fn json_entries(json: &'a str) -> Result<Self, Error> {
        Self::entries_at(Scanner::new(json))
    }

    pub(super) fn term_at(mut scanner: Scanner<'a>) -> Result<Self, Error> {
        Self::read(scanner.text, |phrase| entries::term(&mut scanner, &mut phrase.code, 0))
    }

    pub(super) fn entries_at(mut scanner: Scanner<'a>) -> Result<Self, Error> {
        Self::read(scanner.text, |phrase| {
            let entry = |scanner: &mut Scanner<'_>| {
                let start = scanner.at;
                constraints::entry(scanner, &mut phrase.code)?;
                phrase.entries.push(start..scanner.at);
                Ok(())
            };
            scanner.array("an array of constraints", entry).map(drop)
        })
    }

    pub(super) fn build_term(
        &self,
        terms: &mut Terms,
        scope: &mut impl Scope,
    ) -> Result<Term, Error> {
        Builder::default().term(&self.code, terms, scope).map_err(|fault| fault.locate(self.source))
    }

    pub(super) fn build_entries(
        &self,
        terms: &mut Terms,
        scope: &mut impl Scope,
    ) -> Result<Vec<Addition>, Error> {
        let (mut builder, mut additions) = (Builder::default(), Vec::<Addition>::new());
        let placed = |fault: Fault| fault.locate(self.source);
        while let Some(item) = builder.next(&self.code, terms, scope).map_err(placed)? {
            match (item, additions.last_mut()) {
                (Item::Constraint(it), _) => additions.push(Requirement::Constraint(it).into()),
                (Item::Choice(it), _) => additions.push(Requirement::Choice(it).into()),
                (Item::Weight(weight), Some(last)) => last.weight = Some(weight),
                (Item::Trusted, Some(last)) => last.trusted = true,
                (Item::Origin(origin), Some(last)) => last.origin = Some(origin.clone()),
                // The rest are the items of a prefix, which no phrase has.
                _ => {}
            }
        }
        Ok(additions)
    }

    /// Places an error that blames one of the entries by its number.
    pub(super) fn locate(&self, error: Error) -> Error {
        match error.constraint().and_then(|number| self.entries.get(number)) {
            Some(span) => error.at(self.source, span.clone()),
            None => error,
        }
    }
}

/// The name of a variable that is written with or without its quote.
pub fn variable_name(written: &str) -> Cow<'_, str> {
    let bare = written.strip_prefix('\'').unwrap_or(written);
    name_at(bare, 0).filter(|found| found.1 == bare.len()).map_or(bare.into(), |found| found.0)
}

/// The origin that is written as this JSON value.
///
/// # Errors
/// If the text does not start with one.
pub fn origin_from_json(json: &str) -> Result<Origin, Error> {
    let plain = plain_json(Scanner::new(json)).map_err(|fault| fault.locate(json))?;
    Ok(Origin::new(JsonOrigin(plain.into())))
}

/// The next value, on one line and without comments.
pub(super) fn plain_json(mut scanner: Scanner<'_>) -> Read<String> {
    let mut text = String::new();
    scanner.walk(|token| text.push_str(token))?;
    Ok(text)
}

/// The variables without a name that the caller has seen, as `'_7` and the like. Only those answer
/// to such a name, so a caller's own `'_7` never captures a variable that it cannot know of.
#[derive(Debug, Default)]
pub(super) struct Shown(BTreeSet<Var>);

impl Shown {
    pub(super) fn add(&mut self, terms: &Terms, roots: &[Term]) {
        self.0.extend(terms.variables_in(roots).into_iter().filter(|&it| terms.name(it).is_none()));
    }

    /// Follows a session that has forgotten its newest variables.
    pub(super) fn forget(&mut self, terms: &Terms) {
        self.0.split_off(&Var::from_index(terms.variables().len()));
    }

    /// Fails for the name of a variable that has been forgotten, and was given no name of its own.
    pub(super) fn find(&self, terms: &Terms, name: &str) -> Result<Option<Term>, Error> {
        match terms.find_var(name) {
            Some(named) => Ok(Some(named)),
            None => {
                Ok(terms.find_anonymous(name)?.filter(|var| self.0.contains(var)).map(Term::from))
            }
        }
    }
}

impl Scope for &Shown {
    fn variable(&mut self, terms: &mut Terms, name: &str) -> Result<Term, Error> {
        self.find(terms, name)?.map_or_else(|| terms.named_var(name, None), Ok)
    }
}

/// Gives each of a session's names a stand-in of the same kind, in an empty problem.
pub(super) struct Understudies<'a> {
    pub(super) session: &'a Problem,
    pub(super) shown: &'a Shown,
}

impl Understudies<'_> {
    pub(super) fn stage(&self) -> Problem {
        let mut stage = Problem::new(self.session.theory().clone());
        stage.backend = self.session.backend.clone();
        stage
    }
}

impl Scope for Understudies<'_> {
    fn variable(&mut self, terms: &mut Terms, name: &str) -> Result<Term, Error> {
        let real = self.shown.find(self.session, name)?;
        if terms.find_var(name).is_none() && real.is_some_and(|it| self.session.is_universal(it)) {
            return terms.named_forall(name, None);
        }
        DefaultScope.variable(terms, name)
    }

    fn named(
        &mut self,
        terms: &mut Terms,
        name: &str,
        arguments: Option<&[Term]>,
    ) -> Result<Term, Error> {
        // A new base of an open theory would copy its tables, and there any base is as good.
        let order = terms.theory().order();
        let is_new = arguments.is_none() && terms.theory().is_open() && order.find(name).is_none();
        match order.bases().next().filter(|_| is_new) {
            Some(any) => Ok(any.into()),
            None => DefaultScope.named(terms, name, arguments),
        }
    }
}
