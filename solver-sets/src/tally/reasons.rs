//! Why each goal must hold, and so which constraints and choices a failure rests on.

use solver_core::define_id;
use solver_core::util::Set;

use super::bounds::{LowerId, WatchId};
use super::{Tally, Ty};

define_id!(pub(super) Reason);

#[derive(Clone, Copy, Debug)]
pub(super) enum Why {
    /// The constraint with this index.
    Given(u32),
    Met(LowerId, WatchId),
    /// Two lower bounds were put together.
    Joined(Reason, Reason),
    /// The way that was taken at this level of the search.
    Chosen(u32),
    /// A bound was widened, to keep a universal variable out of it: see `Scopes::escapes`.
    Widened(Reason, u32),
}

/// What a failure rests on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blame {
    /// The constraints, from the value to the use. They may repeat.
    pub(crate) suspects: Vec<u32>,
    /// The constraint that the failing goal is a part of, unless that goal was chosen.
    pub(crate) site: Option<u32>,
    /// A universal variable that was kept out of an unknown, and that unknown.
    pub(crate) escape: Option<(Ty, Ty)>,
    /// The levels of the search, in ascending order.
    pub(super) levels: Vec<u32>,
}

impl Blame {
    pub(super) fn include(&mut self, other: Blame) {
        self.suspects.extend(other.suspects);
        self.suspects = solver_core::util::distinct(std::mem::take(&mut self.suspects));
        self.site = other.site.or(self.site);
        self.escape = self.escape.or(other.escape);
        self.levels.extend(other.levels);
        self.levels.sort_unstable();
        self.levels.dedup();
    }
}

impl Tally<'_> {
    #[inline]
    pub(super) fn reason(&mut self, why: Why) -> Reason {
        self.reasons.push(why);
        Reason::new(self.reasons.len() - 1)
    }

    pub(super) fn blame(&self, reason: Reason) -> Blame {
        let mut blame = Blame { site: self.site(reason), ..Blame::default() };
        let (mut pending, mut seen) = (vec![reason], Set::default());
        while let Some(reason) = pending.pop() {
            match self.reasons[reason.index()] {
                _ if !seen.insert(reason) => {}
                Why::Given(index) => blame.suspects.push(index),
                Why::Chosen(level) => blame.levels.push(level),
                Why::Joined(first, second) => pending.extend([second, first]),
                Why::Met(lower, watch) => {
                    pending
                        .extend([self.bounds.watch(watch).reason, self.bounds.lower(lower).reason]);
                }
                Why::Widened(inner, escape) => {
                    blame.escape.get_or_insert(self.scopes.escapes[escape as usize]);
                    pending.push(inner);
                }
            }
        }
        blame.levels.sort_unstable();
        blame
    }

    fn site(&self, mut reason: Reason) -> Option<u32> {
        loop {
            reason = match self.reasons[reason.index()] {
                Why::Given(index) => return Some(index),
                Why::Chosen(_) => return None,
                Why::Met(_, watch) => self.bounds.watch(watch).reason,
                Why::Widened(inner, _) | Why::Joined(_, inner) => inner,
            };
        }
    }
}
