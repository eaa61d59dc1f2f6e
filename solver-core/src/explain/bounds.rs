//! What flows into an unknown, and what it flows into.

use super::flows::{Flows, Purpose};
use super::{Arena, Links};
use crate::driver::Run;
use crate::language::{
    Alternative, Conjunction, Constraint, Direction, Entries, EntryId, Error, Pick, Selection,
    Term, Terms,
};
use crate::util::{Unknown, UnknownReason};

/// The types, other than unknowns, that are linked to one unknown by `<:`, directly or through
/// constructors and supertypes. They tell an unknown that nothing constrains from one that holds mixed values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// The unknown.
    pub variable: Term,
    /// The types that flow into it, in the order of their constraints.
    pub lower: Vec<Bound>,
    /// The types that it flows into, likewise.
    pub upper: Vec<Bound>,
    /// Why the lists may lack some, if they may. If the budget ended, they are empty.
    pub stopped: Option<Unknown>,
}

/// One of the [`Bounds`] of an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bound {
    /// The type, as it is written or inherited. It may mention unknowns.
    pub term: Term,
    /// The index of a constraint that mentions it.
    pub constraint: usize,
}

/// A choice counts with the alternative that `selection` takes, and otherwise not at all. A wish
/// counts unless `selection` gives it up.
pub(crate) fn bounds<'a>(
    run: &Run<'a>,
    terms: Arena<'a>,
    entries: Entries<'_>,
    selection: Option<&Selection>,
    variable: Term,
) -> Result<Bounds, Error> {
    if !terms.is_unknown(variable) {
        let name = terms.show(variable);
        return Err(Error::invalid(format!("{name} is not an existential variable")));
    }
    let mut conjunction = Conjunction::default();
    for entry in linked_entries(&terms, entries, variable) {
        conjunction.extend(entry, taken(entries, entry, selection));
    }
    // A term that is built in a copy of the arena has no handle that the caller could use.
    let lasting = if let Arena::Own(_) = terms { usize::MAX } else { terms.compounds().len() };
    let mut found = Bounds { variable, lower: Vec::new(), upper: Vec::new(), stopped: None };
    let flows = match Flows::new(run, terms, &conjunction, usize::MAX, Purpose::Bounds) {
        Ok(flows) => flows,
        Err(unknown) => return Ok(Bounds { stopped: Some(unknown), ..found }),
    };
    for (direction, side) in
        [(Direction::Down, &mut found.lower), (Direction::Up, &mut found.upper)]
    {
        for (term, entry) in flows.bounds(variable, direction) {
            if term.as_compound().is_none_or(|number| number < lasting) {
                side.push(Bound { term, constraint: entry.index() });
            } else {
                let message =
                    "an inherited bound is no term of the problem yet; `all_bounds` builds it";
                found.stopped = Some(Unknown::new(UnknownReason::Incomplete, message));
            }
        }
        side.sort_by_key(|bound| bound.constraint);
    }
    Ok(found)
}

fn taken<'a>(
    entries: Entries<'a>,
    entry: EntryId,
    selection: Option<&Selection>,
) -> &'a [Constraint] {
    if selection.is_some_and(|selection| selection.drops(entry.index())) {
        return &[];
    }
    let Some(choice) = entries.choice(entry) else { return entries.required(entry, Pick::FIRST) };
    let number = selection.and_then(|selection| selection.alternative(entry.index()));
    number.and_then(|it| choice.alternatives().get(it)).map_or(&[], Alternative::constraints)
}

/// The entries of the independent part that has the variable, ascending.
fn linked_entries(terms: &Terms, entries: Entries<'_>, variable: Term) -> Vec<EntryId> {
    let all: Vec<EntryId> = entries.ids().collect();
    let mut linked = Links::new(terms, entries, &all).part_with(variable);
    linked.sort_unstable();
    linked
}
