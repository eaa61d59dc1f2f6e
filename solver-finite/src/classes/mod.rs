//! Generic classes, and universal variables that are bounded in terms of themselves.
//!
//! With those, related types need not have one head, so the closure cannot tell an unknown's parts
//! before its class is chosen, and a choice can fail in the arguments. So the problem is split into
//! connected [`parts`]. Those in which no class inherits go through the usual phases. In each of
//! the others, [`propagate`] closes the constraints through views, and [`search`] chooses classes.

mod class;
mod export;
mod occurs;
mod options;
mod parts;
mod propagate;
mod reasons;
mod search;
mod state;
mod store;

use solver_core::{
    Cause, Direction, Failure, Features, Model, Prefer, Refutation, Task, Term, Terms, Unknown,
    UnknownReason,
};

use crate::graph::refuse_unknown_bounds;
use crate::phases::{self, Inequality};
use export::Export;
use propagate::{Fault, Job, Propagator, Stop};
use reasons::Why;
use search::Search;
use state::State;
use store::Store;

/// The limits on the depth of new unknowns, each tried if the last was in the way, and whether to
/// choose breadth first. That finds a shallow conflict which a deep descent would hide.
const ROUNDS: [(u32, bool); 5] = [(1, false), (2, false), (2, true), (4, false), (6, true)];

/// One round of one part may take this many steps, and so many more for each inequality.
const STEPS: (usize, usize) = (200_000, 1000);

/// Why a connected part has no model.
enum Unsolved {
    Clash(Fault, Why),
    Cause(Cause),
    Incomplete,
    Budget(Unknown),
}

pub(crate) fn solve(task: &mut Task<'_>) -> Result<Model, Failure> {
    let _span = tracing::trace_span!("classes").entered();
    refuse_unknown_bounds(task.terms)?;
    let inequalities = task.inequalities()?;
    let split =
        parts::split(task.terms, &inequalities, task.features.contains(Features::SELF_BOUNDS));
    let side = if task.prefer == Prefer::Least { Direction::Down } else { Direction::Up };
    let mut propagator = Propagator::new(State::new(Store::new(task.terms)), task.meter);
    let mut is_complete = true;
    for members in split.parts.lists() {
        let part = members.iter().map(|&at| inequalities[at as usize]);
        let outcome = solve_part(&mut propagator, task.terms, part.clone(), side);
        let mut suspects = std::mem::take(&mut propagator.state.reasons.suspects);
        match outcome {
            Ok(()) => {}
            Err(Unsolved::Incomplete) => is_complete = false,
            Err(Unsolved::Budget(unknown)) => return Err(unknown.into()),
            Err(Unsolved::Clash(fault, why)) => {
                let mut export = Export::new(&propagator.state, task.terms, None);
                return Err(export.refutation(fault, why, suspects).into());
            }
            Err(Unsolved::Cause(cause)) => {
                suspects.extend(part.map(|inequality| inequality.0));
                return Err(Refutation::new(cause, suspects).into());
            }
        }
        propagator.state.commit();
    }
    let plain = match split.plain.is_empty() {
        true => Model::default(),
        false => phases::solve(task, &split.plain)?,
    };
    if !is_complete {
        let message = "nothing refutes the constraints, but the search for classes found no model before its limit on the depth of types or on its steps";
        return Err(Unknown::new(UnknownReason::Incomplete, message).into());
    }
    Ok(model(&propagator.state, &plain, task.terms, side))
}

fn solve_part(
    propagator: &mut Propagator<'_>,
    terms: &Terms,
    part: impl ExactSizeIterator<Item = Inequality>,
    side: Direction,
) -> Result<(), Unsolved> {
    let steps = STEPS.0 + STEPS.1 * part.len();
    let (mut jobs, mut gates) = (Vec::with_capacity(part.len()), Vec::new());
    let state = &mut propagator.state;
    for (index, sub, sup) in part {
        let why = state.reasons.constraint(index);
        jobs.push((
            Job::Below(state.store.import(terms, sub), state.store.import(terms, sup)),
            why,
        ));
        for gate in state.store.gates.drain(..) {
            for &input in &gate.inputs {
                let (sub, sup) = gate.direction.orient(input, gate.output);
                jobs.push((Job::Below(sub, sup), why));
            }
            gates.push((gate, why));
        }
    }
    state.admit_unknowns();
    let start = state.mark();
    for (round, (limit, is_breadth_first)) in ROUNDS.into_iter().enumerate() {
        propagator.state.undo(start);
        (propagator.limit, propagator.steps_left) = (limit, steps);
        jobs.iter().for_each(|&(job, why)| propagator.push(job, why));
        let closed = propagator.run().map_err(search::Failure::Stop);
        if closed.is_ok()
            && round == 1
            && !terms.theory().is_recursive()
            && let Some((term, step)) = propagator.endless_type()
        {
            return Err(Unsolved::Cause(Cause::Occurs { term, cycle: vec![step] }));
        }
        match closed.and_then(|()| Search::new(propagator, &gates, side, is_breadth_first).run()) {
            Ok(()) => return Ok(()),
            Err(search::Failure::Limited | search::Failure::Stop(Stop::Spent)) => {}
            Err(search::Failure::Stop(Stop::Budget(unknown))) => {
                return Err(Unsolved::Budget(unknown));
            }
            Err(search::Failure::Stop(Stop::Clash(fault, why))) => {
                propagator.state.reasons.blame(why);
                return Err(Unsolved::Clash(fault, why));
            }
            Err(search::Failure::NoBound(operation)) => {
                return Err(Unsolved::Cause(Cause::NoBound { operation, operand: None }));
            }
        }
    }
    Err(Unsolved::Incomplete)
}

/// The values from the search, and for the unknowns that it has not seen those of `plain`.
fn model(state: &State, plain: &Model, terms: &mut Terms, side: Direction) -> Model {
    let (rest, variables) = (value_of_the_rest(state, terms, side), terms.variables());
    let mut export = Export::new(state, terms, Some(rest));
    let value = |var| match state.store.variable(var) {
        Some(id) => export.term(id),
        None => plain.get(var).unwrap_or(rest),
    };
    let values = variables.map(value).collect();
    phases::assemble(terms, values)
}

/// The unknowns that are left are bounded on the preferred side by nothing but each other.
fn value_of_the_rest(state: &State, terms: &mut Terms, side: Direction) -> Term {
    let (classes, theory) = (&state.store.classes, terms.theory());
    let ends = (theory.has_bot().then_some(Term::BOT), theory.has_top().then_some(Term::TOP));
    let (other, preferred) = side.orient(ends.0, ends.1);
    let root = match classes.order().extremes(Direction::Up) {
        &[root] => classes.base(class::Class::Named(root)).map(Term::from),
        _ => None,
    };
    preferred.or(other).or(root).unwrap_or_else(|| terms.tuple(&[]))
}
