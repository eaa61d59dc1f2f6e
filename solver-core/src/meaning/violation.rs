//! What the checker can find wrong with a model.

use std::fmt;

use crate::language::{Role, Term, Terms};
use crate::util::Unknown;

/// Why a model is not a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// This unknown has no value.
    Missing(Term),
    /// The value of this unknown is not one that the meaning has.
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
    /// The model's evidence is wrong, as its meaning says here.
    Evidence(String),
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
            Violation::Evidence(fault) => fault.clone(),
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
