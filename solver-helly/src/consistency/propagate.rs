//! Distance consistency, as propagation along edges.
//!
//! ```text
//! x <: y    y keeps only values above some value of x, and x only values below some value of y
//! ```

use std::collections::VecDeque;

use solver_core::util::graph::Adjacency;
use solver_core::{Direction, Meter};

use super::antichain::{Antichain, Antichains, Effort};
use super::{Bounds, Setback};

/// An edge as seen from one end.
pub(crate) trait Link: Copy {
    fn target(self) -> u32;
}

impl Link for u32 {
    #[inline]
    fn target(self) -> u32 {
        self
    }
}

/// Why a bound changed.
#[derive(Clone, Copy)]
pub(crate) enum Change<L> {
    /// A bound arrived over `link`, from a node or else from a constant. `alone` says that the
    /// old bound adds nothing to it.
    Arrived { from: Option<u32>, link: L, alone: bool },
    /// The node's opposite bound narrowed it.
    Opposed,
}

/// Is told of each change, including the one that empties a bound.
pub(crate) trait Journal<L> {
    fn record(&mut self, node: u32, push: Direction, old: Antichain, change: Change<L>);
}

pub(crate) struct Propagator<'a, 'o, L, J> {
    /// The edges up and the edges down.
    links: [&'a Adjacency<L>; 2],
    pub(crate) bounds: &'a mut [Bounds],
    pub(crate) store: &'a mut Antichains<'o>,
    pub(crate) journal: J,
    effort: Effort,
    queue: VecDeque<(u32, Direction)>,
    queued: Vec<[bool; 2]>,
}

impl<'a, 'o, L: Link, J: Journal<L>> Propagator<'a, 'o, L, J> {
    pub(crate) fn new(
        links: [&'a Adjacency<L>; 2],
        bounds: &'a mut [Bounds],
        store: &'a mut Antichains<'o>,
        effort: Effort,
        journal: J,
    ) -> Self {
        let queued = vec![[false; 2]; bounds.len()];
        Propagator { links, bounds, store, journal, effort, queue: VecDeque::new(), queued }
    }

    #[inline]
    fn set(
        &mut self,
        node: u32,
        push: Direction,
        bound: Antichain,
        change: Change<L>,
    ) -> Result<(), Setback> {
        let old = std::mem::replace(&mut self.bounds[node as usize][push as usize], bound);
        if old != bound {
            self.journal.record(node, push, old, change);
            if bound == Antichain::EMPTY {
                return Err(Setback::Emptied);
            }
            self.enqueue(node, push);
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn enqueue(&mut self, node: u32, push: Direction) {
        if !std::mem::replace(&mut self.queued[node as usize][push as usize], true) {
            self.queue.push_back((node, push));
        }
    }

    /// Adds a bound to a node.
    #[inline]
    pub(crate) fn narrow(
        &mut self,
        node: u32,
        push: Direction,
        bound: Antichain,
        from: Option<u32>,
        link: L,
    ) -> Result<(), Setback> {
        let old = self.bounds[node as usize][push as usize];
        let new = self.store.combine(old, bound, push);
        if new == old {
            return Ok(());
        }
        self.set(node, push, new, Change::Arrived { from, link, alone: new == bound })?;
        self.reconcile(node, push)
    }

    /// Makes a node's two bounds the ends of one set, after the one that pushes this way changed.
    pub(crate) fn reconcile(&mut self, node: u32, push: Direction) -> Result<(), Setback> {
        let bounds = self.bounds[node as usize];
        let (own, opposite) = (bounds[push as usize], bounds[push.flip() as usize]);
        if opposite == Antichain::ANY {
            let far = self.store.far_end(own, push, self.effort);
            return self.set(node, push.flip(), far, Change::Opposed);
        }
        let kept = self.store.keep(own, opposite, push);
        self.set(node, push, kept, Change::Opposed)?;
        let kept = self.store.keep(opposite, kept, push.flip());
        self.set(node, push.flip(), kept, Change::Opposed)
    }

    /// Propagates until nothing changes.
    pub(crate) fn run(&mut self, meter: &Meter) -> Result<(), Setback> {
        while let Some((node, push)) = self.queue.pop_front() {
            self.queued[node as usize][push as usize] = false;
            for &link in self.links[push as usize].of(node) {
                self.narrow(
                    link.target(),
                    push,
                    self.bounds[node as usize][push as usize],
                    Some(node),
                    link,
                )?;
            }
            meter.hold(self.store.memory(), "the flat solver")?;
        }
        Ok(())
    }

    /// Forgets the work that a failure cut short.
    pub(crate) fn abandon(&mut self) {
        self.queue
            .drain(..)
            .for_each(|(node, push)| self.queued[node as usize][push as usize] = false);
    }
}
