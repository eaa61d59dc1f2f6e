//! Making terms and variables, and adding entries.

use std::borrow::Cow;
use std::ops::Range;

use super::{Addition, Dialogue, Requirement};
use crate::json::requests::invalid;
use crate::json::requests::phrase::{Phrase, Understudies};
use crate::{Constraint, Error, Features, Origin, Problem, Term};

impl Dialogue {
    /// Notes that the caller has seen these terms as text, and may now name their variables.
    pub fn show(&mut self, terms: &[Term]) {
        self.shown.add(&self.session, terms);
    }

    /// The variable with this name, which is made if it is new.
    ///
    /// # Errors
    /// As for [`Terms::named_var`].
    pub fn variable(&mut self, name: &str) -> Result<Term, Error> {
        let found = self.shown.find(&self.session, name)?;
        found.map_or_else(|| self.session.named_var(name, None), Ok)
    }

    /// Builds a term on an empty problem, to see whether that works.
    fn rehearse(&self, phrase: &Phrase<'_>) -> Result<(Problem, Term), Error> {
        let mut scope = Understudies { session: self.problem(), shown: &self.shown };
        let mut stage = scope.stage();
        let term = phrase.build_term(&mut stage, &mut scope)?;
        Ok((stage, term))
    }

    /// Builds a term. A variable that is new is made here.
    ///
    /// # Errors
    /// If it is no term of the theory.
    pub fn term(&mut self, phrase: &Phrase<'_>) -> Result<Term, Error> {
        self.rehearse(phrase)?;
        phrase.build_term(&mut self.session, &mut &self.shown)
    }

    /// Builds several terms, or none.
    pub(in crate::json::requests) fn all_terms<'p>(
        &mut self,
        phrases: impl Iterator<Item = &'p Phrase<'p>> + Clone,
    ) -> Result<Vec<Term>, Error> {
        phrases.clone().try_for_each(|phrase| self.rehearse(phrase).map(drop))?;
        phrases.map(|phrase| phrase.build_term(&mut self.session, &mut &self.shown)).collect()
    }

    /// [`term`](Self::term), for what must be an unknown.
    pub(in crate::json::requests) fn unknown(
        &mut self,
        phrase: &Phrase<'_>,
    ) -> Result<Term, Error> {
        let (stage, term) = self.rehearse(phrase)?;
        if !stage.is_unknown(term) {
            return Err(invalid("only an existential variable has bounds, and this term is none"));
        }
        self.term(phrase)
    }

    /// Builds constraints, choices and wishes, and does not add them.
    ///
    /// # Errors
    /// If one is not of the theory, or the back end cannot take it.
    pub fn entries(&mut self, phrase: &Phrase<'_>) -> Result<Vec<Addition>, Error> {
        let mut scope = Understudies { session: self.problem(), shown: &self.shown };
        let mut stage = scope.stage();
        for addition in phrase.build_entries(&mut stage, &mut scope)? {
            match addition.requirement {
                Requirement::Constraint(constraint) => stage.add(constraint),
                Requirement::Choice(choice) => stage.add_choice(choice),
            };
        }
        let backend = self.solver.backend_for(&stage).map_err(|error| phrase.locate(error))?;
        for index in 0..stage.constraints().len() {
            let constraints: Cow<'_, [Constraint]> = match stage.choice(index) {
                Some(choice) => choice.constraints().copied().collect(),
                None => Cow::Borrowed(stage.required(index, None)),
            };
            let admitted = backend.admits(&stage, &constraints);
            admitted.map_err(|error| phrase.locate(error.in_constraint(index)))?;
        }
        // While the stage shares the theory, a new base would copy it.
        drop(stage);
        phrase.build_entries(&mut self.session, &mut &self.shown)
    }

    /// Builds one constraint, and does not add it.
    ///
    /// # Errors
    /// As for [`entries`](Self::entries).
    pub fn constraint(&mut self, phrase: &Phrase<'_>) -> Result<Constraint, Error> {
        match self.entries(phrase)?.pop().map(|entry| entry.requirement) {
            Some(Requirement::Constraint(constraint)) => Ok(constraint),
            _ => Err(invalid("expected a constraint")),
        }
    }

    /// Adds entries, and gives their indices.
    ///
    /// # Errors
    /// If the back end cannot take one.
    pub fn add(
        &mut self,
        additions: impl IntoIterator<Item = Addition>,
    ) -> Result<Range<usize>, Error> {
        let (first, before) = (self.len(), self.session.snapshot());
        let mut features = Features::empty();
        for Addition { requirement, weight, origin, trusted } in additions {
            let mut note = |it: &Constraint| {
                features |= self.session.features(it.left()) | self.session.features(it.right());
            };
            match &requirement {
                Requirement::Constraint(constraint) => note(constraint),
                Requirement::Choice(choice) => choice.constraints().for_each(note),
            }
            let index = match (requirement, weight) {
                (Requirement::Constraint(it), None) => self.session.add(it),
                (Requirement::Constraint(it), Some(weight)) => self.session.add_wish(it, weight),
                (Requirement::Choice(it), None) => self.session.add_choice(it),
                (Requirement::Choice(it), Some(weight)) => {
                    self.session.add_wished_choice(it, weight)
                }
            };
            if let Some(origin) = origin {
                self.session.set_origin(index, origin);
            }
            if trusted {
                self.session.trust(index);
            }
        }
        // Asking reads every constraint, so it is done only when a feature is first used.
        if !self.admitted.contains(features) {
            if let Err(error) = self.solver.backend_for(self.session.problem()) {
                self.kept_going = None;
                return self.session.rollback(before).and(Err(error));
            }
            self.admitted |= features;
        }
        self.session.commit(before)?;
        Ok(first..self.len())
    }

    /// As [`Session::retract`](crate::Session::retract).
    ///
    /// # Errors
    /// Likewise.
    pub fn retract(&mut self, indices: &[usize]) -> Result<(), Error> {
        self.session.retract(indices)?;
        if !indices.is_empty() {
            (self.kept_going, self.retractions) = (None, self.retractions + 1);
        }
        Ok(())
    }

    /// Marks an entry as trusted.
    pub fn trust(&mut self, index: usize) {
        self.session.trust(index);
    }

    /// Gives an entry an origin.
    pub fn set_origin(&mut self, index: usize, origin: Origin) {
        self.session.set_origin(index, origin);
    }
}
