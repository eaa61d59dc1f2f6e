//! The solver's own form of types, and everything that it remembers about them.
//!
//! Negation is a bit of the handle, and a union is a negated intersection. Nothing is ever
//! expanded to a normal form. A cycle passes an *atom* (a class, tuple, tag, record or arrow) that
//! was allocated before its parts, so the unions and intersections between atoms have no cycle.

mod atoms;
mod boolean;
mod facts;
mod intern;
mod layouts;
mod rewrite;
mod table;

use std::ops::Not;

use hashbrown::HashTable;
use smallvec::SmallVec;
use solver_core::util::Map;
use solver_core::{Meter, Term, Theory, Unknown, define_id};

use crate::classes::Classes;
use crate::empty::Verdicts;
use crate::index::Index;
use crate::views::Views;
pub(crate) use atoms::{Shape, Sort};
pub(crate) use boolean::WIDE;
pub(crate) use facts::{Facts, Has};
use layouts::Layouts;
pub(crate) use layouts::{Column, Part, Spare};
pub(crate) use rewrite::{Mapping, Rewriter, Visit};
pub(crate) use table::Table;

/// A set of values. As a *goal*, it is the claim that this set is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ty(u32);

pub(crate) type List = SmallVec<[Ty; 8]>;

impl Ty {
    pub(crate) const FULL: Ty = Ty(0);
    pub(crate) const EMPTY: Ty = Ty(1);

    #[inline]
    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The handle without its negation.
    #[inline]
    pub(crate) fn plain(self) -> Ty {
        Ty(self.0 & !1)
    }

    #[inline]
    pub(crate) fn negated_if(self, negate: bool) -> Ty {
        Ty(self.0 ^ u32::from(negate))
    }

    /// A number for use as an index. A set and its complement have neighbouring ones.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    fn node(self) -> NodeId {
        NodeId::new(self.index() >> 1)
    }

    #[inline]
    fn of(node: NodeId) -> Ty {
        Ty(node.number() << 1)
    }
}

impl Not for Ty {
    type Output = Ty;

    #[inline]
    fn not(self) -> Ty {
        Ty(self.0 ^ 1)
    }
}

/// What a node is, and what its detail and its items mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// Every value.
    Full,
    /// An unknown. The detail is its number.
    Unknown,
    /// A universal variable. The detail is its number, and the item its bound.
    Rigid,
    /// A base type. The detail is its class.
    Base,
    /// A generic class. Each argument is two items: what may be written, and what is read.
    App,
    Tuple,
    /// One tag of a variant. The detail is its label, and the item its payload.
    Tag,
    /// The detail is the layout of the fields.
    Record,
    /// The parameters, and then the result.
    Arrow,
    /// An intersection of sorted, distinct items, none of which is one itself.
    And,
    /// Its item, a wide union, which is kept whole so that it can have an index. The detail
    /// says whether all its members are atoms.
    Wide,
    /// The same for a wide intersection of arrows.
    Overloads,
    /// Only a goal: a product is within some atoms. The items are its parts and then those atoms.
    Cover,
    /// Only a goal: each item is empty.
    Each,
    /// Only a goal: some item is empty.
    Either,
}

define_id!(NodeId);

#[derive(Clone, Copy, Debug)]
struct Node {
    kind: Kind,
    /// Whether an intersection is known to be as [`Store::meet`] would leave it.
    reduced: bool,
    detail: u32,
    start: u32,
    len: u32,
    facts: Facts,
    /// The first few nodes whose newest item is this one, as a list through `sibling`. Most nodes
    /// are made soon after their items, so this finds them without a cache miss in the table.
    parent: Option<NodeId>,
    sibling: Option<NodeId>,
}

/// Sets over one theory.
#[derive(Clone, Debug)]
pub(crate) struct Store {
    nodes: Vec<Node>,
    items: Vec<Ty>,
    table: HashTable<NodeId>,
    layouts: Layouts,
    bases: Table<Option<Ty>>,
    /// The least [`Facts::growth`] of the nodes that are being made.
    pub(crate) growth: u16,
    pub(crate) classes: Classes,
    pub(crate) views: Views,
    pub(crate) verdicts: Verdicts,
    pub(crate) indexes: Map<Ty, Index>,
    pub(crate) tidied: Map<Ty, Ty>,
    /// By the index of a set without unknowns, a term of the problem that it was read from.
    pub(crate) originals: Table<Option<Term>>,
    /// What the indexes take.
    pub(crate) index_bytes: usize,
    pub(crate) meter: Meter,
}

impl Store {
    /// The theory must have sets.
    pub(crate) fn new(theory: &Theory, meter: &Meter) -> Self {
        /// Room for the nodes of a small problem, which then never moves them.
        const ROOM: usize = 128;
        let mut store = Store {
            nodes: Vec::with_capacity(ROOM),
            items: Vec::with_capacity(2 * ROOM),
            table: HashTable::new(),
            layouts: Layouts::default(),
            bases: Table::default(),
            growth: 0,
            classes: Classes::new(theory),
            views: Views::default(),
            verdicts: Verdicts::default(),
            indexes: Map::default(),
            tidied: Map::default(),
            originals: Table::default(),
            index_bytes: 0,
            meter: meter.clone(),
        };
        store.push(Kind::Full, 0, &[], Facts::of(Has::VALUES));
        store
    }

    #[inline]
    fn node(&self, ty: Ty) -> &Node {
        &self.nodes[ty.node().index()]
    }

    /// The kind of a set, or of its complement.
    #[inline]
    pub(crate) fn kind(&self, ty: Ty) -> Kind {
        self.node(ty).kind
    }

    #[inline]
    pub(crate) fn detail(&self, ty: Ty) -> u32 {
        self.node(ty).detail
    }

    #[inline]
    pub(crate) fn items(&self, ty: Ty) -> &[Ty] {
        let node = self.node(ty);
        &self.items[node.start as usize..][..node.len as usize]
    }

    /// A copy of the items, for a loop that makes nodes.
    #[inline]
    pub(crate) fn list(&self, ty: Ty) -> List {
        List::from_slice(self.items(ty))
    }

    #[inline]
    pub(crate) fn is_reduced(&self, ty: Ty) -> bool {
        self.node(ty).reduced
    }

    #[inline]
    pub(crate) fn mark_reduced(&mut self, ty: Ty) {
        self.nodes[ty.node().index()].reduced = true;
    }

    /// Counts a step of work, for a caller that holds `more` bytes beside the store.
    #[inline]
    pub(crate) fn tick(&self, more: usize) -> Result<(), Unknown> {
        /// A node, its verdicts, and its share of the tables.
        const NODE_BYTES: usize = size_of::<Node>() + 16;
        let own = self.nodes.len() * NODE_BYTES + self.items.len() * size_of::<Ty>();
        self.meter
            .hold(own + self.layouts.memory() + self.index_bytes + more, "the sets being compared")
    }
}
