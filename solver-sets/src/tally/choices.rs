//! Goals that can hold in several ways.
//!
//! A way that says only "nothing of this kind flows into that unknown" is no choice: the other ways
//! wait until something does. What is left is searched last, and a failure jumps back to the latest
//! choice that it rests on.

use smallvec::SmallVec;
use solver_core::util::ShortMap;
use solver_core::{Unknown, define_id};

use super::bounds::{Extent, Then};
use super::{Aim, Blame, Reason, Stop, Tally, Why};
use crate::rules::Rule;
use crate::store::{Has, List, Ty};

define_id!(ChoiceId);

#[derive(Clone, Debug)]
struct Choice {
    ways: SmallVec<[Ty; 4]>,
    reason: Reason,
    next: Option<ChoiceId>,
}

/// The state of the search, to go back to.
#[derive(Clone, Copy, Debug)]
struct Mark {
    bounds: Extent,
    reasons: usize,
    taken: usize,
    choices: usize,
    open: Option<ChoiceId>,
}

/// A choice that has been made.
#[derive(Debug)]
struct Level {
    before: Mark,
    choice: ChoiceId,
    tried: usize,
    /// Why the ways that were tried have failed.
    blame: Blame,
}

#[derive(Debug, Default)]
pub(super) struct Choices {
    all: Vec<Choice>,
    /// The list of those that are yet to be made. A new one goes first, so that it is made soon
    /// after the choice that gave rise to it, and a jump back loses little.
    open: Option<ChoiceId>,
    levels: Vec<Level>,
    /// Whether a way is being followed only to see if it holds already.
    pub(super) is_probing: bool,
}

impl Choices {
    /// Whether what is added now will never be undone.
    pub(super) fn is_settled(&self) -> bool {
        self.levels.is_empty() && !self.is_probing
    }

    #[inline]
    pub(super) fn memory(&self) -> usize {
        size_of_val(&self.all[..]) + size_of_val(&self.levels[..])
    }
}

