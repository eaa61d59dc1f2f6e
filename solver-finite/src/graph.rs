//! The constraint graph: a node for each type and each part of an unknown, an edge for each `<:`.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use smallvec::SmallVec;
use solver_core::util::{Map, NONE, Set};
use solver_core::{Direction, Error, Label, Step, Term, Terms, Variance, View};

use crate::chains::Chains;

/// Lists up to this long are searched. Longer ones get a table.
const SHORT: u8 = 8;

/// No head, or no universal variable: `Bot` is no type of these theories.
pub(crate) const NOTHING: Term = Term::BOT;

pub(crate) type NodeId = u32;
pub(crate) type EdgeId = u32;
pub(crate) type SlotId = u32;
/// Names a part: the number of a record's label, or else a position.
pub(crate) type Key = u32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// The type itself. For a part of an unknown, that unknown, whose scope it has.
    pub(crate) term: Term,
    /// A type with the head that this node must have, and the edge that says so.
    pub(crate) head: Term,
    pub(crate) head_from: EdgeId,
    /// The universal variable that this node is or must be, and the edge that says so.
    pub(crate) rigid: Term,
    pub(crate) rigid_from: EdgeId,
    last_slot: SlotId,
    pub(crate) is_unknown: bool,
    /// Numbers of slots, of edges out and of edges in, as far as a byte counts.
    counts: [u8; 3],
}

/// Where an edge comes from: a constraint, or the parts at `key` of the ends of another edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    pub(crate) parent: u32,
    /// `NONE` if `parent` is a constraint.
    pub(crate) key: Key,
}

/// How a slot's node stands to the part that it represents.
///
/// A part whose only bound on one side is some node can be that node: no other choice suits the
/// bounds on its other side better. So it *borrows* the node until a second bound arrives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loan {
    /// The node is the part.
    Exact,
    /// The node is the same part of a type that lies in this direction.
    From(Direction),
}

/// A forced part of an unknown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub(crate) owner: NodeId,
    pub(crate) key: Key,
    pub(crate) node: NodeId,
    /// The edge that forced the part, and over which the node is borrowed if it is.
    pub(crate) from: EdgeId,
    previous: SlotId,
    pub(crate) loan: Loan,
    pub(crate) renewals: u8,
}

/// A part of any node. Those of known types are exact, and have no slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub(crate) node: NodeId,
    pub(crate) loan: Loan,
    pub(crate) slot: SlotId,
}

/// The variables come first, then the compound terms, then whatever else is needed.
pub(crate) struct Graph {
    inner: DiGraph<Node, Source, u32>,
    pub(crate) slots: Vec<Slot>,
    pub(crate) chains: Chains,
    first_compound: u32,
    constants: Map<Term, NodeId>,
    slots_of_wide_nodes: Map<(NodeId, Key), SlotId>,
    edges_between_hubs: Set<(NodeId, NodeId)>,
}

impl Node {
    #[inline]
    fn new(term: Term, head: Term, rigid: Term, is_unknown: bool) -> Node {
        Node {
            term,
            head,
            head_from: NONE,
            rigid,
            rigid_from: NONE,
            last_slot: NONE,
            is_unknown,
            counts: [0; 3],
        }
    }
}

impl Graph {
    pub(crate) fn new(terms: &Terms, edges: usize) -> Result<Self, Error> {
        let first_compound = terms.variables().len();
        let nodes = first_compound + terms.compounds().len();
        let mut inner = DiGraph::with_capacity(nodes + nodes / 2 + 4, 2 * edges);
        for term in terms.variables().map(Term::from) {
            let is_unknown = terms.is_unknown(term);
            inner.add_node(Node::new(
                term,
                NOTHING,
                if is_unknown { NOTHING } else { term },
                is_unknown,
            ));
        }
        terms
            .compounds()
            .for_each(|term| _ = inner.add_node(Node::new(term, term, NOTHING, false)));
        let (slots, constants, slots_of_wide_nodes, edges_between_hubs) = Default::default();
        let chains = Chains::new(terms)?;
        let mut graph = Graph {
            inner,
            slots,
            chains,
            first_compound: first_compound as u32,
            constants,
            slots_of_wide_nodes,
            edges_between_hubs,
        };
        // Reading the graph then never has to add a node.
        let inside = terms.compounds().flat_map(|term| terms.parts(term).iter().copied());
        let bounds = terms.universals().iter().map(|&var| terms.bound(var).unwrap_or(Term::TOP));
        inside.chain(bounds).for_each(|term| _ = graph.intern(term));
        Ok(graph)
    }

