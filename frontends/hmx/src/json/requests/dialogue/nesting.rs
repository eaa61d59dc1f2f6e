//! Snapshots and levels.

use super::{Dialogue, SchemeId, Ticket};
use crate::json::requests::invalid;
use crate::{Budget, Declared, Error, Session, Snapshot, Term};

/// A snapshot, and the dialogue's own state then.
#[derive(Debug)]
pub(super) struct Pushed {
    snapshot: Snapshot,
    next_scheme: SchemeId,
    retractions: u64,
    satisfied: Option<usize>,
}

impl Dialogue {
    fn ticket(&mut self) -> Ticket {
        self.next_ticket += 1;
        Ticket(self.next_ticket)
    }

    /// Takes a snapshot.
    pub fn push(&mut self) -> Ticket {
        let (ticket, snapshot) = (self.ticket(), self.session.snapshot());
        let Dialogue { retractions, satisfied, .. } = *self;
        self.snapshots.push((
            ticket,
            Pushed { snapshot, next_scheme: self.schemes.next(), retractions, satisfied },
        ));
        ticket
    }

    /// Goes back to a snapshot, by default the latest. That ends those and the levels begun since.
    /// If it `forgets`, that frees the terms and the schemes made since.
    ///
    /// # Errors
    /// If it has ended.
    pub fn pop(&mut self, ticket: Option<Ticket>, forgets: bool) -> Result<(), Error> {
        let (ticket, pushed) = take(&mut self.snapshots, ticket, "snapshot", "push")?;
        if forgets {
            // The deadline of an earlier request is not this one's.
            self.session.set_budget(Budget::default());
            self.session.forget(pushed.snapshot)?;
            self.schemes.forget_from(pushed.next_scheme);
            self.shown.forget(&self.session);
        } else {
            self.session.rollback(pushed.snapshot)?;
        }
        self.levels.truncate(self.levels.partition_point(|level| level.0 < ticket));
        // No check since has seen the entries that come back.
        if std::mem::replace(&mut self.retractions, pushed.retractions) != pushed.retractions {
            self.satisfied = self.satisfied.and(pushed.satisfied);
        }
        let len = self.len();
        self.satisfied = self.satisfied.map(|count| count.min(len));
        (self.kept_going, self.checked) = (None, self.checked.min(len));
        Ok(())
    }

    /// Ends a snapshot, by default the latest, and keeps what came after it.
    ///
    /// # Errors
    /// If it has ended.
    pub fn commit(&mut self, ticket: Option<Ticket>) -> Result<(), Error> {
        let (_, pushed) = take(&mut self.snapshots, ticket, "snapshot", "push")?;
        self.session.commit(pushed.snapshot)
    }

    /// Starts a level.
    pub fn enter(&mut self) -> Ticket {
        let (ticket, level) = (self.ticket(), self.session.enter());
        self.levels.push((ticket, level));
        ticket
    }

    /// Whether a snapshot or a level has not ended.
    pub fn is_open(&self, ticket: Ticket) -> bool {
        place(&self.snapshots, Some(ticket)).or(place(&self.levels, Some(ticket))).is_some()
    }

    pub(in crate::json::requests) fn require_level(&self) -> Result<(), Error> {
        place(&self.levels, None).map(drop).ok_or_else(|| ended(None, "level", "enter"))
    }

    /// Ends a level, by default the latest, and quantifies its variables in `body`. Also gives
    /// `show` in the variables of that scheme.
    ///
    /// # Errors
    /// If it has ended.
    pub fn generalise(
        &mut self,
        ticket: Option<Ticket>,
        body: Term,
        show: &[Term],
        budget: Budget,
    ) -> Result<(SchemeId, Vec<Term>), Error> {
        let (_, level) = take(&mut self.levels, ticket, "level", "enter")?;
        self.session.set_budget(budget);
        let (scheme, shown) = self.session.generalise_showing(level, body, show)?;
        Ok((self.keep_beside(scheme, &shown), shown))
    }

    /// Ends a level, by default the latest, with no scheme.
    ///
    /// # Errors
    /// If it has ended.
    pub fn leave(&mut self, ticket: Option<Ticket>, budget: Budget) -> Result<(), Error> {
        let (_, level) = take(&mut self.levels, ticket, "level", "enter")?;
        self.session.set_budget(budget);
        self.session.leave(level)
    }

    /// Lets `add` declare names in the session.
    ///
    /// # Errors
    /// Those of `add`.
    pub fn declare(
        &mut self,
        add: impl FnOnce(&mut Session) -> Result<Declared, Error>,
    ) -> Result<Declared, Error> {
        let declared = add(&mut self.session)?;
        if declared.stale {
            (self.satisfied, self.kept_going, self.checked) = (None, None, 0);
            self.snapshots.iter_mut().for_each(|(_, pushed)| pushed.satisfied = None);
        }
        Ok(declared)
    }

    /// As [`Session::seal_bases`](crate::Session::seal_bases).
    pub fn seal_bases(&mut self) {
        self.session.seal_bases();
    }
}

fn place<T>(stack: &[(Ticket, T)], ticket: Option<Ticket>) -> Option<usize> {
    match ticket {
        Some(ticket) => stack.binary_search_by_key(&ticket, |entry| entry.0).ok(),
        None => stack.len().checked_sub(1),
    }
}

/// Removes a snapshot or a level, and all later ones.
fn take<T>(
    stack: &mut Vec<(Ticket, T)>,
    ticket: Option<Ticket>,
    what: &str,
    opener: &str,
) -> Result<(Ticket, T), Error> {
    let taken = place(stack, ticket).and_then(|at| stack.drain(at..).next());
    taken.ok_or_else(|| ended(ticket, what, opener))
}

fn ended(ticket: Option<Ticket>, what: &str, opener: &str) -> Error {
    invalid(match ticket {
        Some(_) => format!("this {what} has already ended"),
        None => format!("there is no open {what}; `{opener}` starts one"),
    })
}
