//! The closure: giving each unknown the structure that is forced on it, and no more.
//!
//! An unknown relates its bounds through [`parts`] of its own, with no transitive edge, so a hub
//! with m lower and n upper bounds costs m + n. With recursive types that need not end, so from
//! some depth on unknowns are [`passing`] instead.

mod parts;
mod passing;

use std::collections::VecDeque;

use solver_core::util::Set;
use solver_core::{
    Direction, Failure, Features, Key, Meter, Refutation, Task, Term, Terms, Unknown, View,
};

use crate::graph::{EdgeId, Graph, Kind, Mode, NodeId, Shape, ShapeId, Source};
use crate::task::Inequality;
use crate::trace::Trace;
use passing::Passing;

/// The budget is looked at once in so many steps, since that reads the clock.
const STEPS_PER_CHARGE: usize = 128;

pub(crate) struct Closure<'a> {
    pub(crate) graph: Graph,
    /// Whether a part may share the node of its only bound.
    pub(crate) may_share: bool,
    /// A [`run`](Self::run) stops soon after a part is made that lies deeper than this.
    pub(crate) most_depth: u16,
    /// The depth of the deepest part.
    depth: u16,
    terms: &'a Terms,
    meter: &'a Meter,
    top: bool,
    /// With none, every unknown has parts.
    passing: Option<Passing>,
    /// Edges to look at again: at one key, or as a whole. First in, first out, so that an endless
    /// expansion starves nothing that the occurs check needs.
    pending: VecDeque<(EdgeId, Option<Key>)>,
    /// The terms that have been searched for meets and joins.
    searched: Set<Term>,
    steps: usize,
}

impl<'a> Closure<'a> {
    pub(crate) fn new(graph: Graph, terms: &'a Terms, meter: &'a Meter) -> Self {
        Closure {
            graph,
            may_share: true,
            most_depth: u16::MAX,
            depth: 0,
            terms,
            meter,
            top: terms.theory().has_top(),
            passing: None,
            pending: VecDeque::with_capacity(32),
            searched: Set::default(),
            steps: 0,
        }
    }

    /// A closure that has all meets and joins, and no inequality yet. The unknowns at the depth
    /// `passing_from` and deeper are passing.
    pub(crate) fn begin(
        task: &'a Task<'_>,
        inequalities: &[Inequality],
        passing_from: Option<u16>,
    ) -> Result<Self, Failure> {
        let graph = Graph::new(task.terms, inequalities.len())?;
        let mut closure = Closure::new(graph, task.terms, task.meter);
        if let Some(depth) = passing_from {
            closure.pass_from(depth);
        }
        if task.features.contains(Features::MEETS_AND_JOINS) {
            for &(index, sub, sup) in inequalities {
                closure.assume_operations(index, sub);
                closure.assume_operations(index, sup);
            }
        }
        Ok(closure)
    }

    /// Adds an inequality of the constraint with this index.
    #[inline]
    pub(crate) fn assume(&mut self, index: u32, sub: Term, sup: Term) {
        let (sub, sup) = (self.node_for(sub), self.node_for(sup));
        self.add(sub, sup, Source::Constraint(index));
    }

    #[inline]
    fn node_for(&mut self, term: Term) -> NodeId {
        self.graph.node_for(self.terms, term)
    }

    /// Requires each meet and join in a side of a constraint to have a value. Its operands must
    /// then be base types, so each is made equal to a leaf.
    fn assume_operations(&mut self, index: u32, side: Term) {
        let (terms, mut pending) = (self.terms, vec![side]);
        while let Some(term) = pending.pop() {
            let may_lead_to_one = Features::MEETS_AND_JOINS | Features::FORALL;
            if !terms.features(term).intersects(may_lead_to_one) || !self.searched.insert(term) {
                continue;
            }
            pending.extend(terms.parts(term));
            match terms.view(term) {
                View::Var(var) => pending.extend(terms.bound(var)),
                View::Meet(operands) | View::Join(operands) => {
                    self.graph.operations.push((index, self.graph.node_of(terms, term)));
                    for &operand in operands {
                        let (operand, leaf) = (self.node_for(operand), self.graph.add_leaf(term));
                        self.add(leaf, operand, Source::Constraint(index));
                        self.add(operand, leaf, Source::Constraint(index));
                    }
                }
                _ => {}
            }
        }
    }

    #[inline]
    fn add(&mut self, sub: NodeId, sup: NodeId, source: Source) {
        let (low, high) = (self.graph.node(sub).term, self.graph.node(sup).term);
        let holds = match (low.as_base(), high.as_base()) {
            (Some(low), Some(high)) => self.terms.theory().order().is_below(low, high),
            _ => sub == sup || high == Term::TOP || low == Term::BOT,
        };
        if !holds && let Some(edge) = self.graph.add_edge(sub, sup, source) {
            self.pending.push_back((edge, None));
        }
    }

