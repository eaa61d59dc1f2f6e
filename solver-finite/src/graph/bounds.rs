//! The known types that lie on one side of each unknown, as interned sets.

use std::rc::Rc;

use smallvec::SmallVec;
use solver_core::util::deep;
use solver_core::util::graph::{Adjacency, Components};
use solver_core::{Direction, Meter};

use super::{Graph, NodeId, Overrun, SetId, Sets};

/// The nearest nodes that are no unknowns, in one direction from each unknown. They are worked out
/// on demand, once for each cycle of unknowns.
pub(crate) struct Bounds<'g> {
    graph: &'g Graph,
    meter: &'g Meter,
    side: Direction,
    cycles: Rc<Components>,
    known: Vec<Option<SetId>>,
}

impl<'g> Bounds<'g> {
    /// The upper and the lower bounds, indexed by [`Direction`].
    pub(crate) fn both(graph: &'g Graph, meter: &'g Meter) -> [Self; 2] {
        let mut links = Adjacency::with_capacity(graph.node_count(), 0);
        for node in graph.nodes() {
            links.push_with(|list| {
                if graph.node(node).is_unknown() {
                    let above = graph.edges(node, Direction::Up).map(|(_, sup)| sup);
                    let unknowns = above.filter(|&sup| graph.node(sup).is_unknown());
                    unknowns.for_each(|sup| list.push(sup.number()));
                }
            });
        }
        let cycles = Rc::new(Components::new(&links));
        [Direction::Up, Direction::Down].map(|side| Bounds {
            graph,
            meter,
            side,
            cycles: cycles.clone(),
            known: vec![None; cycles.members.keys()],
        })
    }

    /// The bounds of all these nodes, where a node that is no unknown is its own bound. `shorten`
    /// may put another set in the place of an unknown's.
    #[inline]
    pub(crate) fn of(
        &mut self,
        nodes: &[NodeId],
        sets: &mut Sets,
        shorten: &impl Fn(&mut Sets, NodeId, SetId) -> SetId,
    ) -> Result<SetId, Overrun> {
        match *nodes {
            [only] if self.graph.node(only).is_unknown() => self.of_unknown(only, sets, shorten),
            [_] => Ok(sets.intern(nodes)),
            _ => self.of_several(nodes, sets, shorten),
        }
    }

    fn of_several(
        &mut self,
        nodes: &[NodeId],
        sets: &mut Sets,
        shorten: &impl Fn(&mut Sets, NodeId, SetId) -> SetId,
    ) -> Result<SetId, Overrun> {
        let (mut inherited, mut direct) = (SmallVec::<[_; 16]>::new(), SmallVec::<[_; 16]>::new());
        for &node in nodes {
            match self.graph.node(node).is_unknown() {
                true => inherited.push(self.of_unknown(node, sets, shorten)?),
                false => direct.push(node),
            }
        }
        let union = sets.union(&mut inherited, &direct);
        sets.charge(self.meter, 0).map(|()| union)
    }

    #[inline]
    fn of_unknown(
        &mut self,
        node: NodeId,
        sets: &mut Sets,
        shorten: &impl Fn(&mut Sets, NodeId, SetId) -> SetId,
    ) -> Result<SetId, Overrun> {
        let cycle = self.cycles.of[node.index()];
        if let Some(set) = self.known[cycle as usize] {
            return Ok(set);
        }
        let mut outside = SmallVec::<[NodeId; 16]>::new();
        for &member in self.cycles.members.of(cycle) {
            for (_, far) in self.graph.edges(NodeId::new(member as usize), self.side) {
                if self.cycles.of[far.index()] != cycle {
                    outside.push(far);
                }
            }
        }
        let set = deep(|| self.of_several(&outside, sets, shorten))?;
        Ok(*self.known[cycle as usize].insert(shorten(sets, node, set)))
    }
}
