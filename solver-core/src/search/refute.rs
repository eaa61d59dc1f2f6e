//! Minimal cores in which a choice counts as one member, and why its alternatives fail.

use std::cmp::Reverse;

use super::part::Subproblem;
use crate::driver::{Conflict, Refutation};
use crate::explain::{Inquiry, Links, Property, Stop, Trial, shrink};
use crate::language::{Conjunction, EntryId, Error, Pick, Var};
use crate::meaning::{Cause, Rejection};
use crate::util::{Map, UnknownReason};

/// A conflict says why each alternative fails, until about this many constraints have been given to
/// the back end for that.
const MOST_WORK: usize = 2_000_000;

/// However large the core is, it says so of this many.
const FEWEST_REJECTIONS: usize = 3;

/// A minimal conflict among entries that are not wishes, if they have one.
pub(crate) fn refute(
    inquiry: &mut Inquiry<'_>,
    members: &[EntryId],
) -> Result<Option<Conflict>, Stop> {
    let entries = inquiry.entries;
    let mut plain = members.to_vec();
    plain.retain(|&entry| entries.is_plain(entry));
    if plain.len() == members.len() {
        return inquiry.refute_plain(members);
    }
    let mut doubt = None;
    for members in Links::new(inquiry.terms, entries, members).parts().lists() {
        let outcome = if members.iter().any(|&entry| entries.is_choice(entry)) {
            let mut part = Subproblem::new(inquiry, members.to_vec())?;
            match part.satisfy(inquiry) {
                Ok(false) => Ok(Some(explain(inquiry, &part)?)),
                other => other.map(|_| None),
            }
        } else {
            inquiry.refute_plain(members)
        };
        match outcome {
            Ok(None) => {}
            Err(stop) if stop.is_incomplete() => doubt = Some(stop),
            decided => return decided,
        }
    }
    doubt.map_or(Ok(None), Err)
}

/// The minimal conflict of a part that has no solution.
pub(super) fn explain(inquiry: &mut Inquiry<'_>, part: &Subproblem) -> Result<Conflict, Error> {
    let _span = tracing::debug_span!("minimise choices").entered();
    let entries = inquiry.entries;
    // A conflict that needs no choice is the simpler story.
    let mut plain = part.members.clone();
    plain.retain(|&entry| entries.is_plain(entry));
    if let Ok(Some(conflict)) = tolerate(inquiry.refute_plain(&plain))? {
        return Ok(conflict);
    }
    let (mut core, mut is_minimal) = part.suspects(inquiry);
    core.retain(|&entry| !entries.is_wish(entry));
    let mut unfinished = None;
    if !is_minimal {
        let mut set = core.iter().map(|entry| entry.0).collect();
        unfinished = match tolerate(shrink(&mut Unsatisfiable(inquiry), &mut set))? {
            Ok(is_minimal) => (!is_minimal).then_some(UnknownReason::Incomplete),
            Err(reason) => Some(reason),
        };
        core = set.into_iter().map(EntryId).collect();
        is_minimal = unfinished.is_none();
    }
    core.sort_unstable();
    let named = most_linked_choice(inquiry, &core);
    let nearest = tolerate(rejections(inquiry, &core, named))?.unwrap_or_default();
    // The story leads up to the choice.
    let mut steps = Links::new(inquiry.terms, entries, &core).nearest_first(named);
    if steps.len() < core.len() {
        steps = core.iter().rev().copied().collect();
    }
    Ok(Conflict {
        core: core.iter().map(|entry| entry.index()).collect(),
        minimal: is_minimal,
        unfinished,
        steps: steps.iter().rev().map(|entry| entry.index()).collect(),
        cause: Cause::NoAlternative { choice: named.index(), nearest },
        place: Vec::new(),
        wording: inquiry.run.wording(),
    })
}

