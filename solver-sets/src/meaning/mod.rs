//! What a problem with sets means. This is the trusted half: it follows the definitions, and shares
//! only terms and declarations with the solver.

mod check;
mod shortcuts;

use solver_core::{
    Cause, Constraint, Fault, Features, Meaning, Meter, Model, Printer, Problem, Shortcuts, Term,
    Terms, Violation,
};

/// The [`Fault::kind`] of a case that no pattern or overload takes. Its terms are that case, and
/// what should have covered it.
pub const UNCOVERED: &str = "uncovered";

pub(crate) fn uncovered(case: Term, target: Term) -> Cause {
    Fault::new(UNCOVERED, vec![case, target]).into()
}

/// The meaning in which a type is a set of values, and `<:` is inclusion.
#[derive(Clone, Copy, Debug, Default)]
pub struct SetMeaning;

impl Meaning for SetMeaning {
    fn is_value(&self, terms: &Terms, value: Term) -> bool {
        let foreign =
            Features::DYNAMIC | Features::BITS | Features::TYPE_PARAMETERS | Features::INVALID;
        terms.is_type(value) && !terms.features(value).intersects(foreign)
    }

    fn check(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        model: &Model,
        meter: &Meter,
    ) -> Result<(), Violation> {
        check::check(terms, constraints, model, meter)
    }

    fn word(&self, _: &Problem, cause: &Cause, printer: &Printer<'_>) -> Option<String> {
        let Cause::Own(Fault { kind: UNCOVERED, terms, .. }) = cause else { return None };
        let [case, target] = terms[..] else { return None };
        Some(format!("{} is not covered by {}", printer.term(case), printer.term(target)))
    }

    fn suits(&self, features: Features) -> bool {
        features.contains(Features::SETS)
    }

    fn shortcuts(&self) -> &dyn Shortcuts {
        self
    }
}
