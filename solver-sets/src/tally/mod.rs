//! Tallying: finding values of the unknowns that make some sets empty.
//!
//! A goal `x & F` *watches* the unknown `x`: each lower bound `L` of `x` gives the goal `L & F`.
//! A goal `L & ~x` in which no unknown can be watched is such a lower bound. Any other goal is taken
//! apart by its [rule](Rule). When nothing is left, each unknown is the union of its lower bounds.
//! This is ordered resolution with selection, one value at a time, so it is complete.

mod bounds;
mod calls;
mod choices;
mod flow;
mod isolate;
mod pieces;
mod reasons;
mod scope;

use std::collections::VecDeque;

use solver_core::Unknown;
use solver_core::util::deep;

use crate::rules::Rule;
use crate::store::{Has, Kind, List, Store, Table, Ty};
pub(crate) use bounds::Bounds;
use bounds::{LowerId, Then, Watch, WatchId};
use calls::Calls;
use choices::Choices;
pub(crate) use reasons::Blame;
use reasons::{Reason, Why};
use scope::Scopes;
pub(crate) use scope::Scoping;

/// A comparison follows at most so many plain rules without noting its goals, which would find
/// those that recur.
const MOST_PLAIN_STEPS: u32 = 32;

/// What the bounds are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    /// The lower bounds give one model. Only known sets flow, and choices are put off.
    Model,
    /// All values between the bounds are models. Each goal is a bound of its latest unknown.
    Solutions,
}

/// Why goals are no longer followed.
#[derive(Debug)]
enum Stop {
    Clash(Reason),
    /// A way that was being probed does not hold yet.
    Disturbed,
    Unknown(Box<Unknown>),
}

impl From<Unknown> for Stop {
    fn from(unknown: Unknown) -> Self {
        Stop::Unknown(Box::new(unknown))
    }
}

#[derive(Clone, Copy, Debug)]
enum Job {
    Goal(Ty, Reason),
    Meet(LowerId, WatchId),
}

pub(crate) struct Tally<'a> {
    pub(crate) store: &'a mut Store,
    pub(crate) bounds: Bounds,
    aim: Aim,
    reasons: Vec<Why>,
    /// The goals that have been taken on, as a table and in order.
    is_taken: Table<bool>,
    taken: Vec<Ty>,
    jobs: VecDeque<Job>,
    choices: Choices,
    calls: Calls,
    scopes: Scopes,
}

impl<'a> Tally<'a> {
    /// The problem's unknowns have numbers below `variables`.
    pub(crate) fn new(store: &'a mut Store, aim: Aim, scoping: Scoping, variables: usize) -> Self {
        Tally {
            store,
            bounds: Bounds::default(),
            aim,
            reasons: Vec::new(),
            is_taken: Table::default(),
            taken: Vec::new(),
            jobs: VecDeque::new(),
            choices: Choices::default(),
            calls: Calls::new(),
            scopes: Scopes::new(scoping, variables),
        }
    }

    /// Takes on `sub <: sup` from the constraint with this index, and all that follows from it
    /// without a choice. Gives the blame if that fails.
    pub(crate) fn constrain(
        &mut self,
        index: u32,
        (sub, sup): (Ty, Ty),
    ) -> Result<Option<Blame>, Unknown> {
        let reason = self.reason(Why::Given(index));
        let outcome = self.inequality(sub, sup, reason).and_then(|()| self.work());
        self.verdict(outcome)
    }

    fn verdict(&self, outcome: Result<(), Stop>) -> Result<Option<Blame>, Unknown> {
        match outcome {
            Err(Stop::Clash(reason)) => Ok(Some(self.blame(reason))),
            Err(Stop::Unknown(unknown)) => Err(*unknown),
            Ok(()) | Err(Stop::Disturbed) => Ok(None),
        }
    }

    /// A constraint is no part of a cycle of goals, so it need not be noted.
    fn inequality(&mut self, sub: Ty, sup: Ty, reason: Reason) -> Result<(), Stop> {
        self.tick()?;
        if !self.store.has(sub, Has::OUTER_UNKNOWN) {
            return self.compare(sub, sup, reason);
        }
        let mut operands = List::from_slice(&[sub, !sup]);
        if self.store.flatten(&mut operands) { self.isolate(operands, reason) } else { Ok(()) }
    }

