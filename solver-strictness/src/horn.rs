//! The least solution for one value of the parameters, in linear time (Dowling and Gallier).

use solver_core::graph::Adjacency;
use solver_core::support::{Map, NONE, Set};
use solver_core::{Meter, Term, Terms, Unknown, parallel};

use crate::circuit::{Circuit, Gate};
use crate::fixpoint::Functions;

/// So many signals are delivered together: their targets are then still in the cache.
const BATCH: usize = 1024;

const PARALLEL_SIZE: usize = 50_000;

pub(crate) struct Horn {
    nodes: Vec<Node>,
}

/// All that a signal needs to know of its target, so that it costs one miss of the cache.
#[derive(Clone, Copy)]
struct Node {
    /// How many more inputs must be 1. A join's count goes on below 0, and so reaches 0 only once.
    missing: i32,
    /// While the node is 0, the one node that reads it, or `NONE` or `SEVERAL`. Afterwards, the
    /// input that made it 1, or else the node itself.
    link: u32,
}

const SEVERAL: u32 = NONE - 1;

/// Every node at 0, and the readers of each compound term or constant that has several.
fn unraised(circuit: &Circuit, terms: &Terms) -> (Vec<Node>, Adjacency) {
    let variables = circuit.variables() as u32;
    let node = |(at, &gate): (u32, &Gate)| Node {
        missing: (gate != Gate::Meet).into(),
        link: if at < variables { SEVERAL } else { NONE },
    };
    let (mut nodes, mut shared): (Vec<Node>, _) =
        ((0..).zip(&circuit.gates).map(node).collect(), Vec::new());
    circuit.wires(terms).for_each(|(reader, input)| {
        if reader >= variables && circuit.gates[reader as usize] == Gate::Meet {
            nodes[reader as usize].missing += 1;
        }
        let Some(key) = input.checked_sub(variables) else { return };
        match &mut nodes[input as usize].link {
            link @ &mut NONE => *link = reader,
            &mut SEVERAL => shared.push((key, reader)),
            link => shared.extend([(key, std::mem::replace(link, SEVERAL)), (key, reader)]),
        }
    });
    (nodes, Adjacency::new(circuit.len() - circuit.variables(), shared.iter().copied()))
}

impl Horn {
    /// `row` has a value for each parameter. Scopes are ignored.
    pub(crate) fn new(
        circuit: &Circuit,
        terms: &Terms,
        row: &[bool],
        meter: &Meter,
    ) -> Result<Self, Unknown> {
        // Variables are read from all over, and compound terms from nearby: each kind gets a thread.
        let variables = circuit.variables() as u32;
        let (of_variables, (mut nodes, of_terms)) = parallel::join(
            circuit.len() >= PARALLEL_SIZE,
            || {
                let wires = circuit.wires(terms).filter(|wire| wire.1 < variables);
                Adjacency::new(circuit.variables(), wires.map(|(reader, input)| (input, reader)))
            },
            || unraised(circuit, terms),
        );
        let readers = |node: u32| {
            if node < variables { of_variables.of(node) } else { of_terms.of(node - variables) }
        };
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
                    *missing -= 1;
                    batch[firing] = batch[at];
                    firing += usize::from(*missing == 0);
                }
                for &(raised, by) in &batch[..firing] {
                    match std::mem::replace(&mut nodes[raised as usize].link, by) {
                        NONE => {}
                        SEVERAL => lists.push((raised, readers(raised))),
                        reader => signals.push((reader, raised)),
                    }
                }
                for (raised, list) in lists.drain(..) {
                    signals.extend(list.iter().map(|&reader| (reader, raised)));
                }
            }
            wave.clear();
        }
        Ok(Horn { nodes })
    }

    /// For a node that is 1.
    fn raised_by(&self, node: u32) -> u32 {
        self.nodes[node as usize].link
    }

    #[inline]
    fn is_one(&self, node: u32) -> bool {
        self.nodes[node as usize].missing <= 0
    }
    /// The constraints that make a node 1, each after those that it relies on.
    pub(crate) fn derivation(&self, circuit: &Circuit, terms: &Terms, node: u32) -> Vec<u32> {
        let inputs = Adjacency::new(circuit.len(), circuit.wires(terms));
        let (mut seen, mut unknowns) = (Set::default(), Map::default());
        let mut stack = vec![(node, false)];
        while let Some((node, finished)) = stack.pop() {
            if finished {
                unknowns.insert(node, unknowns.len());
            } else if self.is_one(node) && seen.insert(node) {
                stack.extend(((node as usize) < circuit.variables()).then_some((node, true)));
                match circuit.gates[node as usize] {
                    Gate::Meet => stack.extend(inputs.of(node).iter().map(|&input| (input, false))),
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
