//! The closure: giving each unknown the structure that is forced on it, and no more.
//!
//! It never adds a transitive edge, so a hub with m lower and n upper bounds costs m + n.

use std::collections::VecDeque;

use solver_core::util::NONE;
use solver_core::{Cause, Direction, Failure, Label, Meter, Term, Terms, Variance};

use crate::graph::{
    EdgeId, Graph, Key, Loan, NOTHING, NodeId, Part, SlotId, Source, is_record, variance,
};
use crate::trace::Trace;

/// How often a slot follows its lender to a new node. Each time wakes all that borrow from the
/// slot, so without a limit a long chain would be quadratic.
const MOST_RENEWALS: u8 = 3;

pub(crate) struct Closure<'a> {
    pub(crate) graph: Graph,
    /// Whether parts may borrow nodes.
    pub(crate) sharing: bool,
    terms: &'a Terms,
    meter: &'a Meter,
    top: bool,
    /// Edges to look at again: at one key, or with `NONE` as a whole. First in, first out, so
    /// that an endless expansion starves nothing that the occurs check needs.
    pending: VecDeque<(EdgeId, Key)>,
}

impl<'a> Closure<'a> {
    pub(crate) fn new(graph: Graph, terms: &'a Terms, meter: &'a Meter) -> Self {
        Closure {
            graph,
            sharing: true,
            terms,
            meter,
            top: terms.theory().has_top(),
            pending: VecDeque::new(),
        }
    }

    /// Adds an inequality of the constraint with this index.
    #[inline]
    pub(crate) fn assume(&mut self, index: u32, sub: Term, sup: Term) {
        let (sub, sup) = (self.graph.intern(sub), self.graph.intern(sup));
        self.add(sub, sup, Source { parent: index, key: NONE });
    }

    #[inline]
    fn add(&mut self, sub: NodeId, sup: NodeId, source: Source) {
        let (low, high) = (self.graph.node(sub).term, self.graph.node(sup).term);
        let holds = match (low.as_base(), high.as_base()) {
            (Some(low), Some(high)) => self.terms.theory().order().is_below(low, high),
            _ => sub == sup || high == Term::TOP,
        };
        if !holds && let Some(edge) = self.graph.add_edge(sub, sup, source) {
            self.pending.push_back((edge, NONE));
        }
    }

