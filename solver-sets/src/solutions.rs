//! Every solution of some constraints, as bounds on their unknowns.

use solver_core::{Constraint, Failure, Meter, Prefer, Term, Terms, Unknown, Var};

use crate::admission::require_constraints;
use crate::export::Exporter;
use crate::solve::Solver;
use crate::store::{Store, Ty};
use crate::tally::{Aim, Scoping, Tally};

/// A new solution is compared with so many of the latest, to see whether one covers the other.
const MOST_COMPARED: usize = 256;

/// The bounds of one unknown. They may mention other unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Between {
    /// The unknown.
    pub unknown: Var,
    /// What it must hold.
    pub lower: Term,
    /// What it may hold.
    pub upper: Term,
}

/// A family of models: any values that lie within these bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// In the order of the unknowns. One that is not here may have any value.
    pub bounds: Vec<Between>,
}

#[derive(Clone, Copy, Debug)]
struct Interval {
    unknown: Ty,
    lower: Ty,
    upper: Ty,
}

/// Solutions within which every model of some constraints lies. The bounds are built among `terms`.
///
/// Where a universal variable stands inside a constructor and to the right of an unknown, some
/// models may lie within none.
///
/// # Errors
/// If there is no model, the budget ends, or the theory has no sets.
pub fn solutions(
    terms: &mut Terms,
    constraints: &[Constraint],
    meter: &Meter,
) -> Result<Vec<Solution>, Failure> {
    require_constraints(terms, constraints)?;
    let mut solver = Solver::new(terms, constraints, Prefer::Least, meter);
    let (mut tally, blame) = solver.tally(Aim::Solutions, Scoping::Everywhere)?;
    if blame.is_some() {
        // The search for one model words the conflict, or finds one that widening has lost.
        let model = solver.solve()?;
        let pin = |unknown| model.get(unknown).map(|it| Between { unknown, lower: it, upper: it });
        return Ok(vec![Solution { bounds: solver.terms.unknowns().filter_map(pin).collect() }]);
    }
    let found = enumerate(&mut tally)?;
    let (store, mut exporter) = (&mut solver.store, Exporter::default());
    let mut solutions = Vec::with_capacity(found.len());
    for intervals in found {
        let mut bounds = Vec::with_capacity(intervals.len());
        for Interval { unknown, lower, upper } in intervals {
            let unknown = Var::from_index(store.detail(unknown) as usize);
            let lower = exporter.export(store, solver.terms, lower)?;
            bounds.push(Between {
                unknown,
                lower,
                upper: exporter.export(store, solver.terms, upper)?,
            });
        }
        solutions.push(Solution { bounds });
    }
    exporter.finish(solver.terms);
    Ok(solutions)
}

/// The solution that a tally is at and all later ones, less those that another plainly covers.
fn enumerate(tally: &mut Tally<'_>) -> Result<Vec<Vec<Interval>>, Unknown> {
    let (mut found, mut bytes) = (Vec::<Vec<Interval>>::new(), 0);
    loop {
        let (store, bounds) = (&mut *tally.store, &tally.bounds);
        let unknowns = bounds.unknowns(store);
        let interval = |unknown| {
            let lower = store.indexed_or(bounds.lowers_of(store, unknown));
            Interval { unknown, lower, upper: !store.indexed_or(bounds.filters_of(store, unknown)) }
        };
        let new = Vec::from_iter(unknowns.into_iter().map(interval));
        let recent = found.len().saturating_sub(MOST_COMPARED);
        let mut is_covered = false;
        for old in &found[recent..] {
            is_covered = is_covered || covers(store, old, &new)?;
        }
        if !is_covered {
            for at in (recent..found.len()).rev() {
                if covers(store, &new, &found[at])? {
                    found.remove(at);
                }
            }
            // Its text is several times as large.
            bytes += 8 * size_of_val(&new[..]);
            store.tick(bytes)?;
            found.push(new);
        }
        if !tally.search_on()? {
            return Ok(found);
        }
    }
}

/// Whether each bound of one solution follows from the same bound of another.
fn covers(store: &mut Store, wide: &[Interval], narrow: &[Interval]) -> Result<bool, Unknown> {
    let mut rest = narrow.iter();
    for outer in wide {
        let Some(inner) = rest.find(|inner| inner.unknown == outer.unknown) else {
            return Ok(false);
        };
        if !store.is_below(outer.lower, inner.lower)?
            || !store.is_below(inner.upper, outer.upper)?
        {
            return Ok(false);
        }
    }
    Ok(true)
}
