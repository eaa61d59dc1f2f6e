//! Short proofs that a constraint holds, which build no term.
//!
//! They look up each unknown where they meet it. So they only read the arena, and threads can
//! share the work. What they do not prove is left to the whole checker.

use smallvec::SmallVec;
use solver_core::util::Set;
use solver_core::{Base, Constraint, Direction, Features, Model, Relation, Term, Terms, View};

use super::bounds::BaseBounds;
use super::rules::{Goal, by_structure};

/// A proof has no table of what it has shown, so it gives up after this many steps. That also
/// bounds its recursion.
const MOST_STEPS: usize = 128;

/// The table of recursive goals is emptied at this size, so that it stays in the cache.
const MOST_ASSUMED: usize = 1 << 10;

pub(super) struct Glance<'a> {
    terms: &'a Terms,
    model: &'a Model,
    steps_left: usize,
    /// The goals between recursive types that have been proved, or are being proved.
    assumed: Set<Goal>,
    bounds: BaseBounds,
}

impl<'a> Glance<'a> {
    pub(super) fn new(terms: &'a Terms, model: &'a Model) -> Self {
        Glance {
            terms,
            model,
            steps_left: 0,
            assumed: Set::default(),
            bounds: BaseBounds::default(),
        }
    }

    #[inline]
    pub(super) fn proves(&mut self, constraint: &Constraint) -> bool {
        self.steps_left = MOST_STEPS;
        let is_plain = self.is_plain(constraint.left()) && self.is_plain(constraint.right());
        let holds = match constraint.relation() {
            Relation::Subtype if is_plain => self.holds((constraint.left(), constraint.right())),
            Relation::Holds => false,
            _ if is_plain => constraint.inequalities().all(|goal| self.holds(goal)),
            _ => constraint.inequalities().all(|(sub, sup)| {
                let bases = self.base(sub).zip(self.base(sup));
                bases.is_some_and(|(sub, sup)| self.terms.theory().order().is_below(sub, sup))
            }),
        };
        // A proof that was given up leaves assumptions that nothing supports.
        if !holds || self.assumed.len() > MOST_ASSUMED {
            self.assumed.clear();
        }
        holds
    }

    /// A meet or join must have a value even where it is never compared.
    #[inline]
    fn is_plain(&self, term: Term) -> bool {
        term.as_compound().is_none()
            || !self.terms.features(term).contains(Features::MEETS_AND_JOINS)
    }

    /// The base type that a term comes to, with its meets and joins worked out.
    fn base(&mut self, term: Term) -> Option<Base> {
        let (operands, way) = match self.terms.view(term) {
            View::Join(operands) => (operands, Direction::Up),
            View::Meet(operands) => (operands, Direction::Down),
            _ => return self.value(term).as_base(),
        };
        self.steps_left = self.steps_left.checked_sub(operands.len())?;
        let mut bases = SmallVec::<[Base; 4]>::new();
        for &operand in operands {
            bases.push(self.base(operand)?);
        }
        self.bounds.of(self.terms.theory().order(), &bases, way)
    }

    #[inline(always)]
    fn value(&self, term: Term) -> Term {
        self.model.get(term).filter(|_| self.terms.is_unknown(term)).unwrap_or(term)
    }

    #[inline(always)]
    fn holds(&mut self, (sub, sup): Goal) -> bool {
        let (sub, sup) = (self.value(sub), self.value(sup));
        match sub.as_base().zip(sup.as_base()) {
            Some((sub, sup)) => self.terms.theory().order().is_below(sub, sup),
            None => sub == sup || self.holds_by_rule((sub, sup)),
        }
    }

    fn holds_by_rule(&mut self, (sub, sup): Goal) -> bool {
        let terms = self.terms;
        if sup == Term::TOP || sub == Term::BOT {
            return true;
        }
        let steps = 1 + terms.parts(sub).len().min(terms.parts(sup).len());
        let Some(left) = self.steps_left.checked_sub(steps) else { return false };
        self.steps_left = left;
        // Every cycle passes a knot, and a goal that recurs holds.
        if terms.is_knot(sub) || terms.is_knot(sup) {
            let unfolded = (terms.unfold(sub), terms.unfold(sup));
            return !self.assumed.insert((sub, sup)) || self.holds(unfolded);
        }
        if let Some(var) = sub.as_var() {
            let bound = terms.bound(var).filter(|&bound| self.is_plain(bound));
            return bound.is_some_and(|bound| self.holds((bound, sup)));
        }
        let mut all_hold = true;
        by_structure(terms, (sub, sup), |goal| all_hold = all_hold && self.holds(goal)).is_some()
            && all_hold
    }
}
