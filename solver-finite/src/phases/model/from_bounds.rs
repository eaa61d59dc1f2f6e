//! The model of a graph with passing unknowns, where `Top`, `Bot` and the order make a lattice.
//!
//! A node of the model is a pair of sets of known types, lower bounds and upper ones, which the
//! closure has related pair by pair. With no lower bound it is `Bot`, and with one it is that type.
//! With several it is their join: `Top` if their shapes differ, and else their head over the nodes
//! for the parts of both sets, swapped where those are contravariant. More lower bounds and fewer
//! upper ones never give a smaller type, so every edge holds. The nodes are finitely many, and
//! cycles close by themselves.
//!
//! The comments speak of the least solution; `prefer: greatest` is the mirror image.

use smallvec::SmallVec;
use solver_core::util::graph::Adjacency;
use solver_core::util::{Map, deep};
use solver_core::{
    Base, Direction, Failure, Head, Key, Knots, Meter, Model, Prefer, Progress, Task, Term, Terms,
    Unknown, Variance,
};

use crate::graph::{Bounds, Graph, Mode, NodeId, SetId, Sets, Shape};

/// Sets may cost this many times the size of the graph. After that, large ones are cut short, since
/// a chain in which each unknown has one more bound than the last would be quadratic.
const WORK_FOR_SETS: usize = 64;
const LARGE_SET: usize = 64;

/// `None` if two base types have several nearest common bounds.
pub(crate) fn from_bounds(graph: &Graph, task: &mut Task<'_>) -> Result<Option<Model>, Failure> {
    let _span = tracing::trace_span!("model").entered();
    let terms = &mut *task.terms;
    let side = if task.prefer == Prefer::Least { Direction::Down } else { Direction::Up };
    let mut builder = Builder {
        graph,
        side,
        extreme: graph.node_of(terms, side.flip().orient(Term::BOT, Term::TOP).1),
        bounds: Bounds::both(graph),
        sets: Sets::default(),
        turns: leads_to_a_turn(graph, terms, side),
        values: Map::default(),
        knots: Knots::default(),
        is_ambiguous: false,
        meter: task.meter,
    };
    let mut values = Vec::with_capacity(terms.variables().len());
    for var in terms.variables() {
        let node = [NodeId::new(var.index())];
        let is_unknown = graph.node(node[0]).is_unknown();
        values.push(if is_unknown { builder.value(terms, &node, &node)? } else { Term::TOP });
    }
    builder.knots.finish(terms);
    Ok((!builder.is_ambiguous).then(|| super::assemble(terms, values)))
}

/// (lower bounds, upper bounds), without the latter where they make no difference.
type State = (SetId, Option<SetId>);

struct Builder<'a> {
    graph: &'a Graph,
    /// The side of the bounds that give a node its head.
    side: Direction,
    /// The node of `Top`.
    extreme: NodeId,
    bounds: [Bounds<'a>; 2],
    sets: Sets,
    turns: Vec<bool>,
    values: Map<State, Progress>,
    knots: Knots,
    is_ambiguous: bool,
    meter: &'a Meter,
}

