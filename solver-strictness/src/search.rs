//! Deciding a problem with an unknown under a join on a right side, when the least solution of
//! the lower bounds fails it. That is a choice, so it takes a search: one copy of the circuit
//! for each value of the parameters, tied together by monotonicity.

use solver_core::util::sat::{Lit, Sat};
use solver_core::util::{Map, deep};
use solver_core::{Cause, Failure, Model, Refutation, Task, Term, Terms, Unknown, UnknownReason};

use crate::circuit::{Check, Circuit};
use crate::fixpoint::{Functions, Slot};
use crate::tables::Tables;

const MOST_PARAMETERS: usize = 12;

/// With parameters, the copies may have this many nodes in all.
const MOST_NODES: usize = 1 << 19;

/// A model that no other lies below: the least, if there is one.
pub(crate) fn minimal_model(
    circuit: &Circuit,
    task: &mut Task<'_>,
    failed: &Check,
) -> Result<Model, Failure> {
    let count = circuit.parameters.len();
    if count > MOST_PARAMETERS || count > 0 && circuit.len() << count > MOST_NODES {
        let message = format!(
            "the least solution of the lower bounds fails constraint {}, which has an unknown under a join on its right; with {count} parameters the problem is too large to search for another",
            failed.constraint,
        );
        return Err(Unknown::new(UnknownReason::Incomplete, message).into());
    }
    let mut sat = Sat::new(task.meter);
    let unknowns: Vec<Term> =
        task.terms.variables().map(Term::from).filter(|&var| task.terms.is_unknown(var)).collect();
    let mut tables: Vec<Vec<Lit>> = Vec::new();
    for &unknown in &unknowns {
        let visible = circuit.visible(circuit.node(unknown));
        let table: Vec<Lit> = (0..1 << visible).map(|_| sat.literal()).collect();
        for (row, raised) in
            (0..table.len()).flat_map(|row| (0..visible).map(move |k| (row, row | 1 << k)))
        {
            sat.require([!table[row], table[raised]])?;
        }
        tables.push(table);
    }
    for row in 0..1usize << count {
        let mut known: Map<Term, Lit> = unknowns
            .iter()
            .zip(&tables)
            .map(|(&unknown, table)| (unknown, table[row % table.len()]))
            .collect();
        known.extend(
            circuit
                .parameters
                .iter()
                .enumerate()
                .map(|(k, &parameter)| (parameter, sat.constant(row >> k & 1 == 1))),
        );
        for (sub, sup) in task.constraints.iter().flat_map(|constraint| constraint.inequalities()) {
            let (sub, sup) = (
                encode(&mut sat, task.terms, sub, &mut known)?,
                encode(&mut sat, task.terms, sup, &mut known)?,
            );
            sat.require([!sub, sup])?;
        }
    }
    let mut best: Option<Vec<Vec<bool>>> = None;
    while sat.solve(&[])? {
        best = Some(
            tables
                .iter()
                .map(|table| table.iter().map(|&literal| sat.holds(literal)).collect())
                .collect(),
        );
        let (ones, zeros): (Vec<Lit>, Vec<Lit>) =
            tables.iter().flatten().partition(|&&literal| sat.holds(literal));
        // The next model must lie strictly below this one.
        for literal in zeros {
            sat.require([!literal])?;
        }
        sat.require(ones.into_iter().map(|literal| !literal))?;
    }
    let Some(best) = best else {
        let message = format!(
            "no choice of monotone functions makes {} <: {} hold with the rest",
            task.terms.show(failed.sub),
            task.terms.show(failed.sup)
        );
        return Err(Refutation::new(Cause::Other(message), vec![failed.constraint]).into());
    };
    let slots: Vec<Slot> = (0..best.len() as u32).map(Slot).collect();
    let values =
        Tables::of(&circuit.parameters, &best, task.meter).expressions(task.terms, &slots)?;
    let mut model = Model::default();
    for (var, value) in unknowns.iter().filter_map(|unknown| unknown.as_var()).zip(values) {
        model.set(var, value);
    }
    Ok(model)
}

/// A literal for a term on one row, where `known` has those of the variables.
fn encode(
    sat: &mut Sat,
    terms: &Terms,
    term: Term,
    known: &mut Map<Term, Lit>,
) -> Result<Lit, Unknown> {
    if let Some(&literal) = known.get(&term) {
        return Ok(literal);
    }
    if term.as_compound().is_none() {
        return Ok(sat.constant(term == Term::ONE));
    }
    // A meet fails just when one of its operands does.
    let (is_meet, mut inputs) = (terms.is_meet(term), Vec::new());
    for &operand in terms.parts(term) {
        inputs.push(deep(|| encode(sat, terms, operand, known))? ^ is_meet);
    }
    let output = sat.any(&inputs)? ^ is_meet;
    known.insert(term, output);
    Ok(output)
}
