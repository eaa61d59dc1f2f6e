//! Running one back end: checking its models, and minimising its cores.

use fixedbitset::FixedBitSet;
use tracing::debug_span;

use crate::check::check;
use crate::dispatch::Demand;
use crate::minimise::{Minimiser, distinct};
use crate::rewrite::Excerpt;
use crate::support::Set;
use crate::{
    Backend, Conflict, Constraint, Error, ErrorKind, Failure, Features, Meter, Model, Prefer,
    Refutation, Task, Term, Terms, Var, Violation,
};

pub(crate) struct Engine<'a> {
    pub(crate) backend: &'a dyn Backend,
    pub(crate) prefer: Prefer,
    pub(crate) meter: Meter,
}

impl Engine<'_> {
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

    pub(crate) fn is_boolean(&self) -> bool {
        self.backend.capabilities().contains(Features::BITS)
    }

    /// Turns a back end's refutation of `constraints` into a minimal conflict.
    pub(crate) fn explain(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        mut refutation: Refutation,
    ) -> Result<Conflict, Error> {
        let _span = debug_span!("minimise", suspects = refutation.suspects.len()).entered();
        let in_range =
            refutation.suspects.iter().all(|&index| (index as usize) < constraints.len());
        let mut minimal = refutation.minimal && in_range;
        if !minimal {
            let test = |terms: &mut Terms, indices: &[u32]| match self.decide_part(
                terms,
                constraints,
                indices,
                None,
                &|_| None,
            ) {
                Ok(_) => Ok(None),
                Err(Failure::Unsat(refutation)) => Ok(Some(refutation.suspects)),
                Err(failure) => Err(failure),
            };
            let mut core;
            (core, minimal) = Minimiser { terms, constraints, engine: self, subject: None, test }
                .run(&refutation.suspects)?;
            core.sort_unstable();
            // The story must be that of the core, which may not be the conflict first found.
            if let Err(Failure::Unsat(last)) =
                self.decide_part(terms, constraints, &core, None, &|_| None)
            {
                refutation = *last;
            }
            let members: Set<u32> = core.iter().copied().collect();
            refutation.suspects.retain(|index| members.contains(index));
            refutation.suspects.extend(core);
            refutation.suspects = distinct(refutation.suspects);
        }
        let steps: Vec<usize> = refutation.suspects.iter().map(|&index| index as usize).collect();
        let core = steps.iter().copied().collect::<FixedBitSet>().ones().collect();
        Ok(Conflict { core, minimal, steps, cause: refutation.cause, place: refutation.place })
    }

    /// [`explain`](Self::explain), for a refutation of the constraints at `indices`. It costs
    /// nothing for the others.
    pub(crate) fn explain_part(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        mut indices: Vec<u32>,
        mut refutation: Refutation,
    ) -> Result<Conflict, Error> {
        indices.sort_unstable();
        let (mut excerpt, part) = Excerpt::of(terms, constraints, &indices, &|_| None);
        refutation
            .suspects
            .retain_mut(|index| indices.binary_search(index).map(|at| *index = at as u32).is_ok());
        refutation.cause.for_each_term(|term| *term = excerpt.import(terms, *term, &|_| None));
        let mut conflict = self
            .explain(&mut excerpt.terms, &part, refutation)
            .map_err(|error| among(&indices, error))?;
        conflict
            .core
            .iter_mut()
            .chain(&mut conflict.steps)
            .for_each(|at| *at = indices[*at] as usize);
        conflict.cause.for_each_term(|term| *term = excerpt.export(terms, *term));
        Ok(conflict)
    }
}

/// Restates an error about one of the constraints at `indices` with that constraint's own index.
fn among(indices: &[u32], error: Error) -> Error {
    match error.constraint().and_then(|at| indices.get(at)) {
        Some(&index) => error.in_constraint(index as usize),
        None => error,
    }
}
