//! What the constraint graph knows about a node, an edge and a part.

use solver_core::{Direction, Head, Key, Term, define_id};

define_id!(
    /// A type of the problem, an unknown, or a part of an unknown.
    pub(crate) NodeId
);
define_id!(
    /// An inequality between two nodes.
    pub(crate) EdgeId
);
define_id!(
    /// A forced part of an unknown.
    pub(crate) SlotId
);
define_id!(
    /// An interned [`Shape`].
    pub(crate) ShapeId
);

/// The outermost layer of a type. Two related types have one shape, unless the lower is `Bot` or
/// a universal variable, or the upper is `Top`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Top,
    Bot,
    /// Any base type.
    Base,
    /// Without `Top`, a universal variable that has no bound is a shape of its own.
    Opaque(NodeId),
    Compound(Head),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A type that is written out, or a universal variable.
    Known,
    Unknown,
    /// A base type that the flat solver chooses: a meet or a join, or the value of its operand.
    Leaf,
}

/// How an unknown relates its lower bounds to its upper ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Through parts of its own.
    Parts,
    /// It has no parts, and hands each lower bound on to each upper one. That makes no new node.
    Passing,
    /// It is passing, and has been made equal to an unknown that has parts.
    Folded,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// The type itself. For a part of an unknown, that unknown, whose scope it has.
    pub(crate) term: Term,
    /// The shape that this node must have, and the edge that says so.
    pub(crate) shape: Option<ShapeId>,
    pub(crate) shape_from: Option<EdgeId>,
    /// The universal variable that this node is or must be.
    pub(crate) rigid: Option<NodeId>,
    /// Whether it cannot be `Bot`, and the edge that says so.
    pub(crate) inhabited: bool,
    pub(crate) inhabited_from: Option<EdgeId>,
    pub(crate) kind: Kind,
    pub(crate) mode: Mode,
    /// How many steps into its unknown a part lies, as far as this counts.
    pub(crate) depth: u16,
    pub(super) last_slot: Option<SlotId>,
    /// The number of slots, and of edges in each direction, as far as a byte counts.
    pub(super) slots: u8,
    pub(super) degrees: [u8; 2],
}

impl Node {
    #[inline]
    pub(super) fn new(term: Term, kind: Kind, shape: Option<ShapeId>, inhabited: bool) -> Node {
        Node {
            term,
            shape,
            shape_from: None,
            rigid: None,
            inhabited,
            inhabited_from: None,
            kind,
            mode: Mode::Parts,
            depth: 0,
            last_slot: None,
            slots: 0,
            degrees: [0; 2],
        }
    }

    #[inline]
    pub(crate) fn is_unknown(&self) -> bool {
        self.kind == Kind::Unknown
    }

    /// The number of edges in one direction, as far as a byte counts.
    #[inline]
    pub(crate) fn degree(&self, direction: Direction) -> u8 {
        self.degrees[direction as usize]
    }
}

/// Where an edge comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    /// The constraint with this index.
    Constraint(u32),
    /// The parts at this key of the ends of another edge.
    Parts(EdgeId, Key),
    /// Two edges that meet at a passing unknown, the lower one first.
    Through(EdgeId, EdgeId),
    /// No constraint: it folds an unknown onto another, which may be a wrong guess.
    Fold,
}

/// How a slot's node stands to the part that it represents.
///
/// A part whose only bound on one side is some node can be that node: no other choice suits the
/// bounds on its other side better. So it *shares* the node until a second bound arrives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sharing {
    /// The node is the part.
    Exact,
    /// The node is the same part of a type that lies in this direction.
    With(Direction),
}

/// A forced part of an unknown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub(crate) owner: NodeId,
    pub(crate) key: Key,
    pub(crate) node: NodeId,
    /// The edge that forced the part, and over which the node is shared if it is.
    pub(crate) from: EdgeId,
    pub(super) previous: Option<SlotId>,
    pub(crate) sharing: Sharing,
    /// Whether the node was made for this slot.
    pub(crate) is_own: bool,
    /// How often it has been given a bound's node.
    pub(crate) renewals: u8,
}

/// A part of any node, as its child in the graph. Those of known types are exact, and have no slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Child {
    pub(crate) node: NodeId,
    pub(crate) sharing: Sharing,
    pub(crate) slot: Option<SlotId>,
}
