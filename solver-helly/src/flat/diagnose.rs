//! Finding the edges behind a failure, and naming it: a flow, a fence, or bounds with no type.

use solver_core::util::graph::{Adjacency, Components};
use solver_core::util::parallel;
use solver_core::util::{NONE, Set};
use solver_core::{Cause, Direction, Term, Unknown, Var};

use super::{Edge, Edges, Flat, FlatConflict, PARALLEL_SIZE, constant_bound, holds};
use crate::consistency::Setback;
use crate::consistency::antichain::{Antichain, Antichains, Effort};
use crate::consistency::propagate::{Change, Journal, Link, Propagator};
use crate::poset::distance;

/// A problem whose edges can be named by their places.
type Listed<'a> = Flat<'a, &'a [Edge]>;

/// (target, edge)
impl Link for (u32, u32) {
    #[inline]
    fn target(self) -> u32 {
        self.0
    }
}

/// A derived bound: it follows from an edge, if there is one, and from up to two earlier events.
#[derive(Clone, Copy)]
struct Event {
    edge: u32,
    premises: [u32; 2],
}

struct Log {
    events: Vec<Event>,
    /// The event behind each bound of each node.
    latest: Vec<[u32; 2]>,
    last_node: u32,
}

impl Log {
    fn add(&mut self, edge: u32, premises: [u32; 2]) -> u32 {
        self.events.push(Event { edge, premises });
        self.events.len() as u32 - 1
    }

    /// The edges behind the last event, premises first.
    fn trace(&self, edge_count: usize) -> Vec<u32> {
        let (mut needed, mut used) = (vec![false; self.events.len()], vec![false; edge_count]);
        needed[self.events.len() - 1] = true;
        let mut edges = Vec::new();
        // Premises come before what follows from them, so one pass backwards finds them all.
        for (at, &Event { edge, premises }) in self.events.iter().enumerate().rev() {
            if !needed[at] {
                continue;
            }
            if edge != NONE && !std::mem::replace(&mut used[edge as usize], true) {
                edges.push(edge);
            }
            for premise in premises.into_iter().filter(|&premise| premise != NONE) {
                needed[premise as usize] = true;
            }
        }
        edges.reverse();
        edges
    }
}

impl Journal<(u32, u32)> for Log {
    #[inline]
    fn record(&mut self, node: u32, push: Direction, _: Antichain, change: Change<(u32, u32)>) {
        let latest = self.latest[node as usize];
        self.last_node = node;
        self.latest[node as usize][push as usize] = match change {
            Change::Opposed => self.add(NONE, latest),
            Change::Arrived { from, link, alone } => {
                let source = from.map_or(NONE, |from| self.latest[from as usize][push as usize]);
                self.add(link.1, [if alone { NONE } else { latest[push as usize] }, source])
            }
        };
    }
}

/// Explains a problem in which propagation empties a bound.
pub(crate) fn emptied(
    flat: &Flat<'_, impl Edges>,
    cycles: &Components,
    store: &mut Antichains<'_>,
) -> Result<FlatConflict, Unknown> {
    // With the unknowns and edges in topological order, a long path lies in a row in memory.
    let originals = cycles.members.items();
    let mut places = vec![0u32; flat.variables];
    (0..).zip(originals).for_each(|(place, &var)| places[var as usize] = place);
    let moved = |term: Term| {
        term.as_var().map_or(term, |var| Var::from_index(places[var.index()] as usize).into())
    };
    let mut edges = Vec::with_capacity(flat.variables);
    flat.edges.clone().for_each(|(tag, sub, sup)| edges.push((tag, moved(sub), moved(sup))));
    let first_var =
        |edge: &Edge| edge.1.as_var().or(edge.2.as_var()).map_or(0, |var| var.index() as u32);
    let sorted: Adjacency = Adjacency::new(
        flat.variables + 1,
        (0..).zip(&edges).map(|(at, edge)| (first_var(edge), at)),
    );
    let edges: Vec<_> = sorted.items().iter().map(|&at| edges[at as usize]).collect();
    let Flat { terms, variables, anything, meter, .. } = *flat;
    let mut conflict = find(&Flat { terms, variables, edges: &edges, anything, meter }, store)?;
    if let Cause::NoType { variable: Some(variable), .. } = &mut conflict.cause {
        *variable = variable
            .as_var()
            .map_or(*variable, |var| Var::from_index(originals[var.index()] as usize).into());
    }
    Ok(conflict)
}

