//! Traits: against brute force, and in sessions and schemes against solving afresh.

mod brute;
mod evidence;
mod pipe;
mod refusals;
mod search;
mod sessions;

use hmx::{Answer, Problem, Report};
use serde_json::{Value, json};

use crate::read;

/// A small library, with `keys` in the place of its own.
fn library(keys: Value) -> String {
    let mut problem = json!({
        "order": {"Nat": ["Int"], "Int": ["Real"], "Bool": [], "Str": []},
        "constructors": {"List": ["+"], "Box": ["+"]},
        "traits": ["Eq('a)", "Ord('a) extends Eq('a)", "Show('a)", "Read('a)", "Signed('a)", "Iterable('c, out 'item)"],
        "instances": [
            "Eq(Int)", "Eq(Bool)", "Ord(Int)", "Show(Int)", "Show(Bool)", "Read(Int)", "Read(Bool)",
            "Eq(List['a]) if Eq('a)", "Ord(List['a]) if Ord('a)", "Show(List['a]) if Show('a)",
            "Eq('a * 'b) if Eq('a), Eq('b)", "Signed(Real)", "Signed(Int)",
            "Iterable(List['a], 'a)", "Iterable(Str, Int)", "Iterable(Box['c], 'i) if Iterable('c, 'i)",
        ],
        "constraints": [],
    });
    keys.as_object().unwrap().iter().for_each(|(key, value)| problem[key] = value.clone());
    problem.to_string()
}

fn answer(keys: Value) -> (Problem, Answer) {
    let mut problem = read(&library(keys));
    let answer = hmx::solve(&mut problem).unwrap();
    (problem, answer)
}

/// The model, the message of the conflict, or that of the `unknown`.
fn outcome(keys: Value) -> String {
    match answer(keys) {
        (problem, Answer::Sat(model)) => {
            let values = model.values(&problem).into_iter();
            let values = values
                .map(|(var, value)| format!("{} = {}", problem.show(var), problem.show(value)));
            format!("sat: {}", Vec::from_iter(values).join(", "))
        }
        (problem, Answer::Unsat(conflict)) => Report::new(&problem, &conflict).message(),
        (_, Answer::Unknown(unknown)) => format!("unknown: {unknown}"),
    }
}
