//! Checking by trying every value of the parameters.
//!
//! Row `r` of the truth table is the assignment in which parameter `k` is bit `k` of `r`.

use std::array::from_fn;
use std::ops::Range;

use crate::check::Violation;
use crate::language::{Constraint, Features, Model, Term, Terms, View};
use crate::util::{Meter, parallel};

/// With this many constraints, each half of the truth table gets a thread.
const PARALLEL_SIZE: usize = 10_000;

pub(super) fn check(
    terms: &Terms,
    constraints: &[Constraint],
    model: &Model,
    meter: &Meter,
) -> Result<(), Violation> {
    let rows = 1usize << terms.universals().len();
    if rows <= 8 {
        return enumerate::<1>(terms, constraints, model, 0..rows, meter);
    }
    if rows <= 256 {
        return enumerate::<32>(terms, constraints, model, 0..rows, meter);
    }
    let [lower, upper] = [0..rows / 2, rows / 2..rows].map(|half| {
        let meter = meter.clone();
        move || enumerate::<32>(terms, constraints, model, half, &meter)
    });
    let (lower, upper) = parallel::join(constraints.len() >= PARALLEL_SIZE, lower, upper);
    lower.and(upper)
}

/// The value of each term on `8 * BYTES` rows.
struct Values<const BYTES: usize> {
    /// Those of the compound terms, the variables, and last 0 and 1.
    values: Vec<[u8; BYTES]>,
    compounds: usize,
}

impl<const BYTES: usize> Values<BYTES> {
    fn new(terms: &Terms) -> Self {
        let compounds = terms.compounds().len();
        let mut values = vec![[0; BYTES]; compounds + terms.variables().len() + 2];
        values[compounds + terms.variables().len() + 1] = [u8::MAX; BYTES];
        Values { values, compounds }
    }

    #[inline]
    fn place(&self, term: Term) -> usize {
        let of_constant = self.values.len() - 2 + usize::from(term == Term::ONE);
        let of_atom = term.as_var().map_or(of_constant, |var| self.compounds + var.index());
        term.as_compound().unwrap_or(of_atom)
    }

    #[inline]
    fn of(&self, term: Term) -> &[u8; BYTES] {
        &self.values[self.place(term)]
    }

    #[inline]
    fn set(&mut self, term: Term, value: [u8; BYTES]) {
        let place = self.place(term);
        self.values[place] = value;
    }

    /// Works out a compound term from its parts.
    #[inline]
    fn evaluate(&mut self, terms: &Terms, term: Term) {
        let parts = terms.parts(term).iter().map(|&part| self.of(part));
        let value = match terms.view(term) {
            View::Meet(_) => parts.fold([u8::MAX; BYTES], |a, b| from_fn(|at| a[at] & b[at])),
            _ => parts.fold([0; BYTES], |a, b| from_fn(|at| a[at] | b[at])),
        };
        self.set(term, value);
    }

    #[inline]
    fn is_below(&self, sub: Term, sup: Term) -> bool {
        let (sub, sup) = (self.of(sub), self.of(sup));
        (0..BYTES).fold(0, |broken, at| broken | sub[at] & !sup[at]) == 0
    }
}

fn enumerate<const BYTES: usize>(
    terms: &Terms,
    constraints: &[Constraint],
    model: &Model,
    rows: Range<usize>,
    meter: &Meter,
) -> Result<(), Violation> {
    let mut values = Values::<BYTES>::new(terms);
    let has_unknowns = |term: Term| terms.features(term).contains(Features::EXISTS);
    // The model's values have no unknowns, and are among the first so many terms.
    let compound_values = terms.variables().filter_map(|var| model.get(var)?.as_compound());
    let early = compound_values.max().map_or(0, |last| last + 1);
    for first_row in rows.step_by(8 * BYTES) {
        for (position, &var) in terms.universals().iter().enumerate() {
            let bit = |row: usize| (row >> position & 1) as u8;
            let byte = |at: usize| (0..8).map(|k| bit(first_row + 8 * at + k) << k).sum();
            values.set(var.into(), from_fn(byte));
        }
        meter.check()?;
        for term in terms.compounds().take(early).filter(|&term| !has_unknowns(term)) {
            values.evaluate(terms, term);
        }
        for var in terms.variables().filter(|&var| terms.is_unknown(var.into())) {
            let known = model.get(var).filter(|&known| terms.view(known) != View::Invalid);
            values.set(var.into(), *values.of(known.unwrap_or(Term::ZERO)));
        }
        meter.check()?;
        for (index, term) in terms.compounds().enumerate() {
            if index >= early || has_unknowns(term) {
                values.evaluate(terms, term);
            }
        }
        for (index, constraint) in constraints.iter().enumerate() {
            if !constraint.inequalities().all(|(sub, sup)| values.is_below(sub, sup)) {
                return Err(Violation::Broken(index));
            }
        }
    }
    Ok(())
}
