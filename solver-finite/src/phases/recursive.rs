//! The phases for recursive types, where the closure need not end. The ways to a model, in order:
//!
//! 1. Over a lattice of types, no unknown gets parts, and each is the join of its lower bounds.
//!    That always works, but the joins can be exponentially many, so at first it has an allowance.
//! 2. The forced structure may end by itself.
//! 3. It is folded into cycles, by one guess after another.

use solver_core::{Failure, Features, Model, Task, Unknown, UnknownReason};
use tracing::trace_span;

use super::closure::Closure;
use super::folding::{self, Guess, Limits};
use super::model::NoJoins;
use super::{leaves, model};
use crate::task::{Inequality, preferred_side};

/// An allowance: a multiple of some size, and a few more so that small problems have room.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Room {
    factor: usize,
    spare: usize,
}

impl Room {
    const UNLIMITED: Room = Room { factor: 0, spare: usize::MAX };

    fn beside(self, size: usize) -> usize {
        self.factor.saturating_mul(size).saturating_add(self.spare)
    }
}

/// The edges of a closure that may never end, and whose work is then wasted.
const BRIEF_CLOSURE: Room = Room { factor: 8, spare: 256 };

/// A brief closure whose parts lie deeper than this is taken to be endless, whatever room is left.
const BRIEF_DEPTH: u16 = 1024;

/// The edges of a closure, once the cheap ways have failed.
const LONG_CLOSURE: Room = Room { factor: 64, spare: 200_000 };

/// The edges of a folded closure, beside those that it had before.
const FOLDED_CLOSURE: Room = Room { factor: 16, spare: 200_000 };

/// The nodes, edges and bounds that all rounds of a quick fold may go through, beside the size of
/// the closure. Each round reads the whole graph, so this stops one that needs many.
const QUICK_FOLD: Room = Room { factor: 8, spare: 1 << 21 };

/// Folds any two unknowns that have the same known bounds, as soon as they appear.
const BOLD: Guess = Guess { depth: 1, period: None, ignored: None, are_linked: false };

/// The guesses to make when the bold one is wrong. Each unfolds deeper before it folds, and so also
/// finds conflicts that lie deeper. A model may repeat only every few steps, so the periods go
/// through the small numbers and then their common multiples.
const CAUTIOUS: [Guess; 9] = [
    Guess::periodic(2, 1),
    Guess::periodic(3, 2),
    Guess::periodic(4, 3),
    Guess::periodic(6, 1),
    Guess::periodic(8, 4),
    Guess::periodic(12, 6),
    Guess::periodic(20, 5),
    Guess::periodic(32, 12),
    Guess::periodic(256, 60),
];

/// How one way to a model has ended, where it has not refuted the problem.
enum Attempt {
    Solved(Model),
    /// A guess has led to a clash, or two base types have no join.
    Stuck,
    /// Folding, or the model, took more than its allowance.
    TooLong,
    /// The closure outgrew its room before anything was folded.
    NoRoom,
}

struct Attempts<'s, 'a> {
    task: &'s mut Task<'a>,
    inequalities: &'s [Inequality],
}

pub(super) fn solve(task: &mut Task<'_>, inequalities: &[Inequality]) -> Result<Model, Failure> {
    let message = "nothing refutes the constraints, but no way was found to fold the types that they force into cycles; with \"top\" and \"bot\", no forall and a lattice of bases there always is one";
    let model = Attempts { task, inequalities }.run()?;
    model.ok_or_else(|| Unknown::new(UnknownReason::Incomplete, message).into())
}

impl Attempts<'_, '_> {
    fn run(&mut self) -> Result<Option<Model>, Failure> {
        let theory = self.task.terms.theory();
        let is_lattice = theory.has_top()
            && theory.has_bot()
            && !self.task.features.intersects(Features::FORALL | Features::MEETS_AND_JOINS);
        let mut model =
            if is_lattice { self.over_a_lattice()? } else { self.unfold(BRIEF_CLOSURE)? };
        // Folding unknowns that nothing links gives the smallest models, where it works.
        for are_linked in [false, true] {
            if model.is_none() {
                model = self.by_guesses(are_linked)?;
            }
        }
        Ok(model)
    }

    /// The least model if that is small, else a small one if one is found, else the least after all.
    fn over_a_lattice(&mut self) -> Result<Option<Model>, Failure> {
        match self.join(true)? {
            Attempt::TooLong => {}
            attempt => return Ok(attempt.model()),
        }
        if let Some(model) = self.unfold(BRIEF_CLOSURE)? {
            return Ok(Some(model));
        }
        if let Some(model) = self.fold_by_one_side()? {
            return Ok(Some(model));
        }
        Ok(self.join(false)?.model())
    }

