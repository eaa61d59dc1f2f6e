//! Subtyping between types, by the definition.

use std::ops::Range;

use super::Violation;
use crate::language::{Constraint, Features, Model, Relation, Term, Terms, Variance, View};
use crate::util::{Meter, Set, Unknown, deep, parallel};

/// How many constraints one thread looks at in a row.
const STRETCH: usize = 1 << 15;

struct Checker<'a> {
    terms: &'a mut Terms,
    model: &'a Model,
    meter: &'a Meter,
    /// Each compound term of the problem with the model applied, once that is known.
    applied: Vec<Term>,
    /// Pairs that hold. One that fails ends the check, so failures need no table.
    proved: Set<(Term, Term)>,
}

pub(super) fn check(
    terms: &mut Terms,
    constraints: &[Constraint],
    model: &Model,
    meter: &Meter,
) -> Result<(), Violation> {
    let stretches = (0..constraints.len())
        .step_by(STRETCH)
        .map(|start| start..constraints.len().min(start + STRETCH));
    let unsettled = |stretch: Range<usize>| {
        stretch
            .filter(|&at| !holds_at_a_glance(terms, model, &constraints[at]))
            .collect::<Vec<usize>>()
    };
    let unsettled = parallel::map(true, stretches.collect(), unsettled);
    let applied = vec![Term::INVALID; terms.compounds().len()];
    let mut checker = Checker { terms, model, meter, applied, proved: Set::default() };
    for index in unsettled.into_iter().flatten() {
        let constraint = constraints[index].map(|term| checker.apply(term));
        let holds = match constraint.relation() {
            Relation::Equal => constraint.left() == constraint.right(),
            _ => constraint.inequalities().try_fold(true, |all, (sub, sup)| {
                Ok::<_, Unknown>(all && checker.below(sub, sup)?)
            })?,
        };
        if !holds {
            return Err(Violation::Broken(index));
        }
    }
    Ok(())
}

/// Whether a constraint is `<:` between one type twice, or between two bases that the order
/// relates. That is all of a flat problem, and needs no table, so threads can share the work.
#[inline]
fn holds_at_a_glance(terms: &Terms, model: &Model, constraint: &Constraint) -> bool {
    let value = |side: Term| model.get(side).filter(|_| terms.is_unknown(side)).unwrap_or(side);
    let (sub, sup) = (value(constraint.left()), value(constraint.right()));
    let related = |(sub, sup)| terms.theory().order().is_below(sub, sup);
    constraint.relation() == Relation::Subtype
        && sub.as_base().zip(sup.as_base()).map_or(sub == sup, related)
}

impl Checker<'_> {
    #[inline]
    fn apply(&mut self, term: Term) -> Term {
        match term.as_compound() {
            None if term.as_var().is_some() && self.terms.is_unknown(term) => {
                self.model.get(term).unwrap_or(term)
            }
            None => term,
            Some(_) => applied(self.terms, self.model, &mut self.applied, term),
        }
    }

    #[inline]
    fn below(&mut self, sub: Term, sup: Term) -> Result<bool, Unknown> {
        if sub == sup || sup == Term::TOP || sub == Term::BOT {
            return Ok(true);
        }
        if let (Some(sub), Some(sup)) = (sub.as_base(), sup.as_base()) {
            self.meter.tick()?;
            return Ok(self.terms.theory().order().is_below(sub, sup));
        }
        if !self.proved.insert((sub, sup)) {
            return Ok(true);
        }
        self.meter.hold(self.proved.len() * 16, "checking the model")?;
        deep(|| self.below_by_rule(sub, sup))
    }

    fn below_by_rule(&mut self, sub: Term, sup: Term) -> Result<bool, Unknown> {
        let (low, high) = (self.terms.view(sub), self.terms.view(sup));
        let (count, split_left) = match (low, high) {
            (View::Join(operands), _) => (operands.len(), true),
            (_, View::Meet(operands)) => (operands.len(), false),
            (View::Var(var), _) => {
                let Some(bound) = self.terms.bound(var) else { return Ok(false) };
                let bound = self.apply(bound);
                return self.below(bound, sup);
            }
            (View::Meet(_), _) | (_, View::Join(_)) => return Ok(false),
            _ => return Ok(self.terms.same_head(sub, sup) && self.parts_below(sub, sup)?),
        };
        for at in 0..count {
            let pair = if split_left {
                (self.terms.parts(sub)[at], sup)
            } else {
                (sub, self.terms.parts(sup)[at])
            };
            if !self.below(pair.0, pair.1)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn parts_below(&mut self, sub: Term, sup: Term) -> Result<bool, Unknown> {
        let binders = self.terms.binders_for(sup);
        for at in 0..self.terms.parts(sup).len() {
            let Some(mut low) = self.terms.counterpart(sub, sup, at) else { return Ok(false) };
            let mut high = self.terms.parts(sup)[at];
            if !binders.is_empty() {
                (low, high) =
                    (self.terms.open(sub, at, &binders), self.terms.open(sup, at, &binders));
            }
            let holds = match self.terms.variance(sup, at) {
                Variance::Covariant => self.below(low, high)?,
                Variance::Contravariant => self.below(high, low)?,
                Variance::Invariant => low == high,
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn applied(terms: &mut Terms, model: &Model, memo: &mut [Term], term: Term) -> Term {
    if !terms.features(term).contains(Features::EXISTS) {
        return term;
    }
    let Some(index) = term.as_compound() else { return model.get(term).unwrap_or(term) };
    if memo[index] == Term::INVALID {
        memo[index] = terms.map_parts(term, |terms, _, part| applied(terms, model, memo, part));
    }
    memo[index]
}
