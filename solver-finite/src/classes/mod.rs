//! The search for generic classes, and for universal variables that are bounded in terms of
//! themselves.
//!
//! With those, related types need not have one head, so an unknown's parts are not known before its
//! class is chosen, and a choice can fail in the arguments. So [`propagate`] closes the constraints
//! through views, and [`search`] chooses classes, in rounds that allow ever deeper types. Where
//! that is never deep enough, [`occurs`] and [`descent`] prove that no finite type would do.

mod class;
mod confine;
mod descent;
mod export;
mod nogoods;
mod numbering;
mod occurs;
mod options;
mod profile;
mod propagate;
mod reasons;
mod search;
mod spread;
mod state;
mod store;

use solver_core::{Cause, Direction, Failure, Meter, Prefer, Refutation, Term, Terms};

use crate::task::{Inequality, preferred_side};
use export::Export;
use propagate::{Halt, Job, Propagator};
use reasons::Why;
use search::{ClassSearch, NoModel, Strategy};
use state::State;
use store::{Operation, Store};

/// One attempt at a part.
#[derive(Clone, Copy)]
struct Round {
    /// The limit on the depth of new unknowns.
    depth: u32,
    /// Breadth first, a shallow conflict is found that a deep descent would hide.
    is_breadth_first: bool,
    /// Whether the problem's own terms may be followed to any depth. Without that a long list is
    /// folded or cut short at once, and the model is small but less specific.
    has_free_steps: bool,
}

const SHALLOW: Round = Round { depth: 1, is_breadth_first: false, has_free_steps: true };

/// Each is tried if the limit of the last was in the way. Depth costs exponentially, and real
/// programs nearly never need more than the first.
const ROUNDS: [Round; 5] = [
    SHALLOW,
    Round { depth: 2, ..SHALLOW },
    Round { depth: 2, is_breadth_first: true, ..SHALLOW },
    Round { depth: 4, ..SHALLOW },
    Round { depth: 6, is_breadth_first: true, ..SHALLOW },
];

const COARSE_ROUNDS: [Round; 2] = [
    Round { has_free_steps: false, ..SHALLOW },
    Round { depth: 2, has_free_steps: false, ..SHALLOW },
];

/// The steps that a round may take whatever the size of its part: some hundredths of a second.
const FREE_STEPS: usize = 200_000;

/// The steps that a round may spend on proofs by descent. They are for a few unknowns, so this does
/// not grow with the part.
const STEPS_FOR_PROOFS: usize = 200_000;

/// How hard to try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Give up as soon as a round takes more steps than a linear one would.
    Quick,
    /// As few steps, for a model that may be less specific.
    Coarse,
    Full,
}

impl Effort {
    /// An inequality mostly takes under ten steps, and about fifty where most first choices fail.
    fn steps_per_inequality(self) -> usize {
        if self == Effort::Full { 1000 } else { 80 }
    }
}

/// How the search of a part has ended, where it has not refuted it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Solved,
    /// Every round ran to its end, and failed at its limit on depth or on labels.
    TooDeep,
    /// Some round ran out of steps.
    TooLong,
}

/// Solves connected parts one after another, and keeps their values.
pub(crate) struct ClassSolver<'a> {
    propagator: Propagator<'a>,
    side: Direction,
}

/// A part in the types of the search.
#[derive(Default)]
struct Goals {
    jobs: Vec<(Job, Why)>,
    operations: Vec<(Operation, Why)>,
}

impl<'a> ClassSolver<'a> {
    pub(crate) fn new(terms: &Terms, prefer: Prefer, meter: &'a Meter) -> Self {
        let propagator = Propagator::new(State::new(Store::new(terms)), meter);
        ClassSolver { propagator, side: preferred_side(prefer) }
    }

    /// Searches a part that shares no unknown with an earlier one.
    pub(crate) fn solve(
        &mut self,
        terms: &mut Terms,
        part: impl Iterator<Item = Inequality> + Clone,
        effort: Effort,
    ) -> Result<Outcome, Failure> {
        let goals = self.import(terms, part.clone());
        let steps = FREE_STEPS + effort.steps_per_inequality() * goals.jobs.len();
        let (start, mut outcome) = (self.propagator.state.mark(), Outcome::TooDeep);
        let rounds = if effort == Effort::Coarse { &COARSE_ROUNDS[..] } else { &ROUNDS };
        for (number, &round) in rounds.iter().enumerate() {
            let result = self.run_round(&goals, round, number, steps);
            let taken = steps - self.propagator.steps_left;
            tracing::trace!(round = number, goals = goals.jobs.len(), steps = taken, "searched");
            match result {
                Ok(()) => outcome = Outcome::Solved,
                Err(NoModel::Limited) => {}
                Err(NoModel::Halt(Halt::Spent)) => outcome = Outcome::TooLong,
                Err(NoModel::Halt(Halt::Budget(unknown))) => return Err(unknown.into()),
                Err(NoModel::Halt(Halt::Clash(fault, why))) => {
                    let state = &mut self.propagator.state;
                    state.reasons.blame(why);
                    let suspects = std::mem::take(&mut state.reasons.suspects);
                    return Err(Export::new(state, terms, None)
                        .refutation(fault, why, suspects)
                        .into());
                }
                Err(NoModel::Refuted(cause)) => {
                    let mut suspects = std::mem::take(&mut self.propagator.state.reasons.suspects);
                    suspects.extend(part.map(|inequality| inequality.0));
                    return Err(Refutation::new(cause, suspects).into());
                }
            }
            if outcome == Outcome::Solved {
                break;
            }
            self.propagator.state.undo(start);
            if outcome == Outcome::TooLong && effort == Effort::Quick {
                break;
            }
        }
        self.propagator.state.commit();
        Ok(outcome)
    }

