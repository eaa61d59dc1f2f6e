//! The order in which the diagrams test the parameters.

use std::cmp::Reverse;
use std::collections::VecDeque;

use petgraph::unionfind::UnionFind;
use solver_core::Terms;
use solver_core::util::graph::Adjacency;

use crate::circuit::{Circuit, Node, Parameter};
use crate::fixpoint::Schedule;

/// Parameters that stay together.
#[derive(Default)]
struct Cluster {
    members: VecDeque<Parameter>,
    /// The last moment of the iteration at which a member is read for the first time.
    latest: u32,
}

/// An order in which parameters that meet in a small gate are close. Each parameter starts as a
/// cluster, and gates, smallest first, string together the clusters of their inputs.
///
/// The cluster that is read later goes on top. A function then grows by a few new tests above a
/// diagram that it shares, where a test at the bottom would need a copy of the whole.
pub(crate) fn of_parameters(
    circuit: &Circuit,
    terms: &Terms,
    schedule: &Schedule,
) -> Vec<Parameter> {
    let inputs = circuit.inputs(terms, |wire| !circuit.is_constant(wire.input));
    let mut clusters: Vec<Cluster> = circuit.nodes().map(|_| Cluster::default()).collect();
    for (parameter, &term) in (0..).map(Parameter).zip(&circuit.parameters) {
        let reader = schedule.first_reader(schedule.slot(circuit, term));
        let latest = reader.map_or(0, |slot| slot.0);
        clusters[circuit.node(term).index()] = Cluster { members: [parameter].into(), latest };
    }
    let mut roots = UnionFind::<u32>::new(circuit.len());
    for gate in smallest_first(circuit, &inputs, &clusters) {
        for &input in inputs.of(gate.0) {
            let [a, b] = [gate, input]
                .map(|node| std::mem::take(&mut clusters[roots.find_mut(node.0) as usize]));
            roots.union(gate.0, input.0);
            clusters[roots.find_mut(gate.0) as usize] = a.strung_with(b);
        }
    }
    clusters.into_iter().flat_map(|cluster| cluster.members).collect()
}

/// The nodes by their size as a tree down to the variables, and then by when they are read.
fn smallest_first(circuit: &Circuit, inputs: &Adjacency<Node>, clusters: &[Cluster]) -> Vec<Node> {
    let mut ranks = vec![(1u32, 0u32); circuit.len()];
    let (variables, others): (Vec<Node>, Vec<Node>) =
        circuit.nodes().partition(|&node| circuit.is_variable(node));
    for node in others.into_iter().chain(variables) {
        let (mut size, mut time) = (1u32, 0u32);
        for &input in inputs.of(node.0) {
            let own = if circuit.is_variable(input) {
                (1, clusters[input.index()].latest)
            } else {
                ranks[input.index()]
            };
            size = size.saturating_add(own.0);
            time = time.max(own.1);
        }
        ranks[node.index()] = (size, time);
    }
    let mut nodes: Vec<Node> = circuit.nodes().collect();
    nodes.sort_by_key(|node| ranks[node.index()]);
    nodes
}

impl Cluster {
    fn strung_with(self, other: Cluster) -> Cluster {
        let latest = self.latest.max(other.latest);
        let mut both = [self, other];
        both.sort_by_key(|cluster| (Reverse(cluster.latest), cluster.members.front().copied()));
        let [mut upper, mut lower] = both.map(|cluster| cluster.members);
        if upper.len() >= lower.len() {
            upper.append(&mut lower);
            return Cluster { members: upper, latest };
        }
        while let Some(parameter) = upper.pop_back() {
            lower.push_front(parameter);
        }
        Cluster { members: lower, latest }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::Example;

    #[test]
    fn parameters_that_meet_are_neighbours() {
        let Example { terms, circuit, schedule, .. } = Example::new(6, |terms, p, x| {
            (0..3).map(|k| (terms.meet(&[p[k], p[k + 3]]), x[0])).collect()
        });
        assert_eq!(of_parameters(&circuit, &terms, &schedule), [0, 3, 1, 4, 2, 5].map(Parameter));
    }
}
