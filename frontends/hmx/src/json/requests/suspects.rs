//! Ranking origins that the caller compares itself.

use crate::{Budget, Error, Origin, Problem, Ranking};

/// Ranks groups of entries. `groups` has the number of each entry's group, or `None` for one that
/// is trusted. It works on a copy, so the terms in the ranking's conflicts are not the problem's.
///
/// # Errors
/// If no back end can take the problem.
pub fn rank(
    problem: &Problem,
    groups: &[Option<usize>],
    budget: Budget,
) -> Result<Ranking<usize>, Error> {
    let mut copy = problem.clone();
    for (index, group) in groups.iter().enumerate() {
        if let Some(group) = group {
            copy.set_origin(index, Origin::new(*group));
        }
    }
    crate::solver().with_budget(budget).suspects(&mut copy, |origin| origin.get::<usize>().copied())
}
