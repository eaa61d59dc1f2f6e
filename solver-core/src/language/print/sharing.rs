//! Choosing the terms to write as `$1`, `$2`..., so that a text is linear in their size as a graph.

use std::num::NonZeroU32;

use super::Printer;
use crate::language::Term;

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
    /// About how long the compound roots and the shared terms are together.
    length: u64,
}

impl Sharing {
    pub(super) fn new(printer: &Printer<'_>, roots: impl IntoIterator<Item = Term>) -> Self {
        let roots: Vec<Term> = roots.into_iter().filter(|it| it.as_compound().is_some()).collect();
        let (terms, uses) = (printer.terms, count_uses(printer, &roots));
        let mut sharing = Sharing { numbers: vec![None; uses.len()], ..Sharing::default() };
        let mut lengths = vec![0u32; uses.len()];
        for (index, term) in terms.compounds().enumerate().filter(|&(index, _)| uses[index] > 0) {
            let mut length = 0u32;
            let is_knot = terms.is_knot(term) && printer.alias_for(term).is_none();
            if is_knot {
                measure(printer, term, &mut Vec::new(), &mut length);
            } else {
                for part in printer.written_parts(term) {
                    let inner = part.as_compound().map_or(NAME_LENGTH, |index| lengths[index]);
                    length = length.saturating_add(inner).saturating_add(SEPARATOR_LENGTH);
                }
            }
            // Every cycle passes a knot, so sharing the long ones keeps `rec` binders from nesting.
            let repeats = uses[index] > 1 || is_knot;
            if repeats && length >= SHARED_LENGTH && terms.is_closed(term) && terms.is_type(term) {
                sharing.length += u64::from(length);
                sharing.terms.push(term);
                sharing.numbers[index] = NonZeroU32::new(sharing.terms.len() as u32);
                length = NAME_LENGTH;
            }
            lengths[index] = length;
        }
        let length = |root: &Term| lengths.get(root.as_compound()?).copied().map(u64::from);
        sharing.length += roots.iter().filter_map(length).sum::<u64>();
        sharing
    }

    pub(super) fn length(&self) -> u64 {
        self.length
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
fn count_uses(printer: &Printer<'_>, roots: &[Term]) -> Vec<u8> {
    let (mut uses, mut pending) = (vec![0u8; printer.terms.compounds().len()], Vec::new());
    for &root in roots {
        pending.push(root);
        while let Some(term) = pending.pop() {
            let Some(count) = term.as_compound().and_then(|index| uses.get_mut(index)) else {
                continue;
            };
            *count = count.saturating_add(1);
            // What is no type cannot be shared, so its parts are written each time.
            if *count == 1 || *count == 2 && !printer.terms.is_type(term) {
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
