//! Inequalities between boolean expressions, for every value of the parameters.

mod diagrams;

use std::collections::VecDeque;
use std::ops::Range;

use hashbrown::hash_map::Entry;

use super::Violation;
use crate::language::{Constraint, Features, Model, Term, Terms, View};
use crate::util::sat::{Lit, Sat};
use crate::util::{Map, Meter, parallel};

/// Up to this many parameters every value is tried. Beyond it, decision diagrams are compared, or
/// a SAT solver seeks a bad value.
const MOST_ENUMERATED: usize = 16;

/// With this many constraints, each half of the truth table gets a thread.
const PARALLEL_SIZE: usize = 10_000;

pub(super) fn check(
    terms: &Terms,
    constraints: &[Constraint],
    model: &Model,
    meter: &Meter,
) -> Result<(), Violation> {
    match terms.universals().len() {
        count @ 0..=3 => enumerate::<1>(terms, constraints, model, 0..1 << count, meter),
        count @ 4..=MOST_ENUMERATED => {
            let (middle, meters) =
                ((1usize << count >> 1).max(256), [meter.clone(), meter.clone()]);
            let [lower, upper] = meters
                .map(|meter| move |rows| enumerate::<32>(terms, constraints, model, rows, &meter));
            let (lower, upper) = parallel::join(
                constraints.len() >= PARALLEL_SIZE,
                move || lower(0..middle),
                move || upper(middle..1 << count),
            );
            lower.and(upper)
        }
        _ => diagrams::check(terms, constraints, model, meter)
            .unwrap_or_else(|| refute(terms, constraints, model, meter)),
    }
}

/// Evaluates every term on `8 * BYTES` rows of the truth table at a time.
fn enumerate<const BYTES: usize>(
    terms: &Terms,
    constraints: &[Constraint],
    model: &Model,
    rows: Range<usize>,
    meter: &Meter,
) -> Result<(), Violation> {
    let mut variables = vec![[0u8; BYTES]; terms.variables().len()];
    let mut compounds = vec![[0u8; BYTES]; terms.compounds().len()];
    let value = |variables: &[[u8; BYTES]], compounds: &[[u8; BYTES]], term: Term| match (
        term.as_var(),
        term.as_compound(),
    ) {
        (Some(var), _) => variables[var.index()],
        (_, Some(index)) => compounds[index],
        _ => [if term == Term::ONE { u8::MAX } else { 0 }; BYTES],
    };
    let values = terms.variables().filter_map(|var| model.get(var)?.as_compound());
    let early = values.max().map_or(0, |last| last + 1);
    for first_row in rows.step_by(8 * BYTES) {
        for (position, var) in terms.universals().iter().enumerate() {
            let byte = |at: usize| {
                (0..8).map(|bit| (((first_row + 8 * at + bit) >> position & 1) as u8) << bit).sum()
            };
            variables[var.index()] = std::array::from_fn(byte);
        }
        // The model's values have no unknowns, so they come first. All other terms follow.
        for with_unknowns in [false, true] {
            meter.check()?;
            for (index, term) in
                terms.compounds().enumerate().take(if with_unknowns { usize::MAX } else { early })
            {
                if (index >= early || terms.features(term).contains(Features::EXISTS))
                    != with_unknowns
                {
                    continue;
                }
                let meet = matches!(terms.view(term), View::Meet(_));
                let mut rows = [if meet { u8::MAX } else { 0 }; BYTES];
                for &part in terms.parts(term) {
                    let part = value(&variables, &compounds, part);
                    rows = std::array::from_fn(|at| {
                        if meet { rows[at] & part[at] } else { rows[at] | part[at] }
                    });
                }
                compounds[index] = rows;
            }
            for var in
                terms.variables().filter(|&var| !with_unknowns && terms.is_unknown(var.into()))
            {
                let known = model.get(var).filter(|&known| terms.view(known) != View::Invalid);
                variables[var.index()] = value(&variables, &compounds, known.unwrap_or(Term::ZERO));
            }
        }
        for (index, constraint) in constraints.iter().enumerate() {
            for (sub, sup) in constraint.inequalities() {
                let (sub, sup) =
                    (value(&variables, &compounds, sub), value(&variables, &compounds, sup));
                if (0..BYTES).fold(0, |broken, at| broken | sub[at] & !sup[at]) != 0 {
                    return Err(Violation::Broken(index));
                }
            }
        }
    }
    Ok(())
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
    let mut state = None;
    for (index, constraint) in constraints.iter().enumerate() {
        if holds_near_the_top(terms, constraint, model, meter)? {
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