    /// Works until nothing is pending, or there are `most_edges`. Says which.
    #[inline]
    pub(crate) fn run(&mut self, most_edges: usize) -> Result<bool, Failure> {
        while let Some((edge, key)) = self.pending.pop_front() {
            self.relate(edge, key)?;
            self.meter
                .hold(self.graph.memory() + self.pending.len() * 8, "the structure of the types")?;
            if self.graph.edge_count() > most_edges {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    fn wake(&mut self, node: NodeId, direction: Direction, key: Key, except: EdgeId) {
        let edges = self.graph.edges(node, direction).filter(|&(edge, _)| edge != except);
        edges.for_each(|(edge, _)| self.pending.push_back((edge, key)));
    }

    fn relate(&mut self, edge: EdgeId, key: Key) -> Result<(), Failure> {
        let (written_sub, sup) = self.graph.ends(edge);
        if self.graph.node(sup).rigid != NOTHING {
            return self.below_universal(edge, written_sub, self.graph.node(sup).rigid);
        }
        //  'g <: T   'g's chain ends in B
        //  ------------------------------ (entailment)
        //             B <: T
        let sub = self.graph.structure(self.terms, written_sub);
        // A head spreads both ways, but only downward if the upper end can be Top.
        let head = match (self.graph.head(sub), self.graph.head(sup)) {
            (NOTHING, NOTHING) => return Ok(()),
            (_, NOTHING) if self.top => return Ok(()),
            (NOTHING, head) => self.force_head(sub, head, edge),
            (head, NOTHING) => self.force_head(sup, head, edge),
            (low, high) if low == high || low.as_base().and(high.as_base()).is_some() => high,
            (low, high) if self.terms.same_head(low, high) => high,
            _ => return Err(Trace::new(&self.graph, self.terms).different_heads(edge).into()),
        };
        if key != NONE {
            return self.relate_parts(edge, sub, sup, head, key);
        }
        // A label spreads only downward.
        if is_record(self.terms, head) {
            return self
                .graph
                .keys(self.terms, sup)
                .into_iter()
                .try_for_each(|key| self.relate_parts(edge, sub, sup, head, key));
        }
        (0..self.terms.parts(head).len() as u32)
            .try_for_each(|key| self.relate_parts(edge, sub, sup, head, key))
    }

    fn force_head(&mut self, node: NodeId, head: Term, edge: EdgeId) -> Term {
        let forced = self.graph.node_mut(node);
        (forced.head, forced.head_from) = (head, edge);
        self.wake(node, Direction::Down, NONE, edge);
        if !self.top {
            self.wake(node, Direction::Up, NONE, edge);
        }
        head
    }

    /// Only universal variables lie below one. An unknown there becomes the lowest of those
    /// above it, since any lower one has the same structure and is in fewer scopes.
    fn below_universal(
        &mut self,
        edge: EdgeId,
        sub: NodeId,
        universal: Term,
    ) -> Result<(), Failure> {
        let (node, chains) = (*self.graph.node(sub), &self.graph.chains);
        if node.rigid != NOTHING && chains.is_below(node.rigid, universal) {
            return Ok(());
        }
        if !node.is_unknown || node.rigid != NOTHING && !chains.is_below(universal, node.rigid) {
            return Err(Trace::new(&self.graph, self.terms).not_below_universal(edge).into());
        }
        let forced = self.graph.node_mut(sub);
        (forced.rigid, forced.rigid_from) = (universal, edge);
        self.wake(sub, Direction::Down, NONE, edge);
        if node.rigid == NOTHING {
            self.wake(sub, Direction::Up, NONE, edge);
        }
        Ok(())
    }

    ///  C[.. S ..] <: C[.. T ..]
    ///  ------------------------------------------ (decomposition)
    ///  S <: T, or T <: S, or both, by the variance
    fn relate_parts(
        &mut self,
        edge: EdgeId,
        sub: NodeId,
        sup: NodeId,
        head: Term,
        key: Key,
    ) -> Result<(), Failure> {
        const UPPER: Loan = Loan::From(Direction::Up);
        const LOWER: Loan = Loan::From(Direction::Down);
        let variance = variance(self.terms, head, key);
        let lent_here = |graph: &Graph, part: Part, loan: Loan| {
            part.loan == loan && graph.slots[part.slot as usize].from == edge
        };
        let (low, high) =
            match (self.graph.part(self.terms, sub, key), self.graph.part(self.terms, sup, key)) {
                (None, None) => return Ok(()),
                (None, Some(_)) if !self.graph.node(sub).is_unknown => {
                    let cause = |record| Cause::MissingField {
                        record,
                        label: Label::from_index(key as usize),
                    };
                    return Err(Trace::new(&self.graph, self.terms)
                        .missing_part(edge, key, cause(self.graph.node(sub).term))
                        .into());
                }
                (Some(low), Some(high)) if low.node == high.node => {
                    // A node that bounds the part from both sides is the part.
                    if low.loan != UPPER && high.loan != LOWER {
                        let slots = [low.slot, high.slot].into_iter().filter(|&slot| slot != NONE);
                        slots.for_each(|slot| self.graph.slots[slot as usize].loan = Loan::Exact);
                    }
                    return Ok(());
                }
                (low, Some(high)) if low.is_none_or(|low| lent_here(&self.graph, low, UPPER)) => {
                    let high = self.own(high, LOWER, edge);
                    let slot =
                        low.map_or_else(|| self.graph.add_slot(sub, key, edge), |low| low.slot);
                    (self.borrow(slot, high, UPPER, variance), high)
                }
                (Some(low), high)
                    if high.is_none_or(|high| lent_here(&self.graph, high, LOWER)) =>
                {
                    let low = self.own(low, UPPER, edge);
                    let slot =
                        high.map_or_else(|| self.graph.add_slot(sup, key, edge), |high| high.slot);
                    (low, self.borrow(slot, low, LOWER, variance))
                }
                (low, high) => {
                    let (Some(low), Some(high)) = (low, high) else { return Ok(()) };
                    (self.own(low, UPPER, edge), self.own(high, LOWER, edge))
                }
            };
        let source = Source { parent: edge, key };
        if variance != Variance::Contravariant {
            self.add(low, high, source);
        }
        if variance != Variance::Covariant {
            self.add(high, low, source);
        }
        Ok(())
    }

    /// The node of a part that has met a second bound on one side. If it had borrowed from that
    /// side, it now needs a node of its own.
    #[inline]
    fn own(&mut self, part: Part, side: Loan, edge: EdgeId) -> NodeId {
        if part.loan == side { self.unshare(part.slot, edge) } else { part.node }
    }

    fn unshare(&mut self, slot: SlotId, edge: EdgeId) -> NodeId {
        let old = self.graph.slots[slot as usize];
        let node = self.graph.fresh(old.owner);
        self.pending.push_back((old.from, old.key));
        self.fill(slot, node, Loan::Exact, edge)
    }

    /// Gives these slots nodes of their own.
    pub(crate) fn unshare_all(&mut self, slots: Vec<SlotId>) {
        slots.into_iter().for_each(|slot| _ = self.unshare(slot, NONE));
    }

    /// Fills a slot with the node of its only bound if it can see that node, else with a new one.
    fn borrow(&mut self, slot: SlotId, lender: NodeId, loan: Loan, variance: Variance) -> NodeId {
        let old = self.graph.slots[slot as usize];
        let scope = |node: NodeId| self.terms.scope(self.graph.node(node).term);
        let visible = self.terms.universals().is_empty() || scope(lender) <= scope(old.owner);
        let (node, loan) = match variance {
            Variance::Invariant if visible => (lender, Loan::Exact),
            _ if visible && self.sharing && old.renewals <= MOST_RENEWALS => (lender, loan),
            _ => (self.graph.fresh(old.owner), Loan::Exact),
        };
        self.graph.slots[slot as usize].renewals += 1;
        self.fill(slot, node, loan, old.from)
    }

    /// Sets a slot, and wakes the edges that relied on its old node, apart from `edge`.
    fn fill(&mut self, slot: SlotId, node: NodeId, loan: Loan, edge: EdgeId) -> NodeId {
        let slot = &mut self.graph.slots[slot as usize];
        let (owner, key, is_new) = (slot.owner, slot.key, slot.node == NONE);
        (slot.node, slot.loan) = (node, loan);
        // A record's upper bounds need no waking: the new node lies below the old one. Any other
        // type gets all its parts with its head, which has woken every edge already.
        let record = is_record(self.terms, self.graph.node(owner).head);
        if record || !is_new {
            self.wake(owner, Direction::Down, key, edge);
        }
        if !record && !is_new {
            self.wake(owner, Direction::Up, key, edge);
        }
        node
    }
}
