//! A table by term, whose cost follows the number of terms that are put in it.

use crate::language::{Term, Terms};
use crate::util::{Map, warm};

/// Holds a value for some variables and compound terms.
pub struct TermTable<T>(Layout<T>);

enum Layout<T> {
    /// The variables, and from `first_compound` on the compound terms.
    Dense {
        cells: Vec<Option<T>>,
        first_compound: usize,
    },
    Sparse(Map<Term, T>),
}

impl<T: Copy> TermTable<T> {
    /// A table for about `expected` of the terms that exist now.
    pub fn new(terms: &Terms, expected: usize) -> Self {
        let first_compound = terms.variables().len();
        let all = first_compound + terms.compounds().len();
        if all <= 16 * expected {
            TermTable(Layout::Dense { cells: vec![None; all], first_compound })
        } else {
            TermTable(Layout::Sparse(Map::with_capacity_and_hasher(expected, Default::default())))
        }
    }

    /// The value of a term.
    #[inline]
    pub fn get(&self, term: Term) -> Option<T> {
        match &self.0 {
            Layout::Dense { cells, first_compound } => *cells.get(cell(term, *first_compound)?)?,
            Layout::Sparse(map) => map.get(&term).copied(),
        }
    }

    /// Brings the values of some variables into the cache.
    pub fn warm(&self, variables: &[Term]) {
        if let Layout::Dense { cells, .. } = &self.0 {
            warm(cells, variables.iter().map(|term| term.index() as usize));
        }
    }

    /// Gives a variable or a compound term its value.
    #[inline]
    pub fn insert(&mut self, term: Term, value: T) {
        match &mut self.0 {
            Layout::Dense { cells, first_compound } => {
                if let Some(at) = cell(term, *first_compound) {
                    cells.resize(cells.len().max(at + 1), None);
                    cells[at] = Some(value);
                }
            }
            Layout::Sparse(map) => _ = map.insert(term, value),
        }
    }
}

#[inline]
fn cell(term: Term, first_compound: usize) -> Option<usize> {
    match term.as_var() {
        Some(var) => Some(var.index()),
        None => Some(first_compound + term.as_compound()?),
    }
}
