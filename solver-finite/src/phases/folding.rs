//! Folding forced structure where its state repeats, which takes the place of the occurs check
//! when types may be recursive.
//!
//! The *state* of an unknown is its shape and the known types below and above it. There are only
//! so many states. A passing unknown with a new one gets parts, and one whose state has been seen
//! is made equal to the unknown that had it. That is a guess, since unknowns with one state can
//! still differ in what they share a bound with. So a conflict after a fold refutes nothing.

use solver_core::util::Map;
use solver_core::{Direction, Failure, Meter, Term, Terms};

use super::Closure;
use crate::graph::{Bounds, Graph, Mode, NodeId, SetId, Sets, ShapeId};

/// How much two unknowns must have in common to be folded. More makes a better guess, and a larger
/// graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Caution {
    /// Nothing less deep than this is folded.
    pub(crate) depth: u16,
    /// The two lie a multiple of this many steps apart, within one unknown of the problem. With
    /// none, they may lie anywhere.
    pub(crate) period: Option<u16>,
}

#[derive(PartialEq, Eq, Hash)]
struct State {
    shape: Option<ShapeId>,
    scope: u32,
    bounds: [SetId; 2],
    position: Option<(Term, u16)>,
}

/// Goes on until no unknown lacks the parts that its head asks for, or there are `most_edges`.
/// Says which.
pub(crate) fn fold(
    closure: &mut Closure<'_>,
    terms: &Terms,
    caution: Caution,
    most_edges: usize,
    meter: &Meter,
) -> Result<bool, Failure> {
    loop {
        let plan = plan(&closure.graph, terms, caution, meter)?;
        if plan.is_empty() {
            return Ok(true);
        }
        for (node, earlier) in plan {
            match earlier {
                Some(earlier) => closure.fold(node, earlier),
                None => closure.give_parts(node),
            }
        }
        if !closure.run(most_edges)? {
            return Ok(false);
        }
    }
}

/// Each passing unknown that has a head, with the unknown that had its state first, if any had.
fn plan(
    graph: &Graph,
    terms: &Terms,
    caution: Caution,
    meter: &Meter,
) -> Result<Vec<(NodeId, Option<NodeId>)>, Failure> {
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
    let (mut bounds, mut sets) = (Bounds::both(graph), Sets::new(graph.node_count()));
    let (mut first_with, mut plan) = (Map::<State, NodeId>::default(), Vec::new());
    for id in in_mode(Mode::Parts).chain(in_mode(Mode::Passing)) {
        meter.hold(sets.work * 4, "folding the types")?;
        let node = graph.node(id);
        let state = State {
            shape: node.shape,
            scope: terms.scope(node.term),
            bounds: [Direction::Up, Direction::Down]
                .map(|side| bounds[side as usize].of(&[id], &mut sets, &|_, _, set| set)),
            position: caution.period.map(|period| (node.term, node.depth % period)),
        };
        // With a period, the first steps into a type may differ from those that repeat.
        let is_transient = caution.period.is_some() && node.depth < caution.depth / 2;
        let first = if is_transient { id } else { *first_with.entry(state).or_insert(id) };
        if node.mode == Mode::Passing {
            plan.push((id, Some(first).filter(|&first| first != id)));
        }
    }
    Ok(plan)
}
