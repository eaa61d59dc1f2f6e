//! What a person who meets a conflict may not know.

use solver_core::util::Set;
use solver_core::{Cause, Features, Problem, Term, View};

pub(crate) fn hint(problem: &Problem, cause: &Cause, core: &[usize]) -> Option<&'static str> {
    let is_opaque = |term: Term| {
        problem.is_universal(term) && term.as_var().and_then(|var| problem.bound(var)).is_none()
    };
    match *cause {
        Cause::Occurs { .. } => {
            Some("types are finite unless \"recursive\" is set, which may or may not be enough")
        }
        Cause::Mismatch { left, right } if is_opaque(left) && is_opaque(right) => {
            Some(match could_be_bits(problem, core) {
                true => "give each a bound, or use --backend strictness if they are bits",
                false => "give each a bound",
            })
        }
        Cause::Other(_) | Cause::Own(_) => None,
        _ => has_join(problem, core).then_some("`|` is the join of its operands, not a union"),
    }
}

fn sides(problem: &Problem, core: &[usize]) -> impl Iterator<Item = Term> {
    let constraints = core.iter().filter_map(|&index| problem.constraints().get(index));
    constraints.flat_map(|constraint| [constraint.left(), constraint.right()])
}

fn could_be_bits(problem: &Problem, core: &[usize]) -> bool {
    let types = Features::BASES | Features::STRUCTURE | Features::TOP | Features::BOT;
    sides(problem, core).all(|side| !problem.features(side).intersects(types))
}

/// Whether a constraint of the core has a `|`.
fn has_join(problem: &Problem, core: &[usize]) -> bool {
    let has_operation = |term: &Term| {
        term.as_compound().is_some() && problem.features(*term).contains(Features::MEETS_AND_JOINS)
    };
    let mut pending: Vec<Term> = sides(problem, core).filter(has_operation).collect();
    let mut seen = Set::default();
    while let Some(term) = pending.pop() {
        if let View::Join(_) = problem.view(term) {
            return true;
        }
        if seen.insert(term) {
            pending.extend(problem.parts(term).iter().copied().filter(has_operation));
        }
    }
    false
}
