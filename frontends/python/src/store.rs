//! The owner of some terms, which each of their handles keeps alive.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

use hmx::json::requests::Dialogue;
use hmx::{Error, Problem, Term, Terms};
use pyo3::prelude::*;

use crate::error::invalid;
use crate::running::refuse_within_a_job;
use crate::term::Handle;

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
pub(crate) struct Store(Arc<Mutex<State>>);

impl Store {
    pub(crate) fn new(state: State) -> Self {
        Store(Arc::new(Mutex::new(state)))
    }

    /// Locks it from a thread that does not hold the GIL.
    pub(crate) fn wait(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Locks it, and lets other Python threads run while it waits.
    pub(crate) fn lock(&self, py: Python<'_>) -> Result<MutexGuard<'_, State>, Error> {
        loop {
            match self.0.try_lock() {
                Ok(state) => return Ok(state),
                Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => {
                    refuse_within_a_job()?;
                    py.detach(|| drop(self.wait()));
                }
            }
        }
    }

    /// Tells this store from every other that is alive.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(crate) fn handle(&self, terms: &Terms, term: Term) -> Handle {
        Handle::new(self.clone(), terms, term)
    }

    pub(crate) fn handles(&self, terms: &Terms, all: &[Term]) -> Vec<Handle> {
        all.iter().map(|&term| self.handle(terms, term)).collect()
    }

    /// The term behind a handle, which would mean something else in any other store.
    pub(crate) fn own(&self, handle: &Handle) -> Result<Term, Error> {
        if handle.store.address() != self.address() {
            return Err(invalid("this term belongs to another session or answer"));
        }
        Ok(handle.term)
    }

    pub(crate) fn own_all(&self, handles: &[Handle]) -> Result<Vec<Term>, Error> {
        handles.iter().map(|handle| self.own(handle)).collect()
    }
}
