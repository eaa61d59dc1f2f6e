//! The meaning of the types that a program declares and writes.

mod abbreviate;
mod theory;

use hmx::syntax::{DefaultScope, Scope, Written};
use hmx::{Error, ErrorKind, Features, Substitution, Term, Terms, View};
use rustc_hash::FxHashMap;

use crate::System;
use crate::ast::{Declaration, Name, Program};
use crate::outcome::{Checked, Untyped};
pub(crate) use theory::theory;

enum Abbreviation {
    /// Its declaration is still to come, or is being read.
    Later,
    Failed,
    Defined {
        parameters: Vec<Term>,
        body: Term,
    },
}

/// Gives written types their meaning.
pub(crate) struct Types<'p> {
    program: &'p Program<'p>,
    system: System,
    abbreviations: FxHashMap<&'p str, Abbreviation>,
    /// The names of those defined so far, in order.
    defined: Vec<&'p str>,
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
        match self.types.abbreviations.get(canonical) {
            None => match self.types.same_as.get(canonical) {
                Some(other) => terms.base(self.types.representative(other)),
                None => Ok(placeholder),
            },
            Some(Abbreviation::Defined { parameters, body }) => {
                let mut substitution = Substitution::default();
                for (&parameter, &argument) in parameters.iter().zip(arguments.unwrap_or_default())
                {
                    substitution.insert(parameter, argument);
                }
                Ok(substitution.apply(terms, *body))
            }
            Some(state) => {
                self.follows_on |= matches!(state, Abbreviation::Failed);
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
        let names = program.declarations.iter().filter_map(|declaration| match declaration {
            Declaration::Abbreviation { name, .. } => {
                Some((program.text(name), Abbreviation::Later))
            }
            _ => None,
        });
        let mut types = Types {
            program,
            system,
            abbreviations: names.collect(),
            defined: Vec::new(),
            same_as: FxHashMap::default(),
        };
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
        let (body, name) = (self.build(terms, body, parameter), self.program.text(name));
        self.abbreviations.insert(
            name,
            body.as_ref()
                .map_or(Abbreviation::Failed, |&body| Abbreviation::Defined { parameters, body }),
        );
        self.defined.push(name);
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
