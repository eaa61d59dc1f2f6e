//! What flows into an unknown, and what it flows into.

use super::Links;
use super::flows::{Flows, Purpose};
use crate::language::{
    Conjunction, Direction, Entries, EntryId, Error, Problem, Selection, Term, Terms,
};
use crate::util::{Meter, Unknown};

/// The types, other than unknowns, that are linked to one unknown by `<:`, directly or through
/// constructors. They tell an unknown that nothing constrains from one that holds mixed values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// The unknown.
    pub variable: Term,
    /// The types that flow into it, in the order of their constraints.
    pub lower: Vec<Bound>,
    /// The types that it flows into, likewise.
    pub upper: Vec<Bound>,
    /// Why the lists are empty, if the budget ended before they were found.
    pub stopped: Option<Unknown>,
}

/// One of the [`Bounds`] of an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bound {
    /// The type, as it is written. It may mention unknowns.
    pub term: Term,
    /// The index of a constraint that mentions it.
    pub constraint: usize,
}

/// A choice counts with the alternative that `selection` takes, and otherwise not at all. A wish
/// counts unless `selection` gives it up.
pub(crate) fn bounds(
    problem: &Problem,
    selection: Option<&Selection>,
    variable: Term,
    meter: &Meter,
) -> Result<Bounds, Error> {
    problem.require_unknown(variable)?;
    let mut conjunction = Conjunction::default();
    for entry in linked_entries(problem, problem.entries(), variable) {
        conjunction.extend(entry, problem.required(entry.index(), selection));
    }
    let mut found = Bounds { variable, lower: Vec::new(), upper: Vec::new(), stopped: None };
    match Flows::new(problem, &conjunction, usize::MAX, Purpose::Bounds, meter) {
        Ok(flows) => {
            [found.lower, found.upper] = [Direction::Down, Direction::Up].map(|direction| {
                let bounds = flows.bounds(variable, direction).into_iter();
                let mut bounds: Vec<Bound> =
                    bounds.map(|(term, entry)| Bound { term, constraint: entry.index() }).collect();
                bounds.sort_by_key(|bound| bound.constraint);
                bounds
            });
        }
        Err(unknown) => found.stopped = Some(unknown),
    }
    Ok(found)
}

/// The entries of the independent part that has the variable, ascending.
fn linked_entries(terms: &Terms, entries: Entries<'_>, variable: Term) -> Vec<EntryId> {
    let all: Vec<EntryId> = entries.ids().collect();
    let mut linked = Links::new(terms, entries, &all).part_with(variable);
    linked.sort_unstable();
    linked
}
