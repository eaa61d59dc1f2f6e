//! One step of `S <: T`, as far as it holds in every theory and for every back end.

use crate::language::{Direction, Head, Term, Terms, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// It comes down to the pairs that were given, which may be none.
    Reduced,
    /// It fails, whatever the unknowns are.
    Clash,
    /// Only a back end can tell.
    Opaque,
}

/// Compares two terms that are not unknowns. `follows` gets each (subtype, supertype) that is
/// implied, and whether that subtype is a part of `sup`. Where a label is lacking, it still gets
/// the parts that both have.
pub(crate) fn compare(
    terms: &Terms,
    sub: Term,
    sup: Term,
    mut follows: impl FnMut(Term, Term, bool),
) -> Outcome {
    let (sub, sup) = (terms.unfold(sub), terms.unfold(sup));
    if sub == sup || matches!(sup, Term::TOP | Term::ONE) || matches!(sub, Term::BOT | Term::ZERO) {
        return Outcome::Reduced;
    }
    let is_opaque = |view| matches!(view, View::Var(_) | View::Meet(_) | View::Join(_));
    let is_class = |view| matches!(view, View::Base(_) | View::App(..));
    let head = terms.head(sub).filter(|&head| terms.head(sup) == Some(head));
    match (terms.view(sub), terms.view(sup), head) {
        (View::Var(var), high, _) if !is_opaque(high) => {
            let Some(bound) = terms.bound(var) else { return Outcome::Opaque };
            follows(bound, sup, false);
            Outcome::Reduced
        }
        (low, high, _) if is_opaque(low) || is_opaque(high) => Outcome::Opaque,
        (View::Base(low), View::Base(high), _) if terms.theory().order().is_below(low, high) => {
            Outcome::Reduced
        }
        (_, _, Some(Head::Function { binders: 1.., .. })) => Outcome::Opaque,
        (_, _, Some(head)) => compare_parts(terms, head, sub, sup, follows),
        (low, high, None) if is_class(low) && is_class(high) && relates_heads(terms) => {
            Outcome::Opaque
        }
        _ => Outcome::Clash,
    }
}

/// Whether a type can lie below one with another head, `Top` and `Bot` aside.
pub(crate) fn relates_heads(terms: &Terms) -> bool {
    terms.theory().hierarchy().is_some()
}

fn compare_parts(
    terms: &Terms,
    head: Head,
    sub: Term,
    sup: Term,
    mut follows: impl FnMut(Term, Term, bool),
) -> Outcome {
    let spread = head.labels_spread().unwrap_or(Direction::Down);
    let (source, target) = spread.orient(sub, sup);
    let mut outcome = Outcome::Reduced;
    for (key, part) in terms.keyed_parts(source) {
        let Some(other) = terms.part_at(target, key) else {
            outcome = Outcome::Clash;
            continue;
        };
        let (lower, upper) = spread.orient(part, other);
        for (low, high) in head.variance(terms.theory(), key).relate(lower, upper) {
            follows(low, high, low != lower);
        }
    }
    outcome
}
