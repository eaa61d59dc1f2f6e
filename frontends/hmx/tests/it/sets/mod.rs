//! Types as sets of values.

mod laws;
mod random;
mod solving;
mod universe;

use hmx::{Model, Violation};

use crate::{read, solve};

/// A problem with the keys of `theory` and these constraints.
fn problem_text(theory: &str, constraints: &[String]) -> String {
    format!("{{{theory}, \"constraints\": {}}}", serde_json::Value::from(constraints))
}

/// Whether `sub <: sup`, on which the solver and the checker must agree.
fn is_below(theory: &str, sub: &str, sup: &str) -> bool {
    let text = problem_text(theory, &[format!("{sub} <: {sup}")]);
    let mut problem = read(&text);
    let checked = hmx::solver().check(&mut problem, &Model::default()).unwrap();
    assert!(matches!(checked, None | Some(Violation::Broken(0))), "{checked:?} in {text}");
    assert_eq!(solve(&mut problem).model().is_some(), checked.is_none(), "{text}");
    checked.is_none()
}
