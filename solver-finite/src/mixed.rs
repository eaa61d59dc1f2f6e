//! Problems with classes: which connected parts go to the search for classes, and which to the phases.
//!
//! 1. A part in which no class inherits goes to the phases. Any other gets a quick search.
//! 2. A part on which that gives up is *hard*, mostly for its records, with which the phases do far
//!    better. They ignore `inherits`, which only adds subtypes, so a model of theirs is a model.
//! 3. If they have none, the constraints that they suspect are searched alone, for a real conflict.
//! 4. What is left is searched for a coarse model, and at last in full.
//!
//! A large problem that makes no visible use of the rules takes steps 2 and 3 first.

use solver_core::{Failure, Features, Model, Task, Term, Terms, Theory, Unknown, UnknownReason};
use tracing::trace_span;

use crate::classes::{ClassSolver, Effort, Outcome};
use crate::phases;
use crate::split::{split, uses_a_rule};
use crate::task::{Inequality, assemble, inequalities_of, refuse_unknown_bounds};

/// With fewer inequalities than this, the quick search is too short to be worth sparing.
const LARGE: usize = 1000;

/// The value of each variable, as far as it is known.
type Values = Vec<Option<Term>>;

pub(crate) fn solve(task: &mut Task<'_>) -> Result<Model, Failure> {
    let _span = trace_span!("classes").entered();
    refuse_unknown_bounds(task.terms)?;
    let inequalities = task.inequalities()?;
    let split = split(task.terms, &inequalities, task.features.contains(Features::SELF_BOUNDS));
    if split.parts.items().len() >= LARGE
        && !uses_a_rule(task.terms, &inequalities)
        && let Some(model) = solve_without_rules(task, &inequalities)?
        && !(task.terms.theory().hierarchy().is_some() && has_top(task.terms, &model))
    {
        return Ok(model);
    }
    let mut solver = ClassSolver::new(task.terms, task.prefer, task.meter);
    let mut hard: Vec<(Vec<Inequality>, Outcome)> = Vec::new();
    for members in split.parts.lists() {
        let part = members.iter().map(|&at| inequalities[at as usize]);
        match solver.solve(task.terms, part.clone(), Effort::Quick)? {
            Outcome::Solved => {}
            outcome => hard.push((part.collect(), outcome)),
        }
    }
    let mut values: Values = vec![None; task.terms.variables().len()];
    if !split.plain.is_empty() {
        let model = phases::solve(task, &split.plain)?;
        values = task.terms.variables().map(|var| model.get(var)).collect();
    }
    let rest = solver.value_of_the_rest(task.terms);
    solver.export(task.terms, &mut values);
    drop(solver);
    if !hard.is_empty() {
        solve_hard_parts(task, hard, &mut values)?;
    }
    Ok(assemble(task.terms, values.into_iter().map(|value| value.unwrap_or(rest)).collect()))
}

fn solve_hard_parts(
    task: &mut Task<'_>,
    mut hard: Vec<(Vec<Inequality>, Outcome)>,
    values: &mut Values,
) -> Result<(), Failure> {
    let _span = trace_span!("hard", parts = hard.len()).entered();
    let mut all: Vec<Inequality> = hard.iter().flat_map(|part| &part.0).copied().collect();
    all.sort_by_key(|inequality| inequality.0);
    if let Some(model) = solve_without_rules(task, &all)? {
        copy_values(task.terms, &all, &model, values);
        return Ok(());
    }
    for effort in [Effort::Coarse, Effort::Full] {
        let mut solver = ClassSolver::new(task.terms, task.prefer, task.meter);
        for (part, outcome) in hard.iter_mut().filter(|part| part.1 == Outcome::TooLong) {
            let found = solver.solve(task.terms, part.iter().copied(), effort)?;
            if found == Outcome::Solved || effort == Effort::Full {
                *outcome = found;
            }
        }
        solver.export(task.terms, values);
    }
    match hard.iter().all(|part| part.1 == Outcome::Solved) {
        true => Ok(()),
        false => Err(incomplete(task.terms.theory()).into()),
    }
}

/// A model from the phases, if they find one. Fails if they lead to a conflict that the rules do
/// not mend.
fn solve_without_rules(
    task: &mut Task<'_>,
    inequalities: &[Inequality],
) -> Result<Option<Model>, Failure> {
    let terms = &*task.terms;
    // The phases need a bound's value before that of its variable, which is then in the way.
    let is_open = |bound: Term| terms.features(bound).contains(Features::EXISTS);
    if task.features.contains(Features::SELF_BOUNDS) && bounds(terms).any(is_open) {
        return Ok(None);
    }
    match phases::solve(task, inequalities) {
        Ok(model) => return Ok(Some(model)),
        Err(Failure::Unsat(refutation)) => {
            search_suspects(task, inequalities, refutation.suspects)?
        }
        Err(_) => task.meter.check()?,
    }
    Ok(None)
}

/// Where the phases give `Top`, the rules may have a common supertype to offer.
fn has_top(terms: &Terms, model: &Model) -> bool {
    let mut values = terms.variables().filter_map(|var| model.get(var));
    values.any(|value| terms.features(value).contains(Features::TOP))
}

fn bounds(terms: &Terms) -> impl Iterator<Item = Term> {
    terms.universals().iter().filter_map(|&var| terms.bound(var))
}

/// Takes from a model the values of the unknowns that some inequalities depend on.
fn copy_values(terms: &Terms, inequalities: &[Inequality], model: &Model, values: &mut Values) {
    let sides = inequalities.iter().flat_map(|&(_, sub, sup)| [sub, sup]);
    for var in terms.variables_in(&Vec::from_iter(sides.chain(bounds(terms)))) {
        values[var.index()] = model.get(var);
    }
}

/// Fails if the suspects have no model even with the rules.
fn search_suspects(
    task: &mut Task<'_>,
    all: &[Inequality],
    mut suspects: Vec<u32>,
) -> Result<(), Failure> {
    suspects.sort_unstable();
    suspects.dedup();
    let part = suspects.iter().flat_map(|&index| inequalities_of(all, index)).copied();
    if part.clone().count() < all.len() {
        ClassSolver::new(task.terms, task.prefer, task.meter).solve(
            task.terms,
            part,
            Effort::Quick,
        )?;
    }
    Ok(())
}

fn incomplete(theory: &Theory) -> Unknown {
    let advice = match (theory.has_top(), theory.is_recursive()) {
        (false, false) => {
            "; if only an infinite type would do, \"top\" or \"recursive\" may settle it"
        }
        (true, false) => "; if only an infinite type would do, \"recursive\" may settle it",
        (false, true) => "; \"top\" may settle it",
        (true, true) => "",
    };
    let message = format!(
        "nothing refutes the constraints, but the search for classes found no model before its limit on the depth of types or on its steps{advice}"
    );
    Unknown::new(UnknownReason::Incomplete, message)
}
