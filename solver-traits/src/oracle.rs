//! The questions that the layer puts to the back end below it, and to that one's meaning.

use solver_core::util::{Map, Set};
use solver_core::{
    Backend, Comparison, Constraint, Excerpt, Failure, Features, Meter, Model, Prefer, Relation,
    Shortcuts, Task, Term, Terms, Var,
};

/// A back end, within the budget of one task.
#[derive(Clone, Copy)]
pub(crate) struct Oracle<'a> {
    pub(crate) backend: &'a dyn Backend,
    pub(crate) laws: &'a dyn Shortcuts,
    pub(crate) prefer: Prefer,
    pub(crate) result: Option<Term>,
    pub(crate) meter: &'a Meter,
}

/// A solution of some constraints.
#[derive(Debug)]
pub(crate) enum Values {
    /// With a value for every unknown.
    All(Model),
    /// With values for the unknowns of those constraints.
    Own(Map<Var, Term>),
}

impl Values {
    /// The value of an unknown that has one. Any other term is left as it is.
    #[inline]
    pub(crate) fn of(&self, term: Term) -> Term {
        let value = match self {
            Values::All(model) => model.get(term),
            Values::Own(values) => term.as_var().and_then(|var| values.get(&var).copied()),
        };
        value.unwrap_or(term)
    }
}

/// Whether a constraint says that its sides are written alike. A meet or join has to be evaluated.
#[inline]
pub(crate) fn is_equation(terms: &Terms, constraint: &Constraint) -> bool {
    constraint.relation() == Relation::Equal && !has_operation(terms, constraint)
}

#[inline]
pub(crate) fn has_operation(terms: &Terms, constraint: &Constraint) -> bool {
    let features = terms.features(constraint.left()) | terms.features(constraint.right());
    features.contains(Features::MEETS_AND_JOINS)
}

impl Oracle<'_> {
    /// Solves some constraints, at a cost that grows with all of `terms`.
    pub(crate) fn solve(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
    ) -> Result<Model, Failure> {
        let mut task = Task::new(terms, constraints, self.prefer, self.meter);
        task.result = self.result;
        self.backend.solve(&mut task)
    }

    /// Solves them at a cost that does not depend on the rest. A refutation has only its suspects.
    pub(crate) fn solve_apart(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
    ) -> Result<Result<Values, Vec<u32>>, Failure> {
        self.meter.check()?;
        let (mut excerpt, copies) = Excerpt::new(terms, constraints);
        let apart = Oracle { result: None, ..*self };
        match apart.solve(excerpt.terms(), &copies) {
            Ok(model) => {
                Ok(Ok(Values::Own(excerpt.export_model(terms, &model).into_iter().collect())))
            }
            Err(Failure::Unsat(refutation)) => Ok(Err(refutation.suspects)),
            Err(failure) => Err(failure),
        }
    }

    /// Whether a constraint without unknowns holds.
    pub(crate) fn holds(&self, terms: &mut Terms, constraint: Constraint) -> Result<bool, Failure> {
        if is_equation(terms, &constraint) {
            return Ok(terms.same_unfolding(constraint.left(), constraint.right()));
        }
        if constraint.relation() == Relation::Subtype
            && !has_operation(terms, &constraint)
            && let Some(holds) = self.is_below(terms, constraint.left(), constraint.right())
        {
            return Ok(holds);
        }
        Ok(self.solve_apart(terms, &[constraint])?.is_ok())
    }

    /// Whether `sub <: sup`, if the meaning's laws can tell.
    pub(crate) fn is_below(&self, terms: &Terms, sub: Term, sup: Term) -> Option<bool> {
        let (mut pending, mut seen, mut is_sure) = (vec![(sub, sup)], Set::default(), true);
        while let Some((sub, sup)) = pending.pop() {
            if sub == sup || !seen.insert((sub, sup)) {
                continue;
            }
            if terms.is_unknown(sub) || terms.is_unknown(sup) {
                is_sure = false;
                continue;
            }
            match self.laws.compare(terms, sub, sup, &mut |low, high, _| pending.push((low, high)))
            {
                Comparison::Reduced => {}
                Comparison::Clash => return Some(false),
                Comparison::Opaque => is_sure = false,
            }
        }
        is_sure.then_some(true)
    }

    /// `(from, to)` as (subtype, supertype), where `from` is the more preferred.
    #[inline]
    pub(crate) fn orient(&self, from: Term, to: Term) -> (Term, Term) {
        match self.prefer {
            Prefer::Least => (from, to),
            Prefer::Greatest => (to, from),
        }
    }
}
