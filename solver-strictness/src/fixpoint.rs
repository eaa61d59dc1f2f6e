//! Symbolic fixed point iteration, over any canonical form of monotone functions.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use solver_core::util::graph::{Adjacency, Components};
use solver_core::util::parallel;
use solver_core::{Meter, Term, Terms, Unknown};

use crate::circuit::{Circuit, Gate, Node, Wire};

/// A circuit with this many nodes is worth a second thread.
pub(crate) const PARALLEL_SIZE: usize = 50_000;

/// A sweep steps back over this many slots at the most, so that the way forward again is short.
const LONGEST_STEP_BACK: usize = 4096;

/// Where a function is held during the iteration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slot(pub(crate) u32);

impl Slot {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Functions of the parameters.
pub(crate) trait Functions {
    /// What names a function.
    type Key: Copy;

    /// Values of the parameters at which `sub` is 1 and `sup` is 0.
    fn counterexample(
        &mut self,
        sub: Self::Key,
        sup: Self::Key,
    ) -> Result<Option<Vec<bool>>, Unknown>;

    /// Functions as terms. Equal functions give equal terms.
    fn expressions(&mut self, terms: &mut Terms, keys: &[Self::Key]) -> Result<Vec<Term>, Unknown>;
}

/// Functions that start at 0, apart from the parameters, and can be recomputed.
pub(crate) trait Iterate {
    /// A component may step back this many times for each of its slots.
    const STEPS_BACK_PER_SLOT: usize;

    /// Brings the functions in some slots into the cache.
    fn warm(&self, _slots: &[Slot]) {}

