//! The occurs check: is some type forced to be infinite?
//!
//! Each test looks for a cycle that goes into a part at least once, in a graph whose moves say
//! "if this state's type exists, so does that one's". Going round it gives ever smaller parts of
//! one finite type, which cannot be. So a cycle is a proof, at any stage of the closure.
//!
//! This relies on related types having one head. Among classes they need not, so the search for
//! classes has checks of its own.

use solver_core::util::graph::{Adjacency, Components};
use solver_core::util::{Map, deep};
use solver_core::{Direction, Failure, Head, Meter, Terms, Unknown, Variance};

use crate::graph::{Graph, Kind, NodeId, Shape, Sharing, SlotId};
use crate::trace::{Between, Move, Trace};

const SIDES: [Direction; 2] = [Direction::Up, Direction::Down];

/// The quick test goes this many parts deep: further than the types of most programs, and well
/// within any stack.
const DEEPEST: u32 = 48;

/// The search of pairs may make this many moves for each node and edge, which keeps it linear.
const MOVES_FOR_PAIRS: usize = 8;

/// Moves that it may make on top of that, so that in a small graph it sees every pair.
const FREE_MOVES: usize = 1 << 16;

/// Whether a search that goes only a few parts deep shows that no node is among its own parts.
/// Written types are finite, so each cycle would pass a slot.
pub(crate) fn is_plainly_finite(graph: &Graph, terms: &Terms) -> bool {
    fn ends(graph: &Graph, terms: &Terms, node: NodeId, depth: u32, done: &mut [bool]) -> bool {
        let mut all_end = depth < DEEPEST;
        graph.each_child(terms, node, |child| {
            all_end =
                all_end && (done[child.index()] || ends(graph, terms, child, depth + 1, done));
        });
        done[node.index()] = all_end;
        all_end
    }
    if graph.slots().len() == 0 {
        return true;
    }
    let mut done = vec![false; graph.node_count()];
    let mut owners = graph.slots().map(|(_, slot)| slot.owner);
    deep(|| owners.all(|owner| done[owner.index()] || ends(graph, terms, owner, 0, &mut done)))
}

/// `None` if every node's value can be put together from its parts in finitely many steps.
/// Otherwise the shared parts on cycles: such a cycle may be the fault of sharing alone.
pub(crate) fn shared_parts_on_cycles(graph: &Graph, terms: &Terms) -> Option<Vec<SlotId>> {
    let mut children = Adjacency::with_capacity(graph.node_count(), 2 * graph.node_count());
    for node in graph.nodes() {
        children.push_with(|list| graph.each_child(terms, node, |child| list.push(child.number())));
    }
    let cycles = Components::new(&children);
    let cyclic = graph.slots().filter(|(_, slot)| {
        cycles.together(slot.owner.number(), slot.node.number())
            && graph.node(slot.owner).rigid.is_none()
    });
    let mut cyclic = cyclic.peekable();
    cyclic.peek()?;
    Some(cyclic.filter(|(_, slot)| slot.sharing != Sharing::Exact).map(|(id, _)| id).collect())
}

/// Fails if the graph as it stands shows that some type must be infinite.
pub(crate) fn check(graph: &Graph, terms: &Terms, meter: &Meter) -> Result<(), Failure> {
    let (top, bot) = (terms.theory().has_top(), terms.theory().has_bot());
    let check = OccursCheck { graph, terms, meter, top, bot };
    let tests: [Test; 5] = [
        |check| check.containing_itself(),
        |check| check.beyond_one_type(Direction::Up),
        |check| check.of_one_shape(),
        |check| check.beyond_one_type(Direction::Down),
        |check| check.between_two_types(),
    ];
    for test in tests {
        if let Some(cycle) = test(&check)?.cycle() {
            return Err(Trace::new(graph, terms).occurs(&cycle).into());
        }
    }
    Ok(())
}

/// Makes one graph in which to look for a cycle.
type Test = fn(&OccursCheck<'_>) -> Result<Moves, Unknown>;

struct OccursCheck<'a> {
    graph: &'a Graph,
    terms: &'a Terms,
    meter: &'a Meter,
    top: bool,
    bot: bool,
}

/// `SIDES.map(of)`, which the compiler does not inline in the inner loops here.
#[inline(always)]
fn on_each_side(mut of: impl FnMut(Direction) -> Option<NodeId>) -> Between {
    [of(SIDES[0]), of(SIDES[1])]
}

/// The state with one bound, on this side of the type.
fn only(node: NodeId, side: Direction) -> Between {
    on_each_side(|own| (own == side).then_some(node))
}

