//! The least solution for one value of the parameters, in linear time (Dowling and Gallier).

use solver_core::util::graph::Adjacency;
use solver_core::util::{Map, Set, parallel};
use solver_core::{Meter, Term, Terms, Unknown};

use crate::circuit::{Circuit, Gate, Node, Wire};
use crate::fixpoint::{Functions, PARALLEL_SIZE};

/// So many signals are delivered together: their targets are then still in the cache.
const BATCH: usize = 1024;

pub(crate) struct Horn {
    states: Vec<State>,
}

/// All that a signal needs to know of its target, so that it costs one miss of the cache.
#[derive(Clone, Copy)]
struct State {
    /// How many more inputs must be 1. A join's count goes on below 0, and so reaches 0 only once.
    missing: i32,
    /// While the node is 0, who reads it. Afterwards, the input that made it 1, or else itself.
    link: Link,
}

/// No node, one or several, in the room of one.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Link(u32);

impl Link {
    const NOBODY: Link = Link(u32::MAX);
    const SEVERAL: Link = Link(u32::MAX - 1);

    fn to(node: Node) -> Link {
        Link(node.0)
    }

    /// For a link to one node.
    fn node(self) -> Node {
        Node(self.0)
    }
}

/// Every node at 0, and the readers of each compound term or constant that has several. Those
/// are listed by the node's number after the variables.
fn unraised(circuit: &Circuit, terms: &Terms) -> (Vec<State>, Adjacency<Node>) {
    let state = |node: Node| State {
        missing: if circuit.gate(node) == Gate::Meet { 0 } else { 1 },
        link: if circuit.is_variable(node) { Link::SEVERAL } else { Link::NOBODY },
    };
    let mut states: Vec<State> = circuit.nodes().map(state).collect();
    let mut shared = Vec::new();
    circuit.each_wire(terms, |Wire { reader, input }| {
        if !circuit.is_variable(reader) && circuit.gate(reader) == Gate::Meet {
            states[reader.index()].missing += 1;
        }
        let Some(key) = input.0.checked_sub(circuit.variables() as u32) else { return };
        let link = &mut states[input.index()].link;
        match *link {
            Link::NOBODY => *link = Link::to(reader),
            Link::SEVERAL => shared.push((key, reader)),
            first => {
                shared.extend([(key, first.node()), (key, reader)]);
                *link = Link::SEVERAL;
            }
        }
    });
    (states, Adjacency::new(circuit.len() - circuit.variables(), shared.iter().copied()))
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
        let (of_variables, (mut states, of_terms)) = parallel::join(
            circuit.len() >= PARALLEL_SIZE,
            || {
                let reads = circuit.wires(terms, |wire| circuit.is_variable(wire.input));
                let pairs = reads.iter().map(|wire| (wire.input.0, wire.reader));
                Adjacency::new(circuit.variables(), pairs)
            },
            || unraised(circuit, terms),
        );
        let readers = |node: Node| match node.0.checked_sub(circuit.variables() as u32) {
            None => of_variables.of(node.0),
            Some(key) => of_terms.of(key),
        };
        // A signal is a wire whose input has become 1. A node that is given as 1 signals itself.
        let mut signals = Vec::new();
        let ones = circuit.parameters.iter().zip(row).filter(|(_, bit)| **bit);
        for given in ones.map(|(&parameter, _)| parameter).chain([Term::ONE]) {
            let node = circuit.node(given);
            states[node.index()].missing = 1;
            signals.push(Wire { reader: node, input: node });
        }
        // A wave at a time, in short loops whose loads from memory can overlap.
        let (mut wave, mut lists) = (Vec::new(), Vec::new());
        while !signals.is_empty() {
            std::mem::swap(&mut wave, &mut signals);
            for batch in wave.chunks_mut(BATCH) {
                meter.tick()?;
                // The signals that raise their reader move to the front, without a branch.
                let mut firing = 0;
                for at in 0..batch.len() {
                    let missing = &mut states[batch[at].reader.index()].missing;
                    *missing -= 1;
                    batch[firing] = batch[at];
                    firing += usize::from(*missing == 0);
                }
                for &Wire { reader: raised, input } in &batch[..firing] {
                    match std::mem::replace(&mut states[raised.index()].link, Link::to(input)) {
                        Link::NOBODY => {}
                        Link::SEVERAL => lists.push((raised, readers(raised))),
                        sole => signals.push(Wire { reader: sole.node(), input: raised }),
                    }
                }
                for (input, list) in lists.drain(..) {
                    signals.extend(list.iter().map(|&reader| Wire { reader, input }));
                }
            }
            wave.clear();
        }
        Ok(Horn { states })
    }

    /// For a node that is 1.
    fn raised_by(&self, node: Node) -> Node {
        self.states[node.index()].link.node()
    }

    #[inline]
    fn is_one(&self, node: Node) -> bool {
        self.states[node.index()].missing <= 0
    }

    /// The constraints that make a node 1, each after those that it relies on.
    pub(crate) fn derivation(&self, circuit: &Circuit, terms: &Terms, node: Node) -> Vec<u32> {
        enum Visit {
            Enter(Node),
            Leave(Node),
        }
        let inputs = circuit.inputs(terms, |_| true);
        let (mut seen, mut places) = (Set::default(), Map::default());
        let mut stack = vec![Visit::Enter(node)];
        while let Some(visit) = stack.pop() {
            match visit {
                Visit::Leave(variable) => {
                    places.insert(variable, places.len());
                }
                Visit::Enter(node) if self.is_one(node) && seen.insert(node) => {
                    if circuit.is_variable(node) {
                        stack.push(Visit::Leave(node));
                    }
                    match circuit.gate(node) {
                        Gate::Meet => {
                            stack.extend(inputs.of(node.0).iter().copied().map(Visit::Enter))
                        }
                        _ => stack.push(Visit::Enter(self.raised_by(node))),
                    }
                }
                Visit::Enter(_) => {}
            }
        }
        let mut constraints = vec![None; places.len()];
        for &(constraint, sub, sup) in &circuit.definitions {
            let unknown = circuit.node(sup);
            if let Some(&at) = places.get(&unknown)
                && self.raised_by(unknown) == circuit.node(sub)
            {
                constraints[at] = Some(constraint);
            }
        }
        constraints.into_iter().flatten().collect()
    }
}

impl Functions for Horn {
    type Key = Node;

    fn counterexample(&mut self, sub: Node, sup: Node) -> Result<Option<Vec<bool>>, Unknown> {
        Ok((self.is_one(sub) && !self.is_one(sup)).then(Vec::new))
    }

    fn expressions(&mut self, _: &mut Terms, nodes: &[Node]) -> Result<Vec<Term>, Unknown> {
        Ok(nodes
            .iter()
            .map(|&node| if self.is_one(node) { Term::ONE } else { Term::ZERO })
            .collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::Example;

    #[test]
    fn a_meet_waits_for_all_its_inputs_and_the_derivation_names_them() {
        let Example { terms, x, circuit, meter, .. } = Example::new(3, |terms, p, x| {
            vec![(terms.meet(&[x[1], p[0]]), x[0]), (Term::ONE, x[2]), (Term::ONE, x[1])]
        });
        let [low, high] =
            [false, true].map(|bit| Horn::new(&circuit, &terms, &[bit], &meter).unwrap());
        assert!(!low.is_one(circuit.node(x[0])) && high.is_one(circuit.node(x[0])));
        assert_eq!(high.derivation(&circuit, &terms, circuit.node(x[0])), [2, 0]);
    }
}
