//! The commonest core, which is minimal by its form alone.

use fixedbitset::FixedBitSet;

use crate::language::{Constraint, Relation, Term, Terms};
use crate::util::{RUN, warm};

/// Whether the constraints at `indices`, in that order, carry one base type through distinct
/// unknowns into another that is not above it.
///
/// Transitivity refutes them. Without any one, the unknowns before the gap can take the first
/// type and those after it the second. So a path of a million links needs no further solving.
pub(super) fn is_broken_flow(terms: &Terms, constraints: &[Constraint], indices: &[u32]) -> bool {
    let mut links: Vec<Constraint> = Vec::with_capacity(indices.len());
    for run in indices.chunks(RUN) {
        warm(constraints, run.iter().map(|&index| index as usize));
        links.extend(run.iter().filter_map(|&index| constraints.get(index as usize)));
    }
    if links.is_empty() || links.len() < indices.len() {
        return false;
    }
    let start =
        if links[0].left().as_base().is_some() { links[0].left() } else { links[0].right() };
    let mut passed = FixedBitSet::with_capacity(terms.variables().len());
    let mut here = start;
    for (at, link) in links.iter().enumerate() {
        let is_new_unknown =
            terms.is_unknown(here) && here.as_var().is_some_and(|var| !passed.put(var.index()));
        match next(link, here) {
            Some(there) if at == 0 || is_new_unknown => here = there,
            _ => return false,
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
