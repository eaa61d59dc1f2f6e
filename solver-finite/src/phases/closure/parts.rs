//! Relating two types with one head part by part, and giving unknowns the parts for that.

use solver_core::{Direction, Head, Key, Refutation, Variance};

use super::Closure;
use crate::graph::{EdgeId, Loan, NodeId, Part, SlotId, Source};

/// How often a slot follows its lender to a new node. Each time wakes all that borrow from the
/// slot, so without a limit a long chain would be quadratic.
const MOST_RENEWALS: u8 = 3;

const UPPER: Loan = Loan::From(Direction::Up);
const LOWER: Loan = Loan::From(Direction::Down);

/// One key of the ends of one edge.
#[derive(Clone, Copy)]
struct Place {
    edge: EdgeId,
    key: Key,
    variance: Variance,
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
        let place = Place { edge, key, variance: head.variance(self.terms.theory(), key) };
        let is_lent_here = |part: Part, loan: Loan| {
            part.loan == loan && part.slot.is_some_and(|slot| self.graph.slot(slot).from == edge)
        };
        let parts = [sub, sup].map(|end| self.graph.part(self.terms, end, key));
        let (low, high) = match parts {
            [None, None] => return Ok(()),
            [None, Some(_)] if !head.forces_parts(Direction::Down) => return Ok(()),
            [Some(_), None] if !head.forces_parts(Direction::Up) => return Ok(()),
            [None, Some(_)] if !self.graph.node(sub).is_unknown() => {
                return Err(self.trace().missing_label(edge, key, sub).into());
            }
            [Some(_), None] if !self.graph.node(sup).is_unknown() => {
                return Err(self.trace().missing_label(edge, key, sup).into());
            }
            [Some(low), Some(high)] if low.node == high.node => {
                // A node that bounds the part from both sides is the part.
                if low.loan != UPPER && high.loan != LOWER {
                    for slot in [low.slot, high.slot].into_iter().flatten() {
                        self.graph.slot_mut(slot).loan = Loan::Exact;
                    }
                }
                return Ok(());
            }
            [low, Some(high)] if low.is_none_or(|low| is_lent_here(low, UPPER)) => {
                let high = self.own(high, LOWER, edge);
                (self.borrow(sub, low, high, UPPER, place), high)
            }
            [Some(low), high] if high.is_none_or(|high| is_lent_here(high, LOWER)) => {
                let low = self.own(low, UPPER, edge);
                (low, self.borrow(sup, high, low, LOWER, place))
            }
            [Some(low), Some(high)] => (self.own(low, UPPER, edge), self.own(high, LOWER, edge)),
            [None, _] | [_, None] => return Ok(()),
        };
        for (sub, sup) in place.variance.relate(low, high) {
            self.add(sub, sup, Source::Parts(edge, key));
        }
        Ok(())
    }

    /// The node of a part that has met a second bound on one side. If it had borrowed from that
    /// side, it now needs a node of its own.
    #[inline]
    fn own(&mut self, part: Part, side: Loan, edge: EdgeId) -> NodeId {
        match part.slot {
            Some(slot) if part.loan == side => self.unshare(slot, Some(edge)),
            _ => part.node,
        }
    }

    /// Gives a slot a node of its own, and wakes the edges that relied on its old one.
    pub(crate) fn unshare(&mut self, slot: SlotId, except: Option<EdgeId>) -> NodeId {
        let old = *self.graph.slot(slot);
        let node = self.new_part(old.owner);
        self.pending.push_back((old.from, Some(old.key)));
        let slot = self.graph.slot_mut(slot);
        (slot.node, slot.loan, slot.is_own) = (node, Loan::Exact, true);
        self.wake_for_part(old.owner, old.key, except);
        node
    }

    /// Gives `owner` the node of its part's only bound if it can see that node, else a new one.
    fn borrow(
        &mut self,
        owner: NodeId,
        old: Option<Part>,
        lender: NodeId,
        loan: Loan,
        place: Place,
    ) -> NodeId {
        let slot = old.and_then(|old| old.slot);
        let may_renew = slot.is_none_or(|slot| self.graph.slot(slot).renewals <= MOST_RENEWALS);
        let scope = |node: NodeId| self.terms.scope(self.graph.node(node).term);
        let visible = self.terms.universals().is_empty() || scope(lender) <= scope(owner);
        let (node, loan) = match place.variance {
            Variance::Invariant if visible => (lender, Loan::Exact),
            _ if visible && self.sharing && may_renew => (lender, loan),
            _ => (self.new_part(owner), Loan::Exact),
        };
        let id = slot.unwrap_or_else(|| self.graph.add_slot(owner, place.key, place.edge, lender));
        let filled = self.graph.slot_mut(id);
        (filled.node, filled.loan, filled.is_own) = (node, loan, node != lender);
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
