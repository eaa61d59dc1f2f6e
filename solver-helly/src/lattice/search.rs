//! A minimal model of one connected part of a circuit, from a SAT solver.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use solver_core::util::sat::{Lit, Sat};
use solver_core::util::{Map, deep};
use solver_core::{Base, Cause, Direction, Meter, Order, Term, Unknown, Var};

use super::circuit::{Circuit, Gate, node};
use super::floors::Floors;
use crate::consistency::antichain::{Antichain, Antichains};
use crate::flat::{FlatConflict, FlatFailure};

pub(super) struct Search<'a> {
    pub(super) circuit: &'a Circuit,
    pub(super) floors: &'a Floors<'a>,
    pub(super) ceilings: &'a Floors<'a>,
    pub(super) meter: &'a Meter,
}

/// Unknowns, and the edges and gates that touch them, by their numbers.
pub(super) struct Part<'a> {
    pub(super) members: &'a [u32],
    pub(super) edges: &'a [u32],
    pub(super) gates: &'a [u32],
}

/// The literals of a part. An unknown outside it is its floor.
struct Encoding<'a> {
    sat: Sat,
    order: &'a Order,
    floors: &'a Floors<'a>,
    /// "It is this type", for each member and each type that it can be.
    is: Map<u32, Vec<(Base, Lit)>>,
    /// "It is this type, or lies in this direction from it", made on demand.
    beyond: Map<(u32, Base, Direction), Lit>,
}

impl Search<'_> {
    pub(super) fn minimal_model(
        &self,
        part: &Part<'_>,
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
        part: &Part<'_>,
        store: &mut Antichains<'_>,
    ) -> Result<Option<Vec<(u32, Base)>>, Unknown> {
        let (sat, order, push) = (Sat::new(self.meter), store.order, self.floors.push);
        let (is, beyond) = Default::default();
        let mut encoding = Encoding { sat, order, floors: self.floors, is, beyond };
        for &member in part.members {
            encoding.choose(member, &self.domain(member, store))?;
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
            let passed = encoding.is[&member].iter().filter(|_| holds.next() == Some(true));
            let furthest = passed.map(|pair| pair.0).reduce(|a, b| {
                let (sub, sup) = push.orient(a, b);
                if order.is_below(sub, sup) { b } else { a }
            });
            Some((member, furthest?))
        };
        Ok(part.members.iter().map(value).collect())
    }

    /// The types between an unknown's floor and its ceiling.
    fn domain(&self, member: u32, store: &mut Antichains<'_>) -> Vec<Base> {
        let mut cone = |bounds: &Floors<'_>| -> Option<Arc<FixedBitSet>> {
            let bound = bounds.values[member as usize];
            (bound != Antichain::ANY).then(|| store.cone(bound, bounds.push))
        };
        let cones = [cone(self.floors), cone(self.ceilings)];
        let within = |base: &Base| cones.iter().flatten().all(|cone| cone[base.index()]);
        store.order.bases().filter(within).collect()
    }

    fn conflict(&self, part: &Part<'_>, store: &mut Antichains<'_>) -> FlatConflict {
        let edges = part.edges.iter().map(|&edge| self.circuit.edges[edge as usize]);
        let mut gates = part.gates.iter().map(|&gate| &self.circuit.gates[gate as usize]);
        let suspects = edges.map(|edge| edge.0).chain(gates.clone().map(|it| it.tag)).collect();
        let lacks_a_bound = |gate: &&Gate| {
            let bound = self.circuit.bound_of_inputs(gate, |input| self.floors.of(input), store);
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
    fn choose(&mut self, member: u32, domain: &[Base]) -> Result<(), Unknown> {
        let literals: Vec<Lit> = domain.iter().map(|_| self.sat.literal()).collect();
        self.sat.exactly_one(&literals)?;
        self.is.insert(member, domain.iter().copied().zip(literals).collect());
        Ok(())
    }

    fn values(&self, term: Term) -> Vec<(Base, Lit)> {
        match node(term).and_then(|node| self.is.get(&node)) {
            Some(values) => values.clone(),
            None => {
                self.fixed(term).map(|base| (base, self.sat.constant(true))).into_iter().collect()
            }
        }
    }

    fn fixed(&self, term: Term) -> Option<Base> {
        self.floors.of(term).constant().as_base()
    }

    /// A term is at or beyond a type exactly when it is that type, or at or beyond a neighbour.
    fn beyond(&mut self, term: Term, base: Base, direction: Direction) -> Result<Lit, Unknown> {
        let Some(member) = node(term).filter(|node| self.is.contains_key(node)) else {
            let holds = self.fixed(term).is_some_and(|value| {
                let (sub, sup) = direction.orient(base, value);
                self.order.is_below(sub, sup)
            });
            return Ok(self.sat.constant(holds));
        };
        if let Some(&literal) = self.beyond.get(&(member, base, direction)) {
            return Ok(literal);
        }
        let values = &self.is[&member];
        let own = values.binary_search_by_key(&base, |pair| pair.0).ok().map(|at| values[at].1);
        let mut ways = Vec::from_iter(own);
        for &next in self.order.neighbours(base, direction) {
            ways.push(deep(|| self.beyond(term, next, direction))?);
        }
        let literal = self.sat.any(&ways)?;
        self.beyond.insert((member, base, direction), literal);
        Ok(literal)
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