    fn import(&mut self, terms: &Terms, part: impl Iterator<Item = Inequality>) -> Goals {
        let (state, mut goals) = (&mut self.propagator.state, Goals::default());
        goals.jobs.reserve(part.size_hint().0);
        for (index, sub, sup) in part {
            let why = state.reasons.constraint(index);
            let (sub, sup) = (state.store.import(terms, sub), state.store.import(terms, sup));
            goals.jobs.push((Job::Below(sub, sup), why));
            for operation in state.store.operations.drain(..) {
                for &input in &operation.inputs {
                    let (sub, sup) = operation.direction.orient(input, operation.output);
                    goals.jobs.push((Job::Below(sub, sup), why));
                }
                goals.operations.push((operation, why));
            }
        }
        state.admit_unknowns();
        goals
    }

    /// Nearly every part is settled in the round with the `number` 0, so that one seeks no proof
    /// that a type is infinite.
    fn run_round(
        &mut self,
        goals: &Goals,
        round: Round,
        number: usize,
        steps: usize,
    ) -> Result<(), NoModel> {
        let propagator = &mut self.propagator;
        (propagator.limit, propagator.has_free_steps) = (round.depth, round.has_free_steps);
        propagator.steps_left = steps;
        propagator.unchecked.clear();
        goals.jobs.iter().for_each(|&(job, why)| propagator.push(job, why));
        propagator.run()?;
        if number == 1 && !propagator.state.store.classes.theory.is_recursive() {
            refuse_infinite_types(propagator)?;
        }
        let strategy = Strategy {
            side: self.side,
            is_breadth_first: round.is_breadth_first,
            steps_for_proofs: if number == 0 { 0 } else { STEPS_FOR_PROOFS },
        };
        ClassSearch::new(propagator, &goals.operations, strategy).run()
    }

    /// Writes the value of each unknown that the search has seen into `values`, by its index.
    pub(crate) fn export(&self, terms: &mut Terms, values: &mut [Option<Term>]) {
        let (state, rest) = (&self.propagator.state, self.value_of_the_rest(terms));
        let variables = terms.variables();
        let mut export = Export::new(state, terms, Some(rest));
        for var in variables {
            if let Some(id) = state.store.variable(var) {
                values[var.index()] = Some(export.term(id));
            }
        }
    }

    /// The unknowns that are left are bounded on the preferred side by nothing but each other.
    pub(crate) fn value_of_the_rest(&self, terms: &mut Terms) -> Term {
        let (classes, theory) = (&self.propagator.state.store.classes, terms.theory());
        let ends = (theory.has_bot().then_some(Term::BOT), theory.has_top().then_some(Term::TOP));
        let (other, preferred) = self.side.orient(ends.0, ends.1);
        let root = match classes.order().extremes(Direction::Up) {
            &[root] => classes.base(class::Class::Named(root)).map(Term::from),
            _ => None,
        };
        preferred.or(other).or(root).unwrap_or_else(|| terms.tuple(&[]))
    }
}

/// Fails if some type must be infinite before any choice is made.
fn refuse_infinite_types(propagator: &mut Propagator<'_>) -> Result<(), NoModel> {
    if let Some((term, step)) = propagator.endless_type() {
        return Err(NoModel::Refuted(Cause::Occurs { term, cycle: vec![step] }));
    }
    let mut allowance = STEPS_FOR_PROOFS;
    for (unknown, _) in propagator.state.agenda.clone() {
        if propagator.state.facts(unknown).value.is_none()
            && let Some(blame) = propagator.blame_by_descent(unknown, &mut allowance)?
            && let Some((term, cycle)) = blame.grounds.endless
        {
            return Err(NoModel::Refuted(Cause::Occurs { term, cycle }));
        }
    }
    Ok(())
}
