//! A set of unknowns without cycles: sweeping bounds through it, and splitting it into parts.

use petgraph::unionfind::UnionFind;
use solver_core::util::NONE;
use solver_core::util::graph::Adjacency;
use solver_core::{Direction, Meter};

use super::antichain::{Antichain, Antichains};
use super::{Bounds, Setback};

/// Nodes are numbered so that an edge `x <: y` has `y < x`.
#[derive(Default)]
pub(crate) struct Region {
    /// The nodes directly above each node.
    pub(crate) up: Adjacency,
    pub(crate) bounds: Vec<Bounds>,
    /// Each node's number in the whole problem; empty if this is the whole.
    names: Vec<u32>,
}

impl Region {
    pub(crate) fn whole(up: Adjacency, bounds: Vec<Bounds>) -> Self {
        Region { up, bounds, names: Vec::new() }
    }

    /// Frees the bounds.
    pub(crate) fn into_edges(self) -> Adjacency {
        self.up
    }

    pub(crate) fn name(&self, node: usize) -> u32 {
        self.names.get(node).copied().unwrap_or(node as u32)
    }

    /// Carries the bounds that push one way along all edges, visiting each once.
    pub(crate) fn sweep(
        &mut self,
        push: Direction,
        store: &mut Antichains<'_>,
        meter: &Meter,
    ) -> Result<(), Setback> {
        let (own, opposite) = (push as usize, push.flip() as usize);
        let count = self.bounds.len();
        for step in 0..count {
            let node = if push == Direction::Up { count - 1 - step } else { step };
            let above = self.up.of(node as u32);
            let mut bound = self.bounds[node][own];
            if push == Direction::Down {
                bound = above.iter().fold(bound, |bound, &sup| {
                    store.combine(bound, self.bounds[sup as usize][own], push)
                });
            }
            bound = store.keep(bound, self.bounds[node][opposite], push);
            if bound == Antichain::EMPTY {
                return Err(Setback::Emptied);
            }
            self.bounds[node][own] = bound;
            if push == Direction::Up {
                for &sup in above {
                    let target = &mut self.bounds[sup as usize][own];
                    *target = store.combine(*target, bound, push);
                }
            }
            meter.hold(store.memory(), "the flat solver")?;
        }
        Ok(())
    }

    /// Gives a value to each node that can have one without loss, and returns the connected
    /// parts of the rest. Both kinds of bound must have been carried along the edges.
    ///
    /// A node can take its least value if it has one and so has every node below it: that only
    /// helps the nodes above. The same goes for greatest values, the other way round.
    pub(crate) fn settle(&self, top: bool, mut assign: impl FnMut(u32, Antichain)) -> Vec<Region> {
        let count = self.bounds.len();
        let greatest = |node: usize| match self.bounds[node][1] {
            Antichain::ANY if top => Antichain::TOP,
            bound => bound,
        };
        let fixed = |node: usize| {
            self.bounds[node][0] == self.bounds[node][1] && self.bounds[node][0].is_single()
        };
        let mut sinks: Vec<bool> = self.bounds.iter().map(|bounds| bounds[0].is_single()).collect();
        for node in (0..count).rev() {
            sinks[node] |= fixed(node);
            if !sinks[node] {
                self.up.of(node as u32).iter().for_each(|&sup| sinks[sup as usize] = false);
            }
        }
        let (mut rises, mut open) = (vec![false; count], Vec::new());
        for node in 0..count {
            rises[node] = fixed(node)
                || greatest(node).is_single()
                    && self.up.of(node as u32).iter().all(|&sup| rises[sup as usize]);
            match (sinks[node], rises[node]) {
                (true, _) => assign(self.name(node), self.bounds[node][0]),
                (_, true) => assign(self.name(node), greatest(node)),
                _ => open.push(node as u32),
            }
        }
        if open.is_empty() { Vec::new() } else { self.connected_parts(&open) }
    }

    fn connected_parts(&self, open: &[u32]) -> Vec<Region> {
        let mut position = vec![NONE; self.bounds.len()];
        let mut groups = UnionFind::<u32>::new(open.len());
        for (at, &node) in (0..).zip(open) {
            position[node as usize] = at;
            for sup in self
                .up
                .of(node)
                .iter()
                .map(|&sup| position[sup as usize])
                .filter(|&sup| sup != NONE)
            {
                groups.union(at, sup);
            }
        }
        let (mut parts, mut part_of) = (Vec::<Region>::new(), vec![NONE; open.len()]);
        for (&node, group) in open.iter().zip(groups.into_labeling()) {
            if part_of[group as usize] == NONE {
                part_of[group as usize] = parts.len() as u32;
                parts.push(Region::default());
            }
            let part = &mut parts[part_of[group as usize] as usize];
            position[node as usize] = part.bounds.len() as u32;
            part.up.push(
                self.up
                    .of(node)
                    .iter()
                    .map(|&sup| position[sup as usize])
                    .filter(|&sup| sup != NONE),
            );
            part.bounds.push(self.bounds[node as usize]);
            part.names.push(self.name(node as usize));
        }
        parts
    }
}
