//! Reading a model off a graph that has passed the three phases.
//!
//! Each node has a *plain* value: its head over the values of its forced parts, or `Top` or `{}`
//! if it has no head. Those make a solution. A person would rather see the join of a node's
//! lower bounds, and that may replace the plain value if it is below it and in scope: it is
//! still above every lower bound, and lowering a node cannot break an upper one.

use smallvec::SmallVec;
use solver_core::util::graph::{Adjacency, Components};
use solver_core::util::{NONE, deep};
use solver_core::{
    Direction, Failure, Features, Label, Lattice, Model, Prefer, Task, Term, Terms, Var,
};
use solver_helly::{Flat, FlatFailure};

use crate::graph::{Graph, NOTHING, NodeId, is_record};
use crate::trace::Trace;

pub(crate) fn build(graph: Graph, task: &mut Task<'_>) -> Result<Model, Failure> {
    let top = task.terms.theory().has_top();
    let headless = if top { Term::TOP } else { task.terms.tuple(&[]) };
    let plain_leaves = solve_leaves(&graph, task, headless)?;
    let _span = tracing::trace_span!("model").entered();
    let mut builder = Builder {
        graph: &graph,
        values: vec![NOTHING; graph.node_count()],
        plain_leaves,
        headless,
        joining: task.prefer == Prefer::Least,
        lattice: Lattice::new(top, false),
    };
    let order = builder.order(task.terms);
    let before = task.terms.memory();
    for members in order.members.lists() {
        builder.evaluate(task.terms, members, &order);
        task.meter.hold(task.terms.memory() - before + builder.lattice.memory(), "the model")?;
    }
    let mut model = Model::with_capacity(task.terms.variables().len());
    for var in task.terms.variables().filter(|var| graph.node(var.index() as u32).is_unknown) {
        model.set(var, builder.values[var.index()]);
    }
    Ok(model)
}

/// Gives a base type to each node whose head is a base, and `NOTHING` to the others.
fn solve_leaves(graph: &Graph, task: &Task<'_>, anything: Term) -> Result<Vec<Term>, Failure> {
    let terms = &*task.terms;
    let (mut leaves, mut edges) = (Vec::new(), Vec::new());
    let mut atoms = vec![NOTHING; graph.node_count()];
    let mut atom = |node: NodeId| {
        if atoms[node as usize] == NOTHING {
            let structure = graph.node(graph.structure(terms, node));
            atoms[node as usize] = if structure.is_unknown {
                Var::from_index(leaves.len()).into()
            } else {
                structure.term
            };
            leaves.extend(structure.is_unknown.then_some(node));
        }
        atoms[node as usize]
    };
    for edge in 0..graph.edge_count() as u32 {
        let (sub, sup) = graph.ends(edge);
        if graph.head(sup).as_base().is_some() {
            edges.push((edge, atom(sub), atom(sup)));
        }
    }
    let flat = Flat {
        terms,
        variables: leaves.len(),
        edges: edges.iter().copied(),
        anything,
        meter: task.meter,
    };
    match flat.solve(task.prefer) {
        Ok(values) => {
            atoms.iter_mut().for_each(|atom| {
                *atom = atom.as_var().map_or(NOTHING, |leaf| values[leaf.index()])
            });
            Ok(atoms)
        }
        Err(FlatFailure::Unsat(conflict)) => {
            Err(Trace::new(graph, terms).at_the_leaves(conflict, &leaves).into())
        }
        Err(FlatFailure::Unknown(unknown)) => Err(unknown.into()),
    }
}

struct Builder<'a> {
    graph: &'a Graph,
    values: Vec<Term>,
    plain_leaves: Vec<Term>,
    headless: Term,
    joining: bool,
    lattice: Lattice,
}

