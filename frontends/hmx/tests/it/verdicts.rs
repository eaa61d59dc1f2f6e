//! Answers that could mislead: dispatch by arity, inherited bounds, failed choices and hints.

use hmx::json::Writer;
use hmx::{Cause, Choice, Constraint, Problem, Report, UnknownReason};

use crate::{read, solve};

fn message(json: &str) -> String {
    let mut problem = read(json);
    let answer = solve(&mut problem);
    Report::new(&problem, answer.conflict().unwrap()).message()
}

#[test]
fn a_functions_arity_does_not_make_an_unsat_problem_sat() {
    let answer = |constraints: &str, keys: &str| {
        let text =
            format!(r#"{{{keys} "constraints": [{constraints}, "(Int, Int) -> Int <: 'f"]}}"#);
        let mut problem = read(&text);
        let backend = hmx::solver().backend_for(&problem).unwrap().name().to_owned();
        let conflicts = hmx::solver().keep_going(&mut problem).unwrap().conflicts.len();
        assert_eq!(solve(&mut problem).model().is_some(), conflicts == 0);
        (backend, conflicts)
    };
    let (needs_top, needs_bot) = (r#""Int <: 'a", "Str <: 'a""#, r#""'a <: Int", "'a <: Str""#);
    assert_eq!(answer(needs_top, ""), ("helly".into(), 1));
    assert_eq!(answer(needs_bot, ""), ("helly".into(), 1));
    assert_eq!(answer(needs_bot, r#""top": true,"#), ("helly".into(), 1));
    assert_eq!(answer(needs_top, r#""prefix": ["forall 'u", "exists *"],"#), ("finite".into(), 1));
    assert_eq!(answer(needs_top, r#""top": true,"#), ("local".into(), 0));
    assert_eq!(answer(needs_top, r#""backend": "local","#), ("local".into(), 0));
    assert_eq!(answer(r#""Int <: 'a""#, ""), ("local".into(), 0));
}

#[test]
fn bounds_follow_inheritance() {
    let mut problem = read(
        r#"{"constructors": {"List": ["="], "Map": ["=", "="], "Iterable": ["+"]},
            "inherits": ["List['t] <: Iterable['t]", "Map['k, 'v] <: Iterable['k * 'v]"],
            "constraints": ["List[Int] <: Iterable['x]", "Map[Int, Str] <: 'm", "'m <: Iterable['y]"]}"#,
    );
    let [x, y] = ["x", "y"].map(|name| problem.find_var(name).unwrap());
    let lower = |problem: &Problem, bounds: hmx::Bounds| {
        let terms = bounds.lower.iter().map(|it| (problem.show(it.term), it.constraint));
        (Vec::from_iter(terms), bounds.stopped.map(|unknown| unknown.reason))
    };
    let solver = hmx::solver();
    let read_only = |variable| lower(&problem, solver.bounds(&problem, None, variable).unwrap());
    assert_eq!(read_only(x), (vec![("Int".into(), 0)], None));
    assert_eq!(read_only(y), (vec![], Some(UnknownReason::Incomplete)));
    let all = solver.all_bounds(&mut problem, None, y).unwrap();
    assert_eq!(lower(&problem, all), (vec![("Int * Str".into(), 1)], None));
}

#[test]
fn each_rejected_alternative_is_data_and_the_nearest_comes_first() {
    let mut problem = read(
        r#"{"constructors": {"Series": ["+"]}, "constraints": ["Series[F64] <: 'x", {"any":
            ["'x <: I8", "'x <: I16", "'x <: I32", "'x <: F64", "'x <: Series[F32]"]}]}"#,
    );
    let answer = solve(&mut problem);
    let conflict = answer.conflict().unwrap();
    let Cause::NoAlternative { nearest, .. } = &conflict.cause else { panic!("{conflict:?}") };
    assert_eq!(Vec::from_iter(nearest.iter().map(|it| it.alternative)), [4, 0, 1, 2, 3]);
    let text = Report::new(&problem, conflict).to_string();
    assert_eq!(text.lines().filter(|line| line.contains("with alternative")).count(), 5, "{text}");

    let mut line = Vec::new();
    Writer::default().answer(&mut line, &problem, "helly", &answer).unwrap();
    let json: serde_json::Value = serde_json::from_slice(&line).unwrap();
    let (cause, first) = (&json["cause"], &json["cause"]["rejections"][0]);
    assert!(cause["choice"] == 1 && cause["rejections"].as_array().unwrap().len() == 5, "{json}");
    assert!(first["kind"] == "flow" && first["sub"] == "F64" && first["sup"] == "F32", "{json}");
    assert_eq!(first["place"], serde_json::json!([["argument", 0]]));
}

#[test]
fn a_failed_choice_gives_letters_to_unknowns_without_names() {
    let mut problem = read(r#"{"constraints": ["Int <: 'a"]}"#);
    let (nameless, [int, text]) =
        (problem.var(), ["Int", "Text"].map(|it| problem.base(it).unwrap()));
    problem.subtype(int, nameless);
    problem.add_choice(Choice::new(vec![Constraint::subtype(nameless, text).into()]).unwrap());
    let answer = solve(&mut problem);
    let report = Report::new(&problem, answer.conflict().unwrap()).to_string();
    assert!(report.contains("('b <: Text)") && !report.contains("'_"), "{report}");
}

#[test]
fn an_article_fits_its_class() {
    let message = message(
        r#"{"constructors": {"Pair": ["+"], "Entry": ["+"]}, "inherits": ["Pair['t] <: Entry['t]"],
            "constraints": ["Pair[Int] <: Entry[Str]"]}"#,
    );
    assert!(message.starts_with("Pair[Int] is an Entry[Int], so"), "{message}");
}
