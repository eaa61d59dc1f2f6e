//! The model of a graph in which every unknown has the parts that its head asks for.
//!
//! Each node has a *plain* value: its head over the values of its forced parts, or `Bot` if nothing
//! flows into it, or `Top` or `{}` if it has no shape. Those make a solution. A person would rather
//! see the join of a node's lower bounds, and that may replace the plain value if it is below it
//! and in scope: it is still above every lower bound, and lowering a node cannot break an upper one.
//! With `prefer: greatest`, a node that is `Bot` takes the meet of its upper bounds in the same way.
//! Joins can be far larger than the graph, so they have an allowance. Beyond it values stay plain.
//!
//! Nearly every value is found by a short descent into what it needs. Only what that gives up on,
//! at a cycle or far down, is sorted into components.

use smallvec::SmallVec;
use solver_core::util::deep;
use solver_core::util::graph::{Adjacency, Components};
use solver_core::{Direction, Failure, Features, Key, Knots, Model, Progress, Task, Term, Terms};
use solver_structural::Lattice;

use crate::graph::{Graph, Kind, Mode, NodeId, Shape};
use crate::phases::leaves::Leaves;
use crate::task::{assemble, preferred_side};

/// How far a descent goes: further than the types of most programs, and well within any stack.
const DEEPEST: u32 = 40;

/// Joins may work on one pair of types for each node, which covers joining each type once, and on so
/// many for each bound that they join: for the join, for copying wide types, and for the comparison.
const PAIRS_PER_BOUND: usize = 4;

/// Pairs that any problem may take on top of that, so that a small one gets all its joins.
const FREE_PAIRS: usize = 1 << 17;

/// Once a join has run out of work, later ones are granted work for only so many bounds. They are
/// likely to fail too, and only small ones are still worth a try.
const FEW_BOUNDS: usize = 16;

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
        roles: Vec::new(),
        knots: Knots::default(),
        shapeless: if terms.theory().has_top() { Term::TOP } else { terms.tuple(&[]) },
        side: preferred_side(task.prefer),
        lattice: Lattice::of(terms.theory()).within(task.meter),
        has_run_out: false,
    };
    builder.lattice.allow(graph.node_count() + FREE_PAIRS);
    builder.roles = graph.nodes().map(|node| builder.role(terms, node)).collect();
    let before = terms.memory();
    let charge = |builder: &Builder<'_>, terms: &Terms| {
        builder.lattice.finished()?;
        task.meter.hold(terms.memory() - before + builder.lattice.memory(), "the model")
    };
    let mut is_complete = true;
    for variable in (0..terms.variables().len()).map(NodeId::new) {
        is_complete &= deep(|| builder.descend(terms, variable, 0)).is_some();
        charge(&builder, terms)?;
    }
    if !is_complete {
        let given_up = builder.values.iter_mut().filter(|value| **value == Progress::Open);
        given_up.for_each(|value| *value = Progress::Waiting);
        let needs = builder.needs(terms);
        let (order, is_wanted) = (Components::new(&needs), wanted(&needs, terms.variables().len()));
        for members in order.members.lists().filter(|members| is_wanted[members[0] as usize]) {
            match *members {
                [only] if builder.value(NodeId::new(only as usize)).is_some() => {}
                [only] if !needs.of(only).contains(&only) => {
                    _ = builder.evaluate(terms, NodeId::new(only as usize))
                }
                _ => builder.evaluate_cycle(terms, members, &order),
            }
            charge(&builder, terms)?;
        }
    }
    let value = |var| builder.value(NodeId::new(var)).unwrap_or(builder.shapeless);
    let values = (0..terms.variables().len()).map(value).collect();
    Ok(assemble(terms, values))
}

/// For each node, whether the value of a variable depends on it. Most upper bounds are not wanted.
fn wanted(needs: &Adjacency, variables: usize) -> Vec<bool> {
    let (mut is_wanted, mut pending) = (vec![false; needs.keys()], Vec::new());
    is_wanted[..variables].fill(true);
    for variable in 0..variables as u32 {
        pending.push(variable);
        while let Some(node) = pending.pop() {
            for &needed in needs.of(node) {
                if !std::mem::replace(&mut is_wanted[needed as usize], true) {
                    pending.push(needed);
                }
            }
        }
    }
    is_wanted
}

/// How a node gets its value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Plain,
    /// It might do better than its plain value.
    Free,
    /// It is free, and copies its *leader*: an unknown above it that is its only bound of any kind.
    /// Its plain value is arbitrary, and would spoil the join at that unknown.
    Follows,
}

