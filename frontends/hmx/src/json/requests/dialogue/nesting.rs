//! Snapshots, levels and schemes.

use std::ops::Range;

use super::{Dialogue, SchemeId, Ticket};
use crate::json::requests::invalid;
use crate::{Budget, Error, Origin, Scheme, Term};

impl Dialogue {
    fn ticket(&mut self) -> Ticket {
        self.next_ticket += 1;
        Ticket(self.next_ticket)
    }

    /// Takes a snapshot.
    pub fn push(&mut self) -> Ticket {
        let (ticket, snapshot) = (self.ticket(), self.session.snapshot());
        self.snapshots.push((ticket, snapshot));
        ticket
    }

    /// Goes back to a snapshot, by default the latest. That ends those and the levels begun since.
    ///
    /// # Errors
    /// If it has ended.
    pub fn pop(&mut self, ticket: Option<Ticket>) -> Result<(), Error> {
        let (ticket, snapshot) = take(&mut self.snapshots, ticket, "snapshot", "push")?;
        self.session.rollback(snapshot)?;
        self.levels.truncate(self.levels.partition_point(|level| level.0 < ticket));
        let len = self.len();
        self.first_option = self.first_option.filter(|&index| index < len);
        self.satisfied = self.satisfied.map(|count| count.min(len));
        self.kept_going = None;
        Ok(())
    }

    /// Ends a snapshot, by default the latest, and keeps what came after it.
    ///
    /// # Errors
    /// If it has ended.
    pub fn commit(&mut self, ticket: Option<Ticket>) -> Result<(), Error> {
        let (_, snapshot) = take(&mut self.snapshots, ticket, "snapshot", "push")?;
        self.session.commit(snapshot)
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

    /// Ends a level, by default the latest, and quantifies its variables in `body`.
    ///
    /// # Errors
    /// If it has ended.
    pub fn generalise(
        &mut self,
        ticket: Option<Ticket>,
        body: Term,
        budget: Budget,
    ) -> Result<SchemeId, Error> {
        let (_, level) = take(&mut self.levels, ticket, "level", "enter")?;
        self.session.set_budget(budget);
        let scheme = self.session.generalise(level, body)?;
        Ok(self.declare(scheme))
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

    /// Keeps a scheme for the life of the session.
    pub fn declare(&mut self, scheme: Scheme) -> SchemeId {
        self.schemes.push(scheme);
        SchemeId(self.schemes.len() - 1)
    }

    /// A scheme that was kept.
    ///
    /// # Errors
    /// If there is no such scheme.
    pub fn scheme(&self, id: SchemeId) -> Result<&Scheme, Error> {
        find(&self.schemes, id)
    }

    /// The type of one use of a scheme, and the indices of the entries that the use adds.
    ///
    /// # Errors
    /// If there is no such scheme.
    pub fn instantiate(
        &mut self,
        id: SchemeId,
        origin: Option<&Origin>,
    ) -> Result<(Term, Range<usize>), Error> {
        let first = self.len();
        let term = self.session.instantiate(find(&self.schemes, id)?, origin);
        Ok((term, self.added_since(first)))
    }

    /// As [`Session::skolemise`].
    ///
    /// # Errors
    /// Likewise, and if the back end has no universal variables.
    pub fn skolemise(&mut self, id: SchemeId) -> Result<(Term, Vec<Term>), Error> {
        let scheme = find(&self.schemes, id)?;
        if !scheme.variables().is_empty() {
            self.require_universals()?;
        }
        self.session.skolemise(scheme)
    }

    /// As [`Session::seal_bases`].
    pub fn seal_bases(&mut self) {
        self.session.seal_bases();
    }
}

fn find(schemes: &[Scheme], id: SchemeId) -> Result<&Scheme, Error> {
    schemes.get(id.0).ok_or_else(|| invalid(format!("this session has no scheme {}", id.0)))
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
