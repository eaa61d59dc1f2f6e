//! Substitution, binders, and copying terms between arenas. All of it is linear in the size of
//! a term as a graph.

use smallvec::SmallVec;

use crate::support::{Map, Set, deep};
use crate::{Constraint, Features, Model, Term, Terms, Var, Variance, View};

type Parts = SmallVec<[Term; 4]>;

const VARIABLES: Features = Features::EXISTS.union(Features::FORALL);

/// A simultaneous replacement of variables by terms, which remembers the terms it has rewritten.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    values: Map<Term, Term>,
}

impl Substitution {
    /// Replaces `variable` by `value`. Do this before rewriting a term that has the variable.
    pub fn insert(&mut self, variable: Term, value: Term) {
        self.values.insert(variable, value);
    }

    /// Rewrites a term.
    pub fn apply(&mut self, terms: &mut Terms, term: Term) -> Term {
        if let Some(&value) = self.values.get(&term) {
            return value;
        }
        if term.as_compound().is_none() || !terms.features(term).intersects(VARIABLES) {
            return term;
        }
        let value = terms.map_parts(term, |terms, _, part| self.apply(terms, part));
        self.values.insert(term, value);
        value
    }
}

impl Terms {
    /// Rebuilds a term from what `rewrite` makes of each numbered part. A `rewrite` that recurses
    /// through here cannot overflow the stack.
    pub fn map_parts(
        &mut self,
        term: Term,
        mut rewrite: impl FnMut(&mut Terms, usize, Term) -> Term,
    ) -> Term {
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
            if self.features(term).intersects(VARIABLES) && is_new(term) {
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

    /// The number of binders that a term puts around one of its parts.
    pub(crate) fn binders_around(&self, term: Term, part: usize) -> u32 {
        match self.view(term) {
            View::Function(function) => part.min(function.bounds.len()) as u32,
            _ => 0,
        }
    }

    /// One of the [`parts`](Self::parts) of a polymorphic function, with its type parameters
    /// replaced by `arguments`. A bound needs only the arguments before its own.
    pub fn open(&mut self, function: Term, part: usize, arguments: &[Term]) -> Term {
        let binders = self.binders_around(function, part) as usize;
        let (Some(&body), Some(arguments)) =
            (self.parts(function).get(part), arguments.get(..binders))
        else {
            return Term::INVALID;
        };
        let replace = |terms: &Terms, term: Term, depth: u32| match terms.view(term) {
            _ if u32::from(terms.facts(term).loose) <= depth => Some(term),
            View::Bound(index) => Some(
                arguments
                    .iter()
                    .rev()
                    .nth((index - depth) as usize)
                    .copied()
                    .unwrap_or(Term::INVALID),
            ),
            _ => None,
        };
        self.rewrite_under_binders(body, 0, &replace, &mut Map::default())
    }

    /// A fresh [`binder`](Self::binder) for each type parameter of a function, with its bound.
    pub fn binders_for(&mut self, function: Term) -> Vec<Term> {
        let mut binders = Vec::new();
        for part in 0..self.binders_around(function, usize::MAX) as usize {
            let bound = self.open(function, part, &binders);
            binders.push(self.binder(bound));
        }
        binders
    }

    /// A part of `second` and its [`counterpart`](Self::counterpart) in `first`, as (first,
    /// second), both [opened](Self::open) with `binders`.
    pub fn opened_pair(
        &mut self,
        first: Term,
        second: Term,
        part: usize,
        binders: &[Term],
    ) -> Option<(Term, Term)> {
        if binders.is_empty() {
            return Some((self.counterpart(first, second, part)?, *self.parts(second).get(part)?));
        }
        Some((self.open(first, part, binders), self.open(second, part, binders)))
    }

    /// [`with_parts`](Self::with_parts), for parts that have been [opened](Self::open) with `binders`.
    pub fn with_opened_parts(&mut self, like: Term, binders: &[Term], parts: &[Term]) -> Term {
        let mut parts: Parts = parts.into();
        self.close(binders, &mut parts);
        self.with_parts(like, &parts)
    }

    /// Turns `binders` into indices in the parts of a function that is about to bind them.
    pub(crate) fn close(&mut self, binders: &[Term], parts: &mut [Term]) {
        let Some(lowest) = binders.iter().map(|&binder| self.scope(binder)).min() else { return };
        let positions: Map<Term, u32> = binders.iter().copied().zip(1..).collect();
        let replace = |terms: &Terms, term: Term, depth: u32| match positions.get(&term) {
            Some(&position) => Some(depth.checked_sub(position).map_or(Term::INVALID, Term::bound)),
            None => (terms.scope(term) < lowest || term.as_compound().is_none()).then_some(term),
        };
        let mut memo = Map::default();
        for (at, part) in parts.iter_mut().enumerate() {
            *part = self.rewrite_under_binders(
                *part,
                at.min(binders.len()) as u32,
                &replace,
                &mut memo,
            );
        }
    }

    fn rewrite_under_binders(
        &mut self,
        term: Term,
        depth: u32,
        replace: &impl Fn(&Terms, Term, u32) -> Option<Term>,
        memo: &mut Map<(Term, u32), Term>,
    ) -> Term {
        if let Some(done) = replace(self, term, depth).or_else(|| memo.get(&(term, depth)).copied())
        {
            return done;
        }
        let done = self.map_parts(term, |terms, at, part| {
            terms.rewrite_under_binders(part, depth + terms.binders_around(term, at), replace, memo)
        });
        memo.insert((term, depth), done);
        done
    }
}

/// Copies terms into a small arena of their own and back, so that solving a few constraints of
/// a large problem costs only what those few do. Variables keep their scopes.
pub(crate) struct Excerpt {
    pub(crate) terms: Terms,
    /// For each variable of the excerpt, the one that it copies.
    originals: Vec<Term>,
    inward: Map<Term, Term>,
    outward: Map<Term, Term>,
}

impl Excerpt {
    /// The excerpt of the constraints at `indices`, and their copies, [imported](Self::import).
    pub(crate) fn of(
        source: &Terms,
        constraints: &[Constraint],
        indices: &[u32],
        pinned: &impl Fn(Var) -> Option<Term>,
    ) -> (Self, Vec<Constraint>) {
        let inward = Map::with_capacity_and_hasher(28, Default::default());
        let mut excerpt = Excerpt {
            terms: source.sibling(),
            originals: Vec::new(),
            inward,
            outward: Map::default(),
        };
        let copy = |&index: &u32| {
            constraints[index as usize].map(|term| excerpt.import(source, term, pinned))
        };
        let copies = indices.iter().map(copy).collect();
        (excerpt, copies)
    }

    /// Copies a term in. A variable for which `pinned` has a value is replaced by that value.
    pub(crate) fn import(
        &mut self,
        source: &Terms,
        term: Term,
        pinned: &impl Fn(Var) -> Option<Term>,
    ) -> Term {
        if term.as_var().is_none() && term.as_compound().is_none() {
            return term;
        }
        if let Some(&copy) = self.inward.get(&term) {
            return copy;
        }
        let copy = deep(|| match term.as_var() {
            Some(var) => match pinned(var) {
                Some(value) => self.import(source, value, pinned),
                None => {
                    let bound = source.bound(var).map(|bound| self.import(source, bound, pinned));
                    self.originals.push(term);
                    self.terms.declare(None, source.role(var), source.scope(term), bound)
                }
            },
            None => {
                let parts: Parts = source
                    .parts(term)
                    .iter()
                    .map(|&part| self.import(source, part, pinned))
                    .collect();
                self.terms.with_head_from(source, term, &parts)
            }
        });
        self.inward.insert(term, copy);
        copy
    }

    /// The values that a model of the excerpt gives to the variables that were copied in.
    pub(crate) fn export_model(&mut self, target: &mut Terms, model: &Model) -> Vec<(Var, Term)> {
        let count = self.originals.len();
        let exported = |at: usize| {
            Some((
                self.originals[at].as_var()?,
                self.export(target, model.get(Var::from_index(at))?),
            ))
        };
        (0..count).filter_map(exported).collect()
    }

    /// Copies a term back out. A variable that a back end made in the excerpt is made anew.
    pub(crate) fn export(&mut self, target: &mut Terms, term: Term) -> Term {
        if let Some(&original) = term.as_var().and_then(|var| self.originals.get(var.index())) {
            return original;
        }
        if term.as_var().is_none() && term.as_compound().is_none() {
            return term;
        }
        if let Some(&copy) = self.outward.get(&term) {
            return copy;
        }
        let copy = deep(|| match term.as_var() {
            Some(var) => {
                let bound = self.terms.bound(var).map(|bound| self.export(target, bound));
                target.declare(None, self.terms.role(var), self.terms.scope(term), bound)
            }
            None => {
                let mut parts: Parts = self.terms.parts(term).into();
                parts.iter_mut().for_each(|part| *part = self.export(target, *part));
                target.with_head_from(&self.terms, term, &parts)
            }
        });
        self.outward.insert(term, copy);
        copy
    }
}
