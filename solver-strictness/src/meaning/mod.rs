//! What a problem about bits means. It uses nothing of the solver that it checks.

mod abstraction;
mod check;
mod rivals;

use std::sync::Arc;

use solver_core::{
    Abstraction, Cause, Comparison, Constraint, Direction, Features, Meaning, Meter, Model,
    Printer, Problem, Shortcuts, Term, Terms, Violation,
};

/// The order `0 <: 1`. A value is a monotone function of the universal variables.
#[derive(Clone, Copy, Debug)]
pub struct Bits;

impl Bits {
    /// The meaning, for a back end to name.
    pub fn meaning() -> Arc<dyn Meaning> {
        Arc::new(Bits)
    }
}

impl Meaning for Bits {
    fn is_value(&self, terms: &Terms, value: Term) -> bool {
        (Features::FORALL | Features::BITS | Features::MEETS_AND_JOINS)
            .contains(terms.features(value))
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
        let Cause::Bits { sub, sup, parameters } = cause else { return None };
        let mut message = format!("{} <: {} fails", printer.term(*sub), printer.term(*sup));
        for (at, &(parameter, bit)) in parameters.iter().enumerate() {
            let before = if at == 0 { " when" } else { "," };
            message += &format!("{before} {} = {}", printer.term(parameter), u8::from(bit));
        }
        Some(message + ": the left side is 1 and the right side is 0")
    }

    fn ignores(&self) -> Features {
        Features::OPTIONAL_BOT | Features::RECURSION | Features::INHERITANCE
    }

    fn shortcuts(&self) -> &dyn Shortcuts {
        self
    }
}

impl Shortcuts for Bits {
    fn is_preorder(&self) -> bool {
        true
    }

    fn compare(
        &self,
        _: &Terms,
        sub: Term,
        sup: Term,
        _: &mut dyn FnMut(Term, Term, bool),
    ) -> Comparison {
        compare(sub, sup)
    }

    fn can_copy(&self, _: &Terms, _: Term) -> bool {
        true
    }

    fn abstraction<'a>(
        &self,
        terms: &'a Terms,
        constraints: &[Constraint],
    ) -> Option<Box<dyn Abstraction + 'a>> {
        Some(Box::new(abstraction::Row::new(terms, constraints.len())))
    }

    /// It is 0.
    fn has_default_value(&self) -> bool {
        true
    }

    fn rivals(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        variable: Term,
        value: Term,
        _: Direction,
    ) -> Vec<Constraint> {
        rivals::of_bits(terms, constraints, variable, value)
    }
}

fn compare(sub: Term, sup: Term) -> Comparison {
    match (sub, sup) {
        (Term::ZERO, _) | (_, Term::ONE) => Comparison::Reduced,
        (Term::ONE, Term::ZERO) => Comparison::Clash,
        _ if sub == sup => Comparison::Reduced,
        _ => Comparison::Opaque,
    }
}
