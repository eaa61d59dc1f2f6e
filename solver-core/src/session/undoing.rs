//! Taking constraints out of a session again, and freeing what was made for them.

use super::{Session, Standing};
use crate::language::{Choice, Constraint, EntryId, Error, Extent};

/// A point to return to. [`Session::rollback`], [`Session::forget`] or [`Session::commit`]
/// consumes it.
#[derive(Debug)]
#[must_use = "roll back to it or commit it"]
pub struct Snapshot(u64);

/// The lengths of a session's logs at a snapshot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Checkpoint {
    entries: usize,
    terms: Extent,
    givens: usize,
    summaries: usize,
    retractions: usize,
    satisfied: usize,
    solution: usize,
    values: usize,
}

/// An entry as it was before it was retracted.
#[derive(Debug)]
pub(super) struct Retraction {
    entry: EntryId,
    constraint: Constraint,
    choice: Option<Choice>,
    weight: Option<u32>,
}

impl Session {
    /// Marks a point to return to. Snapshots nest.
    pub fn snapshot(&mut self) -> Snapshot {
        if self.snapshots.is_empty() {
            self.state.clear_trails();
            self.retractions.clear();
        }
        Snapshot(self.snapshots.push(Checkpoint {
            entries: self.len(),
            terms: self.extent(),
            givens: self.givens().len(),
            summaries: self.outline.len(),
            retractions: self.retractions.len(),
            satisfied: self.state.trail.len(),
            solution: self.state.solution.mark(),
            values: self.state.values.mark(),
        }))
    }

    /// Removes the constraints and givens added since the snapshot, brings back those retracted since, and ends
    /// the snapshots and levels begun since. It costs what it undoes.
    ///
    /// # Errors
    /// If the snapshot has ended with an outer one, or is another session's.
    pub fn rollback(&mut self, snapshot: Snapshot) -> Result<(), Error> {
        self.return_to(snapshot).map(drop)
    }

    /// [`rollback`](Self::rollback), which also frees the variables, their names, the labels and the
    /// compound terms made since the snapshot. So memory does not grow with the number of edits.
    ///
    /// A [`Scheme`](crate::Scheme) that a session made from those is an error from then on. A bare
    /// [`Term`](crate::Term) or [`Label`](crate::Label) is 32 bits and has no room for a date, so
    /// its number is given out again. To keep a term that may be forgotten, keep its
    /// [era](crate::Terms::era_of) with it. Put conflicts into words before this call.
    ///
    /// # Errors
    /// As for [`rollback`](Self::rollback).
    pub fn forget(&mut self, snapshot: Snapshot) -> Result<(), Error> {
        let checkpoint = self.return_to(snapshot)?;
        let _span = tracing::debug_span!("forget").entered();
        let (state, (terms, entries)) = (&mut self.state, self.problem.split());
        // Checks and reads since the snapshot may have given older unknowns values that are about to
        // go. What they did for older entries is undone here, and done again below.
        let is_kept = |term| checkpoint.terms.has(term);
        let mut unvalued =
            state.values.release(terms, entries, &state.ledger, checkpoint.values, is_kept);
        unvalued.retain(|&var| is_kept(var.into()));
        let mut withdrawn = state.trail.split_off(checkpoint.satisfied);
        withdrawn.retain(|&entry| state.withdraw(terms, entries, entry));
        withdrawn.sort_unstable();
        state.solution.undo(checkpoint.solution);

        terms.forget(checkpoint.terms);
        state.ledger.uses.forget_variables(terms.variables().len());
        state.admission.doubt_universals(terms.universals().len());
        self.unbounded.take_if(|&mut (var, _)| !is_kept(var.into()));
        self.seal.iter_mut().for_each(|seal| seal.forget(&self.problem));

        if withdrawn.is_empty() && unvalued.is_empty() {
            return Ok(());
        }
        let result = self.problem.result;
        // If the budget ends, the next check or read does what is left.
        self.inquire(|state, inquiry| {
            if let Some(last) = withdrawn.last() {
                _ = state.satisfy(inquiry, &withdrawn, last.index() + 1);
            }
            if !unvalued.is_empty() && result.is_none() {
                _ = state.values.settle_around(inquiry, &state.ledger, &unvalued, None);
            }
        });
        Ok(())
    }

