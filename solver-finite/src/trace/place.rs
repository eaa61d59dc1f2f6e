//! Where in the types of the constraints a failing edge lies.
//!
//! A part that shares its node has no edges of its own, so the edge at hand may tell only the last
//! step of the place. The rest is told by the deepest of the edges that gave its ends their parts.

use solver_core::util::{Map, deep};
use solver_core::{Key, Step};

use super::Trace;
use crate::graph::{EdgeId, NodeId, Source};

/// How many steps into a constraint an edge lies, and the edge and key of the last one.
#[derive(Clone, Copy, Default)]
struct Depth {
    steps: usize,
    last: Option<(EdgeId, Key)>,
}

impl Depth {
    /// Of equally deep ones the later wins, which is the nearer to the use.
    fn or_later(self, later: Depth) -> Depth {
        if later.steps >= self.steps { later } else { self }
    }
}

struct Depths<'a> {
    trace: &'a Trace<'a>,
    of_edges: Map<EdgeId, Depth>,
    of_arrivals: Map<(NodeId, Option<Key>), Depth>,
}

impl Trace<'_> {
    /// The steps from the sides of a constraint down to the ends of an edge.
    pub(super) fn place(&self, edge: EdgeId, key: Option<Key>) -> Vec<Step> {
        let mut depths =
            Depths { trace: self, of_edges: Map::default(), of_arrivals: Map::default() };
        let (deepest, mut place) = (depths.across(edge, key), Vec::new());
        let mut last = deepest.last;
        while let Some((parent, key)) = last.filter(|_| place.len() < deepest.steps) {
            let Some(head) = self.head_of(parent) else { break };
            place.push(head.step(key));
            last = depths.across(parent, Some(key)).last;
        }
        place.reverse();
        place
    }
}

impl Depths<'_> {
    /// The deepest of an edge and those that gave its ends their parts at `key`.
    fn across(&mut self, edge: EdgeId, key: Option<Key>) -> Depth {
        let (sub, sup) = self.trace.graph.ends(edge);
        self.arrival(sub, key).or_later(self.of_edge(edge)).or_later(self.arrival(sup, key))
    }

    fn of_edge(&mut self, edge: EdgeId) -> Depth {
        if let Some(&known) = self.of_edges.get(&edge) {
            return known;
        }
        self.of_edges.insert(edge, Depth::default());
        let depth = deep(|| match self.trace.graph.source(edge) {
            Source::Constraint(_) | Source::Fold => Depth::default(),
            Source::Parts(parent, key) => {
                Depth { steps: self.across(parent, Some(key)).steps + 1, last: Some((parent, key)) }
            }
            Source::Through(lower, upper) => self.of_edge(lower).or_later(self.of_edge(upper)),
        });
        self.of_edges.insert(edge, depth);
        depth
    }

    /// The deepest edge by which a node got its part or its shape.
    fn arrival(&mut self, node: NodeId, key: Option<Key>) -> Depth {
        let Some(edge) = self.trace.reason(node, key) else { return Depth::default() };
        if let Some(&known) = self.of_arrivals.get(&(node, key)) {
            return known;
        }
        self.of_arrivals.insert((node, key), Depth::default());
        let before = self.trace.graph.other_end(edge, node);
        let depth = deep(|| self.of_edge(edge).or_later(self.arrival(before, key)));
        self.of_arrivals.insert((node, key), depth);
        depth
    }
}
