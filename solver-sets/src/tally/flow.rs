//! Adding a bound to an unknown, and letting it meet those on the other side.

use super::bounds::{CROWD, Then, WatchId};
use super::{Aim, Job, Reason, Stop, Tally, Why};
use crate::store::{Kind, List, Shape, Ty};

impl Tally<'_> {
    /// Puts a set into an unknown.
    #[inline]
    pub(super) fn add_lower(&mut self, unknown: Ty, set: Ty, reason: Reason) -> Result<(), Stop> {
        if self.store.scope(set) > self.store.scope(unknown) && self.confine(!unknown, set, reason)
        {
            return Ok(());
        }
        if self.store.kind(set) != Kind::And {
            return self.add_piece(unknown, set, reason);
        }
        let mut pending = List::from_slice(&[set]);
        while let Some(piece) = pending.pop() {
            match self.store.union_to_split(piece) {
                None => self.add_piece(unknown, piece, reason)?,
                Some(union) if union == piece => pending.extend(self.store.alternatives(union)),
                Some(union) => {
                    self.tick()?;
                    for member in List::from_iter(self.store.alternatives(union)) {
                        pending.push(self.store.with_operand(piece, union, member));
                    }
                }
            }
        }
        Ok(())
    }

    fn add_piece(&mut self, unknown: Ty, mut set: Ty, mut reason: Reason) -> Result<(), Stop> {
        if self.bounds.has_lower(self.store, unknown, set) || self.store.is_empty(set)? {
            return Ok(());
        }
        let is_few = self.bounds.counts(self.store, unknown).0 < CROWD;
        if is_few && (self.aim == Aim::Solutions || self.choices.is_probing) {
            let known = self.store.or(self.bounds.lowers_of(self.store, unknown));
            if known != Ty::EMPTY && self.store.is_below(set, known)? {
                return Ok(());
            }
        }
        if self.choices.is_probing {
            return Err(Stop::Disturbed);
        }
        // Pieces that were joined count too, so a cycle makes only finitely many new unions.
        if is_few
            && self.store.shape(set) == Shape::Intersection
            && self.choices.is_settled()
            && let Some((joined, earlier)) = self.bounds.join(self.store, unknown, set)
        {
            (set, reason) = (joined, self.reason(Why::Joined(earlier, reason)));
            if self.bounds.lowers_of(self.store, unknown).contains(&set) {
                return Ok(());
            }
        }
        let lower = self.bounds.push_lower(self.store, unknown, set, reason);
        let meet = |watch| self.jobs.push_back(Job::Meet(lower, watch));
        self.bounds.watches_near(self.store, unknown, set, meet);
        Ok(())
    }

    /// Requires something of all that flows into an unknown and passes a filter. Gives the watch,
    /// unless none is needed.
    pub(super) fn add_watch(
        &mut self,
        unknown: Ty,
        filter: Ty,
        then: Then,
        reason: Reason,
    ) -> Result<Option<WatchId>, Stop> {
        if filter == Ty::EMPTY
            || self.aim == Aim::Solutions && !self.is_news(unknown, filter, reason)?
        {
            return Ok(None);
        }
        let watch = self.bounds.push_watch(self.store, unknown, filter, then, reason);
        let meet = |lower| self.jobs.push_back(Job::Meet(lower, watch));
        self.bounds.lowers_near(self.store, unknown, filter, meet);
        Ok(Some(watch))
    }

    /// Whether a filter, as the complement of an upper bound, is to be kept as it is.
    fn is_news(&mut self, unknown: Ty, filter: Ty, reason: Reason) -> Result<bool, Stop> {
        if self.store.scope(filter) > self.store.scope(unknown)
            && self.confine(unknown, filter, reason)
        {
            return Ok(false);
        }
        let is_few = self.bounds.counts(self.store, unknown).1 <= CROWD;
        let known = if is_few { self.bounds.filters_of(self.store, unknown) } else { List::new() };
        let known = self.store.or(known);
        if self.store.is_below(filter, known)? {
            return Ok(false);
        }
        if self.choices.is_probing { Err(Stop::Disturbed) } else { Ok(true) }
    }
}
