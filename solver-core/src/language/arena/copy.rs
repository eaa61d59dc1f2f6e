//! Copying a term of a theory's declarations into an arena, with types for its variables.

use crate::language::{Knots, Parts, Term, Terms, Var};
use crate::util::{ShortMap, deep};

struct Copying<'a, V> {
    source: &'a Terms,
    value: &'a V,
    copies: ShortMap<Term, Term>,
    knots: Knots,
}

impl Terms {
    /// Copies a term of `source`, with `value` for each variable. Its bases, constructors, labels and
    /// predicates must mean the same here, as those of a theory's declarations do. A variable
    /// without a value makes a handle that solving reports as an error.
    #[doc(hidden)]
    pub fn copy_from(
        &mut self,
        source: &Terms,
        term: Term,
        value: &impl Fn(Var) -> Option<Term>,
    ) -> Term {
        let mut copying =
            Copying { source, value, copies: ShortMap::default(), knots: Knots::default() };
        let copy = copying.copy(self, term);
        copying.knots.finish(self);
        copy
    }
}

impl<V: Fn(Var) -> Option<Term>> Copying<'_, V> {
    fn copy(&mut self, target: &mut Terms, term: Term) -> Term {
        if let Some(var) = term.as_var() {
            return (self.value)(var).unwrap_or(Term::INVALID);
        }
        if term.as_compound().is_none() {
            return term;
        }
        if let Some(copy) = self.copies.get(term) {
            return copy;
        }
        let source = self.source;
        if source.is_knot(term) {
            let knot = self.knots.open(target);
            self.copies.insert(term, knot);
            let body = deep(|| self.copy(target, source.unfold(term)));
            self.knots.tie(target, knot, body);
            return knot;
        }
        let parts: Parts =
            deep(|| source.parts(term).iter().map(|&it| self.copy(target, it)).collect());
        let copy = target.with_head_from(source, term, &parts);
        self.copies.insert(term, copy);
        copy
    }
}
