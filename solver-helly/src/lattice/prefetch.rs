//! Bringing a circuit's tables into the cache just before they are read. This changes no result.
//!
//! Each function is called with every position of a loop in turn, and fetches a run at a time.

use solver_core::util::graph::Adjacency;
use solver_core::util::{RUN, warm};

use super::circuit::{Circuit, node};

/// For a loop over all gates, which reads the `values` at their ends.
#[inline]
pub(super) fn gates<T: Clone>(circuit: &Circuit, at: usize, values: &[T]) {
    if at.is_multiple_of(RUN) {
        fetch_gates(circuit, (at..circuit.gates.len()).take(RUN), values);
    }
}

/// For such a loop over the gates with these `numbers`.
#[inline]
pub(super) fn listed_gates<T: Clone>(circuit: &Circuit, numbers: &[u32], at: usize, values: &[T]) {
    if at.is_multiple_of(RUN) {
        fetch_gates(circuit, numbers[at..].iter().take(RUN).map(|&gate| gate as usize), values);
    }
}

fn fetch_gates<T: Clone>(
    circuit: &Circuit,
    numbers: impl Iterator<Item = usize> + Clone,
    values: &[T],
) {
    warm(&circuit.gates, numbers.clone());
    let gates = numbers.map(|number| &circuit.gates[number]);
    warm(&circuit.inputs, gates.clone().map(|gate| gate.inputs.start as usize));
    warm(values, gates.clone().map(|gate| gate.output as usize));
    let inputs = gates.flat_map(|gate| circuit.inputs(gate));
    warm(values, inputs.map(|&input| node(input).unwrap_or(0) as usize));
}

/// For a loop that passes on the `values` of some unknowns, along their edges and to their gates.
#[inline]
pub(super) fn successors<T: Clone>(
    onward: &Adjacency<(u32, u32)>,
    gates: &Adjacency,
    unknowns: &[u32],
    at: usize,
    values: &[T],
) {
    if at.is_multiple_of(RUN) {
        let run = &unknowns[at..unknowns.len().min(at + RUN)];
        onward.warm(run);
        gates.warm(run);
        let targets = run.iter().flat_map(|&from| onward.of(from)).map(|link| link.0);
        warm(values, targets.chain(run.iter().copied()).map(|node| node as usize));
    }
}
