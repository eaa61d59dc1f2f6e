//! From a task without structure to a flat problem, and back.

use smallvec::SmallVec;
use solver_core::util::deep;
use solver_core::{
    Cause, Constraint, Failure, Features, Model, Refutation, Relation, Task, Term, Terms, Var,
};

use crate::{Circuit, Flat, FlatConflict, FlatFailure};

/// Solves a task that has no structured type, no universal variable and no `Bot`. If it has meets
/// or joins that cannot be split, its theory must not have `Top`.
///
/// # Errors
/// If it has no model, or the budget ends.
pub fn solve_flat(task: &mut Task<'_>) -> Result<Model, Failure> {
    let anything = task.terms.tuple(&[]);
    let (terms, variables, meter) = (&*task.terms, task.terms.variables().len(), task.meter);
    let solution = if task.features.contains(Features::MEETS_AND_JOINS) {
        circuit(task)?.solve(terms, task.prefer, meter)
    } else if task.constraints.iter().all(is_one_edge) {
        let edges = (0..).zip(task.constraints).map(|(index, it)| (index, it.left(), it.right()));
        Flat { terms, variables, edges, anything, meter }.solve(task.prefer)
    } else {
        let split = task.inequalities()?;
        Flat { terms, variables, edges: split.iter().copied(), anything, meter }.solve(task.prefer)
    };
    match solution {
        Ok(values) => {
            let mut model = Model::with_capacity(variables);
            for (index, &value) in values[..variables].iter().enumerate() {
                model.set(Var::from_index(index), value);
            }
            Ok(model)
        }
        Err(FlatFailure::Unknown(unknown)) => Err(unknown.into()),
        Err(FlatFailure::Unsat(FlatConflict { mut cause, suspects })) => {
            if let Cause::NoType { variable, .. } = &mut cause {
                *variable = variable.filter(|&var| terms.is_unknown(var) && terms.scope(var) == 0);
            }
            Err(Refutation::new(cause, suspects).into())
        }
    }
}

/// Whether a constraint is `<:` with no meet or join.
#[inline]
fn is_one_edge(constraint: &Constraint) -> bool {
    (constraint.relation() == Relation::Subtype)
        & constraint.left().as_compound().is_none()
        & constraint.right().as_compound().is_none()
}

fn circuit(task: &Task<'_>) -> Result<Circuit, Failure> {
    let terms = &*task.terms;
    let circuit = Circuit::new(terms.variables().len());
    let mut wiring = Wiring { terms, circuit, outputs: vec![None; terms.compounds().len()] };
    for (index, sub, sup) in task.inequalities()? {
        let (sub, sup) = (wiring.wire(index, sub), wiring.wire(index, sup));
        wiring.circuit.edge(index, sub, sup);
    }
    Ok(wiring.circuit)
}

struct Wiring<'a> {
    terms: &'a Terms,
    circuit: Circuit,
    /// The unknown that stands for each meet or join.
    outputs: Vec<Option<Term>>,
}

impl Wiring<'_> {
    /// The base type or unknown that stands for a term of the constraint with this index.
    #[inline]
    fn wire(&mut self, index: u32, term: Term) -> Term {
        match term.as_compound() {
            None => term,
            Some(at) => self.outputs[at].unwrap_or_else(|| deep(|| self.add_gate(index, term, at))),
        }
    }

    fn add_gate(&mut self, index: u32, operation: Term, at: usize) -> Term {
        let operands = self.terms.parts(operation).iter();
        let inputs: SmallVec<[Term; 4]> = operands.map(|&part| self.wire(index, part)).collect();
        let output = self.circuit.unknown();
        self.circuit.gate(index, self.terms, operation, &inputs, output);
        *self.outputs[at].insert(output)
    }
}
