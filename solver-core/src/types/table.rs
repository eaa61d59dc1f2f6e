//! A table by term, whose cost follows the number of terms that are put in it.

use crate::language::{Term, Terms};
use crate::util::{Map, warm};

/// Holds a value for some variables and compound terms.
pub(crate) enum TermTable<T> {
    /// The variables, and from `first_compound` on the compound terms.
    Dense {
        cells: Vec<Option<T>>,
        first_compound: usize,
    },
    Sparse(Map<Term, T>),
}

impl<T: Copy> TermTable<T> {
    /// A table for about `expected` of the terms that exist now.
    pub(crate) fn new(terms: &Terms, expected: usize) -> Self {
        let first_compound = terms.variables().len();
        let all = first_compound + terms.compounds().len();
        if all <= 16 * expected {
            TermTable::Dense { cells: vec![None; all], first_compound }
        } else {
            TermTable::Sparse(Map::with_capacity_and_hasher(expected, Default::default()))
        }
    }

    #[inline]
    pub(crate) fn get(&self, term: Term) -> Option<T> {
        match self {
            TermTable::Dense { cells, first_compound } => {
                *cells.get(cell(term, *first_compound)?)?
            }
            TermTable::Sparse(map) => map.get(&term).copied(),
        }
    }

    /// Brings the values of some variables into the cache.
    pub(crate) fn warm(&self, variables: &[Term]) {
        if let TermTable::Dense { cells, .. } = self {
            warm(cells, variables.iter().map(|term| term.index() as usize));
        }
    }

    #[inline]
    pub(crate) fn insert(&mut self, term: Term, value: T) {
        match self {
            TermTable::Dense { cells, first_compound } => {
                if let Some(at) = cell(term, *first_compound) {
                    cells.resize(cells.len().max(at + 1), None);
                    cells[at] = Some(value);
                }
            }
            TermTable::Sparse(map) => _ = map.insert(term, value),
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
