//! Evidence, as plain values.

use hmx::traits::{Basis, Derivation, DerivationId, Evidence, Traits};
use hmx::{Printer, Problem, Scheme, Term};

use crate::store::Store;
use crate::term::Handle;

/// A goal, the kind and the number of what it rests on, the types of an instance's variables, the
/// numbers of the derivations that it needs, and the way through supertraits.
type Step = (Handle, &'static str, usize, Vec<(String, Handle)>, Vec<usize>, Vec<usize>);

/// The derivations, the numbers of those of each entry, and the entries that are guessed.
pub(crate) type Derived = (Vec<Step>, Vec<(usize, Vec<usize>)>, Vec<usize>);

/// The evidence for some goals, each with the index of its entry, ascending.
pub(crate) fn of_goals(
    store: &Store,
    problem: &Problem,
    evidence: &Evidence,
    goals: &[(usize, Term)],
) -> Derived {
    let (mut entries, mut guessed) = (Vec::new(), Vec::new());
    for entry in goals.chunk_by(|a, b| a.0 == b.0) {
        let numbers = Vec::from_iter(
            entry.iter().filter_map(|it| evidence.of(it.1)).map(DerivationId::index),
        );
        entries.extend((!numbers.is_empty()).then_some((entry[0].0, numbers)));
        guessed.extend(entry.iter().any(|it| evidence.is_guessed(it.1)).then_some(entry[0].0));
    }
    (steps(store, problem, evidence), entries, guessed)
}

/// The evidence of a scheme, with its ambiguous predicates in the place of guessed ones.
pub(crate) fn of_scheme(store: &Store, problem: &Problem, scheme: &Scheme) -> Derived {
    let steps = scheme.evidence().map_or(Vec::new(), |evidence| steps(store, problem, evidence));
    let entries = scheme.derived().iter().map(|&(index, id)| (index, vec![id.index()]));
    (steps, entries.collect(), scheme.ambiguous().to_vec())
}

fn steps(store: &Store, problem: &Problem, evidence: &Evidence) -> Vec<Step> {
    evidence.derivations().map(|derivation| step(store, problem, derivation)).collect()
}

fn step(store: &Store, problem: &Problem, derivation: Derivation<'_>) -> Step {
    let (kind, number) = match derivation.basis {
        Basis::Instance(number) => ("instance", number),
        Basis::Given(number) => ("given", number),
        Basis::Scheme(number) => ("where", number),
        Basis::Constraint(number) => ("constraint", number),
        _ => ("other", 0),
    };
    let mut types = Vec::new();
    if let Some(instance) = Traits::of(problem.theory())
        .and_then(|it| it.instance(number))
        .filter(|_| kind == "instance")
    {
        let printer = Printer::new(instance.terms());
        let names = instance.variables().iter().map(|&variable| printer.term(variable));
        types.extend(names.zip(store.handles(problem, derivation.values)));
    }
    let needs = derivation.needs.iter().map(|need| need.index()).collect();
    let via = derivation.via.iter().map(|&way| way as usize).collect();
    (store.handle(problem, derivation.goal), kind, number, types, needs, via)
}
