//! The constraint graph: a node for each type and each part of an unknown, an edge for each `<:`.

mod bounds;
mod chains;
mod node;
mod parts;
mod prefetch;
mod sets;

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use solver_core::util::{Map, Set, ShortMap};
use solver_core::{Direction, Error, Head, Key, Term, Terms, Var, View};

pub(crate) use bounds::Bounds;
use chains::Chains;
pub(crate) use node::{
    Child, EdgeId, Kind, Mode, Node, NodeId, Shape, ShapeId, Sharing, Slot, SlotId, Source,
};
pub(crate) use sets::{Overrun, SetId, Sets};

/// Lists of edges or slots up to this long are searched, which is quicker than a table would be.
const SHORT: u8 = 8;

/// The variables come first, then the compound terms, then whatever else is needed.
pub(crate) struct Graph {
    inner: DiGraph<Node, Source, u32>,
    slots: Vec<Slot>,
    chains: Chains,
    shapes: Vec<Shape>,
    shape_ids: ShortMap<Shape, ShapeId>,
    /// The meets and joins that must have a value, each with a constraint that says so.
    pub(crate) operations: Vec<(u32, NodeId)>,
    /// The unknown that each [`Mode::Folded`] one is equal to.
    pub(crate) folds: Map<NodeId, NodeId>,
    /// For each unknown that is [`rigid`](Node::rigid), the edge that says so.
    pub(crate) rigid_from: Map<NodeId, EdgeId>,
    first_compound: usize,
    constants: ShortMap<Term, NodeId>,
    slots_of_wide_nodes: Map<(NodeId, Key), SlotId>,
    edges_between_hubs: Set<(NodeId, NodeId)>,
}

impl Graph {
    pub(crate) fn new(terms: &Terms, edges: usize) -> Result<Self, Error> {
        let nodes = terms.variables().len() + terms.compounds().len();
        let mut graph = Graph {
            inner: DiGraph::with_capacity(nodes + nodes / 2 + 4, 2 * edges),
            slots: Vec::new(),
            chains: Chains::new(terms)?,
            shapes: Vec::with_capacity(8),
            shape_ids: ShortMap::default(),
            operations: Vec::new(),
            folds: Map::default(),
            rigid_from: Map::default(),
            first_compound: terms.variables().len(),
            constants: ShortMap::default(),
            slots_of_wide_nodes: Map::default(),
            edges_between_hubs: Set::default(),
        };
        for var in terms.variables() {
            let node = graph.variable_node(terms, var);
            graph.add_node(node);
        }
        for term in terms.compounds() {
            let (kind, shape) = match terms.head(term) {
                Some(head) => (Kind::Known, Shape::Compound(head)),
                None => (Kind::Leaf, Shape::Base),
            };
            let shape = graph.shape_id(shape);
            graph.add_node(Node::new(term, kind, Some(shape), true));
        }
        // Reading the graph then never has to add a node.
        let inside = terms.compounds().flat_map(|term| terms.parts(term).iter().copied());
        let bounds = terms.universals().iter().map(|&var| terms.bound(var).unwrap_or(Term::TOP));
        inside.chain(bounds).for_each(|term| graph.add_constant(term));
        graph.add_constant(Term::TOP);
        graph.add_constant(Term::BOT);
        Ok(graph)
    }

    #[inline]
    fn variable_node(&mut self, terms: &Terms, var: Var) -> Node {
        let term = Term::from(var);
        if terms.is_unknown(term) {
            return Node::new(term, Kind::Unknown, None, !terms.theory().has_bot());
        }
        match self.chains.end_bound(terms, var) {
            // A binder is no part of the prefix, so no constraint has it.
            _ if terms.scope(term) == u32::MAX => Node::new(term, Kind::Known, None, true),
            // A variable below Bot is equal to it.
            Some(Term::BOT) => Node::new(term, Kind::Known, Some(self.shape_id(Shape::Bot)), false),
            _ => {
                let own = NodeId::new(var.index());
                let shape = self.add_shape(Shape::Opaque(own));
                Node { rigid: Some(own), ..Node::new(term, Kind::Known, Some(shape), true) }
            }
        }
    }

