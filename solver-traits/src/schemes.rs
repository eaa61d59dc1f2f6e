//! Simplifying a scheme that has predicates: they are reduced, and the back end below does the rest.

use solver_core::util::Map;
use solver_core::{Constraint, Draft, Excerpt, Substitution, Term, Terms, Var, View};

use crate::declarations::{Givens, Traits};
use crate::oracle::Oracle;
use crate::search::{Level, Reduced, Search};

/// The variables that simplifying has replaced, and their values.
type Replaced = Vec<(Term, Term)>;

pub(crate) fn simplify(oracle: Oracle<'_>, terms: &mut Terms, draft: &mut Draft) {
    let _span = tracing::debug_span!("reduce", goals = draft.whole.len()).entered();
    let (written, known) = (goals(draft), terms.variables().len());
    // Subtyping can make types equal too, and only the back end below sees that.
    let mut replaced = simplify_around(oracle, terms, draft);
    if draft.reduction.is_none() && reduce(oracle, terms, draft, &written) {
        replaced.extend(simplify_around(oracle, terms, draft));
    }
    // A variable that simplifying has made means something outside the scheme only through the one
    // whose value it is part of.
    replaced.retain(|pair| terms.variables_in(&[pair.1]).iter().any(|var| var.index() >= known));
    if let Some(reduction) = &mut draft.reduction {
        let owner = reduction.consequences.first().map_or(written[0], |first| first.0);
        let naming = replaced
            .into_iter()
            .map(|(variable, value)| (owner, Constraint::equal(variable, value)));
        reduction.consequences.extend(naming);
    }
}

/// Replaces the predicates, which were once `written` so, by those that wait. Says whether that has
/// changed the draft.
fn reduce(oracle: Oracle<'_>, terms: &mut Terms, draft: &mut Draft, written: &[Term]) -> bool {
    let Some(Reduced { mut reduction, roots, folded }) = reduce_apart(oracle, terms, draft) else {
        return false;
    };
    let stated = goals(draft);
    written.iter().zip(roots).for_each(|(&written, root)| reduction.evidence.set(written, root));
    let as_written: Map<Term, Term> = stated.iter().copied().zip(written.iter().copied()).collect();
    for (goal, constraint) in &mut reduction.consequences {
        *goal = as_written[&*goal];
        draft.constraints.extend(constraint.inequalities());
    }
    let mut substitution = substitution(&folded);
    let mut apply = |term| substitution.apply(terms, term);
    draft.body = apply(draft.body);
    draft.constraints.iter_mut().for_each(|pair| *pair = (apply(pair.0), apply(pair.1)));
    draft.whole.retain(|it| it.goal().is_none());
    draft.whole.extend(reduction.waiting.iter().map(|&goal| Constraint::holds(goal)));
    let has_changed = reduction.waiting != stated || !reduction.consequences.is_empty();
    draft.reduction = Some(reduction);
    has_changed
}

fn goals(draft: &Draft) -> Vec<Term> {
    draft.whole.iter().filter_map(Constraint::goal).collect()
}

fn substitution(replaced: &Replaced) -> Substitution {
    let mut substitution = Substitution::default();
    replaced.iter().for_each(|&(variable, value)| substitution.insert(variable, value));
    substitution
}

