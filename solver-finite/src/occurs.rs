//! The occurs check: is some type forced to be infinite?
//!
//! Each test looks for a cycle that goes into a part at least once, in a graph whose moves say
//! "if this state's type exists, so does that one's". Going round it gives ever smaller parts of
//! one finite type, which cannot be. So a cycle is a proof, at any stage of the closure.

use solver_core::util::graph::{Adjacency, Components};
use solver_core::util::{Map, NONE};
use solver_core::{Direction, Failure, Meter, Terms, Unknown, Variance};

use crate::graph::{EdgeId, Graph, Key, Loan, NOTHING, NodeId, SlotId, is_record, variance};
use crate::trace::Trace;

/// Some type lies below the first node and above the second. Either may be `NONE`.
type Between = [NodeId; 2];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Move {
    Along(EdgeId),
    /// From a node that is a universal variable to the structure of its bound.
    ToBound(NodeId),
    /// Into the part at a key of both nodes.
    Into(Between, Key),
}

/// A graph of numbered states.
#[derive(Default)]
struct Moves(Vec<(u32, u32, Move)>);

/// `None` if every node's value can be put together from its parts in finitely many steps.
/// Otherwise the borrowed parts on cycles: such a cycle may be the fault of borrowing alone.
pub(crate) fn shared_parts_on_cycles(graph: &Graph, terms: &Terms) -> Option<Vec<SlotId>> {
    if graph.slots.is_empty() {
        return None;
    }
    let mut children = Adjacency::with_capacity(graph.node_count(), 2 * graph.node_count());
    (0..graph.node_count() as u32).for_each(|node| children.push(graph.children(terms, node)));
    let cycles = Components::new(&children);
    let cyclic = (0..).zip(&graph.slots).filter(|(_, slot)| {
        cycles.together(slot.owner, slot.node) && graph.node(slot.owner).rigid == NOTHING
    });
    let mut cyclic = cyclic.peekable();
    cyclic.peek()?;
    Some(cyclic.filter(|(_, slot)| slot.loan != Loan::Exact).map(|(id, _)| id).collect())
}

/// Fails if the graph as it stands shows that some type must be infinite.
pub(crate) fn check(graph: &Graph, terms: &Terms, meter: &Meter) -> Result<(), Failure> {
    let search = Search { graph, terms, meter, top: terms.theory().has_top() };
    for test in [
        Search::containing_itself,
        Search::below_one_type,
        Search::of_one_shape,
        Search::between_two_types,
    ] {
        if let Some(cycle) = test(&search)?.cycle() {
            return Err(Trace::new(graph, terms).occurs(&cycle).into());
        }
    }
    Ok(())
}

struct Search<'a> {
    graph: &'a Graph,
    terms: &'a Terms,
    meter: &'a Meter,
    top: bool,
}