impl Builder<'_> {
    /// The type that lies above all of `near` and below all of `far`.
    fn value(
        &mut self,
        terms: &mut Terms,
        near: &[NodeId],
        far: &[NodeId],
    ) -> Result<Term, Unknown> {
        let state = self.state(near, far);
        let near = self.sets.members(state.0).clone();
        let Some(&first) = near.first() else {
            return Ok(self.side.orient(Term::BOT, Term::TOP).1);
        };
        let head = match self.graph.shape(first) {
            Some(Shape::Compound(head)) => head,
            Some(Shape::Base) if near.len() > 1 => return Ok(self.join_of_bases(terms, &near)),
            _ => return Ok(self.graph.node(first).term),
        };
        if let Some(value) = self.knots.reach(terms, self.values.entry(state).or_default()) {
            return Ok(value);
        }
        self.meter.hold(self.values.len() * 128 + self.sets.work * 4, "the model")?;
        let far = state.1.map(|far| self.sets.members(far).clone());
        let built = deep(|| match (&near[..], far) {
            (&[only], _) => self.copy(terms, head, only),
            (_, far) => self.join(terms, head, &near, far.as_deref().unwrap_or_default()),
        })?;
        Ok(self.knots.leave(terms, self.values.entry(state).or_default(), built))
    }

    fn state(&mut self, near: &[NodeId], far: &[NodeId]) -> State {
        let (graph, side, extreme) = (self.graph, self.side, self.extreme);
        let neutral = side.orient(Shape::Bot, Shape::Top).1;
        let allowance = WORK_FOR_SETS * (graph.node_count() + graph.edge_count());
        let shorten = |sets: &mut Sets, id: NodeId, set: SetId| {
            let (set, node) = (of_one_shape(graph, sets, set, extreme), graph.node(id));
            match node.shape {
                _ if sets.work <= allowance || sets.members(set).len() <= LARGE_SET => set,
                // Nothing holds it down.
                None => sets.intern(&[extreme]),
                // A hub is as good as a known type, with its slots for parts.
                Some(_) if node.mode == Mode::Parts && graph.head(id).is_some() => {
                    sets.intern(&[id])
                }
                Some(_) => set,
            }
        };
        let near = near.iter().copied().filter(|&node| graph.shape(node) != Some(neutral));
        let near = self.bounds[side as usize].of(near, &mut self.sets, &shorten);
        let near = of_one_shape(graph, &mut self.sets, near, extreme);
        let members = self.sets.members(near);
        if members.len() < 2 || !members.iter().any(|member| self.turns[member.index()]) {
            return (near, None);
        }
        let opposite = &mut self.bounds[side.flip() as usize];
        (near, Some(opposite.of(far.iter().copied(), &mut self.sets, &|_, _, set| set)))
    }

    /// A known type, with values for its unknowns.
    fn copy(&mut self, terms: &mut Terms, head: Head, node: NodeId) -> Result<Term, Unknown> {
        let mut values: SmallVec<[(Key, Term); 4]> = SmallVec::new();
        for (key, part) in SmallVec::<[_; 4]>::from_iter(self.graph.parts(terms, node)) {
            values.push((key, self.value(terms, &[part], &[part])?));
        }
        Ok(terms.compose(head, &values))
    }

    fn join(
        &mut self,
        terms: &mut Terms,
        head: Head,
        near: &[NodeId],
        far: &[NodeId],
    ) -> Result<Term, Unknown> {
        let [near_parts, far_parts] = [near, far].map(|nodes| {
            let parts = nodes.iter().flat_map(|&node| self.graph.parts(terms, node));
            let mut parts: Vec<(Key, NodeId)> = parts.collect();
            parts.sort_unstable();
            parts
        });
        let mut values: SmallVec<[(Key, Term); 4]> = SmallVec::new();
        for column in near_parts.chunk_by(|a, b| a.0 == b.0) {
            // A record has the labels that all its lower bounds share, a variant the tags that any has.
            if column.len() < near.len() && !head.forces_parts(self.side.flip()) {
                continue;
            }
            let key = column[0].0;
            let opposite = &far_parts[far_parts.partition_point(|part| part.0 < key)..];
            let opposite = opposite.iter().take_while(|part| part.0 == key).map(|part| part.1);
            let opposite: SmallVec<[NodeId; 4]> = opposite.collect();
            let own: SmallVec<[NodeId; 4]> = column.iter().map(|part| part.1).collect();
            let value = match head.variance(terms.theory(), key) {
                Variance::Covariant => self.value(terms, &own, &opposite)?,
                Variance::Contravariant => self.value(terms, &opposite, &own)?,
                // An upper bound has made the parts equal. Without one, they may differ.
                Variance::Invariant if opposite.is_empty() && !self.are_one_state(&own) => {
                    return Ok(self.graph.node(self.extreme).term);
                }
                Variance::Invariant => self.value(terms, &own[..1], &own[..1])?,
            };
            values.push((key, value));
        }
        Ok(terms.compose(head, &values))
    }

    fn are_one_state(&mut self, nodes: &[NodeId]) -> bool {
        let first = self.state(&nodes[..1], &nodes[..1]);
        nodes[1..].iter().all(|&node| self.state(&[node], &[node]) == first)
    }

    fn join_of_bases(&mut self, terms: &Terms, nodes: &[NodeId]) -> Term {
        let mut bases = nodes.iter().filter_map(|&node| self.graph.node(node).term.as_base());
        let mut nearest: SmallVec<[Base; 4]> = bases.next().into_iter().collect();
        for base in bases {
            nearest = terms.theory().order().nearest_common(&nearest, &[base], self.side.flip());
        }
        self.is_ambiguous |= nearest.len() > 1;
        nearest.first().map_or(self.graph.node(self.extreme).term, |&base| base.into())
    }
}

/// The set itself if its members have one shape, and else just `Top`.
fn of_one_shape(graph: &Graph, sets: &mut Sets, set: SetId, extreme: NodeId) -> SetId {
    let members = sets.members(set);
    let shape = |node: &NodeId| graph.node(*node).shape;
    let is_uniform = members.len() < 2 || members.iter().all(|it| shape(it) == shape(&members[0]));
    if is_uniform { set } else { sets.intern(&[extreme]) }
}

/// For each node, whether its parts and their lower bounds lead to a place that is not covariant.
/// Only there do upper bounds make a difference to a join.
fn leads_to_a_turn(graph: &Graph, terms: &Terms, side: Direction) -> Vec<bool> {
    let (mut links, mut pending) = (Vec::new(), Vec::new());
    for node in graph.nodes() {
        for (key, part) in graph.parts(terms, node) {
            links.push((part.number(), node.number()));
            if graph
                .head(node)
                .is_some_and(|it| it.variance(terms.theory(), key) != Variance::Covariant)
            {
                pending.push(node.number());
            }
        }
        if graph.node(node).is_unknown() {
            links.extend(graph.edges(node, side).map(|(_, bound)| (bound.number(), node.number())));
        }
    }
    let users = Adjacency::new(graph.node_count(), links.iter().copied());
    let mut turns = vec![false; graph.node_count()];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut turns[node as usize], true) {
            pending.extend_from_slice(users.of(node));
        }
    }
    turns
}
