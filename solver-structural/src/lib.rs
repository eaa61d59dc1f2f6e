//! Structural subtyping: what a problem means to `helly`, `finite` and `local`, and to any back end
//! for types that names no other meaning.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.
//!
//! `check` is the model checker. It follows the definition, and uses nothing else of this crate.
//! `shortcuts` has the laws that explanations and the search for choices rely on, and [`Lattice`] the
//! joins and meets that back ends build their models from. Where types have to be equal,
//! [`unification`] solves them one equation at a time.

mod check;
mod hints;
mod lattice;
mod shortcuts;
pub mod unification;

use std::sync::Arc;

use solver_core::{
    Cause, Constraint, Features, Meaning, Meter, Model, Problem, Shortcuts, Term, Terms, Theory,
    Violation,
};

pub use lattice::Lattice;

/// The features of terms that are types in every theory.
const TYPES: Features = Features::FORALL
    .union(Features::BASES)
    .union(Features::STRUCTURE)
    .union(Features::VARIANTS)
    .union(Features::POLYMORPHISM);

/// Subtyping between types, by their structure and the declared order.
#[derive(Clone, Copy, Debug)]
pub struct Structural {
    capabilities: Features,
}

impl Structural {
    /// The meaning for a back end with these capabilities. One with [`Features::BOT`] has `Top` and
    /// `Bot` whatever the theory says, and one with [`Features::POLYMORPHISM`] has polymorphic values.
    pub fn meaning(capabilities: Features) -> Arc<dyn Meaning> {
        Arc::new(Structural { capabilities })
    }

    fn has_top(&self, theory: &Theory) -> bool {
        theory.has_top() || self.capabilities.contains(Features::BOT)
    }

    fn has_bot(&self, theory: &Theory) -> bool {
        theory.has_bot() || self.capabilities.contains(Features::BOT)
    }
}

impl Meaning for Structural {
    #[inline]
    fn is_value(&self, terms: &Terms, value: Term) -> bool {
        let used = terms.features(value);
        if TYPES.contains(used) {
            return true;
        }
        let (theory, mut allowed) = (terms.theory(), TYPES);
        allowed.set(Features::TYPE_PARAMETERS, self.capabilities.contains(Features::POLYMORPHISM));
        allowed.set(Features::TOP, self.has_top(theory));
        allowed.set(Features::BOT, self.has_bot(theory));
        allowed.set(Features::RECURSION, theory.is_recursive());
        allowed.contains(used)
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

    fn hint(&self, problem: &Problem, cause: &Cause, core: &[usize]) -> Option<String> {
        hints::hint(problem, cause, core).map(str::to_owned)
    }

    /// Meets and joins go to bits before they go to bases. `Bot` and several parameters go to local
    /// inference, unless the problem has keys or variants that speak for a declared theory.
    fn suits(&self, features: Features) -> bool {
        let declared = Features::OPTIONAL_BOT
            | Features::RECURSION
            | Features::INHERITANCE
            | Features::VARIANTS;
        let mut telling = Features::MEETS_AND_JOINS;
        if !features.intersects(declared) {
            telling |= Features::BOT | Features::POLYMORPHISM;
        }
        self.capabilities.contains(features & telling)
    }

    fn shortcuts(&self) -> &dyn Shortcuts {
        self
    }
}