impl Search<'_> {
    fn nodes(&self) -> std::ops::Range<u32> {
        0..self.graph.node_count() as u32
    }

    /// No type is a part of itself.
    fn containing_itself(&self) -> Result<Moves, Unknown> {
        let mut moves = Moves::default();
        for node in self.nodes() {
            self.meter.tick()?;
            for key in self.graph.keys(self.terms, node) {
                let exact =
                    self.graph.part(self.terms, node, key).filter(|part| part.loan == Loan::Exact);
                moves.0.extend(exact.map(|part| (node, part.node, Move::Into([node, NONE], key))));
            }
        }
        Ok(moves)
    }

    /// Whatever lies below a type has all its parts. This linear test follows upper bounds only.
    fn below_one_type(&self) -> Result<Moves, Unknown> {
        let mut moves = Moves::default();
        for node in self.nodes() {
            self.meter.tick()?;
            self.moves([node, NONE], false, |[upper, _], how| {
                moves.0.extend((upper != NONE).then_some((node, upper, how)))
            });
        }
        Ok(moves)
    }

    /// Without `Top`, related types have one shape down to their records. This test is linear.
    fn of_one_shape(&self) -> Result<Moves, Unknown> {
        let mut moves = Moves::default();
        for node in self.nodes().filter(|_| !self.top) {
            self.meter.tick()?;
            let head = self.graph.node(node).head;
            let edges = [Direction::Up, Direction::Down]
                .into_iter()
                .flat_map(|way| self.graph.edges(node, way));
            // Bases have no parts, and would only join unrelated types into one huge class.
            moves.0.extend(
                edges
                    .filter(|_| head.as_base().is_none())
                    .map(|(edge, to)| (node, to, Move::Along(edge))),
            );
            if self.graph.node(node).rigid != NOTHING {
                moves.0.push((node, self.graph.structure(self.terms, node), Move::ToBound(node)));
            }
            for key in self
                .graph
                .keys(self.terms, node)
                .into_iter()
                .filter(|_| !is_record(self.terms, head))
            {
                moves.0.extend(
                    self.graph
                        .part(self.terms, node, key)
                        .map(|part| (node, part.node, Move::Into([node, NONE], key))),
                );
            }
        }
        Ok(moves)
    }

    /// A contravariant step turns lower bounds into upper ones, so in general both must be
    /// followed at once. That is quadratic: only bounds that can go on for ever are followed,
    /// and the search may stop short. It gets more room each time the graph has grown.
    fn between_two_types(&self) -> Result<Moves, Unknown> {
        let endless = self.endless_bounds()?;
        let trim = |state: Between| -> Between {
            std::array::from_fn(|side| {
                if state[side] != NONE && endless[2 * state[side] as usize + side] {
                    state[side]
                } else {
                    NONE
                }
            })
        };
        let room = 8 * (self.graph.edge_count() + self.graph.node_count()) + (1 << 16);
        let (mut moves, mut numbers) = (Moves::default(), Map::<Between, u32>::default());
        let mut stack: Vec<(Between, u32)> = Vec::new();
        let mut number = |state: Between, stack: &mut Vec<(Between, u32)>| {
            let next = numbers.len() as u32;
            (state != [NONE; 2]).then(|| {
                *numbers.entry(state).or_insert_with(|| (stack.push((state, next)), next).1)
            })
        };
        for node in self.nodes() {
            number(trim([node; 2]), &mut stack);
            while let Some((state, from)) = stack.pop().filter(|_| moves.0.len() < room) {
                self.meter.hold(moves.0.len() * 64, "the occurs check")?;
                self.moves(state, false, |to, how| {
                    moves.0.extend(number(trim(to), &mut stack).map(|to| (from, to, how)))
                });
            }
        }
        Ok(moves)
    }

    /// For each node as an upper bound and as a lower one, whether it leads to a cycle of parts.
    fn endless_bounds(&self) -> Result<Vec<bool>, Unknown> {
        let mut moves = Moves::default();
        for (node, side) in self.nodes().flat_map(|node| [(node, 0), (node, 1)]) {
            self.meter.tick()?;
            self.moves(if side == 0 { [node, NONE] } else { [NONE, node] }, true, |to, how| {
                moves.0.extend(
                    (0..)
                        .zip(to)
                        .filter(|bound| bound.1 != NONE)
                        .map(|(next, to)| (2 * node + side, 2 * to + next, how)),
                );
            });
        }
        let (graph, cycles) = moves.components(2 * self.graph.node_count());
        let mut endless = vec![false; cycles.members.keys()];
        moves
            .descents(&cycles)
            .for_each(|at| endless[cycles.of[moves.0[at].0 as usize] as usize] = true);
        for (component, members) in cycles.members.lists().enumerate() {
            let mut successors = members.iter().flat_map(|&state| graph.of(state));
            endless[component] |=
                successors.any(|&next| endless[cycles.of[next as usize] as usize]);
        }
        Ok(cycles.of.iter().map(|&component| endless[component as usize]).collect())
    }

    /// The moves from a state. With `unforced`, also into parts that the type need not have.
    fn moves(&self, state: Between, unforced: bool, mut emit: impl FnMut(Between, Move)) {
        let (graph, terms) = (self.graph, self.terms);
        let [upper, lower] = state;
        for (side, direction) in [(0, Direction::Up), (1, Direction::Down)] {
            let node = state[side];
            if node == NONE {
                continue;
            }
            let moved = |to: NodeId| if side == 0 { [to, lower] } else { [upper, to] };
            graph.edges(node, direction).for_each(|(edge, to)| emit(moved(to), Move::Along(edge)));
            let bound = graph.structure(terms, node);
            if bound != node {
                // What lies below a universal variable has exactly the structure of its bound.
                emit(if side == 0 { [bound; 2] } else { moved(bound) }, Move::ToBound(node));
            }
            let head = graph.node(node).head;
            if side == 1 && !unforced && (self.top || is_record(terms, head)) {
                continue;
            }
            for key in graph.keys(terms, node) {
                // A node borrowed from the other side bounds the part the wrong way.
                let part = |node: NodeId, direction: Direction| {
                    let part = (node != NONE).then(|| graph.part(terms, node, key)).flatten();
                    let alike = |_: &_| terms.same_head(graph.node(node).head, head);
                    part.filter(alike)
                        .filter(|part| part.loan != Loan::From(direction.flip()))
                        .map_or(NONE, |part| part.node)
                };
                let parts = [part(upper, Direction::Up), part(lower, Direction::Down)];
                let next = match variance(terms, head, key) {
                    _ if parts[side] == NONE => continue,
                    Variance::Covariant => parts,
                    Variance::Contravariant => [parts[1], parts[0]],
                    Variance::Invariant => [parts[side]; 2],
                };
                let used = |side: usize| if parts[side] == NONE { NONE } else { state[side] };
                emit(next, Move::Into([used(0), used(1)], key));
            }
        }
    }
}

impl Moves {
    fn components(&self, states: usize) -> (Adjacency, Components) {
        let graph = Adjacency::new(states, self.0.iter().map(|&(from, to, _)| (from, to)));
        let cycles = Components::new(&graph);
        (graph, cycles)
    }

    /// The moves into parts that lie on cycles.
    fn descents(&self, cycles: &Components) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(
            |&at| matches!(self.0[at], (from, to, Move::Into(..)) if cycles.together(from, to)),
        )
    }

    /// A shortest cycle through some move into a part.
    fn cycle(&self) -> Option<Vec<Move>> {
        let states = self.0.iter().map(|&(from, to, _)| from.max(to) as usize + 1).max()?;
        let (_, cycles) = self.components(states);
        let (goal, start, descent) = self.0[self.descents(&cycles).next()?];
        let inside = (0..)
            .zip(&self.0)
            .filter(|(_, step)| cycles.together(step.0, goal) && cycles.together(step.1, goal));
        let leaving: Adjacency = Adjacency::new(states, inside.map(|(at, step)| (step.0, at)));
        let mut arrival = vec![NONE; states];
        let mut queue = std::collections::VecDeque::from([start]);
        while let Some(state) = queue.pop_front().filter(|&state| state != goal) {
            for &at in leaving.of(state) {
                let to = self.0[at as usize].1;
                if to != start && arrival[to as usize] == NONE {
                    arrival[to as usize] = at;
                    queue.push_back(to);
                }
            }
        }
        let back = |step: &(u32, u32, Move)| self.0.get(arrival[step.0 as usize] as usize).copied();
        let mut cycle: Vec<Move> =
            std::iter::successors(Some((goal, start, descent)), back).map(|step| step.2).collect();
        cycle[1..].reverse();
        Some(cycle)
    }
}