/// A conflict is worth giving even if the budget ends while it is polished.
fn tolerate<T>(outcome: Result<T, Stop>) -> Result<Result<T, UnknownReason>, Error> {
    match outcome {
        Ok(value) => Ok(Ok(value)),
        Err(stop) => Ok(Err(stop.into_unknown()?.reason)),
    }
}

/// Having no solution, whichever alternatives are taken.
struct Unsatisfiable<'a, 'i>(&'a mut Inquiry<'i>);

impl Property for Unsatisfiable<'_, '_> {
    fn adopt(&mut self, trial: Vec<u32>, set: &mut Vec<u32>) -> Result<Trial, Stop> {
        let members = trial.iter().copied().map(EntryId).collect();
        match Subproblem::new(self.0, members)?.satisfy(self.0) {
            Ok(true) => Ok(Trial::LacksIt),
            Ok(false) => {
                *set = trial;
                Ok(Trial::HasIt)
            }
            Err(stop) if stop.is_incomplete() => Ok(Trial::Undecided),
            Err(stop) => Err(stop),
        }
    }
}

/// The choice that shares the most unknowns with the rest of a core, and of those the latest. In
/// an expression, that is an operator and not a literal.
fn most_linked_choice(inquiry: &Inquiry<'_>, core: &[EntryId]) -> EntryId {
    let variables: Vec<Vec<Var>> = (core.iter())
        .map(|&entry| inquiry.terms.variables_in(&inquiry.entries.terms(entry).collect::<Vec<_>>()))
        .collect();
    let mut uses: Map<Var, usize> = Map::default();
    variables.iter().flatten().for_each(|&var| *uses.entry(var).or_default() += 1);
    let ranked = core.iter().zip(&variables).map(|(&entry, own)| {
        (inquiry.entries.is_choice(entry), own.iter().filter(|var| uses[*var] > 1).count(), entry)
    });
    ranked.max().map_or(EntryId::default(), |(_, _, entry)| entry)
}

/// Why each alternative fails, under a solution of the rest of the core. The nearest come first: those
/// that fail deepest inside a type, and then those with the fewest constraints that fail alone.
fn rejections(
    inquiry: &mut Inquiry<'_>,
    core: &[EntryId],
    named: EntryId,
) -> Result<Vec<Rejection>, Stop> {
    let entries = inquiry.entries;
    let mut others =
        Subproblem::new(inquiry, core.iter().copied().filter(|&it| it != named).collect())?;
    let Some(choice) = entries.choice(named) else { return Ok(Vec::new()) };
    if !others.satisfy(inquiry)? {
        return Ok(Vec::new());
    }
    let picks: Vec<(EntryId, Pick)> = others.picks().collect();
    let background = Conjunction::of(entries, picks.iter().copied()).constraints.len();
    let mut failure = |constraints| {
        let mut conjunction = Conjunction::of(entries, picks.iter().copied());
        conjunction.extend(named, constraints);
        Ok::<_, Stop>(inquiry.decide(&conjunction)?.err())
    };
    let (mut ranked, mut work) = (Vec::new(), 0);
    for (number, alternative) in choice.alternatives().iter().enumerate() {
        if work > MOST_WORK && ranked.len() >= FEWEST_REJECTIONS {
            break;
        }
        let mut failures = Vec::new();
        for constraint in alternative.constraints() {
            work += background + 1;
            failures.extend(failure(std::slice::from_ref(constraint))?);
        }
        let failing = failures.len();
        if failing == 0 {
            work += background + alternative.constraints().len();
            failures.extend(failure(alternative.constraints())?);
        }
        // An alternative is as far off as its worst failure.
        if let Some(Refutation { cause, place, .. }) =
            failures.into_iter().min_by_key(|it| it.place.len())
        {
            ranked.push((failing, Rejection { alternative: number, cause, place }));
        }
    }
    ranked.sort_by_key(|(failing, rejection)| (Reverse(rejection.place.len()), *failing));
    Ok(ranked.into_iter().map(|(_, rejection)| rejection).collect())
}
