//! Symbolic fixed point iteration, over any canonical form of monotone functions.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use solver_core::graph::{Adjacency, Components};
use solver_core::support::NONE;
use solver_core::{Meter, Term, Terms, Unknown};

use crate::circuit::{Circuit, Gate};

/// A function of the parameters for each node of a circuit.
pub(crate) trait Functions {
    /// Values of the parameters at which `sub` is 1 and `sup` is 0.
    fn counterexample(&mut self, sub: u32, sup: u32) -> Result<Option<Vec<bool>>, Unknown>;

    /// A node's function as a term. Equal functions give equal terms.
    fn expression(&mut self, terms: &mut Terms, node: u32) -> Result<Term, Unknown>;
}

/// Functions that start at 0, apart from the parameters, and can be recomputed.
pub(crate) trait Iterate: Functions {
    /// Sets a node to the meet or join of `inputs`, with 1 for each parameter after the first
    /// `visible`. Says whether it changed.
    fn update(
        &mut self,
        node: u32,
        gate: Gate,
        inputs: &[u32],
        visible: usize,
    ) -> Result<bool, Unknown>;
}

/// A circuit in the order of evaluation: one strongly connected component at a time, from the
/// leaves up. Functions that are stored in this order are read while still in the cache.
///
/// A term with just one reader is computed as part of that reader, in a scratch slot. The other
/// nodes are *kept*. They are usually a small share, and only they cost a function and a search.
pub(crate) struct Schedule {
    /// Where each node's function is. A kept node's slot is its place in the order.
    slots: Vec<u32>,
    /// For each place, the gates that compute it. The last is the kept node's own.
    steps: Adjacency<Step>,
    /// The slots that the steps read, in order.
    inputs: Adjacency,
    /// For each place, the places that depend on it directly.
    readers: Adjacency,
    /// The place at which each component ends.
    ends: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
struct Step {
    gate: Gate,
    /// How many of the parameters it may depend on.
    visible: u32,
}

/// The kept nodes, and for each node the number among those of the one that computes it.
fn owners(circuit: &Circuit, terms: &Terms) -> (Vec<u32>, Vec<u32>) {
    const KEPT: u32 = NONE - 1;
    let mut readers = vec![NONE; circuit.len()];
    circuit.wires(terms).for_each(|(reader, input)| {
        let sole = &mut readers[input as usize];
        *sole = if *sole == NONE { reader } else { KEPT };
    });
    let leaves = (0..circuit.variables()).chain(circuit.len() - 2..circuit.len());
    leaves.chain(circuit.checked().map(|node| node as usize)).for_each(|node| readers[node] = KEPT);
    let kept: Vec<u32> =
        (0..circuit.len() as u32).filter(|&node| readers[node as usize] >= KEPT).collect();
    let mut owners = vec![NONE; circuit.len()];
    (0..).zip(&kept).for_each(|(number, &node)| owners[node as usize] = number);
    // A term's reader is a variable or a later term.
    for node in (0..circuit.len()).rev().filter(|&node| readers[node] < KEPT) {
        owners[node] = owners[readers[node] as usize];
    }
    (kept, owners)
}

impl Schedule {
    pub(crate) fn new(circuit: &Circuit, terms: &Terms) -> Self {
        let (kept, owners) = owners(circuit, terms);
        let mut is_kept = vec![false; circuit.len()];
        kept.iter().for_each(|&node| is_kept[node as usize] = true);
        let wires: Vec<(u32, u32)> = circuit.wires(terms).collect();
        let between_kept = wires.iter().filter(|wire| is_kept[wire.1 as usize]);
        let needs = Adjacency::new(
            kept.len(),
            between_kept.map(|&(reader, input)| (owners[reader as usize], owners[input as usize])),
        );
        let members = Components::new(&needs).members;
        let ends =
            members.lists().scan(0, |end, list| Some((*end += list.len(), *end).1)).collect();
        let mut places = vec![0; kept.len()];
        (0..).zip(members.items()).for_each(|(place, &number)| places[number as usize] = place);
        let readers = Adjacency::new(
            kept.len(),
            needs.edges().map(|(reader, input)| (places[input as usize], places[reader as usize])),
        );
        let inner = (0..circuit.len() as u32).filter(|&node| !is_kept[node as usize]);
        let groups = Adjacency::new(
            kept.len(),
            inner
                .chain(kept.iter().copied())
                .map(|node| (places[owners[node as usize] as usize], node)),
        );
        let (mut slots, mut positions) = (owners, vec![0; circuit.len()]);
        let mut steps = Adjacency::with_capacity(kept.len(), circuit.len());
        for (place, group) in (0..).zip(groups.lists()) {
            for (at, &node) in group.iter().enumerate() {
                slots[node as usize] =
                    if at + 1 == group.len() { place } else { (kept.len() + at) as u32 };
                positions[node as usize] = (steps.items().len() + at) as u32;
            }
            steps.push(group.iter().map(|&node| Step {
                gate: circuit.gates[node as usize],
                visible: circuit.visible(node) as u32,
            }));
        }
        let inputs = Adjacency::new(
            circuit.len(),
            wires
                .iter()
                .map(|&(reader, input)| (positions[reader as usize], slots[input as usize])),
        );
        Schedule { slots, steps, inputs, readers, ends }
    }

