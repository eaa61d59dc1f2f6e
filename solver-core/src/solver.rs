//! The entry point: a set of back ends and a budget.

use std::fmt;
use std::sync::Arc;

use crate::check::{Violation, check};
use crate::driver::{Answer, Backend, Demand, Failure, Run, named};
use crate::explain::{Support, support};
use crate::language::{Error, Features, Model, Problem, Term, Theory};
use crate::session::Session;
use crate::util::Budget;

/// Dispatches problems to back ends. It keeps nothing between calls, so threads can share one.
#[derive(Clone, Default)]
pub struct Solver {
    backends: Vec<Arc<dyn Backend>>,
    budget: Budget,
}

impl Solver {
    /// Adds a back end, which dispatch tries before all earlier ones.
    #[must_use]
    pub fn with_backend(mut self, backend: impl Backend + 'static) -> Self {
        self.backends.insert(0, Arc::new(backend));
        self
    }

    /// Sets what each call may spend.
    #[must_use]
    pub fn with_budget(self, budget: Budget) -> Self {
        Solver { budget, ..self }
    }

    /// The back end that would solve a problem: the one that it names, or the first that fits.
    ///
    /// # Errors
    /// If that back end does not exist or cannot take the problem.
    pub fn backend_for(&self, problem: &Problem) -> Result<&dyn Backend, Error> {
        Ok(self.run(problem)?.0.backend)
    }

    fn run(&self, problem: &Problem) -> Result<(Run<'_>, Features), Error> {
        let Problem { terms, constraints, result, prefer, .. } = problem;
        let demand = Demand { terms, constraints, result: *result, prefer: *prefer };
        let features = demand.features();
        let backend = &**demand.choose(features, &self.backends, problem.backend.as_deref())?;
        let meter =
            self.budget.start().allowing_for(terms.memory() + size_of_val(constraints.as_slice()));
        Ok((Run { backend, prefer: *prefer, meter }, features))
    }

    /// Decides a problem. It is borrowed mutably only so that the model's values can be built
    /// among its terms.
    ///
    /// # Errors
    /// If no back end can take the problem.
    pub fn solve(&self, problem: &mut Problem) -> Result<Answer, Error> {
        let (run, features) = self.run(problem)?;
        let Problem { terms, constraints, result, .. } = problem;
        let _span = tracing::debug_span!(
            "solve",
            backend = run.backend.name(),
            constraints = constraints.len()
        )
        .entered();
        Ok(match run.decide(terms, constraints, *result, features) {
            Ok(model) => Answer::Sat(model),
            Err(Failure::Unsat(refutation)) => {
                Answer::Unsat(run.explain(terms, constraints, *refutation)?)
            }
            Err(Failure::Unknown(unknown)) => Answer::Unknown(unknown),
            Err(Failure::Refused(error)) => return Err(error),
        })
    }

    /// Runs the checker on a model from elsewhere, and gives the first thing wrong with it.
    ///
    /// # Errors
    /// If no back end can take the problem, for then it has no meaning.
    pub fn check(&self, problem: &mut Problem, model: &Model) -> Result<Option<Violation>, Error> {
        let (run, _) = self.run(problem)?;
        Ok(check(
            &mut problem.terms,
            &problem.constraints,
            model,
            run.backend.capabilities(),
            &run.meter,
        )
        .err())
    }

    /// Finds the constraints that give `variable` the value it has in `model`, which must be
    /// this solver's answer to the problem.
    ///
    /// # Errors
    /// If no back end can take the problem, or the model has no value for the variable.
    pub fn why(
        &self,
        problem: &mut Problem,
        model: &Model,
        variable: Term,
    ) -> Result<Support, Error> {
        let (run, _) = self.run(problem)?;
        match model.get(variable).filter(|_| problem.is_unknown(variable)) {
            Some(value) => support(&run, problem, variable, value),
            None => Err(Error::invalid(format!(
                "{} is not an existential variable",
                problem.show(variable)
            ))),
        }
    }

    /// Starts an incremental session on the back end with this name. The budget applies to
    /// each of its calls.
    ///
    /// # Errors
    /// If there is no such back end.
    pub fn session(&self, theory: Theory, backend: &str) -> Result<Session, Error> {
        Ok(Session::new(theory, named(&self.backends, backend)?.clone(), self.budget.clone()))
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.backends.iter().map(|backend| backend.name()).collect();
        f.debug_struct("Solver").field("backends", &names).field("budget", &self.budget).finish()
    }
}
