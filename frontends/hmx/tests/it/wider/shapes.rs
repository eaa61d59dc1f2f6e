//! Which model is given, which back end gives it, and what is refused.

use hmx::json::{read_answer, read_problem};
use hmx::{Problem, Report, Term, Theory, Verdict};

use crate::{read, solve, value};

const NUMBERS: &str = r#""order": {"Nat": ["Int"], "Int": ["Real"], "Bool": []}"#;
const LATTICE: &str = r#""top": true, "bot": true, "recursive": true,"#;

fn problem(keys: &str, constraints: &[&str]) -> Problem {
    read(&format!("{{{NUMBERS}, {keys} \"constraints\": {constraints:?}}}"))
}

#[test]
fn models_are_those_that_a_person_would_pick() {
    let greatest = r#""bot": true, "prefer": "greatest","#;
    let chain = r#""prefix": ["forall 'u", "forall 't <: 'u", "exists 'x"],"#;
    for (keys, constraints, expected) in [
        (r#""bot": true,"#, &["'x <: Int", "'x <: {a: Int}"][..], "Bot"),
        (r#""bot": true,"#, &["Bot <: 'x", "{a: Bot} <: 'x", "{a: Nat, b: Nat} <: 'x"], "{a: Nat}"),
        (greatest, &["'x <: Int", "'x <: 'y", "'y <: Real"], "Int"),
        (greatest, &["'x <: {a: Int}", "'x <: {b: Bool}"], "{a: Int, b: Bool}"),
        ("", &["[some: Nat] <: 'x", "[some: Int, none: {}] <: 'x"], "[none: {}, some: Int]"),
        (chain, &["'t <: 'x", "'x <: 'u"], "'t"),
        (r#""recursive": true,"#, &["'x <: {next: 'x}"], "rec 't. {next: 't}"),
        (r#""recursive": true, "top": true,"#, &["{next: 'x} <: 'x"], "rec 't. {next: 't}"),
        (
            LATTICE,
            &["[nil: {}] <: 'x", "[cons: Nat * 'x] <: 'x"],
            "rec 't. [cons: Nat * 't, nil: {}]",
        ),
        (
            LATTICE,
            &["{a: 'x, v: Nat} <: 'x", "{a: 'x, v: Int, w: Int} <: 'x"],
            "rec 't. {a: 't, v: Int}",
        ),
        (LATTICE, &["(rec 's. Int * (Int * 's)) <: 'x"], "rec 't. Int * 't"),
    ] {
        let mut problem = problem(keys, constraints);
        let answer = solve(&mut problem);
        assert_eq!(value(&problem, &answer, "x"), expected, "{constraints:?}");
    }
}

#[test]
fn unknowns_without_known_bounds_are_folded_only_if_they_are_linked() {
    let constraints = ["'b <: 'a", "'b <: 'b -> 'c", "'a -> 'c <: 'a", "'c <: Int -> 'a"];
    let mut problem = problem(r#""recursive": true,"#, &constraints);
    let answer = solve(&mut problem);
    assert_eq!(value(&problem, &answer, "a"), "rec 't. 't -> Int -> 't");
}

#[test]
fn each_problem_goes_to_the_back_end_that_is_made_for_it() {
    for (keys, constraint, backend) in [
        ("", "Bot <: 'a", "local"),
        (r#""bot": true,"#, "Bot <: 'a", "helly"),
        (r#""bot": true, "result": "'a","#, "Bot <: 'a", "local"),
        ("", "(Int, Int) -> Int <: 'f", "local"),
        ("", "(Int, Int) -> 'r <: 'f", "helly"),
        ("", "(Int, Int) -> [a: Int] <: 'f", "helly"),
        (r#""prefix": ["forall 'r", "exists *"],"#, "('a, Int) -> 'r <: 'f", "finite"),
        ("", "'a & 'b <: 'c", "strictness"),
        (r#""prefer": "greatest","#, "'a & 'b <: 'c", "helly"),
        ("", "'a & Int <: 'c", "helly"),
    ] {
        let solver = hmx::solver();
        assert_eq!(
            solver.backend_for(&problem(keys, &[constraint])).unwrap().name(),
            backend,
            "{constraint}"
        );
    }
}

#[test]
fn a_refusal_names_the_feature_where_it_stands() {
    for (constraints, index, words) in [
        (
            &["Int <: 'a", "'a <: 'b", "1 <: 'c", "'b <: Real"][..],
            2,
            "no back end takes a bit (as in 1) together with a base type",
        ),
        (&["'a <: 'b", "Bot <: 'a"], 1, "Bot is not part of this theory; set \"bot\": true"),
    ] {
        let error = hmx::solve(&mut problem("", constraints)).unwrap_err();
        assert_eq!((error.constraint(), error.message()), (Some(index), words));
    }
}

#[test]
fn bad_input_is_named_with_its_place() {
    for (json, column, words) in [
        (r#"{"constraints": ["(rec 't. {a: 't}) <: 'x"]}"#, 24, "set \"recursive\": true"),
        (
            r#"{"recursive": true, "constraints": ["(rec 't. 't) <: 'x"]}"#,
            39,
            "needs a constructor",
        ),
        (
            r#"{"recursive": true, "constraints": ["(rec 't. rec 'u. 't | Int) <: 'x"]}"#,
            39,
            "needs a constructor",
        ),
        (r#"{"constraints": ["[a: Int, a: Int] <: 'x"]}"#, 19, "the tag a appears twice"),
        (
            r#"{"constraints": [{"sub": {"rec": ["t"]}, "sup": "'x"}]}"#,
            27,
            "takes a variable's name",
        ),
        (
            r#"{"order": {"List": []}, "constructors": {"List": ["+"]}, "constraints": []}"#,
            2,
            "\"inherits\"",
        ),
    ] {
        let error = read_problem(json).unwrap_err();
        assert!(error.message().contains(words), "{error}");
        assert_eq!(error.location().unwrap().column, column, "{error}");
    }
}

#[test]
fn only_an_answer_to_a_recursive_problem_may_have_cycles() {
    let answer =
        r#"{"status": "sat", "model": {"'x": "$1"}, "shared": {"$1": "{a: $2}", "$2": "{a: $1}"}}"#;
    let error = read_answer(answer, &mut problem("", &["'x <: {a: 'x}"])).unwrap_err();
    assert!(error.message().contains("only if the problem is \"recursive\""), "{error}");
    let mut recursive = problem(r#""recursive": true,"#, &["'x <: {a: 'x}"]);
    let Ok(hmx::json::Claim::Sat(model)) = read_answer(answer, &mut recursive) else { panic!() };
    assert_eq!(hmx::solver().check(&mut recursive, &model).unwrap(), None);
    for (shared, words) in [
        (r#"{"$1": "$2", "$2": "$1"}"#, "needs a constructor"),
        (r#"{"$1": "{a: $3}"}"#, "no entry"),
    ] {
        let answer = format!(r#"{{"status": "sat", "model": {{"'x": "$1"}}, "shared": {shared}}}"#);
        assert!(read_answer(&answer, &mut recursive).unwrap_err().message().contains(words));
    }
}

#[test]
fn a_tangled_model_is_written_in_linear_space() {
    let size = 300;
    let node = |k: usize| {
        format!("'v{k} = {{l: 'v{}, r: 'v{}, f{k}: Int}}", (2 * k) % size, (2 * k + 1) % size)
    };
    let constraints = Vec::from_iter((0..size).map(node));
    for keys in [LATTICE, r#""recursive": true,"#] {
        let mut problem = problem(keys, &Vec::from_iter(constraints.iter().map(String::as_str)));
        let (answer, mut text) = (solve(&mut problem), Vec::new());
        hmx::json::Writer::default().answer(&mut text, &problem, "helly", &answer).unwrap();
        assert!(text.len() < 600 * size, "{}", text.len());
        super::assert_round_trip(&problem, &answer);
    }
}

#[test]
fn conflicts_say_what_would_work() {
    let opaque = r#""prefix": ["forall 'a 'b", "exists 'pc"],"#;
    for (keys, constraints, words) in [
        (opaque, &["'a | 'b <: 'pc"][..], "give each a bound, or use --backend strictness"),
        (
            "",
            &["[none: {}] <: 'o", "'o <: [some: Int]"],
            "[some: Int] does not take the tag `none`",
        ),
        ("", &["[some: Bool] <: 'o", "'o <: [some: Int]"], "Bool flows into Int, in tag `some`"),
    ] {
        let mut problem = problem(keys, constraints);
        let answer = solve(&mut problem);
        let message = Report::new(&problem, answer.conflict().unwrap()).message();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn an_unused_binder_is_no_part_of_the_problem() {
    let mut problem = problem("", &["'a <: 'b", "'a -> 'c <: 'b"]);
    problem.binder(Term::TOP);
    assert!(solve(&mut problem).conflict().is_some());
}

#[test]
fn an_unknown_may_be_the_variable_whose_bound_it_is_in() {
    let mut session = hmx::solver().session(Theory::default(), "finite").unwrap();
    let (a, b, x) = (session.var_in_scope(1), session.var_in_scope(1), session.label("x"));
    let bound = session.record(&[(x, a)]).unwrap();
    let g = session.forall(Some(bound));
    for (sub, sup) in [(a, g), (a, b)] {
        session.subtype(sub, sup);
        assert_eq!(session.check().unwrap(), Verdict::Sat);
    }
    assert_eq!(session.value(a), g);
}

#[test]
fn a_long_path_with_a_bound_beside_each_link_is_its_own_core() {
    let size = 4000;
    let mut constraints = vec!["{x: Bool} <: 'v0".to_owned()];
    for k in 0..size {
        constraints.extend([format!("'v{k} <: 'v{}", k + 1), format!("'v{k} <: {{x: 'f{k}}}")]);
    }
    constraints.push(format!("'v{size} <: {{x: Int}}"));
    let answer = solve(&mut problem("", &Vec::from_iter(constraints.iter().map(String::as_str))));
    let conflict = answer.conflict().unwrap();
    assert_eq!((conflict.core.len(), conflict.minimal), (size + 2, true));
}

#[test]
fn a_long_chain_of_bounds_is_checked_in_one_pass() {
    let size = 20_000;
    let mut problem = Problem::new(Theory::default());
    let mut chain = vec![problem.forall(None)];
    for at in 0..size {
        chain.push(problem.forall(Some(chain[at])));
    }
    chain.iter().for_each(|&upper| _ = problem.subtype(chain[size], upper));
    // One table entry for each step of each walk would not fit.
    let solver = hmx::solver().with_budget(hmx::Budget::default().with_memory(1 << 22));
    let model = solver.solve(&mut problem).unwrap().model().unwrap().clone();
    let upward = problem.subtype(chain[size / 3], chain[size / 2]);
    assert_eq!(solver.check(&mut problem, &model).unwrap(), Some(hmx::Violation::Broken(upward)));
}

#[test]
fn a_chain_that_reads_one_more_field_at_each_step_is_linear() {
    let size = 5000;
    let steps = (0..size)
        .flat_map(|k| [format!("'p{k} <: 'p{}", k + 1), format!("'p{k} <: {{f{k}: Int}}")]);
    let mut constraints = Vec::from_iter(steps);
    let solver = hmx::solver().with_budget(hmx::Budget::default().with_memory(1 << 22));
    let mut open = problem("", &Vec::from_iter(constraints.iter().map(String::as_str)));
    assert!(solver.solve(&mut open).unwrap().model().is_some());
    constraints.push("'p0 <: {f100: Bool}".into());
    let mut broken = problem("", &Vec::from_iter(constraints.iter().map(String::as_str)));
    let links = (0..100).map(|k| 2 * k);
    let core = Vec::from_iter(links.chain([201, 2 * size]));
    assert_eq!(solver.solve(&mut broken).unwrap().conflict().unwrap().core, core);
}
