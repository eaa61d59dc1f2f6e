//! Folding forced structure where its state repeats, which takes the place of the occurs check
//! when types may be recursive.
//!
//! The *state* of an unknown is its shape and the known types below and above it. There are only
//! so many states. A passing unknown with a new one gets parts, and one whose state has been seen
//! is made equal to the unknown that had it. That is a guess, since unknowns with one state can
//! still differ in what they share a bound with. So a conflict after a fold refutes nothing.

use petgraph::unionfind::UnionFind;
use solver_core::util::Map;
use solver_core::{Direction, Failure, Meter, Term, Terms};

use super::closure::Closure;
use crate::graph::{Bounds, EdgeId, Graph, Mode, NodeId, Overrun, SetId, Sets, ShapeId};

/// What two unknowns must have in common to be folded. More makes a safer guess, and a larger graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guess {
    /// Nothing less deep than this is folded.
    pub(crate) depth: u16,
    /// The two lie a multiple of this many steps apart, within one unknown of the problem. With
    /// none, they may lie anywhere.
    pub(crate) period: Option<u16>,
    /// The side on which their bounds may differ.
    pub(crate) ignored: Option<Direction>,
    /// Whether edges must link them. That tells apart unknowns that have no known bound, and so
    /// only the shapes of other unknowns.
    pub(crate) are_linked: bool,
}

impl Guess {
    pub(crate) const fn periodic(depth: u16, period: u16) -> Self {
        Guess { depth, period: Some(period), ignored: None, are_linked: false }
    }
}

/// When to give up.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// The most edges that the graph may get.
    pub(crate) edges: usize,
    /// The most nodes, edges and bounds that all rounds together may go through.
    pub(crate) work: usize,
}

#[derive(PartialEq, Eq, Hash)]
struct State {
    shape: Option<ShapeId>,
    scope: u32,
    bounds: [Option<SetId>; 2],
    group: Option<u32>,
    position: Option<(Term, u16)>,
}

/// What to do with a passing unknown that has a head.
enum Step {
    GiveParts(NodeId),
    Fold { node: NodeId, onto: NodeId },
}

/// Goes on until no unknown lacks the parts that its head asks for, or a limit is reached. Says which.
pub(crate) fn fold(
    closure: &mut Closure<'_>,
    terms: &Terms,
    guess: Guess,
    mut limits: Limits,
    meter: &Meter,
) -> Result<bool, Failure> {
    let _span = tracing::trace_span!("folding", ?guess).entered();
    loop {
        let steps = match plan(&closure.graph, terms, guess, &mut limits.work, meter) {
            Ok(steps) if steps.is_empty() => return Ok(true),
            Ok(steps) => steps,
            Err(Overrun::Allowance) => return Ok(false),
            Err(Overrun::Budget(unknown)) => return Err(unknown.into()),
        };
        for step in steps {
            match step {
                Step::GiveParts(node) => closure.give_parts(node),
                Step::Fold { node, onto } => closure.fold(node, onto),
            }
        }
        if !closure.run(limits.edges)? {
            return Ok(false);
        }
    }
}

/// A step for each passing unknown that has a head.
fn plan(
    graph: &Graph,
    terms: &Terms,
    guess: Guess,
    work_left: &mut usize,
    meter: &Meter,
) -> Result<Vec<Step>, Overrun> {
    let in_mode = |mode: Mode| {
        graph.nodes().filter(move |&id| {
            let node = graph.node(id);
            node.is_unknown()
                && node.mode == mode
                && node.rigid.is_none()
                && graph.head(id).is_some()
        })
    };
    if in_mode(Mode::Passing).next().is_none() {
        return Ok(Vec::new());
    }
    *work_left = work_left.checked_sub(graph.size()).ok_or(Overrun::Allowance)?;
    let (mut bounds, groups) =
        (Bounds::both(graph, meter), guess.are_linked.then(|| linked_groups(graph)));
    let mut sets = Sets::new(graph.node_count(), *work_left);
    let (mut first_with, mut steps) = (Map::<State, NodeId>::default(), Vec::new());
    for id in in_mode(Mode::Parts).chain(in_mode(Mode::Passing)) {
        sets.charge(meter, first_with.len() * size_of::<State>())?;
        let node = graph.node(id);
        let mut state = State {
            shape: node.shape,
            scope: terms.scope(node.term),
            bounds: [None; 2],
            group: groups.as_ref().map(|groups| groups[id.index()]),
            position: guess.period.map(|period| (node.term, node.depth % period)),
        };
        for side in [Direction::Up, Direction::Down] {
            if guess.ignored != Some(side) {
                let set = bounds[side as usize].of(&[id], &mut sets, &|_, _, set| set)?;
                state.bounds[side as usize] = Some(set);
            }
        }
        // With a period, the first steps into a type may differ from those that repeat.
        let is_transient = guess.period.is_some() && node.depth < guess.depth / 2;
        let first = if is_transient { id } else { *first_with.entry(state).or_insert(id) };
        if node.mode == Mode::Passing {
            steps.push(if first == id {
                Step::GiveParts(id)
            } else {
                Step::Fold { node: id, onto: first }
            });
        }
    }
    *work_left = work_left.saturating_sub(sets.work);
    Ok(steps)
}

/// For each node, one that stands for all those that edges link it to, in either direction. Each
/// part is linked to a type of the problem, so the groups are only so many.
fn linked_groups(graph: &Graph) -> Vec<u32> {
    let mut groups = UnionFind::new(graph.node_count());
    for edge in (0..graph.edge_count()).map(EdgeId::new) {
        let (sub, sup) = graph.ends(edge);
        groups.union(sub.number(), sup.number());
    }
    groups.into_labeling()
}