    pub(crate) fn node_count(&self) -> usize {
        self.inner.node_count()
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.inner.edge_count()
    }

    pub(crate) fn memory(&self) -> usize {
        // The later phases take as much again.
        2 * (self.node_count() * (size_of::<Node>() + 8)
            + self.edge_count() * 32
            + self.slots.len() * size_of::<Slot>())
    }

    #[inline]
    pub(crate) fn node(&self, node: NodeId) -> &Node {
        &self.inner[NodeIndex::from(node)]
    }

    #[inline]
    pub(crate) fn node_mut(&mut self, node: NodeId) -> &mut Node {
        &mut self.inner[NodeIndex::from(node)]
    }

    /// The node of a variable, a compound term, or a constant that is in one or in a bound.
    #[inline]
    pub(crate) fn node_of(&self, term: Term) -> NodeId {
        match (term.as_var(), term.as_compound()) {
            (Some(var), _) => var.index() as u32,
            (_, Some(index)) => self.first_compound + index as u32,
            _ => self.constants.get(&term).copied().unwrap_or(NONE),
        }
    }

    /// The node of any term.
    #[inline]
    pub(crate) fn intern(&mut self, term: Term) -> NodeId {
        match self.node_of(term) {
            NONE => {
                let node =
                    self.inner.add_node(Node::new(term, term, NOTHING, false)).index() as u32;
                self.constants.insert(term, node);
                node
            }
            node => node,
        }
    }

    /// A new unknown with the scope of `owner`.
    pub(crate) fn fresh(&mut self, owner: NodeId) -> NodeId {
        self.inner.add_node(Node::new(self.node(owner).term, NOTHING, NOTHING, true)).index() as u32
    }

    /// The node whose structure this one has: a bound's if it is rigid, else its own.
    #[inline]
    pub(crate) fn structure(&self, terms: &Terms, node: NodeId) -> NodeId {
        match self.node(node).rigid {
            NOTHING => node,
            universal => self.node_of(self.chains.structure(terms, universal)),
        }
    }

    /// The head of a node that is its own structure. A universal variable without a bound is a
    /// head of its own.
    #[inline]
    pub(crate) fn head(&self, node: NodeId) -> Term {
        let node = self.node(node);
        if node.rigid == NOTHING { node.head } else { node.rigid }
    }

    /// The numbers of edges up and down from a node, as far as a byte counts.
    #[inline]
    pub(crate) fn degrees(&self, node: NodeId) -> [u8; 2] {
        let [_, up, down] = self.node(node).counts;
        [up, down]
    }

    /// (subtype, supertype)
    #[inline]
    pub(crate) fn ends(&self, edge: EdgeId) -> (NodeId, NodeId) {
        let edge = &self.inner.raw_edges()[edge as usize];
        (edge.source().index() as u32, edge.target().index() as u32)
    }

    #[inline]
    pub(crate) fn other_end(&self, edge: EdgeId, node: NodeId) -> NodeId {
        let (sub, sup) = self.ends(edge);
        if sub == node { sup } else { sub }
    }

    #[inline]
    pub(crate) fn source(&self, edge: EdgeId) -> Source {
        self.inner[EdgeIndex::from(edge)]
    }

    /// The edges from a node in one direction, with the nodes that they lead to.
    #[inline]
    pub(crate) fn edges(
        &self,
        node: NodeId,
        direction: Direction,
    ) -> impl Iterator<Item = (EdgeId, NodeId)> {
        let edges = self.inner.edges_directed(
            node.into(),
            if direction == Direction::Up { Outgoing } else { Incoming },
        );
        edges.map(move |edge| {
            (
                edge.id().index() as u32,
                direction.orient(edge.source(), edge.target()).1.index() as u32,
            )
        })
    }

