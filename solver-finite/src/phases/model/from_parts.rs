//! The model of a graph in which every unknown has the parts that its head asks for.
//!
//! Each node has a *plain* value: its head over the values of its forced parts, or `Bot` if nothing
//! flows into it, or `Top` or `{}` if it has no shape. Those make a solution. A person would rather
//! see the join of a node's lower bounds, and that may replace the plain value if it is below it
//! and in scope: it is still above every lower bound, and lowering a node cannot break an upper one.
//! With `prefer: greatest`, a node that is `Bot` takes the meet of its upper bounds in the same way.

use smallvec::SmallVec;
use solver_core::util::deep;
use solver_core::util::graph::{Adjacency, Components};
use solver_core::{
    Direction, Failure, Features, Key, Knots, Lattice, Model, Prefer, Progress, Task, Term, Terms,
};

use crate::graph::{Graph, Kind, Mode, NodeId, Shape};
use crate::phases::Leaves;

pub(crate) fn from_parts(
    graph: &Graph,
    leaves: &Leaves,
    task: &mut Task<'_>,
) -> Result<Model, Failure> {
    let _span = tracing::trace_span!("model").entered();
    let terms = &mut *task.terms;
    let mut builder = Builder {
        graph,
        leaves,
        values: vec![Progress::Waiting; graph.node_count()],
        knots: Knots::default(),
        shapeless: if terms.theory().has_top() { Term::TOP } else { terms.tuple(&[]) },
        side: if task.prefer == Prefer::Least { Direction::Down } else { Direction::Up },
        lattice: Lattice::of(terms.theory()),
    };
    let (order, before) = (builder.order(terms), terms.memory());
    for members in order.members.lists() {
        builder.evaluate(terms, members, &order);
        task.meter.hold(terms.memory() - before + builder.lattice.memory(), "the model")?;
    }
    let value = |var| builder.value(NodeId::new(var)).unwrap_or(builder.shapeless);
    let values = (0..terms.variables().len()).map(value).collect();
    Ok(super::assemble(terms, values))
}

struct Builder<'a> {
    graph: &'a Graph,
    leaves: &'a Leaves,
    values: Vec<Progress>,
    knots: Knots,
    shapeless: Term,
    /// Where the bounds lie that a node would rather be close to.
    side: Direction,
    lattice: Lattice,
}

