//! An unknown base type as literals of a SAT solver.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use solver_core::util::sat::{Lit, Sat};
use solver_core::util::{Map, deep};
use solver_core::{Base, Direction, Order, Unknown};

/// How the literals that compare an unknown with a type are to be used.
#[derive(Clone)]
pub(crate) enum Usage {
    /// They are also denied or counted, so each holds exactly when its comparison does.
    Exact,
    /// They are only ever required, so each merely implies its comparison, which takes one clause.
    /// Only those with the `possible` types can hold.
    Required { possible: Arc<FixedBitSet> },
}

/// One literal for each type that an unknown can be, of which exactly one holds.
pub(crate) struct OneHot {
    pub(crate) is: Map<Base, Lit>,
    usage: Usage,
    /// The comparisons that have been asked for.
    beyond: Map<(Base, Direction), Lit>,
}

impl OneHot {
    pub(crate) fn new(domain: &[Base], usage: Usage, sat: &mut Sat) -> Result<Self, Unknown> {
        let literals: Vec<Lit> = domain.iter().map(|_| sat.literal()).collect();
        sat.exactly_one(&literals)?;
        let is = domain.iter().copied().zip(literals).collect();
        Ok(OneHot { is, usage, beyond: Map::default() })
    }

    /// "It is this type, or lies in this direction from it": it is that type, or at or beyond one
    /// of its neighbours. So the clauses are linear in the order.
    pub(crate) fn beyond(
        &mut self,
        base: Base,
        direction: Direction,
        order: &Order,
        sat: &mut Sat,
    ) -> Result<Lit, Unknown> {
        if let Some(&literal) = self.beyond.get(&(base, direction)) {
            return Ok(literal);
        }
        let required = match &self.usage {
            Usage::Exact => None,
            Usage::Required { possible } if possible[base.index()] => Some(sat.literal()),
            Usage::Required { .. } => return Ok(sat.constant(false)),
        };
        let mut ways = Vec::from_iter(self.is.get(&base).copied());
        for &next in order.neighbours(base, direction) {
            ways.push(deep(|| self.beyond(next, direction, order, sat))?);
        }
        let literal = match required {
            Some(literal) => sat.require([!literal].into_iter().chain(ways)).map(|()| literal)?,
            None => sat.any(&ways)?,
        };
        self.beyond.insert((base, direction), literal);
        Ok(literal)
    }
}
