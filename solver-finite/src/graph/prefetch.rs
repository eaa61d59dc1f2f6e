//! Bringing nodes into the cache just before they are read. This changes no result.

use solver_core::Var;
use solver_core::util::{RUN, warm};

use super::Graph;
use crate::task::Inequality;

impl Graph {
    /// Call it before the inequality at each position in turn is added.
    #[inline]
    pub(crate) fn prefetch_sides(&self, inequalities: &[Inequality], at: usize) {
        if at.is_multiple_of(RUN) {
            let sides = inequalities[at..].iter().take(RUN).flat_map(|&(_, sub, sup)| [sub, sup]);
            // A variable's node has its index.
            warm(self.inner.raw_nodes(), sides.map(|side| side.as_var().map_or(0, Var::index)));
        }
    }

    /// Call it before the ends of the edge with each index in turn are read.
    #[inline]
    pub(crate) fn prefetch_ends(&self, edge: usize) {
        if edge.is_multiple_of(RUN) {
            let run = self.inner.raw_edges()[edge..].iter().take(RUN);
            let ends = run.flat_map(|edge| [edge.source().index(), edge.target().index()]);
            warm(self.inner.raw_nodes(), ends);
        }
    }
}
