//! A network as clauses, for the search that propagation cannot finish.

use super::network::{Network, Plan, RuleId, SlotId, State, Test, Values, WayId, each};
use crate::language::Direction;
use crate::util::sat::{Lit, Sat};
use crate::util::{Meter, Unknown};

/// A literal for each live way, which enforces its tests, and one for each value left to a slot.
///
/// A slot may keep several values, so long as each has a partner across every test. That is enough
/// for most orders, and the back end objects to the rest.
pub(super) struct Clauses<'a> {
    pub(super) sat: Sat,
    pub(super) network: &'a Network,
    state: &'a State<'a>,
    ways: Vec<Lit>,
    /// By slot, lowest value first.
    values: Vec<Vec<Lit>>,
}

impl<'a> Clauses<'a> {
    pub(super) fn new(
        network: &'a Network,
        state: &'a State<'a>,
        meter: &Meter,
    ) -> Result<Self, Unknown> {
        let mut sat = Sat::new(meter);
        let mut one_of = |count: usize| {
            let literals: Vec<Lit> = match count {
                1 => vec![sat.constant(true)],
                _ => (0..count).map(|_| sat.literal()).collect(),
            };
            sat.require(literals.iter().copied()).map(|()| literals)
        };
        let mut live = Vec::new();
        for rule in network.rules() {
            live.extend(state.live_ways(rule).zip(one_of(state.live_ways(rule).count())?));
        }
        let of_slot = |slot: SlotId| one_of(state.values(slot).count_ones() as usize);
        let values = network.slots().map(of_slot).collect::<Result<_, _>>()?;
        let mut ways =
            vec![sat.constant(false); network.rules().flat_map(|it| network.ways(it)).count()];
        live.iter().for_each(|&(way, literal)| ways[way.index()] = literal);
        let mut clauses = Clauses { sat, network, state, ways, values };
        for (way, literal) in live {
            network.tests(way).iter().try_for_each(|&test| clauses.enforce(literal, test))?;
        }
        Ok(clauses)
    }

    pub(super) fn literal(&self, way: WayId) -> Lit {
        self.ways[way.index()]
    }

    pub(super) fn live_ways(&self, rule: RuleId) -> impl Iterator<Item = WayId> + Clone + use<'a> {
        self.state.live_ways(rule)
    }

    /// The literals of those of `values` that a slot has left.
    fn among(&self, slot: SlotId, values: Values) -> Vec<Lit> {
        let own = each(self.state.values(slot)).zip(&self.values[slot.index()]);
        own.filter(|(value, _)| value & values != 0).map(|(_, &literal)| literal).collect()
    }

    fn enforce(&mut self, guard: Lit, test: Test) -> Result<(), Unknown> {
        let domain = &self.network.domain;
        match test {
            Test::Never => self.sat.require([!guard]),
            Test::Within(slot, values) => self
                .among(slot, !values)
                .into_iter()
                .try_for_each(|it| self.sat.require([!guard, !it])),
            Test::Below(sub, sup) => {
                self.partner(guard, sub, sup, |value| domain.cone(value, Direction::Up))?;
                self.partner(guard, sup, sub, |value| domain.cone(value, Direction::Down))
            }
            Test::Same(a, b) => {
                self.partner(guard, a, b, |value| value)?;
                self.partner(guard, b, a, |value| value)
            }
        }
    }

    /// Under `guard`, each value that `from` keeps needs one of its `partners` in `to`.
    fn partner(
        &mut self,
        guard: Lit,
        from: SlotId,
        to: SlotId,
        partners: impl Fn(Values) -> Values,
    ) -> Result<(), Unknown> {
        for (at, value) in each(self.state.values(from)).enumerate() {
            if self.state.values(to) & !partners(value) != 0 {
                let premises = [!guard, !self.values[from.index()][at]];
                self.sat.require(premises.into_iter().chain(self.among(to, partners(value))))?;
            }
        }
        Ok(())
    }

    /// Rules out taking all of these ways together.
    pub(super) fn forbid(&mut self, ways: &[WayId]) -> Result<(), Unknown> {
        self.sat.require(ways.iter().map(|way| !self.ways[way.index()]))
    }

    /// The plan that the last successful search found.
    pub(super) fn plan(&self) -> Plan {
        let taken = |rule: RuleId| {
            let holding = self.live_ways(rule).filter(|&way| self.sat.holds(self.literal(way)));
            holding.min_by_key(|&way| self.network.way(way).cost)
        };
        self.network.rules().filter_map(taken).collect()
    }

    /// The plan with the earliest ways, first entry first, if there is a plan.
    pub(super) fn earliest_plan(&mut self) -> Result<Option<Plan>, Unknown> {
        if !self.sat.solve(&[])? {
            return Ok(None);
        }
        let (mut plan, mut taken) = (self.plan(), Vec::new());
        let mut rules: Vec<RuleId> = self.network.rules().collect();
        rules.retain(|&rule| self.live_ways(rule).nth(1).is_some());
        rules.sort_unstable_by_key(|&rule| self.network.entry(rule));
        for rule in rules {
            let present = plan[rule.index()];
            for way in self.live_ways(rule).take_while(|&way| way < present) {
                if self.sat.solve(&[&taken[..], &[self.literal(way)]].concat())? {
                    plan = self.plan();
                    break;
                }
            }
            taken.push(self.literal(plan[rule.index()]));
        }
        Ok(Some(plan))
    }
}
