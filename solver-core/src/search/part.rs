//! Deciding the choices and wishes of one independent part.
//!
//! The network proposes a plan and the back end judges it. Each conflict that the back end finds
//! rules out its picks together, and a SAT solver then proposes the next plan.

use super::clauses::Clauses;
use super::maxsat::Objective;
use super::network::{Network, Plan, Proposal, RuleId, State, WayId};
use crate::explain::{Inquiry, Stop, core_of, sweep};
use crate::language::{Conjunction, EntryId, Pick};
use crate::util::{Headway, Map};

/// The search ends after the back end could not decide this many plans.
const MOST_DOUBTS: usize = 64;

/// What is known of a part's plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quality {
    /// There is no plan yet.
    Missing,
    /// If the back end accepts it, it is a solution.
    Plausible,
    /// If the back end accepts it, it is the best.
    Best,
    /// The part has no solution.
    Refuted,
}

/// An independent part that has choices or wishes.
pub(super) struct Subproblem {
    /// Near entries stand together.
    pub(super) members: Vec<EntryId>,
    pub(super) quality: Quality,
    network: Network,
    plan: Plan,
    /// The rule that propagation left without a way, if it did.
    failed_rule: Option<RuleId>,
    /// Sets of ways that the back end does not accept together.
    nogoods: Vec<Vec<WayId>>,
    /// One for each plan that was ruled out only because the back end could not decide it.
    doubts: Vec<Stop>,
}

impl Subproblem {
    /// Makes a first plan, without asking the back end.
    pub(super) fn new(inquiry: &Inquiry<'_>, members: Vec<EntryId>) -> Result<Self, Stop> {
        let (network, meter) = (Network::new(inquiry, &members)?, &inquiry.run.meter);
        let mut state = State::new(&network);
        let failed_rule = state.enforce(network.rules(), meter)?;
        let (quality, plan) = match failed_rule {
            Some(_) => (Quality::Refuted, Plan::new()),
            None => match network.propose(&mut state, meter)? {
                Proposal::Best(plan) => (Quality::Best, plan),
                Proposal::Plausible(plan) => (Quality::Plausible, plan),
                Proposal::Nothing => (Quality::Missing, Plan::new()),
            },
        };
        let (nogoods, doubts) = Default::default();
        Ok(Subproblem { members, quality, network, plan, failed_rule, nogoods, doubts })
    }

    pub(super) fn picks(&self) -> impl Iterator<Item = (EntryId, Pick)> {
        self.members.iter().copied().zip(self.plan.iter().map(|&way| self.network.way(way).pick))
    }

    /// Of a refuted part: entries that have no solution, and whether they are known to be minimal.
    pub(super) fn suspects(&self, inquiry: &Inquiry<'_>) -> (Vec<EntryId>, bool) {
        let failed = self.failed_rule.filter(|_| !self.network.is_screened);
        let rules = failed.map(|rule| self.network.refuted_rules(rule, &inquiry.run.meter));
        match rules {
            Some(Ok(rules)) => {
                let entries = rules.iter().map(|&rule| self.network.entry(rule)).collect();
                (entries, self.network.propagation_decides(&rules))
            }
            _ => (self.members.clone(), false),
        }
    }

    /// Finds a plan that the back end accepts, at any cost, and says whether there is one.
    pub(super) fn satisfy(&mut self, inquiry: &mut Inquiry<'_>) -> Result<bool, Stop> {
        if self.quality == Quality::Refuted {
            return Ok(false);
        }
        let mut judge =
            Judge::new(&self.network, &self.members, &mut self.nogoods, &mut self.doubts);
        if self.quality != Quality::Missing
            && let Some(accepted) = judge.salvage(inquiry, &self.plan)?
        {
            if accepted != self.plan {
                (self.quality, self.plan) = (Quality::Plausible, accepted);
            }
            return Ok(true);
        }
        let state = at_rest(&self.network, inquiry)?;
        let mut clauses = Clauses::new(&self.network, &state, &inquiry.run.meter)?;
        loop {
            judge.teach(&mut clauses)?;
            if !clauses.sat.solve(&[])? {
                self.quality = Quality::Refuted;
                return self.doubts.pop().map_or(Ok(false), Err);
            }
            if let Some(accepted) = judge.salvage(inquiry, &clauses.plan())? {
                (self.quality, self.plan) = (Quality::Plausible, accepted);
                return Ok(true);
            }
        }
    }

