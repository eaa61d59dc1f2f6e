//! Choosing from each interval so that the result type is smallest (Pierce and Turner, 3.6).

use solver_core::util::{Set, deep};
use solver_core::{Lattice, Prefer, Term, Terms, Variance};

use crate::intervals::Interval;

pub(crate) struct Chooser {
    /// The variances at which each unknown occurs in the result.
    occurrences: Set<(Term, Variance)>,
    /// The scope of the first universal variable that lies below `Bot`.
    first_bottom: Option<u32>,
    prefer: Prefer,
}

impl Chooser {
    pub(crate) fn new(
        terms: &Terms,
        result: Option<Term>,
        first_bottom: Option<u32>,
        prefer: Prefer,
    ) -> Self {
        let occurrences = result.map(|result| terms.polarities(result)).unwrap_or_default();
        Chooser { occurrences, first_bottom, prefer }
    }

    /// A value for an unknown, and whether no other gives a smaller or unrelated result.
    pub(crate) fn choose(
        &self,
        terms: &mut Terms,
        lattice: &mut Lattice,
        unknown: Term,
        interval: &Interval,
    ) -> (Term, bool) {
        let Interval { lower, upper, .. } = *interval;
        let occurs = |variance: Variance| self.occurrences.contains(&(unknown, variance));
        match (occurs(Variance::Covariant), occurs(Variance::Contravariant)) {
            _ if interval.exactly.is_some() => (interval.exactly.unwrap_or(lower), true),
            // The paper's rigid case: only the very same type will do.
            _ if occurs(Variance::Invariant) => {
                let bottom_in_scope =
                    self.first_bottom.is_some_and(|first| first <= terms.scope(unknown));
                (
                    lower,
                    lower == upper
                        && is_rigid(terms, lattice, lower, bottom_in_scope, &mut Set::default()),
                )
            }
            // The paper's invariant case: the interval must be tight.
            (true, true) => (lower, lattice.is_below(terms, upper, lower)),
            (false, true) => (upper, true),
            (false, false) if self.prefer == Prefer::Greatest => (upper, true),
            _ => (lower, true),
        }
    }
}

/// Whether no other type lies both above and below this one. Such twins come only from swapping
/// `Bot` with a variable that lies below it.
fn is_rigid(
    terms: &mut Terms,
    lattice: &mut Lattice,
    term: Term,
    bottom_in_scope: bool,
    seen: &mut Set<(Term, bool)>,
) -> bool {
    if lattice.is_below(terms, term, Term::BOT) {
        return !bottom_in_scope;
    }
    if !seen.insert((term, bottom_in_scope)) {
        return true;
    }
    let binders = terms.binders_for(term);
    let inside =
        bottom_in_scope || binders.iter().any(|&binder| lattice.is_below(terms, binder, Term::BOT));
    (0..terms.parts(term).len()).all(|at| {
        let part = terms.open(term, at, &binders);
        terms.variance(term, at) == Variance::Invariant
            || deep(|| is_rigid(terms, lattice, part, inside, seen))
    })
}
