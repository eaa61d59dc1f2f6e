//! Replacing variables by terms.

use crate::language::{Error, Features, Knots, Term, Terms};
use crate::util::{ShortMap, deep};

/// A simultaneous replacement of variables by terms, which remembers the terms it has rewritten.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    values: ShortMap<Term, Term>,
}

impl Substitution {
    /// Replaces `variable` by `value`. Do this before rewriting a term that has the variable.
    pub fn insert(&mut self, variable: Term, value: Term) {
        self.values.insert(variable, value);
    }

    /// Rewrites a term.
    pub fn apply(&mut self, terms: &mut Terms, term: Term) -> Term {
        let mut knots = Knots::default();
        let value = self.rewrite(terms, term, &mut knots);
        knots.finish(terms);
        value
    }

    #[inline]
    fn rewrite(&mut self, terms: &mut Terms, term: Term, knots: &mut Knots) -> Term {
        if let Some(value) = self.values.get(term) {
            return value;
        }
        if term.as_compound().is_none() || !terms.features(term).intersects(Features::VARIABLES) {
            return term;
        }
        self.rebuild(terms, term, knots)
    }

    fn rebuild(&mut self, terms: &mut Terms, term: Term, knots: &mut Knots) -> Term {
        let value = if !terms.is_knot(term) {
            terms.map_parts(term, |terms, _, part| self.rewrite(terms, part, knots))
        } else if knots.is_empty() && !self.changes(terms, term) {
            term
        } else {
            let knot = knots.open(terms);
            self.values.insert(term, knot);
            let body = deep(|| self.rewrite(terms, terms.unfold(term), knots));
            knots.tie(terms, knot, body);
            knot
        };
        self.values.insert(term, value);
        value
    }

    /// A copy of a knot is a new handle, so one that stays the same is better left alone.
    fn changes(&self, terms: &Terms, term: Term) -> bool {
        let mut variables = terms.variables_in(&[term]).into_iter().map(Term::from);
        variables.any(|var| self.values.get(var).is_some_and(|value| value != var))
    }
}

impl Terms {
    /// `rec variable. body`: the type that is `body`, with itself in the place of `variable`.
    /// Make the variable with [`binder`](Self::binder), whose bound is then not used.
    ///
    /// ```
    /// # use solver_core::{Term, Terms, Theory};
    /// let mut terms = Terms::new(Theory::builder().recursive(true).build()?);
    /// let (this, next) = (terms.binder(Term::TOP), terms.label("next"));
    /// let node = terms.record(&[(next, this)])?;
    /// let list = terms.recursive(this, node)?;
    /// assert_eq!(terms.show(list), "rec 't. {next: 't}");
    /// # Ok::<(), solver_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the theory has no recursive types, `variable` is none, or some use of it is under no
    /// constructor.
    pub fn recursive(&mut self, variable: Term, body: Term) -> Result<Term, Error> {
        self.theory().require_recursion()?;
        let Some(var) = variable.as_var() else {
            return Err(Error::invalid(format!("{} is no variable", self.show(variable))));
        };
        if !self.variables_in(&[body]).contains(&var) {
            return Ok(body);
        }
        let (mut knots, mut itself) = (Knots::default(), Substitution::default());
        let knot = knots.open(self);
        itself.insert(variable, knot);
        let body = itself.rewrite(self, body, &mut knots);
        knots.tie(self, knot, body);
        match knots.finish(self) {
            Some(_) => Err(Error::unguarded_recursion()),
            None => Ok(knot),
        }
    }
}