    /// Adds an edge unless it is there already. One between two hubs may be added twice.
    #[inline]
    pub(crate) fn add_edge(&mut self, sub: NodeId, sup: NodeId, source: Source) -> Option<EdgeId> {
        let (leaving, entering) = (self.node(sub).counts[1], self.node(sup).counts[2]);
        let known = match leaving.min(entering) {
            0 => false,
            fewest if fewest > SHORT => !self.edges_between_hubs.insert((sub, sup)),
            _ if leaving <= entering => self.edges(sub, Direction::Up).any(|(_, to)| to == sup),
            _ => self.edges(sup, Direction::Down).any(|(_, to)| to == sub),
        };
        if known {
            return None;
        }
        self.node_mut(sub).counts[1] = leaving.saturating_add(1);
        self.node_mut(sup).counts[2] = entering.saturating_add(1);
        Some(self.inner.add_edge(sub.into(), sup.into(), source).index() as u32)
    }

    /// The slots of an unknown, newest first.
    #[inline]
    pub(crate) fn slots_of(&self, node: NodeId) -> impl Iterator<Item = (SlotId, &Slot)> {
        let get = |id: SlotId| self.slots.get(id as usize).map(|slot| (id, slot));
        std::iter::successors(get(self.node(node).last_slot), move |(_, slot)| get(slot.previous))
    }

    pub(crate) fn add_slot(&mut self, owner: NodeId, key: Key, from: EdgeId) -> SlotId {
        let id = self.slots.len() as u32;
        let node = self.node_mut(owner);
        let previous = std::mem::replace(&mut node.last_slot, id);
        node.counts[0] = node.counts[0].saturating_add(1);
        let unlisted = match node.counts[0].checked_sub(SHORT + 1) {
            None => 0,
            Some(0) => usize::from(SHORT) + 1,
            Some(_) => 1,
        };
        self.slots.push(Slot {
            owner,
            key,
            node: NONE,
            from,
            previous,
            loan: Loan::Exact,
            renewals: 0,
        });
        let entries: SmallVec<[_; 1]> =
            self.slots_of(owner).take(unlisted).map(|(id, slot)| ((owner, slot.key), id)).collect();
        self.slots_of_wide_nodes.extend(entries);
        id
    }

    /// The part of a node at `key`, if it has one.
    #[inline]
    pub(crate) fn part(&self, terms: &Terms, node: NodeId, key: Key) -> Option<Part> {
        let owner = self.node(node);
        if !owner.is_unknown {
            let part = match terms.view(owner.term) {
                View::Record(..) => terms.field(owner.term, Label::from_index(key as usize))?,
                _ => *terms.parts(owner.term).get(key as usize)?,
            };
            return Some(Part { node: self.node_of(part), loan: Loan::Exact, slot: NONE });
        }
        let slot = match owner.counts[0] {
            0..=SHORT => self.slots_of(node).find(|(_, slot)| slot.key == key)?.0,
            _ => *self.slots_of_wide_nodes.get(&(node, key))?,
        };
        let Slot { node, loan, .. } = self.slots[slot as usize];
        Some(Part { node, loan, slot })
    }

    /// The keys of the parts that a node has so far.
    #[inline]
    pub(crate) fn keys(&self, terms: &Terms, node: NodeId) -> SmallVec<[Key; 8]> {
        let Node { term, is_unknown, .. } = *self.node(node);
        match terms.view(term) {
            _ if is_unknown => self.slots_of(node).map(|(_, slot)| slot.key).collect(),
            View::Record(labels, _) => labels.iter().map(|label| label.index() as u32).collect(),
            _ => (0..terms.parts(term).len() as u32).collect(),
        }
    }

    /// The nodes from which a node's value is put together.
    #[inline]
    pub(crate) fn children<'a>(
        &'a self,
        terms: &'a Terms,
        node: NodeId,
    ) -> impl Iterator<Item = NodeId> {
        let Node { term, rigid, .. } = *self.node(node);
        let known = terms.parts(term).iter().map(|&part| self.node_of(part));
        known.chain(
            self.slots_of(node).map(|(_, slot)| slot.node).take_while(move |_| rigid == NOTHING),
        )
    }
}

#[inline]
pub(crate) fn is_record(terms: &Terms, head: Term) -> bool {
    matches!(terms.view(head), View::Record(..))
}

#[inline]
pub(crate) fn variance(terms: &Terms, head: Term, key: Key) -> Variance {
    terms.variance(head, key as usize)
}

pub(crate) fn step(terms: &Terms, head: Term, key: Key) -> Step {
    if is_record(terms, head) {
        Step::Field(Label::from_index(key as usize))
    } else {
        terms.step(head, key as usize)
    }
}
