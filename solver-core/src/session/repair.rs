//! Changing a solution as little as it takes to satisfy more entries.
//!
//! 1. Solve the pending entries with every old unknown *pinned* to its value.
//! 2. If that fails, ask whether they have a conflict even without the pins. That ends the repair.
//! 3. If not, the pins are at fault. Pull those nearest the failure: their unknowns become free, all
//!    their entries join the [region](super::region) being solved, and it is back to step 1.
//!
//! The region doubles every few rounds, so the work is within a constant of solving the last one. At
//! worst it ends with no pins at all, which makes the method complete for any back end.
//!
//! Wishes play no part, since they can be given up. Nor does the removal of an entry need a repair:
//! what satisfied more entries satisfies fewer.

use std::cell::Cell;

use super::extract;
use super::ledger::Ledger;
use super::region::{Region, Surroundings};
use super::residual::{self, residual};
use super::solution::Solution;
use super::uses::unknowns_of;
use crate::driver::{Conflict, Failure};
use crate::explain::{Inquiry, Stop, separate};
use crate::language::{Conjunction, Constraint, EntryId, Error, ErrorKind, Pick, Term, Var};
use crate::meaning::Violation;
use crate::search::{Aim, refute};

/// Step 2 follows every failure of a region up to this size, where it costs next to nothing.
const SMALL_REGION: usize = 24;

/// It also follows this many first failures of any region: most conflicts are one widening away,
/// or just beyond a hub there.
const EARLY_FAILURES: usize = 2;

/// Otherwise it waits until the region is this many times as large as when it last found nothing.
/// A region that needs its pins pulled is seldom at fault itself.
const GROWTH_BETWEEN_REFUTATIONS: usize = 4;

/// A region with one choice is solved for each alternative in turn, if its size times their number is
/// at most this. Setting up a search would cost more.
const FEW_TRIES: usize = 16;

/// New values for some unknowns, under which the pending entries hold too.
pub(super) struct Repair {
    pub(super) values: Vec<(Var, Term)>,
    /// Whether those entries are plain, share no unknown with satisfied ones and were solved as they
    /// are written, so that the values are those of solving afresh.
    pub(super) is_fresh: bool,
}

/// What step 1 came to.
enum Attempt {
    Solved(Vec<(Var, Term)>),
    /// With the entries that seem to be at fault, if any are known.
    Failed(Vec<EntryId>),
}

/// The values of the unknowns that a region has not freed.
struct Pins<'a> {
    solution: &'a Solution,
    region: &'a Region,
    /// Whether any was read. If not, a failure is the region's own.
    are_used: Cell<bool>,
}

impl Pins<'_> {
    fn get(&self, var: Var) -> Option<Term> {
        let value = self.solution.value(var).filter(|_| !self.region.freed.contains(&var));
        value.inspect(|_| self.are_used.set(true))
    }
}

/// The values with which `solution` would satisfy the `pending` entries too, or a minimal conflict.
/// It leaves `solution` as it was.
pub(super) fn repair(
    inquiry: &mut Inquiry<'_>,
    ledger: &Ledger,
    solution: &mut Solution,
    pending: &[EntryId],
) -> Result<Result<Repair, Conflict>, Stop> {
    let entries = inquiry.entries;
    let required = pending.iter().copied().filter(|&entry| !entries.is_wish(entry));
    let mut region = Region::new(required.collect());
    if region.entries.is_empty() {
        return Ok(Ok(Repair { values: Vec::new(), is_fresh: false }));
    }
    // The entries that failed the last attempt, and those that were added since.
    let mut doubtful = Vec::new();
    let (mut failures, mut last_refuted_size) = (0, 0);
    loop {
        let pins = Pins { solution, region: &region, are_used: Cell::new(false) };
        let mut step = Step { inquiry, ledger, pins, work: 0, used_residual: false };
        let attempt = step.attempt(&doubtful);
        let (used_pins, used_residual) = (step.pins.are_used.get(), step.used_residual);
        region.work += step.work;
        let suspects = match attempt {
            Ok(Attempt::Solved(values)) => {
                if used_residual {
                    verify(inquiry, solution, &region.entries, &values)?;
                }
                let is_new = |var: Var| !ledger.uses.of(var).any(|it| ledger.is_satisfied(it));
                let is_fresh = !(used_pins || used_residual || failures > 0)
                    && pending.iter().all(|&entry| entries.is_plain(entry))
                    && values.iter().all(|&(var, _)| is_new(var));
                return Ok(Ok(Repair { values, is_fresh }));
            }
            Ok(Attempt::Failed(suspects)) => suspects,
            // A pinned value can be one that the back end cannot decide, or cannot take.
            Err(stop) if used_pins && (stop.is_incomplete() || is_refusal(&stop)) => Vec::new(),
            Err(stop) => return Err(stop),
        };

        let size = region.entries.len();
        failures += 1;
        if failures == EARLY_FAILURES {
            region.sample_hubs(Surroundings { inquiry, ledger, solution }, &suspects);
        }
        let is_due = failures <= EARLY_FAILURES
            || size <= SMALL_REGION
            || size >= GROWTH_BETWEEN_REFUTATIONS * last_refuted_size;
        if is_due || !used_pins {
            last_refuted_size = size;
            match refute(inquiry, &region.entries) {
                Ok(Some(conflict)) => return Ok(Err(conflict)),
                Ok(None) if !used_pins => return Err(Stop::contradiction()),
                Err(stop) if !used_pins || !stop.is_incomplete() => return Err(stop),
                _ => {}
            }
        }

        region.widen(Surroundings { inquiry, ledger, solution }, &suspects);
        doubtful = [&suspects, &region.entries[size..]].concat();
        tracing::trace!(failures, size = region.entries.len(), "widened");
    }
}

