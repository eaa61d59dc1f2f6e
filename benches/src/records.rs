//! Problems with wide or recursive records and variants.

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

/// Variants of one tag each that flow into one unknown.
pub(crate) fn tags(size: usize, _: &mut Rng) -> String {
    problem(&json!({}), &Vec::from_iter((0..size).map(|at| format!("[t{at}: Int] <: 'x"))))
}

/// A linked list of objects, and one loop that walks it.
pub(crate) fn cells(size: usize, _: &mut Rng) -> String {
    let links = (0..size).map(|at| format!("{{v: Int, next: 'x{}}} <: 'x{at}", at + 1));
    let walk = ["'x0 <: 'w".into(), "'w <: {next: 'w, v: 's}".into()];
    problem(
        &json!({"top": true, "bot": true, "recursive": true}),
        &Vec::from_iter(links.chain(walk)),
    )
}

/// The same with variants, and with neither `Top` nor `Bot`.
pub(crate) fn conses(size: usize, _: &mut Rng) -> String {
    let links = (0..size).map(|at| format!("[cons: Int * 'x{}] <: 'x{at}", at + 1));
    let end = format!("[nil: {{}}] <: 'x{size}");
    let walk = [end, "'x0 <: 'w".into(), "'w <: [cons: 'h * 'w, nil: {}]".into()];
    problem(&json!({"recursive": true}), &Vec::from_iter(links.chain(walk)))
}

/// Objects that each point to two others, and one walker. The sets of objects that it can be at are
/// exponentially many.
pub(crate) fn machine(size: usize, rng: &mut Rng) -> String {
    let states = (0..size).map(|at| {
        let (a, b, base) =
            (rng.usize(..size), rng.usize(..size), if rng.bool() { "Int" } else { "Nat" });
        format!("{{a: 'x{a}, b: 'x{b}, v: {base}}} <: 'x{at}")
    });
    let walk = ["'x0 <: 'w".into(), "'w <: {a: 'w, b: 'w, v: 's}".into()];
    let settings = json!({"top": true, "bot": true, "recursive": true, "order": numbers()});
    problem(&settings, &Vec::from_iter(states.chain(walk)))
}
