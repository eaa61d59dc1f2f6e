//! Choosing the terms to write as `$1`, `$2`..., so that a text is linear in their size as a graph.

use std::num::NonZeroU32;

use crate::language::{Term, Terms};

/// A repeated term is shared once its text is about this long.
const SHARED_LENGTH: u32 = 160;

/// About how long a name is, and what stands between two parts.
const NAME_LENGTH: u32 = 4;
const SEPARATOR_LENGTH: u32 = 3;

#[derive(Clone, Debug, Default)]
pub(super) struct Sharing {
    terms: Vec<Term>,
    /// For each compound term, its place in `terms`, from 1.
    numbers: Vec<Option<NonZeroU32>>,
}

impl Sharing {
    pub(super) fn new(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Self {
        let uses = count_uses(terms, roots);
        let mut sharing = Sharing { terms: Vec::new(), numbers: vec![None; uses.len()] };
        let mut lengths = vec![0u32; uses.len()];
        for (index, term) in terms.compounds().enumerate().filter(|&(index, _)| uses[index] > 0) {
            let mut length = 0u32;
            if terms.is_knot(term) {
                measure(terms, term, &mut Vec::new(), &mut length);
            } else {
                for part in terms.parts(term) {
                    let inner = part.as_compound().map_or(NAME_LENGTH, |index| lengths[index]);
                    length = length.saturating_add(inner).saturating_add(SEPARATOR_LENGTH);
                }
            }
            // Every cycle passes a knot, so sharing the long ones keeps `rec` binders from nesting.
            let repeats = uses[index] > 1 || terms.is_knot(term);
            if repeats && length >= SHARED_LENGTH && terms.is_closed(term) && terms.is_type(term) {
                sharing.terms.push(term);
                sharing.numbers[index] = NonZeroU32::new(sharing.terms.len() as u32);
                length = NAME_LENGTH;
            }
            lengths[index] = length;
        }
        sharing
    }

    pub(super) fn terms(&self) -> &[Term] {
        &self.terms
    }

    #[inline]
    pub(super) fn number(&self, term: Term) -> Option<u32> {
        self.numbers.get(term.as_compound()?)?.map(NonZeroU32::get)
    }
}

/// For each compound term, how often it is a root or a part of a term that is used.
fn count_uses(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Vec<u8> {
    let (mut uses, mut pending) = (vec![0u8; terms.compounds().len()], Vec::new());
    for root in roots.into_iter().filter(|root| root.as_compound().is_some()) {
        pending.push(root);
        while let Some(term) = pending.pop() {
            let Some(count) = term.as_compound().and_then(|index| uses.get_mut(index)) else {
                continue;
            };
            *count = count.saturating_add(1);
            if *count == 1 {
                pending.extend_from_slice(terms.parts(term));
            }
        }
    }
    uses
}

/// Adds the length of a term written whole, inside the `open` knots, but stops once that is long.
fn measure(terms: &Terms, term: Term, open: &mut Vec<Term>, length: &mut u32) {
    if term.as_compound().is_none() || open.contains(&term) {
        *length += NAME_LENGTH;
        return;
    }
    let outer = open.len();
    open.extend(terms.is_knot(term).then_some(term));
    for &part in terms.parts(term) {
        if *length >= SHARED_LENGTH {
            break;
        }
        *length += SEPARATOR_LENGTH;
        measure(terms, part, open, length);
    }
    open.truncate(outer);
}
