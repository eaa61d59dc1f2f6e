//! What the closure leaves: a flat problem over the nodes that must be base types.

use smallvec::SmallVec;
use solver_core::{Failure, Task, Term, Terms, Var};
use solver_helly::{Circuit, Flat, FlatFailure};

use super::scope;
use crate::graph::{EdgeId, Graph, Kind, NodeId, Shape};
use crate::trace::Trace;

/// The base types of the nodes that must be base types.
pub(crate) struct Leaves {
    /// For each node, its unknown in the flat problem.
    unknowns: Vec<Option<LeafId>>,
    values: Vec<Term>,
}

solver_core::define_id!(LeafId);

impl Leaves {
    #[inline]
    pub(crate) fn value(&self, node: NodeId) -> Option<Term> {
        self.unknowns[node.index()].map(|leaf| self.values[leaf.index()])
    }
}

struct Atoms<'a> {
    graph: &'a Graph,
    terms: &'a Terms,
    unknowns: Vec<Option<LeafId>>,
    nodes: Vec<NodeId>,
}

impl Atoms<'_> {
    /// The base type or the flat unknown that stands for a node.
    #[inline]
    fn of(&mut self, node: NodeId) -> Term {
        let structure = self.graph.structure(self.terms, node);
        if self.graph.node(structure).kind == Kind::Known {
            return self.graph.node(structure).term;
        }
        let leaf = self.unknowns[structure.index()].get_or_insert_with(|| {
            self.nodes.push(structure);
            LeafId::new(self.nodes.len() - 1)
        });
        Var::from_index(leaf.index()).into()
    }
}

/// Checks the scopes, and then solves the flat problem: all that a closed graph can still fail on,
/// if its types are finite or may be recursive.
pub(crate) fn solve(graph: &Graph, task: &Task<'_>) -> Result<Leaves, Failure> {
    let (terms, prefer, meter) = (&*task.terms, task.prefer, task.meter);
    tracing::trace_span!("scope").in_scope(|| scope::check(graph, terms))?;
    let unknowns = vec![None; graph.node_count()];
    let mut atoms = Atoms { graph, terms, unknowns, nodes: Vec::new() };
    let mut edges = Vec::with_capacity(graph.edge_count());
    for edge in (0..graph.edge_count()).map(EdgeId::new) {
        graph.prefetch_ends(edge.index());
        let (sub, sup) = graph.ends(edge);
        if graph.shape(sup) == Some(Shape::Base)
            && graph.node(sup).rigid.is_none()
            && graph.node(sub).inhabited
        {
            edges.push((edge.number(), atoms.of(sub), atoms.of(sup)));
        }
    }
    let solution = if edges.is_empty() && graph.operations.is_empty() {
        Ok(Vec::new())
    } else if graph.operations.is_empty() {
        let (variables, edges) = (atoms.nodes.len(), edges.iter().copied());
        Flat { terms, variables, edges, anything: Term::TOP, meter }.solve(prefer)
    } else {
        circuit(&mut atoms, &edges).solve(terms, prefer, meter)
    };
    match solution {
        Ok(values) => Ok(Leaves { unknowns: atoms.unknowns, values }),
        Err(FlatFailure::Unsat(conflict)) => {
            Err(Trace::new(graph, terms).at_the_leaves(conflict, &atoms.nodes).into())
        }
        Err(FlatFailure::Unknown(unknown)) => Err(unknown.into()),
    }
}

/// The flat problem with its meets and joins. The tags of those follow the numbers of the edges.
fn circuit(atoms: &mut Atoms<'_>, edges: &[(u32, Term, Term)]) -> Circuit {
    let (graph, terms) = (atoms.graph, atoms.terms);
    let mut gates = Vec::new();
    for &(_, node) in &graph.operations {
        let operation = graph.node(node).term;
        let operands = terms.parts(operation).iter().map(|&part| graph.node_of(terms, part));
        let inputs: SmallVec<[Term; 2]> = operands.map(|operand| atoms.of(operand)).collect();
        gates.push((operation, inputs, atoms.of(node)));
    }
    let mut circuit = Circuit::new(atoms.nodes.len());
    edges.iter().for_each(|&(tag, sub, sup)| circuit.edge(tag, sub, sup));
    for (tag, (operation, inputs, output)) in (graph.edge_count() as u32..).zip(gates) {
        circuit.gate(tag, terms, operation, &inputs, output);
    }
    circuit
}
