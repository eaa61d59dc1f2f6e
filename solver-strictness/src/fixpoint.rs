//! Symbolic fixed point iteration, over any canonical form of monotone functions.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use solver_core::graph::{Adjacency, Components};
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

/// A circuit renumbered in the order of evaluation: one strongly connected component at a time,
/// from the leaves up. Functions that are stored in this order are read while still in the cache.
pub(crate) struct Schedule {
    /// The nodes in order, and the place of each.
    nodes: Vec<u32>,
    places: Vec<u32>,
    inputs: Adjacency,
    /// The place at which each component ends.
    ends: Vec<usize>,
}

impl Schedule {
    pub(crate) fn new(circuit: &Circuit) -> Self {
        let members = Components::new(&circuit.inputs).members;
        let nodes = members.items().to_vec();
        let ends =
            members.lists().scan(0, |end, list| Some((*end += list.len(), *end).1)).collect();
        let mut places = vec![0; nodes.len()];
        (0..).zip(&nodes).for_each(|(place, &node)| places[node as usize] = place);
        let edges = circuit
            .inputs
            .edges()
            .map(|(node, input)| (places[node as usize], places[input as usize]));
        Schedule { inputs: Adjacency::new(nodes.len(), edges), nodes, places, ends }
    }

    /// The number by which the functions know a term.
    pub(crate) fn place(&self, circuit: &Circuit, term: Term) -> u32 {
        self.places[circuit.node(term) as usize]
    }

    /// Iterates to the least fixed point, in sweeps over the nodes that are out of date. One
    /// sweep carries a change along every edge that points forward, however long the path.
    pub(crate) fn iterate<F: Iterate>(
        &self,
        mut functions: F,
        circuit: &Circuit,
        meter: &Meter,
    ) -> Result<F, Unknown> {
        let readers = self.inputs.reversed();
        let gates: Vec<(Gate, u32)> = self
            .nodes
            .iter()
            .map(|&node| (circuit.gates[node as usize], circuit.visible(node) as u32))
            .collect();
        let mut stale = FixedBitSet::with_capacity(gates.len());
        stale.insert_range(..);
        let mut start = 0;
        for &end in &self.ends {
            let (mut from, mut restart) = (start, end);
            while let Some(place) = first_set(&stale, from..end)
                .or_else(|| first_set(&stale, std::mem::replace(&mut restart, end)..end))
            {
                meter.tick()?;
                stale.remove(place);
                let (gate, visible) = gates[place];
                if gate != Gate::Parameter
                    && functions.update(
                        place as u32,
                        gate,
                        self.inputs.of(place as u32),
                        visible as usize,
                    )?
                {
                    for &reader in readers.of(place as u32) {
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
