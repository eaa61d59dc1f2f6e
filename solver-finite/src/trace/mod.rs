//! From a failure in the graph back to the constraints, and to the place in their types.
//!
//! Each edge, shape and slot keeps one small reason. They are followed only on failure.

mod place;
mod suspects;

use solver_core::{Cause, Direction, Head, Key, Refutation, Step, Term, Terms};
use solver_helly::FlatConflict;

use crate::graph::{EdgeId, Graph, NodeId};
use suspects::Fact;

/// Some type lies below the first node and above the second, where they are given.
pub(crate) type Between = [Option<NodeId>; 2];

/// A step of a path that must go on for ever.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Move {
    Along(EdgeId),
    /// From a node that is a universal variable to the structure of its bound.
    ToBound(NodeId),
    /// Into the part at a key of both nodes.
    Into(Between, Key),
}

pub(crate) struct Trace<'a> {
    graph: &'a Graph,
    terms: &'a Terms,
    /// What the failure rests on.
    facts: Vec<Fact>,
}

impl<'a> Trace<'a> {
    pub(crate) fn new(graph: &'a Graph, terms: &'a Terms) -> Self {
        Trace { graph, terms, facts: Vec::new() }
    }

    /// The edge that forced a node's part or shape; none for a type that is written out.
    fn reason(&self, node: NodeId, key: Option<Key>) -> Option<EdgeId> {
        let forced = self.graph.node(node);
        if forced.rigid.is_some() {
            return self.graph.rigid_from.get(&node).copied();
        }
        let slot = key.and_then(|key| self.graph.part(self.terms, node, key)?.slot);
        slot.map(|slot| self.graph.slot(slot).from).or(forced.shape_from)
    }

    /// The head that both ends of a decomposed edge have.
    fn head_of(&self, edge: EdgeId) -> Option<Head> {
        self.graph.head(self.graph.ends(edge).1)
    }

    /// A type that shows a node's shape, and whether that came to it from this direction only.
    fn example(&self, mut node: NodeId, from: Direction) -> (Term, bool) {
        let graph = self.graph;
        if let Some(universal) = graph.node(node).rigid {
            return (graph.node(universal).term, true);
        }
        let mut is_direct = true;
        while let Some(edge) = graph.node(node).shape_from {
            let (sub, sup) = graph.ends(edge);
            is_direct &= from.orient(sub, sup).0 == node;
            node = graph.other_end(edge, node);
        }
        (graph.node(graph.structure(self.terms, node)).term, is_direct)
    }

    fn finish(self, cause: Cause, place: Vec<Step>) -> Refutation {
        let mut refutation = Refutation::new(cause, self.suspects());
        refutation.place = place;
        refutation
    }

    fn finish_at(mut self, edge: EdgeId, key: Option<Key>, cause: Cause) -> Refutation {
        let place = self.place(edge, key);
        self.facts.extend(self.across(edge, key));
        self.finish(cause, place)
    }

    /// The cause if one of two types that do not fit is a meet or a join, for which the other
    /// would have to be an operand.
    fn bad_operand(&self, edge: EdgeId, types: [Term; 2]) -> Option<Cause> {
        let is_leaf_of_operand = |term: Term| {
            let (sub, sup) = self.graph.ends(edge);
            let own = self.graph.node_of(self.terms, term);
            self.graph.operation(self.terms, own).is_some() && own != sub && own != sup
        };
        let at = types.iter().position(|&term| is_leaf_of_operand(term))?;
        Some(Cause::NoBound { operation: types[at], operand: Some(types[1 - at]) })
    }

    pub(crate) fn different_shapes(self, edge: EdgeId) -> Refutation {
        let (sub, sup) = self.graph.ends(edge);
        let ((left, rises), (right, falls)) =
            (self.example(sub, Direction::Down), self.example(sup, Direction::Up));
        let cause = self.bad_operand(edge, [left, right]).unwrap_or(match rises && falls {
            true => Cause::Flow { sub: left, sup: right },
            false => Cause::Mismatch { left, right },
        });
        self.finish_at(edge, None, cause)
    }

