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
        let mut at = self.home(hash);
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

    /// Takes out a node, if it is there.
    pub(super) fn remove(&mut self, hash: u32, node: u32) {
        let (mut hole, mask) = (self.home(hash), self.slots.len().wrapping_sub(1));
        loop {
            match self.slots.get(hole) {
                Some(&(_, other)) if other == node => break,
                Some(&(_, other)) if other != NONE => hole = (hole + 1) & mask,
                _ => return,
            }
        }
        // A probe stops at a hole, so each later node that would have to pass it moves into it.
        let mut at = (hole + 1) & mask;
        while self.slots[at].1 != NONE {
            let from_home = at.wrapping_sub(self.home(self.slots[at].0)) & mask;
            if from_home >= at.wrapping_sub(hole) & mask {
                self.slots[hole] = self.slots[at];
                hole = at;
            }
            at = (at + 1) & mask;
        }
        self.slots[hole] = (0, NONE);
        self.used -= 1;
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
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
