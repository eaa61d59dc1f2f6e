//! Folding recursive types into their smallest form, in which equal unfoldings are one term.

use std::hash::{BuildHasher, Hash, Hasher as _};

use hashbrown::HashTable;

use super::TermTable;
use crate::language::{Features, Knots, Parts, Progress, Term, Terms};
use crate::util::graph::Adjacency;
use crate::util::{Hasher, Set, deep};

/// Types that agree to this depth and then differ are left as they are. Each round of refinement
/// looks one step deeper, so a long cycle would otherwise be quadratic.
const MOST_ROUNDS: usize = 48;

/// The compound types that lead to cycles, numbered, without their knots.
struct Automaton {
    states: Vec<Term>,
    numbers: TermTable<u32>,
    /// For each state, its parts that are states.
    successors: Adjacency,
}

impl Terms {
    /// Replaces each of `roots` by an equal type with as few distinct parts as can be.
    pub fn fold_recursion(&mut self, roots: &mut [Term]) {
        let automaton = Automaton::of(self, roots);
        let Some(classes) = automaton.classes(self) else { return };
        let progress = vec![Progress::Waiting; classes.count];
        let mut folder = Folder { automaton, classes, progress, knots: Knots::default() };
        roots.iter_mut().for_each(|root| *root = folder.build(self, *root));
        folder.knots.finish(self);
    }

    /// Whether two terms are written alike once their recursive types are unfolded for ever.
    pub fn same_unfolding(&self, a: Term, b: Term) -> bool {
        let (mut assumed, mut goals) = (Set::default(), vec![(a, b)]);
        while let Some((a, b)) = goals.pop() {
            let (a, b) = (self.unfold(a), self.unfold(b));
            if a != b && assumed.insert((a, b)) {
                let Some(pairs) = self.paired_parts(a, b) else { return false };
                goals.extend(pairs);
            }
        }
        true
    }
}

/// A term without its knot, if it is finite. Then its handle says all.
#[inline]
fn finite(terms: &Terms, term: Term) -> Option<Term> {
    Some(terms.unfold(term)).filter(|&term| !terms.features(term).contains(Features::RECURSION))
}

/// A partition of the states.
struct Classes {
    of: Vec<u32>,
    count: usize,
}

impl Classes {
    /// States that are `alike` must have one `hash`.
    fn new(states: usize, hash: impl Fn(u32) -> u64, alike: impl Fn(u32, u32) -> bool) -> Self {
        let (mut firsts, mut of) = (HashTable::<(u64, u32)>::new(), Vec::with_capacity(states));
        for state in 0..states as u32 {
            let (own, next) = (hash(state), firsts.len() as u32);
            let is_like = |&(hash, first): &(u64, u32)| hash == own && alike(first, state);
            let first = firsts.entry(own, is_like, |it| it.0).or_insert((own, state)).get().1;
            of.push(if first == state { next } else { of[first as usize] });
        }
        Classes { of, count: firsts.len() }
    }
}

impl Automaton {
    fn of(terms: &Terms, roots: &[Term]) -> Self {
        let (mut states, mut numbers) = (Vec::new(), TermTable::new(terms, roots.len()));
        let mut number = |term: Term, states: &mut Vec<Term>| {
            let state = terms.unfold(term);
            terms.features(state).contains(Features::RECURSION).then(|| {
                numbers.get(state).unwrap_or_else(|| {
                    numbers.insert(state, states.len() as u32);
                    states.push(state);
                    states.len() as u32 - 1
                })
            })
        };
        let mut successors = Adjacency::with_capacity(0, 0);
        for &root in roots {
            // Finishing one root before the next keeps near states together.
            number(root, &mut states);
            while let Some(&state) = states.get(successors.keys()) {
                let parts = terms.parts(state).iter().filter_map(|&part| number(part, &mut states));
                successors.push_with(|list| parts.for_each(|part| list.push(part)));
            }
        }
        Automaton { states, numbers, successors }
    }

    /// The states by their heads, keys and finite parts. A meet or a join is like nothing but itself.
    fn layers(&self, terms: &Terms) -> Classes {
        let layer = |state: u32| {
            let term = self.states[state as usize];
            let parts = terms.keyed_parts(term).map(|(key, part)| (key, finite(terms, part)));
            (terms.head(term).ok_or(term), parts)
        };
        let alike = |a: u32, b: u32| {
            let (a, b) = (layer(a), layer(b));
            a.0 == b.0 && a.1.eq(b.1)
        };
        Classes::new(self.states.len(), |state| hash_of(layer(state)), alike)
    }

    /// Moore's refinement, until a class has one unfolding.
    fn classes(&self, terms: &Terms) -> Option<Classes> {
        let mut classes = self.layers(terms);
        for _ in 0..MOST_ROUNDS {
            let signature = |state: u32| {
                let class = |&state: &u32| classes.of[state as usize];
                (class(&state), self.successors.of(state).iter().map(class))
            };
            let alike = |a: u32, b: u32| {
                let (a, b) = (signature(a), signature(b));
                a.0 == b.0 && a.1.eq(b.1)
            };
            let finer = Classes::new(self.states.len(), |state| hash_of(signature(state)), alike);
            if finer.count == classes.count {
                return Some(classes);
            }
            classes = finer;
        }
        None
    }
}

#[inline]
fn hash_of((first, rest): (impl Hash, impl Iterator<Item = impl Hash>)) -> u64 {
    let mut hasher = Hasher.build_hasher();
    first.hash(&mut hasher);
    rest.for_each(|item| item.hash(&mut hasher));
    hasher.finish()
}

struct Folder {
    automaton: Automaton,
    classes: Classes,
    /// For each class.
    progress: Vec<Progress>,
    knots: Knots,
}

impl Folder {
    fn build(&mut self, terms: &mut Terms, term: Term) -> Term {
        let term = terms.unfold(term);
        let Some(state) = self.automaton.numbers.get(term) else { return term };
        let class = self.classes.of[state as usize] as usize;
        if let Some(known) = self.knots.reach(terms, &mut self.progress[class]) {
            return known;
        }
        let mut parts = Parts::from_slice(terms.parts(term));
        deep(|| parts.iter_mut().for_each(|part| *part = self.build(terms, *part)));
        let built = terms.with_parts(term, &parts);
        self.knots.leave(terms, &mut self.progress[class], built)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Theory;

    #[test]
    fn periods_two_and_three_fold_into_one() {
        let mut terms = Terms::new(Theory::builder().recursive(true).build().unwrap());
        let int = terms.base("Int").unwrap();
        let mut streams = [2, 3].map(|period| {
            let this = terms.binder(Term::TOP);
            let body = (0..period).fold(this, |rest, _| terms.tuple(&[int, rest]));
            terms.recursive(this, body).unwrap()
        });
        assert!(terms.same_unfolding(streams[0], streams[1]));
        terms.fold_recursion(&mut streams);
        assert_eq!(streams[0], streams[1]);
        assert_eq!(terms.show(streams[0]), "rec 't. Int * 't");
    }
}
