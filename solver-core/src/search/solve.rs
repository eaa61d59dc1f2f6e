//! Solving a whole problem that may have choices and wishes.

use super::part::{Quality, Subproblem};
use super::refute::explain;
use crate::driver::{Conflict, Refutation, Run, obligations};
use crate::explain::{Inquiry, Links, Stop, separate};
use crate::language::{
    Conjunction, EntryId, Error, ErrorKind, Features, Model, Pick, Selection, Term,
};
use crate::util::{Unknown, UnknownReason};

/// Which solution is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    Any,
    LeastCost,
}

/// Decides which alternatives to take and which wishes to give up.
pub(crate) struct Planner<'a> {
    pub(crate) inquiry: Inquiry<'a>,
    /// Those of all the entries' constraints.
    pub(crate) features: Features,
    pub(crate) result: Option<Term>,
}

/// Why there is no solution, before the work of making that a minimal conflict.
pub(crate) struct Unsat(Evidence);

enum Evidence {
    Plain(Conjunction, Refutation),
    Subproblem(Box<Subproblem>),
}

impl Planner<'_> {
    /// Solves all entries but those at the ascending indices `excused`.
    pub(crate) fn solve(
        &mut self,
        aim: Aim,
        excused: &[usize],
    ) -> Result<Result<Model, Unsat>, Stop> {
        let entries = self.inquiry.entries;
        let _span = tracing::debug_span!("search").entered();
        let mut parts = Vec::new();
        if !entries.options.is_empty() {
            let members = without(entries.ids(), excused);
            for members in Links::new(self.inquiry.terms, entries, &members).parts().lists() {
                if members.iter().any(|&entry| !entries.is_plain(entry)) {
                    parts.push(Subproblem::new(&self.inquiry, members.to_vec())?);
                }
            }
        }
        // Most often the first plans are right, and one call of the back end shows it.
        let mut model = None;
        if parts.iter().all(|part| matches!(part.quality, Quality::Plausible | Quality::Best)) {
            match self.model(&parts, excused) {
                Ok(Ok(found)) => model = Some(found),
                Ok(Err(unsat)) if parts.is_empty() => return Ok(Err(unsat)),
                Err(stop) if parts.is_empty() || !stop.is_incomplete() => return Err(stop),
                _ => {}
            }
        }
        let model = match model {
            Some(model) => model,
            None => match self.satisfy(&mut parts, excused)? {
                Ok(model) => model,
                Err(unsat) => return Ok(Err(unsat)),
            },
        };
        if aim == Aim::Any || parts.iter().all(|part| part.quality == Quality::Best) {
            return Ok(Ok(model));
        }
        Ok(Ok(self.optimise(&mut parts, excused)?.unwrap_or(model)))
    }

    /// Makes a minimal conflict of what [`solve`](Self::solve) found.
    pub(crate) fn explain(&mut self, unsat: Unsat) -> Result<Conflict, Error> {
        match unsat.0 {
            Evidence::Plain(conjunction, refutation) => {
                self.inquiry.explain(&conjunction, refutation)
            }
            Evidence::Subproblem(part) => explain(&mut self.inquiry, &part),
        }
    }

    /// Gives each part a plan that the back end accepts.
    fn satisfy(
        &mut self,
        parts: &mut Vec<Subproblem>,
        excused: &[usize],
    ) -> Result<Result<Model, Unsat>, Stop> {
        let entries = self.inquiry.entries;
        let mut plain = without(entries.ids(), excused);
        plain.retain(|&entry| entries.is_plain(entry));
        let plain = Conjunction::of(entries, plain.into_iter().map(|entry| (entry, Pick::FIRST)));
        match self.inquiry.decide(&plain) {
            Ok(Err(refutation)) => return Ok(Err(Unsat(Evidence::Plain(plain, refutation)))),
            Err(stop) if !stop.is_incomplete() => return Err(stop),
            _ => {}
        }
        parts.sort_by_key(|part| part.quality != Quality::Refuted);
        let mut doubt = None;
        for at in 0..parts.len() {
            match parts[at].satisfy(&mut self.inquiry) {
                Ok(true) => {}
                Ok(false) => {
                    return Ok(Err(Unsat(Evidence::Subproblem(parts.swap_remove(at).into()))));
                }
                Err(stop) if stop.is_incomplete() => doubt = Some(stop),
                Err(stop) => return Err(stop),
            }
        }
        if let Some(stop) = doubt {
            return Err(stop);
        }
        match self.model(parts, excused)? {
            Ok(model) => Ok(Ok(model)),
            Err(_) => Err(parts_disagree().into()),
        }
    }

    /// The best model that can be found in the time. Some of that is kept back for the model itself.
    fn optimise(
        &mut self,
        parts: &mut [Subproblem],
        excused: &[usize],
    ) -> Result<Option<Model>, Error> {
        let Inquiry { run, entries, .. } = self.inquiry;
        let hurried = Run { meter: run.meter.with_time_to_spare(), ..*run };
        let mut inquiry = Inquiry { run: &hurried, terms: self.inquiry.terms, entries };
        parts.sort_by_key(|part| part.members.len());
        for part in parts.iter_mut().filter(|part| part.quality != Quality::Best) {
            if let Err(stop) = part.optimise(&mut inquiry) {
                stop.into_unknown()?;
            }
        }
        match self.model(parts, excused) {
            Ok(outcome) => Ok(outcome.ok()),
            Err(stop) => stop.into_unknown().map(|_| None),
        }
    }

    /// The back end's model for the parts' plans. The checker says which constraints they come to.
    fn model(
        &mut self,
        parts: &[Subproblem],
        excused: &[usize],
    ) -> Result<Result<Model, Unsat>, Stop> {
        let Inquiry { run, entries, .. } = self.inquiry;
        let picks = parts.iter().flat_map(Subproblem::picks);
        let mut picks: Vec<_> = picks.filter(|&(entry, _)| !entries.is_plain(entry)).collect();
        picks.sort_unstable_by_key(|&(entry, _)| entry);
        let optimal = parts.iter().all(|part| part.quality == Quality::Best);
        let selection: Selection = entries.selection(picks, optimal);
        let conjunction = obligations(entries, &selection, excused).map_err(|violation| {
            let fault = violation.describe(self.inquiry.terms);
            Error::new(ErrorKind::Backend, format!("the search has a bug: {fault}"))
        })?;
        let outcome =
            run.decide(self.inquiry.terms, &conjunction.constraints, self.result, self.features);
        Ok(match separate(outcome, &conjunction)? {
            Ok(mut model) => {
                model.selection = (!entries.options.is_empty()).then_some(selection);
                Ok(model)
            }
            Err(refutation) => Err(Unsat(Evidence::Plain(conjunction, refutation))),
        })
    }
}

pub(super) fn without(entries: impl Iterator<Item = EntryId>, excused: &[usize]) -> Vec<EntryId> {
    entries.filter(|entry| excused.binary_search(&entry.index()).is_err()).collect()
}

pub(super) fn parts_disagree() -> Unknown {
    let message = "the back end refutes the whole, but none of its independent parts";
    Unknown::new(UnknownReason::Incomplete, message)
}
