//! The traits and instances that a program declares, and the predicates that it writes.

use hmx::syntax::{DefaultScope, Scope, Written, nearest};
use hmx::traits::{Traits, TraitsBuilder};
use hmx::{Constraint, Error, Subject, Term, Terms, Theory};

use super::{Types, refusal};
use crate::System;
use crate::ast::{Clause, Declaration, Goal, Name, Program};
use crate::outcome::{Checked, Complaint};

/// The theory with the program's traits and instances, which hold for all of the program.
pub(super) fn with_traits(
    program: &Program<'_>,
    system: System,
    theory: Theory,
) -> Result<Theory, Error> {
    let is_wanted =
        |it: &Declaration| matches!(it, Declaration::Trait { .. } | Declaration::Instance { .. });
    if !program.declarations.iter().any(is_wanted) {
        return Ok(theory);
    }
    let (mut builder, mut types) = (Traits::builder(theory), Types::new(program, system));
    let (mut traits, mut instances) = (Vec::new(), Vec::new());
    for declaration in &program.declarations {
        match declaration {
            // Checking the program reports a bad one.
            Declaration::Abbreviation { name, parameters, body } => {
                _ = types.define(&mut builder, name, parameters, body);
            }
            Declaration::Trait { name, parameters, outputs, supertraits, span } => {
                traits.push(span.clone());
                types
                    .declare_trait(&mut builder, name, parameters, outputs, supertraits)
                    .map_err(|untyped| refusal(program, "in this trait", span.clone(), untyped))?;
            }
            Declaration::Instance { head, conditions, span } => {
                instances.push(span.clone());
                types.declare_instance(&mut builder, head, conditions).map_err(|untyped| {
                    refusal(program, "in this instance", span.clone(), untyped)
                })?;
            }
            _ => {}
        }
    }
    builder.build().map_err(|error| {
        let place = match error.subject() {
            Some(Subject::Declaration("instances", index)) => instances.get(index),
            Some(Subject::Declaration(_, index)) => traits.get(index),
            _ => traits.first(),
        };
        error.at(program.source, place.cloned().unwrap_or_default())
    })
}

impl Types<'_> {
    /// The goal that was written, on the meanings of its arguments.
    pub(crate) fn goal(&self, terms: &mut Terms, goal: &Goal, arguments: &[Term]) -> Checked<Term> {
        let (name, traits) = (self.program.text(&goal.name), &self.vocabulary.traits);
        let Some(&wanted) = traits.get(name) else {
            let message = match nearest(name, traits.keys().map(String::as_str)) {
                Some(hint) => format!("unknown trait {name}; did you mean {hint}?"),
                None => format!("unknown trait {name}; declare it with `trait`"),
            };
            return Err(Complaint::new(message, goal.name.span.clone()).into());
        };
        if wanted != arguments.len() {
            let noun = if wanted == 1 { "argument" } else { "arguments" };
            let message =
                format!("the trait {name} takes {wanted} {noun}, not {}", arguments.len());
            return Err(Complaint::new(message, goal.span.clone()).into());
        }
        let predicate = terms.predicate(name);
        Ok(terms.goal(predicate, arguments))
    }

    fn declare_trait(
        &self,
        builder: &mut TraitsBuilder,
        name: &Name,
        parameters: &[Name],
        outputs: &[usize],
        supertraits: &[Goal],
    ) -> Checked<()> {
        let mut variables = Vec::new();
        for parameter in parameters {
            variables.push(DefaultScope.variable(builder, self.program.text(parameter))?);
        }
        let predicate = builder.predicate(self.program.text(name));
        let head = builder.goal(predicate, &variables);
        let outputs: Vec<Term> = outputs.iter().map(|&at| variables[at]).collect();
        let extends = supertraits.iter().map(|goal| self.goal_of_rule(builder, goal));
        let extends: Vec<Term> = extends.collect::<Checked<_>>()?;
        builder.declare(head, &outputs, &extends);
        Ok(())
    }

    fn declare_instance(
        &self,
        builder: &mut TraitsBuilder,
        head: &Goal,
        clauses: &[Clause],
    ) -> Checked<()> {
        let (head, mut conditions) = (self.goal_of_rule(builder, head)?, Vec::new());
        for clause in clauses {
            match clause {
                Clause::Predicate(goal) => {
                    conditions.push(Constraint::holds(self.goal_of_rule(builder, goal)?));
                }
                Clause::Constraint(sides, relation, _) => {
                    let left = self.type_of_rule(builder, &sides[0])?;
                    let right = self.type_of_rule(builder, &sides[1])?;
                    conditions.push(Constraint::new(builder, left, *relation, right));
                }
                Clause::Forall(_) | Clause::Exists(_) => {}
            }
        }
        builder.instance(head, &conditions);
        Ok(())
    }

    fn goal_of_rule(&self, terms: &mut Terms, goal: &Goal) -> Checked<Term> {
        let arguments = goal.arguments.iter().map(|written| self.type_of_rule(terms, written));
        let arguments: Vec<Term> = arguments.collect::<Checked<_>>()?;
        self.goal(terms, goal, &arguments)
    }

    /// The variables keep their names, for the messages that refuse a rule.
    pub(super) fn type_of_rule(&self, terms: &mut Terms, written: &Written) -> Checked<Term> {
        self.build(terms, written, |terms, name| DefaultScope.variable(terms, name).ok())
    }
}
