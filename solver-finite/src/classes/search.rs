//! Choosing values in one connected part, by backjumping.
//!
//! The meets and joins get their values first, and then each unknown that has a known bound. A
//! choice stands if propagation accepts it.
//!
//! When an unknown has no value left, that is a *dead end*, and the choices behind it become a
//! [nogood](super::nogoods). If the latest of them is recent, the search jumps back to it. Otherwise
//! it goes on without that unknown, and jumps back once for all such dead ends. So many independent
//! second choices cost one more pass, and not one each.

use smallvec::SmallVec;
use solver_core::util::Map;
use solver_core::{Base, Cause, Direction, Term};

use super::class::Class;
use super::nogoods::{Blame, Decision, Grounds, Nogoods};
use super::options::Target;
use super::propagate::{Fault, Halt, Job, Propagator};
use super::reasons::{Reasons, Why};
use super::state::Mark;
use super::store::{Operation, Parts, UnknownId};

/// A jump over this many choices is made at once, since making them again costs little.
const NEAR: usize = 32;

/// Why the search has no model.
pub(super) enum NoModel {
    Halt(Halt),
    /// There is none, for this cause.
    Refuted(Cause),
    /// None was found, but some values were not tried.
    Limited,
}

impl From<Halt> for NoModel {
    fn from(halt: Halt) -> Self {
        NoModel::Halt(halt)
    }
}

/// How to search.
#[derive(Clone, Copy)]
pub(super) struct Strategy {
    /// The side of the bounds that unknowns should be close to.
    pub(super) side: Direction,
    /// Whether to choose for unknowns in the order in which they got any bound, whatever its side.
    pub(super) is_breadth_first: bool,
    /// The steps that may be spent on proving that the values not tried would not have helped.
    pub(super) steps_for_proofs: usize,
}

/// What cannot be given a value.
#[derive(Clone, Copy)]
enum Culprit {
    Operation(Term),
    Unknown(UnknownId),
    /// An unknown that is inside its own value, for this reason.
    Cycle(UnknownId, Why),
}

/// How far the operations and the agenda have been gone through.
#[derive(Clone, Copy, Default)]
struct Cursors {
    operation: usize,
    /// For the unknowns with a known bound on each side.
    agenda: [usize; 2],
}

/// A choice that stands, with all that it takes to return to the moment before it.
struct Choice {
    decision: Decision,
    mark: Mark,
    cursors: Cursors,
}

pub(super) struct ClassSearch<'s, 'a> {
    propagator: &'s mut Propagator<'a>,
    /// Each with the reason why it must have a value.
    operations: &'s [(Operation, Why)],
    strategy: Strategy,
    stack: Vec<Choice>,
    /// The height of each decision in the stack.
    levels: Map<Decision, usize>,
    cursors: Cursors,
    /// The cursors before they came to what is being chosen for.
    cursors_before: Cursors,
    /// The level to jump back to, for the dead ends that have been passed over.
    postponed: Option<usize>,
    nogoods: Nogoods,
}

impl<'s, 'a> ClassSearch<'s, 'a> {
    pub(super) fn new(
        propagator: &'s mut Propagator<'a>,
        operations: &'s [(Operation, Why)],
        strategy: Strategy,
    ) -> Self {
        ClassSearch {
            propagator,
            operations,
            strategy,
            stack: Vec::new(),
            levels: Map::default(),
            cursors: Cursors::default(),
            cursors_before: Cursors::default(),
            postponed: None,
            nogoods: Nogoods::default(),
        }
    }

    /// Goes on until the unknowns that are left can all have one and the same value.
    pub(super) fn run(mut self) -> Result<(), NoModel> {
        self.check_values()?;
        loop {
            self.cursors_before = self.cursors;
            if let Some((operation, why)) = self.operations.get(self.cursors.operation) {
                if let Some(blame) = self.evaluate(operation, *why)? {
                    self.recover(Culprit::Operation(operation.written), blame)?;
                }
            } else if let Some(target) = self.next_target() {
                if let Some(blame) = self.choose(target, Reasons::given())? {
                    self.recover(Culprit::Unknown(target.unknown), blame)?;
                }
            } else if let Some(level) = self.postponed {
                self.jump_back(level);
            } else if self.check_values()? {
                return Ok(());
            }
        }
    }

    /// Whether the values are finite. If not, that is a dead end.
    fn check_values(&mut self) -> Result<bool, NoModel> {
        let Some((unknown, why)) = self.propagator.cyclic_value() else { return Ok(true) };
        let levels = self.propagator.state.reasons.blame(why);
        self.recover(Culprit::Cycle(unknown, why), Blame { levels, ..Blame::default() })?;
        Ok(false)
    }

    /// Learns from a dead end, and jumps back now or later. Fails if no choice is to blame.
    fn recover(&mut self, culprit: Culprit, blame: Blame) -> Result<(), NoModel> {
        let Blame { mut levels, grounds } = blame;
        levels.sort_unstable();
        levels.dedup();
        let Some(&latest) = levels.last() else { return Err(verdict(culprit, grounds)) };
        self.nogoods.learn(levels.iter().map(|&it| self.stack[it].decision).collect(), grounds);
        if matches!(culprit, Culprit::Unknown(_)) && self.stack.len() - latest > NEAR {
            self.postponed = Some(self.postponed.map_or(latest, |level| level.min(latest)));
        } else {
            self.jump_back(latest);
        }
        Ok(())
    }

