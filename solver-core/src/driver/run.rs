//! Running one back end, and checking its models.

use crate::check::{Violation, check};
use crate::driver::{Backend, Demand, Failure, Task};
use crate::language::{Constraint, Error, ErrorKind, Features, Model, Prefer, Term, Terms, Var};
use crate::types::Excerpt;
use crate::util::Meter;

/// One back end at work within one budget.
pub(crate) struct Run<'a> {
    pub(crate) backend: &'a dyn Backend,
    pub(crate) prefer: Prefer,
    pub(crate) meter: Meter,
}

impl Run<'_> {
    /// Solves, and lets no model through unchecked.
    pub(crate) fn decide(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        result: Option<Term>,
        features: Features,
    ) -> Result<Model, Failure> {
        self.meter.check()?;
        let mut task =
            Task { terms, constraints, features, prefer: self.prefer, result, meter: &self.meter };
        let model = self.backend.solve(&mut task)?;
        let _span = tracing::trace_span!("check").entered();
        match check(terms, constraints, &model, self.backend.capabilities(), &self.meter) {
            Ok(()) => Ok(model),
            Err(Violation::Unknown(unknown)) => Err(unknown.into()),
            Err(violation) => {
                let (name, fault) = (self.backend.name(), violation.describe(terms));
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
        let (mut excerpt, part) = Excerpt::of(terms, constraints, indices, pinned);
        let result = result.map(|result| excerpt.import(terms, result, pinned));
        let demand =
            Demand { terms: &excerpt.terms, constraints: &part, result, prefer: self.prefer };
        let features = demand.features();
        let admitted = demand.admit(features, self.backend, &[]).map_err(Failure::from);
        match admitted.and_then(|()| self.decide(&mut excerpt.terms, &part, result, features)) {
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

    /// Whether `Top` is a type that an unknown may have.
    pub(crate) fn has_top(&self, terms: &Terms) -> bool {
        terms.theory().has_top() || self.backend.capabilities().contains(Features::BOT)
    }

    /// Whether `Bot` is.
    pub(crate) fn has_bot(&self, terms: &Terms) -> bool {
        terms.theory().has_bot() || self.backend.capabilities().contains(Features::BOT)
    }

    pub(crate) fn is_boolean(&self) -> bool {
        self.backend.capabilities().contains(Features::BITS)
    }
}

/// Restates an error about one of the constraints at `indices` with that constraint's own index.
pub(crate) fn among(indices: &[u32], error: Error) -> Error {
    match error.constraint().and_then(|at| indices.get(at)) {
        Some(&index) => error.in_constraint(index as usize),
        None => error,
    }
}
