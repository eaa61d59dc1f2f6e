//! Choosing the terms to write as `$1`, `$2`..., so that a text is linear in their size as a graph.

use std::num::NonZeroU32;

use super::Printer;
use crate::language::{Term, Terms};
use crate::util::Map;

/// A repeated term is shared once its text is about this long.
const SHARED_LENGTH: u32 = 160;

/// About how long a name is, and what stands between two parts.
const NAME_LENGTH: u32 = 4;
const SEPARATOR_LENGTH: u32 = 3;

/// A term that has the type parameter of a function around it cannot be shared. Past this length, it
/// is taken to be exponential.
const LONGEST_UNSHARED: u32 = 1 << 24;

/// A table becomes an array once it has one in so many of the arena's compound terms. Until then it
/// costs only what the roots reach, as one value of a long session should.
const DENSE_FROM: usize = 64;

#[derive(Clone, Debug, Default)]
pub(super) struct Sharing {
    terms: Vec<Term>,
    /// The place of each in `terms`, from 1.
    numbers: Table<Option<NonZeroU32>>,
    /// About how long the compound roots and the shared terms are together.
    length: u64,
    is_exponential: bool,
}

impl Sharing {
    pub(super) fn new(printer: &Printer<'_>, roots: impl IntoIterator<Item = Term>) -> Self {
        let roots: Vec<Term> = roots.into_iter().filter(|it| it.as_compound().is_some()).collect();
        let (terms, uses) = (printer.terms, count_uses(printer, &roots));
        let (mut sharing, mut lengths) = (Sharing::default(), Table::<u32>::default());
        for term in uses.keys(terms) {
            let mut length = 0u32;
            let is_knot = terms.is_knot(term) && printer.alias_for(term).is_none();
            if is_knot {
                measure(printer, term, &mut Vec::new(), &mut length);
            } else {
                for &part in printer.written_parts(term) {
                    let inner = lengths.get(part).max(NAME_LENGTH);
                    length = length.saturating_add(inner).saturating_add(SEPARATOR_LENGTH);
                }
            }
            sharing.is_exponential |= length > LONGEST_UNSHARED && !terms.is_closed(term);
            // Every cycle passes a knot, so sharing the long ones keeps `rec` binders from nesting.
            let repeats = uses.get(term) > 1 || is_knot;
            if repeats && length >= SHARED_LENGTH && terms.is_closed(term) && terms.is_type(term) {
                sharing.length += u64::from(length);
                sharing.terms.push(term);
                sharing.numbers.set(terms, term, NonZeroU32::new(sharing.terms.len() as u32));
                length = NAME_LENGTH;
            }
            lengths.set(terms, term, length);
        }
        sharing.length += roots.iter().map(|&root| u64::from(lengths.get(root))).sum::<u64>();
        sharing
    }

    pub(super) fn length(&self) -> u64 {
        self.length
    }

    /// Whether sharing was not enough.
    pub(super) fn is_exponential(&self) -> bool {
        self.is_exponential
    }

    pub(super) fn terms(&self) -> &[Term] {
        &self.terms
    }

    #[inline]
    pub(super) fn number(&self, term: Term) -> Option<u32> {
        self.numbers.get(term).map(NonZeroU32::get)
    }
}

/// A value for each compound term of an arena, which is the default until it is set.
#[derive(Clone, Debug, Default)]
struct Table<T> {
    /// Only one of these is in use.
    sparse: Map<Term, T>,
    dense: Vec<T>,
}

impl<T: Copy + Default + PartialEq> Table<T> {
    #[inline]
    fn get(&self, term: Term) -> T {
        let found = match self.sparse.is_empty() {
            true => term.as_compound().and_then(|index| self.dense.get(index)),
            false => self.sparse.get(&term),
        };
        found.copied().unwrap_or_default()
    }

    #[inline]
    fn set(&mut self, terms: &Terms, term: Term, value: T) {
        match term.as_compound().and_then(|index| self.dense.get_mut(index)) {
            Some(slot) => *slot = value,
            None => self.set_sparse(terms, term, value),
        }
    }

    fn set_sparse(&mut self, terms: &Terms, term: Term, value: T) {
        self.sparse.insert(term, value);
        if self.sparse.len() * DENSE_FROM > terms.compounds().len() {
            self.dense = vec![T::default(); terms.compounds().len()];
            for (term, value) in std::mem::take(&mut self.sparse) {
                self.dense[term.index() as usize] = value;
            }
        }
    }

    /// The terms whose values are set, each after its parts.
    fn keys(&self, terms: &Terms) -> impl Iterator<Item = Term> {
        let mut sparse = Vec::from_iter(self.sparse.keys().copied());
        sparse.sort_unstable();
        let dense = terms.compounds().zip(&self.dense).filter(|(_, value)| **value != T::default());
        sparse.into_iter().chain(dense.map(|(term, _)| term))
    }
}

/// For each compound term, how often it is a root or a part of a term that is used.
fn count_uses(printer: &Printer<'_>, roots: &[Term]) -> Table<u8> {
    let (terms, mut uses, mut pending) = (printer.terms, Table::<u8>::default(), Vec::new());
    for &root in roots {
        pending.push(root);
        while let Some(term) = pending.pop() {
            if term.as_compound().is_none_or(|index| index >= terms.compounds().len()) {
                continue;
            }
            let count = uses.get(term).saturating_add(1);
            uses.set(terms, term, count);
            // What is no type cannot be shared, so its parts are written each time.
            if count == 1 || count == 2 && !terms.is_type(term) {
                pending.extend_from_slice(printer.written_parts(term));
            }
        }
    }
    uses
}

/// Adds the length of a term written whole, inside the `open` knots, but stops once that is long.
fn measure(printer: &Printer<'_>, term: Term, open: &mut Vec<Term>, length: &mut u32) {
    if term.as_compound().is_none() || open.contains(&term) {
        *length += NAME_LENGTH;
        return;
    }
    let outer = open.len();
    open.extend(printer.terms.is_knot(term).then_some(term));
    for &part in printer.written_parts(term) {
        if *length >= SHARED_LENGTH {
            break;
        }
        *length += SEPARATOR_LENGTH;
        measure(printer, part, open, length);
    }
    open.truncate(outer);
}
