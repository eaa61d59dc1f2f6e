//! Flat problems with meets and joins among the base types.
//!
//! 1. Bounds are carried along the edges and through the gates ([`fixpoint`]). Every solution lies
//!    at or above what that gives, so where it is a solution it is the least. Over a lattice, that
//!    is all there is to `'a & 'b <: 'c` and `'c = 'a | 'b`.
//! 2. What is left is searched, one connected part at a time, for a minimal model ([`search`]).
//!
//! The comments speak of the least solution; `prefer: greatest` is the mirror image.

mod circuit;
mod fixpoint;
mod prefetch;
mod regions;
mod search;

use solver_core::{Cause, Direction, Meter, Prefer, Term, Terms};

use crate::consistency::antichain::{Antichain, Antichains};
use crate::flat::{Flat, FlatConflict, FlatFailure};
pub use circuit::Circuit;
use fixpoint::Fixpoint;

impl Circuit {
    /// Gives each unknown a base type.
    ///
    /// # Errors
    /// If there is no solution, or the budget ends.
    pub fn solve(
        &self,
        terms: &Terms,
        prefer: Prefer,
        meter: &Meter,
    ) -> Result<Vec<Term>, FlatFailure> {
        let _span = tracing::trace_span!("lattice", gates = self.gates.len()).entered();
        let order = terms.theory().order();
        if let Some(gate) = self.gates.first().filter(|_| order.bases().len() == 0) {
            let cause = Cause::NoBound { operation: gate.operation, operand: None };
            return Err(FlatFailure::Unsat(FlatConflict { cause, suspects: vec![gate.tag] }));
        }
        let push = if prefer == Prefer::Least { Direction::Up } else { Direction::Down };
        let mut store = Antichains::new(order, false);
        let lower = Fixpoint::new(self, push, &mut store, meter)?;
        let mut values: Vec<Option<Term>> = lower.values.iter().map(|&it| single(it)).collect();
        let mut seeds = self.unsettled(&values, &mut store);
        if values.contains(&None) {
            let (variables, edges) = (self.variables, self.edges.iter().copied());
            let relaxed =
                Flat { terms, variables, edges, anything: Term::TOP, meter }.solve(prefer)?;
            self.keep_relaxed(&relaxed, &lower, &mut store, &mut values, &mut seeds);
        }
        if !seeds.is_empty() {
            regions::search_from(self, &seeds, lower, &mut values, &mut store, meter)?;
        }
        Ok(values.into_iter().flatten().collect())
    }

    /// The unknowns without a value, and the outputs that are not the bound of their inputs.
    fn unsettled(&self, values: &[Option<Term>], store: &mut Antichains<'_>) -> Vec<u32> {
        let mut unsettled: Vec<u32> =
            (0..values.len() as u32).filter(|&node| values[node as usize].is_none()).collect();
        let value = |term: Term| {
            let known = term.as_var().map_or(Some(term), |var| values[var.index()]);
            known.and_then(Term::as_base).map_or(Antichain::ANY, Antichain::of)
        };
        for (number, gate) in self.gates.iter().enumerate() {
            prefetch::gates(self, number, values);
            let bound = self.bound_of_inputs(gate, value, store).and_then(single);
            if bound.is_none() || bound != values[gate.output as usize] {
                unsettled.push(gate.output);
            }
        }
        unsettled
    }

    /// Over an order that is no lattice, the flat solver does better than a search. Its `relaxed`
    /// solution of the edges alone is kept in each connected part that has no gate, or whose gates
    /// it satisfies with every unknown as low as that can be.
    fn keep_relaxed(
        &self,
        relaxed: &[Term],
        lower: &Fixpoint<'_>,
        store: &mut Antichains<'_>,
        values: &mut [Option<Term>],
        seeds: &mut Vec<u32>,
    ) {
        let part = self.connected_parts(|_| true);
        let (mut has_gate, mut failed) = (vec![false; part.len()], vec![false; part.len()]);
        self.gates.iter().for_each(|gate| has_gate[part[gate.output as usize] as usize] = true);
        for (node, value) in relaxed.iter().enumerate() {
            let is_lowest = value.as_base().is_some_and(|base| match lower.values[node] {
                Antichain::ANY => store.order.neighbours(base, lower.push.flip()).is_empty(),
                least => store.members(least).contains(&base),
            });
            failed[part[node] as usize] |= has_gate[part[node] as usize] && !is_lowest;
        }
        let relaxed: Vec<Option<Term>> = relaxed.iter().copied().map(Some).collect();
        for node in self.unsettled(&relaxed, store) {
            failed[part[node as usize] as usize] = true;
        }
        for node in (0..part.len()).filter(|&node| !failed[part[node] as usize]) {
            values[node] = relaxed[node];
        }
        seeds.retain(|&node| failed[part[node as usize] as usize]);
    }
}

fn single(antichain: Antichain) -> Option<Term> {
    antichain.is_single().then(|| antichain.constant())
}

#[cfg(test)]
mod tests {
    use solver_core::{Budget, Theory};

    use super::*;

    #[test]
    fn a_join_on_the_right_raises_one_operand_and_no_more() {
        let mut diamond = Theory::builder();
        diamond.subtype("Low", "A").subtype("Low", "B").subtype("A", "High").subtype("B", "High");
        let mut terms = Terms::new(diamond.build().unwrap());
        let [low, a] = ["Low", "A"].map(|name| terms.base(name).unwrap());
        let (x, y) = (terms.var(), terms.var());
        let join = terms.join(&[x, y]);
        let mut circuit = Circuit::new(2);
        let output = circuit.unknown();
        circuit.gate(0, &terms, join, &[x, y], output);
        circuit.edge(0, a, output);
        circuit.edge(1, x, low);
        let values = circuit.solve(&terms, Prefer::Least, &Budget::default().start()).unwrap();
        assert_eq!(values, [low, a, a]);
    }
}