impl OccursCheck<'_> {
    /// No type is a part of itself.
    fn containing_itself(&self) -> Result<Moves, Unknown> {
        let mut moves = Moves::default();
        for node in self.graph.nodes() {
            self.meter.tick()?;
            let is_known = self.graph.node(node).kind == Kind::Known;
            self.graph.each_part(self.terms, node, |key, part| {
                let sharing = || self.graph.part(self.terms, node, key).map(|part| part.sharing);
                if is_known || sharing() == Some(Sharing::Exact) {
                    moves.link(node, part, Move::Into(only(node, Direction::Up), key));
                }
            });
        }
        Ok(moves)
    }

    /// Without `Bot`, whatever lies below a type has its parts, and without `Top`, whatever lies
    /// above it. This linear test follows the bounds on one side only.
    fn beyond_one_type(&self, side: Direction) -> Result<Moves, Unknown> {
        let mut moves = Moves::default();
        for node in self.graph.nodes() {
            self.meter.tick()?;
            self.moves(only(node, side), false, |to, how| {
                if let Some(bound) = to[side as usize] {
                    moves.link(node, bound, how);
                }
            });
        }
        Ok(moves)
    }

    /// Without `Top` and `Bot`, related types have one shape down to their labels. This is linear.
    fn of_one_shape(&self) -> Result<Moves, Unknown> {
        let (graph, mut moves) = (self.graph, Moves::default());
        for node in graph.nodes().filter(|_| !self.top && !self.bot) {
            self.meter.tick()?;
            // Bases have no parts, and would only join unrelated types into one huge class.
            if graph.shape(node) != Some(Shape::Base) {
                for (edge, to) in SIDES.into_iter().flat_map(|side| graph.edges(node, side)) {
                    moves.link(node, to, Move::Along(edge));
                }
            }
            if graph.node(node).rigid.is_some() {
                moves.link(node, graph.structure(self.terms, node), Move::ToBound(node));
            }
            if graph.head(node).is_some_and(|head| head.labels_spread().is_none()) {
                for (key, part) in graph.parts(self.terms, node) {
                    moves.link(node, part, Move::Into(only(node, Direction::Up), key));
                }
            }
        }
        Ok(moves)
    }

    /// A contravariant step turns lower bounds into upper ones, so in general both must be
    /// followed at once. That is quadratic: only bounds that can go on for ever are followed,
    /// and the search may stop short. It gets more room each time the graph has grown.
    fn between_two_types(&self) -> Result<Moves, Unknown> {
        let endless = self.endless_bounds()?;
        let room = MOVES_FOR_PAIRS * self.graph.size() + FREE_MOVES;
        let (mut moves, mut numbers) = (Moves::default(), Map::<Between, u32>::default());
        let mut stack: Vec<(Between, u32)> = Vec::new();
        let mut number = |state: Between, stack: &mut Vec<(Between, u32)>| {
            let kept = |side: Direction| {
                state[side as usize].filter(|&node| endless[bound_number(node, side) as usize])
            };
            let state = Some(SIDES.map(kept)).filter(|&state| state != [None; 2])?;
            let next = numbers.len() as u32;
            let number = *numbers.entry(state).or_insert(next);
            if number == next {
                stack.push((state, number));
            }
            Some(number)
        };
        for node in self.graph.nodes() {
            number([Some(node); 2], &mut stack);
            while let Some((state, from)) = stack.pop().filter(|_| moves.0.len() < room) {
                self.meter.hold(moves.0.len() * 64, "the occurs check")?;
                self.moves(state, false, |to, how| {
                    moves.0.extend(number(to, &mut stack).map(|to| (from, to, how)))
                });
            }
        }
        Ok(moves)
    }

    /// For each node as an upper bound and as a lower one, whether it leads to a cycle of parts.
    fn endless_bounds(&self) -> Result<Vec<bool>, Unknown> {
        let mut moves = Moves::default();
        for (node, side) in self.graph.nodes().flat_map(|node| SIDES.map(|side| (node, side))) {
            self.meter.tick()?;
            self.moves(only(node, side), true, |to, how| {
                for next_side in SIDES {
                    if let Some(next) = to[next_side as usize] {
                        moves.0.push((
                            bound_number(node, side),
                            bound_number(next, next_side),
                            how,
                        ));
                    }
                }
            });
        }
        let (graph, cycles) = moves.components(2 * self.graph.node_count());
        let mut endless = vec![false; cycles.members.keys()];
        for at in moves.descents(&cycles) {
            endless[cycles.of[moves.0[at].0 as usize] as usize] = true;
        }
        for (component, members) in cycles.members.lists().enumerate() {
            let mut successors = members.iter().flat_map(|&state| graph.of(state));
            endless[component] |=
                successors.any(|&next| endless[cycles.of[next as usize] as usize]);
        }
        Ok(cycles.of.iter().map(|&component| endless[component as usize]).collect())
    }

    /// Whether a state's type must have the parts of its bound on this side, which has this head.
    fn has_parts_of(&self, state: Between, side: Direction, head: Head) -> bool {
        let other = state[side.flip() as usize].map(|node| self.graph.node(node));
        let is_confined = match side {
            Direction::Up => !self.bot || other.is_some_and(|lower| lower.inhabited),
            Direction::Down => {
                let is_below_top = |upper: NodeId| {
                    self.graph.shape(upper).is_some_and(|shape| shape != Shape::Top)
                };
                !self.top || state[Direction::Up as usize].is_some_and(is_below_top)
            }
        };
        is_confined && head.forces_parts(side.flip())
    }

    /// The moves from a state. With `unforced`, also into parts that the type need not have.
    fn moves(&self, state: Between, unforced: bool, mut emit: impl FnMut(Between, Move)) {
        let (graph, terms) = (self.graph, self.terms);
        for side in SIDES {
            let Some(node) = state[side as usize] else { continue };
            let moved = |to: NodeId| {
                let mut moved = state;
                moved[side as usize] = Some(to);
                moved
            };
            graph.edges(node, side).for_each(|(edge, to)| emit(moved(to), Move::Along(edge)));
            let bound = graph.structure(terms, node);
            if bound != node {
                // What lies below a universal variable has exactly the structure of its bound,
                // unless it is Bot.
                let is_exact = side == Direction::Up
                    && (unforced
                        || !self.bot
                        || state[Direction::Down as usize]
                            .is_some_and(|it| graph.node(it).inhabited));
                emit(if is_exact { [Some(bound); 2] } else { moved(bound) }, Move::ToBound(node));
            }
            let Some(head) = graph.head(node) else { continue };
            if !unforced && !self.has_parts_of(state, side, head) {
                continue;
            }
            for key in graph.keys(terms, node) {
                // A node shared with the other side bounds the part the wrong way.
                let parts = on_each_side(|side| {
                    let bound = state[side as usize].filter(|&it| graph.head(it) == Some(head))?;
                    let part = graph.part(terms, bound, key)?;
                    (part.sharing != Sharing::With(side.flip())).then_some(part.node)
                });
                let next = match head.variance(terms.theory(), key) {
                    _ if parts[side as usize].is_none() => continue,
                    Variance::Covariant => parts,
                    Variance::Contravariant => [parts[1], parts[0]],
                    Variance::Invariant => [parts[side as usize]; 2],
                };
                let used = on_each_side(|side| parts[side as usize].and(state[side as usize]));
                emit(next, Move::Into(used, key));
            }
        }
    }
}

