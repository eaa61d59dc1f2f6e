//! Refusing in a session just what solving its dump would refuse.
//!
//! A repair shows the back end only a few entries, with values in the place of old unknowns. It shows
//! it no wish, and no universal variable that no entry mentions. So each of those is put to the back
//! end here, once, as it is written.

use super::agenda::Agenda;
use super::ledger::Ledger;
use crate::driver::{Demand, Failure, Run};
use crate::explain::Inquiry;
use crate::language::{Conjunction, Constraint, EntryId, Error, Features, Term, Terms};
use crate::types::Excerpt;
use crate::util::UnknownReason;

#[derive(Debug, Default)]
pub(super) struct Admission {
    /// The entries that the back end has not been asked about.
    pub(super) unasked: Agenda,
    /// How many of the first universal variables it has taken.
    universals: usize,
    /// The features with which it has solved the empty problem, if it has.
    tried: Option<Features>,
}

impl Admission {
    /// Fails if the back end cannot take the theory, the prefix, or a live entry.
    pub(super) fn admit(
        &mut self,
        inquiry: &Inquiry<'_>,
        ledger: &Ledger,
        result: Option<Term>,
    ) -> Result<(), Error> {
        let new = self.unasked.before(ledger.len()).filter(|&entry| ledger.is_live(entry));
        let all = Conjunction::of_all(inquiry.entries, new);
        let features = features_of(inquiry.run, inquiry.terms, &all.constraints)
            .map_err(|error| all.blame_owner(error))?;
        self.try_empty_problem(inquiry, Features::empty(), result)?;
        self.try_empty_problem(inquiry, features, result).map_err(|error| {
            let untried = features - self.tried.unwrap_or_default();
            match first_with(inquiry.terms, &all, untried) {
                Some(entry) => error.in_constraint(entry.index()),
                None => error,
            }
        })?;
        self.unasked.clear_before(ledger.len());
        Ok(())
    }

    /// Has the universal variables from the number `first` on looked at again.
    pub(super) fn doubt_universals(&mut self, first: usize) {
        self.universals = self.universals.min(first);
    }

    /// Asks about the new universal variables, and solves nothing if there is a new feature.
    fn try_empty_problem(
        &mut self,
        inquiry: &Inquiry<'_>,
        features: Features,
        result: Option<Term>,
    ) -> Result<(), Error> {
        let (run, terms) = (inquiry.run, &*inquiry.terms);
        let mut features = features | self.tried.unwrap_or_default();
        if self.universals < terms.universals().len() || self.tried.is_none() {
            features |= features_of_prefix(run, terms, self.universals, result)?;
        }
        if self.tried == Some(features) || solve_nothing(run, terms, features)? {
            (self.universals, self.tried) = (terms.universals().len(), Some(features));
        }
        Ok(())
    }
}

/// Fails if the back end cannot take the theory, or a universal variable from the number `first` on.
pub(super) fn admit_prefix(run: &Run<'_>, terms: &Terms, first: usize) -> Result<(), Error> {
    solve_nothing(run, terms, features_of_prefix(run, terms, first, None)?).map(drop)
}

/// Some refusals come only once a back end solves. So this gives it no constraints, but `features`.
/// Says false if the budget ended first.
fn solve_nothing(run: &Run<'_>, terms: &Terms, features: Features) -> Result<bool, Error> {
    match run.decide(&mut terms.sibling(0), &[], None, features - Features::RESULT) {
        Err(Failure::Refused(error)) => Err(error),
        Err(Failure::Unknown(unknown)) => Ok(unknown.reason == UnknownReason::Incomplete),
        _ => Ok(true),
    }
}

/// The features of the theory, the result, and the universal variables from the number `first` on, if
/// the back end takes them.
fn features_of_prefix(
    run: &Run<'_>,
    terms: &Terms,
    first: usize,
    result: Option<Term>,
) -> Result<Features, Error> {
    let (mut excerpt, _) = Excerpt::of(terms, &[], &[], &|_| None);
    for &var in terms.universals().get(first..).unwrap_or_default() {
        excerpt.import(terms, var.into(), &|_| None);
    }
    let copy = result.map(|result| excerpt.import(terms, result, &|_| None));
    // The session's own terms have names, which make for a better message.
    ask(run, &excerpt.terms, &[], copy)
        .map_err(|error| ask(run, terms, &[], result).err().unwrap_or(error))
}

/// The features of some constraints, if the back end takes them.
fn features_of(
    run: &Run<'_>,
    terms: &Terms,
    constraints: &[Constraint],
) -> Result<Features, Error> {
    if constraints.is_empty() {
        return Ok(Features::empty());
    }
    // Asking reads the whole prefix, so where that is long, the constraints are copied out of it.
    if terms.universals().len() > constraints.len() {
        let all: Vec<u32> = (0..constraints.len() as u32).collect();
        let (excerpt, copies) = Excerpt::of(terms, constraints, &all, &|_| None);
        if let Ok(features) = ask(run, &excerpt.terms, &copies, None) {
            return Ok(features);
        }
    }
    ask(run, terms, constraints, None)
}

fn ask(
    run: &Run<'_>,
    terms: &Terms,
    constraints: &[Constraint],
    result: Option<Term>,
) -> Result<Features, Error> {
    let demand = Demand { terms, constraints, result, prefer: run.prefer };
    let features = demand.features();
    demand.admit(features, run.engine, &[])?;
    run.backend().admits(terms, constraints).map(|()| features)
}

/// The first entry that has the rarest of some features.
fn first_with(terms: &Terms, all: &Conjunction, features: Features) -> Option<EntryId> {
    let (feature, _) = features.describe();
    let has_it = |it: &Constraint| {
        (terms.features(it.left()) | terms.features(it.right())).contains(feature)
    };
    all.constraints.iter().position(has_it).map(|at| all.owners[at])
}
