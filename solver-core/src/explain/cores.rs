//! From a back end's refutation to a minimal core.

use fixedbitset::FixedBitSet;
use tracing::debug_span;

use super::minimise::Minimiser;
use crate::driver::{Conflict, Failure, Refutation, Run, among};
use crate::language::{Constraint, Error, Terms};
use crate::types::Excerpt;
use crate::util::{Set, distinct};

impl Run<'_> {
    /// Turns a back end's refutation of `constraints` into a minimal conflict.
    pub(crate) fn explain(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        mut refutation: Refutation,
    ) -> Result<Conflict, Error> {
        let _span = debug_span!("minimise", suspects = refutation.suspects.len()).entered();
        let mut unfinished = None;
        if !self.shortcuts().is_minimal_core(terms, constraints, &refutation.suspects) {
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
            (core, unfinished) = Minimiser { terms, constraints, run: self, subject: None, test }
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
        let mut members = FixedBitSet::with_capacity(constraints.len());
        steps.iter().for_each(|&index| members.insert(index));
        let mut core = Vec::with_capacity(steps.len());
        core.extend(members.ones());
        let Refutation { cause, place, .. } = refutation;
        let (minimal, wording) = (unfinished.is_none(), self.wording());
        Ok(Conflict { core, minimal, unfinished, steps, cause, place, wording })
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
