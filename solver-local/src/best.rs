//! Choosing from each interval so that the result type is smallest (Pierce and Turner, 3.6).

use solver_core::util::{Set, deep};
use solver_core::{Prefer, Term, Terms, Variance, View};
use solver_structural::Lattice;

use crate::intervals::Interval;

pub(crate) struct Chooser {
    /// The variances at which each unknown occurs in the result.
    occurrences: Set<(Term, Variance)>,
    /// The unknowns that occur in the bound of a type parameter of the result.
    in_bounds: Set<Term>,
    /// The scope of the first universal variable that lies below `Bot`.
    first_bottom: Option<u32>,
    prefer: Prefer,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Choice {
    pub(crate) value: Term,
    /// Whether no other value gives a smaller or unrelated result.
    pub(crate) is_best: bool,
}

impl Chooser {
    pub(crate) fn new(
        terms: &Terms,
        result: Option<Term>,
        first_bottom: Option<u32>,
        prefer: Prefer,
    ) -> Self {
        let occurrences = result.map(|result| terms.polarities(result)).unwrap_or_default();
        let mut bounds = Vec::new();
        for &(term, _) in &occurrences {
            if let View::Function(function) = terms.view(term) {
                bounds.extend(function.bounds);
            }
        }
        let in_bounds = terms.variables_in(&bounds).into_iter().map(Term::from).collect();
        Chooser { occurrences, in_bounds, first_bottom, prefer }
    }

    pub(crate) fn choose(
        &self,
        terms: &mut Terms,
        lattice: &mut Lattice,
        unknown: Term,
        interval: &Interval,
    ) -> Choice {
        let Interval { lower, upper, .. } = *interval;
        if let Some(value) = interval.identical {
            return Choice { value, is_best: true };
        }
        let occurs = |variance: Variance| self.occurrences.contains(&(unknown, variance));
        let (covariant, contravariant) =
            (occurs(Variance::Covariant), occurs(Variance::Contravariant));
        // The paper's invariant case: the interval must be tight.
        if occurs(Variance::Invariant) || covariant && contravariant {
            let mut is_best = lattice.is_below(terms, upper, lower);
            // Its rigid case: only the very same type will do.
            if is_best && self.in_bounds.contains(&unknown) {
                let sees_bottom =
                    self.first_bottom.is_some_and(|first| first <= terms.scope(unknown));
                is_best = is_rigid(terms, lattice, lower, sees_bottom, &mut Set::default());
            }
            return Choice { value: lower, is_best };
        }
        let wants_upper = contravariant || !covariant && self.prefer == Prefer::Greatest;
        Choice { value: if wants_upper { upper } else { lower }, is_best: true }
    }
}

/// Whether no other type is equal to this one. Such twins come only from swapping `Bot` with a
/// variable that lies below it.
fn is_rigid(
    terms: &mut Terms,
    lattice: &mut Lattice,
    term: Term,
    mut sees_bottom: bool,
    seen: &mut Set<(Term, bool)>,
) -> bool {
    if lattice.is_below(terms, term, Term::BOT) {
        return !sees_bottom;
    }
    if !seen.insert((term, sees_bottom)) {
        return true;
    }
    let binders = terms.binders_for(term);
    sees_bottom |= binders.iter().any(|&binder| lattice.is_below(terms, binder, Term::BOT));
    (binders.len()..terms.parts(term).len()).all(|at| {
        let part = terms.open(term, at, &binders);
        !lattice.spend(terms) || deep(|| is_rigid(terms, lattice, part, sees_bottom, seen))
    })
}

#[cfg(test)]
mod tests {
    use solver_core::Theory;

    use super::*;

    #[test]
    fn the_place_in_the_result_picks_the_end() {
        let (mut terms, mut lattice) = (Terms::new(Theory::default()), Lattice::new(true, true));
        let x = terms.var();
        for (parameter, result, value, is_best) in [
            (Term::TOP, x, Term::BOT, true),
            (x, Term::TOP, Term::TOP, true),
            (x, x, Term::BOT, false),
        ] {
            let function = terms.function(parameter, result);
            let chooser = Chooser::new(&terms, Some(function), None, Prefer::Least);
            assert_eq!(
                chooser.choose(&mut terms, &mut lattice, x, &Interval::default()),
                Choice { value, is_best }
            );
        }
    }
}