/// The least effort that finds the conflict gives the plainest story.
fn find(flat: &Listed<'_>, store: &mut Antichains<'_>) -> Result<FlatConflict, Unknown> {
    let constants =
        flat.edges.iter().filter(|edge| edge.1.as_var().is_none() && edge.2.as_var().is_none());
    if let Some(&(tag, sub, sup)) = constants.into_iter().find(|edge| !holds(store, edge.1, edge.2))
    {
        return Ok(FlatConflict { cause: Cause::Flow { sub, sup }, suspects: vec![tag] });
    }
    let links = |direction: Direction, edges: &[Edge], variables: usize| {
        let pairs = (0..).zip(edges).filter_map(|(edge, &(_, sub, sup))| {
            let (from, to) = direction.orient(sub.as_var()?, sup.as_var()?);
            Some((from.index() as u32, (to.index() as u32, edge)))
        });
        Adjacency::new(variables, pairs)
    };
    let Flat { edges, variables, .. } = *flat;
    let (up, down) = parallel::join(
        variables >= PARALLEL_SIZE,
        || links(Direction::Up, edges, variables),
        || links(Direction::Down, edges, variables),
    );
    for effort in [Effort::None, Effort::Narrow, Effort::Full] {
        let mut bounds = vec![[Antichain::ANY; 2]; flat.variables];
        let log = Log { events: Vec::new(), latest: vec![[NONE; 2]; flat.variables], last_node: 0 };
        let mut propagator = Propagator::new([&up, &down], &mut bounds, store, effort, log);
        let seeded = (0..).zip(flat.edges).try_for_each(|(edge, &(_, sub, sup))| {
            match constant_bound(sub, sup) {
                Some((var, constant, push)) => {
                    let node = var.index() as u32;
                    propagator.narrow(
                        node,
                        push,
                        Antichain::of_constant(constant),
                        None,
                        (node, edge),
                    )
                }
                None => Ok(()),
            }
        });
        match seeded.and_then(|()| propagator.run(flat.meter)) {
            Ok(()) => {}
            Err(Setback::Unknown(unknown)) => return Err(unknown),
            Err(_) => {
                let (edges, node) =
                    (propagator.journal.trace(flat.edges.len()), propagator.journal.last_node);
                return Ok(describe(flat, store, edges, Var::from_index(node as usize)));
            }
        }
    }
    // Full effort finds whatever less does, so this is not reached; the hint can be empty.
    Ok(FlatConflict { cause: no_choice(edges.iter().copied()), suspects: Vec::new() })
}

/// Explains a problem in which the search failed on these components of `cycles`.
pub(crate) fn exhausted(
    flat: &Flat<'_, impl Edges>,
    cycles: &Components,
    nodes: &[u32],
) -> FlatConflict {
    let nodes: Set<u32> = nodes.iter().copied().collect();
    let inside =
        |term: Term| term.as_var().is_some_and(|var| nodes.contains(&cycles.of[var.index()]));
    let suspects = flat
        .edges
        .clone()
        .filter(|edge| inside(edge.1) || inside(edge.2))
        .map(|edge| edge.0)
        .collect();
    FlatConflict { cause: no_choice(flat.edges.clone()), suspects }
}

pub(crate) fn no_choice(edges: impl Edges) -> Cause {
    let mut bases: Vec<Term> =
        edges.flat_map(|edge| [edge.1, edge.2]).filter(|term| term.as_var().is_none()).collect();
    bases.sort_unstable();
    bases.dedup();
    Cause::NoChoice { bases }
}