    fn by_guesses(&mut self, are_linked: bool) -> Result<Option<Model>, Failure> {
        let bold = Guess { are_linked, ..BOLD };
        let mut model = match self.fold(bold, Room::UNLIMITED, QUICK_FOLD)? {
            Attempt::TooLong => self.instead_of_a_long_fold(bold)?,
            attempt => attempt.model(),
        };
        for guess in CAUTIOUS {
            if model.is_some() {
                break;
            }
            model = match self.fold(Guess { are_linked, ..guess }, LONG_CLOSURE, Room::UNLIMITED)? {
                Attempt::NoRoom => break,
                attempt => attempt.model(),
            };
        }
        Ok(model)
    }

    fn instead_of_a_long_fold(&mut self, guess: Guess) -> Result<Option<Model>, Failure> {
        if let Some(model) = self.fold_by_one_side()? {
            return Ok(Some(model));
        }
        if let Some(model) = self.unfold(LONG_CLOSURE)? {
            return Ok(Some(model));
        }
        Ok(self.fold(guess, Room::UNLIMITED, Room::UNLIMITED)?.model())
    }

    /// Where a loop walks a long list, each step has other lower bounds, but the same upper ones.
    /// Folding by those alone gives a small model that is not the least.
    fn fold_by_one_side(&mut self) -> Result<Option<Model>, Failure> {
        let preferred = preferred_side(self.task.prefer);
        for side in [preferred, preferred.flip()] {
            let guess = Guess { ignored: Some(side), are_linked: true, ..BOLD };
            if let Attempt::Solved(model) = self.fold(guess, LONG_CLOSURE, QUICK_FOLD)? {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    /// The model in which each unknown is the join of its lower bounds.
    fn join(&mut self, is_frugal: bool) -> Result<Attempt, Failure> {
        let Some(Closure { graph, .. }) = self.close(Some(0), Room::UNLIMITED)? else {
            return Ok(Attempt::NoRoom);
        };
        leaves::solve(&graph, self.task)?;
        match model::from_bounds(&graph, self.task, is_frugal) {
            Ok(model) => Ok(Attempt::Solved(model)),
            Err(NoJoins::Ambiguous) => Ok(Attempt::Stuck),
            Err(NoJoins::TooLarge) => Ok(Attempt::TooLong),
            Err(NoJoins::Budget(unknown)) => Err(unknown.into()),
        }
    }

    /// The model in which each unknown has all the parts that are forced, if those come to an end.
    fn unfold(&mut self, room: Room) -> Result<Option<Model>, Failure> {
        let Some(Closure { graph, .. }) = self.close(None, room)? else { return Ok(None) };
        let leaves = leaves::solve(&graph, self.task)?;
        model::from_parts(&graph, &leaves, self.task).map(Some)
    }

    /// The model that a guess leads to. `room` is for the closure before the first fold.
    fn fold(&mut self, guess: Guess, room: Room, work: Room) -> Result<Attempt, Failure> {
        let task = &*self.task;
        let Some(mut closure) = self.close(Some(guess.depth), room)? else {
            return Ok(Attempt::NoRoom);
        };
        leaves::solve(&closure.graph, task)?;
        let limits = Limits {
            edges: FOLDED_CLOSURE.beside(closure.graph.edge_count()),
            work: work.beside(closure.graph.size()),
        };
        let folded = folding::fold(&mut closure, task.terms, guess, limits, task.meter);
        let graph = closure.graph;
        let leaves = match folded {
            Ok(true) => leaves::solve(&graph, task),
            Ok(false) => return Ok(Attempt::TooLong),
            Err(failure) => Err(failure),
        };
        match leaves {
            Ok(leaves) => model::from_parts(&graph, &leaves, self.task).map(Attempt::Solved),
            Err(Failure::Unsat(_)) if !graph.folds.is_empty() => Ok(Attempt::Stuck),
            Err(failure) => Err(failure),
        }
    }

    /// The closure of all inequalities, unless it outgrows its room beside the problem's size.
    fn close(&self, passing_from: Option<u16>, room: Room) -> Result<Option<Closure<'_>>, Failure> {
        let _span = trace_span!("closure", passing_from).entered();
        let most_edges = room.beside(self.inequalities.len() + self.task.terms.compounds().len());
        let mut closure = Closure::begin(self.task, self.inequalities, passing_from)?;
        if room == BRIEF_CLOSURE {
            closure.most_depth = BRIEF_DEPTH;
        }
        for (at, &(index, sub, sup)) in self.inequalities.iter().enumerate() {
            closure.graph.prefetch_sides(self.inequalities, at);
            closure.assume(index, sub, sup);
            if !closure.run(most_edges)? {
                return Ok(None);
            }
        }
        Ok(Some(closure))
    }
}

impl Attempt {
    fn model(self) -> Option<Model> {
        match self {
            Attempt::Solved(model) => Some(model),
            Attempt::Stuck | Attempt::TooLong | Attempt::NoRoom => None,
        }
    }
}
