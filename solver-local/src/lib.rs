//! Local type argument synthesis for Kernel F<: with `Top` and `Bot` (after Pierce and Turner),
//! with records, tuples and declared constructors.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.

mod best;
mod intervals;
mod kernel;

use solver_core::{
    Backend, Direction, Error, ErrorKind, Failure, Features, Lattice, Model, Subject, Substitution,
    Task, Term, Terms,
};

use best::Chooser;
use intervals::Intervals;

pub use kernel::{Ambiguity, Call, CallError, Kernel};

/// The back end for constraints that have unknowns on one side only.
#[derive(Clone, Copy, Debug, Default)]
pub struct Local;

impl Backend for Local {
    fn name(&self) -> &str {
        "local"
    }

    fn capabilities(&self) -> Features {
        Features::all() - Features::BITS - Features::MEETS_AND_JOINS
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        task.terms.theory().order().pair_without_join_within(task.meter)?;
        admit(task)?;
        let _span = tracing::trace_span!("intervals").entered();
        let inequalities = task.inequalities()?;
        let (terms, mut lattice) = (&mut *task.terms, Lattice::new(true, true));
        let unknowns: Vec<_> = terms.unknowns().collect();
        let mut intervals = Intervals::default();
        // With Top and Bot, every two types are joinable and meetable.
        for (index, sub, sup) in inequalities
            .into_iter()
            .filter(|triple| task.constraints[triple.0 as usize].witness().is_none())
        {
            task.meter.hold(lattice.memory() + terms.memory(), "the joins and meets")?;
            intervals.constrain(terms, &mut lattice, index, sub, sup).map_err(Failure::Unsat)?;
        }
        let bottoms = terms
            .universals()
            .to_vec()
            .into_iter()
            .map(Term::from)
            .filter(|&var| lattice.is_below(terms, var, Term::BOT))
            .collect::<Vec<_>>();
        let first_bottom = bottoms.into_iter().map(|var| terms.scope(var)).min();
        let chooser = Chooser::new(terms, task.result, first_bottom, task.prefer);
        let (mut model, mut values, mut best) = (Model::default(), Substitution::default(), true);
        for var in unknowns {
            let (value, is_best) =
                chooser.choose(terms, &mut lattice, var.into(), &intervals.take(var.into()));
            best &= is_best;
            model.set(var, value);
            values.insert(var.into(), value);
        }
        for constraint in task.constraints {
            let Some(witness) = constraint.witness().and_then(Term::as_var) else { continue };
            let direction = if constraint.relation() == solver_core::Relation::Joinable {
                Direction::Up
            } else {
                Direction::Down
            };
            let extreme = direction.orient(Term::BOT, Term::TOP).1;
            let [left, right] =
                [constraint.left(), constraint.right()].map(|side| values.apply(terms, side));
            let plain =
                !(terms.features(left) | terms.features(right)).contains(Features::MEETS_AND_JOINS);
            model.set(
                witness,
                plain
                    .then(|| lattice.combine(terms, left, right, direction))
                    .flatten()
                    .unwrap_or(extreme),
            );
        }
        model.best = Some(best);
        model.result = task.result.map(|result| values.apply(terms, result));
        Ok(model)
    }
}

/// Refuses what would make this a unification problem rather than a matching one.
fn admit(task: &Task<'_>) -> Result<(), Error> {
    let terms = &*task.terms;
    require_lattice(terms)?;
    let only_local =
        task.features.intersects(Features::RESULT | Features::BOT | Features::POLYMORPHISM);
    let caveat = if only_local {
        ", but not with a result, Bot, or the function types of local"
    } else {
        ""
    };
    let open = |term: Term| terms.features(term).contains(Features::EXISTS);
    if let Some(index) = task
        .constraints
        .iter()
        .position(|constraint| open(constraint.left()) && open(constraint.right()))
    {
        let message = format!(
            "the local back end takes unknowns on only one side of a constraint; the finite back end takes them on both{caveat}"
        );
        return Err(Error::new(ErrorKind::Unsupported, message).in_constraint(index));
    }
    if let Some(&var) = terms.universals().iter().find(|&&var| terms.bound(var).is_some_and(open)) {
        let message = format!(
            "the local back end cannot take an unknown in the bound of {}; the finite back end can{caveat}",
            terms.show(var.into())
        );
        return Err(Error::new(ErrorKind::Unsupported, message).about(Subject::Prefix));
    }
    Ok(())
}

fn require_lattice(terms: &Terms) -> Result<(), Error> {
    let order = terms.theory().order();
    let Some((a, b)) = order.pair_without_join() else { return Ok(()) };
    let above: Vec<&str> = order
        .nearest_common(&[a], &[b], Direction::Up)
        .into_iter()
        .map(|base| order.name(base))
        .take(2)
        .collect();
    let message = format!(
        "local inference needs an order that is a lattice once Top and Bot are added, but {} and {} have no join: {} both lie above them",
        order.name(a),
        order.name(b),
        above.join(" and "),
    );
    Err(Error::new(ErrorKind::Unsupported, message).about(Subject::Order))
}
