//! Direct calls on sets, which add no constraint.

use super::Dialogue;
use crate::backend::Failure;
use crate::json::requests::invalid;
use crate::{Budget, Error, Term, Unknown};

/// A direct call. Each is a method of [`Algebra`](crate::sets::Algebra).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// Is the first type below the second?
    IsBelow,
    /// Has the type no value?
    IsEmpty,
    /// Have the two types no value in common?
    AreDisjoint,
    /// The union of any number of types.
    Union,
    /// Their intersection.
    Intersection,
    /// The first type without the second.
    Difference,
    /// The type in its simplified form.
    Simplify,
}

impl Question {
    /// Each by its name in requests.
    pub const ALL: [(&str, Question); 7] = [
        ("is_below", Question::IsBelow),
        ("is_empty", Question::IsEmpty),
        ("are_disjoint", Question::AreDisjoint),
        ("union", Question::Union),
        ("intersection", Question::Intersection),
        ("difference", Question::Difference),
        ("simplify", Question::Simplify),
    ];

    fn name(self) -> &'static str {
        Question::ALL.iter().find(|named| named.1 == self).map_or("", |named| named.0)
    }
}

/// What a direct call gives.
#[derive(Clone, Debug)]
pub enum Finding {
    /// Yes or no.
    Holds(bool),
    /// A type in its simplified form.
    Type(Term),
    /// The budget ended.
    Unknown(Unknown),
}

impl Dialogue {
    /// Refuses a question that cannot be asked of so many types, before they are built.
    pub(in crate::json::requests) fn admit(
        &self,
        question: Question,
        count: usize,
    ) -> Result<(), Error> {
        let name = question.name();
        if !self.problem().theory().has_sets() {
            return Err(invalid(format!("{name} is a question about sets; set \"sets\": true")));
        }
        let (wanted, words) = match question {
            Question::Union | Question::Intersection => return Ok(()),
            Question::IsEmpty | Question::Simplify => (1, "one type"),
            Question::IsBelow | Question::AreDisjoint | Question::Difference => (2, "two types"),
        };
        if count == wanted {
            Ok(())
        } else {
            Err(invalid(format!("{name} takes {words}, not {count}")))
        }
    }

    /// Answers a direct call. All those of a session share one cache.
    ///
    /// # Errors
    /// If the theory has no sets, or these are not the types that the question takes.
    pub fn ask(
        &mut self,
        question: Question,
        types: &[Term],
        budget: Budget,
    ) -> Result<Finding, Error> {
        self.admit(question, types.len())?;
        let (algebra, terms) = (&mut self.algebra, &mut *self.session);
        algebra.set_budget(budget);
        let found = match question {
            Question::IsBelow => algebra.is_below(terms, types[0], types[1]).map(Finding::Holds),
            Question::IsEmpty => algebra.is_empty(terms, types[0]).map(Finding::Holds),
            Question::AreDisjoint => {
                algebra.are_disjoint(terms, types[0], types[1]).map(Finding::Holds)
            }
            Question::Union => algebra.union(terms, types).map(Finding::Type),
            Question::Intersection => algebra.intersection(terms, types).map(Finding::Type),
            Question::Difference => {
                algebra.difference(terms, types[0], types[1]).map(Finding::Type)
            }
            Question::Simplify => algebra.simplify(terms, types[0]).map(Finding::Type),
        };
        match found {
            Ok(finding) => Ok(finding),
            Err(Failure::Unknown(unknown)) => Ok(Finding::Unknown(unknown)),
            Err(Failure::Refused(error)) => Err(error),
            Err(_) => Err(invalid("a direct call has no constraints to fail")),
        }
    }
}