    /// First the unknowns with a known bound on the preferred side. The others can all be `Bot`,
    /// or `Top`, if that exists.
    fn next_target(&mut self) -> Option<Target> {
        let Strategy { side: preferred, is_breadth_first, .. } = self.strategy;
        let (state, theory) = (&self.propagator.state, &self.propagator.state.store.classes.theory);
        let has_extreme = preferred.orient(theory.has_bot(), theory.has_top()).1;
        let sides = [preferred, preferred.flip()];
        for &side in if has_extreme { &sides[..1] } else { &sides } {
            let cursor = &mut self.cursors.agenda[side as usize];
            while let Some(&(unknown, bounded_from)) = state.agenda.get(*cursor) {
                *cursor += 1;
                let is_due = bounded_from == side || is_breadth_first && !has_extreme;
                if is_due && state.facts(unknown).value.is_none() {
                    return Some(Target { unknown, side: preferred, must_be_base: false });
                }
            }
        }
        None
    }

    /// Chooses for one operand of a meet or join, or with all of them known gives it its value.
    /// At a dead end it says what is to blame.
    fn evaluate(&mut self, operation: &Operation, mut why: Why) -> Result<Option<Blame>, Halt> {
        let mut bases: SmallVec<[Option<Base>; 2]> = SmallVec::new();
        for &input in &operation.inputs {
            let state = &mut self.propagator.state;
            let (value, reason) = state.resolve(input);
            why = state.reasons.both(why, reason);
            if let Some(unknown) = state.open(value) {
                let target = Target { unknown, side: self.strategy.side, must_be_base: true };
                return self.choose(target, why);
            }
            bases.push(state.store.class(value).and_then(|class| state.store.classes.base(class)));
        }
        let store = &mut self.propagator.state.store;
        let order = store.classes.theory.order();
        let operands = bases.into_iter().map(SmallVec::<[Base; 4]>::from_iter);
        let nearest = operands.reduce(|a, b| order.nearest_common(&a, &b, operation.direction));
        let mut blame = Blame::default();
        self.cursors.operation += 1;
        if let Some(&[base]) = nearest.as_deref() {
            let value = store.compose(store.classes.of_base(base), Parts::new());
            if self.attempt((operation.output, value), &mut blame)? {
                return Ok(None);
            }
        }
        blame.levels.extend(self.propagator.state.reasons.blame(why));
        Ok(Some(blame))
    }

    /// Takes the first value that propagation accepts. At a dead end it says what is to blame.
    fn choose(&mut self, target: Target, why: Why) -> Result<Option<Blame>, Halt> {
        let mut blame = Blame::default();
        let nearest = self.propagator.classes(target, false);
        if self.attempt_classes(target, &nearest, &mut blame)? {
            return Ok(None);
        }
        // The cone of all classes can be large, and is seldom needed.
        let mut others = self.propagator.classes(target, true);
        others.retain(|class| !nearest.contains(class));
        if self.attempt_classes(target, &others, &mut blame)? {
            return Ok(None);
        }
        if blame.grounds.is_limited
            && let Some(proved) = self
                .propagator
                .blame_by_descent(target.unknown, &mut self.strategy.steps_for_proofs)?
        {
            return Ok(Some(proved));
        }
        let confinement = self.propagator.confinement(target.unknown);
        let why = self.propagator.both(why, confinement);
        blame.levels.extend(self.propagator.state.reasons.blame(why));
        Ok(Some(blame))
    }

    /// [`attempt`](Self::attempt)s the values of these classes in turn, until one stands.
    fn attempt_classes(
        &mut self,
        target: Target,
        classes: &[Class],
        blame: &mut Blame,
    ) -> Result<bool, Halt> {
        let id = self.propagator.state.store.identity(target.unknown).id;
        for &class in classes {
            let values = self.propagator.values(target, class);
            blame.grounds.is_limited |= !values.is_complete;
            for value in values.types {
                if self.attempt((id, value), blame)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Makes a choice if it can stand, and else adds to `blame` why not. Says which.
    fn attempt(&mut self, decision: Decision, blame: &mut Blame) -> Result<bool, Halt> {
        self.propagator.step()?;
        if let Some(known) = self.nogoods.against(decision, &self.levels) {
            blame.add(known);
            return Ok(false);
        }
        let (mark, level) = (self.propagator.state.mark(), self.stack.len());
        let why = self.propagator.state.reasons.choice(level);
        self.propagator.push(Job::Equal(decision.0, decision.1), why);
        match self.propagator.run() {
            Ok(()) => {
                self.stack.push(Choice { decision, mark, cursors: self.cursors_before });
                self.levels.insert(decision, level);
                Ok(true)
            }
            Err(Halt::Clash(_, why)) => {
                let levels = self.propagator.state.reasons.blame(why);
                blame.levels.extend(levels.into_iter().filter(|&other| other != level));
                self.propagator.state.undo(mark);
                Ok(false)
            }
            Err(halt) => Err(halt),
        }
    }

    /// Takes back the choice at this level, and all later ones.
    fn jump_back(&mut self, level: usize) {
        self.propagator.state.undo(self.stack[level].mark);
        self.cursors = self.stack[level].cursors;
        self.postponed = self.postponed.filter(|&postponed| postponed < level);
        for choice in self.stack.drain(level..) {
            self.levels.remove(&choice.decision);
        }
    }
}

/// What a dead end shows where no choice is to blame.
fn verdict(culprit: Culprit, grounds: Grounds) -> NoModel {
    match (culprit, grounds.endless) {
        _ if grounds.is_limited => NoModel::Limited,
        (Culprit::Operation(operation), _) => {
            NoModel::Refuted(Cause::NoBound { operation, operand: None })
        }
        (_, Some((term, cycle))) => NoModel::Refuted(Cause::Occurs { term, cycle }),
        (Culprit::Unknown(unknown), None) => {
            Halt::Clash(Fault::NoType(unknown), Reasons::given()).into()
        }
        (Culprit::Cycle(unknown, why), None) => Halt::Clash(Fault::Occurs(unknown), why).into(),
    }
}
