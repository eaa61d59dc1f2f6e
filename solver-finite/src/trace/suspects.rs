//! The constraints behind the facts of a failure.

use smallvec::SmallVec;
use solver_core::util::Set;
use solver_core::{Key, Variance};

use super::Trace;
use crate::graph::{EdgeId, NodeId, Source};

/// Up to this many suspects are left in the order of the story.
const LONGEST_STORY: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Fact {
    Constraint(u32),
    Edge(EdgeId),
    /// That a node has its part at this key, or without one its shape.
    Has(NodeId, Option<Key>),
    /// That the last node is the first one's part at this key, or bounds it.
    StandsFor(NodeId, Key, NodeId),
    /// That a node is not `Bot`.
    Inhabited(NodeId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// Only the edges that a value passes.
    Flow,
    /// Also why the types on its way have the parts that it passes through.
    All,
}

impl Trace<'_> {
    /// An unknown on a long path often got its part from some bound beside the path, though the
    /// path alone would force it too. Those bounds come last, where the search for a core can
    /// drop them all at once.
    pub(super) fn suspects(&self) -> Vec<u32> {
        let all = self.follow(Reach::All);
        if all.len() <= LONGEST_STORY {
            return all;
        }
        let mut suspects = self.follow(Reach::Flow);
        let on_the_path: Set<u32> = suspects.iter().copied().collect();
        suspects.extend(all.into_iter().filter(|index| !on_the_path.contains(index)));
        suspects
    }

    /// The constraints behind the facts, in the order in which a value passes them.
    fn follow(&self, reach: Reach) -> Vec<u32> {
        let (mut constraints, mut seen) = (Vec::new(), Set::default());
        let mut stack: Vec<(Fact, bool)> = self.facts.iter().rev().map(|&it| (it, true)).collect();
        while let Some((fact, forward)) = stack.pop() {
            if !seen.insert(fact) {
                continue;
            }
            if let Fact::Constraint(index) = fact {
                constraints.push(index);
            }
            let forward = forward != self.turns(fact);
            let mut premises = self.premises(fact, reach);
            if forward {
                premises.reverse();
            }
            stack.extend(premises.into_iter().map(|premise| (premise, forward)));
        }
        constraints
    }

    /// Whether a fact is an edge between parts that runs against the edge between their wholes.
    fn turns(&self, fact: Fact) -> bool {
        let Fact::Edge(edge) = fact else { return false };
        let Source::Parts(parent, key) = self.graph.source(edge) else { return false };
        let variance = self.head_of(parent).map(|head| head.variance(self.terms.theory(), key));
        variance == Some(Variance::Contravariant)
    }

    /// What a fact follows from, from the lower end to the upper.
    fn premises(&self, fact: Fact, reach: Reach) -> SmallVec<[Fact; 4]> {
        let (graph, mut premises) = (self.graph, SmallVec::new());
        match fact {
            Fact::Constraint(_) => {}
            Fact::Has(node, key) => premises
                .extend(self.reason(node, key).into_iter().flat_map(|it| self.across(it, key))),
            Fact::StandsFor(node, key, part) => {
                let slot = graph.part(self.terms, node, key).and_then(|part| part.slot);
                let is_own =
                    slot.is_some_and(|it| graph.slot(it).is_own && graph.slot(it).node == part);
                if let Some(edge) = self.reason(node, Some(key)).filter(|_| !is_own) {
                    let lender = Fact::StandsFor(graph.other_end(edge, node), key, part);
                    let is_lent_down = graph.ends(edge).0 == node;
                    premises.extend([lender, Fact::Edge(edge)]);
                    premises.rotate_left(usize::from(is_lent_down));
                }
            }
            Fact::Inhabited(node) => {
                if let Some(edge) = graph.node(node).inhabited_from {
                    premises.extend([Fact::Inhabited(graph.ends(edge).0), Fact::Edge(edge)]);
                }
            }
            Fact::Edge(edge) => match graph.source(edge) {
                Source::Constraint(index) => premises.push(Fact::Constraint(index)),
                Source::Parts(parent, key) if reach == Reach::All => {
                    premises.extend(self.across(parent, Some(key)))
                }
                Source::Parts(parent, key) => {
                    let ((sub, sup), (from, to)) = (graph.ends(parent), graph.ends(edge));
                    let (low, high) = if self.turns(fact) { (to, from) } else { (from, to) };
                    let [low, high] =
                        [Fact::StandsFor(sub, key, low), Fact::StandsFor(sup, key, high)];
                    premises.extend([low, Fact::Edge(parent), high]);
                }
                Source::Through(lower, upper) => premises.extend([lower, upper].map(Fact::Edge)),
                Source::Fold => {}
            },
        }
        premises
    }

    /// What it takes for an edge to relate the parts at a key, or the shapes, of its ends.
    pub(super) fn across(&self, edge: EdgeId, key: Option<Key>) -> [Fact; 4] {
        let (sub, sup) = self.graph.ends(edge);
        [Fact::Inhabited(sub), Fact::Has(sub, key), Fact::Edge(edge), Fact::Has(sup, key)]
    }
}
