//! Showing many constraints of a core to be needed, from one model (recursive model rotation).
//!
//! A model of the core without one constraint can often be mended, by changing only that
//! constraint's unknowns, into a model of the core without a neighbour. Then the neighbour is
//! needed too, at the cost of solving a handful of constraints.

use crate::driver::{Failure, Run};
use crate::language::{Constraint, Term, Terms, Var};
use crate::util::{Map, Set};

/// An unknown in more constraints than this keeps its value.
const MOST_USES: usize = 12;

/// Rotation stops where the values have grown to more terms than this.
const LARGEST_REGION: usize = 256;

/// Adds to `needed` what follows from `set` being satisfiable without `first`.
pub(crate) fn rotate(
    run: &Run<'_>,
    terms: &mut Terms,
    constraints: &[Constraint],
    set: &[u32],
    first: u32,
    needed: &mut Set<u32>,
) -> Result<(), Failure> {
    let unknowns = |terms: &Terms, index: u32| {
        let Constraint { left, right, witness, .. } = constraints[index as usize];
        let mut found = terms.variables_in(&[left, right, witness]);
        found.retain(|&var| terms.is_unknown(var.into()) && !terms.is_in_a_bound(var));
        found
    };
    let mut uses: Map<Var, Vec<u32>> = Map::default();
    for &index in set {
        run.meter.tick()?;
        unknowns(terms, index).into_iter().for_each(|var| uses.entry(var).or_default().push(index));
    }
    let rest: Vec<u32> = set.iter().copied().filter(|&index| index != first).collect();
    let (model, mut excerpt) = run.decide_part(terms, constraints, &rest, None, &|_| None)?;
    let mut values: Map<Var, Term> = excerpt.export_model(terms, &model).into_iter().collect();
    let mut stack = vec![Task::From(first)];
    while let Some(task) = stack.pop() {
        let (missing, candidate) = match task {
            Task::Restore(old) => {
                values.extend(old);
                continue;
            }
            Task::From(missing) => (missing, None),
            Task::Try(missing, candidate) => (missing, Some(candidate)),
        };
        let mut free = unknowns(terms, missing);
        free.retain(|var| uses[var].len() <= MOST_USES);
        let mut region: Vec<u32> = free.iter().flat_map(|var| &uses[var]).copied().collect();
        region.sort_unstable();
        region.dedup();
        let Some(candidate) = candidate else {
            stack.extend(
                region
                    .into_iter()
                    .filter(|index| !needed.contains(index))
                    .map(|candidate| Task::Try(missing, candidate)),
            );
            continue;
        };
        if needed.contains(&candidate) {
            continue;
        }
        region.retain(|&index| index != candidate);
        let pinned = |var: Var| values.get(&var).copied().filter(|_| !free.contains(&var));
        match run.decide_part(terms, constraints, &region, None, &pinned) {
            Ok((model, mut excerpt)) => {
                needed.insert(candidate);
                if excerpt.terms.compounds().len() <= LARGEST_REGION {
                    let changed = excerpt.export_model(terms, &model).into_iter();
                    let old = changed
                        .map(|(var, value)| (var, values.insert(var, value).unwrap_or(value)))
                        .collect();
                    stack.extend([Task::Restore(old), Task::From(candidate)]);
                }
            }
            Err(_) => run.meter.check()?,
        }
    }
    Ok(())
}

enum Task {
    /// The values satisfy all constraints but this one.
    From(u32),
    /// (the constraint that they may break, the one to give up instead)
    Try(u32, u32),
    Restore(Vec<(Var, Term)>),
}
