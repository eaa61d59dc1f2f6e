//! Unknowns without parts, which hand their lower bounds on.
//!
//! ```text
//! S <: 'x    'x <: T    S has parts
//! --------------------------------- (transitivity)
//!              S <: T
//! ```
//!
//! This makes no node, so a closure in which all unknowns from some depth on are passing ends.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;
use solver_core::Direction;

use super::Closure;
use crate::graph::{EdgeId, Mode, NodeId, Source};

/// With more lower bounds than this, an unknown is a hub. It gets parts after all, and is then one
/// lower bound to those above it.
const MOST_PASSED: usize = 24;

/// The parts of hubs may be hubs in turn, but only this deep, so that the closure still ends.
const DEEPEST_HUB: u16 = 3;

pub(super) struct Passing {
    /// The unknowns at this depth and deeper are passing.
    from_depth: u16,
    /// For each passing unknown, the edges to it from nodes that have parts.
    lower: Vec<SmallVec<[EdgeId; 4]>>,
    /// Those edges.
    listed: FixedBitSet,
}

impl Closure<'_> {
    /// Makes the unknowns at this depth and deeper passing. Call it before any edge is added.
    pub(super) fn pass_from(&mut self, from_depth: u16) {
        self.passing = Some(Passing { from_depth, lower: Vec::new(), listed: FixedBitSet::new() });
        for node in self.graph.nodes().filter(|_| from_depth == 0) {
            if self.graph.node(node).is_unknown() {
                self.graph.node_mut(node).mode = Mode::Passing;
            }
        }
    }

    pub(super) fn new_part(&mut self, owner: NodeId) -> NodeId {
        let part = self.graph.add_part(self.terms, owner);
        let node = self.graph.node_mut(part);
        self.depth = self.depth.max(node.depth);
        if self.passing.as_ref().is_some_and(|passing| node.depth >= passing.from_depth) {
            node.mode = Mode::Passing;
        }
        part
    }

    /// Lets a passing unknown have parts.
    pub(crate) fn give_parts(&mut self, node: NodeId) {
        self.graph.node_mut(node).mode = Mode::Parts;
        self.wake(node, Direction::Down, None, None);
        self.wake(node, Direction::Up, None, None);
    }

    /// Guesses that a passing unknown is equal to one that has parts.
    pub(crate) fn fold(&mut self, node: NodeId, onto: NodeId) {
        self.graph.node_mut(node).mode = Mode::Folded;
        self.graph.folds.insert(node, onto);
        self.add(node, onto, Source::Fold);
        self.add(onto, node, Source::Fold);
    }

    /// Relates an edge with a passing end. `sub` is the structure of its lower end.
    pub(super) fn pass_on(&mut self, edge: EdgeId, sub: NodeId) {
        let (written_sub, sup) = self.graph.ends(edge);
        let Some(passing) = &mut self.passing else { return };
        if passing.lower.len() < self.graph.node_count() {
            passing.lower.resize(self.graph.node_count(), SmallVec::new());
        }
        if self.graph.node(sub).mode != Mode::Parts {
            for &below in &SmallVec::<[EdgeId; 16]>::from_slice(&passing.lower[sub.index()]) {
                self.add(self.graph.ends(below).0, sup, Source::Through(below, edge));
            }
            return;
        }
        if passing.listed.contains(edge.index()) {
            return;
        }
        if self.is_hub(sup) {
            self.give_parts(sup);
            return;
        }
        if let Some(passing) = &mut self.passing {
            passing.listed.grow_and_insert(edge.index());
            passing.lower[sup.index()].push(edge);
        }
        // An unknown without a shape has no upper bound yet. It wakes its edges when it gets one.
        let mut above = SmallVec::<[_; 8]>::new();
        for (onward, far) in self.graph.edges(sup, Direction::Up) {
            if self.graph.node(far).shape.is_some() {
                above.push((onward, far));
            }
        }
        for &(onward, far) in &above {
            self.add(written_sub, far, Source::Through(edge, onward));
        }
    }

    /// The unknowns above a hub have its first lower bounds and the hub itself. That alone must
    /// not make them hubs too, so unknowns among the bounds count for less.
    fn is_hub(&self, node: NodeId) -> bool {
        let Some(passing) = &self.passing else { return false };
        let (own, lower) = (self.graph.node(node), &passing.lower[node.index()]);
        if own.mode != Mode::Passing || own.depth > DEEPEST_HUB || lower.len() <= MOST_PASSED {
            return false;
        }
        let is_known = |edge: &&EdgeId| !self.graph.node(self.graph.ends(**edge).0).is_unknown();
        lower.len() >= 2 * MOST_PASSED || lower.iter().filter(is_known).count() > MOST_PASSED + 1
    }
}
