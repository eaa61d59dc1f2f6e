//! Without sets, `|` is a join. This finds where that lets a type pass which a union would not.

use solver_core::operands;
use solver_core::util::{Map, Set};

use crate::{Features, Model, Problem, Term, View};

/// The search takes at most so many steps beyond one for each constraint, since it is only for a
/// warning.
const SPARE_STEPS: usize = 10_000;

/// A known base that flows into a join and is below none of its operands, and that join.
pub(crate) fn find(problem: &Problem, model: &Model) -> Option<(Term, Term)> {
    if problem.theory().has_sets() || !problem.compounds().any(|term| problem.is_join(term)) {
        return None;
    }
    let selection = model.selection.as_ref();
    let stated = || {
        let kept = (0..problem.constraints().len())
            .filter(|&index| selection.is_none_or(|it| !it.drops(index)));
        kept.flat_map(|index| problem.required(index, selection)).flat_map(|it| it.inequalities())
    };
    let has = |term: Term, features: Features| problem.features(term).intersects(features);
    // A join on the left splits, so only one inside a constructor there can be a target.
    let may_have_a_target = |&(sub, sup): &(Term, Term)| {
        has(sup, Features::MEETS_AND_JOINS)
            || has(sub, Features::MEETS_AND_JOINS) && !problem.is_join(sub) && !problem.is_meet(sub)
    };
    let is_worth_a_look = |goal: &(Term, Term)| {
        may_have_a_target(goal) && !(problem.is_unknown(goal.0) && has(goal.1, Features::EXISTS))
    };
    let mut goals = Vec::from_iter(stated().filter(is_worth_a_look));
    goals.reverse();
    let (mut seen, mut sources) = (Set::default(), None);
    for _ in 0..goals.len() + problem.constraints().len() + SPARE_STEPS {
        let (sub, sup) = goals.pop()?;
        let (sub, sup) = (problem.unfold(sub), problem.unfold(sup));
        if !is_worth_a_look(&(sub, sup)) || !seen.insert((sub, sup)) {
            continue;
        }
        match (problem.view(sub), problem.view(sup)) {
            (View::Join(members), _) => goals.extend(members.iter().map(|&it| (it, sup))),
            (_, View::Meet(parts)) => goals.extend(parts.iter().map(|&it| (sub, it))),
            (View::Base(_), View::Join(_)) if passes_no_operand(problem, model, sub, sup) => {
                return Some((sub, sup));
            }
            // If an unknown's value is below an operand, so is all that flows into it.
            (View::Var(_), View::Join(_))
                if !model.get(sub).is_some_and(|it| passes_no_operand(problem, model, it, sup)) => {
            }
            (View::Var(_), _) => {
                let sources = sources.get_or_insert_with(|| sources_of(problem, stated()));
                goals.extend(sources.get(&sub).into_iter().flatten().map(|&it| (it, sup)));
            }
            _ if problem.head(sub).is_some() && problem.same_head(sub, sup) => {
                for (key, lower) in problem.keyed_parts(sub) {
                    let variance = problem.head(sub)?.variance(problem.theory(), key);
                    let upper = problem.part_at(sup, key);
                    goals.extend(upper.into_iter().flat_map(|upper| variance.relate(lower, upper)));
                }
            }
            _ => {}
        }
    }
    None
}

/// Whether a type and the operands of a join are all bases, and it is below none of them.
fn passes_no_operand(problem: &Problem, model: &Model, sub: Term, join: Term) -> bool {
    let is_not_above = |operand: Term| {
        let bases = sub.as_base().zip(model.get(operand).unwrap_or(operand).as_base());
        bases.is_some_and(|(sub, sup)| !problem.theory().order().is_below(sub, sup))
    };
    operands(problem, join, true).into_iter().all(is_not_above)
}

/// What is stated to flow into each unknown.
fn sources_of(
    problem: &Problem,
    stated: impl Iterator<Item = (Term, Term)>,
) -> Map<Term, Vec<Term>> {
    let mut sources = Map::<Term, Vec<Term>>::default();
    for (sub, sup) in stated.filter(|&(_, sup)| problem.is_unknown(sup)) {
        sources.entry(sup).or_default().push(sub);
    }
    sources
}
