//! Interned sets of nodes.

use solver_core::util::Map;
use solver_core::util::graph::Adjacency;
use solver_core::{Meter, Unknown, define_id};

use super::NodeId;

define_id!(
    /// An interned set of nodes.
    pub(crate) SetId
);

/// So many sets are listed at their last member. Sets that are made one after another mostly have
/// near members, and there a search does not wait for memory as one in a large table does.
const MOST_LISTED: usize = 12;

/// What a set takes beside its members, with the tables that its users keep for it.
const BYTES_PER_SET: usize = 96;

/// Why work on sets has stopped.
pub(crate) enum Overrun {
    /// It has passed its caller's allowance. Another way may be cheaper.
    Allowance,
    Budget(Unknown),
}

pub(crate) struct Sets {
    members: Adjacency<NodeId>,
    /// For each node, the latest set that is listed at it.
    latest: Vec<Option<SetId>>,
    /// For each set, the one that was listed before it.
    earlier: Vec<Option<SetId>>,
    unlisted: Map<Box<[NodeId]>, SetId>,
    scratch: Vec<NodeId>,
    /// How many members have been gone through, which is also the most that are kept.
    pub(crate) work: usize,
    most_work: usize,
}

impl Sets {
    /// For sets of the first so many nodes, with an allowance of [`work`](Self::work).
    pub(crate) fn new(nodes: usize, most_work: usize) -> Self {
        let (earlier, unlisted, scratch) = Default::default();
        let (members, latest) = (Adjacency::with_capacity(0, 0), vec![None; nodes]);
        let mut sets = Sets { members, latest, earlier, unlisted, scratch, work: 0, most_work };
        sets.add(&[], None);
        sets
    }

    pub(crate) fn count(&self) -> usize {
        self.earlier.len()
    }

    /// Charges the sets to the allowance, and to the budget with `other_bytes` beside them.
    #[inline]
    pub(crate) fn charge(&self, meter: &Meter, other_bytes: usize) -> Result<(), Overrun> {
        if self.work > self.most_work {
            return Err(Overrun::Allowance);
        }
        let bytes = self.count() * BYTES_PER_SET + self.work * size_of::<NodeId>() + other_bytes;
        meter.hold(bytes, "the model").map_err(Overrun::Budget)
    }

    /// Ascending.
    #[inline]
    pub(crate) fn members(&self, set: SetId) -> &[NodeId] {
        self.members.of(set.number())
    }

    /// `members` must ascend.
    pub(crate) fn intern(&mut self, members: &[NodeId]) -> SetId {
        let Some(last) = members.last() else { return SetId::new(0) };
        let (mut next, mut listed) = (self.latest[last.index()], 0);
        while let Some(set) = next {
            let own = self.members(set);
            if own.len() == members.len() && own.iter().eq(members) {
                return set;
            }
            (next, listed) = (self.earlier[set.index()], listed + 1);
        }
        if listed < MOST_LISTED {
            let set = self.add(members, self.latest[last.index()]);
            return *self.latest[last.index()].insert(set);
        }
        self.unlisted.get(members).copied().unwrap_or_else(|| {
            let set = self.add(members, None);
            self.unlisted.insert(members.into(), set);
            set
        })
    }

    fn add(&mut self, members: &[NodeId], earlier: Option<SetId>) -> SetId {
        self.members.push_with(|list| list.extend_from_slice(members));
        self.earlier.push(earlier);
        SetId::new(self.earlier.len() - 1)
    }

    /// The union of some sets, and of some further nodes.
    pub(crate) fn union(&mut self, sets: &mut [SetId], nodes: &[NodeId]) -> SetId {
        sets.sort_unstable();
        if let (Some(&first), []) = (sets.first(), nodes)
            && sets.last() == Some(&first)
        {
            return first;
        }
        let mut all = std::mem::take(&mut self.scratch);
        all.clear();
        for equal in sets.chunk_by(|a, b| a == b) {
            all.extend_from_slice(self.members(equal[0]));
        }
        all.extend_from_slice(nodes);
        self.work += all.len();
        all.sort();
        all.dedup();
        let union = self.intern(&all);
        self.scratch = all;
        union
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_sets_have_one_id_however_many_share_a_member() {
        let subset = |bits: usize| (0..7).filter(move |at| bits >> at & 1 == 1).map(NodeId::new);
        let mut sets = Sets::new(7, usize::MAX);
        let ids = Vec::from_iter((0..128).map(|bits| sets.intern(&Vec::from_iter(subset(bits)))));
        for (a, b) in (0..128).flat_map(|a| (0..128).map(move |b| (a, b))) {
            assert_eq!(sets.union(&mut [ids[a], ids[b]], &[]), ids[a | b]);
        }
        assert_eq!(sets.count(), 128);
    }
}
