//! Choosing values in one connected part, and learning from those that fail.
//!
//! When an unknown has no value left, the choices behind that are noted as a *nogood*, never to be
//! made together again. If the latest of them is recent, the search jumps back to it. Otherwise it
//! goes on without that unknown, and jumps back once for all such failures. So many independent
//! second choices cost one more pass, and not one each.

use smallvec::SmallVec;
use solver_core::util::Map;
use solver_core::{Base, Direction, Term};

use super::options::Target;
use super::propagate::{Fault, Job, Propagator, Stop};
use super::reasons::{Reasons, Why};
use super::state::Mark;
use super::store::{Gate, Parts, TypeId};

/// A jump over this many choices is made at once.
const NEAR: usize = 32;

/// An unknown, and the value that was chosen for it.
type Decision = (TypeId, TypeId);

pub(super) enum Failure {
    Stop(Stop),
    /// A meet or join has no value.
    NoBound(Term),
    /// No solution was found, but some values were not tried.
    Limited,
}

/// Choices that cannot all be made.
#[derive(Clone, Default)]
struct Blame {
    levels: Vec<usize>,
    /// Whether that rests on values that were not tried.
    is_limited: bool,
}

struct Nogood {
    decisions: Vec<Decision>,
    is_limited: bool,
}

/// How far the gates and the agenda have been gone through.
#[derive(Clone, Copy, Default)]
struct Cursors {
    gate: usize,
    /// For the unknowns with a known bound on each side.
    agenda: [usize; 2],
}

struct Choice {
    decision: Decision,
    mark: Mark,
    cursors: Cursors,
}

pub(super) struct Search<'s, 'a> {
    propagator: &'s mut Propagator<'a>,
    /// Each with the reason why it must have a value.
    gates: &'s [(Gate, Why)],
    /// The side of the bounds that unknowns should be close to.
    side: Direction,
    /// Whether to choose for unknowns in the order in which they got any bound, whatever its side.
    is_breadth_first: bool,
    stack: Vec<Choice>,
    cursors: Cursors,
    levels: Map<Decision, usize>,
    nogoods: Vec<Nogood>,
    nogoods_with: Map<Decision, SmallVec<[usize; 2]>>,
}

impl<'s, 'a> Search<'s, 'a> {
    pub(super) fn new(
        propagator: &'s mut Propagator<'a>,
        gates: &'s [(Gate, Why)],
        side: Direction,
        is_breadth_first: bool,
    ) -> Self {
        let (stack, cursors, levels, nogoods, nogoods_with) = Default::default();
        Search {
            propagator,
            gates,
            side,
            is_breadth_first,
            stack,
            cursors,
            levels,
            nogoods,
            nogoods_with,
        }
    }

    /// Goes on until the unknowns that are left can all have one and the same value.
    pub(super) fn run(mut self) -> Result<(), Failure> {
        let mut postponed: Option<usize> = None;
        loop {
            let before = self.cursors;
            let (outcome, failure) = match self.gates.get(self.cursors.gate) {
                Some((gate, why)) => {
                    (self.evaluate(gate, *why, before), Failure::NoBound(gate.operation))
                }
                None => match (self.next_target(), postponed) {
                    (Some(target), _) => {
                        let why = Reasons::given();
                        (
                            self.choose(target, why, before),
                            Failure::Stop(Stop::Clash(Fault::NoType(target.unknown), why)),
                        )
                    }
                    (None, Some(level)) => {
                        self.jump_back(level);
                        postponed = None;
                        continue;
                    }
                    (None, None) => return Ok(()),
                },
            };
            let Some(blame) = outcome.map_err(Failure::Stop)? else { continue };
            let Some(&latest) = blame.levels.iter().max() else {
                return Err(if blame.is_limited { Failure::Limited } else { failure });
            };
            self.learn(blame);
            if self.stack.len() - latest <= NEAR || before.gate < self.gates.len() {
                self.jump_back(latest);
                postponed = postponed.filter(|&level| level < latest);
            } else {
                postponed = Some(postponed.map_or(latest, |level| level.min(latest)));
            }
        }
    }

    /// First the unknowns with a known bound on the preferred side. The others can all be `Bot`,
    /// or `Top`, if that exists.
    fn next_target(&mut self) -> Option<Target> {
        let (state, theory) = (&self.propagator.state, &self.propagator.state.store.classes.theory);
        let has_extreme = self.side.orient(theory.has_bot(), theory.has_top()).1;
        for side in [self.side, self.side.flip()].into_iter().take(if has_extreme { 1 } else { 2 })
        {
            let cursor = &mut self.cursors.agenda[side as usize];
            while let Some(&(unknown, bounded_from)) = state.agenda.get(*cursor) {
                *cursor += 1;
                let is_due = bounded_from == side || self.is_breadth_first && !has_extreme;
                if is_due && state.facts(unknown).value.is_none() {
                    return Some(Target { unknown, side: self.side, must_be_base: false });
                }
            }
        }
        None
    }

