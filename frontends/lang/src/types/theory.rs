//! The theory that a program's type declarations make.

use std::collections::hash_map::Entry;

use hmx::syntax::{DefaultScope, Scope};
use hmx::{Error, Inheritance, Subject, Term, Terms, Theory, Variance};
use rustc_hash::FxHashMap;

use super::traits::with_traits;
use super::{Types, invalid, refusal};
use crate::ast::{Declaration, Name, Program, Span, Supertype};
use crate::outcome::Checked;
use crate::{Options, System};

/// The theory of a whole program.
///
/// Each abbreviation is declared too, as a base or constructor that no constraint ever mentions.
/// [`Types::abbreviate`] puts those back into a type in order to print it.
pub(crate) fn theory(program: &Program<'_>, options: &Options) -> Result<Theory, Error> {
    let theory = without_rules(program, options)?;
    let theory = match program.declarations.iter().flat_map(rules_of).next() {
        None => theory,
        Some(_) if options.system.is_ml_with_subtyping() => with_rules(program, options, theory)?,
        Some(first) => {
            let message = "generic supertypes belong to --system finite and --system positive";
            return Err(program.refuse(message, first.span()));
        }
    };
    with_traits(program, options.system, theory)
}

/// A supertype that the order on base types cannot state.
struct Rule<'p> {
    class: &'p Name,
    parameters: &'p [Name],
    supertype: &'p Supertype,
}

impl Rule<'_> {
    fn span(&self) -> Span {
        self.class.span.start..self.supertype.span.end
    }
}

fn rules_of(declaration: &Declaration) -> Vec<Rule<'_>> {
    let (class, parameters, supertypes) = match declaration {
        Declaration::Base { name, supertypes } => (name, &[][..], supertypes),
        Declaration::Constructor { name, parameters, supertypes, .. } => {
            (name, &parameters[..], supertypes)
        }
        _ => return Vec::new(),
    };
    supertypes
        .iter()
        .filter(|supertype| !parameters.is_empty() || supertype.arguments.is_some())
        .map(|supertype| Rule { class, parameters, supertype })
        .collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Base,
    Constructor,
    Abbreviation,
}

/// The types that have been declared. Only a base type may be declared again.
struct Declared<'p> {
    program: &'p Program<'p>,
    kinds: FxHashMap<&'p str, Kind>,
}

impl<'p> Declared<'p> {
    fn add(&mut self, name: &Name, kind: Kind) -> Result<&'p str, Error> {
        let text = self.program.text(name);
        match self.kinds.entry(text) {
            Entry::Occupied(earlier) if kind != Kind::Base || *earlier.get() != Kind::Base => {
                let hint = match earlier.get() {
                    Kind::Base => {
                        "; naming it as a supertype without arguments declares a base type"
                    }
                    Kind::Constructor | Kind::Abbreviation => "",
                };
                Err(invalid(
                    self.program,
                    format!("the type {text} is declared twice{hint}"),
                    name.span.clone(),
                ))
            }
            entry => Ok(*entry.insert_entry(kind).key()),
        }
    }

    /// Naming a base type as a supertype declares it.
    fn add_supertype(&mut self, name: &Name) -> Result<&'p str, Error> {
        let text = self.program.text(name);
        let message = match self.kinds.get(text) {
            Some(Kind::Constructor) => format!("the supertype {text} needs its arguments"),
            Some(Kind::Abbreviation) => no_abbreviation(text),
            Some(Kind::Base) | None => return self.add(name, Kind::Base),
        };
        Err(invalid(self.program, message, name.span.clone()))
    }
}

fn no_abbreviation(name: &str) -> String {
    format!("a supertype is a base type or a constructor, and {name} is an abbreviation")
}

