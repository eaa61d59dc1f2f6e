//! Opening and closing the terms that bind variables.

use crate::language::{Parts, Term, Terms, View};
use crate::util::Map;

struct Closing<'a> {
    unclosed: &'a Map<Term, Vec<Term>>,
    /// A term whose scope is below this has none of their binders.
    lowest: u32,
    /// For each binder that the pass is under, how many are outside it.
    levels: Map<Term, u32>,
}

impl Closing<'_> {
    /// `memo` is for the inside of one unclosed function.
    fn close(
        &mut self,
        terms: &mut Terms,
        term: Term,
        depth: u32,
        memo: &mut Map<(Term, u32), Term>,
    ) -> Term {
        if let Some(&level) = self.levels.get(&term) {
            return depth.checked_sub(level + 1).map_or(Term::INVALID, Term::bound);
        }
        if term.as_compound().is_none() || terms.scope(term) < self.lowest {
            return term;
        }
        if let Some(&done) = memo.get(&(term, depth)) {
            return done;
        }
        let mut own_memo = Map::default();
        let inside = match self.unclosed.get(&term) {
            Some(binders) => {
                self.levels.extend(binders.iter().copied().zip(depth..));
                &mut own_memo
            }
            None => &mut *memo,
        };
        let done = terms.map_parts(term, |terms, at, part| {
            self.close(terms, part, depth + terms.binders_around(term, at), inside)
        });
        memo.insert((term, depth), done);
        done
    }
}

impl Terms {
    /// The number of binders that a term puts around one of its parts.
    pub(crate) fn binders_around(&self, term: Term, part: usize) -> u32 {
        match self.view(term) {
            View::Function(function) => part.min(function.bounds.len()) as u32,
            _ => 0,
        }
    }

    /// Whether one of a term's [`parts`](Self::parts) is the bound of a type parameter.
    #[doc(hidden)]
    #[inline]
    pub fn is_bound_at(&self, term: Term, part: usize) -> bool {
        matches!(self.view(term), View::Function(function) if part < function.bounds.len())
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
        if usize::from(self.facts(body).loose) > binders {
            return Term::INVALID;
        }
        self.open_under(body, arguments)
    }

    /// A term that stands under binders, with `arguments` for them, outermost first.
    #[doc(hidden)]
    pub fn open_under(&mut self, term: Term, arguments: &[Term]) -> Term {
        let replace = |terms: &Terms, term: Term, depth: u32| match terms.view(term) {
            _ if u32::from(terms.facts(term).loose) <= depth => Some(term),
            View::Bound(index) => {
                let at = arguments.len().checked_sub((index - depth) as usize + 1);
                Some(at.map_or(term, |at| arguments[at]))
            }
            _ => None,
        };
        self.rewrite_under_binders(term, 0, &replace, &mut Map::default())
    }

    /// The inverse of [`open_under`](Self::open_under). `positions` numbers the binders from 1.
    #[doc(hidden)]
    pub fn close_under(
        &mut self,
        term: Term,
        binders: &[Term],
        positions: &Map<Term, u32>,
    ) -> Term {
        let Some(&first) = binders.first() else { return term };
        let replace = |terms: &Terms, term: Term, depth: u32| match positions.get(&term) {
            Some(&position) => Some(depth.checked_sub(position).map_or(Term::INVALID, Term::bound)),
            None if terms.scope(term) < terms.scope(first) => Some(term),
            None => term.as_compound().is_none().then_some(term),
        };
        self.rewrite_under_binders(term, binders.len() as u32, &replace, &mut Map::default())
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

    /// For hmx's reader: turns the variables of nested polymorphic functions into indices in one
    /// pass, where a pass for each function would be quadratic. `unclosed` has each function whose
    /// parts still mention its binders as variables, with those.
    #[doc(hidden)]
    pub fn close_nested(&mut self, term: Term, unclosed: &Map<Term, Vec<Term>>) -> Term {
        let binders = unclosed.values().flatten();
        let Some(lowest) = binders.map(|&binder| self.scope(binder)).min() else { return term };
        Closing { unclosed, lowest, levels: Map::default() }.close(
            self,
            term,
            0,
            &mut Map::default(),
        )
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
