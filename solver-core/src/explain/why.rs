//! Which constraints give a variable its value.

use super::minimise::Minimiser;
use crate::driver::{Failure, Run};
use crate::language::{Conjunction, Constraint, Direction, Error, Prefer, Relation, Term, Terms};
use crate::types::Excerpt;
use crate::util::{Overlaps, UnknownReason};

/// The constraints that give a variable its value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Support {
    /// Their indices, ascending. Solved alone, they give the variable the same value. Where that
    /// is one of several unrelated values, they also rule out what the whole problem does.
    pub constraints: Vec<usize>,
    /// Whether each has been shown to be needed.
    pub minimal: bool,
    /// If not, why not.
    pub unfinished: Option<UnknownReason>,
}

pub(crate) fn support(
    run: &Run<'_>,
    terms: &mut Terms,
    conjunction: &Conjunction,
    result: Option<Term>,
    variable: Term,
    value: Term,
) -> Result<Support, Error> {
    let _span = tracing::debug_span!("why").entered();
    let constraints = &conjunction.constraints[..];
    let push = if run.prefer == Prefer::Least { Direction::Up } else { Direction::Down };
    let rivals = run.shortcuts().rivals(terms, constraints, variable, value, push);
    let extended = [constraints, &rivals].concat();
    let rules_out = |terms: &mut Terms, indices: &[u32], rival: u32| {
        let mut indices = [indices, &[rival]].concat();
        indices.sort_unstable();
        match run.decide_part(terms, &extended, &indices, None, &|_| None) {
            Ok(_) => Ok(false),
            Err(Failure::Unsat(_)) => Ok(true),
            Err(failure) => Err(failure),
        }
    };
    let all: Vec<u32> = (0..constraints.len() as u32).collect();
    // With no constraints a variable gets some type, and that may happen to be its value. A
    // subset that links it to a known type is a reason; one that does not is a coincidence.
    let needs_anchor =
        !run.shortcuts().has_default_value() && is_anchored(terms, constraints, &all, variable);
    let mut excluded: Vec<u32> = (constraints.len() as u32..extended.len() as u32).collect();
    excluded.retain(|&rival| rules_out(terms, &all, rival).unwrap_or(false));
    let gives_value = |terms: &mut Terms, mut indices: Vec<u32>| -> Result<bool, Failure> {
        if needs_anchor && !is_anchored(terms, constraints, &indices, variable) {
            return Ok(false);
        }
        for &rival in &excluded {
            if !rules_out(terms, &indices, rival)? {
                return Ok(false);
            }
        }
        indices.sort_unstable();
        let (mut excerpt, part) =
            Excerpt::polling(terms, constraints, &indices, &|_| None, || run.meter.tick())?;
        let copy = excerpt.import(terms, variable, &|_| None);
        let result = result.map(|result| excerpt.import(terms, result, &|_| None));
        let model = run.admit_and_decide(&mut excerpt.terms, &part, result)?;
        Ok(model
            .get(copy)
            .map(|found| excerpt.export(terms, found))
            .is_some_and(|found| terms.same_unfolding(found, value)))
    };
    // A least value is better explained by what pushes it up than by what holds it down.
    let pushes = |&index: &u32| {
        let constraint = constraints[index as usize];
        constraint.relation() != Relation::Subtype
            || push.orient(constraint.left(), constraint.right()).1.as_base().is_none()
    };
    let pushing_suffices =
        gives_value(terms, all.iter().copied().filter(pushes).collect()).unwrap_or(false);
    let relevant = |indices: &[u32]| {
        indices
            .iter()
            .copied()
            .filter(|index| !pushing_suffices || pushes(index))
            .collect::<Vec<u32>>()
    };
    let test = |terms: &mut Terms, indices: &[u32]| {
        Ok(gives_value(terms, relevant(indices))?.then(Vec::new))
    };
    let minimiser = Minimiser { terms, constraints, run, subject: Some(variable), test };
    let (set, unfinished) = minimiser.run(&[])?;
    let mut constraints: Vec<usize> =
        relevant(&set).into_iter().map(|at| conjunction.owners[at as usize].index()).collect();
    constraints.sort_unstable();
    constraints.dedup();
    Ok(Support { constraints, minimal: unfinished.is_none(), unfinished })
}

/// Whether these constraints link a variable to anything but unknowns.
fn is_anchored(terms: &Terms, constraints: &[Constraint], indices: &[u32], variable: Term) -> bool {
    let sides = |at: usize| {
        [constraints[indices[at] as usize].left(), constraints[indices[at] as usize].right()]
    };
    let mut overlaps = Overlaps::new(indices.len());
    for at in 0..indices.len() {
        terms
            .variables_in(&sides(at))
            .into_iter()
            .for_each(|var| overlaps.add(at, Term::from(var)));
    }
    let (groups, of_variables) = overlaps.finish();
    let anchors = |at: usize| sides(at).iter().any(|&side| !terms.is_unknown(side));
    let own = of_variables.get(&variable);
    (0..indices.len()).any(|at| Some(&groups[at]) == own && anchors(at))
}
