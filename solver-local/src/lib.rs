//! Local type argument synthesis for Kernel F<: with `Top` and `Bot` (after Pierce and Turner),
//! with records, variants, tuples and declared constructors.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.

mod admission;
mod best;
mod intervals;
mod kernel;

use std::sync::Arc;

use solver_core::{
    Backend, Constraint, Direction, Error, Failure, Features, Meaning, Model, Relation,
    Substitution, Task, Term, Terms,
};
use solver_structural::{Lattice, Structural};

use admission::{require_lattice, require_matching};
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
        let variables = Features::EXISTS | Features::FORALL | Features::BOUNDS;
        let atoms = Features::BASES | Features::TOP | Features::BOT;
        let compounds = Features::STRUCTURE | Features::POLYMORPHISM | Features::VARIANTS;
        // A theory may allow recursive types: matching finite ones never needs any.
        variables | atoms | compounds | Features::RECURSION | Features::RESULT | Features::GREATEST
    }

    fn meaning(&self) -> Option<Arc<dyn Meaning>> {
        Some(Structural::meaning(self.capabilities()))
    }

    fn admits(&self, terms: &Terms, constraints: &[Constraint]) -> Result<(), Error> {
        require_matching(terms, constraints)?;
        // Dispatch has no budget, so the order is tested here only if another back end could step
        // in: where nothing but a function's number of parameters has led to this one.
        let sides =
            constraints.iter().flat_map(|constraint| [constraint.left(), constraint.right()]);
        let used: Features = sides.map(|side| terms.features(side)).collect();
        if used.contains(Features::POLYMORPHISM)
            && !used.intersects(Features::BOT | Features::TYPE_PARAMETERS)
        {
            require_lattice(terms)?;
        }
        Ok(())
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        task.terms.theory().order().pair_without_join_within(task.meter)?;
        require_lattice(task.terms)?;
        require_matching(task.terms, task.constraints)?;
        let _span = tracing::trace_span!("intervals").entered();
        let inequalities = task.inequalities()?;
        let (terms, mut lattice) = (&mut *task.terms, Lattice::new(true, true).within(task.meter));
        let unknowns: Vec<_> = terms.unknowns().collect();
        let mut intervals = Intervals::default();
        for (index, sub, sup) in inequalities {
            // With Top and Bot, every two types are joinable and meetable.
            if task.constraints[index as usize].witness().is_none() {
                let outcome = intervals.constrain(terms, &mut lattice, index, sub, sup);
                lattice.finished()?;
                outcome.map_err(Failure::Unsat)?;
            }
        }
        let mut universals: Vec<Term> = terms.universals().iter().map(|&var| var.into()).collect();
        universals.retain(|&var| lattice.is_below(terms, var, Term::BOT));
        let first_bottom = universals.into_iter().map(|var| terms.scope(var)).min();
        let chooser = Chooser::new(terms, task.result, first_bottom, task.prefer);
        let (mut model, mut values, mut best) = (Model::default(), Substitution::default(), true);
        for var in unknowns {
            let choice =
                chooser.choose(terms, &mut lattice, var.into(), &intervals.take(var.into()));
            best &= choice.is_best;
            model.set(var, choice.value);
            values.insert(var.into(), choice.value);
        }
        for constraint in task.constraints {
            if let Some(witness) = constraint.witness().and_then(Term::as_var) {
                let known = constraint.map(|side| values.apply(terms, side));
                model.set(witness, common_type(terms, &mut lattice, &known));
            }
        }
        lattice.finished()?;
        model.best = Some(best);
        model.result = task.result.map(|result| values.apply(terms, result));
        Ok(model)
    }
}

/// The witness of a `joinable` or `meetable` constraint without unknowns.
fn common_type(terms: &mut Terms, lattice: &mut Lattice, constraint: &Constraint) -> Term {
    let (direction, extreme) = match constraint.relation() {
        Relation::Joinable => (Direction::Up, Term::TOP),
        _ => (Direction::Down, Term::BOT),
    };
    let (left, right) = (constraint.left(), constraint.right());
    if (terms.features(left) | terms.features(right)).contains(Features::MEETS_AND_JOINS) {
        return extreme;
    }
    lattice.combine(terms, left, right, direction).unwrap_or(extreme)
}
