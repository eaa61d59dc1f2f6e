//! Why a problem has no solution, as data. [`Report`](crate::Report) puts it into words.

use std::fmt;
use std::sync::Arc;

use crate::language::Step;
use crate::meaning::{Cause, Meaning};
use crate::util::UnknownReason;

/// A set of constraints that cannot hold together, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The indices of the constraints, ascending. They are unsatisfiable alone.
    pub core: Vec<usize>,
    /// Whether they are satisfiable without any one of them.
    pub minimal: bool,
    /// If that was not shown, why not: the budget ended, or the back end could not decide a subset.
    pub unfinished: Option<UnknownReason>,
    /// The same constraints in the order of the story: from the value to the use that rejects it.
    pub steps: Vec<usize>,
    /// What goes wrong.
    pub cause: Cause,
    /// Where in the types it goes wrong, outermost step first.
    pub place: Vec<Step>,
    pub(crate) wording: Wording,
}

/// The meaning that words a conflict. It is no part of what the conflict says.
#[derive(Clone)]
pub(crate) struct Wording(pub(crate) Arc<dyn Meaning>);

impl PartialEq for Wording {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Wording {}

impl fmt::Debug for Wording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
