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
    Base, Direction, Head, Key, Knots, Meter, Model, Progress, Task, Term, Terms, Unknown, Variance,
};

use crate::graph::{Bounds, Graph, Mode, NodeId, Overrun, SetId, Sets, Shape};
use crate::task::{assemble, preferred_side};

/// Sets may cost this many times the size of the graph. After that, large ones are cut short, since
/// a chain in which each unknown has one more bound than the last would be quadratic.
const WORK_FOR_SETS: usize = 64;

/// A set of up to this many members is never cut short: those together are linear in the graph.
const LARGE_SET: usize = 64;

/// Joins may go through this many times as many bounds as the graph has nodes and edges. That
/// is enough where objects meet in groups of modest size. Where sets multiply, no factor would do.
const WORK_FOR_JOINS: usize = 4;

/// Work that any problem may take on top of that, so that a small one gets its least model.
const FREE_WORK: usize = 1 << 18;

/// Why the joins of the lower bounds give no model.
pub(crate) enum NoJoins {
    /// Two base types have several nearest common bounds.
    Ambiguous,
    /// They are far larger than the graph.
    TooLarge,
    Budget(Unknown),
}

impl From<Overrun> for NoJoins {
    fn from(overrun: Overrun) -> Self {
        match overrun {
            Overrun::Allowance => NoJoins::TooLarge,
            Overrun::Budget(unknown) => NoJoins::Budget(unknown),
        }
    }
}

/// With `is_frugal`, it gives up on a model that is far larger than the graph.
pub(crate) fn from_bounds(
    graph: &Graph,
    task: &mut Task<'_>,
    is_frugal: bool,
) -> Result<Model, NoJoins> {
    let _span = tracing::trace_span!("model").entered();
    let terms = &mut *task.terms;
    let side = preferred_side(task.prefer);
    let most_joined =
        if is_frugal { WORK_FOR_JOINS * graph.size() + FREE_WORK } else { usize::MAX };
    let mut builder = Builder {
        graph,
        side,
        extreme: graph.node_of(terms, side.flip().orient(Term::BOT, Term::TOP).1),
        bounds: Bounds::both(graph, task.meter),
        sets: Sets::new(graph.node_count(), most_joined.saturating_mul(WORK_FOR_SETS)),
        studies: Vec::new(),
        turns: leads_to_a_turn(graph, terms, side),
        between: Map::default(),
        knots: Knots::default(),
        is_ambiguous: false,
        joins_left: most_joined,
        term_bytes_before: terms.memory(),
        meter: task.meter,
    };
    let values = builder.values_of_variables(terms);
    let Builder { mut knots, is_ambiguous, .. } = { builder };
    knots.finish(terms);
    let values = values?;
    if is_ambiguous { Err(NoJoins::Ambiguous) } else { Ok(assemble(terms, values)) }
}

/// (lower bounds, upper bounds), without the latter where they make no difference.
type State = (SetId, Option<SetId>);

/// What is known of a set of lower bounds.
#[derive(Clone, Copy)]
struct Study {
    has_one_shape: bool,
    /// Whether upper bounds make a difference to its join.
    turns: bool,
    /// That join, where they do not.
    value: Progress,
}

struct Builder<'a> {
    graph: &'a Graph,
    /// The side of the bounds that give a node its head.
    side: Direction,
    /// The node of `Top`.
    extreme: NodeId,
    bounds: [Bounds<'a>; 2],
    sets: Sets,
    turns: Vec<bool>,
    /// For each set, as far as they have been lower bounds.
    studies: Vec<Option<Study>>,
    /// The values of the states that have upper bounds.
    between: Map<State, Progress>,
    knots: Knots,
    is_ambiguous: bool,
    /// How many more bounds joins may go through.
    joins_left: usize,
    term_bytes_before: usize,
    meter: &'a Meter,
}

