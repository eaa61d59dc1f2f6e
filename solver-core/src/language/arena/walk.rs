//! Walks over a term, in time linear in its size as a graph.

use smallvec::SmallVec;

use crate::language::{Features, Term, Terms, Var, Variance};
use crate::util::{Set, deep};

/// The parts of one term.
pub(crate) type Parts = SmallVec<[Term; 4]>;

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
        let mut parts: Parts = self.parts(term).into();
        deep(|| (0..parts.len()).for_each(|at| parts[at] = rewrite(self, at, parts[at])));
        self.with_parts(term, &parts)
    }

    /// The distinct variables of some terms, from left to right.
    pub fn variables_in(&self, roots: &[Term]) -> Vec<Var> {
        // Most terms are tiny, and searching a short list is quicker than making a table.
        let (mut found, mut first_few, mut rest) =
            (Vec::new(), SmallVec::<[Term; 16]>::new(), Set::default());
        let mut is_new = |term: Term| match first_few.len() < first_few.inline_size() {
            _ if first_few.contains(&term) => false,
            true => {
                first_few.push(term);
                true
            }
            false => rest.insert(term),
        };
        let mut stack: SmallVec<[Term; 16]> = roots.iter().rev().copied().collect();
        while let Some(term) = stack.pop() {
            if self.features(term).intersects(Features::VARIABLES) && is_new(term) {
                found.extend(term.as_var());
                stack.extend(self.parts(term).iter().rev().copied());
            }
        }
        found
    }

    /// [`variables_in`](Self::variables_in), followed by those that their bounds bring in.
    pub fn variables_through_bounds(&self, roots: &[Term]) -> Vec<Var> {
        let mut found = self.variables_in(roots);
        if found.iter().any(|&var| self.bound(var).is_some()) {
            let mut seen: Set<Var> = found.iter().copied().collect();
            let mut next = 0;
            while let Some(&var) = found.get(next) {
                let more = self.variables_in(self.bound(var).as_slice());
                found.extend(more.into_iter().filter(|&var| seen.insert(var)));
                next += 1;
            }
        }
        found
    }

    /// The variances at which each unknown occurs in a term.
    pub fn polarities(&self, root: Term) -> Set<(Term, Variance)> {
        let (mut found, mut stack) = (Set::default(), vec![(root, Variance::Covariant)]);
        while let Some((term, variance)) = stack.pop() {
            if self.features(term).contains(Features::EXISTS) && found.insert((term, variance)) {
                let parts = self.parts(term).iter().enumerate();
                stack.extend(
                    parts.map(|(at, &part)| (part, variance.then(self.variance(term, at)))),
                );
            }
        }
        found
    }
}
