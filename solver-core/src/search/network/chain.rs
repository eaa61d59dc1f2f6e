//! The least cost as a minimum cut, where each slot's values form a chain.
//!
//! A slot has a bit for each value but its lowest, which says that it has that value or a higher
//! one. `'x <: 'y` makes bits pull others with them, and a rule about one slot is a cost for each
//! of its bits (after Ishikawa, *Exact Optimization for Markov Random Fields with Convex Priors*).

use smallvec::SmallVec;

use super::{Network, RuleId, SlotId, State, Test, Values, each};
use crate::language::Direction;
use crate::util::{Cut, Meter, Unknown};

/// A value for each slot, at the least cost. `None` if the network is no cut.
pub(super) fn least_cost(
    network: &Network,
    state: &State<'_>,
    meter: &Meter,
) -> Result<Option<Vec<Values>>, Unknown> {
    if !network.slots().all(|slot| network.domain.is_chain(state.values(slot))) {
        return Ok(None);
    }
    let mut levels = Levels { network, state, cut: Cut::default(), first_bits: Vec::new() };
    let mut bits = 0;
    for slot in network.slots() {
        levels.first_bits.push(bits);
        for level in 1..state.values(slot).count_ones() {
            let bit = levels.cut.bit(0);
            if level > 1 {
                levels.cut.link(bit, bit - 1, Cut::FORBIDDEN);
            }
            bits += 1;
        }
    }
    if network.rules().any(|rule| levels.add(rule).is_none()) {
        return Ok(None);
    }
    let Levels { cut, first_bits, .. } = levels;
    let set = cut.solve(meter)?;
    let value = |slot: SlotId| {
        let bits = &set[first_bits[slot.index()] as usize..];
        let higher = each(state.values(slot)).skip(1).zip(bits);
        let highest = higher.filter(|(_, is_set)| **is_set).last().map(|(value, _)| value);
        highest.or(each(state.values(slot)).next())
    };
    Ok(network.slots().map(value).collect())
}

struct Levels<'a> {
    network: &'a Network,
    state: &'a State<'a>,
    cut: Cut,
    first_bits: Vec<u32>,
}

impl Levels<'_> {
    /// The bit which says that a slot has at least this one of its values; none for the lowest.
    fn bit(&self, slot: SlotId, value: Values) -> Option<u32> {
        let level = (self.state.values(slot) & (value - 1)).count_ones();
        Some(self.first_bits[slot.index()] + level.checked_sub(1)?)
    }

    /// `None` if the rule cannot be part of a cut.
    fn add(&mut self, rule: RuleId) -> Option<()> {
        let (network, state) = (self.network, self.state);
        let mut ways = state.live_ways(rule);
        if let (Some(way), None) = (ways.next(), ways.next()) {
            for &test in network.tests(way) {
                match test {
                    Test::Below(sub, sup) => self.require(sub, sup)?,
                    Test::Same(a, b) => self.require(a, b).and(self.require(b, a))?,
                    Test::Within(..) | Test::Never => {}
                }
            }
            return Some(());
        }
        let open: SmallVec<[SlotId; 2]> =
            network.scope(rule).iter().copied().filter(|&slot| state.is_open(slot)).collect();
        let cost = |values: &[Values]| {
            let value = |slot: SlotId| match open.iter().position(|&it| it == slot) {
                Some(at) => values[at],
                None => state.values(slot),
            };
            network.way_for(state, rule, value).map(|way| network.way(way).cost as i64)
        };
        match open[..] {
            [] => {}
            [slot] => {
                let values = each(state.values(slot));
                for (lower, higher) in values.clone().zip(values.skip(1)) {
                    self.cut.add_cost(self.bit(slot, higher)?, cost(&[higher])? - cost(&[lower])?);
                }
            }
            [x, y] => {
                let ([x0, x1], [y0, y1]) = (pair(state.values(x))?, pair(state.values(y))?);
                let (neither, both) = (cost(&[x0, y0])?, cost(&[x1, y1])?);
                let (only_x, only_y) = (cost(&[x1, y0])?, cost(&[x0, y1])?);
                // A cut can charge two bits for differing, but not for agreeing.
                let penalty = Some(only_x + only_y - neither - both).filter(|&it| it >= 0)?;
                let (x, y) = (self.bit(x, x1)?, self.bit(y, y1)?);
                self.cut.add_cost(x, both - only_y);
                self.cut.add_cost(y, only_y - neither);
                self.cut.link(x, y, penalty);
            }
            _ => return None,
        }
        Some(())
    }

    /// Each value of `sub` pulls `sup` up to its first value that is as high.
    fn require(&mut self, sub: SlotId, sup: SlotId) -> Option<()> {
        for value in each(self.state.values(sub)).skip(1) {
            let above = self.network.domain.cone(value, Direction::Up) & self.state.values(sup);
            if let Some(pulled) = self.bit(sup, each(above).next()?) {
                self.cut.link(self.bit(sub, value)?, pulled, Cut::FORBIDDEN);
            }
        }
        Some(())
    }
}

fn pair(values: Values) -> Option<[Values; 2]> {
    let lowest = each(values).next()?;
    (values ^ lowest).is_power_of_two().then_some([lowest, values ^ lowest])
}
