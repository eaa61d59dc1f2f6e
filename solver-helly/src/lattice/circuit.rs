//! Inequalities between base types and unknowns, and gates that make an unknown a meet or a join.

use std::ops::Range;

use petgraph::unionfind::UnionFind;
use solver_core::{Direction, Term, Terms, Var, View};

use crate::consistency::antichain::{Antichain, Antichains};
use crate::flat::Edge;

/// A flat problem in which some unknowns are the meets or joins of others. Every unknown is a
/// base type. Conflicts name edges and gates by their tags.
#[derive(Clone, Debug, Default)]
pub struct Circuit {
    pub(super) variables: usize,
    /// With those between each gate's inputs and its output.
    pub(super) edges: Vec<Edge>,
    pub(super) gates: Vec<Gate>,
    pub(super) inputs: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(super) struct Gate {
    pub(super) tag: u32,
    /// The meet or join as it was written.
    pub(super) operation: Term,
    /// Where the output lies from the inputs: up for a join.
    pub(super) direction: Direction,
    pub(super) output: u32,
    pub(super) inputs: Range<u32>,
}

impl Circuit {
    /// A circuit whose unknowns are the variables with numbers below `variables`.
    pub fn new(variables: usize) -> Self {
        Circuit { variables, ..Circuit::default() }
    }

    /// One more unknown.
    #[inline]
    pub fn unknown(&mut self) -> Term {
        self.variables += 1;
        Var::from_index(self.variables - 1).into()
    }

    /// Adds `sub <: sup`.
    #[inline]
    pub fn edge(&mut self, tag: u32, sub: Term, sup: Term) {
        self.edges.push((tag, sub, sup));
    }

    /// Makes the unknown `output` the meet or the join of `inputs`, whichever `operation` is.
    pub fn gate(
        &mut self,
        tag: u32,
        terms: &Terms,
        operation: Term,
        inputs: &[Term],
        output: Term,
    ) {
        let direction = match terms.view(operation) {
            View::Join(_) => Direction::Up,
            _ => Direction::Down,
        };
        for &input in inputs {
            let (sub, sup) = direction.orient(input, output);
            self.edge(tag, sub, sup);
        }
        let start = self.inputs.len() as u32;
        self.inputs.extend_from_slice(inputs);
        let inputs = start..self.inputs.len() as u32;
        self.gates.extend(node(output).map(|output| Gate {
            tag,
            operation,
            direction,
            output,
            inputs,
        }));
    }

    #[inline]
    pub(super) fn inputs(&self, gate: &Gate) -> &[Term] {
        &self.inputs[gate.inputs.start as usize..gate.inputs.end as usize]
    }

    /// The nearest common bounds of a gate's inputs, if `value` gives one type for each.
    #[inline]
    pub(super) fn bound_of_inputs(
        &self,
        gate: &Gate,
        value: impl Fn(Term) -> Antichain,
        store: &mut Antichains<'_>,
    ) -> Option<Antichain> {
        let mut bound = Antichain::ANY;
        for &input in self.inputs(gate) {
            let value = Some(value(input)).filter(|value| value.is_single())?;
            bound = store.combine(bound, value, gate.direction);
        }
        Some(bound)
    }

    /// For each unknown, one that stands for its connected part among those that are `open`.
    pub(super) fn connected_parts(&self, open: impl Fn(u32) -> bool) -> Vec<u32> {
        let mut groups = UnionFind::<u32>::new(self.variables);
        let open_node = |term: Term| node(term).filter(|&node| open(node));
        for &(_, sub, sup) in &self.edges {
            if let (Some(sub), Some(sup)) = (open_node(sub), open_node(sup)) {
                groups.union(sub, sup);
            }
        }
        for gate in &self.gates {
            let mut inputs = self.inputs(gate).iter().filter_map(|&input| open_node(input));
            if let Some(first) = inputs.next() {
                inputs.for_each(|other| _ = groups.union(first, other));
            }
        }
        groups.into_labeling()
    }
}

/// The number of an unknown.
#[inline]
pub(super) fn node(term: Term) -> Option<u32> {
    term.as_var().map(|var| var.index() as u32)
}
