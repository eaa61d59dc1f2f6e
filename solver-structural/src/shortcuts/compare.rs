//! One step of `S <: T`, as far as it holds in every structural theory.

use solver_core::{Comparison, Direction, Head, Term, Terms, View};

/// Compares two terms that are not unknowns. `follows` gets each (subtype, supertype) that is
/// implied, and whether that subtype is a part of `sup`. Where a label is lacking, it still gets
/// the parts that both have.
pub(super) fn compare(
    terms: &Terms,
    sub: Term,
    sup: Term,
    mut follows: impl FnMut(Term, Term, bool),
) -> Comparison {
    let (sub, sup) = (terms.unfold(sub), terms.unfold(sup));
    if sub == sup || sup == Term::TOP || sub == Term::BOT {
        return Comparison::Reduced;
    }
    let is_opaque = |view| matches!(view, View::Var(_) | View::Meet(_) | View::Join(_));
    let is_class = |view| matches!(view, View::Base(_) | View::App(..));
    let head = terms.head(sub).filter(|&head| terms.head(sup) == Some(head));
    match (terms.view(sub), terms.view(sup), head) {
        (View::Var(var), high, _) if !is_opaque(high) => {
            let Some(bound) = terms.bound(var) else { return Comparison::Opaque };
            follows(bound, sup, false);
            Comparison::Reduced
        }
        (low, high, _) if is_opaque(low) || is_opaque(high) => Comparison::Opaque,
        (View::Base(low), View::Base(high), _) if terms.theory().order().is_below(low, high) => {
            Comparison::Reduced
        }
        (_, _, Some(Head::Function { binders: 1.., .. })) => Comparison::Opaque,
        (_, _, Some(head)) => compare_parts(terms, head, sub, sup, follows),
        (low, high, None) if is_class(low) && is_class(high) && relates_heads(terms) => {
            Comparison::Opaque
        }
        _ => Comparison::Clash,
    }
}

/// Whether a type can lie below one with another head, `Top` and `Bot` aside.
pub(super) fn relates_heads(terms: &Terms) -> bool {
    terms.theory().hierarchy().is_some()
}

fn compare_parts(
    terms: &Terms,
    head: Head,
    sub: Term,
    sup: Term,
    mut follows: impl FnMut(Term, Term, bool),
) -> Comparison {
    let spread = head.labels_spread().unwrap_or(Direction::Down);
    let (source, target) = spread.orient(sub, sup);
    let mut outcome = Comparison::Reduced;
    for (key, part) in terms.keyed_parts(source) {
        let Some(other) = terms.part_at(target, key) else {
            outcome = Comparison::Clash;
            continue;
        };
        let (lower, upper) = spread.orient(part, other);
        for (low, high) in head.variance(terms.theory(), key).relate(lower, upper) {
            follows(low, high, low != lower);
        }
    }
    outcome
}
