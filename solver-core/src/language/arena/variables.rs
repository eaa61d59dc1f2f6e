//! Variables and the quantifier prefix.
//!
//! Each variable has a *scope*. An existential's is the number of universals to its left. A
//! universal's counts itself too. So a value may stand for an unknown exactly when no variable
//! in it has a greater scope than that unknown.

use std::sync::Arc;

use super::{Facts, Terms};
use crate::language::{Error, Features, Lookup, Term, Var};
use crate::util::NONE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Existential,
    /// The common type of a `joinable` or `meetable` constraint. It is innermost.
    Witness,
    Universal,
    /// An opened type parameter: universal, outside the prefix, and in no unknown's scope.
    Binder,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    scope: u32,
    /// `Top` stands for no bound, unless `bounded` says that it was written.
    bound: Term,
    bounded: bool,
    role: Role,
    /// How many bounds of universal variables mention this one. The greatest count never falls.
    bounds_using: u16,
    /// As for a compound term.
    pub(super) first_parent: u32,
}

impl Variable {
    #[inline]
    pub(super) fn facts(&self) -> Facts {
        let features = match self.role {
            Role::Existential | Role::Witness => Features::EXISTS,
            Role::Universal | Role::Binder => Features::FORALL,
        };
        Facts { scope: self.scope, ..Facts::of(features) }
    }
}

impl Terms {
    /// A new unknown, to the right of every variable so far.
    #[inline]
    pub fn var(&mut self) -> Term {
        self.var_in_scope(self.universals.len() as u32)
    }

    /// A new unknown that sees only the first `scope` universal variables.
    #[inline]
    pub fn var_in_scope(&mut self, scope: u32) -> Term {
        self.declare(None, Role::Existential, scope.min(u32::MAX - 2), None)
    }

    /// A new universal variable, to the right of every variable so far: an opaque type that is
    /// known only to be below its bound.
    pub fn forall(&mut self, bound: Option<Term>) -> Term {
        self.declare(None, Role::Universal, self.universals.len() as u32 + 1, bound)
    }

    /// Gives the latest universal variable, which has no bound yet, one that may mention the
    /// variable itself under a constructor, as in `forall 'u <: Comparable['u]`.
    ///
    /// # Errors
    /// If it is another variable, or the bound has it under no constructor, or is foreign.
    pub fn bound_by(&mut self, universal: Term, bound: Term) -> Result<(), Error> {
        let latest = self.universals.last().copied().filter(|&var| self.bound(var).is_none());
        let Some(var) = latest.filter(|&var| universal == var.into()) else {
            return Err(Error::invalid(
                "only the latest universal variable can be given a bound, and only once",
            ));
        };
        let name = || self.show(universal);
        if self.has_outermost(bound, universal) {
            return Err(Error::invalid(format!(
                "the bound of {} may mention it only under a constructor",
                name()
            )));
        }
        self.refuse_dynamic(bound)?;
        if self.features(bound).contains(Features::INVALID) || !self.is_type(bound) {
            return Err(Error::invalid(format!(
                "the bound of {} belongs to another problem",
                name()
            )));
        }
        self.set_bound(var, bound);
        Ok(())
    }

    fn refuse_dynamic(&self, bound: Term) -> Result<(), Error> {
        if self.features(bound).contains(Features::DYNAMIC) {
            return Err(Error::invalid(
                "a bound cannot have `?`, which stands only in constraints and aliases",
            ));
        }
        Ok(())
    }

    /// The universal variables whose bounds mention themselves, or unknowns that can. Such a
    /// variable can be the only solution of constraints that do not mention it.
    #[doc(hidden)]
    pub fn self_bounded(&self) -> &[Var] {
        &self.self_bounded
    }

    /// A new variable to be bound by [`polymorphic`](Self::polymorphic), or to
    /// [`open`](Self::open) a polymorphic function with. It is not part of the prefix.
    pub fn binder(&mut self, bound: Term) -> Term {
        self.declare(None, Role::Binder, u32::MAX, Some(bound))
    }

