//! The meaning of the types that a program declares and writes.

mod abbreviate;
mod theory;
mod traits;

use std::rc::Rc;

use hmx::syntax::{DefaultScope, Scope, Written};
use hmx::{Error, ErrorKind, Features, Substitution, Term, Terms, View};
use rustc_hash::FxHashMap;

use crate::System;
use crate::ast::{Declaration, Name, Program, Span};
use crate::outcome::{Checked, Untyped};
pub(crate) use theory::theory;

#[derive(Clone)]
struct Abbreviation {
    name: String,
    parameters: Vec<Term>,
    /// `None` if its declaration has failed.
    body: Option<Term>,
}

/// What a program's declarations say about names, beyond its theory.
#[derive(Clone, Default)]
pub(crate) struct Vocabulary {
    /// The number of each abbreviation, in the order of their declaration.
    numbers: FxHashMap<String, usize>,
    /// Those that have been defined so far.
    abbreviations: Vec<Abbreviation>,
    /// How many parameters each trait has.
    traits: FxHashMap<String, usize>,
}

/// Gives written types their meaning.
pub(crate) struct Types<'p> {
    program: &'p Program<'p>,
    system: System,
    pub(crate) vocabulary: Rc<Vocabulary>,
    /// How many abbreviations are in scope.
    in_scope: usize,
    /// Simple types have no subtyping, so there related bases are one: each leads to another.
    same_as: FxHashMap<&'p str, &'p str>,
}

struct Resolver<'a, 'p, V> {
    types: &'a Types<'p>,
    variable: V,
    follows_on: bool,
}

impl<V: FnMut(&mut Terms, &str) -> Option<Term>> Scope for Resolver<'_, '_, V> {
    fn variable(&mut self, terms: &mut Terms, name: &str) -> Result<Term, Error> {
        let canonical = hmx::syntax::name_at(name, 0)
            .filter(|found| found.1 == name.len())
            .map_or(name.into(), |found| found.0);
        (self.variable)(terms, &canonical)
            .ok_or_else(|| Error::new(ErrorKind::Invalid, format!("unbound type variable '{name}")))
    }

    fn named(
        &mut self,
        terms: &mut Terms,
        name: &str,
        arguments: Option<&[Term]>,
    ) -> Result<Term, Error> {
        let takes_arguments = arguments.is_none() && terms.theory().order().find(name).is_none();
        let arguments = if takes_arguments && terms.theory().constructor(name).is_ok() {
            Some(&[][..])
        } else {
            arguments
        };
        let placeholder = DefaultScope.named(terms, name, arguments)?;
        let canonical = match terms.view(placeholder) {
            View::Base(base) => terms.theory().order().name(base),
            View::App(constructor, _) => terms.theory().constructor_name(constructor),
            _ => name,
        };
        let number = self.types.vocabulary.numbers.get(canonical);
        match number.map(|&number| self.types.abbreviations().get(number)) {
            None => match self.types.same_as.get(canonical) {
                Some(other) => terms.base(self.types.representative(other)),
                None => Ok(placeholder),
            },
            Some(Some(Abbreviation { parameters, body: Some(body), .. })) => {
                let mut substitution = Substitution::default();
                for (&parameter, &argument) in parameters.iter().zip(arguments.unwrap_or_default())
                {
                    substitution.insert(parameter, argument);
                }
                Ok(substitution.apply(terms, *body))
            }
            Some(declared) => {
                self.follows_on |= declared.is_some();
                let hint = match terms.theory().is_recursive() {
                    true => "a recursive type is written rec 't. ...",
                    false => "types are finite",
                };
                Err(Error::new(
                    ErrorKind::Invalid,
                    format!("the abbreviation {name} is used before its declaration ends; {hint}"),
                ))
            }
        }
    }
}

impl<'p> Types<'p> {
    pub(crate) fn new(program: &'p Program<'p>, system: System) -> Self {
        let mut vocabulary = Vocabulary::default();
        for declaration in &program.declarations {
            match declaration {
                Declaration::Abbreviation { name, .. } => {
                    let number = vocabulary.numbers.len();
                    vocabulary.numbers.insert(program.text(name).into(), number);
                }
                Declaration::Trait { name, parameters, .. } => {
                    vocabulary.traits.entry(program.text(name).into()).or_insert(parameters.len());
                }
                _ => {}
            }
        }
        let mut types = Types::within(program, system, vocabulary.into(), 0);
        for declaration in program.declarations.iter().filter(|_| system == System::Strictness) {
            let Declaration::Base { name, supertypes } = declaration else { continue };
            for sup in supertypes {
                let (own, other) = (
                    types.representative(program.text(name)),
                    types.representative(program.text(&sup.name)),
                );
                let (gone, kept) =
                    if own == "Int" || own == "Bool" { (other, own) } else { (own, other) };
                if gone != kept {
                    types.same_as.insert(gone, kept);
                }
            }
        }
        types
    }

