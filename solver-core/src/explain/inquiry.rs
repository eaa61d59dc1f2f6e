//! Putting questions about some of a problem's entries to a back end.

use crate::driver::{Conflict, Failure, Refutation, Run};
use crate::language::{Conjunction, Entries, EntryId, Error, Model, Pick, Terms};
use crate::types::Excerpt;
use crate::util::{Unknown, UnknownReason, distinct};

/// Why a question has no answer.
#[derive(Debug)]
pub(crate) enum Stop {
    Unknown(Unknown),
    Refused(Error),
}

impl Stop {
    pub(crate) fn contradiction() -> Stop {
        let message = "the back end both refutes some constraints and gives a model of them";
        Unknown::new(UnknownReason::Incomplete, message).into()
    }

    /// Whether the back end could not tell, though it may for other constraints.
    pub(crate) fn is_incomplete(&self) -> bool {
        matches!(self, Stop::Unknown(unknown) if unknown.reason == UnknownReason::Incomplete)
    }

    /// A spent budget is an answer, and only a refusal is an error.
    pub(crate) fn into_unknown(self) -> Result<Unknown, Error> {
        match self {
            Stop::Unknown(unknown) => Ok(unknown),
            Stop::Refused(error) => Err(error),
        }
    }
}

impl From<Unknown> for Stop {
    fn from(unknown: Unknown) -> Self {
        Stop::Unknown(unknown)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Refused(error)
    }
}

/// For a call of the back end in which unsat is no possible answer.
impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Unknown(unknown) => unknown.into(),
            Failure::Refused(error) => error.into(),
            Failure::Unsat(_) => Stop::contradiction(),
        }
    }
}

/// A back end and the problem that it is asked about.
pub(crate) struct Inquiry<'a> {
    pub(crate) run: &'a Run<'a>,
    pub(crate) terms: &'a mut Terms,
    pub(crate) entries: Entries<'a>,
}

impl Inquiry<'_> {
    /// Solves some constraints at a cost that does not depend on the rest of the problem.
    pub(crate) fn decide(
        &mut self,
        conjunction: &Conjunction,
    ) -> Result<Result<(Model, Excerpt), Refutation>, Stop> {
        let all = positions(conjunction);
        let outcome =
            self.run.decide_part(self.terms, &conjunction.constraints, &all, None, &|_| None);
        separate(outcome, conjunction)
    }

    /// A minimal conflict among these constraints, if they have one. Its indices are entries.
    pub(crate) fn refute(&mut self, conjunction: &Conjunction) -> Result<Option<Conflict>, Stop> {
        match self.decide(conjunction)? {
            Ok(_) => Ok(None),
            Err(refutation) => Ok(Some(self.explain(conjunction, refutation)?)),
        }
    }

    /// [`refute`](Self::refute), for entries that are plain constraints.
    pub(crate) fn refute_plain(&mut self, members: &[EntryId]) -> Result<Option<Conflict>, Stop> {
        let picks = members.iter().map(|&entry| (entry, Pick::FIRST));
        self.refute(&Conjunction::of(self.entries, picks))
    }

    /// The minimal conflict behind a refutation of these constraints. Its indices are entries.
    pub(crate) fn explain(
        &mut self,
        conjunction: &Conjunction,
        mut refutation: Refutation,
    ) -> Result<Conflict, Error> {
        let constraints = &conjunction.constraints;
        refutation.suspects.retain(|&at| (at as usize) < constraints.len());
        // The suspects are nearly always enough, and then the others need not be copied.
        let mut among = distinct(refutation.suspects.clone());
        let alone = self.run.decide_part(self.terms, constraints, &among, None, &|_| None);
        if !matches!(alone, Err(Failure::Unsat(_))) {
            among = positions(conjunction);
        }
        let explained = self.run.explain_part(self.terms, constraints, among, refutation);
        let mut conflict = explained.map_err(|error| conjunction.blame_owner(error))?;
        let owners = conflict.steps.iter().map(|&at| conjunction.owners[at].0);
        conflict.steps = distinct(owners.collect()).into_iter().map(|at| at as usize).collect();
        conflict.core.clone_from(&conflict.steps);
        conflict.core.sort_unstable();
        Ok(conflict)
    }
}

fn positions(conjunction: &Conjunction) -> Vec<u32> {
    (0..conjunction.constraints.len() as u32).collect()
}

/// Tells a back end's verdicts on a conjunction from its failures to reach one.
pub(crate) fn separate<T>(
    outcome: Result<T, Failure>,
    conjunction: &Conjunction,
) -> Result<Result<T, Refutation>, Stop> {
    match outcome {
        Ok(solution) => Ok(Ok(solution)),
        Err(Failure::Unsat(refutation)) => Ok(Err(*refutation)),
        Err(Failure::Unknown(unknown)) => Err(unknown.into()),
        Err(Failure::Refused(error)) => Err(conjunction.blame_owner(error).into()),
    }
}

/// The entries of a conflict's core, ascending.
pub(crate) fn core_of(conflict: &Conflict) -> Vec<EntryId> {
    conflict.core.iter().map(|&index| EntryId::new(index)).collect()
}