    /// How many functions an iteration holds at once.
    pub(crate) fn slots(&self) -> usize {
        self.steps.keys() + self.steps.lists().map(|steps| steps.len() - 1).max().unwrap_or(0)
    }

    /// The number by which the functions know a variable, or a side of a check.
    pub(crate) fn slot(&self, circuit: &Circuit, term: Term) -> u32 {
        self.slots[circuit.node(term) as usize]
    }

    /// Iterates to the least fixed point, in sweeps over the places that are out of date. One
    /// sweep carries a change along every edge that points forward, however long the path.
    pub(crate) fn iterate<F: Iterate>(
        &self,
        mut functions: F,
        meter: &Meter,
    ) -> Result<F, Unknown> {
        let mut stale = FixedBitSet::with_capacity(self.steps.keys());
        stale.insert_range(..);
        let mut start = 0;
        for &end in &self.ends {
            let (mut from, mut restart) = (start, end);
            while let Some(place) = first_set(&stale, from..end)
                .or_else(|| first_set(&stale, std::mem::replace(&mut restart, end)..end))
            {
                stale.remove(place);
                if self.recompute(place as u32, &mut functions, meter)? {
                    for &reader in self.readers.of(place as u32) {
                        stale.insert(reader as usize);
                        restart = restart.min(reader as usize);
                    }
                }
                from = place + 1;
            }
            start = end;
        }
        Ok(functions)
    }

    /// Says whether the function at a place changed.
    #[inline]
    fn recompute(
        &self,
        place: u32,
        functions: &mut impl Iterate,
        meter: &Meter,
    ) -> Result<bool, Unknown> {
        let (steps, mut changed) = (self.steps.of(place), false);
        let positions = self.steps.start(place)..;
        for (at, (step, position)) in steps.iter().zip(positions).enumerate() {
            meter.tick()?;
            let slot = if at + 1 == steps.len() { place } else { (self.steps.keys() + at) as u32 };
            changed = step.gate != Gate::Parameter
                && functions.update(
                    slot,
                    step.gate,
                    self.inputs.of(position),
                    step.visible as usize,
                )?;
        }
        Ok(changed)
    }
}
fn first_set(bits: &FixedBitSet, range: Range<usize>) -> Option<usize> {
    const WIDTH: usize = usize::BITS as usize;
    let words = bits
        .as_slice()
        .iter()
        .enumerate()
        .take(range.end.div_ceil(WIDTH))
        .skip(range.start / WIDTH);
    let mut within = words.map(|(at, &word)| {
        (
            at,
            if at == range.start / WIDTH {
                word & usize::MAX << (range.start % WIDTH)
            } else {
                word
            },
        )
    });
    within
        .find(|&(_, word)| word != 0)
        .map(|(at, word)| at * WIDTH + word.trailing_zeros() as usize)
        .filter(|&first| first < range.end)
}