impl Builder<'_> {
    fn values_of_variables(&mut self, terms: &mut Terms) -> Result<Vec<Term>, Overrun> {
        let mut values = Vec::with_capacity(terms.variables().len());
        for var in terms.variables() {
            let node = [NodeId::new(var.index())];
            let is_unknown = self.graph.node(node[0]).is_unknown();
            values.push(if is_unknown { self.value(terms, &node, &node)? } else { Term::TOP });
        }
        Ok(values)
    }

    /// The type that lies above all of `near` and below all of `far`.
    fn value(
        &mut self,
        terms: &mut Terms,
        near: &[NodeId],
        far: &[NodeId],
    ) -> Result<Term, Overrun> {
        let state = self.state(near, far)?;
        if let Progress::Done(value) = *progress(&mut self.studies, &mut self.between, state) {
            return Ok(value);
        }
        self.build(terms, state)
    }

    fn build(&mut self, terms: &mut Terms, state: State) -> Result<Term, Overrun> {
        let own = progress(&mut self.studies, &mut self.between, state);
        if let Some(value) = self.knots.reach(terms, own) {
            return Ok(value);
        }
        let states = self.between.len() * 2 * size_of::<(State, Progress)>();
        self.sets.charge(self.meter, states + terms.memory() - self.term_bytes_before)?;
        let near = SmallVec::<[NodeId; 16]>::from_slice(self.sets.members(state.0));
        let built = match (&near[..], near.first().and_then(|&first| self.graph.shape(first))) {
            ([], _) => self.side.orient(Term::BOT, Term::TOP).1,
            (&[only], Some(Shape::Compound(head))) => deep(|| self.copy(terms, head, only))?,
            (_, Some(Shape::Compound(head))) => deep(|| self.join(terms, head, &near, state.1))?,
            ([_, _, ..], Some(Shape::Base)) => self.join_of_bases(terms, &near),
            ([first, ..], _) => self.graph.node(*first).term,
        };
        Ok(self.knots.leave(terms, progress(&mut self.studies, &mut self.between, state), built))
    }

    #[inline]
    fn study(&mut self, set: SetId) -> Study {
        if self.studies.len() <= set.index() {
            self.studies.resize(2 * self.sets.count(), None);
        }
        *self.studies[set.index()].get_or_insert_with(|| {
            let members = self.sets.members(set);
            Study {
                has_one_shape: has_one_shape(self.graph, members),
                turns: members.len() > 1 && members.iter().any(|member| self.turns[member.index()]),
                value: Progress::Waiting,
            }
        })
    }

    #[inline]
    fn state(&mut self, near: &[NodeId], far: &[NodeId]) -> Result<State, Overrun> {
        let (graph, side, extreme) = (self.graph, self.side, self.extreme);
        let neutral = side.orient(Shape::Bot, Shape::Top).1;
        let allowance = WORK_FOR_SETS * graph.size();
        let shorten = |sets: &mut Sets, id: NodeId, set: SetId| {
            let node = graph.node(id);
            match node.shape {
                _ if !has_one_shape(graph, sets.members(set)) => sets.intern(&[extreme]),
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
        let counts = |node: &NodeId| graph.shape(*node) != Some(neutral);
        let bounds = &mut self.bounds[side as usize];
        let mut near = match near.iter().all(counts) {
            true => bounds.of(near, &mut self.sets, &shorten)?,
            false => {
                let others = Vec::from_iter(near.iter().copied().filter(counts));
                bounds.of(&others, &mut self.sets, &shorten)?
            }
        };
        if !self.study(near).has_one_shape {
            near = self.sets.intern(&[extreme]);
        }
        if !self.study(near).turns {
            return Ok((near, None));
        }
        let opposite = &mut self.bounds[side.flip() as usize];
        Ok((near, Some(opposite.of(far, &mut self.sets, &|_, _, set| set)?)))
    }

    /// A known type, with values for its unknowns.
    fn copy(&mut self, terms: &mut Terms, head: Head, node: NodeId) -> Result<Term, Overrun> {
        let mut values: SmallVec<[(Key, Term); 4]> = SmallVec::new();
        for (key, part) in self.graph.parts(terms, node) {
            values.push((key, self.value(terms, &[part], &[part])?));
        }
        Ok(terms.compose(head, &values))
    }

    fn join(
        &mut self,
        terms: &mut Terms,
        head: Head,
        near: &[NodeId],
        far: Option<SetId>,
    ) -> Result<Term, Overrun> {
        self.joins_left = self.joins_left.checked_sub(near.len()).ok_or(Overrun::Allowance)?;
        let near_parts = self.parts_by_key(terms, near);
        let far_parts = self.parts_by_key(terms, far.map_or(&[], |far| self.sets.members(far)));
        let (mut own, mut opposite) = (SmallVec::<[_; 16]>::new(), SmallVec::<[_; 16]>::new());
        let mut values: SmallVec<[(Key, Term); 4]> = SmallVec::new();
        for column in near_parts.chunk_by(|a, b| a.0 == b.0) {
            // A record has the labels that all its lower bounds share, a variant the tags that any has.
            if column.len() < near.len() && !head.forces_parts(self.side.flip()) {
                continue;
            }
            let key = column[0].0;
            own.clear();
            column.iter().for_each(|part| own.push(part.1));
            opposite.clear();
            let later = far_parts[far_parts.partition_point(|part| part.0 < key)..].iter();
            later.take_while(|part| part.0 == key).for_each(|part| opposite.push(part.1));
            let value = match head.variance(terms.theory(), key) {
                Variance::Covariant => self.value(terms, &own, &opposite)?,
                Variance::Contravariant => self.value(terms, &opposite, &own)?,
                // An upper bound has made the parts equal. Without one, they may differ.
                Variance::Invariant if opposite.is_empty() && !self.are_one_state(&own)? => {
                    return Ok(self.graph.node(self.extreme).term);
                }
                Variance::Invariant => self.value(terms, &own[..1], &own[..1])?,
            };
            values.push((key, value));
        }
        Ok(terms.compose(head, &values))
    }

    fn parts_by_key(&self, terms: &Terms, nodes: &[NodeId]) -> Vec<(Key, NodeId)> {
        let mut parts = Vec::with_capacity(4 * nodes.len());
        for &node in nodes {
            self.graph.each_part(terms, node, |key, part| parts.push((key, part)));
        }
        parts.sort_by_key(|part| part.0);
        parts
    }

    fn are_one_state(&mut self, nodes: &[NodeId]) -> Result<bool, Overrun> {
        let first = self.state(&nodes[..1], &nodes[..1])?;
        for &node in &nodes[1..] {
            if self.state(&[node], &[node])? != first {
                return Ok(false);
            }
        }
        Ok(true)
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

/// Where the value of a state is kept, once its lower bounds have been studied.
#[inline]
fn progress<'a>(
    studies: &'a mut [Option<Study>],
    between: &'a mut Map<State, Progress>,
    state: State,
) -> &'a mut Progress {
    match (&mut studies[state.0.index()], state.1) {
        (Some(study), None) => &mut study.value,
        _ => between.entry(state).or_default(),
    }
}

fn has_one_shape(graph: &Graph, nodes: &[NodeId]) -> bool {
    nodes.windows(2).all(|pair| graph.node(pair[0]).shape == graph.node(pair[1]).shape)
}

/// For each node, whether its parts and their lower bounds lead to a place that is not covariant.
/// Only there do upper bounds make a difference to a join.
fn leads_to_a_turn(graph: &Graph, terms: &Terms, side: Direction) -> Vec<bool> {
    let is_turn = |&node: &NodeId| {
        // What lies at a label is covariant.
        graph.head(node).filter(|head| head.labels_spread().is_none()).is_some_and(|head| {
            let turns = |&key: &Key| head.variance(terms.theory(), key) != Variance::Covariant;
            graph.keys(terms, node).iter().any(turns)
        })
    };
    let mut pending = Vec::from_iter(graph.nodes().filter(is_turn).map(NodeId::number));
    let (mut turns, mut links) = (vec![false; graph.node_count()], Vec::new());
    if pending.is_empty() {
        return turns;
    }
    for node in graph.nodes() {
        graph.each_part(terms, node, |_, part| links.push((part.number(), node.number())));
        if graph.node(node).is_unknown() {
            links.extend(graph.edges(node, side).map(|(_, bound)| (bound.number(), node.number())));
        }
    }
    let users = Adjacency::new(graph.node_count(), links.iter().copied());
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut turns[node as usize], true) {
            pending.extend_from_slice(users.of(node));
        }
    }
    turns
}
