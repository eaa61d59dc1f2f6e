//! The back end: another one, with predicates.

use std::fmt;
use std::sync::Arc;

use solver_core::{
    Backend, Constraint, Draft, Error, Failure, Features, Meaning, Meter, Model, Prefer, Task,
    Term, Terms, Theory,
};
use solver_structural::Structural;

use crate::declarations::{Givens, Traits};
use crate::meaning::Qualified;
use crate::oracle::Oracle;
use crate::schemes;
use crate::search::Search;

/// A back end for types, which also takes the predicates of a theory's [`Traits`]. It keeps the name of
/// that back end, and hands it every problem that has no predicate.
///
/// The types must be equal just when they are written alike, as they are under structural subtyping.
#[derive(Clone)]
pub struct Layer<B> {
    inner: B,
    meaning: Arc<Qualified>,
}

impl<B: Backend> Layer<B> {
    /// The layer over this back end.
    pub fn over(inner: B) -> Self {
        let meaning = inner.meaning().unwrap_or_else(|| Structural::meaning(inner.capabilities()));
        Layer { inner, meaning: Arc::new(Qualified { inner: meaning }) }
    }

    fn oracle<'a>(&'a self, prefer: Prefer, meter: &'a Meter) -> Oracle<'a> {
        let laws = self.meaning.inner.shortcuts();
        Oracle { backend: &self.inner, laws, prefer, result: None, meter }
    }
}

fn has_goal(constraint: &Constraint) -> bool {
    constraint.goal().is_some()
}

impl<B: Backend> Backend for Layer<B> {
    fn name(&self) -> &str {
        self.inner.name()
    }

    fn capabilities(&self) -> Features {
        self.inner.capabilities() | Features::PREDICATES
    }

    fn meaning(&self) -> Option<Arc<dyn Meaning>> {
        Some(self.meaning.clone())
    }

    fn is_for(&self, theory: &Theory) -> bool {
        self.inner.is_for(theory)
    }

    fn admits(&self, terms: &Terms, constraints: &[Constraint]) -> Result<(), Error> {
        if Traits::of(terms.theory()).is_none() {
            return self.inner.admits(terms, constraints);
        }
        // An equation that always holds stands in for each predicate, so that the indices stay.
        let stand_in = |it: &Constraint| match it.goal().and_then(|goal| terms.parts(goal).first())
        {
            Some(&argument) => Constraint::equal(argument, argument),
            None if has_goal(it) => Constraint::equal(Term::TOP, Term::TOP),
            None => *it,
        };
        self.inner.admits(terms, &Vec::from_iter(constraints.iter().map(stand_in)))
    }

    fn admits_goal(&self, terms: &Terms, goal: Term) -> Result<(), Error> {
        match Traits::of(terms.theory()) {
            Some(traits) => traits.require(terms, goal).map(drop),
            None => Traits::default().require(terms, goal).map(drop),
        }
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        let has_goals =
            task.features.contains(Features::PREDICATES) && task.constraints.iter().any(has_goal);
        if !has_goals && task.terms.givens().is_empty() {
            task.features -= Features::PREDICATES;
            return self.inner.solve(task);
        }
        let _span = tracing::debug_span!("traits").entered();
        let (theory, no_traits) = (task.terms.theory().clone(), Traits::default());
        let traits = Traits::of(&theory).unwrap_or(&no_traits);
        let givens = Givens::of(traits, task.terms, task.meter)?;
        let oracle = Oracle { result: task.result, ..self.oracle(task.prefer, task.meter) };
        Search::new(traits, &givens, oracle, task.terms).solve(task.constraints)
    }

    fn simplify(&self, terms: &mut Terms, draft: &mut Draft, meter: &Meter) {
        if draft.whole.iter().any(has_goal) {
            schemes::simplify(self.oracle(Prefer::Least, meter), terms, draft);
        } else {
            self.inner.simplify(terms, draft, meter);
        }
    }
}

impl<B: Backend> fmt::Debug for Layer<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Layer").field(&self.inner.name()).finish()
    }
}
