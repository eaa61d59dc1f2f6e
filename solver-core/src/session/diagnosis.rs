//! Every conflict of a session, at the cost of the entries near them.
//!
//! The fewest entries to drop are worked out among some *candidates* alone: at first the pending
//! entries. The whole session needs at least as many. So if a repair then satisfies all the others,
//! those are the fewest for the whole. If it meets a conflict, that joins the candidates.

use std::collections::BTreeSet;

use super::state::State;
use super::uses::unknowns_of;
use crate::driver::Conflict;
use crate::explain::{Blamed, Inquiry, Lead, Stop, Triage, core_of, last_to_blame};
use crate::language::{EntryId, Error};
use crate::search::refute;
use crate::util::Unknown;

/// After this many rounds, each also doubles the candidates with the entries nearest to them. So a
/// few conflicts stay cheap, and many cost few rounds.
const ROUNDS_BY_CORES: usize = 2;

/// Every conflict of a session, as [`Session::diagnose`](crate::Session::diagnose) finds them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    /// In the order of their blame. There are none if the constraints are satisfiable.
    pub conflicts: Vec<Blamed>,
    /// Why the search stopped, if it did. Then there may be more conflicts, and there are no values.
    pub stopped: Option<Unknown>,
}

struct Diagnoser<'a, 'i> {
    state: &'a mut State,
    inquiry: &'a mut Inquiry<'i>,
    candidates: BTreeSet<EntryId>,
    /// The best that is known so far, for when the budget ends.
    conflicts: Vec<Blamed>,
    /// Whether dropping a single entry has been tried, or is unlikely to do.
    needs_several: bool,
}

/// What came of dropping the fewest candidates.
enum Round {
    Satisfied,
    /// A conflict is left that has these entries, and not all are candidates.
    Beyond(Vec<EntryId>),
    /// The back end could not tell.
    Undecided(Stop),
}

pub(super) fn diagnose(state: &mut State, inquiry: &mut Inquiry<'_>) -> Result<Findings, Error> {
    let mut old_cores = std::mem::take(&mut state.cores);
    old_cores.retain(|core| core.iter().all(|&entry| state.ledger.is_live(entry)));
    let pending = state.ledger.pending(state.ledger.len());
    let mut diagnoser = Diagnoser {
        candidates: pending.chain(old_cores.iter().flatten().copied()).collect(),
        needs_several: old_cores.len() > 1,
        conflicts: Vec::new(),
        state,
        inquiry,
    };
    let stopped = diagnoser.run().err().map(Stop::into_unknown).transpose()?;
    let conflicts = diagnoser.conflicts;
    state.cores = conflicts.iter().map(|blamed| core_of(&blamed.conflict)).collect();
    state.len_when_failed = 0;
    if conflicts.is_empty() && stopped.is_none() {
        state.len_when_sat = state.ledger.len();
    }
    Ok(Findings { conflicts, stopped })
}

impl Diagnoser<'_, '_> {
    fn run(&mut self) -> Result<(), Stop> {
        for number in 1.. {
            let entries = self.inquiry.entries;
            let members = self.candidates.iter().copied().filter(|&it| !entries.is_wish(it));
            let mut triage = Triage::new(refute, members.collect());
            let round = self.round(&mut triage);
            let conflicts = triage.into_conflicts();
            if !conflicts.is_empty() {
                self.conflicts = conflicts;
            }
            match round? {
                Round::Satisfied => break,
                Round::Beyond(core) => {
                    self.candidates.extend(core);
                    if number > ROUNDS_BY_CORES {
                        self.double();
                    }
                }
                // That must not hide the conflicts that the back end can find further out.
                Round::Undecided(_) if self.double() => {}
                Round::Undecided(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    /// Follows one lead after another, from the quickest to the surest.
    fn round(&mut self, triage: &mut Triage) -> Result<Round, Stop> {
        for lead in [Lead::Misfits, Lead::Flows, Lead::Parts] {
            // The first lead costs much less than a repair, so it comes even before the first try.
            if !triage.follow(self.inquiry, lead)? && !matches!(lead, Lead::Misfits) {
                continue;
            }
            let dropped = triage.dropped();
            match self.satisfy_without(&dropped) {
                Ok(None) => {
                    self.conflicts.clear();
                    return Ok(Round::Satisfied);
                }
                Ok(Some(conflict)) => {
                    let core = core_of(&conflict);
                    if dropped.is_empty() && self.try_dropping_one(conflict)? {
                        return Ok(Round::Satisfied);
                    }
                    if !core.iter().all(|entry| self.candidates.contains(entry)) {
                        return Ok(Round::Beyond(core));
                    }
                }
                Err(stop) if stop.is_incomplete() => triage.doubt = Some(stop),
                Err(stop) => return Err(stop),
            }
        }
        Ok(Round::Undecided(triage.doubt.take().unwrap_or_else(Stop::contradiction)))
    }

    /// Most edits have one mistake, and then its conflict is all there is to find.
    fn try_dropping_one(&mut self, conflict: Conflict) -> Result<bool, Stop> {
        let Some(blame) = last_to_blame(self.inquiry.entries, &core_of(&conflict)) else {
            return Ok(false);
        };
        if self.conflicts.is_empty() || !self.needs_several {
            self.conflicts = vec![Blamed { blame: blame.index(), conflict }];
        }
        if std::mem::replace(&mut self.needs_several, true) {
            return Ok(false);
        }
        self.candidates.insert(blame);
        match self.satisfy_without(&[blame.index()]) {
            Ok(conflict) => Ok(conflict.is_none()),
            Err(stop) if stop.is_incomplete() => Ok(false),
            Err(stop) => Err(stop),
        }
    }

    /// Satisfies all entries but those at these ascending indices, or gives a conflict.
    fn satisfy_without(&mut self, dropped: &[usize]) -> Result<Option<Conflict>, Stop> {
        for &index in dropped {
            self.state.withdraw(self.inquiry.terms, self.inquiry.entries, EntryId::new(index));
        }
        let len = self.state.ledger.len();
        let is_kept = |entry: &EntryId| dropped.binary_search(&entry.index()).is_err();
        let pending: Vec<EntryId> = self.state.ledger.pending(len).filter(is_kept).collect();
        self.state.satisfy(self.inquiry, &pending, len)
    }

    /// Adds the entries nearest to the candidates, up to as many again. Says whether there were any.
    fn double(&mut self) -> bool {
        let (terms, entries) = (&*self.inquiry.terms, self.inquiry.entries);
        let seeds = self.candidates.iter().flat_map(|&entry| unknowns_of(terms, entries, entry));
        let is_new = |entry| !self.candidates.contains(&entry);
        let (near, _) =
            self.state.ledger.linked(terms, entries, seeds, self.candidates.len(), is_new);
        self.candidates.extend(&near);
        !near.is_empty()
    }
}