    fn return_to(&mut self, snapshot: Snapshot) -> Result<Checkpoint, Error> {
        let checkpoint = self.snapshots.take(snapshot.0, "snapshot")?;
        let _span =
            tracing::debug_span!("rollback", entries = self.len() - checkpoint.entries).entered();
        self.notice_late_bound();
        self.levels.end_after(snapshot.0);
        self.state.truncate(&self.problem, self.problem.entries(), checkpoint.entries);
        self.problem.truncate(checkpoint.entries);
        self.outline.truncate(checkpoint.summaries, checkpoint.entries);
        for retraction in self.retractions.split_off(checkpoint.retractions) {
            if retraction.entry.index() < checkpoint.entries {
                self.restore(retraction);
            }
        }
        if self.givens().len() > checkpoint.givens {
            let state = &self.state;
            let unknowns = state
                .solution
                .changed_since(checkpoint.solution)
                .chain(state.values.given_since(checkpoint.values));
            self.remove_givens(
                checkpoint.givens,
                state.trail[checkpoint.satisfied..].to_vec(),
                unknowns.collect(),
            );
        }
        if let Some((_, older)) = &mut self.unbounded {
            *older = checkpoint.entries.min(*older);
        }
        self.standing = Standing::Unchecked;
        Ok(checkpoint)
    }

    /// Keeps what was added and retracted since the snapshot. An outer snapshot can still undo it.
    ///
    /// # Errors
    /// As for [`rollback`](Self::rollback).
    pub fn commit(&mut self, snapshot: Snapshot) -> Result<(), Error> {
        self.snapshots.take(snapshot.0, "snapshot").map(drop)
    }

    /// Removes the constraints, choices or wishes with these indices, wherever they stand. Other
    /// indices stay as they are: in [`problem`](Self::problem), each leaves behind a choice whose one
    /// alternative asks for nothing. Schemes that were made from them do not change.
    ///
    /// # Errors
    /// If an index is repeated, or there is no such constraint any more. Then none is removed.
    pub fn retract(&mut self, indices: &[usize]) -> Result<(), Error> {
        let mut indices = indices.to_vec();
        indices.sort_unstable();
        for (at, &index) in indices.iter().enumerate() {
            let fault = match index {
                _ if index >= self.len() => format!("there is no constraint {index}"),
                _ if self.is_retracted(index) => {
                    format!("constraint {index} has been retracted already, or moved into a scheme")
                }
                _ if indices[..at].last() == Some(&index) => {
                    format!("the index {index} is repeated")
                }
                _ => continue,
            };
            return Err(Error::invalid(fault));
        }
        self.notice_late_bound();
        for index in indices {
            let entry = EntryId::new(index);
            self.state.remove(&self.problem, self.problem.entries(), entry);
            self.outline.note_retracted(entry);
            let constraint =
                std::mem::replace(&mut self.problem.constraints[index], Constraint::CHOICE);
            let (choice, weight) =
                self.problem.options.replace(index, Some(Choice::nothing()), None);
            if !self.snapshots.is_empty() {
                self.retractions.push(Retraction { entry, constraint, choice, weight });
            }
            self.standing = Standing::Unchecked;
        }
        Ok(())
    }

    /// Whether the constraint with this index has been [retracted](Self::retract).
    pub fn is_retracted(&self, index: usize) -> bool {
        index < self.len() && !self.state.ledger.is_live(EntryId::new(index))
    }

    fn restore(&mut self, Retraction { entry, constraint, choice, weight }: Retraction) {
        self.problem.constraints[entry.index()] = constraint;
        self.problem.options.replace(entry.index(), choice, weight);
        self.state.enter(&self.problem, self.problem.entries(), entry);
        self.outline.note_restored(entry);
    }
}
