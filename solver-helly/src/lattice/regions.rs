//! Finding the few unknowns that a search has to look at.
//!
//! All others stay at their lower bounds. A model that is minimal among those is minimal among all,
//! since none lies below the lower bounds.

use solver_core::util::graph::Adjacency;
use solver_core::{Meter, Term};

use super::circuit::{Circuit, node};
use super::fixpoint::Fixpoint;
use super::search::{CircuitSearch, Subcircuit};
use crate::consistency::antichain::Antichains;
use crate::flat::FlatFailure;

/// Gives values to the `seeds`, and to the unknowns that must change with them.
pub(super) fn search_from(
    circuit: &Circuit,
    seeds: &[u32],
    mut lower: Fixpoint<'_>,
    values: &mut [Option<Term>],
    store: &mut Antichains<'_>,
    meter: &Meter,
) -> Result<(), FlatFailure> {
    let upper = Fixpoint::new(circuit, lower.push.flip(), store, meter)?;
    let reachable = reachable(circuit, seeds, &lower);
    let envelope = lower.envelope(store, meter);
    let search = CircuitSearch { circuit, lower: &lower, upper: &upper, meter };
    let is_open = |node: u32| {
        let (least, most) = (lower.values[node as usize], upper.values[node as usize]);
        reachable[node as usize] && (least != most || !least.is_single())
    };
    if let Some(envelope) = envelope {
        let moves = |node: u32| {
            let least = lower.values[node as usize];
            is_open(node) && (envelope[node as usize] != least || !least.is_single())
        };
        match search_parts(&search, moves, seeds, values, store) {
            Err(FlatFailure::Unsat(_)) => {}
            outcome => return outcome,
        }
    }
    search_parts(&search, is_open, seeds, values, store)
}

/// The unknowns that can be pushed up, from the seeds on. The rest lose nothing by staying down.
fn reachable(circuit: &Circuit, seeds: &[u32], lower: &Fixpoint<'_>) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; circuit.variables], seeds.to_vec());
    while let Some(from) = pending.pop() {
        if std::mem::replace(&mut reached[from as usize], true) {
            continue;
        }
        pending.extend(lower.onward.of(from).iter().map(|link| link.0));
        for &gate in lower.gates.of(from) {
            let gate = &circuit.gates[gate as usize];
            match gate.direction == lower.push {
                true => pending.extend(circuit.inputs(gate).iter().filter_map(|&it| node(it))),
                false => pending.push(gate.output),
            }
        }
    }
    reached
}

/// Searches each connected part of the `open` unknowns. Nothing changes unless all have a model.
fn search_parts(
    search: &CircuitSearch<'_>,
    open: impl Fn(u32) -> bool,
    seeds: &[u32],
    values: &mut [Option<Term>],
    store: &mut Antichains<'_>,
) -> Result<(), FlatFailure> {
    let circuit = search.circuit;
    let (count, part) = (circuit.variables, circuit.connected_parts(&open));
    let part_of = |term: Term| node(term).filter(|&node| open(node)).map(|it| part[it as usize]);
    let members = (0..count as u32).filter(|&node| open(node)).map(|it| (part[it as usize], it));
    let edges = (0..).zip(&circuit.edges);
    let edges =
        edges.filter_map(|(edge, &(_, sub, sup))| Some((part_of(sub).or(part_of(sup))?, edge)));
    // A gate with no open unknown is a part of its own, which has to hold as it stands.
    let gates = (0..).zip(&circuit.gates).map(|(number, gate)| {
        let open_input = circuit.inputs(gate).iter().find_map(|&input| part_of(input));
        (open_input.unwrap_or(part[gate.output as usize]), number)
    });
    let (members, edges, gates) = (
        Adjacency::new(count, members),
        Adjacency::new(count, edges),
        Adjacency::new(count, gates),
    );
    let mut is_seed = vec![false; count];
    seeds.iter().for_each(|&seed| is_seed[seed as usize] = true);
    let mut chosen = Vec::new();
    for key in 0..count as u32 {
        let part =
            Subcircuit { members: members.of(key), edges: edges.of(key), gates: gates.of(key) };
        let outputs = part.gates.iter().map(|&gate| circuit.gates[gate as usize].output);
        if part.members.iter().copied().chain(outputs).any(|node| is_seed[node as usize]) {
            chosen.extend(search.minimal_model(&part, store)?);
        }
    }
    for (node, value) in chosen {
        values[node as usize] = Some(value.into());
    }
    Ok(())
}