impl Builder<'_> {
    #[inline]
    fn value(&self, node: NodeId) -> Option<Term> {
        match self.values[node.index()] {
            Progress::Done(value) => Some(value),
            _ => None,
        }
    }

    #[inline]
    fn scope(&self, terms: &Terms, node: NodeId) -> u32 {
        terms.scope(self.graph.node(node).term)
    }

    /// Whether a node might do better than its plain value. The flat solver has already done
    /// its best for the leaves, unless a universal variable would be better still.
    #[inline]
    fn is_free(&self, terms: &Terms, id: NodeId) -> bool {
        let node = self.graph.node(id);
        let is_settled =
            || self.graph.shape(id) == Some(Shape::Base) && terms.universals().is_empty();
        node.is_unknown()
            && node.mode != Mode::Folded
            && node.inhabited == (self.side == Direction::Down)
            && !is_settled()
    }

    /// The unknown that a free node simply copies: its only bound of any kind, an upper one.
    /// Such a node's plain value is arbitrary, and would spoil the join at that unknown.
    #[inline]
    fn leader(&self, terms: &Terms, id: NodeId) -> Option<NodeId> {
        let node = self.graph.node(id);
        let is_loose = node.degree(Direction::Down) == 0 && node.degree(Direction::Up) == 1;
        if !is_loose || !node.inhabited || node.rigid.is_some() || !self.is_free(terms, id) {
            return None;
        }
        let (_, leader) = self.graph.edges(id, Direction::Up).next()?;
        let is_visible = self.scope(terms, leader) <= self.scope(terms, id);
        (self.is_free(terms, leader) && is_visible).then_some(leader)
    }

    /// The bounds that a free node would like to be close to. A folded one has an edge of the
    /// unknown that it is equal to beside it.
    #[inline]
    fn bounds<'s>(&'s self, terms: &'s Terms, node: NodeId) -> impl Iterator<Item = NodeId> {
        let is_free = self.is_free(terms, node);
        let near =
            self.graph.edges(node, self.side).map(|(_, far)| far).take_while(move |_| is_free);
        near.filter(move |&far| {
            let own = self.graph.node(far);
            let is_copy = own.mode == Mode::Folded && own.rigid.is_none();
            self.side == Direction::Up || !is_copy && self.leader(terms, far).is_none()
        })
    }

    /// The nodes that must have values before this one's plain value is made. A universal
    /// variable waits for its bound, which joins look at.
    #[inline]
    fn ingredients<'s>(&'s self, terms: &'s Terms, id: NodeId) -> impl Iterator<Item = NodeId> {
        let (graph, node) = (self.graph, self.graph.node(id));
        let other = match (node.kind, node.term.as_var()) {
            (Kind::Known, Some(var)) if node.rigid.is_some() => {
                terms.bound(var).map(|bound| graph.node_of(terms, bound))
            }
            (Kind::Unknown, _) => graph.forced_universal(id).or_else(|| self.fold_of(id)),
            _ => None,
        };
        graph.children(terms, id).chain(other)
    }

    #[inline]
    fn fold_of(&self, node: NodeId) -> Option<NodeId> {
        (self.graph.node(node).mode == Mode::Folded).then(|| self.graph.folds[&node])
    }

    fn order(&self, terms: &Terms) -> Components {
        let count = self.graph.node_count();
        let mut needs = Adjacency::with_capacity(count, 2 * count);
        for node in self.graph.nodes() {
            let near = self.bounds(terms, node).chain(self.leader(terms, node));
            needs.push(self.ingredients(terms, node).chain(near).map(NodeId::number));
        }
        Components::new(&needs)
    }

    /// Gives values to nodes that all need each other, once everything else that they need has one.
    fn evaluate(&mut self, terms: &mut Terms, members: &[u32], order: &Components) {
        let members = members.iter().map(|&member| NodeId::new(member as usize));
        // A cycle of `<:` makes its members equal. Any other cycle keeps plain values.
        let is_only_bounded = |node: NodeId| {
            let mut needed = self.ingredients(terms, node).chain(self.leader(terms, node));
            self.is_free(terms, node)
                && !needed.any(|it| order.together(it.number(), node.number()))
        };
        if members.clone().all(is_only_bounded) {
            let copied = members.clone().find_map(|node| self.value(self.leader(terms, node)?));
            let value = copied.unwrap_or_else(|| self.closest(terms, members.clone()));
            members.for_each(|node| self.values[node.index()] = Progress::Done(value));
            return;
        }
        for node in members {
            self.settle(terms, node, order);
        }
        self.knots.finish(terms);
    }

    fn settle(&mut self, terms: &mut Terms, node: NodeId, order: &Components) -> Term {
        if let Some(value) = self.knots.reach(terms, &mut self.values[node.index()]) {
            return value;
        }
        let leader =
            self.leader(terms, node).filter(|it| !order.together(it.number(), node.number()));
        let value = deep(|| match leader.or_else(|| self.only_lower_bound(terms, node)) {
            Some(same) => self.settle(terms, same, order),
            None => {
                self.plain(terms, node, &mut |this, terms, part| this.settle(terms, part, order))
            }
        });
        self.knots.leave(terms, &mut self.values[node.index()], value)
    }

    /// With recursive types, a node on a cycle can be its only lower bound, if that is a known type.
    fn only_lower_bound(&self, terms: &Terms, node: NodeId) -> Option<NodeId> {
        if !terms.theory().is_recursive()
            || self.side != Direction::Down
            || !self.is_free(terms, node)
        {
            return None;
        }
        let below = self.graph.edges(node, Direction::Down).map(|(_, sub)| sub);
        let mut bounds = below.filter(|&sub| self.graph.node(sub).inhabited);
        let only = bounds.next().filter(|_| bounds.next().is_none())?;
        let is_visible = self.scope(terms, only) <= self.scope(terms, node);
        (self.graph.node(only).kind == Kind::Known && is_visible).then_some(only)
    }

    /// `value_of` gives the values of the ingredients.
    fn plain(
        &mut self,
        terms: &mut Terms,
        id: NodeId,
        value_of: &mut impl FnMut(&mut Self, &mut Terms, NodeId) -> Term,
    ) -> Term {
        let (graph, node) = (self.graph, self.graph.node(id));
        let is_open = |term: Term| {
            terms.features(term).intersects(Features::EXISTS | Features::MEETS_AND_JOINS)
        };
        if node.kind == Kind::Known && !is_open(node.term) {
            if let Some(var) = node.term.as_var().filter(|_| node.rigid.is_some())
                && let Some(bound) = terms.bound(var).filter(|&bound| is_open(bound))
            {
                let bound = value_of(self, terms, graph.node_of(terms, bound));
                self.lattice.set_bound(var, bound);
            }
            return node.term;
        }
        if let Some(same) = graph.forced_universal(id).or_else(|| self.fold_of(id)) {
            return value_of(self, terms, same);
        }
        match graph.shape(id) {
            _ if !node.inhabited => Term::BOT,
            Some(Shape::Compound(head)) => {
                let parts: SmallVec<[(Key, NodeId); 4]> = graph.parts(terms, id).collect();
                let values =
                    parts.into_iter().map(|(key, part)| (key, value_of(self, terms, part)));
                let values: SmallVec<[(Key, Term); 4]> = values.collect();
                terms.compose(head, &values)
            }
            _ => self.leaves.value(id).unwrap_or(self.shapeless),
        }
    }

    /// The value of free nodes that are all equal.
    fn closest(
        &mut self,
        terms: &mut Terms,
        members: impl Iterator<Item = NodeId> + Clone,
    ) -> Term {
        let Some(outermost) = members.clone().min_by_key(|&node| self.scope(terms, node)) else {
            return self.shapeless;
        };
        let bounds = members.flat_map(|node| self.bounds(terms, node));
        let bounds: SmallVec<[Term; 4]> = bounds.filter_map(|bound| self.value(bound)).collect();
        let (scope, toward) = (self.scope(terms, outermost), self.side.flip());
        let nearest = match bounds.split_first() {
            Some((&first, rest)) => rest.iter().try_fold(first, |nearest, &bound| {
                self.lattice.combine(terms, nearest, bound, toward)
            }),
            None if self.side == Direction::Up => greatest_type(terms),
            None => None,
        };
        let nearest = nearest.and_then(|it| self.lattice.eliminate(terms, it, scope, toward));
        let plain = self.plain(terms, outermost, &mut |this, _, part| {
            this.value(part).unwrap_or(this.shapeless)
        });
        let fits = |&nearest: &Term| {
            let (sub, sup) = toward.orient(nearest, plain);
            self.lattice.is_below(terms, sub, sup)
        };
        nearest.filter(fits).unwrap_or(plain)
    }
}

/// `Top`, or else the base type that is above all others, if there is one.
fn greatest_type(terms: &Terms) -> Option<Term> {
    match terms.theory().order().extremes(Direction::Up) {
        _ if terms.theory().has_top() => Some(Term::TOP),
        &[greatest] => Some(greatest.into()),
        _ => None,
    }
}
