//! From a failure in the graph back to the constraints, and to the place in their types.
//!
//! Each edge, head and slot keeps one small reason. They are followed only on failure.

use solver_core::util::{Map, NONE, Set, deep};
use solver_core::{Cause, Direction, Refutation, Step, Term, Terms, Variance};
use solver_helly::FlatConflict;

use crate::graph::{EdgeId, Graph, Key, NOTHING, NodeId, Source, step, variance};
use crate::occurs::Move;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Edge(EdgeId),
    /// That a node has its part at this key, or with `NONE` its head.
    Has(NodeId, Key),
}

pub(crate) struct Trace<'a> {
    graph: &'a Graph,
    terms: &'a Terms,
    seen: Set<Fact>,
    constraints: Vec<u32>,
}

impl<'a> Trace<'a> {
    pub(crate) fn new(graph: &'a Graph, terms: &'a Terms) -> Self {
        Trace { graph, terms, seen: Set::default(), constraints: Vec::new() }
    }

    /// The edge that forced a node's part or head; `NONE` for a type that is written out.
    fn reason(&self, node: NodeId, key: Key) -> EdgeId {
        let forced = self.graph.node(node);
        match self.graph.part(self.terms, node, key).filter(|_| key != NONE && forced.is_unknown) {
            _ if forced.rigid != NOTHING => forced.rigid_from,
            Some(part) => self.graph.slots[part.slot as usize].from,
            None => forced.head_from,
        }
    }

    /// Adds the constraints behind a fact, in the order in which a value passes them.
    fn follow(&mut self, fact: Fact) {
        let mut stack = vec![(fact, true)];
        while let Some((fact, forward)) = stack.pop() {
            if !self.seen.insert(fact) {
                continue;
            }
            let (edge, key, forward) = match fact {
                Fact::Has(node, key) => (self.reason(node, key), key, forward),
                Fact::Edge(edge) => match self.graph.source(edge) {
                    source if source.key == NONE => {
                        self.constraints.push(source.parent);
                        continue;
                    }
                    source => {
                        let turns = variance(self.terms, self.head_of(source.parent), source.key)
                            == Variance::Contravariant;
                        (source.parent, source.key, forward != turns)
                    }
                },
            };
            if edge != NONE {
                let (sub, sup) = self.graph.ends(edge);
                let (first, last) = if forward { (sub, sup) } else { (sup, sub) };
                stack.extend(
                    [Fact::Has(last, key), Fact::Edge(edge), Fact::Has(first, key)]
                        .map(|fact| (fact, forward)),
                );
            }
        }
    }

    fn follow_across(&mut self, edge: EdgeId, key: Key) {
        let (sub, sup) = self.graph.ends(edge);
        [Fact::Has(sub, key), Fact::Edge(edge), Fact::Has(sup, key)]
            .into_iter()
            .for_each(|fact| self.follow(fact));
    }

    /// The head that both ends of a decomposed edge have.
    fn head_of(&self, edge: EdgeId) -> Term {
        self.graph.node(self.graph.ends(edge).1).head
    }

    /// The edges by which a node got its part or head, up to the node that has it of itself.
    fn path(&self, node: NodeId, key: Key) -> impl Iterator<Item = (EdgeId, NodeId)> + use<'a, '_> {
        let step =
            move |node: NodeId| Some((self.reason(node, key), node)).filter(|pair| pair.0 != NONE);
        let mut seen = Set::default();
        std::iter::successors(step(node), move |&(edge, node)| {
            step(self.graph.other_end(edge, node))
        })
        .take_while(move |pair| seen.insert(pair.0))
    }

    /// Of an edge and those that gave its ends their parts at `key`, the one that lies deepest in
    /// its constraint, and that depth. A part that borrows its node has no edges of its own, so
    /// the edge at hand may tell only the last step of the place.
    fn deepest(
        &self,
        edge: EdgeId,
        key: Key,
        known: &mut Map<(EdgeId, Key), (usize, EdgeId)>,
    ) -> (usize, EdgeId) {
        if let Some(&found) = known.get(&(edge, key)) {
            return found;
        }
        known.insert((edge, key), (0, edge));
        let (sub, sup) = self.graph.ends(edge);
        // Of equally deep ones the last wins, which is the nearest to the use.
        let candidates =
            self.path(sub, key).chain([(edge, sub)]).chain(self.path(sup, key)).map(|pair| pair.0);
        let with_depth = |edge: EdgeId| match self.graph.source(edge) {
            Source { key: NONE, .. } => (0, edge),
            Source { parent, key } => (deep(|| self.deepest(parent, key, known)).0 + 1, edge),
        };
        let found = candidates.map(with_depth).max_by_key(|pair| pair.0).unwrap_or((0, edge));
        known.insert((edge, key), found);
        found
    }

    /// The steps from the sides of a constraint down to the ends of an edge.
    fn place(&self, edge: EdgeId, key: Key) -> Vec<Step> {
        let (mut known, mut place) = (Map::default(), Vec::new());
        let (depth, mut edge) = self.deepest(edge, key, &mut known);
        while let Source { parent, key } = self.graph.source(edge)
            && key != NONE
            && place.len() < depth
        {
            place.push(step(self.terms, self.head_of(parent), key));
            edge = self.deepest(parent, key, &mut known).1;
        }
        place.reverse();
        place
    }

