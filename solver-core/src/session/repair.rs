//! Keeping some solution up to date as constraints arrive.
//!
//! The new constraints are first solved with every old unknown *pinned* to its value. If that
//! fails, and the constraints are not at fault by themselves, the pins nearest the failure are
//! pulled: those unknowns become free, and all their constraints join the *region* being solved.
//! The region doubles every few times, so the work is within a constant of solving the last one. At
//! worst it ends with no pins at all, which makes the method complete for any back end.
//!
//! An unknown with far more constraints than the region has is a *hub*. It stays pinned until the
//! region is of its size, since it seldom has to change.
//!
//! Wishes play no part, since they can be given up. A rollback needs no undoing: what satisfied
//! more constraints satisfies fewer.

use std::cell::Cell;

use super::extract;
use super::region::Region;
use super::residue::{self, residue};
use super::uses::{Uses, unknowns_of};
use crate::driver::{Conflict, Failure};
use crate::explain::{Inquiry, Stop, separate};
use crate::language::{Conjunction, Constraint, EntryId, Error, ErrorKind, Model, Pick, Term, Var};
use crate::meaning::Violation;
use crate::search::{Aim, refute};

/// A region up to this size is always tried without its pins too.
const SMALL_REGION: usize = 24;

/// So is any region after this many first failures: most conflicts are one widening away, or
/// just beyond a hub there.
const EARLY_FAILURES: usize = 2;

#[derive(Debug, Default)]
pub(super) struct Solution {
    /// It satisfies the entries that `uses` lists.
    model: Model,
    pub(super) uses: Uses,
}

/// New values, under which all entries hold.
pub(super) struct Repair {
    pub(super) values: Vec<(Var, Term)>,
    /// Whether the new entries are plain, share no unknown with older ones and were solved as they
    /// are written, so that the values are those of solving afresh.
    pub(super) is_fresh: bool,
}

/// What solving a region with its pins came to.
enum Attempt {
    Solved(Vec<(Var, Term)>),
    /// With the entries that seem to be at fault.
    Failed(Vec<EntryId>),
}

impl Solution {
    pub(super) fn value(&self, var: Var) -> Option<Term> {
        self.model.get(var)
    }

    /// Makes the model satisfy all entries, or leaves it as it was.
    pub(super) fn repair(
        &mut self,
        inquiry: &mut Inquiry<'_>,
    ) -> Result<Result<Repair, Conflict>, Stop> {
        let entries = inquiry.entries;
        let new = (self.uses.listed()..entries.constraints.len()).map(EntryId::new);
        let required = new.clone().filter(|&entry| !entries.is_wish(entry)).collect();
        let mut region = Region::new(required);
        let has_known_type = residue::meets_a_known_type(inquiry.terms, entries, &region.entries);
        // The back end may never see some of them, but must refuse what it could not take.
        if self.uses.listed() > 0 || !entries.options.is_empty() || has_known_type {
            extract::admit(inquiry, &Vec::from_iter(new.clone()))?;
        }
        let (mut failures, mut refuted_at, mut doubtful) = (0, 0, Vec::new());
        let mut is_fresh = !has_known_type && new.clone().all(|entry| entries.is_plain(entry));
        let values = loop {
            let any_pinned = Cell::new(false);
            let attempt = self.attempt(inquiry, &mut region, &doubtful, &any_pinned);
            let suspects = match attempt {
                Ok(Attempt::Solved(values)) => {
                    is_fresh &= !any_pinned.get();
                    break values;
                }
                Ok(Attempt::Failed(suspects)) => suspects,
                // A pinned value can be one that the back end cannot decide, or cannot take.
                Err(Stop::Refused(error))
                    if any_pinned.get() && error.kind() != ErrorKind::Backend =>
                {
                    Vec::new()
                }
                Err(stop) if any_pinned.get() && stop.is_incomplete() => Vec::new(),
                Err(stop) => return Err(stop),
            };
            let size = region.entries.len();
            failures += 1;
            if failures == EARLY_FAILURES {
                region.sample_hubs(self, inquiry, &suspects);
            }
            // Without its pins a region is rarely at fault, so a large one is asked less often.
            let is_due =
                failures <= EARLY_FAILURES || size <= SMALL_REGION || size >= 4 * refuted_at;
            if is_due || !any_pinned.get() {
                refuted_at = size;
                match refute(inquiry, &region.entries) {
                    Ok(Some(conflict)) => return Ok(Err(conflict)),
                    Ok(None) if !any_pinned.get() => return Err(Stop::contradiction()),
                    Err(stop) if !any_pinned.get() || !stop.is_incomplete() => return Err(stop),
                    _ => {}
                }
            }
            region.widen(self, inquiry, &suspects);
            doubtful = [&suspects, region.entries.get(size..).unwrap_or_default()].concat();
            is_fresh = false;
        };
        // An unknown that only wishes mention has no pin, but is not new.
        is_fresh &= values.iter().all(|&(var, _)| self.uses.of(var).is_empty());
        values.iter().for_each(|&(var, value)| self.model.set(var, value));
        self.uses.extend(inquiry.terms, entries);
        Ok(Ok(Repair { values, is_fresh }))
    }