/// Lets the back end below simplify all but the predicates. It sees their variables as invariant parts of
/// the body, so it can replace one only by a type that is equal to it.
fn simplify_around(oracle: Oracle<'_>, terms: &mut Terms, draft: &mut Draft) -> Replaced {
    let mut variables = terms.variables_through_bounds(&goals(draft));
    variables.retain(|&var| draft.quantifies(var));
    let (universals, unknowns): (Vec<Var>, Vec<Var>) =
        variables.iter().partition(|&&var| terms.is_universal(var.into()));
    let mut trial = draft.clone();
    let mut items = vec![draft.body];
    items.extend(unknowns.iter().map(|&var| terms.function(var.into(), var.into())));
    trial.body = terms.tuple(&items);
    let bounds =
        terms.variables_through_bounds(&Vec::from_iter(universals.into_iter().map(Term::from)));
    trial.holding(bounds, |trial| oracle.backend.simplify(terms, trial, oracle.meter));
    let Some((body, values)) = unpack(terms, trial.body, unknowns.len()) else {
        draft.holding(variables, |draft| oracle.backend.simplify(terms, draft, oracle.meter));
        return Replaced::new();
    };
    let pairs = unknowns.into_iter().map(Term::from).zip(values);
    let replaced: Replaced = pairs.filter(|pair| pair.0 != pair.1).collect();
    let mut substitution = substitution(&replaced);
    trial.whole.iter_mut().for_each(|it| *it = it.map(|side| substitution.apply(terms, side)));
    if let Some(reduction) = trial.reduction.as_mut().filter(|_| !replaced.is_empty()) {
        reduction.evidence.rewrite(|term| substitution.apply(terms, term));
        reduction.waiting.iter_mut().for_each(|goal| *goal = substitution.apply(terms, *goal));
    }
    trial.body = body;
    *draft = trial;
    replaced
}

/// The body, and the value of each of the variables that were packed beside it.
fn unpack(terms: &Terms, packed: Term, count: usize) -> Option<(Term, Vec<Term>)> {
    if count == 0 {
        return Some((packed, Vec::new()));
    }
    let View::Tuple([body, items @ ..]) = terms.view(packed) else { return None };
    let value = |&item: &Term| match terms.parts(item) {
        &[parameter, result] if parameter == result => Some(result),
        _ => None,
    };
    let values: Vec<Term> = items.iter().map(value).collect::<Option<_>>()?;
    (values.len() == count).then_some((*body, values))
}

/// Reduces the predicates in an excerpt, so that it costs nothing for the rest of a session.
fn reduce_apart(oracle: Oracle<'_>, terms: &mut Terms, draft: &Draft) -> Option<Reduced> {
    let mut constraints =
        Vec::from_iter(draft.whole.iter().copied().filter(|it| it.goal().is_some()));
    let count = constraints.len();
    constraints.extend(draft.constraints.iter().map(|&(sub, sup)| Constraint::subtype(sub, sup)));
    let plain = count..constraints.len();
    let sides = Vec::from_iter(constraints.iter().flat_map(|it| [it.left(), it.right()]));
    let outer = terms.variables_in(&sides).into_iter().filter(|&var| !draft.quantifies(var));
    constraints.extend(
        [draft.body]
            .into_iter()
            .chain(outer.map(Term::from))
            .map(|term| Constraint::subtype(term, term)),
    );
    let (mut excerpt, copies) = Excerpt::new(terms, &constraints);
    let lefts = |copies: &[Constraint]| Vec::from_iter(copies.iter().map(Constraint::left));
    let level = Level {
        goals: &lefts(&copies[..count]),
        body: copies[plain.end].left(),
        outer: &lefts(&copies[plain.end + 1..]),
        plain: &copies[plain],
        scope: terms.universals().len() as u32,
    };
    let theory = terms.theory().clone();
    let traits = Traits::of(&theory)?;
    let givens = Givens::of(traits, excerpt.terms(), oracle.meter).ok()?;
    let mut reduced = Search::new(traits, &givens, oracle, excerpt.terms()).reduce(&level)?;
    let originals = Map::from_iter(level.goals.iter().zip(&constraints));
    let mut export = |term| excerpt.export(terms, term);
    reduced.folded.iter_mut().for_each(|pair| *pair = (export(pair.0), export(pair.1)));
    reduced.reduction.waiting.iter_mut().for_each(|goal| *goal = export(*goal));
    reduced.reduction.evidence.rewrite(&mut export);
    for (goal, constraint) in &mut reduced.reduction.consequences {
        (*goal, *constraint) = (originals[&*goal].left(), constraint.map(&mut export));
    }
    Some(reduced)
}
