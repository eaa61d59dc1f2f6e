//! Least solutions of monotone boolean constraints, as functions of parameters (after Amtoft,
//! *Local Type Reconstruction by means of Symbolic Fixed Point Iteration*).
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.

mod blocks;
mod circuit;
mod diagrams;
#[cfg(test)]
mod examples;
mod fixpoint;
mod horn;
mod meaning;
mod products;
mod search;
mod summary;
mod tables;

use std::sync::Arc;

use solver_core::{
    Backend, Cause, Draft, Failure, Features, Meaning, Meter, Model, Refutation, Task, Term, Terms,
    Var,
};

use circuit::{Check, Circuit};
use diagrams::Diagrams;
use fixpoint::{Functions, Schedule};
use horn::Horn;
use tables::Tables;

pub use meaning::Bits;
pub use summary::{Instance, Summary};

/// The back end for constraints over `0 <: 1`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Strictness;

impl Backend for Strictness {
    fn name(&self) -> &str {
        "strictness"
    }

    fn capabilities(&self) -> Features {
        Features::EXISTS | Features::FORALL | Features::BITS | Features::MEETS_AND_JOINS
    }

    fn meaning(&self) -> Option<Arc<dyn Meaning>> {
        Some(Bits::meaning())
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        let circuit = Circuit::new(task.terms, task.inequalities()?);
        let _span = tracing::trace_span!(
            "fixpoint",
            nodes = circuit.len(),
            parameters = circuit.parameters.len()
        )
        .entered();
        if circuit.parameters.is_empty() {
            let horn = Horn::new(&circuit, task.terms, &[], task.meter)?;
            return conclude(horn, |term| circuit.node(term), &circuit, task);
        }
        let (schedule, meter) = (Schedule::new(&circuit, task.terms), task.meter);
        let slot = |term: Term| schedule.slot(&circuit, term);
        match Tables::new(&circuit, task.terms, &schedule, meter) {
            Some(tables) if blocks::suit(&tables, &circuit) => {
                conclude(blocks::iterate(tables, &circuit, &schedule, meter)?, slot, &circuit, task)
            }
            Some(tables) => conclude(schedule.iterate(tables, meter)?, slot, &circuit, task),
            None => {
                let diagrams = Diagrams::new(&circuit, task.terms, &schedule, meter)?;
                conclude(schedule.iterate(diagrams, meter)?, slot, &circuit, task)
            }
        }
    }

    fn simplify(&self, terms: &mut Terms, draft: &mut Draft, meter: &Meter) {
        summary::normalise(terms, draft, meter);
    }
}

/// Tests the other constraints against the least solution of the lower bounds.
fn conclude<F: Functions>(
    mut least: F,
    key: impl Fn(Term) -> F::Key,
    circuit: &Circuit,
    task: &mut Task<'_>,
) -> Result<Model, Failure> {
    let mut doubtful = None;
    for check in &circuit.checks {
        task.meter.tick()?;
        let Some(row) = least.counterexample(key(check.sub), key(check.sup))? else {
            continue;
        };
        // A larger solution only raises the left side. It can help if it raises the right too.
        if !task.terms.features(check.sup).contains(Features::EXISTS) {
            return Err(refute(circuit, task, check, &row)?.into());
        }
        doubtful = doubtful.or(Some(check));
    }
    if let Some(check) = doubtful {
        return search::minimal_model(circuit, task, check);
    }
    let unknowns: Vec<Var> =
        task.terms.variables().filter(|&var| task.terms.is_unknown(var.into())).collect();
    let keys: Vec<F::Key> = unknowns.iter().map(|&var| key(var.into())).collect();
    let mut model = Model::with_capacity(task.terms.variables().len());
    for (var, value) in unknowns.into_iter().zip(least.expressions(task.terms, &keys)?) {
        model.set(var, value);
    }
    Ok(model)
}

/// Explains a check that fails for these values of the parameters.
fn refute(
    circuit: &Circuit,
    task: &Task<'_>,
    check: &Check,
    row: &[bool],
) -> Result<Refutation, Failure> {
    let least = Horn::new(circuit, task.terms, row, task.meter)?;
    let mut suspects = least.derivation(circuit, task.terms, circuit.node(check.sub));
    suspects.push(check.constraint);
    let parameters: Vec<(Term, bool)> =
        circuit.parameters.iter().copied().zip(row.iter().copied()).collect();
    Ok(Refutation::new(Cause::Bits { sub: check.sub, sup: check.sup, parameters }, suspects))
}