    /// Sets a slot to the meet or join of `inputs`, with 1 for each parameter after the first
    /// `visible`. Says whether it changed.
    fn update(
        &mut self,
        slot: Slot,
        gate: Gate,
        inputs: &[Slot],
        visible: usize,
    ) -> Result<bool, Unknown>;
}

/// A circuit in the order of evaluation: one strongly connected component at a time, from the
/// leaves up. Functions that are stored in this order are read while still in the cache.
///
/// A term with just one reader is computed as part of that reader, in a scratch slot. The other
/// nodes are *kept*. They are usually a small share, and only they cost a function and a search.
pub(crate) struct Schedule {
    /// The kept nodes have the first slots, in the order of evaluation.
    slots: Vec<Slot>,
    /// For each kept slot, the gates that compute it. The last is the kept node's own.
    steps: Adjacency<Step>,
    /// For each of all those steps, the slots that it reads.
    inputs: Adjacency<Slot>,
    /// For each kept slot, those that depend on it directly.
    readers: Adjacency<Slot>,
    /// The kept slots of each component.
    components: Vec<Range<usize>>,
}

#[derive(Clone, Copy, Default)]
struct Step {
    gate: Gate,
    /// How many of the parameters it may depend on.
    visible: u32,
}

/// Which nodes are kept, and which of those computes each of the others.
struct Ownership {
    kept: Vec<Node>,
    /// For each node, an index into `kept`.
    owners: Vec<u32>,
    is_kept: FixedBitSet,
}

impl Ownership {
    fn new(circuit: &Circuit, wires: &[Wire]) -> Self {
        let mut is_kept = FixedBitSet::with_capacity(circuit.len());
        is_kept.insert_range(..circuit.variables());
        is_kept.insert_range(circuit.len() - 2..);
        is_kept.extend(circuit.checked().map(Node::index));
        let mut first_readers: Vec<Option<Node>> = vec![None; circuit.len()];
        for wire in wires.iter().filter(|wire| !circuit.is_variable(wire.input)) {
            if first_readers[wire.input.index()].replace(wire.reader).is_some() {
                is_kept.insert(wire.input.index());
            }
        }
        let (mut kept, mut owners) = (Vec::new(), vec![0; circuit.len()]);
        for node in circuit.nodes() {
            if is_kept[node.index()] || first_readers[node.index()].is_none() {
                is_kept.insert(node.index());
                owners[node.index()] = kept.len() as u32;
                kept.push(node);
            }
        }
        // A term's reader is a variable or a later term.
        for node in circuit.nodes().rev().filter(|node| !is_kept[node.index()]) {
            if let Some(reader) = first_readers[node.index()] {
                owners[node.index()] = owners[reader.index()];
            }
        }
        Ownership { kept, owners, is_kept }
    }
}

impl Schedule {
    pub(crate) fn new(circuit: &Circuit, terms: &Terms) -> Self {
        let wires = circuit.wires(terms, |_| true);
        let Ownership { kept, owners, is_kept } = Ownership::new(circuit, &wires);
        let between_kept = wires.iter().filter(|wire| is_kept[wire.input.index()]);
        let needs = Adjacency::new(
            kept.len(),
            between_kept.map(|wire| (owners[wire.reader.index()], owners[wire.input.index()])),
        );
        let members = Components::new(&needs).members;
        let (mut components, mut start) = (Vec::new(), 0);
        for component in members.lists() {
            components.push(start..start + component.len());
            start += component.len();
        }
        let mut kept_slots = vec![Slot::default(); kept.len()];
        for (slot, &owner) in (0..).map(Slot).zip(members.items()) {
            kept_slots[owner as usize] = slot;
        }
        let slot_of = |owner: u32| kept_slots[owner as usize];
        let inner = circuit.nodes().filter(|node| !is_kept[node.index()]);
        let groups = Adjacency::new(
            kept.len(),
            inner.chain(kept.iter().copied()).map(|node| (slot_of(owners[node.index()]).0, node)),
        );
        let mut slots = vec![Slot::default(); circuit.len()];
        let mut step_numbers = vec![0; circuit.len()];
        let mut steps = Adjacency::with_capacity(kept.len(), circuit.len());
        for (own, group) in (0..).map(Slot).zip(groups.lists()) {
            for (at, &node) in group.iter().enumerate() {
                let scratch = Slot((kept.len() + at) as u32);
                slots[node.index()] = if at + 1 == group.len() { own } else { scratch };
                step_numbers[node.index()] = (steps.items().len() + at) as u32;
            }
            let step =
                |&node| Step { gate: circuit.gate(node), visible: circuit.visible(node) as u32 };
            steps.push(group.iter().map(step));
        }
        let reads = |wire: &Wire| (step_numbers[wire.reader.index()], slots[wire.input.index()]);
        let is_read = |(reader, input)| (slot_of(input).0, slot_of(reader));
        let (inputs, readers) = parallel::join(
            circuit.len() >= PARALLEL_SIZE,
            || Adjacency::new(circuit.len(), wires.iter().map(reads)),
            || Adjacency::new(kept.len(), needs.edges().map(is_read)),
        );
        Schedule { slots, steps, inputs, readers, components }
    }

    /// How many functions an iteration holds at once.
    pub(crate) fn slots(&self) -> usize {
        self.steps.keys() + self.steps.lists().map(|steps| steps.len() - 1).max().unwrap_or(0)
    }

    /// The slot of a variable, or of a side of a check.
    pub(crate) fn slot(&self, circuit: &Circuit, term: Term) -> Slot {
        self.slots[circuit.node(term).index()]
    }

    /// The first slot to be computed from this one.
    pub(crate) fn first_reader(&self, slot: Slot) -> Option<Slot> {
        self.readers.of(slot.0).iter().copied().min_by_key(|reader| reader.0)
    }

