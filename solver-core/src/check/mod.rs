//! The model checker. It follows the definitions, and shares no logic with any back end.

mod bits;
mod bounds;
mod chains;
mod glance;
mod rules;
mod selection;
mod types;
mod values;

use std::fmt;

use crate::language::{Constraint, Features, Model, Role, Term, Terms, Var};
use crate::util::{Meter, Unknown};
pub(crate) use selection::obligations;
pub(crate) use types::check as check_subtyping;

/// Why a model is not a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// This unknown has no value.
    Missing(Term),
    /// The value of this unknown is no type of the theory, or no expression of bits.
    Foreign(Term),
    /// The value of this unknown mentions an unknown, or a universal variable to its right.
    Scope(Term),
    /// The constraint with this index does not hold.
    Broken(usize),
    /// The budget ended before the check did.
    Unknown(Unknown),
    /// The choice with this index has no alternative taken, or one that it lacks. Or it is no choice.
    WrongChoice(usize),
    /// The constraint with this index is dropped, but is no wish.
    NoWish(usize),
    /// The stated cost is not that of the alternatives taken and the wishes dropped.
    Cost {
        /// What the model says.
        stated: u64,
        /// What they add up to.
        actual: u64,
    },
    /// The model states this result, which is not the problem's `result` with the model applied.
    Result(Term),
    /// The model states this for `best`, and the opposite is true.
    Best(bool),
}

impl Violation {
    /// The violation in words, for the terms that were checked.
    pub fn describe<'a>(&'a self, terms: &'a Terms) -> impl fmt::Display + 'a {
        let name = |term: &Term| match term.as_var().map(|var| terms.role(var)) {
            Some(Role::Witness) => "the witness of a joinable or meetable constraint".to_owned(),
            _ => terms.show(*term),
        };
        match self {
            Violation::Missing(var) => format!("the model has no value for {}", name(var)),
            Violation::Foreign(var) => {
                format!("the value of {} is not one that the theory has", name(var))
            }
            Violation::Scope(var) => {
                format!("the value of {} mentions a variable outside its scope", name(var))
            }
            Violation::Broken(index) => format!("the model breaks constraint {index}"),
            Violation::Unknown(unknown) => unknown.to_string(),
            Violation::WrongChoice(index) => {
                format!("the choices do not give constraint {index} one of its alternatives")
            }
            Violation::NoWish(index) => format!("constraint {index} is dropped, but has no weight"),
            Violation::Cost { stated, actual } => format!("the cost is {actual}, not {stated}"),
            Violation::Result(stated) => {
                format!("the model does not give the result {}", terms.show(*stated))
            }
            Violation::Best(true) => {
                "the result is said to be best, but another solution's is smaller or unrelated"
                    .into()
            }
            Violation::Best(false) => "the result is said not to be best, but it is".into(),
        }
    }
}

impl From<Unknown> for Violation {
    fn from(unknown: Unknown) -> Self {
        Violation::Unknown(unknown)
    }
}

/// Checks a model from a back end with these `capabilities`, which say what values there are.
pub(crate) fn check(
    terms: &mut Terms,
    constraints: &[Constraint],
    model: &Model,
    capabilities: Features,
    meter: &Meter,
) -> Result<(), Violation> {
    let boolean = capabilities.contains(Features::BITS);
    let mut allowed = Features::FORALL;
    if boolean {
        allowed |= Features::BITS | Features::MEETS_AND_JOINS;
    } else {
        let (theory, has_both_ends) = (terms.theory(), capabilities.contains(Features::BOT));
        allowed |= Features::BASES | Features::STRUCTURE | Features::VARIANTS;
        allowed |= Features::POLYMORPHISM;
        allowed.set(Features::TYPE_PARAMETERS, capabilities.contains(Features::POLYMORPHISM));
        allowed.set(Features::TOP, theory.has_top() || has_both_ends);
        allowed.set(Features::BOT, theory.has_bot() || has_both_ends);
        allowed.set(Features::RECURSION, theory.is_recursive());
    }
    let witnesses = constraints.iter().filter_map(|constraint| constraint.witness()?.as_var());
    terms
        .unknowns()
        .chain(witnesses)
        .try_for_each(|var| check_value(terms, model, var, allowed))?;
    if boolean {
        bits::check(terms, constraints, model, meter)
    } else {
        types::check(terms, constraints, model, meter)
    }
}

#[inline]
fn check_value(terms: &Terms, model: &Model, var: Var, allowed: Features) -> Result<(), Violation> {
    let facts = terms.facts(model.get(var).ok_or(Violation::Missing(var.into()))?);
    if facts.features().contains(Features::EXISTS) || facts.scope > terms.scope(var.into()) {
        return Err(Violation::Scope(var.into()));
    }
    if !allowed.contains(facts.features()) || facts.loose > 0 {
        return Err(Violation::Foreign(var.into()));
    }
    Ok(())
}
