//! The owner of some terms, which each of their handles keeps alive.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread;
use std::time::Duration;

use hmx::json::requests::Dialogue;
use hmx::{Era, Error, Problem, Term, Terms};
use pyo3::prelude::*;

use crate::error::{Call, invalid};
use crate::running::refuse_within_a_job;

/// A mutex has no wait with a time limit. Short beside any job that is worth waiting for.
const BETWEEN_TRIES: Duration = Duration::from_millis(1);

pub(crate) enum State {
    Solved(Box<Problem>),
    Open(Box<Dialogue>),
    Closed,
}

impl State {
    pub(crate) fn problem(&self) -> Result<&Problem, Error> {
        match self {
            State::Solved(problem) => Ok(problem),
            State::Open(dialogue) => Ok(dialogue.problem()),
            State::Closed => Err(closed()),
        }
    }

    pub(crate) fn terms(&mut self) -> Result<&mut Terms, Error> {
        match self {
            State::Solved(problem) => Ok(problem),
            State::Open(dialogue) => Ok(dialogue.terms()),
            State::Closed => Err(closed()),
        }
    }

    pub(crate) fn dialogue(&mut self) -> Result<&mut Dialogue, Error> {
        match self {
            State::Open(dialogue) => Ok(dialogue),
            _ => Err(closed()),
        }
    }
}

fn closed() -> Error {
    invalid("the session is closed")
}

/// No Python object is made or dropped under the lock: a finaliser could ask for it again.
#[derive(Clone)]
pub(crate) struct Store(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    /// What a session was cut back to when it forgot, but for the cuts that a later one went below.
    /// It has a lock of its own, since a handle is looked at both inside and outside the other.
    cuts: Mutex<Vec<Cut>>,
}

/// The era that began with it, and how many variables and compound terms were kept.
struct Cut {
    era: Era,
    variables: usize,
    compounds: usize,
}

impl Store {
    pub(crate) fn new(state: State) -> Self {
        Store(Arc::new(Shared { state: Mutex::new(state), cuts: Mutex::default() }))
    }

    /// Locks it from a thread that does not hold the GIL.
    pub(crate) fn wait(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Locks it, and lets other Python threads run while it waits. The holder may be a job that has
    /// been cancelled and not yet ended, so Ctrl-C ends the wait.
    pub(crate) fn lock(&self, py: Python<'_>) -> Call<MutexGuard<'_, State>> {
        loop {
            match self.0.state.try_lock() {
                Ok(state) => return Ok(state),
                Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => {
                    refuse_within_a_job()?;
                    py.check_signals()?;
                    py.detach(|| thread::sleep(BETWEEN_TRIES));
                }
            }
        }
    }

    /// Notes that its session has just forgotten all but these terms.
    pub(crate) fn note_forgetting(&self, terms: &Terms) {
        let (variables, compounds) = (terms.variables().len(), terms.compounds().len());
        let mut cuts = self.0.cuts.lock().unwrap_or_else(PoisonError::into_inner);
        if cuts.last().is_none_or(|last| last.era < terms.era()) {
            while cuts.pop_if(|it| it.variables >= variables && it.compounds >= compounds).is_some()
            {
            }
            cuts.push(Cut { era: terms.era(), variables, compounds });
        }
    }

    /// Whether a term that was made in this era has not been forgotten.
    pub(crate) fn has_kept(&self, term: Term, era: Era) -> bool {
        let cuts = self.0.cuts.lock().unwrap_or_else(PoisonError::into_inner);
        cuts.get(cuts.partition_point(|cut| cut.era <= era)).is_none_or(|deepest| {
            term.as_var().is_none_or(|var| var.index() < deepest.variables)
                && term.as_compound().is_none_or(|number| number < deepest.compounds)
        })
    }

    /// Tells this store from every other that is alive.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}
