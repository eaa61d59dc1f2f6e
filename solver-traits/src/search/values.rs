//! Reading terms under the equations so far, or under a model.

use solver_core::util::{Map, deep};
use solver_core::{Features, Knots, Progress, Term, Terms};
use solver_structural::unification::Classes;

use crate::declarations::Types;

/// How far the equations decide a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Closure {
    /// It has this value, with no unknown.
    Closed(Term),
    /// It has this free unknown.
    Open(Term),
    /// It contains itself.
    Cyclic,
}

/// Remembers closures, so that asking about a term and then about each of its parts is linear.
#[derive(Debug, Default)]
pub(super) struct Closures {
    /// By compound term, with the age in which each was found.
    known: Vec<Option<(u32, Closure)>>,
    age: u32,
}

impl Closures {
    /// To be called when equations are taken back.
    pub(super) fn forget(&mut self) {
        self.age += 1;
    }

    #[inline]
    pub(super) fn of(&mut self, terms: &mut Terms, classes: &Classes, term: Term) -> Closure {
        let head = classes.find(term).head;
        if !terms.features(head).contains(Features::EXISTS) {
            return Closure::Closed(head);
        }
        let Some(index) = head.as_compound() else { return Closure::Open(head) };
        if self.known.len() <= index {
            self.known.resize(terms.compounds().len(), None);
        }
        match self.known[index].filter(|known| known.0 == self.age) {
            Some((_, Closure::Open(unknown))) if classes.find(unknown).head != unknown => {}
            Some((_, closure)) => return closure,
            None => {}
        }
        self.known[index] = Some((self.age, Closure::Cyclic));
        let closure = deep(|| self.of_parts(terms, classes, head));
        self.known[index] = Some((self.age, closure));
        closure
    }

    fn of_parts(&mut self, terms: &mut Terms, classes: &Classes, term: Term) -> Closure {
        let mut parts = Types::from(terms.parts(term));
        for part in &mut parts {
            match self.of(terms, classes, *part) {
                Closure::Closed(value) => *part = value,
                closure => return closure,
            }
        }
        Closure::Closed(terms.with_parts(term, &parts))
    }
}

/// Replaces unknowns by what they stand for, through any depth. A cycle becomes a recursive type. Each
/// call must be given the same `head`, which solves the outermost layer of a term.
#[derive(Debug, Default)]
pub(super) struct Resolver {
    progress: Map<Term, Progress>,
    knots: Knots,
    pub(super) has_met_a_cycle: bool,
}

impl Resolver {
    #[inline]
    pub(super) fn term(
        &mut self,
        terms: &mut Terms,
        term: Term,
        head: &impl Fn(Term) -> Term,
    ) -> Term {
        let value = self.walk(terms, term, head);
        self.knots.finish(terms);
        value
    }

    /// A goal is no part of anything, so it need not be remembered.
    #[inline]
    pub(super) fn goal(
        &mut self,
        terms: &mut Terms,
        goal: Term,
        head: &impl Fn(Term) -> Term,
    ) -> Term {
        let mut arguments = Types::from(terms.parts(goal));
        arguments.iter_mut().for_each(|argument| *argument = self.term(terms, *argument, head));
        terms.with_parts(goal, &arguments)
    }

    #[inline]
    fn walk(&mut self, terms: &mut Terms, term: Term, head: &impl Fn(Term) -> Term) -> Term {
        let term = head(term);
        if term.as_compound().is_none() || !terms.features(term).contains(Features::EXISTS) {
            return term;
        }
        let term = terms.unfold(term);
        let progress = self.progress.entry(term).or_default();
        if let Some(known) = self.knots.reach(terms, progress) {
            self.has_met_a_cycle |= matches!(progress, Progress::Knotted(_));
            return known;
        }
        let built = terms.map_parts(term, |terms, _, part| self.walk(terms, part, head));
        self.knots.leave(terms, self.progress.entry(term).or_default(), built)
    }
}
