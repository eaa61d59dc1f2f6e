//! Problems whose constraints are all equalities. Unification decides those, and its solution is
//! the most general one, so a scheme needs no constraints.

mod predicates;
mod unifier;

use std::sync::Arc;

use solver_core::{
    Backend, Constraint, Error, ErrorKind, Failure, Features, Meaning, Model, Refutation, Relation,
    Task, Terms,
};
use solver_structural::Structural;
use solver_structural::unification::Classes;

pub use unifier::{Checkpoint, Unifier};

/// The back end for problems that have only `=`. No solver has it unless it is added.
/// An unknown that nothing determines gets the value `{}`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unification;

impl Backend for Unification {
    fn name(&self) -> &str {
        "unification"
    }

    fn capabilities(&self) -> Features {
        Features::EXISTS | Features::BASES | Features::STRUCTURE
    }

    fn meaning(&self) -> Option<Arc<dyn Meaning>> {
        Some(Structural::meaning(self.capabilities()))
    }

    fn admits(&self, terms: &Terms, constraints: &[Constraint]) -> Result<(), Error> {
        let refuse = |what: &str| {
            Error::new(
                ErrorKind::Unsupported,
                format!("the unification back end can take only {what}"),
            )
        };
        match constraints.iter().position(|each| each.relation() != Relation::Equal) {
            Some(index) => Err(refuse("equalities").in_constraint(index)),
            None if terms.theory().is_recursive() => Err(refuse("finite types")),
            None => Ok(()),
        }
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        self.admits(task.terms, task.constraints)?;
        let mut classes = Classes::default();
        classes.grow(task.terms, 0);
        for (index, constraint) in (0..).zip(task.constraints) {
            let sides = (constraint.left(), constraint.right());
            if let Some(clash) = classes.unify(task.terms, index, sides, task.meter)? {
                let equations = classes.equations_behind(&clash);
                return Err(Refutation::new(clash.cause, equations).into());
            }
        }
        Ok(classes.model(task.terms))
    }
}