impl Tally<'_> {
    /// Takes on the goal that one of these is empty.
    pub(super) fn require_one(&mut self, ways: List, reason: Reason) -> Result<(), Stop> {
        if ways.len() == 1 {
            self.require(&ways, reason);
            return Ok(());
        }
        let Some(mut ways) = self.open_ways(ways)? else { return Ok(()) };
        if ways.len() <= 1 {
            self.require(&ways, reason);
            return if ways.is_empty() { Err(Stop::Clash(reason)) } else { Ok(()) };
        }
        let is_guard =
            |&way: &Ty| self.store.has(way, Has::RISING) && !self.store.has(way, Has::FALLING);
        if let Some(at) = ways.iter().position(is_guard).filter(|_| self.aim == Aim::Model) {
            let guard = ways.remove(at);
            return self.put_off(ways, guard, reason);
        }
        if self.choices.is_probing {
            return Err(Stop::Disturbed);
        }
        let next = self.choices.open.replace(ChoiceId::new(self.choices.all.len()));
        self.choices.all.push(Choice { ways: SmallVec::from_slice(&ways), reason, next });
        Ok(())
    }

    /// Takes the ways apart as far as that gives a list of ways, and leaves out those that cannot
    /// hold. `None` if one holds.
    fn open_ways(&mut self, mut pending: List) -> Result<Option<List>, Unknown> {
        let (mut open, mut seen) = (List::new(), ShortMap::default());
        pending.reverse();
        while let Some(way) = pending.pop() {
            if self.is_taken.get(way.index()) || self.store.is_empty(way)? {
                return Ok(None);
            }
            if !seen.insert(way, ()) || !self.store.may_be_empty(way)? {
                continue;
            }
            if self.store.has(way, Has::OUTER_UNKNOWN) || open.is_empty() && pending.is_empty() {
                open.push(way);
                continue;
            }
            match self.store.rule(way)? {
                Rule::Any(ways) => pending.extend(ways.into_iter().rev()),
                Rule::All { goals, .. } => {
                    let mut left = List::new();
                    for goal in goals {
                        if left.len() < 2 && !self.store.is_empty(goal)? {
                            left.push(goal);
                        }
                    }
                    if let [only] = left[..] { pending.push(only) } else { open.push(way) }
                }
            }
        }
        Ok(Some(open))
    }

    /// Makes `ways` wait until something flows into `guard`.
    fn put_off(&mut self, ways: List, guard: Ty, reason: Reason) -> Result<(), Stop> {
        let ways = self.store.either(ways);
        let mut operands = List::from_slice(self.store.operands(&guard));
        let unknown = self.select(&operands);
        if self.remove(&mut operands, unknown).is_some() {
            let filter = self.store.meet_all(operands);
            return self.add_watch(unknown, filter, Then::Or(ways), reason).map(drop);
        }
        for part in self.separate(&operands, unknown) {
            let goal = self.store.either(List::from_slice(&[part, ways]));
            self.require(&[goal], reason);
        }
        Ok(())
    }

    /// Makes the choices that the constraints have left. Gives the blame if no way holds.
    pub(crate) fn search(&mut self) -> Result<Option<Blame>, Unknown> {
        let outcome = self.finish_calls();
        if let Some(blame) = self.verdict(outcome)? {
            return Ok(Some(blame));
        }
        // Those are made in the order of the constraints, which is mostly that of the flow.
        let count = self.choices.all.len();
        for (at, choice) in self.choices.all.iter_mut().enumerate() {
            choice.next = (at + 1 < count).then(|| ChoiceId::new(at + 1));
        }
        self.choices.open = (count > 0).then(|| ChoiceId::new(0));
        self.descend(None)
    }

    /// Goes on from a solution to the next. False if there is none.
    pub(crate) fn search_on(&mut self) -> Result<bool, Unknown> {
        let levels = (0..self.choices.levels.len() as u32).collect();
        Ok(self.descend(Some(Blame { levels, ..Blame::default() }))?.is_none())
    }

    fn descend(&mut self, mut failure: Option<Blame>) -> Result<Option<Blame>, Unknown> {
        loop {
            self.tick()?;
            match failure.take() {
                Some(blame) if blame.levels.is_empty() => {
                    if let Some(first) = self.choices.levels.first() {
                        self.undo(first.before);
                    }
                    return Ok(Some(blame));
                }
                Some(blame) => self.jump_back(blame),
                None if self.open_level()? => {}
                None => return Ok(None),
            }
            failure = self.try_next_way()?;
        }
    }

    /// Starts on the next choice that must be made, if there is one.
    fn open_level(&mut self) -> Result<bool, Unknown> {
        while let Some(choice) = self.choices.open {
            self.choices.open = self.choices.all[choice.index()].next;
            let ways = self.choices.all[choice.index()].ways.clone();
            if ways.iter().any(|way| self.is_taken.get(way.index())) {
                continue;
            }
            match (self.first_that_holds(&ways, self.choices.all[choice.index()].reason)?, self.aim)
            {
                (Some(_), Aim::Solutions) => continue,
                (Some(at), Aim::Model) => {
                    self.choices.all[choice.index()].ways[..=at].rotate_right(1)
                }
                (None, _) => {}
            }
            let level = Level { before: self.mark(), choice, tried: 0, blame: Blame::default() };
            self.choices.levels.push(level);
            return Ok(true);
        }
        Ok(false)
    }

    /// The first way that changes nothing of the answer so far.
    fn first_that_holds(&mut self, ways: &[Ty], reason: Reason) -> Result<Option<usize>, Unknown> {
        let before = self.mark();
        for (at, &way) in ways.iter().enumerate() {
            self.choices.is_probing = true;
            let outcome = self.goal(way, reason).and_then(|()| self.work());
            self.choices.is_probing = false;
            self.undo(before);
            match outcome {
                Ok(()) => return Ok(Some(at)),
                Err(Stop::Unknown(unknown)) => return Err(*unknown),
                Err(Stop::Clash(_) | Stop::Disturbed) => {}
            }
        }
        Ok(None)
    }

    /// Goes back to the latest level that a failure rests on.
    fn jump_back(&mut self, mut blame: Blame) {
        let Some(latest) = blame.levels.pop() else { return };
        self.choices.levels.truncate(latest as usize + 1);
        let level = &mut self.choices.levels[latest as usize];
        level.blame.include(blame);
        let before = level.before;
        self.undo(before);
    }

    /// Follows the next way of the latest level, or gives that level up.
    fn try_next_way(&mut self) -> Result<Option<Blame>, Unknown> {
        let number = self.choices.levels.len() - 1;
        let level = &mut self.choices.levels[number];
        let choice = &self.choices.all[level.choice.index()];
        let Some(&way) = choice.ways.get(level.tried) else {
            let (mut blame, reason) = (std::mem::take(&mut level.blame), choice.reason);
            self.choices.levels.pop();
            blame.include(self.blame(reason));
            return Ok(Some(blame));
        };
        level.tried += 1;
        let reason = self.reason(Why::Chosen(number as u32));
        let outcome = self.goal(way, reason).and_then(|()| self.work());
        self.verdict(outcome)
    }

    fn mark(&self) -> Mark {
        Mark {
            bounds: self.bounds.extent(),
            reasons: self.reasons.len(),
            taken: self.taken.len(),
            choices: self.choices.all.len(),
            open: self.choices.open,
        }
    }

    fn undo(&mut self, mark: Mark) {
        self.jobs.clear();
        self.bounds.truncate(self.store, mark.bounds);
        self.reasons.truncate(mark.reasons);
        self.taken.drain(mark.taken..).for_each(|goal| self.is_taken.set(goal.index(), false));
        self.choices.all.truncate(mark.choices);
        self.choices.open = mark.open;
    }
}
