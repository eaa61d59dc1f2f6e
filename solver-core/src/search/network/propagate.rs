//! Ruling out ways and values that no plan can have (arc consistency, a whole rule at a time).

use std::cmp::Reverse;
use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::{Network, Plan, RuleId, SlotId, Test, Values, WayId};
use crate::language::Direction;
use crate::util::{Meter, Unknown};

/// What is still possible under the rules that are in force.
pub(in crate::search) struct State<'a> {
    network: &'a Network,
    values: Vec<Values>,
    dead_ways: FixedBitSet,
    in_force: FixedBitSet,
    trail: Vec<Change>,
    queue: VecDeque<RuleId>,
    queued: FixedBitSet,
    /// By slot, while a rule is revised: its values under one way, and under any so far.
    trial: Vec<Values>,
    supported: Vec<Values>,
}

enum Change {
    Narrowed(SlotId, Values),
    Killed(WayId),
    Enforced(RuleId),
}

/// A state to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl<'a> State<'a> {
    /// No rule is in force yet.
    pub(in crate::search) fn new(network: &'a Network) -> Self {
        State {
            network,
            values: network.slots.clone(),
            dead_ways: FixedBitSet::with_capacity(network.ways.len()),
            in_force: FixedBitSet::with_capacity(network.rules.len()),
            trail: Vec::new(),
            queue: VecDeque::new(),
            queued: FixedBitSet::with_capacity(network.rules.len()),
            trial: vec![0; network.slots.len()],
            supported: vec![0; network.slots.len()],
        }
    }

    #[inline]
    pub(in crate::search) fn values(&self, slot: SlotId) -> Values {
        self.values[slot.index()]
    }

    /// Whether a slot has more than one value left.
    #[inline]
    pub(super) fn is_open(&self, slot: SlotId) -> bool {
        !self.values(slot).is_power_of_two()
    }

    #[inline]
    pub(in crate::search) fn live_ways(&self, rule: RuleId) -> impl Iterator<Item = WayId> + Clone {
        self.network.ways(rule).filter(|way| !self.dead_ways[way.index()])
    }

    /// The earliest of those that cost least.
    pub(super) fn cheapest_way(&self, rule: RuleId) -> Option<WayId> {
        self.live_ways(rule).min_by_key(|&way| self.network.way(way).cost)
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        for change in self.trail.drain(mark.0..).rev() {
            match change {
                Change::Narrowed(slot, old) => self.values[slot.index()] = old,
                Change::Killed(way) => self.dead_ways.remove(way.index()),
                Change::Enforced(rule) => self.in_force.remove(rule.index()),
            }
        }
    }

    /// Puts rules in force. Gives a rule that is left with no way, if there is one.
    pub(in crate::search) fn enforce(
        &mut self,
        rules: impl IntoIterator<Item = RuleId>,
        meter: &Meter,
    ) -> Result<Option<RuleId>, Unknown> {
        for rule in rules {
            self.in_force.insert(rule.index());
            self.trail.push(Change::Enforced(rule));
            self.wake(rule);
        }
        self.propagate(meter)
    }

    /// Gives each rule in turn its cheapest way that propagation allows, and never goes back. Rules
    /// with most at stake come first, and otherwise earlier entries. Where the rules form a tree, it
    /// never gets stuck. The state is left as it was.
    pub(in crate::search) fn dive(&mut self, meter: &Meter) -> Result<Option<Plan>, Unknown> {
        let (network, start) = (self.network, self.mark());
        let stake = |rule: RuleId| self.live_ways(rule).map(|way| network.way(way).cost).max();
        let open = network.rules().filter(|&rule| self.live_ways(rule).nth(1).is_some());
        let mut order: Vec<_> =
            open.map(|rule| (Reverse(stake(rule)), network.entry(rule), rule)).collect();
        order.sort_unstable();
        for (_, _, rule) in order {
            if !self.decide(rule, meter)? {
                self.undo(start);
                return Ok(None);
            }
        }
        let plan = network.rules().map(|rule| self.cheapest_way(rule)).collect();
        self.undo(start);
        Ok(plan)
    }

    /// Leaves a rule with one way, or says that it has none.
    fn decide(&mut self, rule: RuleId, meter: &Meter) -> Result<bool, Unknown> {
        while let Some(way) = self.cheapest_way(rule) {
            let before = self.mark();
            self.network.ways(rule).filter(|&other| other != way).for_each(|it| self.kill(it));
            self.wake(rule);
            if self.propagate(meter)?.is_none() {
                return Ok(true);
            }
            self.undo(before);
            self.kill(way);
            self.wake(rule);
            if self.propagate(meter)?.is_some() {
                break;
            }
        }
        Ok(false)
    }

    #[inline]
    fn kill(&mut self, way: WayId) {
        if !self.dead_ways.put(way.index()) {
            self.trail.push(Change::Killed(way));
        }
    }

    #[inline]
    fn wake(&mut self, rule: RuleId) {
        if self.in_force[rule.index()] && !self.queued.put(rule.index()) {
            self.queue.push_back(rule);
        }
    }

    fn propagate(&mut self, meter: &Meter) -> Result<Option<RuleId>, Unknown> {
        while let Some(rule) = self.queue.pop_front() {
            meter.tick()?;
            let has_a_way = self.revise(rule);
            self.queued.remove(rule.index());
            if !has_a_way {
                self.queue.drain(..).for_each(|rule| self.queued.remove(rule.index()));
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }

    /// Kills the ways that fail, and keeps the values that some other way allows.
    fn revise(&mut self, rule: RuleId) -> bool {
        let (network, mut has_a_way) = (self.network, false);
        let scope = network.scope(rule);
        scope.iter().for_each(|slot| self.supported[slot.index()] = 0);
        for way in network.ways(rule) {
            if self.dead_ways[way.index()] {
                continue;
            }
            scope.iter().for_each(|slot| self.trial[slot.index()] = self.values[slot.index()]);
            if self.try_tests(network.tests(way)) {
                has_a_way = true;
                scope.iter().for_each(|it| self.supported[it.index()] |= self.trial[it.index()]);
            } else {
                self.kill(way);
            }
        }
        if !has_a_way {
            return false;
        }
        for &slot in scope {
            let (old, new) = (self.values(slot), self.supported[slot.index()]);
            if new != old {
                self.values[slot.index()] = new;
                self.trail.push(Change::Narrowed(slot, old));
                network.uses.of(slot.0).iter().for_each(|&other| self.wake(other));
            }
        }
        true
    }

    /// Narrows the trial values until all tests rest. Says whether each slot keeps a value.
    fn try_tests(&mut self, tests: &[Test]) -> bool {
        let (domain, trial) = (&self.network.domain, &mut self.trial);
        loop {
            let (mut narrowed, mut linked) = (false, false);
            for &test in tests {
                let allowed = match test {
                    Test::Never => return false,
                    Test::Within(slot, values) => [Some((slot, values)), None],
                    Test::Below(sub, sup) => [
                        Some((sub, domain.cone(trial[sup.index()], Direction::Down))),
                        Some((sup, domain.cone(trial[sub.index()], Direction::Up))),
                    ],
                    Test::Same(a, b) => [Some((a, trial[b.index()])), Some((b, trial[a.index()]))],
                };
                linked |= allowed[1].is_some();
                for (slot, values) in allowed.into_iter().flatten() {
                    narrowed |= trial[slot.index()] & !values != 0;
                    trial[slot.index()] &= values;
                    if trial[slot.index()] == 0 {
                        return false;
                    }
                }
            }
            if !(narrowed && linked && tests.len() > 1) {
                return true;
            }
        }
    }
}
