//! Walks over a term, in time linear in its size as a graph.

use std::collections::VecDeque;

use smallvec::SmallVec;

use crate::language::{Features, Term, Terms, Var, Variance, View};
use crate::util::{Set, ShortMap, deep};

/// The parts of one term.
pub(crate) type Parts = SmallVec<[Term; 4]>;

type Seen = ShortMap<Term, ()>;

impl Terms {
    /// Rebuilds a term from what `rewrite` makes of each numbered part. A `rewrite` that recurses
    /// through here cannot overflow the stack. It ends, too: a recursive type is left as it is.
    pub fn map_parts(
        &mut self,
        term: Term,
        mut rewrite: impl FnMut(&mut Terms, usize, Term) -> Term,
    ) -> Term {
        if self.is_knot(term) {
            return term;
        }
        let mut parts = Parts::from_slice(self.parts(term));
        deep(|| (0..parts.len()).for_each(|at| parts[at] = rewrite(self, at, parts[at])));
        self.with_parts(term, &parts)
    }

    /// The distinct variables of some terms, from left to right.
    pub fn variables_in(&self, roots: &[Term]) -> Vec<Var> {
        let (mut found, mut seen) = (Vec::new(), Seen::default());
        roots.iter().for_each(|&root| self.visit(root, &mut seen, &mut |var| found.push(var)));
        found
    }

    /// [`variables_in`](Self::variables_in), followed by those that their bounds bring in.
    pub fn variables_through_bounds(&self, roots: &[Term]) -> Vec<Var> {
        let mut found = Vec::new();
        self.each_variable_through_bounds(roots.iter().copied(), |var| found.push(var));
        found
    }

    /// [`variables_through_bounds`](Self::variables_through_bounds), with no list.
    #[inline]
    pub(crate) fn each_variable_through_bounds(
        &self,
        roots: impl IntoIterator<Item = Term>,
        mut found: impl FnMut(Var),
    ) {
        let (mut roots, mut seen, mut bounds) =
            (roots.into_iter(), Seen::default(), VecDeque::new());
        while let Some(root) = roots.next().or_else(|| bounds.pop_front()) {
            self.visit(root, &mut seen, &mut |var| {
                if let Some(bound) = self.bound(var) {
                    bounds.push_back(bound);
                }
                found(var);
            });
        }
    }

    /// Gives `found` each variable of a term that has not been seen.
    #[inline]
    fn visit(&self, term: Term, seen: &mut Seen, found: &mut impl FnMut(Var)) {
        if self.features(term).intersects(Features::VARIABLES) && seen.insert(term, ()) {
            match term.as_var() {
                Some(var) => found(var),
                None => self.visit_parts(term, seen, found),
            }
        }
    }

    fn visit_parts(&self, term: Term, seen: &mut Seen, found: &mut impl FnMut(Var)) {
        deep(|| self.parts(term).iter().for_each(|&part| self.visit(part, seen, found)));
    }

    /// Whether `inner` is `term`, or is in it under no constructor.
    pub(crate) fn has_outermost(&self, term: Term, inner: Term) -> bool {
        let (mut seen, mut pending) = (Seen::default(), vec![term]);
        while let Some(term) = pending.pop() {
            if term == inner {
                return true;
            }
            if self.head(term).is_none() && seen.insert(term, ()) {
                pending.extend_from_slice(self.parts(term));
            }
        }
        false
    }

    /// The variances at which each unknown occurs in a term.
    pub fn polarities(&self, root: Term) -> Set<(Term, Variance)> {
        let (mut found, mut stack) = (Set::default(), vec![(root, Variance::Covariant)]);
        while let Some((term, variance)) = stack.pop() {
            if self.features(term).contains(Features::EXISTS) && found.insert((term, variance)) {
                for (at, &part) in self.parts(term).iter().enumerate() {
                    // Each end of a range has a variance of its own.
                    let is_range = matches!(self.view(part), View::Range(..));
                    let inner =
                        if is_range { Variance::Covariant } else { self.variance(term, at) };
                    stack.push((part, variance.then(inner)));
                }
            }
        }
        found
    }
}
