//! The rules of subtyping for two types with one outermost constructor.

use solver_core::{Label, Term, Terms, Variance, View};

/// (subtype, supertype)
pub(super) type Goal = (Term, Term);

/// Adds the goals that `sub <: sup` comes down to. `None` if no rule here shows it, and then some
/// goals may have been added.
#[inline]
pub(super) fn by_structure(
    terms: &Terms,
    (sub, sup): Goal,
    mut add: impl FnMut(Goal),
) -> Option<()> {
    match (terms.view(sub), terms.view(sup)) {
        (View::Record(own, lows), View::Record(needed, highs)) => {
            for (&label, &high) in needed.iter().zip(highs) {
                add((labelled(own, lows, label)?, high));
            }
        }
        (View::Variant(possible, lows), View::Variant(handled, highs)) => {
            for (&tag, &low) in possible.iter().zip(lows) {
                add((low, labelled(handled, highs, tag)?));
            }
        }
        (View::Tuple(lows), View::Tuple(highs)) if lows.len() == highs.len() => {
            lows.iter().zip(highs).for_each(|(&low, &high)| add((low, high)));
        }
        (View::App(constructor, lows), View::App(other, highs)) if constructor == other => {
            let variances = terms.theory().variances(constructor);
            for ((&variance, &low), &high) in variances.iter().zip(lows).zip(highs) {
                relate(variance, (low, high), &mut add);
            }
        }
        (View::Function(low), View::Function(high))
            if low.bounds.is_empty()
                && high.bounds.is_empty()
                && low.parameters.len() == high.parameters.len() =>
        {
            for (&low, &high) in low.parameters.iter().zip(high.parameters) {
                relate(terms.theory().arrow(), (low, high), &mut add);
            }
            add((low.result, high.result));
        }
        _ => return None,
    }
    Some(())
}

#[inline]
fn labelled(labels: &[Label], parts: &[Term], label: Label) -> Option<Term> {
    labels.binary_search(&label).ok().map(|at| parts[at])
}

/// Equal means that each is below the other: a variable bounded by `Bot` is equal to `Bot`.
#[inline]
pub(super) fn relate(variance: Variance, (low, high): Goal, mut add: impl FnMut(Goal)) {
    if variance != Variance::Contravariant {
        add((low, high));
    }
    if variance != Variance::Covariant {
        add((high, low));
    }
}
