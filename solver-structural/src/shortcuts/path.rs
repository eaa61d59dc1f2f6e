//! The commonest core, which is minimal by its form alone.

use fixedbitset::FixedBitSet;
use solver_core::util::RUN;
use solver_core::{Constraint, Relation, Term, Terms};

/// Whether the constraints at `indices`, in that order, carry one base type through distinct
/// unknowns into another that is not above it.
///
/// Transitivity refutes them. Without any one, the unknowns before the gap can take the first
/// type and those after it the second. So a path of a million links needs no further solving.
pub(super) fn is_broken_flow(terms: &Terms, constraints: &[Constraint], indices: &[u32]) -> bool {
    if indices.is_empty() || indices.iter().any(|&index| index as usize >= constraints.len()) {
        return false;
    }
    let first = &constraints[indices[0] as usize];
    let start = if first.left().as_base().is_some() { first.left() } else { first.right() };
    let Some(mut here) = next(first, start) else { return false };
    let mut passed = FixedBitSet::with_capacity(terms.variables().len());
    let mut links = Vec::new();
    for run in indices[1..].chunks(RUN) {
        // In a loop of their own, these loads from memory overlap.
        links.clear();
        links.extend(run.iter().map(|&index| constraints[index as usize]));
        for link in &links {
            let is_new_unknown =
                terms.is_unknown(here) && here.as_var().is_some_and(|var| !passed.put(var.index()));
            match next(link, here) {
                Some(there) if is_new_unknown => here = there,
                _ => return false,
            }
        }
    }
    match (start.as_base(), here.as_base(), terms.theory().hierarchy()) {
        (Some(value), Some(wanted), None) => !terms.theory().order().is_below(value, wanted),
        (Some(value), Some(wanted), Some(classes)) => {
            !classes.order().is_below(classes.class_of_base(value), classes.class_of_base(wanted))
        }
        _ => false,
    }
}

/// The side that a constraint puts above `side`.
fn next(link: &Constraint, side: Term) -> Option<Term> {
    match link.relation() {
        Relation::Subtype | Relation::Equal if link.left() == side => Some(link.right()),
        Relation::Equal if link.right() == side => Some(link.left()),
        _ => None,
    }
}
