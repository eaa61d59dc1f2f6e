//! Folding recursive types into their smallest form, in which equal unfoldings are one term.

use smallvec::SmallVec;

use crate::language::{Features, Head, Key, Knots, Parts, Progress, Term, Terms};
use crate::util::{Map, Set, deep};

/// Types that agree to this depth and then differ are left as they are. Each round of refinement
/// looks one step deeper, so a long cycle would otherwise be quadratic.
const MOST_ROUNDS: usize = 48;

/// A part of a cyclic type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    /// A finite type, whose handle says all.
    Finite(Term),
    /// The cyclic type, or the class of them, with this number.
    Cyclic(u32),
}

/// A head and its keys. A meet or a join is like nothing but itself.
type Layer = (Result<Head, Term>, SmallVec<[Key; 4]>);

/// The compound types that lead to cycles, numbered, without their knots.
#[derive(Default)]
struct Automaton {
    states: Vec<Term>,
    numbers: Map<Term, u32>,
    parts: Vec<SmallVec<[Target; 4]>>,
}

impl Terms {
    /// Replaces each of `roots` by an equal type with as few distinct parts as can be.
    pub fn fold_recursion(&mut self, roots: &mut [Term]) {
        let mut automaton = Automaton::default();
        let starts: Vec<Target> = roots.iter().map(|&root| automaton.target(self, root)).collect();
        while let Some(&state) = automaton.states.get(automaton.parts.len()) {
            let parts = self.parts(state).iter().map(|&part| automaton.target(self, part));
            let parts = parts.collect();
            automaton.parts.push(parts);
        }
        let Some(classes) = automaton.classes(self) else { return };
        let progress = vec![Progress::Waiting; classes.len()];
        let mut folder = Folder { automaton, classes, progress, knots: Knots::default() };
        for (root, start) in roots.iter_mut().zip(starts) {
            *root = folder.build(self, start);
        }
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

impl Automaton {
    fn target(&mut self, terms: &Terms, term: Term) -> Target {
        let term = terms.unfold(term);
        if !terms.features(term).contains(Features::RECURSION) {
            return Target::Finite(term);
        }
        let next = self.states.len() as u32;
        let number = *self.numbers.entry(term).or_insert(next);
        if number == next {
            self.states.push(term);
        }
        Target::Cyclic(number)
    }

    /// Moore's refinement: the class of each state, where a class has one unfolding.
    fn classes(&self, terms: &Terms) -> Option<Vec<u32>> {
        let mut layers: Map<Layer, u32> = Map::default();
        let mut classes = Vec::with_capacity(self.states.len());
        for &state in &self.states {
            let keys = terms.keyed_parts(state).map(|(key, _)| key).collect();
            let next = layers.len() as u32;
            classes.push(*layers.entry((terms.head(state).ok_or(state), keys)).or_insert(next));
        }
        let mut count = layers.len();
        for _ in 0..MOST_ROUNDS {
            let mut signatures: Map<(u32, SmallVec<[Target; 4]>), u32> =
                Map::with_capacity_and_hasher(count, Default::default());
            let mut finer = Vec::with_capacity(classes.len());
            for (&class, parts) in classes.iter().zip(&self.parts) {
                let parts = parts.iter().map(|&part| match part {
                    Target::Cyclic(state) => Target::Cyclic(classes[state as usize]),
                    finite => finite,
                });
                let next = signatures.len() as u32;
                finer.push(*signatures.entry((class, parts.collect())).or_insert(next));
            }
            if signatures.len() == count {
                return Some(classes);
            }
            (classes, count) = (finer, signatures.len());
        }
        None
    }
}

struct Folder {
    automaton: Automaton,
    classes: Vec<u32>,
    /// For each class.
    progress: Vec<Progress>,
    knots: Knots,
}

impl Folder {
    fn build(&mut self, terms: &mut Terms, target: Target) -> Term {
        let state = match target {
            Target::Finite(term) => return term,
            Target::Cyclic(state) => state as usize,
        };
        let class = self.classes[state] as usize;
        if let Some(known) = self.knots.reach(terms, &mut self.progress[class]) {
            return known;
        }
        let targets = self.automaton.parts[state].clone();
        let parts: Parts =
            deep(|| targets.into_iter().map(|part| self.build(terms, part)).collect());
        let built = terms.with_parts(self.automaton.states[state], &parts);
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
