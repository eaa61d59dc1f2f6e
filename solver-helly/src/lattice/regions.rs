//! Finding the few unknowns that a search has to look at.
//!
//! All others stay at their floors. A model that is minimal among those is minimal among all,
//! since none lies below the floors.

use solver_core::util::graph::Adjacency;
use solver_core::{Meter, Term};

use super::circuit::{Circuit, node};
use super::floors::Floors;
use super::search::{Part, Search};
use crate::consistency::antichain::Antichains;
use crate::flat::FlatFailure;

/// Gives values to the `seeds`, and to the unknowns that must change with them.
pub(super) fn search_from(
    circuit: &Circuit,
    seeds: &[u32],
    mut floors: Floors<'_>,
    values: &mut [Option<Term>],
    store: &mut Antichains<'_>,
    meter: &Meter,
) -> Result<(), FlatFailure> {
    let ceilings = Floors::new(circuit, floors.push.flip(), store, meter)?;
    let reachable = reachable(circuit, seeds, &floors);
    let envelope = floors.envelope(store, meter);
    let search = Search { circuit, floors: &floors, ceilings: &ceilings, meter };
    let is_open = |node: u32| {
        let (floor, ceiling) = (floors.values[node as usize], ceilings.values[node as usize]);
        reachable[node as usize] && (floor != ceiling || !floor.is_single())
    };
    if let Some(envelope) = envelope {
        let moves = |node: u32| {
            let floor = floors.values[node as usize];
            is_open(node) && (envelope[node as usize] != floor || !floor.is_single())
        };
        match search_parts(&search, moves, seeds, values, store) {
            Err(FlatFailure::Unsat(_)) => {}
            outcome => return outcome,
        }
    }
    search_parts(&search, is_open, seeds, values, store)
}

/// The unknowns that can be pushed up, from the seeds on. The rest lose nothing by staying down.
fn reachable(circuit: &Circuit, seeds: &[u32], floors: &Floors<'_>) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; circuit.variables], seeds.to_vec());
    while let Some(from) = pending.pop() {
        if std::mem::replace(&mut reached[from as usize], true) {
            continue;
        }
        pending.extend(floors.onward.of(from).iter().map(|link| link.0));
        for &gate in floors.gates.of(from) {
            let gate = &circuit.gates[gate as usize];
            match gate.direction == floors.push {
                true => pending.extend(circuit.inputs(gate).iter().filter_map(|&it| node(it))),
                false => pending.push(gate.output),
            }
        }
    }
    reached
}

/// Searches each connected part of the `open` unknowns. Nothing changes unless all have a model.
fn search_parts(
    search: &Search<'_>,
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
        let part = Part { members: members.of(key), edges: edges.of(key), gates: gates.of(key) };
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
