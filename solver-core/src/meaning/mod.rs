//! What constraints mean: the trusted half of a theory.

mod abstraction;
mod cause;
mod shortcuts;
mod violation;

use std::panic::RefUnwindSafe;

use crate::language::{Constraint, Features, Model, Printer, Problem, Term, Terms};
use crate::util::Meter;
pub(crate) use abstraction::each;
pub use abstraction::{Abstraction, Domain, SlotId, Test, Values};
pub use cause::{Cause, Fault, Reason, Rejection};
use shortcuts::NoShortcuts;
pub use shortcuts::{Comparison, Shortcuts};
pub use violation::Violation;

/// Says which values are legal, whether a model satisfies a constraint, and how to word a failure.
///
/// Every model of a [`Backend`](crate::Backend) is checked against its meaning. So keep a meaning
/// small, let it follow the definition, and share no reasoning between the two.
///
/// Cores, conflicts, suspects, choices, sessions and schemes assume just two things of it. Whether
/// a constraint holds depends only on that constraint and the values of its own unknowns. And it
/// stays the same when an unknown is replaced by its value.
pub trait Meaning: Send + Sync + RefUnwindSafe {
    /// Whether an unknown may have this value. It has no unknown, and its scope is right.
    fn is_value(&self, terms: &Terms, value: Term) -> bool;

    /// Checks each constraint under a model that gives every unknown a legal value.
    ///
    /// # Errors
    /// [`Violation::Broken`] with the index of a constraint that fails, or that the budget ended.
    fn check(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        model: &Model,
        meter: &Meter,
    ) -> Result<(), Violation>;

    /// A cause in words. It must word each [`Cause::Own`] of its back ends; with `None`, any other
    /// cause gets the usual wording.
    fn word(&self, problem: &Problem, cause: &Cause, printer: &Printer<'_>) -> Option<String> {
        _ = (problem, cause, printer);
        None
    }

    /// What a person who meets this cause, with the constraints at `core`, may not know.
    fn hint(&self, problem: &Problem, cause: &Cause, core: &[usize]) -> Option<String> {
        _ = (problem, cause, core);
        None
    }

    /// The features of a [`Theory`](crate::Theory)'s keys that say nothing about its values. Its back
    /// ends take a problem with those as if it lacked them.
    fn ignores(&self) -> Features {
        Features::empty()
    }

    /// Whether a problem with these features is likely to be meant this way. Dispatch tries the back
    /// ends whose meaning says so before those that could only take the problem.
    fn suits(&self, features: Features) -> bool {
        _ = features;
        true
    }

    /// The laws that make explanations, choices and sessions quicker. The default is none.
    fn shortcuts(&self) -> &dyn Shortcuts {
        &NoShortcuts
    }
}