/// Numbers a node as a bound on one side.
fn bound_number(node: NodeId, side: Direction) -> u32 {
    2 * node.number() + side as u32
}

/// A graph of numbered states.
#[derive(Default)]
struct Moves(Vec<(u32, u32, Move)>);

impl Moves {
    fn link(&mut self, from: NodeId, to: NodeId, how: Move) {
        self.0.push((from.number(), to.number(), how));
    }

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
        let mut arrival: Vec<Option<u32>> = vec![None; states];
        let mut queue = std::collections::VecDeque::from([start]);
        while let Some(state) = queue.pop_front().filter(|&state| state != goal) {
            for &at in leaving.of(state) {
                let to = self.0[at as usize].1;
                if to != start && arrival[to as usize].is_none() {
                    arrival[to as usize] = Some(at);
                    queue.push_back(to);
                }
            }
        }
        let (mut cycle, mut state) = (vec![descent], goal);
        while let Some(at) = arrival[state as usize] {
            let (from, _, how) = self.0[at as usize];
            cycle.push(how);
            state = from;
        }
        cycle[1..].reverse();
        Some(cycle)
    }
}

#[cfg(test)]
mod tests {
    use solver_core::{Budget, Theory};

    use super::*;
    use crate::phases::closure::Closure;

    #[test]
    fn a_cycle_of_fields_is_forced_only_from_above() {
        let (mut terms, meter) = (Terms::new(Theory::default()), Budget::default().start());
        let (list, next) = (terms.var(), terms.label("next"));
        let node = terms.record(&[(next, list)]).unwrap();
        for (sub, sup, is_finite) in [(list, node, false), (node, list, true)] {
            let mut closure = Closure::new(Graph::new(&terms, 0).unwrap(), &terms, &meter);
            closure.assume(0, sub, sup);
            closure.run(100).unwrap();
            assert_eq!(check(&closure.graph, &terms, &meter).is_ok(), is_finite);
        }
    }
}
