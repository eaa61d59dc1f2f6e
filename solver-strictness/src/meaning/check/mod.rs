//! Inequalities between boolean expressions, for every value of the parameters.

mod diagrams;
mod rows;

use std::collections::VecDeque;

use hashbrown::hash_map::Entry;
use solver_core::util::sat::{Lit, Sat};
use solver_core::util::{Map, Meter, Unknown, deep};
use solver_core::{Constraint, Model, Term, Terms, View, Violation};

/// Up to this many parameters every value is tried. Beyond it, decision diagrams are compared, or
/// a SAT solver seeks a bad value.
const MOST_ENUMERATED: usize = 16;

pub(super) fn check(
    terms: &Terms,
    constraints: &[Constraint],
    model: &Model,
    meter: &Meter,
) -> Result<(), Violation> {
    match terms.universals().len() {
        0..=MOST_ENUMERATED => rows::check(terms, constraints, model, meter),
        _ => diagrams::check(terms, constraints, model, meter)
            .unwrap_or_else(|| refute(terms, constraints, model, meter)),
    }
}

/// Asks of each inequality whether its left side can be 1 while its right side is 0.
fn refute(
    terms: &Terms,
    constraints: &[Constraint],
    model: &Model,
    meter: &Meter,
) -> Result<(), Violation> {
    // A solver is kept while it has seen few constraints, or a large circuit that they share:
    // encoding everything into one would make each search pay for all the others.
    const LEAST_KEPT: usize = 256;
    let is_large = terms.compounds().len() > LEAST_KEPT;
    let mut state = None;
    for (index, constraint) in constraints.iter().enumerate() {
        if is_large && holds_near_the_top(terms, constraint, model, meter)? {
            continue;
        }
        let (sat, known, first_size) =
            state.get_or_insert_with(|| (Sat::new(meter), Map::default(), 0));
        for (sub, sup) in constraint.inequalities() {
            for var in terms.variables_in(&[sub, sup]) {
                if let Some(value) = model.get(var).filter(|_| terms.is_unknown(var.into())) {
                    let literal = literal_of(sat, terms, value, known)?;
                    known.insert(var.into(), literal);
                }
            }
            let (sub, sup) =
                (literal_of(sat, terms, sub, known)?, literal_of(sat, terms, sup, known)?);
            if sub != sup && sat.solve(&[sub, !sup])? {
                return Err(Violation::Broken(index));
            }
        }
        if *first_size == 0 {
            *first_size = known.len();
        }
        if known.len() > LEAST_KEPT + 4 * *first_size {
            state = None;
        }
    }
    Ok(())
}

/// Whether a constraint holds whatever the terms deep inside it are. Values often share those, and
/// then each constraint costs the same however large they are.
fn holds_near_the_top(
    terms: &Terms,
    constraint: &Constraint,
    model: &Model,
    meter: &Meter,
) -> Result<bool, Violation> {
    const MOST_SEEN: usize = 48;
    let value = |term: Term| model.get(term).filter(|_| terms.is_unknown(term)).unwrap_or(term);
    let mut sat = Sat::new(meter);
    for (sub, sup) in constraint.inequalities() {
        let (mut seen, mut known) = (Vec::new(), Map::default());
        let mut queue = VecDeque::from([sub, sup].map(value));
        while let Some(term) = queue.pop_front() {
            if let Entry::Vacant(entry) = known.entry(term) {
                entry.insert(match terms.view(term) {
                    View::Bit(bit) => sat.constant(bit),
                    _ => sat.literal(),
                });
                let parts = terms.parts(term);
                if !parts.is_empty() && known.len() + queue.len() + parts.len() <= MOST_SEEN {
                    seen.push(term);
                    queue.extend(parts.iter().map(|&part| value(part)));
                }
            }
        }
        for gate in seen {
            let inputs: Vec<Lit> =
                terms.parts(gate).iter().map(|&part| known[&value(part)]).collect();
            define(&mut sat, terms, gate, known[&gate], &inputs)?;
        }
        if sat.solve(&[known[&value(sub)], !known[&value(sup)]])? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A literal that holds just when a term is 1. A variable that `known` lacks gets a new one.
fn literal_of(
    sat: &mut Sat,
    terms: &Terms,
    term: Term,
    known: &mut Map<Term, Lit>,
) -> Result<Lit, Unknown> {
    if let View::Bit(bit) = terms.view(term) {
        return Ok(sat.constant(bit));
    }
    if let Some(&literal) = known.get(&term) {
        return Ok(literal);
    }
    let (output, mut inputs) = (sat.literal(), Vec::new());
    for &part in terms.parts(term) {
        inputs.push(deep(|| literal_of(sat, terms, part, known))?);
    }
    if !inputs.is_empty() {
        define(sat, terms, term, output, &inputs)?;
    }
    known.insert(term, output);
    Ok(output)
}

/// Makes `output` the meet or the join of `inputs`, whichever `operation` is.
fn define(
    sat: &mut Sat,
    terms: &Terms,
    operation: Term,
    output: Lit,
    inputs: &[Lit],
) -> Result<(), Unknown> {
    // A join is a meet with every literal negated.
    let is_join = terms.is_join(operation);
    let output = output ^ is_join;
    for &input in inputs {
        sat.require([!output, input ^ is_join])?;
    }
    sat.require(inputs.iter().map(|&input| !(input ^ is_join)).chain([output]))
}