    /// Takes on `sub <: sup`, by the plain rules as far as they go.
    fn compare(&mut self, sub: Ty, sup: Ty, reason: Reason) -> Result<(), Stop> {
        self.compare_within(sub, sup, reason, &mut { MOST_PLAIN_STEPS })
    }

    fn compare_within(
        &mut self,
        sub: Ty,
        sup: Ty,
        reason: Reason,
        steps: &mut u32,
    ) -> Result<(), Stop> {
        let store = &mut *self.store;
        if !store.has(sub, Has::UNKNOWN) && !store.has(sup, Has::UNKNOWN) {
            if store.is_within(sub, sup) {
                return Ok(());
            }
        } else if !store.has(sub, Has::OUTER_UNKNOWN) {
            if store.kind(sup) == Kind::Unknown && !sup.is_negated() {
                return self.add_lower(sup, sub, reason);
            }
            if *steps > 0
                && let Some(pairs) = store.plain_parts(sub, sup)?
            {
                *steps -= 1;
                return pairs
                    .iter()
                    .try_for_each(|it| self.compare_within(it.0, it.1, reason, steps));
            }
            if store.kind(sup) == Kind::Arrow && deep(|| self.call(sub, sup, reason))? {
                return Ok(());
            }
        }
        let goal = self.store.meet(sub, !sup);
        self.goal(goal, reason)
    }

    #[inline]
    fn tick(&self) -> Result<(), Unknown> {
        let lists = size_of_val(&self.reasons[..]) + self.jobs.len() * size_of::<Job>();
        self.store.tick(lists + self.bounds.memory() + self.choices.memory())
    }

    fn work(&mut self) -> Result<(), Stop> {
        while let Some(job) = self.jobs.pop_front() {
            self.tick()?;
            match job {
                Job::Goal(goal, reason) => self.goal(goal, reason)?,
                Job::Meet(lower, watch) => self.meet(lower, watch)?,
            }
        }
        Ok(())
    }

    /// A lower bound of an unknown meets a goal that watches it.
    fn meet(&mut self, lower: LowerId, watch: WatchId) -> Result<(), Stop> {
        let Some(set) = self.bounds.pass(lower) else { return Ok(()) };
        let Watch { filter, then, .. } = *self.bounds.watch(watch);
        let filter = if filter == Ty::FULL { filter } else { self.store.seen_from(set, filter) };
        if filter == Ty::EMPTY || matches!(then, Then::Or(ways) if self.is_taken.get(ways.index()))
        {
            return Ok(());
        }
        let reason = self.reason(Why::Met(lower, watch));
        if matches!(then, Then::Fail) {
            return self.compare(set, !filter, reason);
        }
        let passed = self.store.meet(set, filter);
        let goal = match then {
            _ if passed == Ty::EMPTY => return Ok(()),
            Then::Fail => passed,
            Then::Flow(target) => return self.compare(passed, target, reason),
            Then::Call { function, call } => return self.call_with(function, call, passed, reason),
            Then::Or(ways) if self.store.has(passed, Has::VALUES) => ways,
            Then::Or(ways) => self.store.either(List::from_slice(&[passed, ways])),
        };
        self.goal(goal, reason)
    }

    fn goal(&mut self, goal: Ty, reason: Reason) -> Result<(), Stop> {
        if !self.store.has(goal, Has::UNKNOWN) || self.store.has(goal, Has::VALUES) {
            return if self.store.is_empty(goal)? { Ok(()) } else { Err(Stop::Clash(reason)) };
        }
        if std::mem::replace(self.is_taken.entry(goal.index()), true) {
            return Ok(());
        }
        self.taken.push(goal);
        if self.store.has(goal, Has::OUTER_UNKNOWN) {
            return self.isolate(List::from_slice(self.store.operands(&goal)), reason);
        }
        match self.store.rule(goal)? {
            Rule::All { goals, shortcuts } => {
                for shortcut in shortcuts {
                    if self.store.is_empty(shortcut)? {
                        return Ok(());
                    }
                }
                self.require(&goals, reason);
                Ok(())
            }
            Rule::Any(ways) => self.require_one(ways, reason),
        }
    }

    fn require(&mut self, goals: &[Ty], reason: Reason) {
        let open = goals.iter().filter(|&&goal| goal != Ty::EMPTY);
        self.jobs.extend(open.map(|&goal| Job::Goal(goal, reason)));
    }
}
