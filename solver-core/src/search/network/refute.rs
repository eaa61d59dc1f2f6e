//! The few rules behind a failure of propagation.

use petgraph::unionfind::UnionFind;

use super::{Network, RuleId, SlotId, State, Test};
use crate::util::{Map, Meter, Unknown};

impl Network {
    /// Rules that propagation refutes together, and not without any one of them. `failed` is the
    /// rule at which it refuted the whole network, and rules near that one are preferred.
    pub(in crate::search) fn refuted_rules(
        &self,
        failed: RuleId,
        meter: &Meter,
    ) -> Result<Vec<RuleId>, Unknown> {
        needed(&mut State::new(self), &self.nearest_first(failed), meter)
    }

    fn nearest_first(&self, first: RuleId) -> Vec<RuleId> {
        let (mut rules, mut next) = (vec![first], 0);
        let mut seen_rules = vec![false; self.rules.len()];
        let mut seen_slots = vec![false; self.slots.len()];
        seen_rules[first.index()] = true;
        while let Some(&rule) = rules.get(next) {
            for slot in self.scope(rule) {
                if !std::mem::replace(&mut seen_slots[slot.index()], true) {
                    let is_new =
                        |it: &&RuleId| !std::mem::replace(&mut seen_rules[it.index()], true);
                    rules.extend(self.uses.of(slot.0).iter().filter(is_new));
                }
            }
            next += 1;
        }
        rules
    }

    /// Whether propagation decides these rules' entries and all their subsets: the tests lose
    /// nothing, and form no cycle, neither between rules nor within a way.
    pub(in crate::search) fn propagation_decides(&self, rules: &[RuleId]) -> bool {
        let is_forest = |links: &[(SlotId, SlotId)]| {
            let mut numbers: Map<SlotId, usize> = Map::default();
            let mut trees = UnionFind::<usize>::new(2 * links.len());
            links.iter().all(|&(a, b)| {
                let [a, b] = [a, b].map(|slot| {
                    let next = numbers.len();
                    *numbers.entry(slot).or_insert(next)
                });
                trees.union(a, b)
            })
        };
        let mut between = Vec::new();
        for &rule in rules {
            between.extend(self.scope(rule).windows(2).map(|pair| (pair[0], pair[1])));
            let way_is_forest = |way| {
                let link = |test: &Test| test.slots().next().zip(test.slots().nth(1));
                let links: Vec<_> = self.tests(way).iter().filter_map(link).collect();
                links.len() < 2 || is_forest(&links)
            };
            if !self.rules[rule.index()].is_exact || !self.ways(rule).all(way_is_forest) {
                return false;
            }
        }
        is_forest(&between)
    }
}

/// Junker's QuickXplain, and not `explain::shrink`: it asks no back end, and undoes instead of
/// starting afresh. The state holds without `rules` and fails with them. Each half is put in
/// force once for all that is tried on top of it, so a path of n rules costs n log n.
fn needed(state: &mut State<'_>, rules: &[RuleId], meter: &Meter) -> Result<Vec<RuleId>, Unknown> {
    if rules.len() <= 1 {
        return Ok(rules.to_vec());
    }
    let ((near, far), start) = (rules.split_at(rules.len() / 2), state.mark());
    let mut beside = |background: &[RuleId], rules: &[RuleId]| {
        let found = match state.enforce(background.iter().copied(), meter)? {
            Some(_) => Vec::new(),
            None => needed(state, rules, meter)?,
        };
        state.undo(start);
        Ok::<_, Unknown>(found)
    };
    let of_far = beside(near, far)?;
    Ok([beside(&of_far, near)?, of_far].concat())
}
