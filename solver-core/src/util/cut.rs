//! Minimum cuts, by pushing and relabelling.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::graph::Adjacency;
use super::{Meter, RUN, Unknown, warm};

/// Bits to set, each with a cost or a gain, where some bits pull others with them.
#[derive(Debug, Default)]
pub(crate) struct Cut {
    /// What setting each bit gains; negative if it costs. These are the source's and sink's arcs.
    excess: Vec<i64>,
    /// (from, to, capacity)
    links: Vec<(u32, u32, i64)>,
}

#[derive(Clone, Copy, Default)]
struct Arc {
    to: u32,
    /// The position of the arc that goes back.
    reverse: u32,
    capacity: i64,
}

impl Cut {
    /// A penalty that is never worth paying.
    pub(crate) const FORBIDDEN: i64 = i64::MAX / 2;

    /// A new bit, which costs this much to set.
    pub(crate) fn bit(&mut self, cost: i64) -> u32 {
        self.excess.push(-cost);
        self.excess.len() as u32 - 1
    }

    pub(crate) fn add_cost(&mut self, bit: u32, cost: i64) {
        self.excess[bit as usize] -= cost;
    }

    /// It costs `penalty` to set `from` without `to`.
    pub(crate) fn link(&mut self, from: u32, to: u32, penalty: i64) {
        self.links.push((from, to, penalty));
    }

    /// The bits of least total cost.
    pub(crate) fn solve(self, meter: &Meter) -> Result<Vec<bool>, Unknown> {
        let size = self.excess.len();
        let halves = (0u32..)
            .zip(&self.links)
            .flat_map(|(at, &(from, to, _))| [(from, 2 * at), (to, 2 * at + 1)]);
        let layout = Adjacency::new(size, halves);
        let mut positions = vec![0; layout.items().len()];
        for (position, &half) in (0..).zip(layout.items()) {
            positions[half as usize] = position;
        }
        let arc = |&half: &u32| {
            let (from, to, capacity) = self.links[half as usize / 2];
            let reverse = positions[half as usize ^ 1];
            match half % 2 {
                0 => Arc { to, reverse, capacity },
                _ => Arc { to: from, reverse, capacity: 0 },
            }
        };
        let arcs = layout.items().iter().map(arc).collect();
        let starts = (0..=size as u32).map(|node| layout.start(node)).collect();
        let mut can_return = FixedBitSet::with_capacity(positions.len());
        for (link, halves) in self.links.iter().zip(positions.chunks(2)) {
            can_return.set(halves[1] as usize, link.2 > 0);
        }
        let heights = vec![0; size];
        let mut flow = Flow { starts, arcs, can_return, excess: self.excess, heights };
        flow.saturate(meter)?;
        Ok(flow.heights.into_iter().map(|height| height == CUT_OFF).collect())
    }
}

/// The height of a node from which no deficit can be reached.
const CUT_OFF: u32 = u32::MAX;

struct Flow {
    starts: Vec<u32>,
    arcs: Vec<Arc>,
    /// For each arc, whether the one that goes back has any capacity. That one lies far away.
    can_return: FixedBitSet,
    excess: Vec<i64>,
    /// At most the distance to a node with a deficit.
    heights: Vec<u32>,
}

impl Flow {
    fn arcs_of(&self, node: u32) -> std::ops::Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }

    /// Brings the arcs of some nodes into the cache.
    fn warm(&self, nodes: &[u32]) {
        warm(&self.arcs, nodes.iter().map(|&node| self.starts[node as usize] as usize));
    }

    /// Moves excess to deficits until none can move. The heights are then exact.
    fn saturate(&mut self, meter: &Meter) -> Result<(), Unknown> {
        loop {
            let mut active = self.measure_heights();
            if active.is_empty() {
                return Ok(());
            }
            // Heights that are raised one by one go stale, so they are measured afresh as often
            // as that costs no more than the pushing.
            let (mut work, mut run) = (0, Vec::new());
            while work < self.arcs.len() + self.excess.len() && !active.is_empty() {
                run.clear();
                run.extend(active.drain(..active.len().min(RUN)));
                self.warm(&run);
                for &node in &run {
                    meter.tick()?;
                    work += 1 + self.arcs_of(node).len();
                    self.discharge(node, &mut active);
                }
            }
        }
    }

    /// Gives the nodes that have excess and can still pass it on, highest first.
    fn measure_heights(&mut self) -> VecDeque<u32> {
        self.heights.fill(CUT_OFF);
        let mut queue: Vec<u32> =
            (0..).zip(&self.excess).filter(|(_, excess)| **excess < 0).map(|it| it.0).collect();
        queue.iter().for_each(|&node| self.heights[node as usize] = 0);
        let mut next = 0;
        while next < queue.len() {
            let run = next..queue.len().min(next + RUN);
            self.warm(&queue[run.clone()]);
            next = run.end;
            for place in run {
                let node = queue[place];
                for at in self.arcs_of(node).filter(|&at| self.can_return[at]) {
                    let to = self.arcs[at].to;
                    if self.heights[to as usize] == CUT_OFF {
                        self.heights[to as usize] = self.heights[node as usize] + 1;
                        queue.push(to);
                    }
                }
            }
        }
        queue.into_iter().rev().filter(|&node| self.excess[node as usize] > 0).collect()
    }

    /// Pushes a node's excess downhill, and raises the node if some is left.
    fn discharge(&mut self, node: u32, active: &mut VecDeque<u32>) {
        let (height, mut lowest) = (self.heights[node as usize], CUT_OFF);
        for at in self.arcs_of(node) {
            let Arc { to, reverse, capacity } = self.arcs[at];
            if capacity == 0 {
                continue;
            }
            if self.heights[to as usize] >= height {
                lowest = lowest.min(self.heights[to as usize]);
                continue;
            }
            let amount = capacity.min(self.excess[node as usize]);
            self.arcs[at].capacity -= amount;
            self.arcs[reverse as usize].capacity += amount;
            self.can_return.insert(at);
            self.can_return.set(reverse as usize, amount < capacity);
            self.excess[node as usize] -= amount;
            self.excess[to as usize] += amount;
            if (1..=amount).contains(&self.excess[to as usize]) {
                active.push_back(to);
            }
            if self.excess[node as usize] == 0 {
                return;
            }
        }
        self.heights[node as usize] = lowest.saturating_add(1);
        if lowest != CUT_OFF {
            active.push_back(node);
        }
    }
}
