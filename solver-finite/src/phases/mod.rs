//! Duggan's phases on one constraint graph, and the order in which they run.
//!
//! The [`closure`] gives each unknown the structure that is forced on it. Where that never ends,
//! the [`occurs`] check fails, or with recursive types [`folding`] ties it into cycles. The
//! [`scope`] check fails if a universal variable is forced where it cannot be seen. What is left at
//! the [`leaves`] is a flat problem, and then the [`model`] is read off.

mod closure;
mod copies;
mod folding;
mod leaves;
mod model;
mod occurs;
mod scope;

use solver_core::util::{RUN, parallel};
use solver_core::{Failure, Features, Model, Prefer, Task, Term, Unknown, UnknownReason, Var};
use tracing::trace_span;

use crate::graph::Graph;
use closure::Closure;
use copies::Copies;
use folding::Caution;
use leaves::Leaves;
pub(crate) use model::assemble;

/// After this many cycles through shared parts turn out harmless, sharing is given up.
const SHARING_ROUNDS: usize = 4;

/// So many new nodes are no sign of an infinite type.
const FEW_NODES: usize = 4;

/// A graph of this many nodes is worth a second thread.
const PARALLEL_SIZE: usize = 50_000;

/// The ways to fold, as (depth, period), from the boldest on. Each also looks deeper for a conflict.
const CAUTIONS: [(u16, Option<u16>); 10] = [
    (1, None),
    (2, Some(1)),
    (3, Some(2)),
    (4, Some(3)),
    (6, Some(1)),
    (8, Some(4)),
    (12, Some(6)),
    (20, Some(5)),
    (32, Some(12)),
    (256, Some(60)),
];

/// (index of the constraint, subtype, supertype). Lists of them are in the order of the indices.
pub(crate) type Inequality = (u32, Term, Term);

pub(crate) fn solve(task: &mut Task<'_>, inequalities: &[Inequality]) -> Result<Model, Failure> {
    let copies = (task.prefer == Prefer::Least).then(|| Copies::find(task.terms, inequalities));
    let Some(copies) = copies.flatten() else { return solve_as_given(task, inequalities) };
    let mut outcome = solve_as_given(task, &copies.merge(inequalities));
    match &mut outcome {
        Ok(model) => copies.complete(model),
        Err(Failure::Unsat(refutation)) => {
            refutation.suspects = copies.with_links(&refutation.suspects, inequalities);
        }
        Err(_) => {}
    }
    outcome
}

fn solve_as_given(task: &mut Task<'_>, inequalities: &[Inequality]) -> Result<Model, Failure> {
    if task.terms.theory().is_recursive() {
        return solve_recursive(task, inequalities);
    }
    let mut closure = begin(task, inequalities, None)?;
    let span = trace_span!("closure").entered();
    for run in inequalities.chunks(RUN) {
        let sides = run.iter().flat_map(|&(_, sub, sup)| [sub, sup]);
        closure.graph.warm(sides.map(|side| side.as_var().map_or(0, Var::index)));
        for &(index, sub, sup) in run {
            closure.assume(index, sub, sup);
            close(&mut closure, task)?;
        }
    }
    closure.free_queue();
    span.exit();
    // The structure is nearly always finite, so the next phases do not wait to hear that.
    let (graph, terms) = (&closure.graph, &*task.terms);
    let (mut leaves, is_finite) = parallel::beside(
        graph.node_count() >= PARALLEL_SIZE,
        || check_scopes_and_leaves(graph, task),
        || occurs::is_plainly_finite(graph, terms),
    );
    if !is_finite && break_cycles(&mut closure, task)? {
        leaves = check_scopes_and_leaves(&closure.graph, task);
    }
    let (graph, leaves) = (closure.graph, leaves?);
    model::from_parts(&graph, &leaves, task)
}