fn describe(
    flat: &Listed<'_>,
    store: &mut Antichains<'_>,
    edges: Vec<u32>,
    failed: Var,
) -> FlatConflict {
    let edges: Vec<Edge> = edges.into_iter().map(|edge| flat.edges[edge as usize]).collect();
    if let Some((cause, suspects)) = as_path(flat, &edges) {
        return FlatConflict { cause, suspects };
    }
    let [(lower, mut lower_tags), (upper, upper_tags)] =
        [Direction::Down, Direction::Up].map(|direction| reach(flat, &edges, failed, direction));
    let [least, most] =
        [(&lower, Direction::Up), (&upper, Direction::Down)].map(|(constants, push)| {
            constants.iter().fold(Antichain::ANY, |bound, &constant| {
                store.combine(bound, Antichain::of_constant(constant), push)
            })
        });
    let no_type =
        most == Antichain::EMPTY || store.keep(least, most, Direction::Up) == Antichain::EMPTY;
    let cause = if no_type {
        Cause::NoType { variable: Some(failed.into()), lower, upper }
    } else {
        no_choice(edges.iter().copied())
    };
    lower_tags.reverse();
    let rest = edges.iter().map(|edge| edge.0).filter(|_| !no_type);
    FlatConflict { cause, suspects: lower_tags.into_iter().chain(upper_tags).chain(rest).collect() }
}

/// The constants that lie in one direction from a variable, and the tags of the edges to them.
fn reach(
    flat: &Listed<'_>,
    edges: &[Edge],
    start: Var,
    direction: Direction,
) -> (Vec<Term>, Vec<u32>) {
    let sources = (0..).zip(edges).filter_map(|(at, edge)| {
        Some((direction.orient(edge.1, edge.2).0.as_var()?.index() as u32, at))
    });
    let leaving: Adjacency = Adjacency::new(flat.variables, sources);
    let (mut constants, mut tags, mut seen) =
        (Vec::new(), Vec::new(), Set::from_iter([Term::from(start)]));
    let mut stack = leaving.of(start.index() as u32).to_vec();
    while let Some(at) = stack.pop() {
        let (tag, sub, sup) = edges[at as usize];
        let next = direction.orient(sub, sup).1;
        tags.push(tag);
        match next.as_var() {
            _ if !seen.insert(next) => {}
            Some(var) => stack.extend(leaving.of(var.index() as u32)),
            None => constants.push(next),
        }
    }
    constants.sort_unstable();
    (constants, tags)
}

/// If the edges are one path between two constants, the cause and their tags along it.
fn as_path(flat: &Listed<'_>, edges: &[Edge]) -> Option<(Cause, Vec<u32>)> {
    let mut incident = vec![[NONE; 2]; flat.variables];
    let mut ends = Vec::new();
    for (at, &(_, sub, sup)) in (0..).zip(edges) {
        for (side, direction) in [(sub, Direction::Up), (sup, Direction::Down)] {
            match side.as_var() {
                Some(var) => *incident[var.index()].iter_mut().find(|free| **free == NONE)? = at,
                None => ends.push((direction as u8, side, at, direction)),
            }
        }
    }
    // Start from a lower bound if there is one: a value is told before its use.
    let &(_, from, mut at, first) =
        ends.iter().min_by_key(|end| (end.0, end.1)).filter(|_| ends.len() == 2)?;
    let (mut tags, mut length, mut direction) = (Vec::with_capacity(edges.len()), 1, first);
    let to = loop {
        let &(tag, sub, sup) = edges.get(at as usize)?;
        tags.push(tag);
        let here = direction.orient(sub, sup).1;
        let Some(var) = here.as_var() else { break here };
        at = incident[var.index()].into_iter().find(|&other| other != at)?;
        let next = if edges.get(at as usize)?.1 == here { Direction::Up } else { Direction::Down };
        length += u32::from(next != direction);
        direction = next;
    };
    let cause = match length {
        1 => Cause::Flow { sub: from, sup: to },
        _ => Cause::Fence {
            from,
            to,
            first,
            length,
            distance: distance(flat.terms, from, to, first).ok()?,
        },
    };
    (tags.len() == edges.len()).then_some((cause, tags))
}
