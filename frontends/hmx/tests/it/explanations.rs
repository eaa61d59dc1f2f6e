//! What conflicts say, and which constraints give a variable its value.

use hmx::{Origin, Report};

use crate::{read, solve};

#[test]
fn conflicts_are_told_in_the_users_terms() {
    let numbers = r#""order": {"Nat": ["Int"], "Int": ["Real"], "Bool": []}"#;
    let fence = r#""order": {"A": ["B"], "C": ["B", "D"], "E": ["D"]}"#;
    let interfaces = r#""order": {"A": ["I", "J"], "B": ["I", "J"]}"#;
    for (theory, constraints, steps, message) in [
        (
            numbers,
            &["'b <: Int", "Real <: 'a", "'a <: 'b"][..],
            &[1, 2, 0][..],
            "Real flows into Int",
        ),
        (
            fence,
            &["'y <: E", "A <: 'x", "'y <: 'x"],
            &[1, 2, 0],
            "A and E are further apart in the order than these constraints allow",
        ),
        (numbers, &["Int <: 'a", "Bool <: 'a"], &[0, 1], "Int and Bool have no common supertype"),
        (
            interfaces,
            &["A <: 'x", "B <: 'x", "'x <: I", "'x <: J"],
            &[],
            "there is no type for 'x that is above A, B and below I, J",
        ),
        (
            numbers,
            &["{x: Int} -> Int <: 'f", "'f <: {x: Real} -> Int"],
            &[1, 0],
            "Real flows into Int, in field `x` of the argument",
        ),
        (
            numbers,
            &["{x: Int} -> Bool <: 'f", "'f <: 'e -> 'r", "{x: Real} <: 'e"],
            &[2, 1, 0],
            "Real flows into Int, in field `x` of the argument",
        ),
        (numbers, &["'r <: {y: Int}", "{x: Int} <: 'r"], &[1, 0], "{x: Int} has no field `y`"),
        (
            numbers,
            &["'a <: {x: 'b * Int}", "'b <: 'a"],
            &[],
            "'a would have to be infinite: it recurs in item 1 of field `x`; types are finite unless \"recursive\" is set, which may or may not be enough",
        ),
        (
            r#""prefix": ["exists 'a", "forall 'g"]"#,
            &["'a <: {x: 'g}"],
            &[0],
            "'g would escape its scope into 'a, in field `x`",
        ),
        (
            r#""prefix": ["forall 'p 'q", "exists 'x"]"#,
            &["'x <: 'q", "'p & 1 <: 'x"],
            &[1, 0],
            "'x <: 'q fails when 'p = 1, 'q = 0: the left side is 1 and the right side is 0",
        ),
    ] {
        let mut problem = read(&format!("{{{theory}, \"constraints\": {constraints:?}}}"));
        let answer = solve(&mut problem);
        let conflict = answer.conflict().unwrap();
        assert_eq!(Report::new(&problem, conflict).message(), message);
        assert!(
            steps.is_empty() || conflict.steps == steps,
            "{constraints:?}: {:?}",
            conflict.steps
        );
    }
}

#[test]
fn an_origin_is_the_callers_own_value() {
    let mut problem = read(r#"{"constraints": ["Int <: Bool"]}"#);
    problem.set_origin(0, Origin::new(42u32));
    let answer = solve(&mut problem);
    assert_eq!(problem.origin(0).unwrap().get(), Some(&42u32));
    assert_eq!(
        Report::new(&problem, answer.conflict().unwrap()).to_string(),
        "Int flows into Bool\n  Int <: Bool  (from 42)"
    );
}

#[test]
fn why_gives_the_constraints_behind_a_value() {
    for (json, expected) in [
        (
            r#"{"order": {"Nat": ["Int"], "Int": ["Real"]}, "constraints": ["Nat <: 'x", "Int <: 'a", "'x <: Real", "'a <: 'x", "Real <: 'b"]}"#,
            &[1, 3][..],
        ),
        (
            r#"{"order": {"Nat": ["Int"]}, "constraints": ["'x <: Int", "Nat <: 'a", "'a <: 'x"]}"#,
            &[1, 2],
        ),
        (r#"{"constraints": ["'x <: 'y"]}"#, &[]),
        (r#"{"constraints": ["{f: Int} <: 'r", "Bool <: 'b", "'r <: {f: 'x}"]}"#, &[0, 2]),
        (
            r#"{"prefix": ["forall 'p 'q", "exists *"], "constraints": ["'p <: 'y", "'y & 'q <: 'x", "0 <: 'x"]}"#,
            &[0, 1],
        ),
    ] {
        let mut problem = read(json);
        let (answer, variable) = (solve(&mut problem), problem.find_var("x").unwrap());
        assert_eq!(
            hmx::solver().why(&mut problem, answer.model().unwrap(), variable).unwrap().constraints,
            expected
        );
    }
}
