//! Declaring names in a session that is under way.

use serde_json::{Value, json};

use crate::Pipe;

fn declare(mut keys: Value) -> Value {
    keys["op"] = json!("declare");
    keys
}

#[test]
fn a_new_class_keeps_every_scheme_and_outlives_a_pop() {
    let mut pipe = Pipe::open(json!({"order": {"Pet": []}}));
    let feed = pipe.infer("'p -> 'p", json!(["'p <: Pet"]));
    pipe.op("push");
    assert_eq!(
        pipe.ok(declare(json!({"order": {"Kitten": ["Cat"], "Cat": ["Pet"]}}))),
        json!({"status": "ok"})
    );
    pipe.ok(json!({"op": "pop", "forget": true}));
    let function = pipe.instantiate(&feed["scheme"]);
    pipe.add(json!([format!("{function} <: Kitten -> 'fed")]));
    assert_eq!((pipe.status(), pipe.value("'fed")), ("sat".into(), "Kitten".into()));
}

#[test]
fn a_class_below_two_unrelated_ones_is_stale_and_changes_the_verdict() {
    let mut pipe =
        Pipe::open(json!({"sets": true, "backend": "sets", "order": {"Cat": ["Pet"], "Toy": []}}));
    pipe.add(json!(["Pet & Toy <: Bot"]));
    assert_eq!(pipe.status(), "sat");
    assert_eq!(
        pipe.ok(declare(json!({"order": {"Tabby": ["Cat", "Pet", "New"]}}))).get("stale"),
        None
    );
    assert_eq!(
        pipe.ok(declare(json!({"order": {"A": ["Cat"], "B": ["Toy"], "Both": ["A", "B"]}})))["stale"],
        true
    );
    assert_eq!(pipe.status(), "unsat");
}

#[test]
fn members_and_instances_share_their_labels_with_older_terms() {
    let mut pipe = Pipe::open(json!({"sets": true, "backend": "sets", "order": {"Int": []}}));
    pipe.add(json!(["'x <: {age: Int, name: 'n}"]));
    pipe.op("push");
    pipe.add(json!(["'y <: {legs: Int}"]));
    pipe.ok(declare(
        json!({"order": {"Cat": []}, "inherits": ["Cat <: {name: Int, tail: Cat, age: Int}"]}),
    ));
    pipe.ok(json!({"op": "pop", "forget": true}));
    pipe.add(json!(["'z <: {other: Int}", "Cat <: 'x", "Cat <: {tail: 't}"]));
    assert_eq!((pipe.status(), pipe.value("'t * 'n")), ("sat".into(), "Cat * Int".into()));

    let mut pipe = Pipe::open(json!({}));
    pipe.add(json!(["{b: Int} <: 'x"]));
    pipe.ok(declare(json!({"traits": ["Show('a)"], "instances": ["Show({a: Int})"]})));
    pipe.add(json!(["Show({a: Int})", "Show({b: Int})"]));
    assert_eq!(pipe.ask(json!({"op": "check"}))["core"], json!([2]));
    pipe.ok(declare(json!({"instances": ["Show({b: 'a})"]})));
    assert_eq!(pipe.status(), "sat");
}

#[test]
fn a_bad_declaration_changes_nothing() {
    let mut pipe =
        Pipe::open(json!({"order": {"Cat": ["Pet"]}, "constructors": {"Seq": ["+"], "Box": ["="]},
        "inherits": ["Box['t] <: Seq['t]"], "aliases": ["Pets = Seq[Pet]"]}));
    for (keys, fault) in [
        (json!({"order": {"Dog": ["Pet"], "Cat": []}}), "Cat is declared already"),
        (json!({"order": {"Pet": ["Thing"]}}), "Pet is declared already"),
        (json!({"order": {"Pets": []}}), "Pets is declared already"),
        (json!({"order": {"Dog": ["Seq"]}}), "inherits"),
        (json!({"order": {"A": ["B"], "B": ["A"]}}), "cycle"),
        (json!({"constructors": {"Seq": ["+"]}}), "Seq is declared already"),
        (json!({"order": {"Dog": []}, "inherits": ["Cat <: Seq[Dog]"]}), "old class"),
        (json!({"order": {"Dog": []}, "inherits": ["Dog <: Seq[Dgo]"]}), "did you mean Dog?"),
        (
            json!({"order": {"Dog": []}, "inherits": ["Dog <: Box[Cat]", "Dog <: Box[Pet]"]}),
            "neither is below",
        ),
        (
            json!({"constructors": {"A": ["="], "B": ["="]}, "inherits": ["A['t] <: B['t]", "B['t] <: A['t]"]}),
            "itself",
        ),
        (
            json!({"constructors": {"A": ["="]}, "inherits": ["A['t] <: Box[A[A['t]]]"]}),
            "expansively",
        ),
        (json!({"order": {"Dog": []}, "aliases": ["Pets = Dog"]}), "twice"),
        (
            json!({"order": {"Dog": []}, "aliases": ["Dogs = Seq[Dog]"], "instances": ["Show(Dogs)"]}),
            "unknown trait",
        ),
        (json!({"order": {"Dog": []}, "final": ["Dog"]}), "sets"),
        (json!({"top": true}), "top"),
    ] {
        let message = pipe.refused(declare(keys));
        assert!(message.contains(fault), "{message}");
    }
    pipe.ok(declare(json!({"order": {"Dog": ["Pet"]}, "aliases": ["Dogs = Box[Dog]"], "inherits": ["Dog <: Dogs"]})));
    pipe.add(json!(["Dog <: Pets"]));
    assert_eq!(pipe.status(), "sat");

    let mut local = Pipe::open(json!({"backend": "local", "order": {"A": [], "B": []}}));
    local.refused(declare(json!({"order": {"C": ["A", "B"], "D": ["A", "B"]}})));
    local.refused(declare(
        json!({"constructors": {"Seq": ["+"]}, "order": {"C": []}, "inherits": ["C <: Seq[A]"]}),
    ));
}
