//! Going on after a conflict.

use super::refute::refute;
use super::solve::{Aim, Planner, parts_disagree};
use crate::driver::{Answer, Conflict};
use crate::explain::{Blamed, Lead, Stop, Triage, core_of, last_to_blame};
use crate::language::{Error, Model};
use crate::util::Unknown;

/// Every conflict of a problem, and a solution of what is left without their blamed constraints.
///
/// As few constraints are blamed as possible where the conflicts that overlap hold at most 30.
/// Elsewhere they are a good cover, of which none can be spared.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnosis {
    /// In the order of their blame. There are none if the problem is satisfiable.
    pub conflicts: Vec<Blamed>,
    /// A checked model of all that is not [`dropped`](Self::dropped). Or else why the search
    /// stopped, and then there may be more conflicts.
    pub remainder: Result<Model, Unknown>,
}

impl Diagnosis {
    /// The indices of the blamed constraints and of the wishes given up, ascending.
    pub fn dropped(&self) -> Vec<usize> {
        let selection = self.remainder.as_ref().ok().and_then(|model| model.selection.as_ref());
        let mut dropped = selection.map_or(Vec::new(), |selection| selection.dropped.clone());
        dropped.extend(self.conflicts.iter().map(|blamed| blamed.blame));
        dropped.sort_unstable();
        dropped
    }

    /// The verdict on the whole problem, with the first conflict if it has any.
    pub fn answer(&self) -> Answer {
        match (self.conflicts.first(), &self.remainder) {
            (Some(first), _) => Answer::Unsat(first.conflict.clone()),
            (None, Ok(model)) => Answer::Sat(model.clone()),
            (None, Err(unknown)) => Answer::Unknown(unknown.clone()),
        }
    }
}

pub(crate) fn keep_going(search: &mut Planner<'_>) -> Result<Diagnosis, Error> {
    let entries = search.inquiry.entries;
    let required = entries.ids().filter(|&entry| !entries.is_wish(entry));
    let (mut triage, mut first) = (Triage::new(refute, required.collect()), None);
    let remainder = match remainder(search, &mut triage, &mut first) {
        Ok(model) => Ok(model),
        Err(stop) => Err(stop.into_unknown()?),
    };
    let mut conflicts = triage.into_conflicts();
    if let Some(first) = first.filter(|_| conflicts.is_empty()) {
        let blame = last_to_blame(entries, &core_of(&first));
        conflicts.extend(blame.map(|blame| Blamed { blame: blame.index(), conflict: first }));
    }
    Ok(Diagnosis { conflicts, remainder })
}

/// Follows one lead after another, until what is not blamed has a model. `first` gets a conflict
/// as soon as one is known, in case the budget ends before any is resolved.
fn remainder(
    search: &mut Planner<'_>,
    triage: &mut Triage,
    first: &mut Option<Conflict>,
) -> Result<Model, Stop> {
    for lead in [Lead::Misfits, Lead::Flows, Lead::Parts] {
        // The first lead costs much less than solving, so it comes even before the first try.
        if !triage.follow(&mut search.inquiry, lead)? && !matches!(lead, Lead::Misfits) {
            continue;
        }
        let dropped = triage.dropped();
        match search.solve(Aim::LeastCost, &dropped) {
            Ok(Ok(model)) => return Ok(model),
            Ok(Err(unsat)) if dropped.is_empty() => *first = Some(search.explain(unsat)?),
            Ok(Err(_)) => {}
            // One part that the back end cannot decide must not hide the conflicts of the others.
            Err(stop) if stop.is_incomplete() => triage.doubt = Some(stop),
            Err(stop) => return Err(stop),
        }
    }
    Err(triage.doubt.take().unwrap_or_else(|| parts_disagree().into()))
}
