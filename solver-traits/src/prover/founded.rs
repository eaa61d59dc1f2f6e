//! Ruling out the cycles that pass only blanket instances.
//!
//! A goal is *founded* if it has a way that names a type, or one whose needs are all founded. That is a
//! least fixed point, within the greatest one that the prover assumes.

use solver_core::util::Map;
use solver_core::{Failure, Terms};

use super::{GoalId, Prover, Rule, Setback, State, WayId};

impl Prover<'_> {
    /// Says whether all assumed goals are founded, and then leaves each with the way that founds it.
    /// Otherwise the others get one more way each, or fail if none has any.
    pub(super) fn break_circles(&mut self, terms: &mut Terms) -> Result<bool, Failure> {
        let mut assumed = self.query.assumed.clone();
        assumed.retain(|goal| self.goals[goal.index()].state == State::Assumed);
        let founded = self.founded(&assumed);
        assumed.retain(|goal| !founded.contains_key(goal));
        if assumed.is_empty() {
            founded.into_iter().for_each(|(goal, way)| self.goals[goal.index()].way = Some(way));
            return Ok(true);
        }
        let mut has_grown = false;
        for &goal in &assumed {
            self.oracle.meter.tick()?;
            has_grown |= self.verdict(goal).is_some() || self.add_way(terms, goal)?;
        }
        if !has_grown {
            let setbacks = assumed.iter().map(|goal| self.goals[goal.index()].setback);
            let doubt = setbacks.filter(|&setback| self.is_doubtful(setback)).flatten().next();
            // The message leads from the first of them to the last, where the circle closes.
            for &goal in assumed.iter().rev() {
                self.set_back(goal, doubt.unwrap_or(Setback::Circular));
                self.give_up(goal);
            }
        }
        Ok(false)
    }

    /// The founded goals, each with a way that founds it. A later way is taken only when no goal's
    /// first will do.
    fn founded(&self, assumed: &[GoalId]) -> Map<GoalId, WayId> {
        let mut founded = Map::default();
        let mut pending: Vec<WayId> =
            assumed.iter().flat_map(|&goal| self.live_ways(goal)).collect();
        let mut later = Vec::new();
        loop {
            let way = match pending.pop() {
                Some(way) if !self.is_ready(way, &founded) => continue,
                Some(way) if self.live_ways(self.ways[way.index()].goal).last() != Some(way) => {
                    later.push(way);
                    continue;
                }
                Some(way) => way,
                // The goals that others need were found after them, and should go first.
                None => match (0..later.len()).max_by_key(|&at| self.rank(later[at])) {
                    Some(at) => later.swap_remove(at),
                    None => return founded,
                },
            };
            let goal = self.ways[way.index()].goal;
            if *founded.entry(goal).or_insert(way) == way {
                let is_open = |user: &WayId| !founded.contains_key(&self.ways[user.index()].goal);
                pending.extend(self.users(goal).filter(is_open));
            }
        }
    }

    fn rank(&self, way: WayId) -> (GoalId, std::cmp::Reverse<WayId>) {
        (self.ways[way.index()].goal, std::cmp::Reverse(way))
    }

    fn is_ready(&self, way: WayId, founded: &Map<GoalId, WayId>) -> bool {
        let is_founded =
            |need: &GoalId| self.verdict(*need).is_some() || founded.contains_key(need);
        match self.ways[way.index()].rule {
            Rule::Instance(number) if self.traits.numbered(number).is_blanket => {
                self.needs_of(way).iter().all(is_founded)
            }
            Rule::Instance(_) | Rule::Given(_) => true,
        }
    }
}
