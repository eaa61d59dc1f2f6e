//! Strictness problems.

use fastrand::Rng;
use serde_json::json;

use crate::{gauss, near, problem};

/// Lower bounds with cycles, over constants or over some parameters.
pub(crate) fn horn(size: usize, rng: &mut Rng, parameters: usize) -> String {
    let constraint = |_| {
        let head = rng.usize(0..size / 2);
        let [a, b, c] = [0; 3].map(|_| match rng.f64() {
            ..0.13 if parameters > 0 => format!("'p{}", rng.usize(0..parameters)),
            ..0.13 => u8::from(rng.u8(0..8) > 0).to_string(),
            _ => format!("'x{}", near(head, gauss(rng, -5.0, 10.0), size / 2)),
        });
        format!("{a} & ({b} | {c}) <: 'x{head}")
    };
    let prefix: Vec<String> =
        (0..parameters).map(|at| format!("forall 'p{at}")).chain(["exists *".into()]).collect();
    problem(
        &json!({"backend": "strictness", "prefix": prefix}),
        &(0..size).map(constraint).collect::<Vec<_>>(),
    )
}

/// `size` pairs of parameters. `'all` has an exponential sum of products, and both unknowns are
/// exponential as decision diagrams in the declared order.
pub(crate) fn pairs(size: usize, rng: &mut Rng) -> String {
    let parameters = ["p", "q"]
        .into_iter()
        .flat_map(|stem| (0..size).map(move |at| format!("forall '{stem}{at}")));
    let all = (0..size).map(|at| format!("('p{at} | 'q{at})")).collect::<Vec<_>>().join(" & ");
    let mut constraints: Vec<String> = (0..size)
        .map(|at| format!("'p{at} & 'q{at} <: 'any"))
        .chain([format!("{all} <: 'all")])
        .collect();
    rng.shuffle(&mut constraints);
    problem(
        &json!({"prefix": parameters.chain(["exists 'any 'all".into()]).collect::<Vec<String>>()}),
        &constraints,
    )
}

/// A chain that meets one more parameter at each step, and a check on its end.
pub(crate) fn principals(size: usize, _: &mut Rng) -> String {
    let step = |at: usize| format!("'p{at} & 'p{} | 'x{at} <: 'x{}", (at + 1) % size, at + 1);
    let even: Vec<String> = (0..size).step_by(2).map(|at| format!("'p{at}")).collect();
    let mut constraints: Vec<String> = (0..size).map(step).collect();
    constraints.push(format!("'x{size} <: {}", even.join(" | ")));
    let mut prefix: Vec<String> = (0..size).map(|at| format!("forall 'p{at}")).collect();
    prefix.push("exists *".into());
    problem(&json!({"prefix": prefix}), &constraints)
}
