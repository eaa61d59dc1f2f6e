//! Subtyping between types, by the definition.
//!
//! Every rule is a conjunction, and subtyping is the greatest relation that they allow. So the
//! goals form a worklist, and one that recurs holds.

mod bounds;
mod chains;
mod glance;
mod rules;
mod values;

use std::ops::Range;

use smallvec::SmallVec;
use solver_core::util::{Meter, RUN, Set, Unknown, deep, parallel};
use solver_core::{Constraint, Model, Term, Terms, Var, View, Violation};

use chains::Chains;
use glance::Glance;
use rules::{Goal, by_structure, relate};
use values::Values;

/// How many constraints one thread looks at in a row.
const STRETCH: usize = 1 << 15;

struct Checker<'a> {
    terms: &'a mut Terms,
    values: Values<'a>,
    chains: Chains,
    meter: &'a Meter,
    /// They have no unknowns.
    goals: Vec<Goal>,
    /// The goals met so far. One that fails ends the check, so failures need no table.
    assumed: Set<Goal>,
    /// Variables for the type parameters that the indices in the goals stand for, outermost first.
    binders: Vec<Term>,
    /// For each of those, how many goals on the stack are outside its function.
    goals_outside: Vec<usize>,
}

pub(crate) fn check(
    terms: &mut Terms,
    constraints: &[Constraint],
    model: &Model,
    meter: &Meter,
) -> Result<(), Violation> {
    let unsettled = |stretch: Range<usize>| {
        let (mut glance, mut unsettled) = (Glance::new(terms, model), Vec::new());
        for (run, first) in constraints[stretch.clone()].chunks(RUN).zip(stretch.step_by(RUN)) {
            model.warm(terms, run.iter());
            let unproved = (first..).zip(run).filter(|(_, it)| !glance.proves(it));
            deep(|| unsettled.extend(unproved.map(|(index, _)| index)));
        }
        unsettled
    };
    let unsettled = parallel::in_stretches(constraints.len(), STRETCH, unsettled);
    if unsettled.iter().all(Vec::is_empty) {
        return Ok(());
    }
    let values = Values::new(terms, model, constraints.len());
    let (chains, goals, assumed, binders, goals_outside) = Default::default();
    let mut checker =
        Checker { terms, values, chains, meter, goals, assumed, binders, goals_outside };
    for run in unsettled.iter().flat_map(|stretch| stretch.chunks(RUN)) {
        model.warm(checker.terms, run.iter().map(|&index| &constraints[index]));
        for &index in run {
            if checker.state(&constraints[index]).is_none() || !checker.prove()? {
                return Err(Violation::Broken(index));
            }
        }
    }
    Ok(())
}

