//! Recursive types, as cycles in the arena.
//!
//! A *knot* is a node that stands for its one part, its body, which may lead back to it. Every
//! cycle passes a knot, and no body is itself a knot. So a model stays as small as its graph, where
//! nested `rec` binders could be exponentially larger.

use super::{Facts, Kind, Node};
use crate::language::{Features, Tag, Term, Terms, View};
use crate::util::graph::{Adjacency, Components};

/// The knots of one cyclic term, or of several, while they are being built.
///
/// [`open`](Self::open) a knot, build its body with it, [`tie`](Self::tie) it, and at last
/// [`finish`](Self::finish). Until then, the terms that hold a knot must not be looked into.
#[derive(Clone, Debug, Default)]
pub struct Knots(Vec<Term>);

/// How far a walk that builds cyclic terms has come with one of its nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Progress {
    /// It has not been reached.
    #[default]
    Waiting,
    /// Its parts are being built.
    Open,
    /// One of those parts has led back to it, and was given this knot.
    Knotted(Term),
    /// It has this value.
    Done(Term),
}

impl Knots {
    /// A knot with no body yet.
    pub fn open(&mut self, terms: &mut Terms) -> Term {
        let knot = terms.add(Kind::Knot, &[Term::TOP]);
        terms.set_body(knot, Term::INVALID);
        self.0.push(knot);
        knot
    }

    /// Gives a knot its body.
    pub fn tie(&mut self, terms: &mut Terms, knot: Term, body: Term) {
        terms.set_body(knot, body);
    }

    /// Whether there is nothing to finish.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The term for a node that a walk reaches. `None` says that it is new: build its parts, and
    /// then [`leave`](Self::leave) it.
    #[inline]
    pub fn reach(&mut self, terms: &mut Terms, progress: &mut Progress) -> Option<Term> {
        match *progress {
            Progress::Waiting => {
                *progress = Progress::Open;
                None
            }
            Progress::Open => {
                let knot = self.open(terms);
                *progress = Progress::Knotted(knot);
                Some(knot)
            }
            Progress::Knotted(term) | Progress::Done(term) => Some(term),
        }
    }

    /// The term for a node whose parts have been put together as `built`.
    #[inline]
    pub fn leave(&mut self, terms: &mut Terms, progress: &mut Progress, built: Term) -> Term {
        let value = match *progress {
            Progress::Knotted(knot) => {
                self.tie(terms, knot, built);
                knot
            }
            _ => built,
        };
        *progress = Progress::Done(value);
        value
    }

    /// Makes the terms ready for use. Gives a knot that leads back to itself through no
    /// constructor, if there is one. Solving reports every term that holds it as an error.
    #[inline]
    pub fn finish(&mut self, terms: &mut Terms) -> Option<Term> {
        if self.0.is_empty() { None } else { terms.finish_knots(&std::mem::take(&mut self.0)) }
    }
}

impl Terms {
    /// The body of a recursive type, in which that type recurs. Any other term is left as it is.
    #[inline]
    pub fn unfold(&self, term: Term) -> Term {
        match self.node(term) {
            Some(node) if node.kind == Kind::Knot => self.parts[node.start as usize],
            _ => term,
        }
    }

    #[inline]
    #[doc(hidden)]
    pub fn is_knot(&self, term: Term) -> bool {
        self.node(term).is_some_and(|node| node.kind == Kind::Knot)
    }

    fn set_body(&mut self, knot: Term, body: Term) {
        if let Some(node) = self.nodes.get_mut(knot.bits() as usize) {
            node.facts = Facts::of(Features::RECURSION);
            self.parts[node.start as usize] = body;
        }
    }

    fn finish_knots(&mut self, knots: &[Term]) -> Option<Term> {
        // Only terms that are newer than the first knot can hold one of them.
        let first = knots[0].as_compound()?;
        // An alias may have added knots of its own, whose bodies were among these.
        let is_unguarded = |node: &Node| {
            let body = || self.parts_of(node)[0];
            node.kind == Kind::Knot && body().as_compound().is_some() && !self.guards(body())
        };
        let cycles = self.cycles_from(first, |_| true);
        let needs_a_look = self.nodes[first..].iter().any(is_unguarded);
        let fault = needs_a_look.then(|| self.guard_knots(first)).flatten();
        for members in cycles.members.lists() {
            let mut shared = Facts::default();
            for &member in members {
                let term = Term::new(Tag::Compound, first as u32 + member);
                self.parts(term).iter().for_each(|&part| shared.include(self.facts(part)));
                let body = self.unfold(term);
                if self.is_knot(term) && !(self.is_closed(body) && self.is_type(body)) {
                    shared.include(Facts::of(Features::INVALID));
                }
                shared.include(self.facts(term));
            }
            for &member in members {
                self.nodes[first + member as usize].facts.include(shared);
            }
        }
        fault
    }

    /// Whether a cycle may pass a term. Where it passes an alias, that is checked with the aliases.
    fn guards(&self, term: Term) -> bool {
        self.head(term).is_some() || matches!(self.view(term), View::Alias(..))
    }

    /// The cycles among the compound terms from `first` on, through the parts of those that it `follows`.
    fn cycles_from(&self, first: usize, follows: impl Fn(Term) -> bool) -> Components {
        let count = self.nodes.len() - first;
        let mut graph = Adjacency::with_capacity(count, 2 * count);
        for term in (first..self.nodes.len()).map(|index| Term::new(Tag::Compound, index as u32)) {
            let parts = if follows(term) { self.parts(term) } else { &[] };
            let places = parts.iter().filter_map(|part| part.as_compound()?.checked_sub(first));
            graph.push_with(|list| places.for_each(|place| list.push(place as u32)));
        }
        Components::new(&graph)
    }

    /// Sees to it that no body is a knot. Gives one that leads back to itself through no constructor.
    fn guard_knots(&mut self, first: usize) -> Option<Term> {
        let mut fault = None;
        for members in self.cycles_from(first, |term| !self.guards(term)).members.lists() {
            for &member in members {
                let term = Term::new(Tag::Compound, first as u32 + member);
                let View::Rec(body) = self.view(term) else { continue };
                if members.len() > 1 || body == term {
                    fault = Some(term);
                    self.set_body(term, Term::INVALID);
                } else if self.is_knot(body) && self.unfold(body) != Term::INVALID {
                    self.set_body(term, self.unfold(body));
                }
            }
        }
        fault
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Theory;

    #[test]
    fn what_is_known_of_a_cycle_holds_for_each_of_its_terms() {
        let (mut terms, mut knots) = (Terms::new(Theory::default()), Knots::default());
        let (unknown, knot) = (terms.var(), knots.open(&mut terms));
        let inner = terms.function(knot, knot);
        let body = terms.tuple(&[inner, unknown]);
        knots.tie(&mut terms, knot, body);
        assert_eq!(knots.finish(&mut terms), None);
        assert_eq!(terms.unfold(knot), body);
        assert!(terms.features(inner).contains(Features::EXISTS | Features::RECURSION));
    }

    #[test]
    fn a_cycle_needs_a_constructor() {
        let (mut terms, mut knots) = (Terms::new(Theory::default()), Knots::default());
        let knot = knots.open(&mut terms);
        let body = terms.join(&[knot, Term::TOP]);
        knots.tie(&mut terms, knot, body);
        assert_eq!(knots.finish(&mut terms), Some(knot));
        assert!(terms.features(knot).contains(Features::INVALID));
    }
}