/// Whether the back end has declined its input, as opposed to having a bug.
fn is_refusal(stop: &Stop) -> bool {
    matches!(stop, Stop::Refused(error) if error.kind() != ErrorKind::Backend)
}

/// One go at step 1.
struct Step<'a, 'i> {
    inquiry: &'a mut Inquiry<'i>,
    ledger: &'a Ledger,
    pins: Pins<'a>,
    /// How many entries it has looked at.
    work: usize,
    /// Whether the back end, and so the checker, got residual constraints in place of the entries.
    used_residual: bool,
}

impl Step<'_, '_> {
    fn attempt(&mut self, doubtful: &[EntryId]) -> Result<Attempt, Stop> {
        let Inquiry { run, entries, .. } = *self.inquiry;
        let members = &self.pins.region.entries;
        // Most attempts fail at the region's border, and that shows without a look at the rest.
        self.work += doubtful.len();
        if run.shortcuts().checks_in_place()
            && let Err(broken) = self.residual(doubtful)?
            && self.pins.are_used.get()
        {
            return Ok(Attempt::Failed(broken));
        }
        self.work += members.len();
        if members.iter().any(|&entry| entries.is_choice(entry)) {
            return self.solve_with_choices();
        }
        if self.gains_by_residual() {
            match self.solve_residual() {
                // It is not what the user wrote, and only that can be refused.
                Err(stop) if is_refusal(&stop) => {}
                outcome => {
                    self.used_residual = true;
                    return outcome;
                }
            }
        }
        self.solve_as_written()
    }

    fn solve_with_choices(&mut self) -> Result<Attempt, Stop> {
        let (entries, members) = (self.inquiry.entries, &self.pins.region.entries);
        let mut choices = members.iter().copied().filter(|&entry| entries.is_choice(entry));
        if let (Some(choice), None) = (choices.next(), choices.next())
            && members.len() * entries.picks(choice).count() <= FEW_TRIES
        {
            match self.try_each_alternative(choice) {
                Err(stop) if stop.is_incomplete() => {}
                outcome => return outcome,
            }
        }
        let pin = |var| self.pins.get(var);
        let solved = extract::solve(self.inquiry, members, None, &pin, Aim::Any)?;
        Ok(solved.map_or(Attempt::Failed(Vec::new()), |it| Attempt::Solved(it.values)))
    }

    /// An unknown that only the other alternatives mention gets no value, and needs none.
    fn try_each_alternative(&mut self, choice: EntryId) -> Result<Attempt, Stop> {
        let Inquiry { run, entries, .. } = *self.inquiry;
        let (terms, pin) = (&mut *self.inquiry.terms, |var| self.pins.get(var));
        for pick in entries.picks(choice) {
            let with_pick =
                |&entry: &EntryId| (entry, if entry == choice { pick } else { Pick::FIRST });
            let taken = Conjunction::of(entries, self.pins.region.entries.iter().map(with_pick));
            let all: Vec<u32> = (0..taken.constraints.len() as u32).collect();
            let outcome = run.decide_part(terms, &taken.constraints, &all, None, &pin);
            if let Ok((model, mut excerpt)) = separate(outcome, &taken)? {
                return Ok(Attempt::Solved(excerpt.export_model(terms, &model)));
            }
        }
        Ok(Attempt::Failed(Vec::new()))
    }