    /// For a part of a larger program, which follows `in_scope` of that one's abbreviations.
    pub(crate) fn within(
        program: &'p Program<'p>,
        system: System,
        vocabulary: Rc<Vocabulary>,
        in_scope: usize,
    ) -> Self {
        Types { program, system, vocabulary, in_scope, same_as: FxHashMap::default() }
    }

    fn abbreviations(&self) -> &[Abbreviation] {
        &self.vocabulary.abbreviations[..self.in_scope]
    }

    fn representative(&self, base: &'p str) -> &'p str {
        std::iter::successors(Some(base), |base| self.same_as.get(base).copied())
            .last()
            .unwrap_or(base)
    }

    pub(crate) fn define(
        &mut self,
        terms: &mut Terms,
        name: &'p Name,
        names: &[Name],
        body: &Written,
    ) -> Checked<()> {
        let parameters: Vec<Term> = names.iter().map(|_| terms.var()).collect();
        let parameter = |_: &mut Terms, found: &str| {
            Some(parameters[names.iter().position(|name| self.program.text(name) == found)?])
        };
        let (body, name) = (self.build(terms, body, parameter), self.program.text(name).into());
        let defined = Abbreviation { name, parameters, body: body.as_ref().ok().copied() };
        Rc::make_mut(&mut self.vocabulary).abbreviations.push(defined);
        self.in_scope += 1;
        body.map(drop)
    }

    /// The type that was written, with abbreviations expanded.
    pub(crate) fn build(
        &self,
        terms: &mut Terms,
        written: &Written,
        variable: impl FnMut(&mut Terms, &str) -> Option<Term>,
    ) -> Checked<Term> {
        let mut resolver = Resolver { types: self, variable, follows_on: false };
        let refuse = |why: &str| Untyped::from(self.program.refuse(why, written.span()));
        match written.build(terms, &mut resolver) {
            Ok(term) => self.refusal(terms, term).map_or(Ok(term), |why| Err(refuse(why))),
            Err(_) if resolver.follows_on => Err(Untyped::FollowOn),
            Err(fault)
                if terms
                    .theory()
                    .require_recursion()
                    .is_err_and(|it| it.message() == fault.error.message()) =>
            {
                Err(refuse("a recursive type needs --recursive, with --system finite or positive"))
            }
            Err(fault) => Err(fault.into()),
        }
    }

    /// Why the system has no such type, if it has none.
    fn refusal(&self, terms: &Terms, term: Term) -> Option<&'static str> {
        let has = |feature: Features| terms.features(term).intersects(feature);
        let (theory, is_ml) = (terms.theory(), self.system != System::Local);
        if has(Features::BITS | Features::MEETS_AND_JOINS) {
            Some("bits, meets and joins are no types of a program")
        } else if has(Features::VARIANTS) && !self.system.is_ml_with_subtyping() {
            Some("variants belong to --system finite and --system positive")
        } else if is_ml && has(Features::BOT) && !theory.has_bot() {
            Some("Bot needs --bot with --system finite or positive, or --system local")
        } else if is_ml && has(Features::POLYMORPHISM) {
            Some(
                "in ML a function has one parameter, and forall stands only at the start of the type of a let or a val",
            )
        } else if is_ml && has(Features::TOP) && !theory.has_top() {
            Some("Top needs --system finite with --top, or --system positive")
        } else if self.system == System::Strictness && !is_simple(terms, term) {
            Some("strictness analysis has only base types and functions")
        } else {
            None
        }
    }
}

fn invalid(program: &Program<'_>, message: String, span: Span) -> Error {
    Error::new(ErrorKind::Invalid, message).at(program.source, span)
}

/// Every definition depends on the theory, so checking cannot go on after a bad part of it.
fn refusal(program: &Program<'_>, context: &str, place: Span, untyped: Untyped) -> Error {
    let (why, span) = match untyped {
        Untyped::Refused(error) => return error,
        Untyped::IllTyped(complaint) => (complaint.message, complaint.span),
        Untyped::FollowOn => ("an abbreviation has an error".into(), place),
        Untyped::Unknown(unknown) => (unknown.message, place),
    };
    invalid(program, format!("{context}, {why}"), span)
}

fn is_simple(terms: &Terms, term: Term) -> bool {
    let (mut stack, mut seen) = (vec![term], rustc_hash::FxHashSet::default());
    while let Some(term) = stack.pop() {
        if !matches!(terms.view(term), View::Base(_) | View::Var(_) | View::Function(_)) {
            return false;
        }
        stack.extend(terms.parts(term).iter().filter(|&&part| seen.insert(part)));
    }
    true
}
