//! Running one back end, and checking its models.

use crate::driver::{Backend, Demand, Engine, Failure, Task, Wording};
use crate::language::{
    Constraint, Error, ErrorKind, Features, Model, Prefer, Problem, Term, Terms, Var,
};
use crate::meaning::{Shortcuts, Violation};
use crate::types::Excerpt;
use crate::util::{Budget, Meter};

/// One back end at work within one budget.
pub(crate) struct Run<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) prefer: Prefer,
    pub(crate) meter: Meter,
}

impl<'a> Run<'a> {
    /// Starts the budget of one call.
    pub(crate) fn start(engine: &'a Engine, problem: &Problem, budget: &Budget) -> Self {
        let input = problem.memory() + size_of_val(problem.constraints());
        Run { engine, prefer: problem.prefer, meter: budget.start().allowing_for(input) }
    }

    pub(crate) fn backend(&self) -> &'a dyn Backend {
        self.engine.backend()
    }

    pub(crate) fn shortcuts(&self) -> &'a dyn Shortcuts {
        self.engine.meaning.shortcuts()
    }

    pub(crate) fn wording(&self) -> Wording {
        Wording(self.engine.meaning.clone())
    }

    /// Solves, and lets no model through unchecked.
    pub(crate) fn decide(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        result: Option<Term>,
        features: Features,
    ) -> Result<Model, Failure> {
        self.meter.check()?;
        features.require_expansion()?;
        let mut task =
            Task { terms, constraints, features, prefer: self.prefer, result, meter: &self.meter };
        let model = self.backend().solve(&mut task)?;
        let _span = tracing::trace_span!("check").entered();
        match self.engine.check(terms, constraints, &model, &self.meter) {
            Ok(()) => Ok(model),
            Err(Violation::Unknown(unknown)) => Err(unknown.into()),
            Err(violation) => {
                let (name, fault) = (self.backend().name(), violation.describe(terms));
                Err(Error::new(
                    ErrorKind::Backend,
                    format!("the {name} back end has a bug: {fault}"),
                )
                .into())
            }
        }
    }

    /// Solves the constraints at `indices` in an arena of their own, with the `pinned` unknowns
    /// fixed. The model's terms are the excerpt's. A failure's terms and indices are the caller's.
    pub(crate) fn decide_part(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        indices: &[u32],
        result: Option<Term>,
        pinned: &impl Fn(Var) -> Option<Term>,
    ) -> Result<(Model, Excerpt), Failure> {
        let (mut excerpt, part) =
            Excerpt::polling(terms, constraints, indices, pinned, || self.meter.tick())?;
        let result = result.map(|result| excerpt.import(terms, result, pinned));
        match self.admit_and_decide(&mut excerpt.terms, &part, result) {
            Ok(model) => Ok((model, excerpt)),
            Err(Failure::Unsat(mut refutation)) => {
                refutation
                    .suspects
                    .retain_mut(|at| indices.get(*at as usize).map(|&index| *at = index).is_some());
                refutation.cause.for_each_term(|term| *term = excerpt.export(terms, *term));
                Err(Failure::Unsat(refutation))
            }
            Err(Failure::Refused(error)) => Err(among(indices, error).into()),
            Err(unknown) => Err(unknown),
        }
    }

    /// [`decide`](Self::decide), for constraints that the back end is not yet known to take.
    pub(crate) fn admit_and_decide(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        result: Option<Term>,
    ) -> Result<Model, Failure> {
        let demand = Demand { terms, constraints, result, prefer: self.prefer };
        let features = demand.features();
        demand.admit(features, self.engine, &[])?;
        self.decide(terms, constraints, result, features)
    }
}

/// Restates an error about one of the constraints at `indices` with that constraint's own index.
pub(crate) fn among(indices: &[u32], error: Error) -> Error {
    match error.constraint().and_then(|at| indices.get(at)) {
        Some(&index) => error.in_constraint(index as usize),
        None => error,
    }
}
