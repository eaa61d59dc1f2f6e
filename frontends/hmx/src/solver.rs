//! The entry point: a set of back ends and a budget.

use std::fmt;
use std::hash::Hash;
use std::sync::Arc;

use solver_core::{Decision, Engine, Job};
use solver_strictness::Bits;
use solver_structural::Structural;

use crate::backend::{Backend, Meaning};
use crate::{
    Answer, Bounds, Budget, Diagnosis, Error, Features, Model, Origin, Problem, Ranking, Session,
    Support, Term, Theory, UnknownReason, Violation,
};

/// Dispatches problems to back ends. It keeps nothing between calls, so threads can share one.
#[derive(Clone, Default)]
pub struct Solver {
    engines: Vec<Engine>,
    budget: Budget,
}

/// The meaning of a back end with these capabilities that [names](Backend::meaning) none: the order
/// of bits if it has those, and otherwise subtyping between types.
pub fn default_meaning(capabilities: Features) -> Arc<dyn Meaning> {
    if capabilities.contains(Features::BITS) {
        Bits::meaning()
    } else {
        Structural::meaning(capabilities)
    }
}

impl Solver {
    /// Adds a back end, which dispatch tries before all earlier ones.
    #[must_use]
    pub fn with_backend(mut self, backend: impl Backend + 'static) -> Self {
        self.engines.insert(0, Engine::new(backend, default_meaning));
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
        Ok(self.job(problem)?.engine().backend())
    }

    fn job(&self, problem: &Problem) -> Result<Job<'_>, Error> {
        let job = Job::assign(&self.engines, problem, Features::empty(), &self.budget)?;
        if !is_taken_for_its_arity(problem, &job) {
            return Ok(job);
        }
        // That back end would bring in a `Top` and a `Bot` that nobody asked for. So the problem's own
        // theory decides first, on a copy that keeps its models apart.
        let keeps_to_the_theory = self.engines.iter().filter(|engine| !has_both_ends(engine));
        let Some(own) =
            keeps_to_the_theory.filter_map(|it| it.job(problem, &self.budget).ok()).next()
        else {
            return Ok(job);
        };
        Ok(match own.decide(&mut problem.clone()) {
            Ok(Decision::Unsat) => own,
            Ok(Decision::Unknown(unknown)) if unknown.reason != UnknownReason::Incomplete => own,
            _ => job,
        })
    }

    /// Decides a problem, at the least cost if it has choices or wishes. It is borrowed mutably
    /// only so that the model's values can be built among its terms.
    ///
    /// # Errors
    /// If no back end can take the problem.
    pub fn solve(&self, problem: &mut Problem) -> Result<Answer, Error> {
        self.job(problem)?.solve(problem)
    }

    /// Finds every conflict of a problem, blames one constraint for each, and solves the rest.
    ///
    /// # Errors
    /// If no back end can take the problem.
    pub fn keep_going(&self, problem: &mut Problem) -> Result<Diagnosis, Error> {
        self.job(problem)?.keep_going(problem)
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
        self.job(problem)?.suspects(problem, group)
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
        self.job(problem)?.check_without(problem, model, blamed)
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
        self.job(problem)?.why(problem, model, variable)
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
        self.engine_for_bounds(problem).bounds(problem, model, variable, &self.budget)
    }

    /// [`bounds`](Self::bounds), with those too that are inherited and are no term yet: `Int * Str`,
    /// where a `Map[Int, Str]` is an `Iterable` of pairs. The other says that it lacks them.
    ///
    /// # Errors
    /// If `variable` is no unknown.
    pub fn all_bounds(
        &self,
        problem: &mut Problem,
        model: Option<&Model>,
        variable: Term,
    ) -> Result<Bounds, Error> {
        self.engine_for_bounds(problem).all_bounds(problem, model, variable, &self.budget)
    }

    /// Bounds need only a meaning, so a problem that no back end takes has them too.
    fn engine_for_bounds(&self, problem: &Problem) -> Engine {
        match Job::assign(&self.engines, problem, Features::empty(), &self.budget) {
            Ok(job) => job.engine().clone(),
            Err(_) => Engine::new(solver_finite::Subtyping::FINITE, default_meaning),
        }
    }

    /// Starts an incremental session with a problem's constraints, and on the back end that it
    /// names. If it names none, that is the first that would take it with a `forall` too, or
    /// failing that without.
    ///
    /// # Errors
    /// If no back end can take the problem.
    pub fn session_from(&self, problem: Problem) -> Result<Session, Error> {
        let job = Job::assign(&self.engines, &problem, Features::FORALL, &self.budget)?;
        let engine = job.engine().clone();
        Ok(Session::new(problem, engine, self.budget.clone()))
    }

    /// Starts an incremental session on the back end with this name. The budget applies to
    /// each of its calls.
    ///
    /// # Errors
    /// If there is no such back end.
    pub fn session(&self, theory: Theory, backend: &str) -> Result<Session, Error> {
        let engine = Engine::named(&self.engines, backend)?.clone();
        Ok(Session::new(Problem::new(theory), engine, self.budget.clone()))
    }
}

fn has_both_ends(engine: &Engine) -> bool {
    engine.backend().capabilities().contains(Features::BOT)
}

/// Whether nothing but a function without exactly one parameter has led to a back end that has `Top`
/// and `Bot` whatever the theory says.
fn is_taken_for_its_arity(problem: &Problem, job: &Job<'_>) -> bool {
    let asking =
        Features::BOT | Features::OPTIONAL_BOT | Features::TYPE_PARAMETERS | Features::RESULT;
    problem.backend.is_none()
        && job.features().contains(Features::POLYMORPHISM)
        && !job.features().intersects(asking)
        && has_both_ends(job.engine())
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("backends", &self.engines)
            .field("budget", &self.budget)
            .finish()
    }
}
