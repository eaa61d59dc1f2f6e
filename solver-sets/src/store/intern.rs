//! Giving equal nodes one handle.

use std::hash::BuildHasher;

use solver_core::Base;
use solver_core::util::Hasher;

use super::{Facts, Has, Kind, Node, NodeId, Store, Ty};

/// So many nodes are listed with their newest item. Any more go into the table.
const LISTED_PARENTS: usize = 4;

impl Store {
    pub(super) fn push(&mut self, kind: Kind, detail: u32, items: &[Ty], facts: Facts) -> Ty {
        let (start, len) = (self.items.len() as u32, items.len() as u32);
        self.items.extend_from_slice(items);
        let (parent, sibling) = (None, None);
        self.nodes.push(Node { kind, reduced: false, detail, start, len, facts, parent, sibling });
        Ty::of(NodeId::new(self.nodes.len() - 1))
    }

    pub(super) fn intern(&mut self, kind: Kind, detail: u32, items: &[Ty]) -> Ty {
        let newest = items.iter().copied().max().unwrap_or(Ty::FULL).node().index();
        let is_it = |&id: &NodeId| {
            let node = &self.nodes[id.index()];
            node.kind == kind && node.detail == detail && self.items(Ty::of(id)) == items
        };
        let (mut next, mut listed) = (self.nodes[newest].parent, 0);
        while let Some(id) = next {
            if is_it(&id) {
                return Ty::of(id);
            }
            (next, listed) = (self.nodes[id.index()].sibling, listed + 1);
        }
        if listed < LISTED_PARENTS {
            let made = self.make(kind, detail, items);
            self.nodes[made.node().index()].sibling =
                self.nodes[newest].parent.replace(made.node());
            return made;
        }
        let hash = Hasher.hash_one((kind, detail, items));
        if let Some(&id) = self.table.find(hash, is_it) {
            return Ty::of(id);
        }
        let made = self.make(kind, detail, items);
        let (nodes, all) = (&self.nodes, &self.items);
        self.table.insert_unique(hash, made.node(), |id| {
            let node = &nodes[id.index()];
            let items = &all[node.start as usize..][..node.len as usize];
            Hasher.hash_one((node.kind, node.detail, items))
        });
        made
    }

    fn make(&mut self, kind: Kind, detail: u32, items: &[Ty]) -> Ty {
        let mut facts = self.facts_of(kind, items);
        if kind == Kind::App && self.classes.has_objects(Base::from_index(detail as usize)) {
            facts.has |= Has::VALUES;
        }
        self.push(kind, detail, items, facts)
    }

    /// A base type, by its class.
    #[inline]
    pub(crate) fn base(&mut self, class: Base) -> Ty {
        if let Some(known) = self.bases.get(class.index()) {
            return known;
        }
        let mut facts = Facts::of(Has::GAPS);
        facts.has.set(Has::VALUES, self.classes.has_objects(class));
        let made = self.push(Kind::Base, class.index() as u32, &[], facts);
        self.bases.set(class.index(), Some(made));
        made
    }

    /// A new unknown. Its caller sees to it that there is one for each number.
    pub(crate) fn unknown(&mut self, number: usize, scope: u32) -> Ty {
        let facts = Facts { scope, ..Facts::of(Has::RISING | Has::UNKNOWN) };
        self.push(Kind::Unknown, number as u32, &[], facts)
    }

    pub(crate) fn rigid(&mut self, number: u32, scope: u32, bound: Ty) -> Ty {
        let made = self.intern(Kind::Rigid, number, &[bound]);
        let facts = &mut self.nodes[made.node().index()].facts;
        facts.scope = facts.scope.max(scope);
        made
    }

    /// An atom on a cycle, whose items come with [`close`](Self::close). `nested` must cover them.
    pub(crate) fn open(&mut self, kind: Kind, nested: Facts) -> Ty {
        let mut facts = Facts { has: nested.has & Has::NESTED | Has::CYCLE | Has::GAPS, ..nested };
        facts.has.set(Has::VALUES, matches!(kind, Kind::Record | Kind::Arrow));
        facts.growth = facts.growth.max(self.growth);
        self.push(kind, 0, &[], facts)
    }

    pub(crate) fn close(&mut self, atom: Ty, detail: u32, items: &[Ty]) {
        let node = &mut self.nodes[atom.node().index()];
        (node.detail, node.start, node.len) = (detail, self.items.len() as u32, items.len() as u32);
        self.items.extend_from_slice(items);
    }
}
