//! The table from a compound term's hash to its node.
//!
//! A general hash table keeps its tags apart from its entries, and so waits for memory twice for
//! each new term. This one keeps them together, and grows by one pass in order.

use crate::util::NONE;

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    /// (hash, node), by linear probing from the high bits of the hash. At most half are in use.
    slots: Vec<(u32, u32)>,
    used: usize,
}

impl Index {
    pub(super) fn is_in_use(&self) -> bool {
        self.used > 0
    }

    /// The slot with a node that is `wanted`, or else the empty one where it belongs.
    #[inline]
    pub(super) fn probe(&self, hash: u32, wanted: impl Fn(u32) -> bool) -> Result<u32, usize> {
        let mut at = ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize;
        while let Some(&(other, node)) = self.slots.get(at).filter(|slot| slot.1 != NONE) {
            if other == hash && wanted(node) {
                return Ok(node);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
        Err(at)
    }

    /// Adds a node at the slot that [`probe`](Self::probe) gave.
    #[inline]
    pub(super) fn insert(&mut self, at: usize, hash: u32, node: u32) {
        self.used += 1;
        if 2 * self.used <= self.slots.len() {
            self.slots[at] = (hash, node);
        } else {
            self.grow(hash, node);
        }
    }

    #[cold]
    fn grow(&mut self, hash: u32, node: u32) {
        let larger = vec![(0, NONE); (2 * self.slots.len()).max(16)];
        let old = std::mem::replace(&mut self.slots, larger);
        for slot in old.into_iter().filter(|slot| slot.1 != NONE).chain([(hash, node)]) {
            if let Err(at) = self.probe(slot.0, |_| false) {
                self.slots[at] = slot;
            }
        }
    }
}
