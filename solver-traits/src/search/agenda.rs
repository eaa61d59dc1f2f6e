//! The goals that have been met, what was done with each, and the log by which that is undone.

use std::ops::{Index, IndexMut};

use solver_core::util::Map;
use solver_core::{Constraint, Term, Var, define_id};
use solver_structural::unification;

use super::Search;
use crate::declarations::Instance;
use crate::prover::{GoalId, Rule};

define_id!(pub(super) NodeId);
define_id!(WatchId);

/// A goal, at one place in the tree of what needs what.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) goal: Term,
    pub(super) parent: Option<NodeId>,
    /// The index of the constraint at the root.
    pub(super) entry: u32,
    /// How many of the steps from the root made new types.
    pub(super) growth: u32,
    /// How many of them were branches.
    pub(super) depth: u32,
    pub(super) state: State,
    is_queued: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Waiting,
    /// It has no unknown, and the prover has derived it.
    Proved(GoalId),
    /// It is the goal of that other node.
    Same(NodeId),
    /// With the place of the first of its values, and the number of the first of its needs.
    Taken {
        rule: Rule,
        values: u32,
        needs: u32,
    },
    /// It holds under values that its unknowns are now tied to.
    Accepted,
    /// Its constraint has outgrown the limit.
    Abandoned,
}

/// A node in the list of those that wait for some unknown.
#[derive(Clone, Copy, Debug)]
struct Watch {
    unknown: Var,
    node: NodeId,
    previous: Option<WatchId>,
}

#[derive(Debug, Default)]
pub(super) struct Agenda {
    nodes: Vec<Node>,
    /// The nodes that wait no more, in that order.
    settled: Vec<NodeId>,
    values: Vec<Term>,
    /// The plain constraints that instances have brought, each with the node that took it.
    added: Vec<(Constraint, NodeId)>,
    /// The constraints for which an instance was guessed.
    pub(super) guessed: Vec<u32>,
    /// The first node with each goal, when the outermost layers of its arguments are solved.
    first: Map<Term, NodeId>,
    first_log: Vec<Term>,
    last_watch: Vec<Option<WatchId>>,
    watches: Vec<Watch>,
    /// Empty at every mark.
    queue: Vec<NodeId>,
    /// The unknowns made for instances. Those from `unknowns_in_use` on can be used again.
    pub(super) unknowns: Vec<Term>,
    pub(super) unknowns_in_use: usize,
    /// Their scope, if they are to be the problem's own, as the variables of a scheme are.
    pub(super) new_scope: Option<u32>,
}

/// The lengths of the logs at one moment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub(super) classes: unification::Mark,
    nodes: usize,
    settled: usize,
    values: usize,
    added: usize,
    pub(super) guessed: usize,
    first_log: usize,
    watches: usize,
    unknowns_in_use: usize,
}

impl Agenda {
    #[inline]
    pub(super) fn add_root(&mut self, goal: Term, entry: u32) -> NodeId {
        let (state, is_queued) = (State::Waiting, false);
        self.nodes.push(Node { goal, parent: None, entry, growth: 0, depth: 0, state, is_queued });
        NodeId::new(self.nodes.len() - 1)
    }

    pub(super) fn add_need(
        &mut self,
        goal: Term,
        parent: NodeId,
        grows: bool,
        is_branch: bool,
    ) -> NodeId {
        let Node { entry, growth, depth, .. } = self[parent];
        let id = self.add_root(goal, entry);
        let node = &mut self[id];
        (node.parent, node.growth) = (Some(parent), growth + u32::from(grows));
        node.depth = depth + u32::from(is_branch);
        id
    }