    /// Works until nothing is pending, or there are `most_edges`. Says which.
    #[inline]
    pub(crate) fn run(&mut self, most_edges: usize) -> Result<bool, Failure> {
        while let Some((edge, key)) = self.pending.pop_front() {
            self.relate(edge, key).map_err(Failure::Unsat)?;
            self.steps += 1;
            if self.steps.is_multiple_of(STEPS_PER_CHARGE) {
                self.charge()?;
                if self.depth > self.most_depth {
                    return Ok(false);
                }
            }
            if self.graph.edge_count() > most_edges {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Gives back the room of the queue, which a hub makes large.
    pub(crate) fn free_queue(&mut self) {
        self.pending.shrink_to(1 << 10);
    }

    fn charge(&self) -> Result<(), Unknown> {
        let bytes = self.graph.memory() + self.pending.len() * 12;
        self.meter.hold(bytes, "the structure of the types").and_then(|()| self.meter.check())
    }

    fn trace(&self) -> Trace<'_> {
        Trace::new(&self.graph, self.terms)
    }

    #[inline]
    fn wake(
        &mut self,
        node: NodeId,
        direction: Direction,
        key: Option<Key>,
        except: Option<EdgeId>,
    ) {
        for (edge, _) in self.graph.edges(node, direction) {
            if Some(edge) != except {
                self.pending.push_back((edge, key));
            }
        }
    }

    fn relate(&mut self, edge: EdgeId, key: Option<Key>) -> Result<(), Box<Refutation>> {
        let (written_sub, sup) = self.graph.ends(edge);
        // An edge asks nothing while its lower end can be Bot.
        if !self.graph.node(written_sub).inhabited {
            return Ok(());
        }
        let upper = self.graph.node_mut(sup);
        if !upper.inhabited && upper.is_unknown() {
            (upper.inhabited, upper.inhabited_from) = (true, Some(edge));
            self.wake(sup, Direction::Up, None, None);
        }
        if let Some(universal) = self.graph.node(sup).rigid {
            return self.below_universal(edge, written_sub, universal);
        }
        //  'g <: T   'g's chain ends in B
        //  ------------------------------ (entailment)
        //             B <: T
        let sub = self.graph.structure(self.terms, written_sub);
        // A shape spreads both ways, but only downward if the upper end can be Top.
        match (self.graph.node(sub).shape, self.graph.node(sup).shape) {
            (None, None) => return Ok(()),
            (Some(_), None) if self.top => return Ok(()),
            (None, Some(shape)) => self.force_shape(sub, shape, edge),
            (Some(shape), None) => self.force_shape(sup, shape, edge),
            (Some(low), Some(high)) if low == high => {}
            (Some(_), Some(_)) => return Err(self.trace().different_shapes(edge).into()),
        }
        let Some(Shape::Compound(head)) = self.graph.shape(sup) else { return Ok(()) };
        if [sub, sup].iter().any(|&end| self.graph.node(end).mode != Mode::Parts) {
            self.pass_on(edge, sub);
            return Ok(());
        }
        match (key, head.labels_spread()) {
            (Some(key), _) => self.relate_parts(edge, [sub, sup], head, key),
            (None, Some(spread)) => {
                let keys = self.graph.keys(self.terms, spread.orient(sub, sup).0);
                keys.into_iter().try_for_each(|key| self.relate_parts(edge, [sub, sup], head, key))
            }
            (None, None) => (0..head.arity(self.terms.theory()))
                .try_for_each(|at| self.relate_parts(edge, [sub, sup], head, Key::at(at))),
        }
    }

    fn force_shape(&mut self, node: NodeId, shape: ShapeId, edge: EdgeId) {
        let forced = self.graph.node_mut(node);
        (forced.shape, forced.shape_from) = (Some(shape), Some(edge));
        self.wake(node, Direction::Down, None, Some(edge));
        if !self.top {
            self.wake(node, Direction::Up, None, Some(edge));
        }
    }

    /// Only universal variables lie below one, apart from `Bot`. An unknown there becomes the lowest
    /// of those above it, since any lower one has the same structure and is in fewer scopes.
    fn below_universal(
        &mut self,
        edge: EdgeId,
        sub: NodeId,
        universal: NodeId,
    ) -> Result<(), Box<Refutation>> {
        let (graph, node) = (&self.graph, *self.graph.node(sub));
        if node.rigid.is_some_and(|own| graph.is_on_chain_below(own, universal)) {
            return Ok(());
        }
        if node.kind != Kind::Unknown
            || node.rigid.is_some_and(|own| !graph.is_on_chain_below(universal, own))
        {
            return Err(self.trace().not_below_universal(edge).into());
        }
        self.graph.node_mut(sub).rigid = Some(universal);
        self.graph.rigid_from.insert(sub, edge);
        self.wake(sub, Direction::Down, None, Some(edge));
        if node.rigid.is_none() {
            self.wake(sub, Direction::Up, None, Some(edge));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use solver_core::{Budget, Head, Theory};

    use super::*;

    /// The closure of `{} <: 'low` and `'low <: 'high <: {x: 'field}`, without the first if `bare`.
    fn shapes(theory: &Theory, bare: bool) -> Option<[Option<Head>; 2]> {
        let (mut terms, meter) = (Terms::new(theory.clone()), Budget::default().start());
        let (low, high, field, x) = (terms.var(), terms.var(), terms.var(), terms.label("x"));
        let (empty, selection) = (terms.tuple(&[]), terms.record(&[(x, field)]).unwrap());
        let mut closure = Closure::new(Graph::new(&terms, 0).unwrap(), &terms, &meter);
        closure.assume(0, low, high);
        closure.assume(1, high, selection);
        if !bare {
            closure.assume(2, empty, low);
        }
        closure.run(usize::MAX).ok()?;
        Some([low, high].map(|var| closure.graph.head(closure.graph.node_of(&terms, var))))
    }

    #[test]
    fn a_head_and_its_labels_spread_downward() {
        assert_eq!(shapes(&Theory::default(), true), Some([Some(Head::Record); 2]));
        assert_eq!(shapes(&Theory::default(), false), None);
    }

    #[test]
    fn nothing_spreads_to_an_unknown_that_can_be_bot() {
        let theory = Theory::builder().bot(true).build().unwrap();
        assert_eq!(shapes(&theory, true), Some([None; 2]));
        assert_eq!(shapes(&theory, false), None);
    }
}
