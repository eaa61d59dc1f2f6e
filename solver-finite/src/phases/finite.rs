//! The phases for finite types: the closure, with the occurs check watching it.

use solver_core::util::parallel;
use solver_core::{Failure, Model, Task};
use tracing::trace_span;

use super::closure::Closure;
use super::{leaves, model, occurs};
use crate::task::Inequality;

/// After this many cycles through shared parts turn out harmless, sharing is given up.
const SHARING_ROUNDS: usize = 4;

/// So many new nodes are no sign of an infinite type.
const FEW_NODES: usize = 4;

/// Nor are so many new edges, which spares a small graph the occurs check.
const FEW_EDGES: usize = 256;

/// A graph of this many nodes is worth a second thread.
const PARALLEL_SIZE: usize = 50_000;

pub(super) fn solve(task: &mut Task<'_>, inequalities: &[Inequality]) -> Result<Model, Failure> {
    let mut closure = Closure::begin(task, inequalities, None)?;
    let span = trace_span!("closure").entered();
    for (at, &(index, sub, sup)) in inequalities.iter().enumerate() {
        closure.graph.prefetch_sides(inequalities, at);
        closure.assume(index, sub, sup);
        close(&mut closure, task)?;
    }
    closure.free_queue();
    span.exit();
    // The structure is nearly always finite, so the next phases do not wait to hear that.
    let (graph, terms) = (&closure.graph, &*task.terms);
    let (mut leaves, is_finite) = parallel::beside(
        graph.node_count() >= PARALLEL_SIZE,
        || leaves::solve(graph, task),
        || occurs::is_plainly_finite(graph, terms),
    );
    if !is_finite && break_cycles(&mut closure, task)? {
        leaves = leaves::solve(&closure.graph, task);
    }
    let (graph, leaves) = (closure.graph, leaves?);
    model::from_parts(&graph, &leaves, task)
}

/// The closure never rests if a type must be infinite. So the occurs check has a look once the graph
/// has grown by half without a rest, and then each time that it doubles. Growth with hardly a new
/// node, as around a hub, ends by itself.
#[inline]
fn close(closure: &mut Closure<'_>, task: &Task<'_>) -> Result<(), Failure> {
    let (mut room, mut nodes) = (closure.graph.edge_count() / 2, closure.graph.node_count());
    while !closure.run(closure.graph.edge_count() + room + FEW_EDGES)? {
        if closure.graph.node_count() > nodes + FEW_NODES {
            occurs::check(&closure.graph, task.terms, task.meter)?;
            nodes = closure.graph.node_count();
        }
        room = closure.graph.edge_count();
    }
    Ok(())
}

/// Stops sharing the parts that lie on cycles, and says whether there were any.
fn break_cycles(closure: &mut Closure<'_>, task: &Task<'_>) -> Result<bool, Failure> {
    let mut rounds = 0;
    while let Some(shared) = occurs::shared_parts_on_cycles(&closure.graph, task.terms) {
        let (nodes, edges) = (closure.graph.node_count(), closure.graph.edge_count());
        let _span = trace_span!("occurs", nodes, edges).entered();
        // A cycle on which nothing is shared is always found, so each round makes progress.
        occurs::check(&closure.graph, task.terms, task.meter)?;
        rounds += 1;
        closure.may_share &= rounds < SHARING_ROUNDS;
        shared.into_iter().for_each(|slot| _ = closure.unshare(slot, None));
        close(closure, task)?;
    }
    Ok(rounds > 0)
}