    pub(super) fn ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.added[..]) + size_of_val(&self.watches[..])
    }

    /// A node, its parent, and so on.
    pub(super) fn ancestry(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |&id| self[id].parent)
    }

    #[inline]
    pub(super) fn settle(&mut self, id: NodeId, state: State) {
        self[id].state = state;
        self.settled.push(id);
    }

    /// Says that a node has taken a rule, whose needs are the nodes to be added next.
    pub(super) fn take(&mut self, id: NodeId, rule: Rule, values: &[Term]) {
        let (first_value, needs) = (self.values.len() as u32, self.nodes.len() as u32);
        self.values.extend_from_slice(values);
        self.settle(id, State::Taken { rule, values: first_value, needs });
    }

    pub(super) fn values(&self, first: u32, instance: &Instance) -> &[Term] {
        &self.values[first as usize..][..instance.variables().len()]
    }

    #[inline]
    pub(super) fn add(&mut self, constraint: Constraint, id: NodeId) {
        self.added.push((constraint, id));
    }

    pub(super) fn added_since(&self, mark: Mark) -> &[(Constraint, NodeId)] {
        &self.added[mark.added..]
    }

    /// The first node that had this goal, which is this one if none had.
    #[inline]
    pub(super) fn first_with(&mut self, goal: Term, id: NodeId) -> NodeId {
        *self.first.entry(goal).or_insert_with(|| {
            self.first_log.push(goal);
            id
        })
    }

    #[inline]
    pub(super) fn enqueue(&mut self, id: NodeId) {
        if self[id].state == State::Waiting && !std::mem::replace(&mut self[id].is_queued, true) {
            self.queue.push(id);
        }
    }

    #[inline]
    pub(super) fn dequeue(&mut self) -> Option<NodeId> {
        let id = self.queue.pop()?;
        self[id].is_queued = false;
        Some(id)
    }

    /// Gives up the goals of a constraint that are next in the queue.
    pub(super) fn abandon(&mut self, entry: u32) {
        while let Some(&id) = self.queue.last().filter(|&&id| self[id].entry == entry) {
            self.dequeue();
            self.settle(id, State::Abandoned);
        }
    }

    #[inline]
    pub(super) fn watch(&mut self, unknown: Var, node: NodeId) {
        if self.last_watch.len() <= unknown.index() {
            self.last_watch.resize((unknown.index() + 1).next_power_of_two(), None);
        }
        let previous = self.last_watch[unknown.index()].replace(WatchId::new(self.watches.len()));
        self.watches.push(Watch { unknown, node, previous });
    }

    #[inline]
    pub(super) fn wake(&mut self, unknown: Var) {
        let mut next = self.last_watch.get(unknown.index()).copied().flatten();
        while let Some(Watch { node, previous, .. }) = next.map(|id| self.watches[id.index()]) {
            self.enqueue(node);
            next = previous;
        }
    }

    fn undo(&mut self, mark: Mark) {
        while self.dequeue().is_some() {}
        for id in self.settled.drain(mark.settled..) {
            self.nodes[id.index()].state = State::Waiting;
        }
        for goal in self.first_log.drain(mark.first_log..) {
            self.first.remove(&goal);
        }
        for watch in self.watches.drain(mark.watches..).rev() {
            self.last_watch[watch.unknown.index()] = watch.previous;
        }
        self.nodes.truncate(mark.nodes);
        self.values.truncate(mark.values);
        self.added.truncate(mark.added);
        self.guessed.truncate(mark.guessed);
        self.unknowns_in_use = mark.unknowns_in_use;
    }
}

impl Search<'_> {
    pub(super) fn mark(&self) -> Mark {
        let agenda = &self.agenda;
        Mark {
            classes: self.classes.mark(),
            nodes: agenda.nodes.len(),
            settled: agenda.settled.len(),
            values: agenda.values.len(),
            added: agenda.added.len(),
            guessed: agenda.guessed.len(),
            first_log: agenda.first_log.len(),
            watches: agenda.watches.len(),
            unknowns_in_use: agenda.unknowns_in_use,
        }
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        self.agenda.undo(mark);
        self.classes.undo(mark.classes);
        self.closures.forget();
    }

    /// The waiting nodes among those made since a mark.
    pub(super) fn waiting_since(&self, mark: Mark) -> impl Iterator<Item = NodeId> {
        let ids = (mark.nodes..self.agenda.nodes.len()).map(NodeId::new);
        ids.filter(|&id| self.agenda[id].state == State::Waiting)
    }

    /// Some constraints, and then those that were added since a mark.
    pub(super) fn with_added(&self, constraints: &[Constraint], mark: Mark) -> Vec<Constraint> {
        constraints
            .iter()
            .chain(self.agenda.added_since(mark).iter().map(|it| &it.0))
            .copied()
            .collect()
    }
}

impl Index<NodeId> for Agenda {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl IndexMut<NodeId> for Agenda {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}