impl Builder<'_> {
    /// Whether a node might do better than its plain value. The flat solver has already done
    /// its best for the leaves, unless a universal variable would be better still.
    #[inline]
    fn is_free(&self, terms: &Terms, node: NodeId) -> bool {
        let node = self.graph.node(node);
        let settled_leaf = node.head.as_base().is_some() && terms.universals().is_empty();
        self.joining && node.is_unknown && node.rigid == NOTHING && !settled_leaf
    }

    /// The unknown that a free node simply copies: its only bound of any kind, an upper one.
    /// Such a node's plain value is arbitrary, and would spoil the join at that unknown.
    #[inline]
    fn leader(&self, terms: &Terms, node: NodeId) -> Option<NodeId> {
        if !self.is_free(terms, node) || self.graph.degrees(node) != [1, 0] {
            return None;
        }
        let (_, leader) = self.graph.edges(node, Direction::Up).next()?;
        let scope = |node: NodeId| terms.scope(self.graph.node(node).term);
        (self.is_free(terms, leader) && scope(leader) <= scope(node)).then_some(leader)
    }

    #[inline]
    fn lower_bounds<'s>(&'s self, terms: &'s Terms, node: NodeId) -> impl Iterator<Item = NodeId> {
        let free = self.is_free(terms, node);
        let below =
            self.graph.edges(node, Direction::Down).map(|(_, sub)| sub).take_while(move |_| free);
        below.filter(move |&sub| self.leader(terms, sub).is_none())
    }

    /// The nodes that must have values before this one's plain value is made. A universal
    /// variable waits for its bound, which joins look at.
    #[inline]
    fn ingredients<'s>(&'s self, terms: &'s Terms, node: NodeId) -> impl Iterator<Item = NodeId> {
        let universal =
            self.graph.head(node).as_var().map(|var| match self.graph.node(node).is_unknown {
                true => var.index() as u32,
                false => terms.bound(var).map_or(NONE, |bound| self.graph.node_of(bound)),
            });
        self.graph.children(terms, node).chain(universal.filter(|&node| node != NONE))
    }

    fn order(&self, terms: &Terms) -> Components {
        let mut needs =
            Adjacency::with_capacity(self.graph.node_count(), 2 * self.graph.node_count());
        for node in 0..self.graph.node_count() as u32 {
            needs.push(
                self.ingredients(terms, node)
                    .chain(self.lower_bounds(terms, node))
                    .chain(self.leader(terms, node)),
            );
        }
        Components::new(&needs)
    }

    /// Gives values to nodes that all need each other, once everything else that they need has one.
    fn evaluate(&mut self, terms: &mut Terms, members: &[NodeId], order: &Components) {
        let first = members[0];
        // A cycle of `<:` makes its members equal. Any other cycle keeps plain values.
        let joins = |&node: &NodeId| {
            self.is_free(terms, node)
                && !self
                    .ingredients(terms, node)
                    .chain(self.leader(terms, node))
                    .any(|part| order.together(part, node))
        };
        if members.iter().all(joins) {
            let value = match self.leader(terms, first) {
                Some(leader) => self.values[leader as usize],
                None => self.joined(terms, members),
            };
            return members.iter().for_each(|&node| self.values[node as usize] = value);
        }
        for &node in members {
            self.settle(terms, node, order);
        }
    }

    fn settle(&mut self, terms: &mut Terms, node: NodeId, order: &Components) {
        if self.values[node as usize] != NOTHING {
            return;
        }
        let missing =
            self.ingredients(terms, node).filter(|&part| self.values[part as usize] == NOTHING);
        for part in missing.collect::<SmallVec<[NodeId; 2]>>() {
            deep(|| self.settle(terms, part, order));
        }
        self.values[node as usize] =
            match self.leader(terms, node).filter(|&leader| !order.together(leader, node)) {
                Some(leader) => self.values[leader as usize],
                None => self.plain(terms, node),
            };
    }

    fn plain(&mut self, terms: &mut Terms, node: NodeId) -> Term {
        let (graph, head) = (self.graph, self.graph.head(node));
        let is_unknown = graph.node(node).is_unknown;
        if head.as_compound().is_none() {
            if let Some(var) = head.as_var().filter(|_| !is_unknown)
                && let Some(bound) = terms
                    .bound(var)
                    .filter(|&bound| terms.features(bound).contains(Features::EXISTS))
            {
                self.lattice.set_bound(var, self.values[graph.node_of(bound) as usize]);
            }
            return match self.plain_leaves[node as usize] {
                NOTHING if head == NOTHING && is_unknown => self.headless,
                NOTHING => head,
                leaf => leaf,
            };
        }
        let slots = graph
            .slots_of(node)
            .map(|(_, slot)| (slot.key as usize, self.values[slot.node as usize]));
        if is_unknown && is_record(terms, head) {
            let fields: SmallVec<[(Label, Term); 4]> =
                slots.map(|(key, value)| (Label::from_index(key), value)).collect();
            return terms.record(&fields).unwrap_or(NOTHING);
        }
        let mut parts: SmallVec<[Term; 4]> = terms.parts(head).into();
        match is_unknown {
            true => slots.for_each(|(key, value)| parts[key] = value),
            false => {
                parts.iter_mut().for_each(|part| *part = self.values[graph.node_of(*part) as usize])
            }
        }
        terms.with_parts(head, &parts)
    }

    /// The value of nodes that are all equal.
    fn joined(&mut self, terms: &mut Terms, members: &[NodeId]) -> Term {
        let scope_of = |node: NodeId| terms.scope(self.graph.node(node).term);
        let outermost =
            members.iter().copied().min_by_key(|&node| scope_of(node)).unwrap_or(members[0]);
        let scope = scope_of(outermost);
        let bounds = members
            .iter()
            .flat_map(|&node| self.lower_bounds(terms, node))
            .map(|sub| self.values[sub as usize]);
        let bounds: SmallVec<[Term; 4]> = bounds.filter(|&value| value != NOTHING).collect();
        let lattice = &mut self.lattice;
        let join = (bounds.into_iter())
            .try_fold(NOTHING, |join, bound| lattice.combine(terms, join, bound, Direction::Up))
            .filter(|&join| join != NOTHING)
            .and_then(|join| lattice.eliminate(terms, join, scope, Direction::Up));
        let plain = self.plain(terms, outermost);
        join.filter(|&join| self.lattice.is_below(terms, join, plain)).unwrap_or(plain)
    }
}