    fn finish(self, cause: Cause, place: Vec<Step>) -> Refutation {
        let mut refutation = Refutation::new(cause, self.constraints);
        refutation.place = place;
        refutation
    }

    pub(crate) fn different_heads(mut self, edge: EdgeId) -> Refutation {
        let (sub, sup) = self.graph.ends(edge);
        let comes_from = |node: NodeId, direction: Direction| {
            self.graph.node(node).rigid != NOTHING
                || self.path(node, NONE).all(|(edge, node)| {
                    let (sub, sup) = self.graph.ends(edge);
                    direction.orient(sub, sup).0 == node || self.graph.node(node).rigid != NOTHING
                })
        };
        let (left, right) = (self.graph.head(sub), self.graph.head(sup));
        let cause = match comes_from(sub, Direction::Down) && comes_from(sup, Direction::Up) {
            true => Cause::Flow { sub: left, sup: right },
            false => Cause::Mismatch { left, right },
        };
        let place = self.place(edge, NONE);
        self.follow_across(edge, NONE);
        self.finish(cause, place)
    }

    pub(crate) fn not_below_universal(mut self, edge: EdgeId) -> Refutation {
        let (sub, sup) = self.graph.ends(edge);
        let (low, high) = (self.graph.head(sub), self.graph.head(sup));
        let cause = match self.graph.node(sub).is_unknown {
            true => Cause::NoType {
                variable: self.variable(sub),
                lower: Vec::new(),
                upper: vec![low, high],
            },
            false => Cause::Flow { sub: low, sup: high },
        };
        let place = self.place(edge, NONE);
        self.follow_across(edge, NONE);
        self.finish(cause, place)
    }

    pub(crate) fn missing_part(mut self, edge: EdgeId, key: Key, cause: Cause) -> Refutation {
        let place = self.place(edge, key);
        self.follow_across(edge, key);
        self.finish(cause, place)
    }

    pub(crate) fn escape(mut self, node: NodeId) -> Refutation {
        let cause =
            Cause::Escape { universal: self.graph.head(node), unknown: self.graph.node(node).term };
        let edge = self.reason(node, NONE);
        let place = if self.variable(node).is_some() { Vec::new() } else { self.place(edge, NONE) };
        self.follow_across(edge, NONE);
        self.finish(cause, place)
    }

    pub(crate) fn occurs(mut self, cycle: &[Move]) -> Refutation {
        let (mut steps, mut subject) = (Vec::new(), None);
        for &how in cycle {
            let node = match how {
                Move::Along(edge) => {
                    self.follow(Fact::Edge(edge));
                    self.graph.ends(edge).0
                }
                Move::ToBound(node) => {
                    self.follow(Fact::Has(node, NONE));
                    node
                }
                Move::Into(nodes, key) => {
                    nodes
                        .into_iter()
                        .filter(|&node| node != NONE)
                        .for_each(|node| self.follow(Fact::Has(node, key)));
                    nodes[0].min(nodes[1])
                }
            };
            // The cycle is told from one of the problem's own unknowns, if it passes one.
            let rank = (self.variable(node).is_some(), self.graph.node(node).is_unknown);
            if subject.is_none_or(|(best, _, _)| rank > best) {
                subject = Some((rank, self.graph.node(node).term, steps.len()));
            }
            if let Move::Into(_, key) = how {
                steps.push(step(self.terms, self.graph.node(node).head, key));
            }
        }
        let (_, term, start) = subject.unwrap_or(((false, false), NOTHING, 0));
        steps.rotate_left(start);
        self.finish(Cause::Occurs { term, cycle: steps }, Vec::new())
    }

    /// For a conflict among the leaves, whose tags are edges and whose unknowns are `leaves`.
    pub(crate) fn at_the_leaves(mut self, conflict: FlatConflict, leaves: &[NodeId]) -> Refutation {
        let FlatConflict { mut cause, suspects, .. } = conflict;
        if let Cause::NoType { variable, .. } = &mut cause {
            *variable = variable
                .and_then(Term::as_var)
                .and_then(|leaf| self.variable(leaves[leaf.index()]));
        }
        let ends = suspects.first().into_iter().chain(suspects.last());
        let place =
            ends.map(|&edge| self.place(edge, NONE)).max_by_key(Vec::len).unwrap_or_default();
        for edge in suspects {
            let sub = self.graph.ends(edge).0;
            if self.graph.node(sub).rigid != NOTHING {
                self.follow(Fact::Has(sub, NONE));
            }
            self.follow(Fact::Edge(edge));
        }
        self.finish(cause, place)
    }

    /// The problem's own unknown that a node is, if it is one.
    fn variable(&self, node: NodeId) -> Option<Term> {
        let term = self.graph.node(node).term;
        (self.graph.node_of(term) == node && self.terms.is_unknown(term)).then_some(term)
    }
}
