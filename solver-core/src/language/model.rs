//! The values that solve a problem.

use std::sync::Arc;

use crate::language::{Constraint, Evidence, Printer, Problem, Selection, Term, Terms, Var};
use crate::util::{is_cold, warm};

/// A value for each existential variable. The values are terms of the problem that was solved.
#[derive(Clone, Debug, Default)]
pub struct Model {
    values: Vec<Term>,
    /// From a back end that takes a `result`: whether no other solution's is smaller or unrelated.
    pub best: Option<bool>,
    /// The problem's `result`, with the model applied.
    pub result: Option<Term>,
    /// What is taken of the problem's choices and wishes, if it has any.
    pub selection: Option<Selection>,
    /// How the problem's predicates are derived, if their meaning asks for that.
    pub evidence: Option<Arc<Evidence>>,
}

impl Model {
    /// A model with room for `variables` values, and none set.
    pub fn with_capacity(variables: usize) -> Self {
        Model { values: vec![Term::INVALID; variables], ..Model::default() }
    }

    /// The value of an existential variable, or of a constraint's
    /// [`witness`](crate::Constraint::witness).
    #[inline]
    pub fn get(&self, variable: impl Into<Term>) -> Option<Term> {
        let value = *self.values.get(variable.into().as_var()?.index())?;
        (value != Term::INVALID).then_some(value)
    }

    /// Brings into the cache the values of the unknowns near the top of some constraints.
    #[doc(hidden)]
    pub fn warm<'c>(&self, terms: &Terms, run: impl Iterator<Item = &'c Constraint>) {
        if is_cold(&self.values) {
            warm(&self.values, terms.near_the_top(run).iter().map(|term| term.index() as usize));
        }
    }

    /// (variable, value) for each existential variable of a problem, in order of creation.
    pub fn values(&self, problem: &Problem) -> Vec<(Term, Term)> {
        let mut values = Vec::with_capacity(self.values.len());
        values.extend(problem.unknowns().filter_map(|var| Some((var.into(), self.get(var)?))));
        values
    }

    /// (index, common type) for each `joinable` or `meetable` constraint of a problem. Those of the
    /// alternative taken at a choice all have the choice's index.
    pub fn witnesses(&self, problem: &Problem) -> Vec<(usize, Term)> {
        let mut found = Vec::new();
        let constraints = problem.constraints().iter().enumerate();
        for (index, _) in constraints.filter(|(_, it)| it.witness().is_some() || it.is_choice()) {
            let required = problem.required(index, self.selection.as_ref());
            found.extend(required.iter().filter_map(|it| Some((index, self.get(it.witness()?)?))));
        }
        found
    }

    /// A printer that [shares](Printer::sharing) the large terms which this model repeats.
    pub fn printer<'a>(&self, problem: &'a Problem) -> Printer<'a> {
        let derivations = self.evidence.iter().flat_map(|evidence| evidence.derivations());
        let derived = derivations.flat_map(|it| problem.parts(it.goal).iter().chain(it.values));
        Printer::sharing(problem, self.values.iter().chain(derived).copied().chain(self.result))
    }

    /// Gives a variable its value.
    #[inline]
    pub fn set(&mut self, variable: Var, value: Term) {
        if self.values.len() <= variable.index() {
            self.values.resize(variable.index() + 1, Term::INVALID);
        }
        self.values[variable.index()] = value;
    }
}
