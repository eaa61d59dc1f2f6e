//! Problems with wide or recursive records.

use fastrand::Rng;
use serde_json::json;

use crate::{numbers, problem};

/// Linked objects of forty classes that are built, walked in loops and matched on.
pub(crate) fn objects(size: usize, rng: &mut Rng) -> String {
    /// How many objects may meet.
    const GROUP: usize = 12;
    let instance = |at: usize| {
        let class = at % 40;
        format!(
            "{{next: 'o{at}, value: 'n{at}, state: [idle: {{}}, busy: 'o{at}], f{class}: Bool}}"
        )
    };
    let count = (size / 8).max(1);
    let mut constraints = Vec::new();
    for at in 0..count {
        let first = at - at % GROUP;
        let other = rng.usize(first..count.min(first + GROUP));
        constraints.extend([
            format!("{} <: 'o{at}", instance(at)),
            format!("{} <: 'o{at}", instance(other)),
            format!("{} <: 'n{at}", if rng.bool() { "Nat" } else { "Int" }),
            format!("'o{at} <: 'p{at}"),
            format!("'p{at} <: {{next: 'p{at}, value: 'w{at}}}"),
            format!("'w{at} <: Real"),
            format!("'p{at} <: {{state: 's{at}}}"),
            format!("'s{at} <: [idle: Top, busy: 'p{at}]"),
        ]);
    }
    problem(&json!({"recursive": true, "top": true, "bot": true, "order": numbers()}), &constraints)
}

/// A pointer that is passed along, with one more field read at each step.
pub(crate) fn fields(size: usize, _: &mut Rng) -> String {
    let steps = (0..size / 2).map(|at| format!("'p{at} <: 'p{}", at + 1));
    let reads = (0..size / 2).map(|at| format!("'p{at} <: {{f{at}: Int}}"));
    problem(&json!({}), &steps.chain(reads).collect::<Vec<_>>())
}

/// One record of `size` fields, and a selection of each.
pub(crate) fn selections(size: usize, _: &mut Rng) -> String {
    let fields: Vec<String> = (0..size).map(|at| format!("f{at}: Int")).collect();
    let mut constraints = vec![format!("{{{}}} <: 'record", fields.join(", "))];
    constraints.extend((0..size).map(|at| format!("'record <: {{f{at}: 'v{at}}}")));
    problem(&json!({}), &constraints)
}