    /// Chooses for one input of a gate, or with all of them known gives its output a value.
    fn evaluate(
        &mut self,
        gate: &Gate,
        mut why: Why,
        before: Cursors,
    ) -> Result<Option<Blame>, Stop> {
        let mut bases: SmallVec<[Option<Base>; 2]> = SmallVec::new();
        for &input in &gate.inputs {
            let state = &mut self.propagator.state;
            let (value, reason) = state.resolve(input);
            why = state.reasons.both(why, reason);
            if let Some(unknown) = state.open(value) {
                return self.choose(
                    Target { unknown, side: self.side, must_be_base: true },
                    why,
                    before,
                );
            }
            bases.push(state.store.class(value).and_then(|class| state.store.classes.base(class)));
        }
        let store = &mut self.propagator.state.store;
        let nearest = bases.into_iter().map(SmallVec::<[Base; 4]>::from_iter);
        let order = store.classes.theory.order();
        let nearest =
            nearest.reduce(|a, b| order.nearest_common(&a, &b, gate.direction)).unwrap_or_default();
        let mut blame = Blame::default();
        self.cursors.gate += 1;
        if let [base] = nearest[..] {
            let value = store.compose(store.classes.of_base(base), Parts::new());
            if self.attempt((gate.output, value), before, &mut blame)? {
                return Ok(None);
            }
        }
        blame.levels.extend(self.propagator.state.reasons.blame(why));
        Ok(Some(blame))
    }

    /// Takes the first value that propagation accepts, or says why there is none.
    fn choose(&mut self, target: Target, why: Why, before: Cursors) -> Result<Option<Blame>, Stop> {
        let (id, mut blame) =
            (self.propagator.state.store.identity(target.unknown).id, Blame::default());
        let nearest = self.propagator.classes(target, false);
        // The cone of all classes can be large, and is seldom needed.
        for all in [false, true] {
            let mut classes =
                if all { self.propagator.classes(target, true) } else { nearest.clone() };
            classes.retain(|class| !all || !nearest.contains(class));
            for class in classes {
                let values = self.propagator.values(target, class);
                blame.is_limited |= !values.is_complete;
                for value in values.types {
                    if self.attempt((id, value), before, &mut blame)? {
                        return Ok(None);
                    }
                }
            }
        }
        let confinement = self.propagator.confinement(target.unknown);
        let reasons = &mut self.propagator.state.reasons;
        let why = reasons.both(why, confinement);
        blame.levels.extend(reasons.blame(why));
        Ok(Some(blame))
    }

    /// Makes a choice if it can be made, and else adds to `blame` why not.
    fn attempt(
        &mut self,
        decision: Decision,
        cursors: Cursors,
        blame: &mut Blame,
    ) -> Result<bool, Stop> {
        self.propagator.step()?;
        if let Some(known) = self.forbidden(decision) {
            blame.levels.extend(known.levels);
            blame.is_limited |= known.is_limited;
            return Ok(false);
        }
        let (mark, level) = (self.propagator.state.mark(), self.stack.len());
        let why = self.propagator.state.reasons.choice(level);
        self.propagator.push(Job::Equal(decision.0, decision.1), why);
        match self.propagator.run() {
            Ok(()) => {
                self.stack.push(Choice { decision, mark, cursors });
                self.levels.insert(decision, level);
                Ok(true)
            }
            Err(Stop::Clash(_, why)) => {
                let levels = self.propagator.state.reasons.blame(why);
                blame.levels.extend(levels.into_iter().filter(|&other| other != level));
                self.propagator.state.undo(mark);
                Ok(false)
            }
            Err(stop) => Err(stop),
        }
    }

    /// The choices that have been made of a nogood which this one would complete.
    fn forbidden(&self, decision: Decision) -> Option<Blame> {
        self.nogoods_with.get(&decision)?.iter().rev().find_map(|&nogood| {
            let Nogood { decisions, is_limited } = &self.nogoods[nogood];
            let others = decisions.iter().filter(|&&other| other != decision);
            let levels =
                others.map(|other| self.levels.get(other).copied()).collect::<Option<_>>()?;
            Some(Blame { levels, is_limited: *is_limited })
        })
    }

    fn learn(&mut self, Blame { mut levels, is_limited }: Blame) {
        levels.sort_unstable();
        levels.dedup();
        let decisions: Vec<Decision> =
            levels.iter().map(|&level| self.stack[level].decision).collect();
        for &decision in &decisions {
            self.nogoods_with.entry(decision).or_default().push(self.nogoods.len());
        }
        self.nogoods.push(Nogood { decisions, is_limited });
    }

    /// Takes back the choice at this level, and all later ones.
    fn jump_back(&mut self, level: usize) {
        self.propagator.state.undo(self.stack[level].mark);
        self.cursors = self.stack[level].cursors;
        for choice in self.stack.drain(level..) {
            self.levels.remove(&choice.decision);
        }
    }
}
