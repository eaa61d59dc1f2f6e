//! Finding a compound term, or adding it.
//!
//! A term is first *drafted*: its parts and labels are written where they would stay, at the end of
//! the arena. If it exists already, they are taken back.

use std::hash::Hasher as _;

use super::{Facts, Kind, Node, Terms};
use crate::language::{Constructor, Features, Head, Key, Label, Tag, Term, Variance};
use crate::util::NONE;

impl Terms {
    /// Finds or adds a node. `detail` is not used where there are `labels`, which are sorted.
    #[inline]
    pub(super) fn intern(
        &mut self,
        kind: Kind,
        detail: u32,
        labels: &[Label],
        parts: &[Term],
    ) -> Term {
        self.intern_from(kind, detail, labels.iter().copied(), parts.iter().copied())
    }

    /// [`intern`](Self::intern), for labels and parts that are in no slice.
    #[inline(always)]
    pub(super) fn intern_from(
        &mut self,
        kind: Kind,
        mut detail: u32,
        labels: impl Iterator<Item = Label>,
        parts: impl Iterator<Item = Term>,
    ) -> Term {
        if kind.has_labels() {
            detail = self.label_runs.len() as u32;
            labels.for_each(|label| self.label_runs.push(label));
        }
        let draft = self.draft(kind, detail, parts);
        self.find_or_keep(&draft)
    }

    /// Adds a node without labels, with no search for an equal one.
    #[inline]
    pub(super) fn add(&mut self, kind: Kind, parts: &[Term]) -> Term {
        let draft = self.draft(kind, 0, parts.iter().copied());
        self.keep(&draft)
    }

    #[inline(always)]
    fn draft(&mut self, kind: Kind, detail: u32, parts: impl Iterator<Item = Term>) -> Node {
        let start = self.parts.len() as u32;
        parts.for_each(|part| self.parts.push(part));
        let end = self.parts.len() as u32;
        Node { kind, detail, start, end, facts: Facts::default(), first_parent: NONE }
    }

    #[inline]
    fn discard(&mut self, draft: &Node) {
        self.parts.truncate(draft.start as usize);
        if draft.kind.has_labels() {
            self.label_runs.truncate(draft.detail as usize);
        }
    }

    fn find_or_keep(&mut self, draft: &Node) -> Term {
        // The latest compound among the parts, or else the latest variable.
        let parts = self.parts_of(draft).iter().copied();
        let newest = parts.min_by_key(|part| part.bits() ^ Term::MAX_INDEX as u32);
        // Variables in meets and joins are met in no order, so there the table is the nearer place.
        let newest = newest.filter(|part| {
            part.as_compound().is_some() || !matches!(draft.kind, Kind::Meet | Kind::Join)
        });
        let first = newest.and_then(|newest| Some((newest, *self.first_parent(newest)?)));
        let found = match first {
            Some((newest, NONE)) => {
                let term = self.keep(draft);
                if let Some((parent, index)) = self.first_parent(newest).zip(term.as_compound()) {
                    *parent = index as u32;
                }
                return term;
            }
            Some((_, parent)) if self.is_same(parent, draft) => parent,
            _ => {
                let hash = self.hash(draft);
                match self.index.probe(hash, |node| self.is_same(node, draft)) {
                    Ok(node) => node,
                    Err(vacancy) => {
                        let term = self.keep(draft);
                        if let Some(node) = term.as_compound() {
                            self.index.insert(vacancy, hash, node as u32);
                        }
                        return term;
                    }
                }
            }
        };
        self.discard(draft);
        Term::new(Tag::Compound, found)
    }

    /// Sees to it that a node which is about to be freed is not found again.
    pub(super) fn unlink(&mut self, number: u32) {
        let node = self.nodes[number as usize];
        let mut is_first_parent = false;
        for at in node.start..node.end {
            if let Some(parent) =
                self.first_parent(self.parts[at as usize]).filter(|it| **it == number)
            {
                (*parent, is_first_parent) = (NONE, true);
            }
        }
        if !is_first_parent {
            self.index.remove(self.hash(&node), number);
        }
    }

