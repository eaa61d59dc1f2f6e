//! The parts of a type that subtyping relates: its own, and the arguments of its ancestors.

use smallvec::SmallVec;
use solver_core::util::{Map, Set};
use solver_core::{Base, Direction, Hierarchy, Order, Step, Term, Terms, Variance};

/// A class has parts for its nearest ancestors only. Leaving one out loses precision, and no more.
const MOST_ANCESTORS: usize = 16;

/// A part of a type, and how it is related when the wholes are.
#[derive(Clone, Copy)]
pub(super) struct TypePart {
    pub(super) step: Step,
    pub(super) variance: Variance,
    pub(super) term: Term,
}

/// Remembers what each class inherits.
#[derive(Default)]
pub(super) struct Parts {
    /// A variable with the number `n` stands for the class's argument `n`. Any other term is a constant.
    inherited: Map<Base, Vec<TypePart>>,
}

impl Parts {
    /// The arguments that a base or a constructor's application has as its ancestors see it, where
    /// those are constants or its own arguments. Other views are no terms of the problem.
    pub(super) fn inherited(&mut self, terms: &Terms, term: Term) -> SmallVec<[TypePart; 4]> {
        let hierarchy = terms.theory().hierarchy();
        let Some((hierarchy, class)) =
            hierarchy.and_then(|it| Some((it, it.class_of(terms, term)?)))
        else {
            return SmallVec::new();
        };
        let templates = self.inherited.entry(class).or_insert_with(|| templates(hierarchy, class));
        let filled = templates.iter().filter_map(|part| {
            Some(TypePart {
                term: fill(part.term, |at| terms.parts(term).get(at).copied())?,
                ..*part
            })
        });
        filled.collect()
    }
}

/// The part of a term at this position.
#[inline]
pub(super) fn own(terms: &Terms, term: Term, at: usize) -> TypePart {
    let (step, variance) = (terms.step(term, at), terms.variance(term, at));
    TypePart { step, variance, term: terms.parts(term)[at] }
}

fn fill(template: Term, argument: impl Fn(usize) -> Option<Term>) -> Option<Term> {
    match template.as_var() {
        Some(parameter) => argument(parameter.index()),
        None => Some(template).filter(|it| it.as_compound().is_none()),
    }
}

fn templates(hierarchy: &Hierarchy, class: Base) -> Vec<TypePart> {
    let (rules, mut parts) = (hierarchy.terms(), Vec::new());
    let ancestors = linked(hierarchy.order(), &[class], &[Direction::Up], MOST_ANCESTORS);
    let ancestors = ancestors.unwrap_or_else(|nearest| nearest);
    for &ancestor in ancestors.iter().skip(1).filter(|&&it| hierarchy.constructor(it).is_some()) {
        let Some(mut view) = hierarchy.step(class, ancestor) else { continue };
        let mut arguments: Vec<Option<Term>> =
            rules.parts(view).iter().copied().map(Some).collect();
        while let Some(next) =
            hierarchy.class_of(rules, view).and_then(|it| hierarchy.step(it, ancestor))
        {
            let argument = |at: usize| arguments.get(at).copied().flatten();
            (view, arguments) =
                (next, rules.parts(next).iter().map(|&it| fill(it, argument)).collect());
        }
        for (at, argument) in arguments.into_iter().enumerate() {
            parts.extend(argument.map(|term| TypePart { term, ..own(rules, view, at) }));
        }
    }
    parts
}

/// `bases`, and all that they reach by steps in these directions. Or else, if there are more than
/// `most`, the nearest.
pub(super) fn linked(
    order: &Order,
    bases: &[Base],
    directions: &[Direction],
    most: usize,
) -> Result<Vec<Base>, Vec<Base>> {
    let (mut found, mut next) = (bases.to_vec(), 0);
    let mut seen: Set<Base> = bases.iter().copied().collect();
    while let Some(&base) = found.get(next) {
        for &direction in directions {
            let neighbours = order.neighbours(base, direction);
            if found.len().max(neighbours.len()) > most {
                return Err(found);
            }
            found.extend(neighbours.iter().filter(|&&other| seen.insert(other)));
        }
        next += 1;
    }
    Ok(found)
}
