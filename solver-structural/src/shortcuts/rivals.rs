//! Bounds that would deny a variable its base type, where no base is the least that fits.

use solver_core::{Base, Constraint, Direction, Term, Terms};

/// Each rival costs a call of the back end for every subset, so only so many are tried.
const MOST_RIVALS: usize = 64;

/// Bounds that keep `variable` from reaching `value`, as it is pushed in this direction.
pub(super) fn of_base(
    terms: &Terms,
    variable: Term,
    value: Base,
    push: Direction,
) -> Vec<Constraint> {
    let order = terms.theory().order();
    let reaches = |base: Base| {
        let (sub, sup) = push.orient(value, base);
        order.is_below(sub, sup)
    };
    let is_rival = |&base: &Base| {
        !reaches(base)
            && order.neighbours(base, push).iter().all(|&next| reaches(next))
            && order.nearest_common(&[value], &[base], push.flip()).len() > 1
    };
    let bound = |base: Base| {
        let (sub, sup) = push.orient(variable, base.into());
        Constraint::subtype(sub, sup)
    };
    order.bases().filter(is_rival).take(MOST_RIVALS).map(bound).collect()
}
