//! The laws of the inner meaning, as far as they hold beside predicates.

use solver_core::{Abstraction, Comparison, Constraint, Direction, Shortcuts, Term, Terms};

use crate::meaning::Qualified;

fn is_plain(constraint: &Constraint) -> bool {
    constraint.goal().is_none()
}

impl Shortcuts for Qualified {
    fn is_preorder(&self) -> bool {
        self.inner.shortcuts().is_preorder()
    }

    fn compare(
        &self,
        terms: &Terms,
        sub: Term,
        sup: Term,
        follows: &mut dyn FnMut(Term, Term, bool),
    ) -> Comparison {
        self.inner.shortcuts().compare(terms, sub, sup, follows)
    }

    fn has_upcasts(&self, terms: &Terms) -> bool {
        self.inner.shortcuts().has_upcasts(terms)
    }

    fn upcast(&self, terms: &mut Terms, sub: Term, sup: Term) -> Option<Term> {
        self.inner.shortcuts().upcast(terms, sub, sup)
    }

    fn checks_in_place(&self) -> bool {
        self.inner.shortcuts().checks_in_place()
    }

    fn can_copy(&self, terms: &Terms, other: Term) -> bool {
        self.inner.shortcuts().can_copy(terms, other)
    }

    fn is_minimal_core(&self, terms: &Terms, constraints: &[Constraint], indices: &[u32]) -> bool {
        indices.iter().all(|&index| constraints.get(index as usize).is_some_and(is_plain))
            && self.inner.shortcuts().is_minimal_core(terms, constraints, indices)
    }

    fn misfits(&self, terms: &Terms, constraints: &[Constraint], indices: &[u32]) -> Vec<u32> {
        let mut plain = indices.to_vec();
        plain.retain(|&index| is_plain(&constraints[index as usize]));
        self.inner.shortcuts().misfits(terms, constraints, &plain)
    }

    /// The types that an instance asks for are not among those of the constraints.
    fn abstraction<'a>(
        &self,
        terms: &'a Terms,
        constraints: &[Constraint],
    ) -> Option<Box<dyn Abstraction + 'a>> {
        let is_faithful = constraints.iter().all(is_plain);
        is_faithful.then(|| self.inner.shortcuts().abstraction(terms, constraints))?
    }

    fn has_default_value(&self) -> bool {
        self.inner.shortcuts().has_default_value()
    }

    fn rivals(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        variable: Term,
        value: Term,
        push: Direction,
    ) -> Vec<Constraint> {
        self.inner.shortcuts().rivals(terms, constraints, variable, value, push)
    }
}
