//! The parts of nodes: those of a known type, and the slots of an unknown.

use smallvec::SmallVec;
use solver_core::{Key, Terms};

use super::{EdgeId, Graph, Kind, Loan, NodeId, Part, SHORT, Slot, SlotId};

impl Graph {
    #[inline]
    pub(crate) fn slot(&self, slot: SlotId) -> &Slot {
        &self.slots[slot.index()]
    }

    #[inline]
    pub(crate) fn slot_mut(&mut self, slot: SlotId) -> &mut Slot {
        &mut self.slots[slot.index()]
    }

    pub(crate) fn slots(&self) -> impl ExactSizeIterator<Item = (SlotId, &Slot)> {
        self.slots.iter().enumerate().map(|(index, slot)| (SlotId::new(index), slot))
    }

    /// The slots of an unknown, newest first.
    #[inline]
    fn slots_of(&self, node: NodeId) -> impl Iterator<Item = (SlotId, &Slot)> {
        let get = |id: SlotId| (id, self.slot(id));
        let last = self.node(node).last_slot.map(get);
        std::iter::successors(last, move |(_, slot)| slot.previous.map(get))
    }

    /// A slot that borrows `lender` as if it were the part.
    pub(crate) fn add_slot(
        &mut self,
        owner: NodeId,
        key: Key,
        from: EdgeId,
        lender: NodeId,
    ) -> SlotId {
        let id = SlotId::new(self.slots.len());
        let node = self.node_mut(owner);
        let previous = node.last_slot.replace(id);
        node.slots = node.slots.saturating_add(1);
        let count = node.slots;
        self.slots.push(Slot {
            owner,
            key,
            node: lender,
            from,
            previous,
            loan: Loan::Exact,
            is_own: false,
            renewals: 0,
        });
        if count == SHORT + 1 {
            let all = self.slots_of(owner).map(|(id, slot)| ((owner, slot.key), id));
            let all: SmallVec<[_; 16]> = all.collect();
            self.slots_of_wide_nodes.extend(all);
        } else if count > SHORT {
            self.slots_of_wide_nodes.insert((owner, key), id);
        }
        id
    }

    /// The part of a node at `key`, if it has one.
    #[inline]
    pub(crate) fn part(&self, terms: &Terms, node: NodeId, key: Key) -> Option<Part> {
        let owner = self.node(node);
        let slot = match owner.kind {
            Kind::Leaf => return None,
            Kind::Known => {
                let node = self.node_of(terms, terms.part_at(owner.term, key)?);
                return Some(Part { node, loan: Loan::Exact, slot: None });
            }
            Kind::Unknown if owner.slots <= SHORT => {
                self.slots_of(node).find(|(_, slot)| slot.key == key)?.0
            }
            Kind::Unknown => *self.slots_of_wide_nodes.get(&(node, key))?,
        };
        let Slot { node, loan, .. } = *self.slot(slot);
        Some(Part { node, loan, slot: Some(slot) })
    }

    /// The parts that a node has so far.
    #[inline]
    pub(crate) fn parts<'a>(
        &'a self,
        terms: &'a Terms,
        node: NodeId,
    ) -> impl Iterator<Item = (Key, NodeId)> {
        let owner = self.node(node);
        let written = terms.keyed_parts(owner.term);
        let written = written.take(if owner.kind == Kind::Known { usize::MAX } else { 0 });
        let forced = self.slots_of(node).map(|(_, slot)| (slot.key, slot.node));
        written.map(|(key, part)| (key, self.node_of(terms, part))).chain(forced)
    }

    /// The keys of those parts.
    #[inline]
    pub(crate) fn keys(&self, terms: &Terms, node: NodeId) -> SmallVec<[Key; 8]> {
        let owner = self.node(node);
        match owner.kind {
            Kind::Known => terms.keyed_parts(owner.term).map(|(key, _)| key).collect(),
            _ => self.slots_of(node).map(|(_, slot)| slot.key).collect(),
        }
    }

    /// The nodes from which a node's value is put together. A rigid one has none.
    #[inline]
    pub(crate) fn children<'a>(
        &'a self,
        terms: &'a Terms,
        node: NodeId,
    ) -> impl Iterator<Item = NodeId> {
        let is_rigid = self.node(node).rigid.is_some();
        self.parts(terms, node).map(|(_, part)| part).take_while(move |_| !is_rigid)
    }
}
