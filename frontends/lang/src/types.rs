//! A program's type declarations: its theory, and the meaning of the types that it writes.

use std::collections::hash_map::Entry;

use hmx::syntax::{DefaultScope, Scope, Written, deep};
use hmx::{Error, ErrorKind, Features, Substitution, Term, Terms, Theory, Variance, View};
use rustc_hash::FxHashMap;

use crate::ast::{Declaration, Name, Program};
use crate::outcome::{Checked, Stop};
use crate::{Options, System};

/// The theory of a whole program.
///
/// Each abbreviation is declared too, as a base or constructor that no constraint ever mentions.
/// [`Types::abbreviate`] puts those back into a type in order to print it.
pub(crate) fn theory(program: &Program<'_>, options: &Options) -> Result<Theory, Error> {
    let mut theory = Theory::builder();
    theory.base("Int").base("Bool").invariant_arrow(options.system == System::Positive);
    theory
        .top(options.system == System::Positive || options.system == System::Finite && options.top);
    let mut is_base: FxHashMap<&str, bool> = [("Int", true), ("Bool", true)].into_iter().collect();
    let mut last_edge = 0..0;
    for declaration in &program.declarations {
        let mut declare = |name: &Name, base: bool| match is_base.entry(program.text(name)) {
            Entry::Occupied(earlier) if !(base && *earlier.get()) => Err(Error::new(
                ErrorKind::Invalid,
                format!("the type {} is declared twice", earlier.key()),
            )
            .at(program.source, name.span.clone())),
            entry => Ok(*entry.insert_entry(base).key()),
        };
        match declaration {
            Declaration::Base { name, supertypes } => {
                theory.base(declare(name, true)?);
                for sup in supertypes {
                    theory.base(declare(sup, true)?);
                    if options.system != System::Strictness {
                        theory.subtype(program.text(name), program.text(sup));
                    }
                    last_edge = name.span.start..sup.span.end;
                }
            }
            Declaration::Constructor { name, variances } => {
                theory.constructor(declare(name, false)?, variances);
            }
            Declaration::Abbreviation { name, parameters, .. } if parameters.is_empty() => {
                theory.base(declare(name, false)?);
            }
            Declaration::Abbreviation { name, parameters, .. } => {
                theory.constructor(
                    declare(name, false)?,
                    &vec![Variance::Invariant; parameters.len()],
                );
            }
            Declaration::Val { .. } | Declaration::Let { .. } => {}
        }
    }
    theory.build().map_err(|error| error.at(program.source, last_edge))
}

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
                Err(Error::new(
                    ErrorKind::Invalid,
                    format!(
                        "the abbreviation {name} is used before its declaration ends; types are finite"
                    ),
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
                    types.representative(program.text(sup)),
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
        let built = written.build(terms, &mut resolver);
        let term = built
            .map_err(|fault| if resolver.follows_on { Stop::FollowOn } else { fault.into() })?;
        let (has, local) = (
            |feature: Features| terms.features(term).intersects(feature),
            self.system == System::Local,
        );
        let refusal = match () {
            () if has(Features::BITS | Features::MEETS_AND_JOINS) => {
                "bits, meets and joins are no types of a program"
            }
            () if !local && has(Features::BOT) => "Bot belongs to --system local",
            () if !local && has(Features::POLYMORPHISM) => {
                "in ML a function has one parameter, and forall stands only at the start of the type of a let or a val"
            }
            () if !local && has(Features::TOP) && !terms.theory().has_top() => {
                "Top needs --system finite with --top, or --system positive"
            }
            () if self.system == System::Strictness && !is_simple(terms, term) => {
                "strictness analysis has only base types and functions"
            }
            () => return Ok(term),
        };
        Err(self.program.refuse(refusal, written.span()).into())
    }

    /// The same type with abbreviations wherever they fit, for printing only.
    pub(crate) fn abbreviate(&self, terms: &mut Terms, term: Term) -> Term {
        if self.defined.is_empty() {
            term
        } else {
            self.fold(terms, term, &mut FxHashMap::default())
        }
    }

    fn fold(&self, terms: &mut Terms, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if term.as_compound().is_none() {
            return term;
        }
        if let Some(&folded) = done.get(&term) {
            return folded;
        }
        let instance = self.defined.iter().rev().find_map(|&name| {
            let Abbreviation::Defined { parameters, body } = &self.abbreviations[name] else {
                return None;
            };
            let mut found = FxHashMap::default();
            if !terms.same_head(*body, term) || !matches(terms, *body, term, &mut found) {
                return None;
            }
            Some((
                name,
                parameters
                    .iter()
                    .map(|parameter| found.get(parameter).copied())
                    .collect::<Option<Vec<Term>>>()?,
            ))
        });
        let folded = deep(|| match instance {
            Some((name, arguments)) => {
                let arguments: Vec<Term> = arguments
                    .into_iter()
                    .map(|argument| self.fold(terms, argument, done))
                    .collect();
                DefaultScope
                    .named(
                        terms,
                        name,
                        Some(&arguments[..]).filter(|arguments| !arguments.is_empty()),
                    )
                    .unwrap_or(term)
            }
            None => {
                let binders = terms.binders_for(term);
                let opened: Vec<Term> =
                    (0..terms.parts(term).len()).map(|at| terms.open(term, at, &binders)).collect();
                let parts: Vec<Term> =
                    opened.into_iter().map(|part| self.fold(terms, part, done)).collect();
                terms.with_opened_parts(term, &binders, &parts)
            }
        });
        done.insert(term, folded);
        folded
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

/// Whether `term` is `pattern` with a closed term in place of each unknown. `found` gets those.
fn matches(terms: &Terms, pattern: Term, term: Term, found: &mut FxHashMap<Term, Term>) -> bool {
    if !terms.features(pattern).contains(Features::EXISTS) {
        return pattern == term;
    }
    if let Some(earlier) = found.insert(pattern, term) {
        return earlier == term;
    }
    if terms.is_unknown(pattern) {
        return terms.is_closed(term);
    }
    deep(|| {
        terms.paired_parts(pattern, term).is_some_and(|mut pairs| {
            pairs.all(|(pattern, term)| matches(terms, pattern, term, found))
        })
    })
}
