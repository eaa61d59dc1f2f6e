//! The least that each unknown must be, by the monotone rules alone.
//!
//! ```text
//! x <: y        y is at least what x is at least; that covers z = x | y
//! z = x & y     z is at least the meet of what x and y are at least
//! ```
//!
//! The strictness back end does the same for bits, in code of its own: with two values a node rises
//! once, so a counter for each gate does, where this joins antichains.

use fixedbitset::FixedBitSet;
use solver_core::util::graph::Adjacency;
use solver_core::util::parallel;
use solver_core::{Cause, Direction, Meter, Term};

use super::circuit::{Circuit, node};
use super::prefetch;
use crate::consistency::antichain::{Antichain, Antichains};
use crate::flat::{FlatConflict, FlatFailure, PARALLEL_SIZE};

/// What raised an unknown: the edge or the gate with this number.
#[derive(Clone, Copy)]
enum Rule {
    Edge(u32),
    Gate(u32),
}

pub(super) struct Fixpoint<'c> {
    circuit: &'c Circuit,
    pub(super) push: Direction,
    pub(super) values: Vec<Antichain>,
    /// (target, edge) for the edges that leave each unknown the way that bounds are pushed.
    pub(super) onward: Adjacency<(u32, u32)>,
    /// The meets of which each unknown is an input, and the joins of which it is the output.
    pub(super) gates: Adjacency,
    /// Whether a join whose output is too high raises all its inputs.
    generous: bool,
    /// The unknowns whose new values are yet to be passed on.
    risen: Vec<u32>,
    log: Vec<(u32, Rule)>,
}

/// For each unknown, the gates to fire again when it rises.
fn watching_gates(circuit: &Circuit, push: Direction) -> Adjacency {
    let mut watched = Vec::new();
    for (number, gate) in (0..).zip(&circuit.gates) {
        if gate.direction == push {
            watched.push((gate.output, number));
        } else {
            let inputs = circuit.inputs(gate).iter().filter_map(|&input| node(input));
            watched.extend(inputs.map(|input| (input, number)));
        }
    }
    Adjacency::new(circuit.variables, watched.iter().copied())
}

impl<'c> Fixpoint<'c> {
    /// Fails if that is already too much for some unknown.
    pub(super) fn new(
        circuit: &'c Circuit,
        push: Direction,
        store: &mut Antichains<'_>,
        meter: &Meter,
    ) -> Result<Self, FlatFailure> {
        let links = (0..).zip(&circuit.edges).filter_map(|(edge, &(_, sub, sup))| {
            let (from, to) = push.orient(sub, sup);
            Some((node(from)?, (node(to)?, edge)))
        });
        let (onward, gates) = parallel::join(
            circuit.variables >= PARALLEL_SIZE,
            || Adjacency::new(circuit.variables, links),
            || watching_gates(circuit, push),
        );
        let mut lower = Fixpoint {
            circuit,
            push,
            values: vec![store.loosest(push); circuit.variables],
            onward,
            gates,
            generous: false,
            risen: Vec::new(),
            log: Vec::new(),
        };
        for (edge, &(_, sub, sup)) in (0..).zip(&circuit.edges) {
            let (from, to) = push.orient(sub, sup);
            if let (None, Some(to)) = (node(from), node(to)) {
                lower.raise(to, Antichain::of_constant(from), Rule::Edge(edge), store)?;
            }
        }
        lower.fire_all(store, meter)?;
        lower.check_upper_bounds(store)?;
        Ok(lower)
    }

    /// Values above which no unknown needs to go if each join on the right is met by raising all
    /// its operands. Over a distributive lattice some minimal model lies below them.
    pub(super) fn envelope(
        &mut self,
        store: &mut Antichains<'_>,
        meter: &Meter,
    ) -> Option<Vec<Antichain>> {
        let lower = self.values.clone();
        self.generous = true;
        let outcome = self.fire_all(store, meter);
        let envelope = std::mem::replace(&mut self.values, lower);
        outcome.ok().map(|()| envelope)
    }

    #[inline]
    pub(super) fn of(&self, term: Term) -> Antichain {
        node(term).map_or_else(|| Antichain::of_constant(term), |node| self.values[node as usize])
    }

