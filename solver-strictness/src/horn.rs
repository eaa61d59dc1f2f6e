//! The least solution for one value of the parameters, in linear time (Dowling and Gallier).

use solver_core::graph::Adjacency;
use solver_core::support::{Map, NONE, Set};
use solver_core::{Meter, Term, Terms, Unknown};

use crate::circuit::{Circuit, Gate};
use crate::fixpoint::Functions;

/// So many signals are delivered together: their targets are then still in the cache.
const BATCH: usize = 1024;

pub(crate) struct Horn {
    nodes: Vec<Node>,
}

/// All that a signal needs to know of its target, so that it costs one miss of the cache.
#[derive(Clone, Copy)]
struct Node {
    /// How many more inputs must be 1. A join's count wraps round, and so reaches 0 only once.
    missing: u32,
    /// For a node that is 1, the input that made it so, or else the node itself. `NONE` for 0.
    raised_by: u32,
    /// For a compound term, the first node that reads it; most have no other.
    reader: u32,
    more_readers: bool,
}

impl Horn {
    /// `row` has a value for each parameter. Scopes are ignored.
    pub(crate) fn new(circuit: &Circuit, row: &[bool], meter: &Meter) -> Result<Self, Unknown> {
        let node = |(at, (gate, inputs)): (usize, (&Gate, &[u32]))| {
            let missing = if *gate == Gate::Meet { inputs.len() as u32 } else { 1 };
            Node { missing, raised_by: NONE, reader: NONE, more_readers: at < circuit.variables() }
        };
        let mut nodes: Vec<Node> =
            circuit.gates.iter().zip(circuit.inputs.lists()).enumerate().map(node).collect();
        let mut others = Vec::with_capacity(circuit.inputs.items().len());
        for (reader, input) in circuit.inputs.edges() {
            match &mut nodes[input as usize] {
                _ if (input as usize) < circuit.variables() => others.push((input, reader)),
                read if read.reader == NONE => read.reader = reader,
                read => (read.more_readers, ()) = (true, others.push((input, reader))),
            }
        }
        let readers = Adjacency::new(circuit.len(), others.iter().copied());
        let ones = circuit.parameters.iter().zip(row).filter(|pair| *pair.1).map(|pair| *pair.0);
        // (target, source). A node that is given as 1 signals itself.
        let mut signals: Vec<(u32, u32)> =
            ones.chain([Term::ONE]).map(|term| (circuit.node(term), circuit.node(term))).collect();
        signals.iter().for_each(|&(given, _)| nodes[given as usize].missing = 1);
        // A wave at a time, in short loops whose loads from memory can overlap.
        let (mut wave, mut lists) = (Vec::new(), Vec::new());
        while !signals.is_empty() {
            meter.tick()?;
            std::mem::swap(&mut wave, &mut signals);
            for batch in wave.chunks_mut(BATCH) {
                let mut firing = 0;
                for at in 0..batch.len() {
                    let missing = &mut nodes[batch[at].0 as usize].missing;
                    *missing = missing.wrapping_sub(1);
                    batch[firing] = batch[at];
                    firing += usize::from(*missing == 0);
                }
                for &(raised, by) in &batch[..firing] {
                    let node = &mut nodes[raised as usize];
                    node.raised_by = by;
                    signals.extend((node.reader != NONE).then_some((node.reader, raised)));
                    lists.extend(node.more_readers.then(|| (raised, readers.of(raised))));
                }
                for (raised, list) in lists.drain(..) {
                    signals.extend(list.iter().map(|&reader| (reader, raised)));
                }
            }
            wave.clear();
        }
        Ok(Horn { nodes })
    }

    #[inline]
    fn raised_by(&self, node: u32) -> u32 {
        self.nodes[node as usize].raised_by
    }

    #[inline]
    fn is_one(&self, node: u32) -> bool {
        self.raised_by(node) != NONE
    }

    /// The constraints that make a node 1, each after those that it relies on.
    pub(crate) fn derivation(&self, circuit: &Circuit, node: u32) -> Vec<u32> {
        let (mut seen, mut unknowns) = (Set::default(), Map::default());
        let mut stack = vec![(node, false)];
        while let Some((node, finished)) = stack.pop() {
            if finished {
                unknowns.insert(node, unknowns.len());
            } else if self.is_one(node) && seen.insert(node) {
                stack.extend(((node as usize) < circuit.variables()).then_some((node, true)));
                match circuit.gates[node as usize] {
                    Gate::Meet => {
                        stack.extend(circuit.inputs.of(node).iter().map(|&input| (input, false)))
                    }
                    _ => stack.push((self.raised_by(node), false)),
                }
            }
        }
        let mut constraints = vec![NONE; unknowns.len()];
        for &(constraint, sub, sup) in &circuit.definitions {
            let unknown = circuit.node(sup);
            if let Some(&at) =
                unknowns.get(&unknown).filter(|_| self.raised_by(unknown) == circuit.node(sub))
            {
                constraints[at] = constraint;
            }
        }
        constraints.retain(|&constraint| constraint != NONE);
        constraints
    }
}

impl Functions for Horn {
    fn counterexample(&mut self, sub: u32, sup: u32) -> Result<Option<Vec<bool>>, Unknown> {
        Ok((self.is_one(sub) && !self.is_one(sup)).then(Vec::new))
    }

    #[inline]
    fn expression(&mut self, _: &mut Terms, node: u32) -> Result<Term, Unknown> {
        Ok(if self.is_one(node) { Term::ONE } else { Term::ZERO })
    }
}