struct Builder<'a> {
    graph: &'a Graph,
    leaves: &'a Leaves,
    values: Vec<Progress>,
    roles: Vec<Role>,
    knots: Knots,
    shapeless: Term,
    /// Where the bounds lie that a node would rather be close to.
    side: Direction,
    lattice: Lattice,
    /// Whether some join has used up the allowance.
    has_run_out: bool,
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

    /// The flat solver has already done its best for the leaves, unless a universal variable would
    /// be better still.
    #[inline]
    fn is_settled(&self, terms: &Terms, id: NodeId) -> bool {
        terms.universals().is_empty() && self.graph.shape(id) == Some(Shape::Base)
    }

    #[inline]
    fn may_improve(&self, terms: &Terms, id: NodeId) -> bool {
        let node = self.graph.node(id);
        node.is_unknown()
            && node.mode != Mode::Folded
            && node.inhabited == (self.side == Direction::Down)
            && !self.is_settled(terms, id)
    }

    #[inline]
    fn role(&self, terms: &Terms, id: NodeId) -> Role {
        if !self.may_improve(terms, id) {
            return Role::Plain;
        }
        let node = self.graph.node(id);
        let is_loose = node.degree(Direction::Down) == 0 && node.degree(Direction::Up) == 1;
        if is_loose
            && node.inhabited
            && node.rigid.is_none()
            && let Some((_, leader)) = self.graph.edges(id, Direction::Up).next()
            && self.may_improve(terms, leader)
            && self.scope(terms, leader) <= self.scope(terms, id)
        {
            return Role::Follows;
        }
        Role::Free
    }

    #[inline]
    fn is_free(&self, node: NodeId) -> bool {
        self.roles[node.index()] != Role::Plain
    }

    #[inline]
    fn leader(&self, node: NodeId) -> Option<NodeId> {
        match self.roles[node.index()] {
            Role::Follows => self.graph.edges(node, Direction::Up).next().map(|(_, sup)| sup),
            Role::Plain | Role::Free => None,
        }
    }

    /// The bounds that a free node would like to be close to. A folded one has an edge of the
    /// unknown that it is equal to beside it.
    #[inline]
    fn bounds(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let near = self.graph.edges(node, self.side).map(|(_, far)| far);
        near.filter(move |&far| {
            let is_folded = || self.fold_of(far).is_some() && self.graph.node(far).rigid.is_none();
            self.side == Direction::Up
                || self.roles[far.index()] != Role::Follows
                    && (self.graph.folds.is_empty() || !is_folded())
        })
    }

    /// Visits the nodes that must have values before this one's plain value is made. A universal
    /// variable waits for its bound, which joins look at.
    #[inline]
    fn each_ingredient(&self, terms: &Terms, id: NodeId, mut visit: impl FnMut(NodeId)) {
        let (graph, node) = (self.graph, self.graph.node(id));
        let other = match (node.kind, node.term.as_var()) {
            (Kind::Known, Some(var)) if node.rigid.is_some() => {
                terms.bound(var).map(|bound| graph.node_of(terms, bound))
            }
            (Kind::Unknown, _) => graph.forced_universal(id).or_else(|| self.fold_of(id)),
            _ => None,
        };
        graph.each_child(terms, id, &mut visit);
        other.into_iter().for_each(visit);
    }

    #[inline]
    fn fold_of(&self, node: NodeId) -> Option<NodeId> {
        (self.graph.node(node).mode == Mode::Folded).then(|| self.graph.folds[&node])
    }

    /// Visits the nodes whose values a node's value waits for.
    #[inline]
    fn each_need(&self, terms: &Terms, node: NodeId, mut visit: impl FnMut(NodeId)) {
        self.each_ingredient(terms, node, &mut visit);
        match self.roles[node.index()] {
            Role::Plain => {}
            Role::Free => self.bounds(node).for_each(visit),
            Role::Follows => self.leader(node).into_iter().for_each(visit),
        }
    }

    /// Those of each node that has no value yet.
    fn needs(&self, terms: &Terms) -> Adjacency {
        let mut needs = Adjacency::with_capacity(self.graph.node_count(), 0);
        for node in self.graph.nodes() {
            needs.push_with(|list| {
                if self.value(node).is_none() {
                    self.each_need(terms, node, |needed| list.push(needed.number()));
                }
            });
        }
        needs
    }

    /// The value of a node, unless it needs a cycle or what lies too deep. Then it is left open.
    #[inline(always)]
    fn descend(&mut self, terms: &mut Terms, node: NodeId, depth: u32) -> Option<Term> {
        match self.values[node.index()] {
            Progress::Done(value) => Some(value),
            Progress::Waiting if depth < DEEPEST => self.descend_into(terms, node, depth + 1),
            _ => None,
        }
    }

    fn descend_into(&mut self, terms: &mut Terms, node: NodeId, depth: u32) -> Option<Term> {
        self.values[node.index()] = Progress::Open;
        let is_final = |_: &Term| self.is_settled(terms, node) && self.graph.node(node).inhabited;
        if let Some(value) = self.leaves.value(node).filter(is_final) {
            return Some(self.give(node, value));
        }
        // Each lower bound is below the plain value, so an only one needs no comparing with that.
        if let Some(only) = self.only_bound(node) {
            let value = self.descend(terms, only, depth)?;
            if terms.scope(value) <= self.scope(terms, node) {
                return Some(self.give(node, value));
            }
        }
        let mut needs = SmallVec::<[NodeId; 8]>::new();
        self.each_need(terms, node, |needed| needs.push(needed));
        for &needed in &needs {
            self.descend(terms, needed, depth)?;
        }
        Some(self.evaluate(terms, node))
    }

    /// The lower bound that a free node would like to be, if there is just one.
    #[inline]
    fn only_bound(&self, node: NodeId) -> Option<NodeId> {
        if self.roles[node.index()] != Role::Free || self.side != Direction::Down {
            return None;
        }
        let mut bounds = self.bounds(node);
        bounds.next().filter(|_| bounds.next().is_none())
    }

    #[inline]
    fn give(&mut self, node: NodeId, value: Term) -> Term {
        self.values[node.index()] = Progress::Done(value);
        value
    }

    /// Gives a value to a node on no cycle, once everything that it needs has one.
    #[inline]
    fn evaluate(&mut self, terms: &mut Terms, node: NodeId) -> Term {
        let value = match self.roles[node.index()] {
            Role::Plain => self.plain(terms, node, &mut Self::finished),
            Role::Free => self.closest(terms, std::iter::once(node)),
            Role::Follows => {
                self.leader(node).and_then(|it| self.value(it)).unwrap_or(self.shapeless)
            }
        };
        self.give(node, value)
    }

    #[inline]
    fn finished(&mut self, _: &mut Terms, node: NodeId) -> Term {
        self.value(node).unwrap_or(self.shapeless)
    }

    /// Gives values to nodes that all need each other.
    fn evaluate_cycle(&mut self, terms: &mut Terms, members: &[u32], order: &Components) {
        let members = members.iter().map(|&member| NodeId::new(member as usize));
        // A cycle of `<:` makes its members equal. Any other cycle keeps plain values.
        let is_only_bounded = |node: NodeId| {
            let is_member = |other: NodeId| order.together(other.number(), node.number());
            let mut needs_a_member = self.leader(node).is_some_and(is_member);
            self.each_ingredient(terms, node, |part| needs_a_member |= is_member(part));
            self.is_free(node) && !needs_a_member
        };
        if members.clone().all(is_only_bounded) {
            let value = self.closest(terms, members.clone());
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
        let leader = self.leader(node).filter(|it| !order.together(it.number(), node.number()));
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
        if !terms.theory().is_recursive() || self.side != Direction::Down || !self.is_free(node) {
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
                let mut values = SmallVec::<[(Key, Term); 4]>::new();
                for &(key, part) in &graph.parts(terms, id) {
                    values.push((key, value_of(self, terms, part)));
                }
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
        let mut bounds = SmallVec::<[Term; 4]>::new();
        for node in members {
            self.bounds(node).filter_map(|bound| self.value(bound)).for_each(|it| bounds.push(it));
        }
        let (scope, toward) = (self.scope(terms, outermost), self.side.flip());
        self.has_run_out |= self.lattice.is_exhausted();
        let granted = if self.has_run_out { bounds.len().min(FEW_BOUNDS) } else { bounds.len() };
        self.lattice.allow(PAIRS_PER_BOUND * granted);
        let nearest = match bounds[..] {
            [] if self.side == Direction::Up => greatest_type(terms),
            _ => self.lattice.combine_all(terms, &bounds, toward),
        };
        let nearest = nearest.and_then(|it| self.lattice.eliminate(terms, it, scope, toward));
        let plain = self.plain(terms, outermost, &mut Self::finished);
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
