//! Tests of the public API. The random ones are seeded; `HMX_CASES` sets how many cases each tries.

mod agreement;
mod aliases;
mod backend;
mod calls;
mod equality;
mod explanations;
mod flat;
mod formats;
mod limits;
mod local;
mod notation;
mod oracle;
mod orders;
mod search;
mod session;
mod sets;
mod strictness;
mod structure;
mod suspects;
mod traits;
mod units;
mod verdicts;
mod wider;

use fastrand::Rng;
use hmx::{Answer, Problem};

/// A generator for each case, seeded by its number.
fn cases(usual: u64) -> impl Iterator<Item = Rng> {
    (0..std::env::var("HMX_CASES").map_or(usual, |count| count.parse().unwrap()))
        .map(Rng::with_seed)
}

fn read(json: &str) -> Problem {
    hmx::json::read_problem(json).unwrap_or_else(|error| panic!("{error} in {json}"))
}

fn dump(problem: &Problem) -> String {
    let mut text = Vec::new();
    hmx::json::Writer::default().problem(&mut text, problem).unwrap();
    String::from_utf8(text).unwrap()
}

fn solve(problem: &mut Problem) -> Answer {
    match hmx::solve(problem) {
        Ok(Answer::Unknown(unknown)) => panic!("{unknown} in {}", dump(problem)),
        Ok(answer) => answer,
        Err(error) => panic!("{error} in {}", dump(problem)),
    }
}

/// The value of a named variable, as text.
fn value(problem: &Problem, answer: &Answer, name: &str) -> String {
    problem.show(answer.model().unwrap().get(problem.find_var(name).unwrap()).unwrap())
}

/// Asserts that a core is unsatisfiable by `satisfiable`, and has a checked model without any one
/// of its members.
fn assert_minimal(problem: &Problem, answer: &Answer, satisfiable: impl Fn(&[usize]) -> bool) {
    let conflict = answer.conflict().unwrap();
    assert!(conflict.minimal && !satisfiable(&conflict.core), "{conflict:?} in {}", dump(problem));
    let mut steps = conflict.steps.clone();
    steps.sort_unstable();
    assert_eq!(steps, conflict.core);
    for at in 0..conflict.core.len() {
        let mut smaller =
            problem.restricted_to(&[&conflict.core[..at], &conflict.core[at + 1..]].concat());
        smaller.backend = Some(hmx::solver().backend_for(problem).unwrap().name().into());
        assert!(solve(&mut smaller).model().is_some(), "{conflict:?} in {}", dump(problem));
    }
}
