//! Dropping what no use of a scheme can observe (Pottier's garbage collection).
//!
//! A use gives an unknown in a covariant place upper bounds only, so all that matters of it is what
//! lies below it, and dually. Once the constraints are closed, every other bound has had its effect.
//! The unknowns that lose their bounds can then be the join of what flows into them. So this needs
//! the types to be a lattice, recursive ones included.

use solver_core::util::{Map, Set};
use solver_core::{Direction, Features, Term, Terms, Variance, View};

use super::Simplifier;
use super::survey::Survey;

/// The closure may take this many steps for each constraint. Giving up only leaves a scheme larger.
const STEPS: usize = 64;

/// Constraints that are closed under transitivity and decomposition.
#[derive(Default)]
struct Closure {
    /// Those with an unknown on some side, in the order in which they were found.
    constraints: Vec<(Term, Term)>,
    /// The bounds on each side of each unknown.
    bounds: Map<(Term, Direction), Vec<Term>>,
}

impl Simplifier<'_> {
    pub(super) fn collect_garbage(&mut self, survey: &Survey) -> bool {
        if self.draft.constraints.is_empty() || !self.has_only_lattice_types(survey) {
            return false;
        }
        let Some(closure) = Closure::of(self.terms, &self.draft.constraints) else { return false };
        let observed = self.observed(survey, &closure);
        let terms = &*self.terms;
        let counts = |term: Term, side| !terms.is_unknown(term) || observed.contains(&(term, side));
        let mut kept = closure.constraints;
        kept.retain(|&(sub, sup)| counts(sub, Direction::Up) && counts(sup, Direction::Down));
        let is_smaller = kept.len() < self.draft.constraints.len();
        if is_smaller {
            self.draft.constraints = kept;
        }
        is_smaller
    }

    /// Whether any unknown can be the join of its lower bounds, whatever those come to be.
    fn has_only_lattice_types(&self, survey: &Survey) -> bool {
        let (terms, theory) = (&*self.terms, self.terms.theory());
        if !self.has_both_extremes() || !theory.is_recursive() || theory.hierarchy().is_some() {
            return false;
        }
        let is_plain = |term: Term| {
            !terms.features(term).intersects(Features::FORALL | Features::MEETS_AND_JOINS)
                && terms.polarities(term).iter().all(|place| place.1 != Variance::Invariant)
        };
        let innermost = survey.unknowns().map(|usage| terms.scope(usage.variable)).max();
        self.frozen.is_empty()
            && survey.replaceable().all(|usage| Some(terms.scope(usage.variable)) == innermost)
            && is_plain(self.draft.body)
            && self.draft.constraints.iter().all(|&(sub, sup)| is_plain(sub) && is_plain(sup))
            && theory.order().pair_without_join().is_none()
    }

    /// Each unknown with the sides on which a use can meet its bounds.
    fn observed(&self, survey: &Survey, closure: &Closure) -> Set<(Term, Direction)> {
        let terms = &*self.terms;
        let mut pending = vec![(self.draft.body, Direction::Down)];
        for usage in survey.unknowns().filter(|usage| !survey.is_replaceable(usage.variable)) {
            pending.extend([(usage.variable, Direction::Down), (usage.variable, Direction::Up)]);
        }
        let mut observed = Set::default();
        while let Some((term, side)) = pending.pop() {
            if !observed.insert((term, side)) {
                continue;
            }
            let bounds = closure.bounds(term, side).iter().filter(|&&it| !terms.is_unknown(it));
            pending.extend(bounds.map(|&bound| (bound, side)));
            for (at, &part) in terms.parts(term).iter().enumerate() {
                pending.extend(terms.variance(term, at).apply(side).map(|side| (part, side)));
            }
        }
        observed
    }
}

impl Closure {
    /// `None` if the constraints cannot hold, or their closure is large.
    fn of(terms: &Terms, constraints: &[(Term, Term)]) -> Option<Closure> {
        let (mut closure, mut seen) = (Closure::default(), Set::default());
        let mut pending: Vec<(Term, Term)> = constraints.iter().rev().copied().collect();
        let mut steps = STEPS * (constraints.len() + 16);
        while let Some((sub, sup)) = pending.pop() {
            steps = steps.checked_sub(1).filter(|&left| left >= pending.len())?;
            if sub == sup || sub == Term::BOT || sup == Term::TOP || !seen.insert((sub, sup)) {
                continue;
            }
            if terms.is_unknown(sub) || terms.is_unknown(sup) {
                closure.constraints.push((sub, sup));
                for (term, bound, side) in [(sub, sup, Direction::Up), (sup, sub, Direction::Down)]
                {
                    if terms.is_unknown(term) {
                        closure.bounds.entry((term, side)).or_default().push(bound);
                        let opposite = closure.bounds(term, side.flip()).iter();
                        pending.extend(opposite.map(|&other| side.orient(other, bound)));
                    }
                }
            } else if let (View::Base(low), View::Base(high)) = (terms.view(sub), terms.view(sup)) {
                terms.theory().order().is_below(low, high).then_some(())?;
            } else {
                let pairs = terms.decompose(terms.unfold(sub), terms.unfold(sup)).ok()?;
                pending.extend(pairs.iter().flat_map(|pair| pair.inequalities()));
            }
        }
        Some(closure)
    }

    fn bounds(&self, unknown: Term, side: Direction) -> &[Term] {
        self.bounds.get(&(unknown, side)).map_or(&[], Vec::as_slice)
    }
}