    /// `doubtful` are the entries that failed the last attempt, and those that were added since.
    fn attempt(
        &mut self,
        inquiry: &mut Inquiry<'_>,
        region: &mut Region,
        doubtful: &[EntryId],
        any_pinned: &Cell<bool>,
    ) -> Result<Attempt, Stop> {
        region.work += doubtful.len();
        let pin = |var: Var| {
            let value = self.value(var).filter(|_| !region.freed.contains(&var));
            value.inspect(|_| any_pinned.set(true))
        };
        let Inquiry { run, entries, .. } = *inquiry;
        let in_place = run.shortcuts().checks_in_place();
        // Most attempts fail at the border, and that shows without a look at the rest.
        if in_place
            && let Err(broken) = residue(inquiry.terms, entries, doubtful, &pin, run)?
            && any_pinned.get()
        {
            return Ok(Attempt::Failed(broken));
        }
        region.work += region.entries.len();
        if region.entries.iter().any(|&entry| entries.is_choice(entry)) {
            let solved = extract::solve(inquiry, &region.entries, None, &pin, Aim::Any)?;
            return Ok(solved.map_or(Attempt::Failed(Vec::new()), |it| Attempt::Solved(it.values)));
        }
        // A predicate's evidence would be left behind with the residue's model.
        let is_predicate = |entry: &EntryId| entries.constraints[entry.index()].goal().is_some();
        if in_place
            && !region.entries.iter().any(is_predicate)
            && (residue::meets_a_pinned_type(entries, &region.entries, &pin)
                || residue::meets_a_known_type(inquiry.terms, entries, &region.entries))
        {
            match self.solve_residue(inquiry, region, &pin) {
                Ok(Attempt::Solved(values)) => {
                    self.verify(inquiry, region, &values)?;
                    return Ok(Attempt::Solved(values));
                }
                // The residue is not what the user wrote, so only the latter can be refused.
                Err(Stop::Refused(error)) if error.kind() != ErrorKind::Backend => {}
                outcome => return outcome,
            }
        }
        let indices: Vec<u32> = region.entries.iter().map(|entry| entry.0).collect();
        match run.decide_part(inquiry.terms, entries.constraints, &indices, None, &pin) {
            Ok((model, mut excerpt)) => {
                Ok(Attempt::Solved(excerpt.export_model(inquiry.terms, &model)))
            }
            Err(Failure::Unsat(refutation)) => {
                Ok(Attempt::Failed(refutation.suspects.into_iter().map(EntryId).collect()))
            }
            Err(Failure::Unknown(unknown)) => Err(unknown.into()),
            Err(Failure::Refused(error)) => Err(error.into()),
        }
    }

    fn solve_residue(
        &self,
        inquiry: &mut Inquiry<'_>,
        region: &Region,
        pin: &impl Fn(Var) -> Option<Term>,
    ) -> Result<Attempt, Stop> {
        let Inquiry { run, entries, .. } = *inquiry;
        let mut rest = match residue(inquiry.terms, entries, &region.entries, pin, run)? {
            Ok(rest) => rest,
            Err(broken) => return Ok(Attempt::Failed(broken)),
        };
        // A new unknown needs a value even if nothing is left that mentions it.
        for &entry in region.entries.iter().filter(|entry| entry.index() >= self.uses.listed()) {
            for var in unknowns_of(inquiry.terms, entries, entry) {
                let mention = Constraint::subtype(var.into(), var.into());
                rest.extend(entry, self.value(var).is_none().then_some(&mention));
            }
        }
        if rest.constraints.is_empty() {
            return Ok(Attempt::Solved(Vec::new()));
        }
        let all: Vec<u32> = (0..rest.constraints.len() as u32).collect();
        let outcome = run.decide_part(inquiry.terms, &rest.constraints, &all, None, pin);
        Ok(match separate(outcome, &rest)? {
            Ok((model, mut excerpt)) => {
                Attempt::Solved(excerpt.export_model(inquiry.terms, &model))
            }
            Err(refutation) => Attempt::Failed(
                refutation.suspects.iter().map(|&at| rest.owners[at as usize]).collect(),
            ),
        })
    }

    /// The checker has seen only the residue, so it now gets the constraints as they are written.
    fn verify(
        &mut self,
        inquiry: &mut Inquiry<'_>,
        region: &Region,
        values: &[(Var, Term)],
    ) -> Result<(), Stop> {
        let picks = region.entries.iter().map(|&entry| (entry, Pick::FIRST));
        let written = Conjunction::of(inquiry.entries, picks).constraints;
        let old: Vec<_> = values.iter().map(|&(var, _)| (var, self.value(var))).collect();
        values.iter().for_each(|&(var, value)| self.model.set(var, value));
        let outcome = inquiry.run.engine.meaning.check(
            inquiry.terms,
            &written,
            &self.model,
            &inquiry.run.meter,
        );
        old.into_iter().for_each(|(var, old)| self.model.set(var, old.unwrap_or(Term::INVALID)));
        match outcome {
            Ok(()) => Ok(()),
            Err(Violation::Unknown(unknown)) => Err(unknown.into()),
            Err(violation) => {
                let message =
                    format!("the session has a bug: {}", violation.describe(inquiry.terms));
                Err(Error::new(ErrorKind::Backend, message).into())
            }
        }
    }
}
