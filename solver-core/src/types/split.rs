//! Splitting `A | B <: C & D` into its operands.

use smallvec::SmallVec;

use crate::language::{Term, Terms, View};
use crate::util::Set;

/// The operands of nested joins (on the left of `<:`) or of nested meets (on the right).
#[inline]
pub fn operands(terms: &Terms, term: Term, left: bool) -> SmallVec<[Term; 4]> {
    let split = |term: Term| match (terms.view(term), left) {
        (View::Join(operands), true) | (View::Meet(operands), false) => Some(operands),
        _ => None,
    };
    let mut found = SmallVec::new();
    let Some(first) = split(term) else {
        found.push(term);
        return found;
    };
    let mut stack: SmallVec<[Term; 8]> = first.iter().rev().copied().collect();
    let mut seen = Set::default();
    while let Some(term) = stack.pop() {
        match split(term) {
            None => found.push(term),
            Some(operands) if seen.insert(term) => stack.extend(operands.iter().rev().copied()),
            Some(_) => {}
        }
    }
    found
}
