//! `--keep-going`, `--bounds`, choices and wishes in the command.

use serde_json::{Value, json};

use crate::solve;

/// The exit code and the message of checking an answer.
fn check(problem: &str, answer: &Value) -> (i32, String) {
    let output = solve(&["check", problem, "-"], &answer.to_string());
    (output.exit, output.stdout)
}

fn assert_rejected(problem: &str, answer: &Value, changes: &[(Value, &str)]) {
    assert_eq!(check(problem, answer).0, 0);
    for (change, words) in changes {
        let mut wrong = answer.clone();
        for (pointer, value) in change.as_object().unwrap() {
            *wrong.pointer_mut(pointer).unwrap() = value.clone();
        }
        let (exit, message) = check(problem, &wrong);
        assert!(exit == 1 && message.contains(words), "{change}: {message}");
    }
}

#[test]
fn check_covers_choices_and_cost() {
    let problem = "examples/overloads.json";
    let changes = [
        (json!({"/cost": 3}), "the cost is 4, not 3"),
        (json!({"/choices/2": 0}), "breaks constraint 2"),
        (json!({"/choices/2": 3}), "one of its alternatives"),
        (json!({"/dropped": [0, 3]}), "has no weight"),
        (json!({"/dropped": [], "/cost": 1}), "breaks constraint 3"),
    ];
    assert_rejected(problem, &solve(&["--json", problem], "").json(), &changes);
}

#[test]
fn check_covers_every_conflict_and_the_rest() {
    let problem = "examples/mistakes.json";
    let changes = [
        (json!({"/model/'width": "Real"}), "breaks constraint 2"),
        (json!({"/conflicts/1/core": [4]}), "the core is satisfiable"),
        (json!({"/conflicts/1/core": [1, 3, 4]}), "not minimal"),
        (json!({"/conflicts/1/core": [0, 1]}), "no other dropped one"),
        (json!({"/dropped": [0]}), "blamed, but not dropped"),
        (json!({"/dropped": [0, 1, 4]}), "has no weight"),
        (json!({"/core": [3, 4]}), "first conflict"),
    ];
    assert_rejected(problem, &solve(&["--json", "--keep-going", problem], "").json(), &changes);
}

#[test]
fn bounds_come_with_an_unsat_answer() {
    let answer = solve(&["--json", "--bounds", "'width", "examples/mistakes.json"], "").json();
    let upper = json!([{"type": "Real", "constraint": 1}, {"type": "Int", "constraint": 2}]);
    let lower = json!([{"type": "Text", "constraint": 0}]);
    assert_eq!(answer["bounds"], json!({"variable": "'width", "lower": lower, "upper": upper}));
    assert_eq!(solve(&["--bounds", "'wdth", "examples/mistakes.json"], "").exit, 2);
}

#[test]
fn keeping_going_leaves_a_sat_answer_as_it_is() {
    for problem in ["examples/overloads.json", "examples/numeric-promotion.json"] {
        let usual = solve(&["--json", problem], "").stdout;
        assert_eq!(solve(&["--json", "--keep-going", problem], "").stdout, usual);
    }
}

#[test]
fn pictures_show_what_is_taken_and_blamed() {
    let choices = solve(&["graph", "examples/overloads.json"], "").stdout;
    assert!(choices.contains("#2 takes 1") && choices.contains("#3 given up"), "{choices}");
    let conflicts = solve(&["graph", "--keep-going", "examples/mistakes.json"], "").stdout;
    assert!(conflicts.contains("#0 blamed") && conflicts.contains("#4 blamed"), "{conflicts}");
    let failed = solve(&["graph", "-"], r#"{"constraints": ["A <: 'a", {"any": ["'a <: B"]}]}"#);
    assert!(failed.stdout.contains("any #1"), "{}", failed.stdout);
}