    #[inline]
    fn is_same(&self, node: u32, draft: &Node) -> bool {
        let node = &self.nodes[node as usize];
        node.kind == draft.kind
            && self.parts_of(node).iter().eq(self.parts_of(draft))
            && match draft.kind.has_labels() {
                true => self.labels_of(node).iter().eq(self.labels_of(draft)),
                false => node.detail == draft.detail,
            }
    }

    #[inline]
    fn hash(&self, draft: &Node) -> u32 {
        let mut hasher = rustc_hash::FxHasher::with_seed(draft.kind as usize);
        match draft.kind.has_labels() {
            true => self.labels_of(draft).iter().for_each(|label| hasher.write_u32(label.0)),
            false => hasher.write_u32(draft.detail),
        }
        self.parts_of(draft).iter().for_each(|part| hasher.write_u32(part.bits()));
        (hasher.finish().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
    }

    #[inline]
    fn first_parent(&mut self, term: Term) -> Option<&mut u32> {
        match term.as_var() {
            Some(var) => {
                self.variables.get_mut(var.index()).map(|variable| &mut variable.first_parent)
            }
            None => self.nodes.get_mut(term.bits() as usize).map(|node| &mut node.first_parent),
        }
    }

    /// Makes a node of a draft, unless a part is foreign or out of place, or the arena is full.
    #[inline(always)]
    fn keep(&mut self, draft: &Node) -> Term {
        let parts = self.parts_of(draft);
        let binders = if draft.kind == Kind::Function { draft.detail as usize } else { 0 };
        let mut facts = Facts::of(match draft.kind {
            Kind::Meet | Kind::Join => Features::MEETS_AND_JOINS,
            Kind::Function if binders > 0 => {
                Features::STRUCTURE | Features::POLYMORPHISM | Features::TYPE_PARAMETERS
            }
            Kind::Function if parts.len() != 2 => Features::STRUCTURE | Features::POLYMORPHISM,
            Kind::Variant => Features::STRUCTURE | Features::VARIANTS,
            Kind::Goal => Features::PREDICATES,
            Kind::Alias => Features::UNEXPANDED,
            Kind::Not | Kind::Optional | Kind::Range => Features::SET_TERMS,
            _ => Features::STRUCTURE,
        });
        for (at, &part) in parts.iter().enumerate() {
            let part = self.facts(part);
            facts.include(part);
            if part.loose > 0 {
                let outside = usize::from(part.loose).saturating_sub(at.min(binders));
                facts.loose = facts.loose.max(outside as u16);
            }
        }
        let is_full = self.nodes.len().max(self.parts.len() / 2) >= Term::MAX_INDEX;
        let needs_a_look = Features::INVALID | Features::PREDICATES | Features::SET_TERMS;
        if is_full || facts.features().intersects(needs_a_look) && !self.has_legal_parts(draft) {
            self.discard(draft);
            return Term::INVALID;
        }
        self.nodes.push(Node { facts, ..*draft });
        Term::new(Tag::Compound, self.nodes.len() as u32 - 1)
    }

    fn has_legal_parts(&self, draft: &Node) -> bool {
        self.parts_of(draft).iter().enumerate().all(|(at, &part)| {
            let is_in_place = match self.node(part).map(|node| node.kind) {
                Some(Kind::Goal) => false,
                Some(Kind::Optional) => draft.kind == Kind::Record,
                Some(Kind::Range) => {
                    let head = Head::App(Constructor(draft.detail));
                    draft.kind == Kind::App
                        && head.variance(&self.theory, Key::at(at)) == Variance::Invariant
                }
                _ => true,
            };
            is_in_place && !self.features(part).contains(Features::INVALID)
        })
    }
}
