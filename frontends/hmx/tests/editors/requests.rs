//! What each request does, and that a bad one changes nothing.

use hmx::{Theory, Verdict, json::ExportedScheme, syntax};
use serde_json::json;

use crate::Pipe;

fn numbers() -> Pipe {
    Pipe::open(json!({"order": {"Int": ["Real"], "Str": []}}))
}

#[test]
fn retracting_keeps_the_other_indices_and_a_pop_undoes_it() {
    let mut pipe = numbers();
    pipe.add(json!(["Real <: 'x", "Int <: 'x", "'x <: Int"]));
    pipe.op("push");
    pipe.ok(json!({"op": "retract", "indices": [0]}));
    assert_eq!((pipe.status(), pipe.value("'x")), ("sat".into(), "Int".into()));
    for (indices, fault) in
        [([1, 0], "retracted already"), ([1, 3], "no constraint 3"), ([1, 1], "repeated")]
    {
        assert!(pipe.refused(json!({"op": "retract", "indices": indices})).contains(fault));
    }
    pipe.op("pop");
    assert!(pipe.refused(json!({"op": "value", "term": "'x"})).contains("no values"));
    assert_eq!(pipe.ask(json!({"op": "check"}))["core"], json!([0, 2]));
}

#[test]
fn a_level_does_not_see_what_was_retracted_from_a_level_inside_it() {
    let mut pipe = numbers();
    pipe.op("enter");
    pipe.add(json!(["'p <: 'r"]));
    pipe.infer("'q", json!(["'p <: 'q", "'q <: {x: Int}"]));
    pipe.ok(json!({"op": "retract", "indices": [2]}));
    assert_eq!(
        pipe.ok(json!({"op": "generalise", "term": "'p -> 'r"}))["text"],
        "forall 'a. 'a -> 'a"
    );
}

#[test]
fn what_was_forgotten_is_an_error_and_its_names_are_free() {
    let (mut pipe, mut handles) = (numbers(), Vec::new());
    let empty = pipe.dump();
    for _ in 0..3 {
        pipe.op("push");
        let identity = pipe.infer("'x -> 'y", json!(["'x <: 'y"]));
        assert_eq!(identity["text"], "forall 'a. 'a -> 'a");
        let used = pipe.instantiate(&identity["scheme"]);
        for (scheme, term) in &handles {
            assert!(
                pipe.refused(json!({"op": "instantiate", "scheme": scheme})).contains("forgotten")
            );
            assert!(
                pipe.refused(json!({"op": "add", "constraints": [format!("{term} <: 'z")]}))
                    .contains("forgotten")
            );
        }
        handles.push((identity["scheme"].clone(), used));
        pipe.ok(json!({"op": "pop", "forget": true}));
        assert_eq!(pipe.dump(), empty);
    }
}

#[test]
fn in_rust_too() {
    let mut session = hmx::solver().session(Theory::default(), "finite").unwrap();
    let (old, snapshot) = (session.var(), session.snapshot());
    let scheme = syntax::scheme(&mut session, "forall 'a. 'a -> 'a").unwrap();
    let (term, era) = (scheme.body(), session.era_of(scheme.body()));
    let old_era = session.era_of(old);
    session.forget(snapshot).unwrap();
    let other = syntax::term(&mut session, "'b * 'b").unwrap();
    assert_eq!(other, term);
    assert!(session.era_of(term) != era && session.era_of(old) == old_era);
    assert!(ExportedScheme::new(&session, &scheme).is_err() && session.skolemise(&scheme).is_err());
    let snapshot = session.snapshot();
    session.instantiate(&scheme, None);
    assert!(session.check().is_err());
    session.rollback(snapshot).unwrap();
    assert_eq!(session.check(), Ok(Verdict::Sat));
}

#[test]
fn an_annotation_with_three_bad_uses_is_three_conflicts() {
    let mut pipe = numbers();
    pipe.add(json!([{"constraint": "'x = Int", "trusted": true}]));
    assert_eq!(pipe.status(), "sat");
    pipe.add(json!(["'x <: Str", "'x <: {f: 'y}", "Real <: 'x"]));
    assert_eq!(pipe.ask(json!({"op": "check", "keep_going": true}))["dropped"], json!([1, 2, 3]));
    assert_eq!(pipe.value("'x"), "Int");
}

