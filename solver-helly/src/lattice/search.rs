//! A minimal model of one connected part of a circuit, from a SAT solver.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use solver_core::util::Map;
use solver_core::util::sat::{Lit, Sat};
use solver_core::{Base, Cause, Direction, Meter, Order, Term, Unknown, Var};

use super::circuit::{Circuit, Gate, node};
use super::fixpoint::Fixpoint;
use crate::consistency::antichain::{Antichain, Antichains};
use crate::encoding::{OneHot, Usage};
use crate::flat::{FlatConflict, FlatFailure};

pub(super) struct CircuitSearch<'a> {
    pub(super) circuit: &'a Circuit,
    pub(super) lower: &'a Fixpoint<'a>,
    pub(super) upper: &'a Fixpoint<'a>,
    pub(super) meter: &'a Meter,
}

/// Unknowns, and the edges and gates that touch them, by their numbers.
pub(super) struct Subcircuit<'a> {
    pub(super) members: &'a [u32],
    pub(super) edges: &'a [u32],
    pub(super) gates: &'a [u32],
}

/// The literals of a part. An unknown outside it is its lower bound.
struct Encoding<'a> {
    sat: Sat,
    order: &'a Order,
    lower: &'a Fixpoint<'a>,
    /// The types that each member can be, and its literals.
    members: Map<u32, (Vec<Base>, OneHot)>,
}

impl CircuitSearch<'_> {
    pub(super) fn minimal_model(
        &self,
        part: &Subcircuit<'_>,
        store: &mut Antichains<'_>,
    ) -> Result<Vec<(u32, Base)>, FlatFailure> {
        let _span = tracing::trace_span!("search", unknowns = part.members.len()).entered();
        match self.search(part, store).map_err(FlatFailure::Unknown)? {
            Some(values) => Ok(values),
            None => Err(FlatFailure::Unsat(self.conflict(part, store))),
        }
    }

    fn search(
        &self,
        part: &Subcircuit<'_>,
        store: &mut Antichains<'_>,
    ) -> Result<Option<Vec<(u32, Base)>>, Unknown> {
        let (sat, order, push) = (Sat::new(self.meter), store.order, self.lower.push);
        let mut encoding = Encoding { sat, order, lower: self.lower, members: Map::default() };
        for &member in part.members {
            let domain = self.domain(member, store);
            let literals = OneHot::new(&domain, Usage::Exact, &mut encoding.sat)?;
            encoding.members.insert(member, (domain, literals));
        }
        for &edge in part.edges {
            let (_, sub, sup) = self.circuit.edges[edge as usize];
            for (value, is) in encoding.values(sub) {
                let above = encoding.beyond(sup, value, Direction::Up)?;
                encoding.sat.require([!is, above])?;
            }
        }
        for gate in part.gates.iter().map(|&gate| &self.circuit.gates[gate as usize]) {
            encoding.nearest(gate, self.circuit.inputs(gate))?;
        }
        let mut heights = Vec::new();
        for &member in part.members {
            for (value, _) in encoding.values(unknown(member)) {
                heights.push(encoding.beyond(unknown(member), value, push)?);
            }
        }
        let Some(holds) = encoding.sat.minimal(&heights)? else { return Ok(None) };
        let mut holds = holds.into_iter();
        let value = |&member: &u32| {
            // Of the types that a member is at or beyond, it is the furthest.
            let passed = encoding.members[&member].0.iter().filter(|_| holds.next() == Some(true));
            let furthest = passed.copied().reduce(|a, b| {
                let (sub, sup) = push.orient(a, b);
                if order.is_below(sub, sup) { b } else { a }
            });
            Some((member, furthest?))
        };
        Ok(part.members.iter().map(value).collect())
    }

    /// The types between an unknown's lower bound and its upper one.
    fn domain(&self, member: u32, store: &mut Antichains<'_>) -> Vec<Base> {
        let mut cone = |bounds: &Fixpoint<'_>| -> Option<Arc<FixedBitSet>> {
            let bound = bounds.values[member as usize];
            (bound != Antichain::ANY).then(|| store.cone(bound, bounds.push))
        };
        let cones = [cone(self.lower), cone(self.upper)];
        let within = |base: &Base| cones.iter().flatten().all(|cone| cone[base.index()]);
        store.order.bases().filter(within).collect()
    }

    fn conflict(&self, part: &Subcircuit<'_>, store: &mut Antichains<'_>) -> FlatConflict {
        let edges = part.edges.iter().map(|&edge| self.circuit.edges[edge as usize]);
        let mut gates = part.gates.iter().map(|&gate| &self.circuit.gates[gate as usize]);
        let suspects = edges.map(|edge| edge.0).chain(gates.clone().map(|it| it.tag)).collect();
        let lacks_a_bound = |gate: &&Gate| {
            let bound = self.circuit.bound_of_inputs(gate, |input| self.lower.of(input), store);
            bound.is_some_and(|bound| !bound.is_single())
        };
        let cause = match gates.find(lacks_a_bound) {
            Some(gate) => Cause::NoBound { operation: gate.operation, operand: None },
            None => crate::flat::no_choice(self.circuit.edges.iter().copied()),
        };
        FlatConflict { cause, suspects }
    }
}

fn unknown(node: u32) -> Term {
    Var::from_index(node as usize).into()
}

impl Encoding<'_> {
    fn values(&self, term: Term) -> Vec<(Base, Lit)> {
        match node(term).and_then(|node| self.members.get(&node)) {
            Some((domain, literals)) => {
                domain.iter().map(|base| (*base, literals.is[base])).collect()
            }
            None => {
                self.fixed(term).map(|base| (base, self.sat.constant(true))).into_iter().collect()
            }
        }
    }

    fn fixed(&self, term: Term) -> Option<Base> {
        self.lower.of(term).constant().as_base()
    }

    /// "It is this type, or lies in this direction from it".
    fn beyond(&mut self, term: Term, base: Base, direction: Direction) -> Result<Lit, Unknown> {
        if let Some((_, literals)) = node(term).and_then(|node| self.members.get_mut(&node)) {
            return literals.beyond(base, direction, self.order, &mut self.sat);
        }
        let holds = self.fixed(term).is_some_and(|value| {
            let (sub, sup) = direction.orient(base, value);
            self.order.is_below(sub, sup)
        });
        Ok(self.sat.constant(holds))
    }

    /// The edges make the output a bound of the inputs. This puts it before every other bound.
    fn nearest(&mut self, gate: &Gate, inputs: &[Term]) -> Result<(), Unknown> {
        let back = gate.direction.flip();
        for base in self.order.bases() {
            let mut clause = vec![self.beyond(unknown(gate.output), base, back)?];
            for &input in inputs {
                clause.push(!self.beyond(input, base, back)?);
            }
            self.sat.require(clause)?;
        }
        Ok(())
    }
}