    pub(crate) fn not_below_universal(self, edge: EdgeId) -> Refutation {
        let (sub, sup) = self.graph.ends(edge);
        let (low, high) =
            (self.example(sub, Direction::Down).0, self.example(sup, Direction::Up).0);
        let cause = match self.graph.node(sub).is_unknown() {
            true => Cause::NoType {
                variable: self.graph.own_unknown(sub),
                lower: Vec::new(),
                upper: vec![low, high],
            },
            false => {
                self.bad_operand(edge, [low, high]).unwrap_or(Cause::Flow { sub: low, sup: high })
            }
        };
        self.finish_at(edge, None, cause)
    }

    /// For a known record that lacks a field, or a known variant that lacks a tag.
    pub(crate) fn missing_label(self, edge: EdgeId, key: Key, lacking: NodeId) -> Refutation {
        let (term, label) = (self.graph.node(lacking).term, key.label());
        let cause = match self.graph.head(lacking) {
            Some(Head::Variant) => Cause::UnhandledTag { variant: term, tag: label },
            _ => Cause::MissingField { record: term, label },
        };
        self.finish_at(edge, Some(key), cause)
    }

    pub(crate) fn escape(self, node: NodeId, universal: NodeId) -> Refutation {
        let graph = self.graph;
        let cause =
            Cause::Escape { universal: graph.node(universal).term, unknown: graph.node(node).term };
        let Some(edge) = self.reason(node, None) else { return self.finish(cause, Vec::new()) };
        let mut refutation = self.finish_at(edge, None, cause);
        if graph.own_unknown(node).is_some() {
            refutation.place.clear();
        }
        refutation
    }

    pub(crate) fn occurs(mut self, cycle: &[Move]) -> Refutation {
        let (graph, mut steps, mut subject) = (self.graph, Vec::new(), None);
        for &how in cycle {
            let node = match how {
                Move::Along(edge) => {
                    self.facts.push(Fact::Edge(edge));
                    graph.ends(edge).0
                }
                Move::ToBound(node) => {
                    self.facts.push(Fact::Has(node, None));
                    node
                }
                Move::Into(nodes, key) => {
                    for node in nodes.into_iter().flatten() {
                        self.facts.push(Fact::Has(node, Some(key)));
                    }
                    let Some(node) = nodes.into_iter().flatten().min() else { continue };
                    node
                }
            };
            // The cycle is told from one of the problem's own unknowns, if it passes one.
            let rank = (graph.own_unknown(node).is_some(), graph.node(node).is_unknown());
            if subject.is_none_or(|(best, _, _)| rank > best) {
                subject = Some((rank, graph.node(node).term, steps.len()));
            }
            if let Move::Into(_, key) = how {
                steps.extend(graph.head(node).map(|head| head.step(key)));
            }
        }
        let (term, start) = subject.map_or((Term::TOP, 0), |(_, term, start)| (term, start));
        steps.rotate_left(start);
        self.finish(Cause::Occurs { term, cycle: steps }, Vec::new())
    }

    /// For a conflict among the leaves, whose unknowns are `leaves`. Its tags are the numbers of
    /// edges, and after those of meets and joins.
    pub(crate) fn at_the_leaves(mut self, conflict: FlatConflict, leaves: &[NodeId]) -> Refutation {
        let (graph, FlatConflict { mut cause, suspects }) = (self.graph, conflict);
        if let Cause::NoType { variable, .. } = &mut cause {
            let leaf = variable.and_then(Term::as_var);
            *variable = leaf.and_then(|leaf| graph.own_unknown(leaves[leaf.index()]));
        }
        let edge =
            |tag: u32| ((tag as usize) < graph.edge_count()).then(|| EdgeId::new(tag as usize));
        let ends = suspects.first().into_iter().chain(suspects.last()).filter_map(|&tag| edge(tag));
        let place =
            ends.map(|edge| self.place(edge, None)).max_by_key(Vec::len).unwrap_or_default();
        for tag in suspects {
            let Some(edge) = edge(tag) else {
                let (index, _) = graph.operations[tag as usize - graph.edge_count()];
                self.facts.push(Fact::Constraint(index));
                continue;
            };
            let sub = graph.ends(edge).0;
            if graph.node(sub).rigid.is_some() {
                self.facts.push(Fact::Has(sub, None));
            }
            self.facts.push(Fact::Edge(edge));
        }
        self.finish(cause, place)
    }
}
