//! The documented limits, budgets, and misuse of handles.

use std::time::Duration;

use hmx::{Answer, Budget, Cancel, ErrorKind, Problem, Reason, Term, Theory, UnknownReason};

use crate::{dump, read, solve, value};

/// Parses, solves, checks, prints, reads back and drops, on a library caller's small stack.
fn round_trip(json: String) -> Option<Reason> {
    let work = move || {
        let mut problem = read(&json);
        let answer = solve(&mut problem);
        for trees in [false, true] {
            let (mut writer, mut text) = (hmx::json::Writer::default(), Vec::new());
            writer.trees = trees;
            writer
                .answer(
                    &mut text,
                    &problem,
                    hmx::solver().backend_for(&problem).unwrap().name(),
                    &answer,
                )
                .unwrap();
            if let hmx::json::Claim::Sat(model) =
                hmx::json::read_answer(&String::from_utf8(text).unwrap(), &mut problem).unwrap()
            {
                assert_eq!(hmx::solver().check(&mut problem, &model), Ok(None));
            }
        }
        assert_eq!(read(&dump(&problem)).constraints().len(), problem.constraints().len());
        answer.conflict().map(|conflict| conflict.cause.reason())
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap()
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), inner.into(), close.repeat(depth)].concat()
}

#[test]
fn terms_nested_ten_thousand_deep_work() {
    for (open, close) in [("{x: ", "}"), ("(Int -> ", ")"), ("(", " -> Int)"), ("(Int * ", ")")] {
        let [int, real, open_end] =
            ["Int", "Real", "'b"].map(|inner| nested(open, inner, close, 10_000));
        for backend in ["helly", "local"] {
            let problem = |constraints: &[String]| {
                format!(
                    r#"{{"backend": "{backend}", "order": {{"Int": ["Real"]}}, "constraints": {constraints:?}}}"#
                )
            };
            assert_eq!(
                round_trip(problem(&[
                    format!("{int} <: 'a"),
                    format!("{real} <: 'a"),
                    format!("{int} <: {open_end}")
                ])),
                None
            );
            assert_eq!(
                round_trip(problem(&[format!("{real} <: 'a"), format!("'a <: {int}")])),
                Some(Reason::Clash)
            );
        }
        assert_eq!(
            round_trip(format!(r#"{{"constraints": ["'b <: {open_end}"]}}"#)),
            Some(Reason::Occurs)
        );
    }
    let polymorphic = nested("forall 'y. 'y -> ", "Int", "", 10_000);
    assert_eq!(
        round_trip(format!(
            r#"{{"constraints": ["({polymorphic}) <: 'a", "({}) <: 'a"]}}"#,
            polymorphic.replace("Int", "Bot")
        )),
        None
    );
    let tree = nested(r#"{"record": {"x": "#, r#""Int""#, "}}", 10_000);
    assert_eq!(
        round_trip(format!(
            r#"{{"constraints": [{{"sub": {tree}, "sup": "'a", "origin": {tree}}}]}}"#
        )),
        None
    );
    for parameters in [0, 2, 20] {
        let (prefix, bits) = (
            (0..parameters).map(|k| format!("\"forall 'p{k}\", ")).collect::<String>(),
            nested("('b | 1 & ", "1", ")", 10_000),
        );
        let mentions = (0..parameters).map(|k| format!(", \"'p{k} <: 'b\"")).collect::<String>();
        assert_eq!(
            round_trip(format!(
                r#"{{"prefix": [{prefix}"exists *"], "constraints": ["{bits} <: 'a"{mentions}]}}"#
            )),
            None
        );
    }
}

#[test]
fn deeper_input_is_refused_with_the_limit() {
    let strings = format!(r#"{{"constraints": ["{} <: 'a"]}}"#, nested("(", "Int", ")", 200_000));
    let trees = format!(
        r#"{{"constraints": [{{"sub": {}, "sup": "'a"}}]}}"#,
        nested(r#"{"meet": ["#, "\"Int\"", "]}", 60_000)
    );
    for text in [strings, trees, format!("{{\"constraints\": {}", "[".repeat(1_000_000))] {
        let error = hmx::json::read_problem(&text).unwrap_err();
        assert!(error.kind() == ErrorKind::Limit && error.message().contains("50000"), "{error}");
    }
    assert_eq!(
        hmx::decode(vec![0; hmx::MAX_INPUT_BYTES + 1]).unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn orders_of_a_hundred_thousand_types_work() {
    let shapes: [fn(usize) -> Vec<usize>; 3] =
        [|k| vec![k - 1], |k| vec![(k - 1) / 2], |k| vec![(k - 1) / 2, k / 3]];
    for (shape, join) in shapes.into_iter().zip(["T60000", "T0", ""]) {
        let mut theory = Theory::builder();
        (1..100_000).for_each(|k| {
            shape(k)
                .into_iter()
                .for_each(|sup| _ = theory.subtype(&format!("T{k}"), &format!("T{sup}")))
        });
        let mut problem = Problem::new(theory.build().unwrap());
        for text in ["T99999 <: 'a", "T60000 <: 'a", "'z <: 'a", "'z <: T1"] {
            let constraint = hmx::syntax::constraint(&mut problem, text).unwrap();
            problem.add(constraint);
        }
        let answer = solve(&mut problem);
        assert!(
            join.is_empty() && answer.model().is_some() || value(&problem, &answer, "a") == join
        );
    }
}

#[test]
fn every_back_end_stops_when_its_budget_ends() {
    let cancel = Cancel::default();
    cancel.cancel();
    let budgets = [
        (Budget::default().with_timeout(Duration::ZERO), UnknownReason::Timeout),
        (Budget::default().with_cancel(cancel), UnknownReason::Cancelled),
    ];
    for (backend, (budget, reason)) in ["helly", "finite", "strictness", "local"]
        .into_iter()
        .flat_map(|backend| budgets.clone().map(|budget| (backend, budget)))
    {
        let mut problem = read(&format!(r#"{{"backend": "{backend}", "constraints": []}}"#));
        assert!(
            matches!(hmx::solver().with_budget(budget).solve(&mut problem), Ok(Answer::Unknown(unknown)) if unknown.reason == reason)
        );
    }
}

#[test]
fn structure_that_cannot_be_shared_is_unknown_and_never_unsat() {
    let steps: Vec<String> = (0..60)
        .flat_map(|k| {
            ["t", "u"].map(|a| ["t", "u"].map(|b| format!("'{a}{k} * '{a}{k} <: '{b}{}", k + 1)))
        })
        .flatten()
        .collect();
    let mut problem = read(&format!("{{\"constraints\": {steps:?}}}"));
    let answer = hmx::solver()
        .with_budget(Budget::default().with_memory(8 << 20))
        .solve(&mut problem)
        .unwrap();
    assert!(
        answer.model().is_some()
            || matches!(answer, Answer::Unknown(unknown) if unknown.reason == UnknownReason::Memory)
    );
}

#[test]
fn handles_from_another_problem_are_errors() {
    let mut other =
        read(r#"{"constraints": ["{x: 'a} -> Int <: 'b", "(forall 'y. 'y -> 'y) <: 'b"]}"#);
    let (function, polymorphic) = (other.constraints()[0].left(), other.constraints()[1].left());
    let loose = other.parts(polymorphic)[1];
    for foreign in [
        function,
        other.parts(function)[1],
        other.find_var("b").unwrap(),
        other.binder(Term::TOP),
        loose,
    ] {
        for backend in ["helly", "finite", "strictness", "local"] {
            let mut problem = Problem::new(Theory::default());
            let wrapped = problem.function(foreign, foreign);
            problem.subtype(wrapped, foreign);
            problem.backend = Some(backend.into());
            assert_eq!(hmx::solve(&mut problem).unwrap_err().kind(), ErrorKind::Invalid);
        }
    }
}
