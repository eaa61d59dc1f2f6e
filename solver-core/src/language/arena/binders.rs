//! Opening and closing the terms that bind variables.

use crate::language::{Parts, Term, Terms, View};
use crate::util::Map;

impl Terms {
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
