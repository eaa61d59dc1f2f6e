//! Deciding goals that have no unknown.
//!
//! A derivation may have cycles, so the goals that hold are a greatest fixed point. Each goal is
//! assumed to hold by its first candidate, until something that this needs fails; then it moves on
//! to the next. A failure is therefore final, and so is all that is left when nothing more fails.
//! Every goal is decided once, with no recursion. `founded` rules out the cycles that prove nothing.

mod evidence;
mod founded;

use std::ops::Range;

use solver_core::util::Map;
use solver_core::{Constraint, Failure, Term, Terms, define_id};

use crate::declarations::{GivenId, Givens, Instance, Traits, Types};
use crate::miss::MissKind;
use crate::oracle::Oracle;

/// When goals have outgrown the limit so often, no more may grow. Instances that overlap could
/// otherwise run into it in exponentially many ways.
const MOST_OVERFLOWS: u32 = 16;

define_id!(pub(crate) GoalId);
define_id!(WayId);
define_id!(UseId);

/// A given or an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Given(GivenId),
    Instance(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Holds,
    Fails,
    /// What it needs has outgrown the limit.
    Grows,
    /// It comes to an instance with a variable in conditions alone, whose value needs a search.
    Unsure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Fresh,
    Assumed,
    Decided(Verdict),
}

/// Why a candidate was given up.
#[derive(Clone, Copy, Debug)]
enum Setback {
    Need(GoalId),
    /// The plain condition with this number among `broken`.
    Condition(u32),
    Circular,
    TooLarge,
}

#[derive(Clone, Copy, Debug)]
struct Goal {
    term: Term,
    state: State,
    /// How many needs that grow lie on the way by which it was found.
    growth: u32,
    /// The instances below this number have been tried.
    untried: u32,
    /// The one that it holds by. Until it is decided, the latest.
    way: Option<WayId>,
    last_use: Option<UseId>,
    setback: Option<Setback>,
}

/// One candidate, applied to a goal.
#[derive(Clone, Debug)]
struct Way {
    goal: GoalId,
    rule: Rule,
    values: Range<u32>,
    needs: Range<u32>,
    is_live: bool,
    /// The way that the goal had before.
    previous: Option<WayId>,
}

/// A way that needs some goal, in that goal's list.
#[derive(Clone, Copy, Debug)]
struct Use {
    way: WayId,
    previous: Option<UseId>,
}

/// The values that a search has found for the variables of an instance, by goal and instance.
pub(crate) type Hints = Map<(Term, u32), Types>;

pub(crate) struct Prover<'a> {
    traits: &'a Traits,
    givens: &'a Givens,
    oracle: Oracle<'a>,
    /// The most growth that a goal may have.
    pub(crate) limit: u32,
    /// With these, no verdict is `Unsure`: an instance that has no hint is passed over.
    hints: Option<Hints>,
    /// By the number of the goal's term.
    ids: Vec<Option<GoalId>>,
    goals: Vec<Goal>,
    ways: Vec<Way>,
    values: Vec<Term>,
    needs: Vec<GoalId>,
    uses: Vec<Use>,
    broken: Vec<Constraint>,
    query: Query,
}

/// What is kept during one call of `prove`.
#[derive(Default)]
struct Query {
    /// Goals that may need a way.
    pending: Vec<GoalId>,
    assumed: Vec<GoalId>,
    overflows: u32,
    /// Whether a blanket instance needs an undecided goal.
    may_be_circular: bool,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(
        traits: &'a Traits,
        givens: &'a Givens,
        oracle: Oracle<'a>,
        limit: u32,
    ) -> Self {
        let (ids, goals, ways, values, needs, uses, broken, query) = Default::default();
        let hints = None;
        Prover {
            traits,
            givens,
            oracle,
            limit,
            hints,
            ids,
            goals,
            ways,
            values,
            needs,
            uses,
            broken,
            query,
        }
    }

    /// One that knows nothing yet but these hints.
    pub(crate) fn with_hints(&self, hints: Hints) -> Self {
        Prover {
            hints: Some(hints),
            ..Prover::new(self.traits, self.givens, self.oracle, self.limit)
        }
    }

    /// Decides a goal of a declared trait.
    #[inline]
    pub(crate) fn prove(
        &mut self,
        terms: &mut Terms,
        goal: Term,
    ) -> Result<(GoalId, Verdict), Failure> {
        let root = self.id(goal, 0);
        if self.verdict(root).is_none() {
            self.decide(terms, root)?;
        }
        Ok((root, self.verdict(root).unwrap_or(Verdict::Grows)))
    }

    #[inline]
    fn verdict(&self, goal: GoalId) -> Option<Verdict> {
        match self.goals[goal.index()].state {
            State::Decided(verdict) => Some(verdict),
            State::Fresh | State::Assumed => None,
        }
    }

