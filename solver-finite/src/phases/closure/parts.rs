//! Relating two types with one head part by part, and giving unknowns the parts for that.
//!
//! An unknown gets a part when a bound that has one forces it. While that is its only bound on that
//! side, the part *shares* the bound's node: no other choice suits the other side better, and types
//! that double at each step stay linear. A second bound on the same side ends the sharing.

use solver_core::{Direction, Head, Key, Refutation, Variance};

use super::Closure;
use crate::graph::{Child, EdgeId, NodeId, Sharing, SlotId, Source};

/// How often a slot follows its bound to a new node. Each time wakes all that share with the
/// slot, so without a limit a long chain would be quadratic.
const MOST_RENEWALS: u8 = 3;

/// One key of the two ends of one edge.
#[derive(Clone, Copy)]
struct Place {
    edge: EdgeId,
    sub: NodeId,
    sup: NodeId,
    key: Key,
    variance: Variance,
}

impl Place {
    /// The end of the edge that lies this way.
    fn end(self, direction: Direction) -> NodeId {
        direction.orient(self.sub, self.sup).1
    }
}

impl Closure<'_> {
    /// ```text
    ///  C[.. S ..] <: C[.. T ..]
    ///  ------------------------------------------ (decomposition)
    ///  S <: T, or T <: S, or both, by the variance
    /// ```
    pub(super) fn relate_parts(
        &mut self,
        edge: EdgeId,
        [sub, sup]: [NodeId; 2],
        head: Head,
        key: Key,
    ) -> Result<(), Box<Refutation>> {
        let place =
            Place { edge, sub, sup, key, variance: head.variance(self.terms.theory(), key) };
        let (low, high) = match [sub, sup].map(|end| self.graph.part(self.terms, end, key)) {
            [Some(low), Some(high)] if low.node == high.node => {
                self.note_exact(low, high);
                return Ok(());
            }
            [Some(low), Some(high)] => self.nodes_to_relate(place, low, high),
            [None, Some(high)] if head.forces_parts(Direction::Down) => {
                self.force_part(place, Direction::Down, high)?
            }
            [Some(low), None] if head.forces_parts(Direction::Up) => {
                self.force_part(place, Direction::Up, low)?
            }
            _ => return Ok(()),
        };
        for (sub, sup) in place.variance.relate(low, high) {
            self.add(sub, sup, Source::Parts(edge, key));
        }
        Ok(())
    }

    /// Two parts have one node. If each has it from its far side, then the node bounds them from
    /// both sides, and so is the part.
    #[inline]
    fn note_exact(&mut self, low: Child, high: Child) {
        if low.sharing != Sharing::With(Direction::Up)
            && high.sharing != Sharing::With(Direction::Down)
        {
            for slot in [low.slot, high.slot].into_iter().flatten() {
                self.graph.slot_mut(slot).sharing = Sharing::Exact;
            }
        }
    }

    /// The lower and the upper node, where both ends have the part and its nodes differ.
    #[inline]
    fn nodes_to_relate(&mut self, place: Place, low: Child, high: Child) -> (NodeId, NodeId) {
        // Such a part shared the other's node, which has been replaced since. It follows.
        let shares_over_this_edge = |part: Child, with: Direction| {
            part.sharing == Sharing::With(with)
                && part.slot.is_some_and(|slot| self.graph.slot(slot).from == place.edge)
        };
        if shares_over_this_edge(low, Direction::Up) {
            self.hand_over(place, Direction::Down, high, low.slot)
        } else if shares_over_this_edge(high, Direction::Down) {
            self.hand_over(place, Direction::Up, low, high.slot)
        } else {
            let low = self.bounded_again(low, Direction::Up, place.edge);
            (low, self.bounded_again(high, Direction::Down, place.edge))
        }
    }

    /// The end that lies `toward` lacks a part that the other end forces on it.
    #[inline]
    fn force_part(
        &mut self,
        place: Place,
        toward: Direction,
        part: Child,
    ) -> Result<(NodeId, NodeId), Box<Refutation>> {
        let lacking = place.end(toward);
        if !self.graph.node(lacking).is_unknown() {
            return Err(self.trace().missing_label(place.edge, place.key, lacking).into());
        }
        Ok(self.hand_over(place, toward, part, None))
    }

    /// Hands a part to the end that lies `toward`, into its `slot` or a new one. Gives the lower
    /// and the upper node.
    #[inline]
    fn hand_over(
        &mut self,
        place: Place,
        toward: Direction,
        part: Child,
        slot: Option<SlotId>,
    ) -> (NodeId, NodeId) {
        let given = self.bounded_again(part, toward, place.edge);
        toward.orient(given, self.fill_slot(place, toward, slot, given))
    }

    /// The node of a part that gets a bound on this side. If it shares the node of another bound
    /// there, it now needs one of its own.
    #[inline]
    fn bounded_again(&mut self, part: Child, side: Direction, edge: EdgeId) -> NodeId {
        match part.slot {
            Some(slot) if part.sharing == Sharing::With(side) => self.unshare(slot, Some(edge)),
            _ => part.node,
        }
    }

    /// Gives a slot a node of its own, and wakes the edges that relied on its old one.
    pub(crate) fn unshare(&mut self, slot: SlotId, except: Option<EdgeId>) -> NodeId {
        let old = *self.graph.slot(slot);
        let node = self.new_part(old.owner);
        self.pending.push_back((old.from, Some(old.key)));
        let slot = self.graph.slot_mut(slot);
        (slot.node, slot.sharing, slot.is_own) = (node, Sharing::Exact, true);
        self.wake_for_part(old.owner, old.key, except);
        node
    }

    /// Gives the end that lies `toward` the node of its part's only bound if it can see that node,
    /// and else a new one.
    fn fill_slot(
        &mut self,
        place: Place,
        toward: Direction,
        slot: Option<SlotId>,
        bound: NodeId,
    ) -> NodeId {
        let owner = place.end(toward);
        let may_renew = slot.is_none_or(|slot| self.graph.slot(slot).renewals <= MOST_RENEWALS);
        let scope = |node: NodeId| self.terms.scope(self.graph.node(node).term);
        let visible = self.terms.universals().is_empty() || scope(bound) <= scope(owner);
        let (node, sharing) = match place.variance {
            Variance::Invariant if visible => (bound, Sharing::Exact),
            _ if visible && self.may_share && may_renew => (bound, Sharing::With(toward.flip())),
            _ => (self.new_part(owner), Sharing::Exact),
        };
        let id = slot.unwrap_or_else(|| self.graph.add_slot(owner, place.key, place.edge, bound));
        let filled = self.graph.slot_mut(id);
        (filled.node, filled.sharing, filled.is_own) = (node, sharing, node != bound);
        filled.renewals += 1;
        // Without labels, an unknown gets all its parts with its head, which has woken every edge
        // already. That is not so if the head came through a passing unknown.
        let has_labels = self.graph.head(owner).is_some_and(|head| head.labels_spread().is_some());
        if slot.is_some() || has_labels || self.passing.is_some() {
            self.wake_for_part(owner, place.key, Some(place.edge));
        }
        node
    }

    /// A record's upper bounds need no waking, since the new node lies below the old one. Nor do
    /// a variant's lower bounds.
    fn wake_for_part(&mut self, owner: NodeId, key: Key, except: Option<EdgeId>) {
        for direction in [Direction::Down, Direction::Up] {
            if self.graph.head(owner).is_some_and(|head| head.forces_parts(direction)) {
                self.wake(owner, direction, Some(key), except);
            }
        }
    }
}
