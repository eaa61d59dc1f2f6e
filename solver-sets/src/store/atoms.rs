//! Making atoms and goals, and telling them apart.

use solver_core::{Base, Label};

use super::{Kind, List, Store, Ty};

/// A kind of value. Atoms of different sorts have no value in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Object,
    Function,
    Tuple(u32),
    Tag(Label),
}

/// The outermost form of a set, with its negation taken into account.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Full,
    Empty,
    Intersection,
    /// See [`Store::alternatives`].
    Union,
    /// An atom, or overloads.
    Atom,
    /// The complement of an atom.
    Exclusion,
    /// The complement of a [`Kind::Wide`].
    Exclusions,
    /// A variable or its complement.
    Variable,
    Goal,
}

impl Store {
    #[inline]
    pub(crate) fn shape(&self, ty: Ty) -> Shape {
        match (self.kind(ty), ty.is_negated()) {
            (Kind::Full, false) => Shape::Full,
            (Kind::Full, true) => Shape::Empty,
            (Kind::And, false) => Shape::Intersection,
            (Kind::And | Kind::Overloads, true) | (Kind::Wide, false) => Shape::Union,
            (Kind::Wide, true) => Shape::Exclusions,
            (Kind::Unknown | Kind::Rigid, _) => Shape::Variable,
            (Kind::Cover | Kind::Each | Kind::Either, _) => Shape::Goal,
            (_, false) => Shape::Atom,
            (_, true) => Shape::Exclusion,
        }
    }

    #[inline]
    pub(crate) fn is_atom(&self, ty: Ty) -> bool {
        self.shape(ty) == Shape::Atom
    }

    /// The sort of an atom.
    #[inline]
    pub(crate) fn sort(&self, atom: Ty) -> Sort {
        let node = self.node(atom);
        match node.kind {
            Kind::Tuple => Sort::Tuple(node.len),
            Kind::Tag => Sort::Tag(Label::from_index(node.detail as usize)),
            Kind::Arrow | Kind::Overloads => Sort::Function,
            _ => Sort::Object,
        }
    }

    /// The class of an atom that has one.
    #[inline]
    pub(crate) fn class(&self, atom: Ty) -> Option<Base> {
        let node = self.node(atom);
        matches!(node.kind, Kind::Base | Kind::App).then(|| Base::from_index(node.detail as usize))
    }

    /// Whether an atom grows with its item at this position.
    pub(crate) fn rises_with(&self, atom: Ty, position: usize) -> bool {
        match self.kind(atom) {
            Kind::App => position % 2 == 1,
            Kind::Arrow => position + 1 == self.items(atom).len(),
            _ => true,
        }
    }

    /// An atom with items.
    pub(crate) fn atom(&mut self, kind: Kind, detail: u32, items: &[Ty]) -> Ty {
        if matches!(kind, Kind::Tuple | Kind::Tag) && items.contains(&Ty::EMPTY) {
            return Ty::EMPTY;
        }
        self.intern(kind, detail, items)
    }

    /// An atom like this one, with other items.
    pub(crate) fn with_items(&mut self, atom: Ty, items: &[Ty]) -> Ty {
        self.atom(self.kind(atom), self.detail(atom), items)
    }

    /// The goal that each of these is empty.
    pub(crate) fn each(&mut self, mut goals: List) -> Ty {
        goals.retain(|goal| *goal != Ty::EMPTY);
        match goals[..] {
            [] => Ty::EMPTY,
            [goal] => goal,
            _ => self.intern(Kind::Each, 0, &goals),
        }
    }

    /// The goal that one of these is empty.
    pub(crate) fn either(&mut self, mut ways: List) -> Ty {
        ways.sort_unstable();
        ways.dedup();
        match ways[..] {
            [] => Ty::FULL,
            [way] => way,
            _ if ways.contains(&Ty::EMPTY) => Ty::EMPTY,
            _ => self.intern(Kind::Either, 0, &ways),
        }
    }
}
