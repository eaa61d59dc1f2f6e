//! Goals, givens and evidence.

use std::ops::Range;

use super::{Dialogue, Requirement};
use crate::json::requests::invalid;
use crate::json::requests::phrase::{Phrase, Understudies};
use crate::traits::{Evidence, check_givens};
use crate::{Budget, Constraint, Error, Problem, Term, Terms, Unknown};

/// Evidence, and the goals that it is for, each with the index of its entry, ascending.
#[derive(Clone, Debug)]
pub struct Derived {
    /// The derivations.
    pub evidence: Evidence,
    /// (index, goal)
    pub goals: Vec<(usize, Term)>,
}

impl Dialogue {
    /// `name(arguments)`.
    ///
    /// # Errors
    /// If the back end has no such predicate.
    pub fn goal(&mut self, name: &str, arguments: &[Term]) -> Result<Term, Error> {
        let stage = Understudies { session: self.problem(), shown: &self.shown }.stage();
        let backend = self.solver.backend_for(&stage)?;
        self.session.extend_prefix(|terms| {
            let predicate = terms.predicate(name);
            let goal = terms.goal(predicate, arguments);
            backend.admits_goal(terms, goal).map(|()| goal)
        })
    }

    /// Makes givens of some predicates, and gives their numbers.
    ///
    /// # Errors
    /// If one is no predicate that can be given. Then none is.
    pub fn assume(&mut self, predicates: &[Constraint]) -> Result<Range<usize>, Error> {
        let first = self.session.givens().len();
        self.session.extend_prefix(|terms| {
            for predicate in predicates {
                terms.assume(
                    predicate
                        .goal()
                        .ok_or_else(|| invalid("a given is a predicate, such as Ord('u)"))?,
                );
            }
            check_givens_from(terms, first).map(|()| first..first + predicates.len())
        })
    }

    /// Calls `declare`, and then assumes some predicates, which may mention what it has declared.
    ///
    /// # Errors
    /// Those of `declare` and of [`assume`](Self::assume). Then neither has an effect.
    pub(in crate::json::requests) fn declare_with_givens(
        &mut self,
        declare: impl FnOnce(&mut Self) -> Result<(), Error>,
        givens: &Phrase<'_>,
    ) -> Result<Range<usize>, Error> {
        let ticket = self.push();
        let assumed = declare(self).and_then(|()| {
            let mut predicates = Vec::new();
            for (at, addition) in self.entries(givens)?.into_iter().enumerate() {
                match (addition.requirement, addition.weight) {
                    (Requirement::Constraint(it), None) if it.goal().is_some() => {
                        predicates.push(it)
                    }
                    _ => {
                        return Err(givens.locate(
                            invalid("a given is a predicate, such as Ord('u)").in_constraint(at),
                        ));
                    }
                }
            }
            let first = self.session.givens().len();
            self.assume(&predicates).map_err(|error| match error.subject() {
                Some(crate::Subject::Declaration(_, number)) => {
                    givens.locate(error.in_constraint(number.saturating_sub(first)))
                }
                _ => error,
            })
        });
        match assumed {
            Ok(numbers) => self.commit(Some(ticket)).map(|()| numbers),
            Err(error) => self.pop(Some(ticket), true).and(Err(error)),
        }
    }

    /// The evidence for the entries at some indices, unless the budget ends.
    ///
    /// # Errors
    /// As for [`value`](Self::value), and if there is no such entry.
    pub fn evidence(
        &mut self,
        indices: &[usize],
        budget: Budget,
    ) -> Result<Result<Derived, Unknown>, Error> {
        self.require_values()?;
        self.session.set_budget(budget);
        let mut indices = indices.to_vec();
        indices.sort_unstable();
        indices.dedup();
        Ok(self.session.evidence(&indices)?.map(|evidence| {
            self.show(&Vec::from_iter(evidence.derivations().map(|it| it.goal)));
            let goals = |&index: &usize| {
                self.session.goals(index).into_iter().map(move |goal| (index, goal))
            };
            Derived { evidence, goals: indices.iter().flat_map(goals).collect() }
        }))
    }
}

/// [`check_givens`] for those from `first` on, at a cost that does not grow with the others.
pub(super) fn check_givens_from(terms: &mut Terms, first: usize) -> Result<(), Error> {
    let new =
        Vec::from_iter(terms.givens()[first..].iter().map(|given| Constraint::holds(given.1)));
    if new.is_empty() || check_givens(&mut Problem::excerpt(terms, &new)).is_ok() {
        return Ok(());
    }
    // Only here do the variables have their names.
    check_givens(terms)
}
