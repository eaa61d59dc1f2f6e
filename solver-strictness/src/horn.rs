//! The least solution for one value of the parameters, in linear time (Dowling and Gallier).

use solver_core::support::{Map, NONE, Set};
use solver_core::{Meter, Term, Terms, Unknown};

use crate::circuit::{Circuit, Gate};
use crate::fixpoint::Functions;

pub(crate) struct Horn {
    /// For a node that is 1, the input that made it so, or else the node itself. `NONE` for 0.
    raised_by: Vec<u32>,
}

impl Horn {
    /// `row` has a value for each parameter. Scopes are ignored.
    pub(crate) fn new(circuit: &Circuit, row: &[bool], meter: &Meter) -> Result<Self, Unknown> {
        let readers = circuit.inputs.reversed();
        let needed = |(gate, inputs): (&Gate, &[u32])| {
            if *gate == Gate::Meet { inputs.len() as u32 } else { 1 }
        };
        let mut missing: Vec<u32> =
            circuit.gates.iter().zip(circuit.inputs.lists()).map(needed).collect();
        let ones = circuit.parameters.iter().zip(row).filter(|pair| *pair.1).map(|pair| *pair.0);
        let mut raised: Vec<u32> = ones.chain([Term::ONE]).map(|term| circuit.node(term)).collect();
        let mut raised_by = vec![NONE; circuit.len()];
        raised.iter().for_each(|&node| raised_by[node as usize] = node);
        // A wave at a time, in short loops whose loads from memory can overlap.
        let (mut lists, mut signals) = (Vec::new(), Vec::<(u32, u32)>::new());
        while !raised.is_empty() {
            meter.tick()?;
            lists.extend(raised.drain(..).map(|node| (node, readers.of(node))));
            for (node, list) in lists.drain(..) {
                signals.extend(list.iter().map(|&reader| (reader, node)));
            }
            let mut firing = 0;
            for at in 0..signals.len() {
                // A join's count wraps round, and so reaches 0 only once.
                let left = &mut missing[signals[at].0 as usize];
                *left = left.wrapping_sub(1);
                signals[firing] = signals[at];
                firing += usize::from(*left == 0);
            }
            for (reader, node) in signals.drain(..).take(firing) {
                raised_by[reader as usize] = node;
                raised.push(reader);
            }
        }
        Ok(Horn { raised_by })
    }

    #[inline]
    fn is_one(&self, node: u32) -> bool {
        self.raised_by[node as usize] != NONE
    }

    /// The constraints that make a node 1, each after those that it relies on.
    pub(crate) fn derivation(&self, circuit: &Circuit, node: u32) -> Vec<u32> {
        let (mut seen, mut unknowns) = (Set::default(), Map::default());
        let mut stack = vec![(node, false)];
        while let Some((node, finished)) = stack.pop() {
            if finished {
                unknowns.insert(node, unknowns.len());
            } else if self.is_one(node) && seen.insert(node) {
                stack.extend(((node as usize) < circuit.variables()).then_some((node, true)));
                match circuit.gates[node as usize] {
                    Gate::Meet => {
                        stack.extend(circuit.inputs.of(node).iter().map(|&input| (input, false)))
                    }
                    _ => stack.push((self.raised_by[node as usize], false)),
                }
            }
        }
        let mut constraints = vec![NONE; unknowns.len()];
        for &(constraint, sub, sup) in &circuit.definitions {
            let unknown = circuit.node(sup);
            if let Some(&at) = unknowns
                .get(&unknown)
                .filter(|_| self.raised_by[unknown as usize] == circuit.node(sub))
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
