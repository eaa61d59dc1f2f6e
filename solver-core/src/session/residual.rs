//! Residual constraints: what some entries still ask once the pinned unknowns have their values.
//!
//! A pinned value or a known type can be far larger than what is asked of it, as a wide record is
//! with one selection. Taking the two apart where they lie spares copying it to the back end.

use crate::driver::Run;
use crate::language::{
    Conjunction, Constraint, Entries, EntryId, Features, Relation, Term, Terms, Var,
};
use crate::meaning::Comparison;
use crate::util::{Set, Unknown};

/// A type with more parts than this costs more to copy than to take apart.
const NARROW: usize = 16;

/// Whether one of these entries compares a wide type without variables with another compound.
pub(super) fn meets_a_known_type(terms: &Terms, entries: Entries<'_>, members: &[EntryId]) -> bool {
    let is_wide_and_known = |&side: &Term| {
        terms.parts(side).len() > NARROW && !terms.features(side).intersects(Features::VARIABLES)
    };
    members.iter().any(|entry| {
        let constraint = &entries.constraints[entry.index()];
        let sides = [constraint.left(), constraint.right()];
        sides.iter().all(|side| side.as_compound().is_some()) && sides.iter().any(is_wide_and_known)
    })
}

/// Whether a side of one of these plain entries is pinned to a compound value.
pub(super) fn meets_a_pinned_type(
    entries: Entries<'_>,
    members: &[EntryId],
    pinned: &impl Fn(Var) -> Option<Term>,
) -> bool {
    let mut sides = members.iter().flat_map(|&entry| entries.terms(entry));
    sides.any(|side| side.as_var().and_then(pinned).and_then(Term::as_compound).is_some())
}

/// Constraints that hold under the pins just when these plain entries do. Or else the entries that
/// the pins break, whatever the other unknowns are.
pub(super) fn residual(
    terms: &Terms,
    entries: Entries<'_>,
    members: &[EntryId],
    pinned: &impl Fn(Var) -> Option<Term>,
    run: &Run<'_>,
) -> Result<Result<Conjunction, Vec<EntryId>>, Unknown> {
    let resolve = |term: Term| term.as_var().and_then(pinned).unwrap_or(term);
    let (mut rest, mut goals, mut broken) = (Conjunction::default(), Vec::new(), Vec::new());
    let mut seen = Set::with_capacity_and_hasher(2 * members.len(), Default::default());
    for &entry in members {
        let constraint = &entries.constraints[entry.index()];
        let features = terms.features(constraint.left()) | terms.features(constraint.right());
        // This passes choices by too. A meet or join must have a value even where it is never compared.
        if constraint.relation() != Relation::Subtype
            || features.contains(Features::MEETS_AND_JOINS)
        {
            rest.extend(entry, [constraint]);
            continue;
        }
        goals.push((constraint.left(), constraint.right()));
        while let Some((sub, sup)) = goals.pop() {
            run.meter.tick()?;
            let (sub, sup) = (resolve(sub), resolve(sup));
            if sub == sup || !seen.insert((sub, sup)) {
                continue;
            }
            let outcome = if terms.is_unknown(sub) || terms.is_unknown(sup) {
                Comparison::Opaque
            } else {
                run.shortcuts()
                    .compare(terms, sub, sup, &mut |low, high, _| goals.push((low, high)))
            };
            match outcome {
                Comparison::Reduced => {}
                Comparison::Clash => {
                    broken.push(entry);
                    goals.clear();
                }
                Comparison::Opaque => rest.extend(entry, [&Constraint::subtype(sub, sup)]),
            }
        }
    }
    Ok(if broken.is_empty() { Ok(rest) } else { Err(broken) })
}