    #[inline]
    fn id(&mut self, term: Term, growth: u32) -> GoalId {
        // Only a full arena gives a goal that is no compound, and that has no trait.
        let slot = term.as_compound().map_or(0, |index| index + 1);
        if self.ids.len() <= slot {
            self.ids.resize((slot + 1).next_power_of_two(), None);
        }
        *self.ids[slot].get_or_insert_with(|| {
            let (way, last_use, setback) = (None, None, None);
            self.goals.push(Goal {
                term,
                state: State::Fresh,
                growth,
                untried: 0,
                way,
                last_use,
                setback,
            });
            GoalId::new(self.goals.len() - 1)
        })
    }

    fn decide(&mut self, terms: &mut Terms, root: GoalId) -> Result<(), Failure> {
        (self.query.overflows, self.query.may_be_circular) = (0, false);
        self.goals[root.index()].growth = 0;
        self.query.pending.push(root);
        loop {
            while let Some(goal) = self.query.pending.pop() {
                self.oracle.meter.hold(self.memory(terms), "the goals")?;
                let is_due = match self.goals[goal.index()].state {
                    State::Fresh => goal == root || self.users(goal).next().is_some(),
                    State::Assumed => self.live_ways(goal).next().is_none(),
                    State::Decided(_) => false,
                };
                if is_due && !self.add_way(terms, goal)? {
                    self.give_up(goal);
                }
            }
            if !self.query.may_be_circular || self.break_circles(terms)? {
                break;
            }
        }
        for goal in self.query.assumed.drain(..) {
            let goal = &mut self.goals[goal.index()];
            if goal.state == State::Assumed {
                goal.state = State::Decided(Verdict::Holds);
            }
        }
        Ok(())
    }

    #[inline]
    fn memory(&self, terms: &Terms) -> usize {
        size_of_val(&self.goals[..]) + size_of_val(&self.ways[..]) + terms.memory()
    }

    /// The live ways that need a goal.
    fn users(&self, goal: GoalId) -> impl Iterator<Item = WayId> {
        let at = |id: Option<UseId>| id.map(|id| self.uses[id.index()]);
        let uses =
            std::iter::successors(at(self.goals[goal.index()].last_use), move |it| at(it.previous));
        uses.map(|it| it.way).filter(|way| self.ways[way.index()].is_live)
    }

    /// The live ways of a goal, the latest first.
    fn live_ways(&self, goal: GoalId) -> impl Iterator<Item = WayId> {
        let ways = std::iter::successors(self.goals[goal.index()].way, |way| {
            self.ways[way.index()].previous
        });
        ways.filter(|way| self.ways[way.index()].is_live)
    }

    #[inline]
    fn needs_of(&self, way: WayId) -> &[GoalId] {
        let needs = &self.ways[way.index()].needs;
        &self.needs[needs.start as usize..needs.end as usize]
    }