    fn residual(&self, members: &[EntryId]) -> Result<Result<Conjunction, Vec<EntryId>>, Stop> {
        let Inquiry { run, entries, .. } = *self.inquiry;
        Ok(residual(self.inquiry.terms, entries, members, &|var| self.pins.get(var), run)?)
    }

    /// Whether the region has a type that is better taken apart where it lies than copied.
    fn gains_by_residual(&self) -> bool {
        let Inquiry { run, entries, .. } = *self.inquiry;
        let members = &self.pins.region.entries;
        // A predicate's evidence would be left behind with the residual constraints' model.
        let is_predicate = |entry: &EntryId| entries.constraints[entry.index()].goal().is_some();
        run.shortcuts().checks_in_place()
            && !members.iter().any(is_predicate)
            && (residual::meets_a_pinned_type(entries, members, &|var| self.pins.get(var))
                || residual::meets_a_known_type(self.inquiry.terms, entries, members))
    }

    fn solve_as_written(&mut self) -> Result<Attempt, Stop> {
        let Inquiry { run, entries, .. } = *self.inquiry;
        let (terms, pin) = (&mut *self.inquiry.terms, |var| self.pins.get(var));
        let indices: Vec<u32> = self.pins.region.entries.iter().map(|entry| entry.0).collect();
        match run.decide_part(terms, entries.constraints, &indices, None, &pin) {
            Ok((model, mut excerpt)) => Ok(Attempt::Solved(excerpt.export_model(terms, &model))),
            Err(Failure::Unsat(refutation)) => {
                Ok(Attempt::Failed(refutation.suspects.into_iter().map(EntryId).collect()))
            }
            Err(failure) => Err(failure.into()),
        }
    }

    fn solve_residual(&mut self) -> Result<Attempt, Stop> {
        let Inquiry { run, entries, .. } = *self.inquiry;
        let members = &self.pins.region.entries;
        let mut rest = match self.residual(members)? {
            Ok(rest) => rest,
            Err(broken) => return Ok(Attempt::Failed(broken)),
        };
        let (terms, pin) = (&mut *self.inquiry.terms, |var| self.pins.get(var));
        // A new unknown needs a value even if nothing is left that mentions it.
        for &entry in members.iter().filter(|&&entry| !self.ledger.is_satisfied(entry)) {
            for var in unknowns_of(terms, entries, entry) {
                let mention = Constraint::subtype(var.into(), var.into());
                rest.extend(entry, self.pins.solution.value(var).is_none().then_some(&mention));
            }
        }
        if rest.constraints.is_empty() {
            return Ok(Attempt::Solved(Vec::new()));
        }
        let all: Vec<u32> = (0..rest.constraints.len() as u32).collect();
        let outcome = run.decide_part(terms, &rest.constraints, &all, None, &pin);
        Ok(match separate(outcome, &rest)? {
            Ok((model, mut excerpt)) => Attempt::Solved(excerpt.export_model(terms, &model)),
            Err(refutation) => Attempt::Failed(
                refutation.suspects.iter().map(|&at| rest.owners[at as usize]).collect(),
            ),
        })
    }
}

/// Gives the checker some plain entries as they are written, with `values` in the solution.
fn verify(
    inquiry: &mut Inquiry<'_>,
    solution: &mut Solution,
    members: &[EntryId],
    values: &[(Var, Term)],
) -> Result<(), Stop> {
    let Inquiry { run, entries, .. } = *inquiry;
    let written = Conjunction::of(entries, members.iter().map(|&entry| (entry, Pick::FIRST)));
    let before = solution.mark();
    solution.assign(values);
    let meaning = &run.engine.meaning;
    let outcome = meaning.check(inquiry.terms, &written.constraints, solution.model(), &run.meter);
    solution.undo(before);
    match outcome {
        Ok(()) => Ok(()),
        Err(Violation::Unknown(unknown)) => Err(unknown.into()),
        Err(violation) => {
            let message = format!("the session has a bug: {}", violation.describe(inquiry.terms));
            Err(Error::new(ErrorKind::Backend, message).into())
        }
    }
}