    /// A new unknown for a back end's own use. It sees every universal variable, and is not among the
    /// problem's [`unknowns`](Self::unknowns), so no answer shows it.
    pub fn auxiliary(&mut self) -> Term {
        self.witness()
    }

    pub(crate) fn witness(&mut self) -> Term {
        self.declare(None, Role::Witness, u32::MAX - 1, None)
    }

    /// [`var_in_scope`](Self::var_in_scope), with a name (without the quote). With no `scope`
    /// the variable is to the right of every variable so far.
    ///
    /// # Errors
    /// If a variable has that name already.
    pub fn named_var(&mut self, name: &str, scope: Option<u32>) -> Result<Term, Error> {
        self.check_unused(name)?;
        Ok(self.new_named_var(name, scope))
    }

    /// For hmx's reader: [`named_var`](Self::named_var), for a name that was just not found.
    #[doc(hidden)]
    #[inline]
    pub fn new_named_var(&mut self, name: &str, scope: Option<u32>) -> Term {
        let scope = scope.unwrap_or(u32::MAX).min(self.universals.len() as u32);
        self.declare(Some((name, &Lookup::of(name))), Role::Existential, scope, None)
    }

    /// For hmx's reader: the variable with this name and its `lookup`, or else a new unknown.
    #[doc(hidden)]
    #[inline]
    pub fn find_or_declare(&mut self, name: &str, lookup: &Lookup, scope: u32) -> Term {
        match self.variable_names.find_with(name, lookup) {
            Some(index) => Var(index).into(),
            None => self.declare(Some((name, lookup)), Role::Existential, scope, None),
        }
    }

    /// [`forall`](Self::forall), with a name (without the quote).
    ///
    /// # Errors
    /// If a variable has that name already, or the bound has `?`.
    pub fn named_forall(&mut self, name: &str, bound: Option<Term>) -> Result<Term, Error> {
        self.check_unused(name)?;
        bound.map_or(Ok(()), |bound| self.refuse_dynamic(bound))?;
        let scope = self.universals.len() as u32 + 1;
        Ok(self.declare(Some((name, &Lookup::of(name))), Role::Universal, scope, bound))
    }

    fn check_unused(&self, name: &str) -> Result<(), Error> {
        match self.find_var(name) {
            Some(var) => Err(Error::invalid(format!("{} is quantified twice", self.show(var)))),
            None => Ok(()),
        }
    }

    /// A hint, before the first variable is made, that about `count` will be, at the most.
    /// Labels are often numbered too.
    #[doc(hidden)]
    pub fn expect_variables(&mut self, count: usize) {
        self.variable_names.expect(count);
        Arc::make_mut(self.labels.get_or_insert_default()).expect(count);
    }

    #[inline(always)]
    pub(crate) fn declare(
        &mut self,
        name: Option<(&str, &Lookup)>,
        role: Role,
        scope: u32,
        bound: Option<Term>,
    ) -> Term {
        if self.variables.len() >= Term::MAX_INDEX {
            return Term::INVALID;
        }
        // A bound that is foreign now must not come to mean something, least of all this variable.
        let bound = bound.map(|bound| {
            let foreign = self.features(bound).intersects(Features::INVALID | Features::DYNAMIC)
                || !self.is_type(bound);
            if foreign { Term::INVALID } else { bound }
        });
        let var = Var(match name {
            Some((name, lookup)) => self.variable_names.push_with(name, lookup),
            None => self.variable_names.push_anonymous(),
        });
        self.variables.push(Variable {
            scope,
            bound: Term::TOP,
            bounded: false,
            role,
            bounds_using: 0,
            first_parent: NONE,
        });
        self.all_plain &= role == Role::Existential && scope == 0;
        if role == Role::Universal {
            self.universals.push(var);
        }
        if let Some(bound) = bound {
            self.set_bound(var, bound);
        }
        var.into()
    }