    /// Gives a goal its next way, and says whether there is one. It may find the goal `Unsure`.
    fn add_way(&mut self, terms: &mut Terms, id: GoalId) -> Result<bool, Failure> {
        let (Goal { term, state, growth, untried, .. }, traits) =
            (self.goals[id.index()], self.traits);
        let Some(declared) = traits.of_goal(terms, term) else { return Ok(false) };
        if state == State::Fresh {
            self.goals[id.index()].state = State::Assumed;
            self.query.assumed.push(id);
            if let Some(given) = self.givens.find(declared, terms, term) {
                self.push_way(id, Rule::Given(given), &[], self.needs.len());
                return Ok(true);
            }
            if growth > if self.query.overflows < MOST_OVERFLOWS { self.limit } else { 0 } {
                self.query.overflows += 1;
                self.set_back(id, Setback::TooLarge);
                return Ok(false);
            }
        }
        for number in declared.candidates(terms, term, |term| term) {
            if number < untried {
                continue;
            }
            self.goals[id.index()].untried = number + 1;
            let instance = traits.numbered(number);
            let Some(mut values) = head_values(terms, instance, term) else { continue };
            if instance.has_locals {
                let Some(hints) = &self.hints else {
                    self.conclude(id, Verdict::Unsure);
                    return Ok(true);
                };
                let Some(hint) = hints.get(&(term, number)) else { continue };
                values.clone_from(hint);
            }
            if self.meets_conditions(terms, id, instance, &values)?
                && self.apply(terms, id, number, &values)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn meets_conditions(
        &mut self,
        terms: &mut Terms,
        id: GoalId,
        instance: &Instance,
        values: &[Term],
    ) -> Result<bool, Failure> {
        for condition in instance.plain_conditions() {
            let condition = condition.map(|side| instance.apply(terms, side, values));
            if !self.oracle.holds(terms, condition)? {
                self.set_back(id, Setback::Condition(self.broken.len() as u32));
                self.broken.push(condition);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Makes an instance a way of a goal, unless it needs what is known not to hold.
    fn apply(&mut self, terms: &mut Terms, id: GoalId, number: u32, values: &[Term]) -> bool {
        let (instance, first) = (self.traits.numbered(number), self.needs.len());
        for need in &instance.needs {
            let growth = self.goals[id.index()].growth + u32::from(need.grows);
            let need = self.id(instance.apply(terms, need.goal, values), growth);
            self.needs.push(need);
            match self.verdict(need) {
                None | Some(Verdict::Holds) => continue,
                Some(Verdict::Unsure) => self.conclude(id, Verdict::Unsure),
                Some(Verdict::Fails | Verdict::Grows) => self.set_back(id, Setback::Need(need)),
            }
            self.needs.truncate(first);
            return self.verdict(id).is_some();
        }
        let way = self.push_way(id, Rule::Instance(number), values, first);
        for at in (first..self.needs.len()).rev() {
            let need = self.needs[at];
            if self.verdict(need).is_none() {
                let previous =
                    self.goals[need.index()].last_use.replace(UseId::new(self.uses.len()));
                self.uses.push(Use { way, previous });
                self.query.pending.push(need);
                self.query.may_be_circular |= instance.is_blanket;
            }
        }
        true
    }

    fn push_way(&mut self, goal: GoalId, rule: Rule, values: &[Term], first_need: usize) -> WayId {
        let (way, first_value) = (WayId::new(self.ways.len()), self.values.len() as u32);
        self.values.extend_from_slice(values);
        self.ways.push(Way {
            goal,
            rule,
            values: first_value..self.values.len() as u32,
            needs: first_need as u32..self.needs.len() as u32,
            is_live: true,
            previous: self.goals[goal.index()].way.replace(way),
        });
        way
    }

    /// Whether a setback leaves open that the goal may hold.
    fn is_doubtful(&self, setback: Option<Setback>) -> bool {
        match setback {
            Some(Setback::TooLarge) => true,
            Some(Setback::Need(need)) => self.verdict(need) == Some(Verdict::Grows),
            Some(Setback::Condition(_) | Setback::Circular) | None => false,
        }
    }

    /// A goal keeps its first setback for the message, or else the first that is doubtful.
    fn set_back(&mut self, goal: GoalId, new: Setback) {
        let old = self.goals[goal.index()].setback;
        if old.is_none() || self.is_doubtful(Some(new)) && !self.is_doubtful(old) {
            self.goals[goal.index()].setback = Some(new);
        }
    }

    fn give_up(&mut self, goal: GoalId) {
        let is_doubtful = self.is_doubtful(self.goals[goal.index()].setback);
        self.conclude(goal, if is_doubtful { Verdict::Grows } else { Verdict::Fails });
    }

    /// Decides that a goal is not shown to hold, and ends the ways that need it. To be unsure spreads
    /// at once, so that no later instance is taken before an earlier one has had its chance.
    fn conclude(&mut self, goal: GoalId, verdict: Verdict) {
        let mut concluded = vec![goal];
        while let Some(goal) = concluded.pop() {
            self.goals[goal.index()].state = State::Decided(verdict);
            for way in Vec::from_iter(self.live_ways(goal)) {
                self.ways[way.index()].is_live = false;
            }
            for way in Vec::from_iter(self.users(goal)) {
                let user = self.ways[way.index()].goal;
                self.ways[way.index()].is_live = false;
                if verdict == Verdict::Unsure {
                    concluded.push(user);
                } else {
                    self.set_back(user, Setback::Need(goal));
                    self.query.pending.push(user);
                }
            }
        }
    }

    /// The goals from one that does not hold to the innermost that it needs, and how that fails.
    pub(crate) fn way_down(&self, mut goal: GoalId) -> (Vec<Term>, MissKind) {
        let mut way = Vec::new();
        let kind = loop {
            way.push(self.goals[goal.index()].term);
            match self.goals[goal.index()].setback {
                Some(Setback::Need(need)) => goal = need,
                Some(Setback::Condition(at)) => {
                    break MissKind::of_condition(self.broken[at as usize]);
                }
                Some(Setback::Circular) => break MissKind::Circular,
                Some(Setback::TooLarge) | None => break MissKind::NoInstance,
            }
        };
        (way, kind)
    }
}

/// The values with which the head of an instance is a goal that has no unknown. Variables that occur
/// in conditions alone come last, and get none.
#[inline]
fn head_values(terms: &mut Terms, instance: &Instance, goal: Term) -> Option<Types> {
    let found = instance.matching(terms, goal, |term| term)?;
    let values: Types = found.values.iter().map_while(|&value| value).collect();
    for leftover in found.rest {
        let wanted = instance.apply(terms, leftover.pattern, &values);
        terms.same_unfolding(wanted, leftover.part).then_some(())?;
    }
    Some(values)
}
