//! Functions of many parameters, as binary decision diagrams.

pub(crate) mod factor;
pub(crate) mod order;
mod primes;
pub(crate) mod store;

use std::collections::VecDeque;

use solver_core::util::Map;
use solver_core::{Meter, Term, Terms, Unknown};

use crate::circuit::{Circuit, Gate};
use crate::fixpoint::{Functions, Iterate, Schedule, Slot};
use crate::products;
use primes::Primes;
use store::{Diagram, Level, Store, Test};

pub(crate) struct Diagrams<'a> {
    parameters: &'a [Term],
    store: Store<'a>,
    /// The function in each slot.
    values: Vec<Diagram>,
}

impl<'a> Diagrams<'a> {
    pub(crate) fn new(
        circuit: &'a Circuit,
        terms: &Terms,
        schedule: &Schedule,
        meter: &'a Meter,
    ) -> Result<Self, Unknown> {
        let mut store = Store::new(order::of_parameters(circuit, terms, schedule), meter);
        let mut values = vec![Diagram::ZERO; schedule.slots()];
        for level in (0..circuit.parameters.len() as u32).map(Level) {
            let slot = schedule.slot(circuit, circuit.parameters[store.parameter(level).index()]);
            values[slot.index()] =
                store.make(Test { level, low: Diagram::ZERO, high: Diagram::ONE })?;
        }
        Ok(Diagrams { parameters: &circuit.parameters, store, values })
    }

    /// Combines neighbours in rounds, which keeps the operands of a wide gate small.
    fn fold(&mut self, gate: Gate, inputs: &[Slot]) -> Result<Diagram, Unknown> {
        let mut operands: VecDeque<_> =
            inputs.iter().map(|slot| self.values[slot.index()]).collect();
        while let Some(first) = operands.pop_front() {
            let Some(second) = operands.pop_front() else { return Ok(first) };
            operands.push_back(self.store.apply(gate, first, second)?);
        }
        Ok(if gate == Gate::Meet { Diagram::ONE } else { Diagram::ZERO })
    }
}

impl Iterate for Diagrams<'_> {
    const STEPS_BACK_PER_SLOT: usize = 8;

    fn update(
        &mut self,
        slot: Slot,
        gate: Gate,
        inputs: &[Slot],
        visible: usize,
    ) -> Result<bool, Unknown> {
        self.store.collect_garbage(&mut self.values)?;
        let whole = self.fold(gate, inputs)?;
        let new = self.store.hide(whole, visible, &mut Map::default())?;
        Ok(std::mem::replace(&mut self.values[slot.index()], new) != new)
    }
}

impl Functions for Diagrams<'_> {
    type Key = Slot;

    fn counterexample(&mut self, sub: Slot, sup: Slot) -> Result<Option<Vec<bool>>, Unknown> {
        self.store.collect_garbage(&mut self.values)?;
        self.store.counterexample(self.values[sub.index()], self.values[sup.index()])
    }

    fn expressions(&mut self, terms: &mut Terms, slots: &[Slot]) -> Result<Vec<Term>, Unknown> {
        let roots: Vec<Diagram> = slots.iter().map(|slot| self.values[slot.index()]).collect();
        let (mut primes, mut long) = (Primes::new(&self.store), Vec::new());
        let mut written: Map<Diagram, Term> = Map::default();
        for &root in &roots {
            if written.contains_key(&root) {
                continue;
            }
            match primes.if_short(root)? {
                Some(sum) => {
                    written.insert(root, products::sum(terms, self.parameters, sum));
                }
                None => long.push(root),
            }
            self.store.meter().hold(terms.memory(), "the model")?;
        }
        let factored = factor::expressions(&self.store, terms, self.parameters, &long)?;
        written.extend(long.into_iter().zip(factored));
        Ok(roots.iter().map(|root| written[root]).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::Example;

    #[test]
    fn a_chain_that_meets_a_parameter_at_each_step_stays_linear() {
        let Example { terms, circuit, schedule, meter, .. } = Example::new(500, |terms, p, x| {
            let step = |k: usize| [(terms.meet(&[p[k - 1], p[k]]), x[k]), (x[k - 1], x[k])];
            (1..500).rev().flat_map(step).collect()
        });
        let diagrams = Diagrams::new(&circuit, &terms, &schedule, &meter).unwrap();
        assert!(schedule.iterate(diagrams, &meter).unwrap().store.len() < 5 * 500);
    }
}
