//! Symbolic fixed point iteration, over any canonical form of monotone functions.

use std::collections::VecDeque;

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

/// Iterates one strongly connected component at a time, from the leaves up.
pub(crate) fn least<F: Iterate>(
    mut functions: F,
    circuit: &Circuit,
    meter: &Meter,
) -> Result<F, Unknown> {
    let components = Components::new(&circuit.inputs);
    let feedback = circuit.inputs.edges().filter(|&(node, input)| components.together(node, input));
    let readers = Adjacency::new(circuit.len(), feedback.map(|(node, input)| (input, node)));
    let (mut queue, mut queued) = (VecDeque::new(), vec![true; circuit.len()]);
    for members in components.members.lists() {
        // Reversed, the members are in the order in which the search left them: inputs first.
        let (root, rest) = (members[members.len() - 1], &members[..members.len() - 1]);
        queue.extend(rest.iter().rev().copied().chain([root]));
        while let Some(node) = queue.pop_front() {
            meter.tick()?;
            queued[node as usize] = false;
            let gate = circuit.gates[node as usize];
            if gate != Gate::Parameter
                && functions.update(node, gate, circuit.inputs.of(node), circuit.visible(node))?
            {
                queue.extend(
                    readers
                        .of(node)
                        .iter()
                        .filter(|&&reader| !std::mem::replace(&mut queued[reader as usize], true)),
                );
            }
        }
    }
    Ok(functions)
}
