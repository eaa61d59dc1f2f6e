//! Deciding a session's constraints, and finding their conflicts.

use std::hash::Hash;

use super::admission::admit_prefix;
use super::diagnosis::{Findings, diagnose};
use super::state::State;
use super::{Session, Standing, extract};
use crate::driver::{Conflict, Run};
use crate::explain::{Groups, Inquiry, Ranking, Stop};
use crate::language::{Error, Model, Origin, Term, Terms};
use crate::search::{Diagnosis, refute};
use crate::util::{Budget, Unknown};

/// The verdict on a session's constraints.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They have a solution, which has passed the checker: see [`Session::value`].
    Sat,
    /// They have none. The indices are those of [`Session::problem`].
    Unsat(Conflict),
    /// The budget ended first.
    Unknown(Unknown),
}

impl Session {
    /// Decides the constraints so far, at about the cost of the part of the solution that has
    /// to change. Whatever the outcome, the session stays usable.
    ///
    /// # Errors
    /// If the back end cannot take a constraint: roll back to before it, or retract it. Likewise if
    /// it cannot take the theory or a universal variable.
    pub fn check(&mut self) -> Result<Verdict, Error> {
        let _span = tracing::debug_span!("check", entries = self.len()).entered();
        self.standing = Standing::Unchecked;
        Ok(match self.once_admitted(State::check)? {
            Ok(None) => {
                self.standing = Standing::Sat;
                Verdict::Sat
            }
            Ok(Some(conflict)) => Verdict::Unsat(conflict),
            Err(stop) => Verdict::Unknown(stop.into_unknown()?),
        })
    }

    /// [`check`](Self::check), and if that is sat, brings the [`model`](Self::model) up to date.
    /// That solves again each independent part that has changed since its values were last read.
    ///
    /// # Errors
    /// As for [`check`](Self::check).
    pub fn solve(&mut self) -> Result<Verdict, Error> {
        let verdict = self.check()?;
        if verdict != Verdict::Sat {
            return Ok(verdict);
        }
        if let Err(stop) = self.settle() {
            self.standing = Standing::Unchecked;
            return Ok(Verdict::Unknown(stop.into_unknown()?));
        }
        self.standing = Standing::Solved;
        Ok(Verdict::Sat)
    }

    /// Finds every conflict, and blames one constraint for each, as `Solver::keep_going` does. It
    /// removes nothing, and costs about what the conflicts and the new constraints touch. Until the
    /// next check, [values](Self::value) are those of all that is not blamed.
    ///
    /// # Errors
    /// As for [`check`](Self::check).
    pub fn diagnose(&mut self) -> Result<Findings, Error> {
        let _span = tracing::debug_span!("diagnose", entries = self.len()).entered();
        self.standing = Standing::Unchecked;
        let findings = self.once_admitted(diagnose)??;
        if findings.stopped.is_none() {
            self.standing = Standing::KeptGoing(None);
        }
        Ok(findings)
    }

    /// [`diagnose`](Self::diagnose), with a model of all that is not blamed. That has a value for
    /// every unknown that was ever made, so an editor is better served by the other.
    ///
    /// # Errors
    /// As for [`check`](Self::check).
    pub fn keep_going(&mut self) -> Result<Diagnosis, Error> {
        let diagnosis = self.keep_going_with(|session| {
            session.settle()?;
            let mut model = session.state.values.model.clone();
            let unset: Vec<_> =
                session.unknowns().filter(|&it| session.state.values.get(it).is_none()).collect();
            if !unset.is_empty() {
                let value = session.default_value()?;
                unset.into_iter().for_each(|var| model.set(var, value));
            }
            Ok(model)
        })?;
        if let Ok(model) = &diagnosis.remainder {
            self.standing = Standing::KeptGoing(Some(model.clone()));
        }
        Ok(diagnosis)
    }

    /// For hmx's requests: [`keep_going`](Self::keep_going), whose model has no values. If `decides`,
    /// it has the choices, and says whether the result is best.
    ///
    /// # Errors
    /// As for [`check`](Self::check).
    #[doc(hidden)]
    pub fn keep_going_briefly(&mut self, decides: bool) -> Result<Diagnosis, Error> {
        self.keep_going_with(|session| {
            let mut summary = Model::default();
            if decides {
                session.settle()?;
                let model = &session.state.values.model;
                (summary.selection, summary.best) = (model.selection.clone(), model.best);
            }
            Ok(summary)
        })
    }

    fn keep_going_with(
        &mut self,
        model: impl FnOnce(&mut Self) -> Result<Model, Stop>,
    ) -> Result<Diagnosis, Error> {
        let Findings { conflicts, stopped } = self.diagnose()?;
        let remainder = match stopped.map_or_else(|| model(self), |unknown| Err(unknown.into())) {
            Ok(model) => Ok(model),
            Err(stop) => Err(stop.into_unknown()?),
        };
        Ok(Diagnosis { conflicts, remainder })
    }

    /// Ranks the origins of the conflicts, as `Solver::suspects` does.
    ///
    /// # Errors
    /// As for [`check`](Self::check).
    pub fn suspects<T: Clone + Eq + Hash>(
        &mut self,
        group: impl FnMut(&Origin) -> Option<T>,
    ) -> Result<Ranking<T>, Error> {
        let groups = Groups::of(&self.problem, group);
        self.once_admitted(|_, inquiry| {
            let Inquiry { run, entries, .. } = *inquiry;
            groups.rank(Inquiry { run, terms: inquiry.terms, entries }, refute)
        })?
    }

    /// For hmx's requests: makes some terms, and frees them again if that fails, or if the back end
    /// cannot take a universal variable among them.
    ///
    /// # Errors
    /// In those cases.
    #[doc(hidden)]
    pub fn extend_prefix<T>(
        &mut self,
        make: impl FnOnce(&mut Terms) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (engine, prefer, older) = (&self.engine, self.problem.prefer, self.universals().len());
        self.problem.terms.attempt(|terms| {
            let made = make(terms)?;
            if terms.universals().len() > older {
                let run = Run { engine, prefer, meter: Budget::default().start() };
                admit_prefix(&run, terms, older)?;
            }
            Ok(made)
        })
    }

    /// [`inquire`](Self::inquire), unless the back end cannot take the session as it stands.
    fn once_admitted<T>(
        &mut self,
        work: impl FnOnce(&mut State, &mut Inquiry<'_>) -> T,
    ) -> Result<T, Error> {
        self.seal.as_mut().map_or(Ok(()), |seal| seal.verify(&self.problem))?;
        let result = self.problem.result;
        self.inquire(|state, inquiry| {
            state.admission.admit(inquiry, &state.ledger, result)?;
            Ok(work(state, inquiry))
        })
    }

    /// Brings the values of every part up to date, and the selection too.
    pub(super) fn settle(&mut self) -> Result<(), Stop> {
        let result = self.problem.result;
        self.inquire(|state, inquiry| {
            state.values.settle(inquiry, &state.ledger, result)?;
            state.values.state_selection(inquiry.entries, &state.ledger);
            Ok(())
        })
    }

    pub(super) fn default_value(&mut self) -> Result<Term, Stop> {
        self.inquire(|_, inquiry| extract::default_value(inquiry.run, inquiry.terms))
    }
}
