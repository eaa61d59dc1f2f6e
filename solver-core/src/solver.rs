//! The entry point: a set of back ends and a budget.

mod result;

use std::fmt;
use std::hash::Hash;
use std::sync::Arc;

use crate::check::{Violation, check, obligations};
use crate::driver::{Answer, Backend, Demand, Failure, Run, named};
use crate::explain::{Bounds, Groups, Inquiry, Ranking, Support, bounds, support};
use crate::language::{
    Conjunction, Error, Features, Model, Origin, Problem, Selection, Term, Theory,
};
use crate::search::{Aim, Diagnosis, Search, keep_going, refute};
use crate::session::Session;
use crate::util::{Budget, Meter};
use result::check_result;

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

    /// That back end, with `more` features if one has them too, and the problem's features.
    fn choose(
        &self,
        problem: &Problem,
        more: Features,
    ) -> Result<(&Arc<dyn Backend>, Features), Error> {
        let Problem { terms, result, prefer, backend, .. } = problem;
        problem.entries().with_all_constraints(|constraints| {
            let demand = Demand { terms, constraints, result: *result, prefer: *prefer };
            let features = demand.features();
            let choose = |features| demand.choose(features, &self.backends, backend.as_deref());
            let roomy = (!more.is_empty()).then(|| choose(features | more).ok()).flatten();
            Ok((roomy.map_or_else(|| choose(features), Ok)?, features))
        })
    }

    fn meter(&self, problem: &Problem) -> Meter {
        self.budget.start().allowing_for(problem.memory() + size_of_val(problem.constraints()))
    }

    fn run(&self, problem: &Problem) -> Result<(Run<'_>, Features), Error> {
        let (backend, features) = self.choose(problem, Features::empty())?;
        Ok((
            Run { backend: &**backend, prefer: problem.prefer, meter: self.meter(problem) },
            features,
        ))
    }

    /// Decides a problem, at the least cost if it has choices or wishes. It is borrowed mutably
    /// only so that the model's values can be built among its terms.
    ///
    /// # Errors
    /// If no back end can take the problem.
    pub fn solve(&self, problem: &mut Problem) -> Result<Answer, Error> {
        let ((run, features), result) = (self.run(problem)?, problem.result);
        let (terms, entries) = problem.split();
        let _span = tracing::debug_span!(
            "solve",
            backend = run.backend.name(),
            constraints = entries.constraints.len()
        )
        .entered();
        if !entries.options.is_empty() {
            let inquiry = Inquiry { run: &run, terms, entries };
            let mut search = Search { inquiry, features, result };
            return Ok(match search.solve(Aim::LeastCost, &[]) {
                Ok(Ok(model)) => Answer::Sat(model),
                Ok(Err(unsat)) => Answer::Unsat(search.explain(unsat)?),
                Err(stop) => Answer::Unknown(stop.into_unknown()?),
            });
        }
        Ok(match run.decide(terms, entries.constraints, result, features) {
            Ok(model) => Answer::Sat(model),
            Err(Failure::Unsat(refutation)) => {
                Answer::Unsat(run.explain(terms, entries.constraints, *refutation)?)
            }
            Err(Failure::Unknown(unknown)) => Answer::Unknown(unknown),
            Err(Failure::Refused(error)) => return Err(error),
        })
    }

    /// Finds every conflict of a problem, blames one constraint for each, and solves the rest.
    ///
    /// # Errors
    /// If no back end can take the problem.
    pub fn keep_going(&self, problem: &mut Problem) -> Result<Diagnosis, Error> {
        let ((run, features), result) = (self.run(problem)?, problem.result);
        let _span = tracing::debug_span!("keep going", backend = run.backend.name()).entered();
        let (terms, entries) = problem.split();
        keep_going(&mut Search { inquiry: Inquiry { run: &run, terms, entries }, features, result })
    }

    /// Ranks the origins of a problem's conflicts, by how much their removal mends.
    ///
    /// Constraints for whose origins `group` gives equal values are removed together. Those
    /// that have no origin, or for which it gives `None`, are trusted. Wishes take no part.
    ///
    /// # Errors
    /// If no back end can take the problem.
    pub fn suspects<T: Clone + Eq + Hash>(
        &self,
        problem: &mut Problem,
        group: impl FnMut(&Origin) -> Option<T>,
    ) -> Result<Ranking<T>, Error> {
        let ((run, _), groups) = (self.run(problem)?, Groups::of(problem, group));
        let (terms, entries) = problem.split();
        groups.rank(Inquiry { run: &run, terms, entries }, refute)
    }

    /// Runs the checker on a model from elsewhere, and gives the first thing wrong with it. That
    /// covers its choices, cost, `result` and `best`, but not whether the cost is the least.
    ///
    /// # Errors
    /// If no back end can take the problem, for then it has no meaning.
    pub fn check(&self, problem: &mut Problem, model: &Model) -> Result<Option<Violation>, Error> {
        self.check_without(problem, model, &[])
    }

    /// [`check`](Self::check), for a model of all but the constraints at the indices `blamed`.
    ///
    /// # Errors
    /// As for [`check`](Self::check).
    pub fn check_without(
        &self,
        problem: &mut Problem,
        model: &Model,
        blamed: &[usize],
    ) -> Result<Option<Violation>, Error> {
        let (run, _) = self.run(problem)?;
        let mut blamed = blamed.to_vec();
        blamed.sort_unstable();
        blamed.dedup();
        let nothing = Selection::default();
        let selection = model.selection.as_ref().unwrap_or(&nothing);
        let Conjunction { constraints, owners } =
            match obligations(problem.entries(), selection, &blamed) {
                Ok(conjunction) => conjunction,
                Err(violation) => return Ok(Some(violation)),
            };
        Ok(match check(problem, &constraints, model, run.backend.capabilities(), &run.meter) {
            Err(Violation::Broken(at)) => Some(Violation::Broken(owners[at].index())),
            Err(violation) => Some(violation),
            Ok(()) => check_result(&run, problem, &constraints, model)?,
        })
    }

    /// Finds the constraints that give `variable` the value it has in `model`, which must be
    /// this solver's answer to the problem. A choice counts with the alternative taken.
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
        problem.require_unknown(variable)?;
        let missing = || Error::invalid(Violation::Missing(variable).describe(problem).to_string());
        let value = model.get(variable).ok_or_else(missing)?;
        let mut taken = Conjunction::default();
        for entry in problem.entries().ids() {
            taken.extend(entry, problem.required(entry.index(), model.selection.as_ref()));
        }
        support(&run, &mut problem.terms, &taken, problem.result, variable, value)
    }

    /// Finds what flows into an unknown and what it flows into, whether or not the problem has a
    /// solution. A choice counts with the alternative that `model` takes, and without a model not
    /// at all. A wish counts unless `model` gives it up.
    ///
    /// # Errors
    /// If `variable` is no unknown.
    pub fn bounds(
        &self,
        problem: &Problem,
        model: Option<&Model>,
        variable: Term,
    ) -> Result<Bounds, Error> {
        let selection = model.and_then(|model| model.selection.as_ref());
        bounds(problem, selection, variable, &self.meter(problem))
    }

    /// Starts an incremental session with a problem's constraints, and on the back end that it
    /// names. If it names none, that is the first that would take it with a `forall` too, or
    /// failing that without.
    ///
    /// # Errors
    /// If no back end can take the problem.
    pub fn session_from(&self, problem: Problem) -> Result<Session, Error> {
        let backend = self.choose(&problem, Features::FORALL)?.0.clone();
        Ok(Session::new(problem, backend, self.budget.clone()))
    }

    /// Starts an incremental session on the back end with this name. The budget applies to
    /// each of its calls.
    ///
    /// # Errors
    /// If there is no such back end.
    pub fn session(&self, theory: Theory, backend: &str) -> Result<Session, Error> {
        let backend = named(&self.backends, backend)?.clone();
        Ok(Session::new(Problem::new(theory), backend, self.budget.clone()))
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.backends.iter().map(|backend| backend.name()).collect();
        f.debug_struct("Solver").field("backends", &names).field("budget", &self.budget).finish()
    }
}
