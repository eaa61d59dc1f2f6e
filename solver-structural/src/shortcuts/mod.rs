//! The laws of structural subtyping that save calls of a back end.

mod abstraction;
mod compare;
mod landmarks;
mod parts;
mod path;
mod rivals;
mod shapes;

use solver_core::{
    Abstraction, Comparison, Constraint, Direction, Features, Shortcuts, Term, Terms,
};

use crate::Structural;
use abstraction::Slots;
use compare::{compare, relates_heads};
use shapes::Shapes;

impl Shortcuts for Structural {
    fn is_preorder(&self) -> bool {
        true
    }

    fn compare(
        &self,
        terms: &Terms,
        sub: Term,
        sup: Term,
        follows: &mut dyn FnMut(Term, Term, bool),
    ) -> Comparison {
        compare(terms, sub, sup, follows)
    }

    fn has_upcasts(&self, terms: &Terms) -> bool {
        relates_heads(terms)
    }

    fn upcast(&self, terms: &mut Terms, sub: Term, sup: Term) -> Option<Term> {
        terms.view_like(terms.unfold(sub), terms.unfold(sup))
    }

    fn checks_in_place(&self) -> bool {
        true
    }

    /// A meet or join may have no value.
    fn can_copy(&self, terms: &Terms, other: Term) -> bool {
        !terms.features(other).contains(Features::MEETS_AND_JOINS)
    }

    fn is_minimal_core(&self, terms: &Terms, constraints: &[Constraint], indices: &[u32]) -> bool {
        path::is_broken_flow(terms, constraints, indices)
    }

    /// The constraints whose types mix shapes.
    fn misfits(&self, terms: &Terms, constraints: &[Constraint], indices: &[u32]) -> Vec<u32> {
        // Below Top, or a common ancestor, any shapes may mix.
        if self.has_top(terms.theory()) || relates_heads(terms) {
            return Vec::new();
        }
        let mut shapes = Shapes::new(terms, indices.len());
        let classes = shapes.add_all(constraints, indices);
        let mixed = indices.iter().zip(shapes.are_mixed(&classes));
        mixed.filter_map(|(&index, is_mixed)| is_mixed.then_some(index)).collect()
    }

    fn abstraction<'a>(
        &self,
        terms: &'a Terms,
        constraints: &[Constraint],
    ) -> Option<Box<dyn Abstraction + 'a>> {
        Some(Box::new(Slots::new(self, terms, constraints)?))
    }

    fn rivals(
        &self,
        terms: &mut Terms,
        _: &[Constraint],
        variable: Term,
        value: Term,
        push: Direction,
    ) -> Vec<Constraint> {
        value.as_base().map_or(Vec::new(), |base| rivals::of_base(terms, variable, base, push))
    }
}