    fn fire_all(&mut self, store: &mut Antichains<'_>, meter: &Meter) -> Result<(), FlatFailure> {
        let mut stale: Vec<u32> = (0..self.circuit.gates.len() as u32).collect();
        let mut is_stale = FixedBitSet::with_capacity(stale.len());
        // In waves, each in ascending order, so that gates and edges are read as they lie in memory.
        while !(stale.is_empty() && self.risen.is_empty()) {
            stale.sort_unstable();
            for (at, &gate) in stale.iter().enumerate() {
                prefetch::listed_gates(self.circuit, &stale, at, &self.values);
                is_stale.remove(gate as usize);
                self.fire(gate, store)?;
            }
            stale.clear();
            let mut wave = std::mem::take(&mut self.risen);
            wave.sort_unstable();
            wave.dedup();
            for (at, &from) in wave.iter().enumerate() {
                prefetch::successors(&self.onward, &self.gates, &wave, at, &self.values);
                for link in 0..self.onward.of(from).len() {
                    let (to, edge) = self.onward.of(from)[link];
                    self.raise(to, self.values[from as usize], Rule::Edge(edge), store)?;
                }
                let watching = self.gates.of(from).iter();
                stale.extend(watching.filter(|&&gate| !is_stale.put(gate as usize)));
                meter.hold(store.memory(), "the flat solver").map_err(FlatFailure::Unknown)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn fire(&mut self, number: u32, store: &mut Antichains<'_>) -> Result<(), FlatFailure> {
        let (circuit, rule) = (self.circuit, Rule::Gate(number));
        let gate = &circuit.gates[number as usize];
        if gate.direction == self.push && !self.generous {
            return Ok(());
        }
        let Some(bound) = circuit.bound_of_inputs(gate, |input| self.of(input), store) else {
            return Ok(());
        };
        let output = self.values[gate.output as usize];
        if gate.direction != self.push && bound.is_single() {
            self.raise(gate.output, bound, rule, store)?;
        } else if gate.direction == self.push && bound != output {
            for input in circuit.inputs(gate).iter().filter_map(|&input| node(input)) {
                self.raise(input, output, rule, store)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn raise(
        &mut self,
        node: u32,
        bound: Antichain,
        rule: Rule,
        store: &mut Antichains<'_>,
    ) -> Result<(), FlatFailure> {
        let old = self.values[node as usize];
        let new = store.combine(old, bound, self.push);
        if new == old {
            return Ok(());
        }
        self.log.push((node, rule));
        if new == Antichain::EMPTY {
            return Err(self.nothing_above(node, [old, bound], store));
        }
        self.values[node as usize] = new;
        self.risen.push(node);
        Ok(())
    }

    fn check_upper_bounds(&self, store: &mut Antichains<'_>) -> Result<(), FlatFailure> {
        for &(tag, sub, sup) in &self.circuit.edges {
            let (from, most) = self.push.orient(sub, sup);
            if node(most).is_some() {
                continue;
            }
            let least = self.of(from);
            if store.keep(least, Antichain::of_constant(most), self.push) == Antichain::EMPTY {
                let value = store.first(least).map_or(from, Antichain::constant);
                let (sub, sup) = self.push.orient(value, most);
                return Err(self.conflict(Cause::Flow { sub, sup }, node(from), Some(tag)));
            }
        }
        Ok(())
    }

    #[cold]
    fn nothing_above(
        &self,
        node: u32,
        bounds: [Antichain; 2],
        store: &Antichains<'_>,
    ) -> FlatFailure {
        let mut gates = self.circuit.gates.iter();
        let cause = match gates.find(|gate| gate.output == node && gate.direction == self.push) {
            Some(gate) => Cause::NoBound { operation: gate.operation, operand: None },
            None => {
                let bounds = bounds.iter().filter_map(|&bound| store.first(bound));
                let (lower, upper) =
                    self.push.orient(bounds.map(Antichain::constant).collect(), Vec::new());
                Cause::NoType { variable: None, lower, upper }
            }
        };
        self.conflict(cause, Some(node), None)
    }

    /// Blames all that raised an unknown, and whatever raised those before them.
    #[cold]
    fn conflict(&self, cause: Cause, failed: Option<u32>, last: Option<u32>) -> FlatFailure {
        let (mut needed, mut suspects) = (vec![false; self.values.len()], Vec::from_iter(last));
        failed.into_iter().for_each(|node| needed[node as usize] = true);
        for &(raised, rule) in self.log.iter().rev() {
            if !needed[raised as usize] {
                continue;
            }
            let (tag, sources) = match rule {
                Rule::Edge(edge) => {
                    let (tag, sub, sup) = &self.circuit.edges[edge as usize];
                    (*tag, std::slice::from_ref(self.push.orient(sub, sup).0))
                }
                Rule::Gate(gate) => {
                    let gate = &self.circuit.gates[gate as usize];
                    (gate.tag, self.circuit.inputs(gate))
                }
            };
            suspects.push(tag);
            sources.iter().filter_map(|&it| node(it)).for_each(|it| needed[it as usize] = true);
        }
        if self.push == Direction::Up {
            suspects.reverse();
        }
        FlatFailure::Unsat(FlatConflict { cause, suspects })
    }
}