    pub(crate) fn set_bound(&mut self, var: Var, bound: Term) {
        let variable = &mut self.variables[var.index()];
        (variable.bound, variable.bounded) = (bound, true);
        if variable.role == Role::Universal {
            if self.scope(bound) >= self.scope(var.into()) {
                self.self_bounded.push(var);
            }
            for inner in self.variables_in(&[bound]) {
                let count = &mut self.variables[inner.index()].bounds_using;
                *count = count.saturating_add(1);
            }
        }
    }

    /// Takes away a universal variable's bound, if it has one.
    pub(super) fn take_bound(&mut self, var: Var) {
        let Some(bound) = self.bound(var) else { return };
        for inner in self.variables_in(&[bound]) {
            let count = &mut self.variables[inner.index()].bounds_using;
            *count -= u16::from(!matches!(*count, 0 | u16::MAX));
        }
        let variable = &mut self.variables[var.index()];
        (variable.bound, variable.bounded) = (Term::TOP, false);
    }

    /// The variable with this name (without the quote).
    #[inline]
    pub fn find_var(&self, name: &str) -> Option<Term> {
        self.variable_names.find(name).map(|index| Var(index).into())
    }

    /// For hmx's reader: [`find_var`](Self::find_var) for many names that another thread has
    /// prepared. It misses names that are long or not composed.
    #[doc(hidden)]
    pub fn find_vars(&self, names: &[Lookup]) -> Vec<Option<Term>> {
        // No branch in this loop waits for a load, so the processor overlaps them.
        let ids: Vec<u32> = names.iter().map(|it| self.variable_names.find_prepared(it)).collect();
        self.warm_variables(&ids);
        ids.into_iter().map(|id| (id != NONE).then_some(Var(id).into())).collect()
    }

    /// The name of a variable (without the quote), if it has one.
    #[inline]
    pub fn name(&self, var: Var) -> Option<&str> {
        let name = self.variable_names.get(var.0);
        (!name.is_empty() || self.variable_names.find(name) == Some(var.0)).then_some(name)
    }

    /// Every variable in order of creation, including binders and the common types of
    /// `joinable` and `meetable` constraints.
    pub fn variables(
        &self,
    ) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + Clone + use<> {
        (0..self.variables.len() as u32).map(Var)
    }

    /// The existential variables of the prefix, in order of creation.
    pub fn unknowns(&self) -> impl Iterator<Item = Var> + Clone {
        self.variables().filter(|&var| self.role(var) == Role::Existential)
    }

    /// The universal variables of the prefix, outermost first.
    #[inline]
    pub fn universals(&self) -> &[Var] {
        &self.universals
    }

    #[inline]
    pub(crate) fn role(&self, var: Var) -> Role {
        self.variables.get(var.index()).map_or(Role::Binder, |variable| variable.role)
    }

    pub(crate) fn is_in_a_bound(&self, var: Var) -> bool {
        self.variables.get(var.index()).is_some_and(|variable| variable.bounds_using > 0)
    }

    /// Whether a term is an existential variable.
    #[inline]
    pub fn is_unknown(&self, term: Term) -> bool {
        term.as_var().is_some() && self.features(term) == Features::EXISTS
    }

    /// Whether a term is a universal variable.
    #[inline]
    pub fn is_universal(&self, term: Term) -> bool {
        term.as_var().is_some() && self.features(term) == Features::FORALL
    }

    /// The bound of a universal variable, if it has one.
    #[inline]
    pub fn bound(&self, var: Var) -> Option<Term> {
        self.variables
            .get(var.index())
            .filter(|variable| variable.bounded)
            .map(|variable| variable.bound)
    }

    /// How many of the prefix's universal variables a term needs in sight. An unknown may take
    /// a value only if that value's scope is at most its own.
    #[inline]
    pub fn scope(&self, term: Term) -> u32 {
        self.facts(term).scope
    }
}
