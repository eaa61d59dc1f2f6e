//! Problems on which a back end and the checker must mean the same.

use hmx::json::read_problem;
use hmx::{Answer, Problem};
use serde_json::{Value, json};

fn solved(problem: Value) -> (Problem, Answer) {
    let mut problem = read_problem(&problem.to_string()).unwrap();
    let answer = hmx::solve(&mut problem).unwrap();
    (problem, answer)
}

#[test]
fn a_witness_of_bits_may_be_an_expression() {
    for extra in [0, 5, 20] {
        let others: String = (0..extra).map(|k| format!(" 'r{k}")).collect();
        let (problem, answer) = solved(json!({
            "backend": "strictness",
            "prefix": [format!("forall 'p 'q{others}")],
            "constraints": ["joinable('p, 'q)", "meetable('p, 'q)"],
        }));
        let witnesses = answer.model().unwrap().witnesses(&problem).into_iter();
        assert_eq!(
            witnesses.map(|(_, value)| problem.show(value)).collect::<Vec<_>>(),
            ["'p | 'q", "0"]
        );
    }
}