/// A closure that has all meets and joins, and no inequality yet.
fn begin<'a>(
    task: &'a Task<'_>,
    inequalities: &[Inequality],
    passing_from: Option<u16>,
) -> Result<Closure<'a>, Failure> {
    let graph = Graph::new(task.terms, inequalities.len())?;
    let mut closure = Closure::new(graph, task.terms, task.meter);
    if let Some(depth) = passing_from {
        closure.pass_from(depth);
    }
    if task.features.contains(Features::MEETS_AND_JOINS) {
        for &(index, sub, sup) in inequalities {
            closure.assume_operations(index, sub);
            closure.assume_operations(index, sup);
        }
    }
    Ok(closure)
}

fn check_scopes_and_leaves(graph: &Graph, task: &Task<'_>) -> Result<Leaves, Failure> {
    trace_span!("scope").in_scope(|| scope::check(graph, task.terms))?;
    leaves::solve(graph, task.terms, task.prefer, task.meter)
}

/// The closure never rests if a type must be infinite. So the occurs check has a look once the graph
/// has grown by half without a rest, and then each time that it doubles. Growth with hardly a new
/// node, as around a hub, ends by itself.
#[inline]
fn close(closure: &mut Closure<'_>, task: &Task<'_>) -> Result<(), Failure> {
    let (mut room, mut nodes) = (closure.graph.edge_count() / 2, closure.graph.node_count());
    while !closure.run(closure.graph.edge_count() + room + 256)? {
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
        closure.sharing &= rounds < SHARING_ROUNDS;
        shared.into_iter().for_each(|slot| _ = closure.unshare(slot, None));
        close(closure, task)?;
    }
    Ok(rounds > 0)
}

/// The closure of all inequalities, unless it needs more than `most_edges`.
fn close_all<'a>(
    task: &'a Task<'_>,
    inequalities: &[Inequality],
    passing_from: Option<u16>,
    most_edges: usize,
) -> Result<Option<Closure<'a>>, Failure> {
    let _span = trace_span!("closure", passing_from).entered();
    let mut closure = begin(task, inequalities, passing_from)?;
    for &(index, sub, sup) in inequalities {
        closure.assume(index, sub, sup);
        if !closure.run(most_edges)? {
            return Ok(None);
        }
    }
    Ok(Some(closure))
}

fn solve_recursive(task: &mut Task<'_>, inequalities: &[Inequality]) -> Result<Model, Failure> {
    let theory = task.terms.theory();
    let is_lattice = theory.has_top()
        && theory.has_bot()
        && !task.features.intersects(Features::FORALL | Features::MEETS_AND_JOINS);
    let size = inequalities.len() + task.terms.compounds().len();
    // Over a lattice no unknown needs parts. Elsewhere the forced structure may well end by itself.
    let (passing_from, most_edges) =
        if is_lattice { (Some(0), usize::MAX) } else { (None, 8 * size + 256) };
    if let Some(Closure { graph, .. }) = close_all(task, inequalities, passing_from, most_edges)? {
        let leaves = check_scopes_and_leaves(&graph, task)?;
        if !is_lattice {
            return model::from_parts(&graph, &leaves, task);
        }
        if let Some(model) = model::from_bounds(&graph, task)? {
            return Ok(model);
        }
    }
    for (depth, period) in CAUTIONS {
        let most_edges = if period.is_none() { usize::MAX } else { 64 * size + 200_000 };
        let Some(mut closure) = close_all(task, inequalities, Some(depth), most_edges)? else {
            break;
        };
        check_scopes_and_leaves(&closure.graph, task)?;
        let most_edges = 16 * closure.graph.edge_count() + 200_000;
        let caution = Caution { depth, period };
        let folded = folding::fold(&mut closure, task.terms, caution, most_edges, task.meter);
        let graph = closure.graph;
        match folded
            .and_then(|ended| ended.then(|| check_scopes_and_leaves(&graph, task)).transpose())
        {
            Ok(Some(leaves)) => return model::from_parts(&graph, &leaves, task),
            Ok(None) => {}
            Err(Failure::Unsat(_)) if !graph.folds.is_empty() => {}
            Err(failure) => return Err(failure),
        }
    }
    let message = "nothing refutes the constraints, but no way was found to fold the types that they force into cycles; with \"top\" and \"bot\", no forall and a lattice of bases there always is one";
    Err(Unknown::new(UnknownReason::Incomplete, message).into())
}