    /// Iterates to the least fixed point, in sweeps over the slots that are out of date. One
    /// sweep carries a change along every edge that points forward, however long the path.
    ///
    /// A sweep steps back to settle short cycles before it goes on, or else all that follows would
    /// be computed from passing values. That could take exponentially many steps, so it has a limit.
    pub(crate) fn iterate<F: Iterate>(
        &self,
        mut functions: F,
        meter: &Meter,
    ) -> Result<F, Unknown> {
        let mut stale = FixedBitSet::with_capacity(self.steps.keys());
        stale.insert_range(..);
        for &Range { mut start, end } in &self.components {
            let mut steps_back = F::STEPS_BACK_PER_SLOT * (end - start);
            while start < end {
                let mut next = std::mem::replace(&mut start, end);
                let mut warm_until = if end - next > LONGEST_STEP_BACK { next } else { end };
                while let Some(at) = first_set(&stale, next..end) {
                    if at >= warm_until {
                        warm_until = self.warm(&functions, &stale, at..end);
                    }
                    stale.remove(at);
                    next = at + 1;
                    if !self.recompute(Slot(at as u32), &mut functions, meter)? {
                        continue;
                    }
                    for reader in self.readers.of(at as u32).iter().map(|slot| slot.index()) {
                        stale.insert(reader);
                        if reader < next && at - reader <= LONGEST_STEP_BACK && steps_back > 0 {
                            steps_back -= 1;
                            next = reader;
                        } else if reader < next {
                            start = start.min(reader);
                        }
                    }
                }
            }
        }
        Ok(functions)
    }

    /// Fetches the inputs of the first few stale slots in a range, and says where those end.
    fn warm(&self, functions: &impl Iterate, stale: &FixedBitSet, mut rest: Range<usize>) -> usize {
        let first_input = |slot: usize| self.inputs.start(self.steps.start(slot as u32)) as usize;
        let mut lists: [&[Slot]; 32] = [&[]; 32];
        for list in &mut lists {
            let Some(at) = first_set(stale, rest.clone()) else { break };
            *list = &self.inputs.items()[first_input(at)..first_input(at + 1)];
            rest.start = at + 1;
        }
        lists.into_iter().for_each(|list| functions.warm(list));
        rest.start
    }

    /// Says whether the function in a kept slot changed.
    #[inline]
    fn recompute(
        &self,
        own: Slot,
        functions: &mut impl Iterate,
        meter: &Meter,
    ) -> Result<bool, Unknown> {
        let Some((last, inner)) = self.steps.of(own.0).split_last() else { return Ok(false) };
        let mut number = self.steps.start(own.0);
        for (step, scratch) in inner.iter().zip(self.steps.keys() as u32..) {
            meter.tick()?;
            let inputs = self.inputs.of(number);
            functions.update(Slot(scratch), step.gate, inputs, step.visible as usize)?;
            number += 1;
        }
        meter.tick()?;
        Ok(last.gate != Gate::Parameter
            && functions.update(own, last.gate, self.inputs.of(number), last.visible as usize)?)
    }
}

fn first_set(bits: &FixedBitSet, range: Range<usize>) -> Option<usize> {
    const WIDTH: usize = usize::BITS as usize;
    let mut at = range.start;
    while at < range.end {
        let rest = bits.as_slice()[at / WIDTH] >> (at % WIDTH);
        if rest != 0 {
            return Some(at + rest.trailing_zeros() as usize).filter(|&first| first < range.end);
        }
        at = (at / WIDTH + 1) * WIDTH;
    }
    None
}

#[cfg(test)]
mod tests {
    use crate::examples::Example;

    #[test]
    fn a_cycle_is_one_component_and_comes_before_its_reader() {
        let Example { circuit, schedule, x, .. } =
            Example::new(3, |_, _, x| vec![(x[1], x[0]), (x[1], x[2]), (x[2], x[1])]);
        let [reader, a, b] = [0, 1, 2].map(|at| schedule.slot(&circuit, x[at]).index());
        let cycle = schedule.components.iter().find(|slots| slots.contains(&a)).unwrap();
        assert!(cycle.len() == 2 && cycle.contains(&b) && cycle.end <= reader);
    }
}