    #[inline]
    fn add_node(&mut self, node: Node) -> NodeId {
        NodeId::new(self.inner.add_node(node).index())
    }

    /// Gives a base type, `Top` or `Bot` a node. Every other term has one from the start.
    #[inline]
    fn add_constant(&mut self, term: Term) {
        if term.as_var().is_none() && term.as_compound().is_none() {
            self.constant(term);
        }
    }

    fn constant(&mut self, term: Term) -> NodeId {
        if let Some(known) = self.constants.get(term) {
            return known;
        }
        let shape = self.shape_id(match term {
            Term::TOP => Shape::Top,
            Term::BOT => Shape::Bot,
            _ => Shape::Base,
        });
        let node = self.add_node(Node::new(term, Kind::Known, Some(shape), term != Term::BOT));
        self.constants.insert(term, node);
        node
    }

    /// The node of any term.
    #[inline]
    pub(crate) fn node_for(&mut self, terms: &Terms, term: Term) -> NodeId {
        match term.as_var().is_none() && term.as_compound().is_none() {
            true => self.constant(term),
            false => self.node_of(terms, term),
        }
    }

    /// A new unknown, one step deeper than `owner` and with its scope.
    pub(crate) fn add_part(&mut self, terms: &Terms, owner: NodeId) -> NodeId {
        let Node { term, depth, .. } = *self.node(owner);
        let node = Node::new(term, Kind::Unknown, None, !terms.theory().has_bot());
        self.add_node(Node { depth: depth.saturating_add(1), ..node })
    }

    /// A new base type for the flat solver to choose, for an operand of a meet or join.
    pub(crate) fn add_leaf(&mut self, operation: Term) -> NodeId {
        let shape = self.shape_id(Shape::Base);
        self.add_node(Node::new(operation, Kind::Leaf, Some(shape), true))
    }

    #[inline]
    fn shape_id(&mut self, shape: Shape) -> ShapeId {
        self.shape_ids.get(shape).unwrap_or_else(|| {
            let id = self.add_shape(shape);
            self.shape_ids.insert(shape, id);
            id
        })
    }

