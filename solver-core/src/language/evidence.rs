//! How the predicates of a problem are derived: a graph, with each goal once.

use std::ops::Range;

use crate::language::{Model, Problem, Term, Terms};
use crate::util::{Map, Set};

crate::define_id!(
    /// The number of a [`Derivation`] within its [`Evidence`], from 0.
    pub DerivationId
);

/// What a [`Derivation`] rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// The theory's instance with this number.
    Instance(usize),
    /// The [given](crate::Terms::assume) with this number.
    Given(usize),
    /// In the evidence of a scheme: its constraint with this index.
    Scheme(usize),
    /// In the evidence of a scheme: the session's constraint with this index, which is still to be derived.
    Constraint(usize),
}

/// One step of [`Evidence`]: a goal, and why it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Derivation<'a> {
    /// The goal, with the model applied.
    pub goal: Term,
    /// What it rests on.
    pub basis: Basis,
    /// For an instance, the type of each of its variables.
    pub values: &'a [Term],
    /// For an instance, the derivations of the predicates among its conditions, and then of what its
    /// trait extends. They may lead back here.
    pub needs: &'a [DerivationId],
    /// For anything else, the way from there to the goal: at each step, which supertrait.
    pub via: &'a [u32],
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Node {
    goal: Term,
    basis: Basis,
    values: Range<u32>,
    /// Its place in `needs` if it rests on an instance, and otherwise in `via`.
    links: Range<u32>,
}

/// The derivations of some predicates, which share what they have in common.
///
/// A predicate is looked up by its [goal](crate::Constraint::goal) as it was written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Evidence {
    nodes: Vec<Node>,
    values: Vec<Term>,
    needs: Vec<DerivationId>,
    via: Vec<u32>,
    /// By the number of the written goal, where predicates are many of the terms.
    dense: Vec<Option<DerivationId>>,
    /// Those that `dense` has no place for.
    roots: Map<Term, DerivationId>,
    guessed: Set<Term>,
}

/// With more terms than this for each predicate, a table with a place for each term is mostly waste.
const SPARSEST: usize = 16;

fn append<T: Copy>(pool: &mut Vec<T>, items: &[T]) -> Range<u32> {
    let start = pool.len() as u32;
    pool.extend_from_slice(items);
    start..pool.len() as u32
}

fn slice<'a, T>(pool: &'a [T], range: &Range<u32>) -> &'a [T] {
    &pool[range.start as usize..range.end as usize]
}

impl Evidence {
    /// The derivation of a predicate with this goal.
    #[inline]
    pub fn of(&self, written: Term) -> Option<DerivationId> {
        match written.as_compound().and_then(|index| self.dense.get(index)) {
            Some(&derivation) => derivation,
            None => self.roots.get(&written).copied(),
        }
    }

    /// The derivation with this number.
    #[inline]
    pub fn derivation(&self, id: DerivationId) -> Option<Derivation<'_>> {
        self.nodes.get(id.index()).map(|node| self.view(node))
    }

    /// Every derivation, in the order of their numbers.
    #[inline]
    pub fn derivations(&self) -> impl ExactSizeIterator<Item = Derivation<'_>> + Clone {
        self.nodes.iter().map(|node| self.view(node))
    }

    /// Whether an unknown of the predicate with this goal was still open, so that the back end had to
    /// pick among instances. A compiler reports that as ambiguous.
    #[inline]
    pub fn is_guessed(&self, written: Term) -> bool {
        self.guessed.contains(&written)
    }

    /// Whether any predicate [is guessed](Self::is_guessed).
    pub fn has_guesses(&self) -> bool {
        !self.guessed.is_empty()
    }

    /// The types that it mentions, with repeats: the roots for a [`Printer`](crate::Printer) that shares.
    pub fn types<'a>(&'a self, terms: &'a Terms) -> impl Iterator<Item = Term> {
        self.nodes.iter().flat_map(|node| terms.parts(node.goal)).chain(&self.values).copied()
    }

    #[inline]
    fn view(&self, node: &Node) -> Derivation<'_> {
        let (needs, via) = match node.basis {
            Basis::Instance(_) => (slice(&self.needs, &node.links), &[][..]),
            _ => (&[][..], slice(&self.via, &node.links)),
        };
        let values = slice(&self.values, &node.values);
        Derivation { goal: node.goal, basis: node.basis, values, needs, via }
    }

    /// No evidence yet, but room for so many predicates among `terms`, and derivations.
    pub fn with_capacity(terms: &Terms, predicates: usize, derivations: usize) -> Self {
        let places = terms.compounds().len();
        let dense = vec![None; if places <= SPARSEST * predicates { places } else { 0 }];
        Evidence { nodes: Vec::with_capacity(derivations), dense, ..Evidence::default() }
    }

    /// Adds the next derivation, by an instance. Its `needs` may be added later.
    #[inline]
    pub fn derive(&mut self, goal: Term, instance: usize, values: &[Term], needs: &[DerivationId]) {
        let (values, links) = (append(&mut self.values, values), append(&mut self.needs, needs));
        self.nodes.push(Node { goal, basis: Basis::Instance(instance), values, links });
    }

    /// Adds the next derivation, from something that is taken to hold.
    pub fn assume(&mut self, goal: Term, basis: Basis, via: &[u32]) {
        let links = match basis {
            Basis::Instance(_) => 0..0,
            _ => append(&mut self.via, via),
        };
        self.nodes.push(Node { goal, basis, values: 0..0, links });
    }

    /// Says which derivation is that of a predicate with this goal.
    #[inline]
    pub fn set(&mut self, written: Term, derivation: DerivationId) {
        match written.as_compound().and_then(|index| self.dense.get_mut(index)) {
            Some(place) => *place = Some(derivation),
            None => _ = self.roots.insert(written, derivation),
        }
    }

    /// Says that the predicate with this goal [is guessed](Self::is_guessed).
    pub fn set_guessed(&mut self, written: Term) {
        self.guessed.insert(written);
    }

    /// Replaces the goal and the values of each derivation.
    #[doc(hidden)]
    pub fn rewrite(&mut self, mut rewrite: impl FnMut(Term) -> Term) {
        let goals = self.nodes.iter_mut().map(|node| &mut node.goal);
        goals.chain(&mut self.values).for_each(|term| *term = rewrite(*term));
    }

    /// Forgets which predicates the derivations are those of.
    #[doc(hidden)]
    pub fn clear_roots(&mut self) {
        self.dense.clear();
        self.roots.clear();
        self.guessed.clear();
    }
}

impl Model {
    /// (index, goal) for each predicate of a problem, but those at the ascending indices `dropped`. Those
    /// of the alternative taken at a choice all have the choice's index.
    pub fn goals(&self, problem: &Problem, dropped: &[usize]) -> Vec<(usize, Term)> {
        let mut found = Vec::new();
        let constraints = problem.constraints().iter().enumerate();
        for (index, _) in constraints.filter(|(_, it)| it.goal().is_some() || it.is_choice()) {
            if dropped.binary_search(&index).is_err() {
                let required = problem.required(index, self.selection.as_ref());
                found.extend(required.iter().filter_map(|it| Some((index, it.goal()?))));
            }
        }
        found
    }
}
