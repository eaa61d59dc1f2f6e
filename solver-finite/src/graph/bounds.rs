//! The known types that lie on one side of each unknown, as interned sets.

use std::rc::Rc;

use smallvec::SmallVec;
use solver_core::util::graph::{Adjacency, Components};
use solver_core::util::{Map, deep};
use solver_core::{Direction, define_id};

use super::{Graph, NodeId};

define_id!(
    /// An interned set of nodes.
    pub(crate) SetId
);

#[derive(Default)]
pub(crate) struct Sets {
    members: Vec<Rc<[NodeId]>>,
    ids: Map<Rc<[NodeId]>, SetId>,
    /// How many members have been gone through, which is also the most that are kept.
    pub(crate) work: usize,
}

impl Sets {
    /// Ascending.
    pub(crate) fn members(&self, set: SetId) -> &Rc<[NodeId]> {
        &self.members[set.index()]
    }

    /// `members` must ascend.
    pub(crate) fn intern(&mut self, members: &[NodeId]) -> SetId {
        if let Some(&set) = self.ids.get(members) {
            return set;
        }
        let (set, members) = (SetId::new(self.members.len()), Rc::<[NodeId]>::from(members));
        self.members.push(members.clone());
        self.ids.insert(members, set);
        set
    }

    /// The union of some sets, and of some further nodes.
    pub(crate) fn union(
        &mut self,
        mut sets: SmallVec<[SetId; 4]>,
        mut nodes: Vec<NodeId>,
    ) -> SetId {
        sets.sort_unstable();
        sets.dedup();
        if let ([only], []) = (&sets[..], &nodes[..]) {
            return *only;
        }
        sets.iter().for_each(|&set| nodes.extend_from_slice(self.members(set)));
        self.work += nodes.len();
        nodes.sort();
        nodes.dedup();
        self.intern(&nodes)
    }
}

/// The nearest nodes that are no unknowns, in one direction from each unknown. They are worked out
/// on demand, once for each cycle of unknowns.
pub(crate) struct Bounds<'g> {
    graph: &'g Graph,
    side: Direction,
    cycles: Rc<Components>,
    known: Vec<Option<SetId>>,
}

impl<'g> Bounds<'g> {
    /// The upper and the lower bounds, indexed by [`Direction`].
    pub(crate) fn both(graph: &'g Graph) -> [Self; 2] {
        let mut links = Adjacency::with_capacity(graph.node_count(), graph.edge_count());
        for node in graph.nodes() {
            let above = graph.edges(node, Direction::Up).map(|(_, sup)| sup);
            let above = above.take_while(|_| graph.node(node).is_unknown());
            links.push(above.filter(|&sup| graph.node(sup).is_unknown()).map(NodeId::number));
        }
        let cycles = Rc::new(Components::new(&links));
        [Direction::Up, Direction::Down].map(|side| Bounds {
            graph,
            side,
            cycles: cycles.clone(),
            known: vec![None; cycles.members.keys()],
        })
    }

    /// The bounds of all these nodes, where a node that is no unknown is its own bound. `shorten`
    /// may put another set in the place of an unknown's.
    pub(crate) fn of(
        &mut self,
        nodes: impl IntoIterator<Item = NodeId>,
        sets: &mut Sets,
        shorten: &impl Fn(&mut Sets, NodeId, SetId) -> SetId,
    ) -> SetId {
        let (mut inherited, mut direct) = (SmallVec::new(), Vec::new());
        for node in nodes {
            match self.graph.node(node).is_unknown() {
                true => inherited.push(self.of_unknown(node, sets, shorten)),
                false => direct.push(node),
            }
        }
        sets.union(inherited, direct)
    }

    fn of_unknown(
        &mut self,
        node: NodeId,
        sets: &mut Sets,
        shorten: &impl Fn(&mut Sets, NodeId, SetId) -> SetId,
    ) -> SetId {
        let cycle = self.cycles.of[node.index()];
        if let Some(set) = self.known[cycle as usize] {
            return set;
        }
        let (graph, side, cycles) = (self.graph, self.side, self.cycles.clone());
        let members = cycles.members.of(cycle).iter().map(|&member| NodeId::new(member as usize));
        let neighbours = members.flat_map(|member| graph.edges(member, side)).map(|(_, far)| far);
        let outside = neighbours.filter(|far| cycles.of[far.index()] != cycle);
        let set = deep(|| self.of(outside, sets, shorten));
        *self.known[cycle as usize].insert(shorten(sets, node, set))
    }
}