fn without_rules(program: &Program<'_>, options: &Options) -> Result<Theory, Error> {
    let (system, mut theory) = (options.system, Theory::builder());
    theory.base("Int").base("Bool").invariant_arrow(system == System::Positive);
    theory.top(system == System::Positive || system == System::Finite && options.top);
    if system.is_ml_with_subtyping() {
        theory.bot(options.bot).recursive(options.recursive);
    }
    let kinds = [("Int", Kind::Base), ("Bool", Kind::Base)].into_iter().collect();
    let (mut declared, mut last_edge) = (Declared { program, kinds }, 0..0);
    for declaration in &program.declarations {
        match declaration {
            Declaration::Base { name, supertypes } => {
                theory.base(declared.add(name, Kind::Base)?);
                for sup in supertypes.iter().filter(|sup| sup.arguments.is_none()) {
                    theory.base(declared.add_supertype(&sup.name)?);
                    if system != System::Strictness {
                        theory.subtype(program.text(name), program.text(&sup.name));
                    }
                    last_edge = name.span.start..sup.span.end;
                }
            }
            Declaration::Constructor { name, variances, supertypes, .. } => {
                theory.constructor(declared.add(name, Kind::Constructor)?, variances);
                for sup in supertypes.iter().filter(|sup| sup.arguments.is_none()) {
                    theory.base(declared.add_supertype(&sup.name)?);
                }
            }
            Declaration::Abbreviation { name, parameters, .. } => {
                let name = declared.add(name, Kind::Abbreviation)?;
                match parameters.len() {
                    0 => theory.base(name),
                    count => theory.constructor(name, &vec![Variance::Invariant; count]),
                };
            }
            Declaration::Trait { .. }
            | Declaration::Instance { .. }
            | Declaration::Val { .. }
            | Declaration::Let { .. } => {}
        }
    }
    theory.build().map_err(|error| error.at(program.source, last_edge))
}

fn with_rules(program: &Program<'_>, options: &Options, theory: Theory) -> Result<Theory, Error> {
    let (mut inheritance, mut places) = (Inheritance::new(theory), Vec::new());
    let mut types = Types::new(program, options.system);
    for declaration in &program.declarations {
        if let Declaration::Abbreviation { name, parameters, body } = declaration {
            // Checking the program reports a bad one.
            _ = types.define(&mut inheritance, name, parameters, body);
        }
        for rule in rules_of(declaration) {
            let (sub, sup) = sides(&types, &mut inheritance, &rule).map_err(|untyped| {
                let context = format!("in the supertype of {}", program.text(rule.class));
                refusal(program, &context, rule.supertype.span.clone(), untyped)
            })?;
            inheritance.add(sub, sup).map_err(|error| error.at(program.source, rule.span()))?;
            places.push(rule.span());
        }
    }
    inheritance.build().map_err(|error| {
        let index = if let Some(Subject::Rule(index)) = error.subject() { index } else { 0 };
        error.at(program.source, places[index].clone())
    })
}

/// The subtype and the supertype of a rule.
fn sides(types: &Types<'_>, terms: &mut Terms, rule: &Rule<'_>) -> Checked<(Term, Term)> {
    let (program, supertype) = (types.program, rule.supertype);
    let (class, name) = (program.text(rule.class), program.text(&supertype.name));
    if types.vocabulary.numbers.contains_key(name) {
        return Err(invalid(program, no_abbreviation(name), supertype.name.span.clone()).into());
    }
    // The variables have their names, for the messages that refuse a rule.
    let mut variables = Vec::new();
    for parameter in rule.parameters {
        variables.push(DefaultScope.variable(terms, program.text(parameter))?);
    }
    let sub = DefaultScope.named(terms, class, Some(&variables[..]).filter(|it| !it.is_empty()))?;
    let mut arguments = Vec::new();
    for written in supertype.arguments.iter().flatten() {
        arguments.push(types.type_of_rule(terms, written)?);
    }
    let sup = DefaultScope
        .named(terms, name, supertype.arguments.as_ref().map(|_| &arguments[..]))
        .map_err(|error| error.at(program.source, supertype.span.clone()))?;
    Ok((sub, sup))
}
