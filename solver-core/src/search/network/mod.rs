//! A finite picture of some entries, in which alternatives can be weighed without a back end.
//!
//! Each unknown is a *slot* that takes one value of a small [`Domain`]. Each entry is a *rule*
//! with one *way* for each pick, and each way is a list of tests on slots. Every solution of the
//! entries passes the tests. So what fails here is refuted, and the least cost here is a lower
//! bound: picks that reach it, and that the back end accepts, are optimal.

mod build;
mod chain;
mod eliminate;
mod propagate;
mod refute;

use std::ops::Range;

use crate::language::{Direction, EntryId, Pick};
pub(super) use crate::meaning::{Domain, SlotId, Test, Values, each};
use crate::util::graph::Adjacency;
use crate::util::{Meter, Unknown};
pub(super) use propagate::State;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(super) struct $name(u32);

        impl $name {
            #[inline]
            pub(super) fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids!(
    /// Rules are numbered as the entries were listed.
    RuleId,
    /// A rule's ways have consecutive numbers, in order of preference.
    WayId
);

pub(super) struct Rule {
    pub(super) entry: EntryId,
    ways: Range<u32>,
    /// Whether its tests say all that its constraints do.
    is_exact: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Way {
    pub(super) pick: Pick,
    pub(super) cost: u64,
}

#[derive(Default)]
pub(super) struct Network {
    pub(super) domain: Domain,
    /// The values that each slot may have before any rule applies.
    slots: Vec<Values>,
    rules: Vec<Rule>,
    ways: Vec<Way>,
    /// By way.
    tests: Adjacency<Test>,
    /// By rule: the slots of its tests.
    scopes: Adjacency<SlotId>,
    /// By slot: the rules that have it in scope.
    uses: Adjacency<RuleId>,
    /// Whether some tests follow from other entries than their own. Such a rule is no core alone.
    pub(super) is_screened: bool,
}

/// One way for each rule.
pub(super) type Plan = Vec<WayId>;

/// What the quick methods make of a network.
pub(super) enum Proposal {
    /// No plan that passes the tests costs less. If none has a cost, this is the earliest.
    Best(Plan),
    /// It passes the tests that propagation makes.
    Plausible(Plan),
    Nothing,
}

impl Network {
    pub(super) fn rules(&self) -> impl DoubleEndedIterator<Item = RuleId> + Clone + use<> {
        (0..self.rules.len() as u32).map(RuleId)
    }

    pub(super) fn slots(&self) -> impl Iterator<Item = SlotId> + Clone + use<> {
        (0..self.slots.len() as u32).map(SlotId)
    }

    pub(super) fn entry(&self, rule: RuleId) -> EntryId {
        self.rules[rule.index()].entry
    }

    #[inline]
    pub(super) fn ways(&self, rule: RuleId) -> impl Iterator<Item = WayId> + Clone + use<> {
        self.rules[rule.index()].ways.clone().map(WayId)
    }

    pub(super) fn way(&self, way: WayId) -> Way {
        self.ways[way.index()]
    }

    #[inline]
    pub(super) fn tests(&self, way: WayId) -> &[Test] {
        self.tests.of(way.0)
    }

    #[inline]
    fn scope(&self, rule: RuleId) -> &[SlotId] {
        self.scopes.of(rule.0)
    }

    pub(super) fn has_costs(&self) -> bool {
        self.ways.iter().any(|way| way.cost > 0)
    }

    pub(super) fn cost(&self, plan: &[WayId]) -> u64 {
        plan.iter().map(|&way| self.way(way).cost).sum()
    }

    /// A plan by the first method that suits, from a state in which every rule is at rest.
    pub(super) fn propose(
        &self,
        state: &mut State<'_>,
        meter: &Meter,
    ) -> Result<Proposal, Unknown> {
        let cheapest = self.rules().filter_map(|rule| state.cheapest_way(rule));
        let bound: u64 = cheapest.map(|way| self.way(way).cost).sum();
        let greedy = state.dive(meter)?;
        if let Some(plan) = greedy.as_ref().filter(|plan| self.cost(plan) == bound) {
            return Ok(Proposal::Best(plan.clone()));
        }
        // These two find the least cost, but not the earliest plan.
        if self.has_costs() {
            let values = match chain::least_cost(self, state, meter)? {
                Some(values) => Some(values),
                None => eliminate::least_cost(self, state, meter)?,
            };
            if let Some(plan) = values.and_then(|values| self.plan_for(state, &values)) {
                return Ok(Proposal::Best(plan));
            }
        }
        Ok(greedy.map_or(Proposal::Nothing, Proposal::Plausible))
    }

    /// The cheapest plan that these values, one for each slot, allow.
    fn plan_for(&self, state: &State<'_>, values: &[Values]) -> Option<Plan> {
        self.rules().map(|rule| self.way_for(state, rule, |slot| values[slot.index()])).collect()
    }

    /// The cheapest way of a rule that passes its tests when each slot has this one value.
    fn way_for(
        &self,
        state: &State<'_>,
        rule: RuleId,
        value: impl Fn(SlotId) -> Values,
    ) -> Option<WayId> {
        let passes = |way: &WayId| self.tests(*way).iter().all(|&test| self.passes(test, &value));
        state.live_ways(rule).filter(passes).min_by_key(|&way| self.way(way).cost)
    }

    #[inline]
    fn passes(&self, test: Test, value: impl Fn(SlotId) -> Values) -> bool {
        match test {
            Test::Within(slot, values) => value(slot) & values != 0,
            Test::Below(sub, sup) => self.domain.cone(value(sub), Direction::Up) & value(sup) != 0,
            Test::Same(a, b) => value(a) == value(b),
            Test::Never => false,
        }
    }
}
