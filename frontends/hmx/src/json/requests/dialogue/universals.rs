//! Making universal variables.
//!
//! A variable and its bound outlive every rollback, so one that the back end refuses would end the
//! session. It is therefore put to the back end at once, and freed again if it is refused.

use solver_core::normalise;

use super::Dialogue;
use crate::json::requests::invalid;
use crate::json::requests::phrase::{Phrase, Understudies};
use crate::syntax::Scope;
use crate::{Error, Substitution, Term, Terms};

impl Dialogue {
    /// A universal variable with no bound, inside all so far.
    ///
    /// # Errors
    /// If the name is taken, or the back end has no universal variables.
    pub fn forall(&mut self, name: Option<&str>) -> Result<Term, Error> {
        self.require_unused(name)?;
        self.require_universals()?;
        declare(&mut self.session, name)
    }

    /// [`forall`](Self::forall), with a bound in which `this` stands for the new variable.
    ///
    /// # Errors
    /// Likewise, and if the back end cannot take the bound.
    pub fn forall_bounded(
        &mut self,
        name: Option<&str>,
        bound: Term,
        this: Option<Term>,
    ) -> Result<Term, Error> {
        self.require_unused(name)?;
        self.require_universals()?;
        self.session.extend_prefix(|terms| declare_bounded(terms, name, bound, this))
    }

    /// [`forall`](Self::forall), with a bound that is still to be built, and may name the variable.
    ///
    /// # Errors
    /// As for [`forall_bounded`](Self::forall_bounded).
    pub fn forall_below(&mut self, name: &str, bound: &Phrase<'_>) -> Result<Term, Error> {
        self.require_unused(Some(name))?;
        let scope = Understudies { session: self.problem(), shown: &self.shown };
        let mut stage = scope.stage();
        declare_below(&mut stage, name, bound, scope)?;
        self.solver.backend_for(&stage)?.admits(&stage, &[])?;
        drop(stage);
        self.session.extend_prefix(|terms| declare_below(terms, name, bound, &self.shown))
    }

    pub(super) fn require_universals(&self) -> Result<(), Error> {
        let mut stage = Understudies { session: self.problem(), shown: &self.shown }.stage();
        stage.forall(None);
        self.solver.backend_for(&stage).map(drop)
    }

    fn require_unused(&self, name: Option<&str>) -> Result<(), Error> {
        match name.map_or(Ok(None), |name| self.shown.find(&self.session, name))? {
            Some(taken) => {
                Err(invalid(format!("{} is quantified twice", self.session.show(taken))))
            }
            None => Ok(()),
        }
    }
}

fn declare(terms: &mut Terms, name: Option<&str>) -> Result<Term, Error> {
    match name {
        Some(name) => terms.named_forall(name, None),
        None => Ok(terms.forall(None)),
    }
}

fn declare_bounded(
    terms: &mut Terms,
    name: Option<&str>,
    mut bound: Term,
    this: Option<Term>,
) -> Result<Term, Error> {
    let universal = declare(terms, name)?;
    if let Some(this) = this {
        let mut itself = Substitution::default();
        itself.insert(this, universal);
        bound = itself.apply(terms, bound);
    }
    terms.bound_by(universal, bound).map(|()| universal)
}

/// The bound is built first, so that the variables which are new in it are to the left.
fn declare_below(
    terms: &mut Terms,
    name: &str,
    bound: &Phrase<'_>,
    others: impl Scope,
) -> Result<Term, Error> {
    let mut scope = OwnName { name: &normalise(name), this: None, others };
    let bound = bound.build_term(terms, &mut scope)?;
    declare_bounded(terms, Some(name), bound, scope.this)
}

/// Gives a variable's name a stand-in within its own bound.
struct OwnName<'a, S> {
    name: &'a str,
    this: Option<Term>,
    others: S,
}

impl<S: Scope> Scope for OwnName<'_, S> {
    fn variable(&mut self, terms: &mut Terms, name: &str) -> Result<Term, Error> {
        if normalise(name) != self.name {
            return self.others.variable(terms, name);
        }
        Ok(*self.this.get_or_insert_with(|| terms.binder(Term::TOP)))
    }

    fn named(
        &mut self,
        terms: &mut Terms,
        name: &str,
        arguments: Option<&[Term]>,
    ) -> Result<Term, Error> {
        self.others.named(terms, name, arguments)
    }
}