#[test]
fn an_old_constraint_that_was_blamed_counts_again_after_the_pop() {
    let mut pipe = numbers();
    pipe.add(json!(["Real <: 'x"]));
    assert_eq!(pipe.status(), "sat");
    pipe.op("push");
    pipe.add(json!(["'x <: Int", "'x <: Str", "Str <: 'x"]));
    pipe.ok(json!({"op": "retract", "indices": [1]}));
    assert_eq!(pipe.ask(json!({"op": "check", "keep_going": true}))["dropped"], json!([0]));
    pipe.op("pop");
    assert_eq!(pipe.value("'x"), "Real");
}

#[test]
fn an_inferred_scheme_is_held_to_a_declared_one() {
    let mut pipe = numbers();
    let inferred = pipe.infer("'r -> 'f", json!(["'r <: {x: 'f}"]))["scheme"].take();
    for (declared, status) in
        [("forall 'a. 'a -> Real where 'a <: {x: Int}", "sat"), ("forall 'a. 'a -> 'a", "unsat")]
    {
        let declared = pipe.import(json!(declared));
        pipe.op("push");
        let added = pipe.ok(
            json!({"op": "subsume", "scheme": inferred, "declared": declared, "origin": "line 4"}),
        );
        let answer = pipe.ask(json!({"op": "check"}));
        assert!(
            answer["status"] == status && (status == "sat" || answer["core"] == added["indices"]),
            "{answer}"
        );
        let rigid = pipe.ok(json!({"op": "skolemise", "scheme": declared}));
        assert!(
            rigid["term"].as_str().unwrap().starts_with(rigid["variables"][0].as_str().unwrap())
        );
        pipe.ok(json!({"op": "pop", "forget": true}));
    }
    let circular = pipe.import(json!("forall 'a, 'b, 'c. 'a where 'b <: 'c, 'c <: 'b"));
    assert!(
        pipe.refused(json!({"op": "subsume", "scheme": inferred, "declared": circular}))
            .contains("itself")
    );
}

#[test]
fn a_bad_scheme_is_refused_with_its_cause() {
    let mut pipe = numbers();
    for (scheme, fault) in [
        (
            json!({"forall": ["'a"], "type": "'a -> 'new", "where": ["'a <: Itn"]}),
            "did you mean Int?",
        ),
        (json!({"forall": ["'a", "'a"], "type": "'a"}), "quantified twice"),
        (json!({"forall": ["'a"]}), "no \"type\""),
        (json!({"type": "$1"}), "$1 is not defined"),
        (json!({"type": "Int", "were": []}), "where"),
        (json!({"type": "Int", "where": ["0 <: 1"]}), "a bit"),
        (json!("forall 'a. 'a where"), "expected"),
        (json!("Int where Int <: Int (weight x)"), "whole number"),
        (json!("Int where any()"), "expected"),
        (json!(3), "a scheme"),
    ] {
        let message = pipe.refused(json!({"op": "import", "scheme": scheme}));
        assert!(message.contains(fault), "{message}");
    }
}

#[test]
fn a_check_refuses_what_its_dump_would() {
    type Change = fn(&mut hmx::Session);
    let wish: Change = |session| {
        let constraint = syntax::constraint(session, "'a <: 'b").unwrap();
        session.add_wish(constraint, 1);
    };
    let meet: Change = |session| {
        let constraint = syntax::constraint(session, "'a & 'b <: 'c").unwrap();
        session.add_wish(constraint, 1);
    };
    let pinned: Change = |session| {
        for text in ["Int <: 'a", "Int <: 'b", "'a <: 'b"] {
            assert_eq!(session.check(), Ok(Verdict::Sat));
            let constraint = syntax::constraint(session, text).unwrap();
            session.add(constraint);
        }
    };
    let unused: Change = |session| {
        let bound = session.var();
        session.forall(Some(bound));
    };
    for (backend, change) in
        [("local", wish), ("finite", meet), ("local", pinned), ("local", unused), ("helly", unused)]
    {
        let mut session = hmx::solver().session(Theory::default(), backend).unwrap();
        change(&mut session);
        let afresh = hmx::solve(&mut session.problem().clone()).unwrap_err();
        assert!(afresh.message().starts_with(session.check().unwrap_err().message()));
    }
}
