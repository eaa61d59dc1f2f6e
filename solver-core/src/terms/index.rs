//! Finding a compound term's node from its hash.
//!
//! Most terms are new, and are built soon after their newest part. That part's [`Parents`] say so
//! without a miss of the cache. The few terms that do not fit there go into the [`Index`].

use crate::support::NONE;

/// A short list of the nodes whose newest part is this term, linked by their `sibling`s.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed(2))]
pub(super) struct Parents {
    latest: u32,
    /// One bit for each member, chosen by its hash. No two members have the same.
    marks: u16,
}

impl Parents {
    pub(super) const NONE: Parents = Parents { latest: NONE, marks: 0 };
    /// For a part that has nowhere to keep a list.
    pub(super) const NO_ROOM: Parents = Parents { latest: NONE, marks: u16::MAX };
    const MOST: u32 = 5;

    #[inline]
    fn mark(hash: u32) -> u16 {
        1 << (hash % 16)
    }

    /// Room is never freed. So a term for which there is room now was never made: it would be here.
    #[inline]
    pub(super) fn have_room_for(self, hash: u32) -> bool {
        self.marks & Self::mark(hash) == 0 && self.marks.count_ones() < Self::MOST
    }

    /// The head of the list, or `NONE` if no member can have this hash.
    #[inline]
    pub(super) fn candidates(self, hash: u32) -> u32 {
        if self.marks & Self::mark(hash) == 0 { NONE } else { self.latest }
    }

    /// Adds a node, and gives its sibling.
    #[inline]
    pub(super) fn add(&mut self, hash: u32, node: u32) -> u32 {
        std::mem::replace(self, Parents { latest: node, marks: self.marks | Self::mark(hash) })
            .latest
    }
}

/// A general hash table keeps its tags apart from its entries, and so waits for memory twice for
/// each new term. This one keeps them together, and grows by one pass in order.
#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    /// (hash, node), by linear probing from the high bits of the hash. At most half are in use.
    slots: Vec<(u32, u32)>,
    used: usize,
}

impl Index {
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
