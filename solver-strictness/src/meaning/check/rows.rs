//! Checking by trying every value of the parameters.
//!
//! Row `r` of the truth table is the assignment in which parameter `k` is bit `k` of `r`. A few
//! terms have their columns *stored*. The others are small trees over those, and are worked out
//! where a constraint has them.

use std::array::from_fn;
use std::ops::Range;

use solver_core::util::{Meter, parallel};
use solver_core::{Constraint, Features, Model, Term, Terms, View, Violation};

/// How many constraints one thread looks at in a row, if a column is one word.
const STRETCH: usize = 1 << 15;

/// A term is stored once it is a tree of this many operands.
const LARGEST_TREE: u8 = 24;

/// Wide columns are read with fewer misses of the cache, unless they would take more than this.
const MOST_WIDE_BYTES: usize = 64 << 20;

solver_core::define_id!(
    /// Those of 0 and 1 come first, then the parameters', and then the stored terms'.
    Column
);

pub(super) fn check(
    terms: &Terms,
    constraints: &[Constraint],
    model: &Model,
    meter: &Meter,
) -> Result<(), Violation> {
    let (layout, rows) = (Layout::new(terms, model), 1usize << terms.universals().len());
    if rows <= 64 {
        enumerate::<1>(&layout, constraints, rows, meter)
    } else if rows <= 512 || layout.stored.len() * 128 > MOST_WIDE_BYTES {
        enumerate::<4>(&layout, constraints, rows, meter)
    } else {
        enumerate::<16>(&layout, constraints, rows, meter)
    }
}

/// Which terms have columns.
struct Layout<'a> {
    terms: &'a Terms,
    /// Each comes after those that it needs.
    stored: Vec<Term>,
    of_compounds: Vec<Option<Column>>,
    /// An unknown has the column of its value.
    of_variables: Vec<Column>,
}

impl<'a> Layout<'a> {
    fn new(terms: &'a Terms, model: &Model) -> Self {
        let mut layout = Layout {
            terms,
            stored: Vec::new(),
            of_compounds: vec![None; terms.compounds().len()],
            of_variables: vec![Column::new(0); terms.variables().len()],
        };
        for (position, var) in terms.universals().iter().enumerate() {
            layout.of_variables[var.index()] = Column::new(2 + position);
        }
        // The model's values have no unknowns, so they can go first.
        let (mut sizes, mut large) = (Vec::with_capacity(terms.compounds().len()), Vec::new());
        for term in terms.compounds() {
            let size_of = |part: &Term| part.as_compound().and_then(|it| sizes.get(it).copied());
            let parts = terms.parts(term).iter();
            let size = parts.fold(0u8, |sum, part| sum.saturating_add(size_of(part).unwrap_or(1)));
            let is_closed = !terms.features(term).contains(Features::EXISTS);
            if is_closed {
                layout.store(term);
            } else if size >= LARGEST_TREE {
                large.push(term);
            }
            sizes.push(if is_closed || size >= LARGEST_TREE { 1 } else { size + 1 });
        }
        large.into_iter().for_each(|term| layout.store(term));
        for var in terms.variables().filter(|&var| terms.is_unknown(var.into())) {
            let value = model.get(var).filter(|&value| terms.view(value) != View::Invalid);
            if let Some(column) = value.and_then(|value| layout.column(value)) {
                layout.of_variables[var.index()] = column;
            }
        }
        layout
    }

    fn store(&mut self, term: Term) {
        let column = Column::new(2 + self.terms.universals().len() + self.stored.len());
        self.stored.push(term);
        if let Some(index) = term.as_compound() {
            self.of_compounds[index] = Some(column);
        }
    }

    #[inline(always)]
    fn column(&self, term: Term) -> Option<Column> {
        match (term.as_var(), term.as_compound()) {
            (Some(var), _) => Some(self.of_variables[var.index()]),
            (_, Some(index)) => self.of_compounds[index],
            _ => Some(Column::new(usize::from(term == Term::ONE))),
        }
    }
}

/// The columns on `64 * WORDS` rows.
struct Table<'a, const WORDS: usize> {
    layout: &'a Layout<'a>,
    columns: Vec<[u64; WORDS]>,
}

impl<const WORDS: usize> Table<'_, WORDS> {
    fn fill(&mut self, first_row: usize) {
        self.columns.clear();
        self.columns.extend([[0; WORDS], [u64::MAX; WORDS]]);
        for position in 0..self.layout.terms.universals().len() {
            let bit = |row: usize| (row >> position & 1) as u64;
            self.columns
                .push(from_fn(|at| (0..64).map(|k| bit(first_row + 64 * at + k) << k).sum()));
        }
        self.columns.reserve_exact(self.layout.stored.len());
        for &term in &self.layout.stored {
            self.columns.push(self.evaluate(term));
        }
    }

    #[inline(always)]
    fn value(&self, term: Term) -> [u64; WORDS] {
        match self.layout.column(term) {
            Some(column) => self.columns[column.index()],
            None => self.evaluate(term),
        }
    }

    /// Works out a compound term from its parts.
    fn evaluate(&self, term: Term) -> [u64; WORDS] {
        let values = self.layout.terms.parts(term).iter().map(|&part| self.value(part));
        match self.layout.terms.is_meet(term) {
            true => values.fold([u64::MAX; WORDS], |a, b| from_fn(|at| a[at] & b[at])),
            false => values.fold([0; WORDS], |a, b| from_fn(|at| a[at] | b[at])),
        }
    }

    #[inline]
    fn holds(&self, constraint: &Constraint) -> bool {
        constraint.inequalities().all(|(sub, sup)| {
            let (sub, sup) = (self.value(sub), self.value(sup));
            (0..WORDS).fold(0, |broken, at| broken | sub[at] & !sup[at]) == 0
        })
    }
}

fn enumerate<const WORDS: usize>(
    layout: &Layout<'_>,
    constraints: &[Constraint],
    rows: usize,
    meter: &Meter,
) -> Result<(), Violation> {
    let mut table = Table::<WORDS> { layout, columns: Vec::new() };
    for first_row in (0..rows).step_by(64 * WORDS) {
        meter.check()?;
        table.fill(first_row);
        meter.check()?;
        let broken = |mut stretch: Range<usize>| stretch.find(|&at| !table.holds(&constraints[at]));
        let broken = parallel::in_stretches(constraints.len(), STRETCH / WORDS, broken);
        if let Some(index) = broken.into_iter().flatten().next() {
            return Err(Violation::Broken(index));
        }
    }
    Ok(())
}
