//! The parts of nodes: those of a known type, and the slots of an unknown.

use smallvec::SmallVec;
use solver_core::{Key, Terms};

use super::{Child, EdgeId, Graph, Kind, NodeId, SHORT, Sharing, Slot, SlotId};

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

    /// A new slot, whose part is exactly `part`.
    pub(crate) fn add_slot(
        &mut self,
        owner: NodeId,
        key: Key,
        from: EdgeId,
        part: NodeId,
    ) -> SlotId {
        let id = SlotId::new(self.slots.len());
        let node = self.node_mut(owner);
        let previous = node.last_slot.replace(id);
        node.slots = node.slots.saturating_add(1);
        let count = node.slots;
        self.slots.push(Slot {
            owner,
            key,
            node: part,
            from,
            previous,
            sharing: Sharing::Exact,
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
    pub(crate) fn part(&self, terms: &Terms, node: NodeId, key: Key) -> Option<Child> {
        let owner = self.node(node);
        let slot = match owner.kind {
            Kind::Leaf => return None,
            Kind::Known => {
                let node = self.node_of(terms, terms.part_at(owner.term, key)?);
                return Some(Child { node, sharing: Sharing::Exact, slot: None });
            }
            Kind::Unknown if owner.slots <= SHORT => {
                self.slots_of(node).find(|(_, slot)| slot.key == key)?.0
            }
            Kind::Unknown => *self.slots_of_wide_nodes.get(&(node, key))?,
        };
        let Slot { node, sharing, .. } = *self.slot(slot);
        Some(Child { node, sharing, slot: Some(slot) })
    }

    /// Gives `visit` each part that a node has so far.
    #[inline(always)]
    pub(crate) fn each_part(
        &self,
        terms: &Terms,
        node: NodeId,
        mut visit: impl FnMut(Key, NodeId),
    ) {
        let owner = self.node(node);
        match owner.kind {
            Kind::Known => {
                for (key, part) in terms.keyed_parts(owner.term) {
                    visit(key, self.node_of(terms, part));
                }
            }
            _ => self.slots_of(node).for_each(|(_, slot)| visit(slot.key, slot.node)),
        }
    }

    /// Those parts.
    #[inline]
    pub(crate) fn parts(&self, terms: &Terms, node: NodeId) -> SmallVec<[(Key, NodeId); 4]> {
        let mut parts = SmallVec::new();
        self.each_part(terms, node, |key, part| parts.push((key, part)));
        parts
    }

    /// The keys of those parts.
    #[inline]
    pub(crate) fn keys(&self, terms: &Terms, node: NodeId) -> SmallVec<[Key; 8]> {
        let (owner, mut keys) = (self.node(node), SmallVec::new());
        match owner.kind {
            Kind::Known => terms.keyed_parts(owner.term).for_each(|(key, _)| keys.push(key)),
            _ => self.slots_of(node).for_each(|(_, slot)| keys.push(slot.key)),
        }
        keys
    }

    /// Gives `visit` the nodes from which a node's value is put together. A rigid one has none.
    #[inline(always)]
    pub(crate) fn each_child(&self, terms: &Terms, node: NodeId, mut visit: impl FnMut(NodeId)) {
        if self.node(node).rigid.is_none() {
            self.each_part(terms, node, |_, part| visit(part));
        }
    }
}
