//! The checker's own form of a type: a formula of "all of" and "not" over atoms.
//!
//! Nothing is multiplied out, and equal formulas have equal handles.

use std::hash::BuildHasher;
use std::ops::Not;

use bumpalo::Bump;
use hashbrown::HashTable;
use smallvec::SmallVec;
use solver_core::util::Hasher;
use solver_core::{Base, Label, Var};

/// A list with more members than this is worth an index, and is not copied into longer lists.
pub(super) const WIDE: usize = 16;

/// A set of values: the number of a [`Node`], and in the lowest bit whether it is its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Set(u32);

pub(super) type Sets = SmallVec<[Set; 8]>;

impl Set {
    pub(super) const EVERYTHING: Set = Set(0);
    pub(super) const NOTHING: Set = Set(1);
    /// What a field holds when the object does not have it.
    pub(super) const ABSENT: Set = Set(2);

    pub(super) fn is_complement(self) -> bool {
        self.0 & 1 == 1
    }

    fn index(self) -> usize {
        self.0 as usize >> 1
    }
}

impl Not for Set {
    type Output = Set;

    fn not(self) -> Set {
        Set(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind<'a> {
    /// The intersection of the parts, which are sorted. Its complement is a union.
    All,
    /// The same, of so many arrows that it is better taken as one atom.
    Overloads,
    /// The same as its one part, which may lead back to it.
    Knot,
    /// A universal variable, without its bound.
    Variable(Var),
    Absent,
    /// The parts are the lower and the upper end of each argument.
    Class(Base),
    /// The parts are what the fields may hold, which can be [`Set::ABSENT`].
    Record(&'a [Label]),
    Tuple,
    Tag(Label),
    /// The parts are the parameters, and then the result.
    Arrow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Node<'a> {
    kind: Kind<'a>,
    parts: &'a [Set],
}

pub(super) struct Formulas<'a> {
    arena: &'a Bump,
    nodes: Vec<Node<'a>>,
    handles: HashTable<Set>,
}

impl<'a> Formulas<'a> {
    pub(super) fn new(arena: &'a Bump) -> Self {
        let mut formulas = Formulas { arena, nodes: Vec::new(), handles: HashTable::new() };
        formulas.node(Kind::All, &[]);
        formulas.node(Kind::Absent, &[]);
        formulas
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes.len() * 2 * size_of::<Node<'_>>() + self.arena.allocated_bytes()
    }

    /// A copy that lasts as long as the check.
    pub(super) fn keep<T: Copy>(&self, list: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(list)
    }

    /// The kind of a set, or of its complement.
    pub(super) fn kind(&self, set: Set) -> Kind<'a> {
        self.nodes[set.index()].kind
    }

    pub(super) fn parts(&self, set: Set) -> &'a [Set] {
        self.nodes[set.index()].parts
    }

    pub(super) fn is_intersection(&self, set: Set) -> bool {
        !set.is_complement() && self.kind(set) == Kind::All
    }

    /// The members of a union are the complements of its parts.
    pub(super) fn is_union(&self, set: Set) -> bool {
        set.is_complement() && matches!(self.kind(set), Kind::All | Kind::Overloads)
    }

    pub(super) fn node(&mut self, kind: Kind<'a>, parts: &[Set]) -> Set {
        let (wanted, nodes) = (Node { kind, parts }, &self.nodes);
        let hash = Hasher.hash_one(wanted);
        if let Some(&set) = self.handles.find(hash, |set| nodes[set.index()] == wanted) {
            return set;
        }
        let set = self.add(kind, parts);
        self.handles.insert_unique(hash, set, |set| Hasher.hash_one(self.nodes[set.index()]));
        set
    }

    fn add(&mut self, kind: Kind<'a>, parts: &[Set]) -> Set {
        self.nodes.push(Node { kind, parts: self.keep(parts) });
        Set(2 * (self.nodes.len() as u32 - 1))
    }

    pub(super) fn all(&mut self, sets: &[Set]) -> Set {
        let mut parts = Sets::new();
        for &set in sets {
            if self.is_intersection(set) && self.parts(set).len() <= WIDE {
                parts.extend_from_slice(self.parts(set));
            } else {
                parts.push(set);
            }
        }
        parts.sort_unstable();
        parts.dedup();
        let is_arrow = |&part: &Set| !part.is_complement() && self.kind(part) == Kind::Arrow;
        match parts[..] {
            [only] => only,
            [Set::NOTHING, ..] => Set::NOTHING,
            _ if parts.len() > WIDE && parts.iter().all(is_arrow) => {
                self.node(Kind::Overloads, &parts)
            }
            _ => self.node(Kind::All, &parts),
        }
    }

    pub(super) fn any(&mut self, sets: &[Set]) -> Set {
        let complements: Sets = sets.iter().map(|&set| !set).collect();
        !self.all(&complements)
    }

    /// A set that is still to be [tied](Self::tie) to what it stands for.
    pub(super) fn knot(&mut self) -> Set {
        self.add(Kind::Knot, &[Set::NOTHING])
    }

    pub(super) fn tie(&mut self, knot: Set, body: Set) {
        self.nodes[knot.index()].parts = self.keep(&[body]);
    }

    /// The same set, with no knot outermost.
    pub(super) fn unfold(&self, mut set: Set) -> Set {
        while self.kind(set) == Kind::Knot {
            let body = self.parts(set)[0];
            set = if set.is_complement() { !body } else { body };
        }
        set
    }
}
