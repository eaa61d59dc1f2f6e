//! Walking two types under their binders, without opening each body on the way.
//!
//! Opening a body copies it, which is quadratic where polymorphic functions nest. So a walk keeps
//! the indices, and notes here what they stand for.

use solver_core::util::{Map, Set};
use solver_core::{Term, Terms, View};

/// The type parameters of the functions that a walk is inside.
#[derive(Clone, Debug, Default)]
pub struct Context {
    /// A variable for each, outermost first.
    binders: Vec<Term>,
    /// The position of each of those, from 1.
    positions: Map<Term, u32>,
    /// The pairs with indices that the walk has met.
    met: Set<(Term, Term)>,
}

impl Context {
    /// How many type parameters there are.
    pub fn depth(&self) -> usize {
        self.binders.len()
    }

    /// Steps past one of the [`parts`](Terms::parts) of a term. If that is a bound, its type
    /// parameter is in the context from now on.
    #[inline]
    pub fn pass(&mut self, terms: &mut Terms, term: Term, part: usize) {
        if let View::Function(function) = terms.view(term)
            && let Some(&bound) = function.bounds.get(part)
        {
            let bound = self.open(terms, bound);
            let binder = terms.binder(bound);
            self.binders.push(binder);
            self.positions.insert(binder, self.binders.len() as u32);
        }
    }

    /// Returns to an earlier [`depth`](Self::depth).
    #[inline]
    pub fn leave(&mut self, depth: usize) {
        self.binders.truncate(depth);
    }

    /// A term with variables for its indices.
    #[inline]
    pub fn open(&self, terms: &mut Terms, term: Term) -> Term {
        if self.binders.is_empty() { term } else { terms.open_under(term, &self.binders) }
    }

    /// Whether two terms are the very same, as Kernel F<: asks of the bounds of type parameters.
    pub fn are_identical(&self, terms: &mut Terms, a: Term, b: Term) -> bool {
        a == b || self.open(terms, a) == self.open(terms, b)
    }

    /// The inverse of [`open`](Self::open).
    pub(crate) fn close(&self, terms: &mut Terms, term: Term) -> Term {
        terms.close_under(term, &self.binders, &self.positions)
    }

    /// The form in which to walk a pair, and whether what is found about it holds in any context.
    /// Neither side is an index. A pair that recurs is opened, so that it can be remembered: a
    /// walk then stays linear in terms that share their parts.
    #[inline]
    pub fn meet(&mut self, terms: &mut Terms, pair: [Term; 2]) -> ([Term; 2], bool) {
        if self.binders.is_empty() {
            return (pair, true);
        }
        let pair = pair
            .map(|side| if side.as_compound().is_some() { side } else { self.open(terms, side) });
        if pair.iter().all(|&side| terms.is_closed(side)) {
            return (pair, true);
        }
        if self.met.insert(pair.into()) {
            return (pair, false);
        }
        (pair.map(|side| self.open(terms, side)), true)
    }
}