    fn add_shape(&mut self, shape: Shape) -> ShapeId {
        self.shapes.push(shape);
        ShapeId::new(self.shapes.len() - 1)
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = NodeId> + Clone + use<> {
        (0..self.node_count()).map(NodeId::new)
    }

    pub(crate) fn node_count(&self) -> usize {
        self.inner.node_count()
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.inner.edge_count()
    }

    /// Its nodes and edges, the measure of allowances that are linear.
    pub(crate) fn size(&self) -> usize {
        self.node_count() + self.edge_count()
    }

    pub(crate) fn memory(&self) -> usize {
        // The later phases take as much again.
        2 * (self.node_count() * (size_of::<Node>() + 8)
            + self.edge_count() * 32
            + self.slots.len() * size_of::<Slot>())
    }

    #[inline]
    pub(crate) fn node(&self, node: NodeId) -> &Node {
        &self.inner[NodeIndex::new(node.index())]
    }

    #[inline]
    pub(crate) fn node_mut(&mut self, node: NodeId) -> &mut Node {
        &mut self.inner[NodeIndex::new(node.index())]
    }

    /// The node of a variable, a compound term, or a constant that has been added. A recursive
    /// type has the node of its body.
    #[inline(always)]
    pub(crate) fn node_of(&self, terms: &Terms, term: Term) -> NodeId {
        let term = if terms.theory().is_recursive() { terms.unfold(term) } else { term };
        match (term.as_var(), term.as_compound()) {
            (Some(var), _) => NodeId::new(var.index()),
            (_, Some(index)) => NodeId::new(self.first_compound + index),
            _ => self.constants.get(term).expect("a constant is added before its node is read"),
        }
    }

    /// The problem's own unknown that a node is, if it is one.
    pub(crate) fn own_unknown(&self, node: NodeId) -> Option<Term> {
        let own = self.node(node);
        (own.is_unknown() && own.depth == 0).then_some(own.term)
    }

    /// The node whose structure this one has: its own, unless it is rigid. Then it is the bound at
    /// the end of the chain, or else `Top`, or else the variable at the end.
    #[inline]
    pub(crate) fn structure(&self, terms: &Terms, node: NodeId) -> NodeId {
        let Some(universal) = self.node(node).rigid else { return node };
        let var = Var::from_index(universal.index());
        let fallback = match terms.theory().has_top() {
            true => Term::TOP,
            false => self.chains.end(var).into(),
        };
        self.node_of(terms, self.chains.end_bound(terms, var).unwrap_or(fallback))
    }

    /// Whether one universal variable is the other, or below it.
    pub(crate) fn is_on_chain_below(&self, lower: NodeId, upper: NodeId) -> bool {
        self.chains.is_below(Var::from_index(lower.index()), Var::from_index(upper.index()))
    }

    #[inline]
    pub(crate) fn shape(&self, node: NodeId) -> Option<Shape> {
        self.node(node).shape.map(|shape| self.shapes[shape.index()])
    }

    #[inline]
    pub(crate) fn head(&self, node: NodeId) -> Option<Head> {
        match self.shape(node)? {
            Shape::Compound(head) => Some(head),
            _ => None,
        }
    }

    /// The universal variable that a node is forced to be: by lying below one, or by its shape.
    #[inline]
    pub(crate) fn forced_universal(&self, node: NodeId) -> Option<NodeId> {
        self.node(node).rigid.or_else(|| match self.shape(node)? {
            Shape::Opaque(universal) => Some(universal),
            _ => None,
        })
    }

    /// Whether a node stands for a meet or a join, or for an operand's value.
    pub(crate) fn operation(&self, terms: &Terms, node: NodeId) -> Option<Term> {
        let term = self.node(node).term;
        matches!(terms.view(term), View::Meet(_) | View::Join(_)).then_some(term)
    }

    /// (subtype, supertype)
    #[inline]
    pub(crate) fn ends(&self, edge: EdgeId) -> (NodeId, NodeId) {
        let edge = &self.inner.raw_edges()[edge.index()];
        (NodeId::new(edge.source().index()), NodeId::new(edge.target().index()))
    }

    #[inline]
    pub(crate) fn other_end(&self, edge: EdgeId, node: NodeId) -> NodeId {
        let (sub, sup) = self.ends(edge);
        if sub == node { sup } else { sub }
    }

    #[inline]
    pub(crate) fn source(&self, edge: EdgeId) -> Source {
        self.inner[EdgeIndex::new(edge.index())]
    }

    /// The edges from a node in one direction, with the nodes that they lead to.
    #[inline(always)]
    pub(crate) fn edges(
        &self,
        node: NodeId,
        direction: Direction,
    ) -> impl Iterator<Item = (EdgeId, NodeId)> {
        // petgraph's own iterator asks at each step which way it is going.
        let way = if direction == Direction::Up { Outgoing } else { Incoming };
        let mut next = self.inner.raw_nodes()[node.index()].next_edge(way);
        std::iter::from_fn(move || {
            let edge = self.inner.raw_edges().get(next.index())?;
            let id = EdgeId::new(std::mem::replace(&mut next, edge.next_edge(way)).index());
            Some((id, NodeId::new(direction.orient(edge.source(), edge.target()).1.index())))
        })
    }

    /// Adds an edge unless it is there already. One between two hubs may be added twice.
    #[inline]
    pub(crate) fn add_edge(&mut self, sub: NodeId, sup: NodeId, source: Source) -> Option<EdgeId> {
        let leaving = self.node(sub).degree(Direction::Up);
        let entering = self.node(sup).degree(Direction::Down);
        let known = match leaving.min(entering) {
            0 => false,
            fewest if fewest > SHORT => !self.edges_between_hubs.insert((sub, sup)),
            _ if leaving <= entering => self.edges(sub, Direction::Up).any(|(_, to)| to == sup),
            _ => self.edges(sup, Direction::Down).any(|(_, to)| to == sub),
        };
        if known {
            return None;
        }
        self.node_mut(sub).degrees[Direction::Up as usize] = leaving.saturating_add(1);
        self.node_mut(sup).degrees[Direction::Down as usize] = entering.saturating_add(1);
        let (from, to) = (NodeIndex::new(sub.index()), NodeIndex::new(sup.index()));
        Some(EdgeId::new(self.inner.add_edge(from, to, source).index()))
    }
}