impl Checker<'_> {
    /// Adds the goals of a constraint. `None` if a meet or join in it has no value, or if it is a
    /// predicate, of which this meaning knows none.
    fn state(&mut self, constraint: &Constraint) -> Option<()> {
        if constraint.goal().is_some() {
            return None;
        }
        for (sub, sup) in constraint.inequalities() {
            let subs = self.values_of_operands(sub, |view| matches!(view, View::Join(_)))?;
            let sups = self.values_of_operands(sup, |view| matches!(view, View::Meet(_)))?;
            for &sub in &subs {
                self.goals.extend(sups.iter().map(|&sup| (sub, sup)));
            }
        }
        Some(())
    }

    /// `A | B <: C & D` says that each of `A` and `B` is below each of `C` and `D`.
    #[inline]
    fn values_of_operands(
        &mut self,
        side: Term,
        splits: impl Fn(View<'_>) -> bool,
    ) -> Option<SmallVec<[Term; 2]>> {
        let (mut values, mut seen) = (SmallVec::new(), Set::default());
        let mut pending: SmallVec<[Term; 4]> = SmallVec::from_elem(side, 1);
        while let Some(term) = pending.pop() {
            if !splits(self.terms.view(term)) {
                values.push(self.values.of(self.terms, term)?);
            } else if term == side || seen.insert(term) {
                pending.extend_from_slice(self.terms.parts(term));
            }
        }
        Some(values)
    }

    /// Whether all goals hold.
    fn prove(&mut self) -> Result<bool, Unknown> {
        while let Some((sub, sup)) = self.goals.pop() {
            self.meter.hold(self.assumed.len() * 16, "checking the model")?;
            while self.goals_outside.pop_if(|outside| *outside > self.goals.len()).is_some() {
                self.binders.pop();
            }
            let (mut sub, mut sup) = (self.terms.unfold(sub), self.terms.unfold(sup));
            if !self.binders.is_empty() {
                (sub, sup) = self.under_binders(sub, sup);
            }
            if sub == sup || sup == Term::TOP || sub == Term::BOT {
                continue;
            }
            if let (Some(sub), Some(sup)) = (sub.as_base(), sup.as_base())
                && self.terms.theory().order().is_below(sub, sup)
            {
                continue;
            }
            if self.assumed.insert((sub, sup)) && self.reduce(sub, sup).is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A goal with variables for as few of its indices as will do, since to open every body in
    /// turn is quadratic. One that keeps an index is new: a second with the same indices might
    /// mean other variables, and so is opened in full.
    fn under_binders(&mut self, sub: Term, sup: Term) -> (Term, Term) {
        let mut sides = [sub, sup];
        for side in sides.iter_mut().filter(|side| side.as_compound().is_none()) {
            *side = self.terms.open_under(*side, &self.binders);
        }
        if self.assumed.contains(&(sides[0], sides[1])) {
            sides = sides.map(|side| self.terms.open_under(side, &self.binders));
        }
        sides.into()
    }

    /// Replaces a goal by those that it comes down to. `None` if it fails.
    fn reduce(&mut self, sub: Term, sup: Term) -> Option<()> {
        match (self.terms.view(sub), self.terms.view(sup)) {
            (View::Var(var), _) => self.promote(var, sup),
            (View::Function(low), View::Function(high))
                if !low.bounds.is_empty()
                    && low.bounds.len() == high.bounds.len()
                    && low.parameters.len() == high.parameters.len() =>
            {
                self.relate_functions(sub, sup, low.bounds.len(), low.parameters.len())
            }
            (View::Base(_) | View::App(..), _) if !self.terms.same_head(sub, sup) => {
                self.inherit(sub, sup)
            }
            _ => by_structure(self.terms, (sub, sup), |goal| self.goals.push(goal)),
        }
    }

    /// A class is below what one of its direct supertypes is below.
    fn inherit(&mut self, sub: Term, sup: Term) -> Option<()> {
        let hierarchy = self.terms.theory().shared_hierarchy()?;
        let (own, wanted) =
            (hierarchy.class_of(self.terms, sub)?, hierarchy.class_of(self.terms, sup)?);
        if sup.as_base().is_some() {
            return hierarchy.order().is_below(own, wanted).then_some(());
        }
        self.goals.push((hierarchy.supertype(self.terms, sub, wanted)?, sup));
        Some(())
    }

    /// A universal variable is below those of its chain, and whatever the last one's bound is below.
    fn promote(&mut self, var: Var, sup: Term) -> Option<()> {
        if sup.as_var().is_some_and(|upper| self.chains.passes(self.terms, var, upper)) {
            return Some(());
        }
        let bound = self.terms.bound(self.chains.end(self.terms, var))?;
        self.goals.push((self.values.of(self.terms, bound)?, sup));
        Some(())
    }

    /// Kernel F<: asks for the very same bounds, and compares the rest under the same type parameters.
    fn relate_functions(
        &mut self,
        sub: Term,
        sup: Term,
        bounds: usize,
        parameters: usize,
    ) -> Option<()> {
        for at in 0..=bounds + parameters {
            let [low, high] = [sub, sup].map(|function| self.terms.parts(function)[at]);
            if at < bounds {
                let [low, high] =
                    [low, high].map(|bound| self.terms.open_under(bound, &self.binders));
                if low != high {
                    return None;
                }
                self.binders.push(self.terms.binder(high));
                self.goals_outside.push(self.goals.len());
            } else if at < bounds + parameters {
                relate(self.terms.theory().arrow(), (low, high), |goal| self.goals.push(goal));
            } else {
                self.goals.push((low, high));
            }
        }
        Some(())
    }
}
