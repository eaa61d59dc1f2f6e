//! The questions that can be put to one engine about a whole problem.

mod result;

use std::hash::Hash;

use crate::driver::{Answer, Demand, Engine, Failure, Run, obligations};
use crate::explain::{Arena, Bounds, Groups, Inquiry, Ranking, Support, bounds, support};
use crate::language::{Conjunction, Error, Features, Model, Origin, Problem, Selection, Term};
use crate::meaning::Violation;
use crate::search::{Aim, Diagnosis, Planner, keep_going, refute};
use crate::util::{Budget, Unknown};
use result::check_result;

/// An engine that has taken on a problem, with its clock running. Each method is to be given that
/// problem, and is documented at the method of `hmx::Solver` that has its name.
pub struct Job<'a> {
    run: Run<'a>,
    features: Features,
}

/// What a [`Job`] makes of a problem when nothing is to be explained.
#[derive(Debug)]
pub enum Decision {
    /// There is a checked model.
    Sat,
    /// There is none.
    Unsat,
    /// It could not tell.
    Unknown(Unknown),
}

impl<'a> Job<'a> {
    /// Gives a problem to the engine that it names. If it names none, that is the first that it
    /// [suits](crate::Meaning::suits), or else the first that can take it. One that has `more`
    /// features too comes before all others.
    pub fn assign(
        engines: &'a [Engine],
        problem: &Problem,
        more: Features,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let Problem { terms, result, prefer, backend, .. } = problem;
        let (engine, features) = problem.entries().with_all_constraints(|constraints| {
            let demand = Demand { terms, constraints, result: *result, prefer: *prefer };
            let features = demand.features();
            let choose = |features| demand.choose(features, engines, backend.as_deref());
            let roomy = (!more.is_empty()).then(|| choose(features | more).ok()).flatten();
            let engine = roomy.map_or_else(|| choose(features), Ok)?;
            // A search may never show the back end an alternative or a wish that it cannot take.
            if backend.is_some() && !problem.options.is_empty() {
                engine.backend().admits(terms, constraints)?;
            }
            Ok((engine, features))
        })?;
        Ok(Job { run: Run::start(engine, problem, budget), features })
    }

    /// The engine.
    pub fn engine(&self) -> &'a Engine {
        self.run.engine
    }

    /// The features that the problem uses.
    pub fn features(&self) -> Features {
        self.features
    }

    fn planner<'p>(&'p self, problem: &'p mut Problem) -> Planner<'p> {
        let (result, (terms, entries)) = (problem.result, problem.split());
        let inquiry = Inquiry { run: &self.run, terms, entries };
        Planner { inquiry, features: self.features, result }
    }

    /// Whether the problem has a solution, at any cost.
    pub fn decide(&self, problem: &mut Problem) -> Result<Decision, Error> {
        Ok(match self.planner(problem).solve(Aim::Any, &[]) {
            Ok(Ok(_)) => Decision::Sat,
            Ok(Err(_)) => Decision::Unsat,
            Err(stop) => Decision::Unknown(stop.into_unknown()?),
        })
    }

    /// Decides the problem.
    pub fn solve(&self, problem: &mut Problem) -> Result<Answer, Error> {
        let (backend, constraints) = (self.run.backend().name(), problem.constraints.len());
        let _span = tracing::debug_span!("solve", backend, constraints).entered();
        if !problem.options.is_empty() {
            let mut planner = self.planner(problem);
            return Ok(match planner.solve(Aim::LeastCost, &[]) {
                Ok(Ok(model)) => Answer::Sat(model),
                Ok(Err(unsat)) => Answer::Unsat(planner.explain(unsat)?),
                Err(stop) => Answer::Unknown(stop.into_unknown()?),
            });
        }
        let (result, (terms, entries)) = (problem.result, problem.split());
        Ok(match self.run.decide(terms, entries.constraints, result, self.features) {
            Ok(model) => Answer::Sat(model),
            Err(Failure::Unsat(refutation)) => {
                Answer::Unsat(self.run.explain(terms, entries.constraints, *refutation)?)
            }
            Err(Failure::Unknown(unknown)) => Answer::Unknown(unknown),
            Err(Failure::Refused(error)) => return Err(error),
        })
    }

    /// Finds every conflict.
    pub fn keep_going(&self, problem: &mut Problem) -> Result<Diagnosis, Error> {
        let backend = self.run.backend().name();
        let _span = tracing::debug_span!("keep going", backend).entered();
        keep_going(&mut self.planner(problem))
    }

    /// Ranks the origins of the conflicts.
    pub fn suspects<T: Clone + Eq + Hash>(
        &self,
        problem: &mut Problem,
        group: impl FnMut(&Origin) -> Option<T>,
    ) -> Result<Ranking<T>, Error> {
        Groups::of(problem, group).rank(self.planner(problem).inquiry, refute)
    }

    /// Checks a model of all but the constraints at the indices `blamed`.
    pub fn check_without(
        &self,
        problem: &mut Problem,
        model: &Model,
        blamed: &[usize],
    ) -> Result<Option<Violation>, Error> {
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
        Ok(match self.run.engine.check(problem, &constraints, model, &self.run.meter) {
            Err(Violation::Broken(at)) => {
                Some(Violation::Broken(owners.get(at).map_or(at, |owner| owner.index())))
            }
            Err(violation) => Some(violation),
            Ok(()) => check_result(&self.run, problem, &constraints, model)?,
        })
    }

    /// Finds the constraints that give a variable its value.
    pub fn why(
        &self,
        problem: &mut Problem,
        model: &Model,
        variable: Term,
    ) -> Result<Support, Error> {
        problem.require_unknown(variable)?;
        let missing = || Error::invalid(Violation::Missing(variable).describe(problem).to_string());
        let value = model.get(variable).ok_or_else(missing)?;
        let mut taken = Conjunction::default();
        for entry in problem.entries().ids() {
            taken.extend(entry, problem.required(entry.index(), model.selection.as_ref()));
        }
        support(&self.run, &mut problem.terms, &taken, problem.result, variable, value)
    }
}

impl Engine {
    /// Gives a problem to this engine.
    ///
    /// # Errors
    /// If it cannot take the problem.
    pub fn job(&self, problem: &Problem, budget: &Budget) -> Result<Job<'_>, Error> {
        Job::assign(std::slice::from_ref(self), problem, Features::empty(), budget)
    }

    /// Finds the bounds of an unknown that are terms of the problem already. No back end is asked,
    /// so the problem need not be one that it takes.
    ///
    /// # Errors
    /// If `variable` is no unknown.
    pub fn bounds(
        &self,
        problem: &Problem,
        model: Option<&Model>,
        variable: Term,
        budget: &Budget,
    ) -> Result<Bounds, Error> {
        let (run, terms) = (Run::start(self, problem, budget), Arena::shared(problem));
        bounds(&run, terms, problem.entries(), model.and_then(|it| it.selection.as_ref()), variable)
    }

    /// [`bounds`](Self::bounds), with those too that must first be built.
    ///
    /// # Errors
    /// If `variable` is no unknown.
    pub fn all_bounds(
        &self,
        problem: &mut Problem,
        model: Option<&Model>,
        variable: Term,
        budget: &Budget,
    ) -> Result<Bounds, Error> {
        let run = Run::start(self, problem, budget);
        let (terms, entries) = problem.split();
        bounds(
            &run,
            Arena::Own(terms),
            entries,
            model.and_then(|it| it.selection.as_ref()),
            variable,
        )
    }
}