    /// Improves an accepted plan until it is the best. If that stops early, the plan is still one
    /// that the back end accepts.
    pub(super) fn optimise(&mut self, inquiry: &mut Inquiry<'_>) -> Result<(), Stop> {
        let (network, state) = (&self.network, at_rest(&self.network, inquiry)?);
        let mut clauses = Clauses::new(network, &state, &inquiry.run.meter)?;
        let mut judge = Judge::new(network, &self.members, &mut self.nogoods, &mut self.doubts);
        if network.has_costs() {
            let mut objective = Objective::new(&mut clauses)?;
            loop {
                judge.teach(&mut clauses)?;
                let best = network.cost(&self.plan);
                inquiry.run.meter.report(Headway::Cost { at_least: objective.bound, best });
                if !objective.solve(&mut clauses.sat)? || objective.bound >= best {
                    break;
                }
                let plan = clauses.plan();
                // A plan that is no better is not worth the back end's time.
                let mut stands = network.cost(&plan) >= best;
                if !stands && let Some(accepted) = judge.salvage(inquiry, &plan)? {
                    stands = accepted == plan;
                    if network.cost(&accepted) < best {
                        self.plan = accepted;
                    }
                }
                if stands && !objective.descend() {
                    break;
                }
            }
        } else {
            loop {
                judge.teach(&mut clauses)?;
                let Some(plan) = clauses.earliest_plan()? else { break };
                if plan == self.plan || judge.salvage(inquiry, &plan)?.as_ref() == Some(&plan) {
                    self.plan = plan;
                    break;
                }
            }
        }
        if self.doubts.is_empty() {
            self.quality = Quality::Best;
        }
        Ok(())
    }
}

/// The state with every rule in force, for a network that propagation does not refute.
fn at_rest<'a>(network: &'a Network, inquiry: &Inquiry<'_>) -> Result<State<'a>, Stop> {
    let mut state = State::new(network);
    state.enforce(network.rules(), &inquiry.run.meter)?;
    Ok(state)
}

/// Puts plans before the back end, and keeps what it objects to.
struct Judge<'a> {
    network: &'a Network,
    members: &'a [EntryId],
    rules: Map<EntryId, RuleId>,
    nogoods: &'a mut Vec<Vec<WayId>>,
    doubts: &'a mut Vec<Stop>,
    /// How many of the nogoods the SAT solver has.
    taught: usize,
}

impl<'a> Judge<'a> {
    fn new(
        network: &'a Network,
        members: &'a [EntryId],
        nogoods: &'a mut Vec<Vec<WayId>>,
        doubts: &'a mut Vec<Stop>,
    ) -> Self {
        let rules = members.iter().copied().zip(network.rules()).collect();
        Judge { network, members, rules, nogoods, doubts, taught: 0 }
    }

    fn teach(&mut self, clauses: &mut Clauses<'_>) -> Result<(), Stop> {
        self.nogoods[self.taught..].iter().try_for_each(|nogood| clauses.forbid(nogood))?;
        self.taught = self.nogoods.len();
        Ok(())
    }

    /// The plan itself if the back end accepts it. Otherwise it learns the plan's conflicts, and
    /// gives the plan less the lightest wish of each, if each has a wish.
    fn salvage(&mut self, inquiry: &mut Inquiry<'_>, plan: &Plan) -> Result<Option<Plan>, Stop> {
        let (network, entries) = (self.network, inquiry.entries);
        let (mut salvaged, mut is_lost) = (plan.clone(), false);
        let way_of = |entry: EntryId| plan[self.rules[&entry].index()];
        let swept = sweep(self.members, &mut |members| {
            let picks = members.iter().map(|&entry| (entry, network.way(way_of(entry)).pick));
            let Some(conflict) = inquiry.refute(&Conjunction::of(entries, picks))? else {
                return Ok(Vec::new());
            };
            let core = core_of(&conflict);
            self.nogoods.push(core.iter().map(|&entry| way_of(entry)).collect());
            let wishes = core.iter().rev().filter(|&&entry| entries.is_wish(entry));
            let Some(&lightest) = wishes.min_by_key(|&&entry| entries.weight(entry)) else {
                is_lost = true;
                return Ok(core);
            };
            // Giving up is a wish's last way.
            let rule = self.rules[&lightest];
            salvaged[rule.index()] = network.ways(rule).last().unwrap_or(plan[rule.index()]);
            Ok(vec![lightest])
        });
        match swept {
            Ok(()) => Ok((!is_lost).then_some(salvaged)),
            Err(stop) if stop.is_incomplete() && self.doubts.len() < MOST_DOUBTS => {
                if !is_lost && salvaged == *plan {
                    self.nogoods.push(plan.clone());
                    self.doubts.push(stop);
                }
                Ok(None)
            }
            Err(stop) => Err(stop),
        }
    }
}

/// For each entry, its only pick if propagation rules out all others.
pub(crate) fn forced_picks(inquiry: &Inquiry<'_>) -> Vec<Option<Pick>> {
    let members: Vec<EntryId> = inquiry.entries.ids().collect();
    let Ok(network) = Network::new(inquiry, &members) else { return Vec::new() };
    let mut state = State::new(&network);
    if state.enforce(network.rules(), &inquiry.run.meter) != Ok(None) {
        return Vec::new();
    }
    let only_pick = |rule: RuleId| {
        let mut ways = state.live_ways(rule);
        ways.next().filter(|_| ways.next().is_none()).map(|way| network.way(way).pick)
    };
    network.rules().map(only_pick).collect()
}
