//! Inequalities between boolean expressions, for every value of the parameters.

mod diagrams;
mod rows;

use std::collections::VecDeque;

use hashbrown::hash_map::Entry;

use super::Violation;
use crate::language::{Constraint, Model, Term, Terms, View};
use crate::util::sat::{Lit, Sat};
use crate::util::{Map, Meter};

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
                    let literal = sat.encode(terms, value, known)?;
                    known.insert(var.into(), literal);
                }
            }
            let (sub, sup) = (sat.encode(terms, sub, known)?, sat.encode(terms, sup, known)?);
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
            // A join is a meet with every literal negated.
            let is_join = matches!(terms.view(gate), View::Join(_));
            let output = known[&gate] ^ is_join;
            for &input in &inputs {
                sat.require([!output, input ^ is_join])?;
            }
            sat.require(inputs.iter().map(|&input| !(input ^ is_join)).chain([output]))?;
        }
        if sat.solve(&[known[&value(sub)], !known[&value(sup)]])? {
            return Ok(false);
        }
    }
    Ok(true)
}
