//! Declarations that are refused, each with its cause and its place.

use serde_json::{Value, json};

use super::library;

/// The message, and the text at its place.
fn refusal(keys: Value) -> (String, String) {
    let text = library(keys);
    let error = hmx::json::read_problem(&text)
        .and_then(|mut problem| hmx::solve(&mut problem))
        .unwrap_err();
    let error = hmx::json::locate(&text, error);
    (error.message().into(), text[error.location().unwrap().span.clone()].trim_matches('"').into())
}

#[test]
fn each_refusal_has_its_cause_and_place() {
    let cases = [
        ("constraints", &["Eq(Int)", "Shwo(Int)"][..], "unknown trait Shwo; did you mean Show?"),
        ("constraints", &["Eq(Int, Int)"], "the trait Eq takes 1 argument, not 2"),
        ("instances", &["Eq(Int)", "Eq(List['a]) if Eg('a)"], "unknown trait Eg; did you mean Eq?"),
        ("instances", &["Eq(Top)"], "set \"top\": true"),
        ("instances", &["Eq(Int | Nat)"], "cannot have a meet or join"),
        ("instances", &["Eq('a) if joinable('a, Int)"], "a condition is a predicate, `<:` or `=`"),
        (
            "instances",
            &["Iterable(List['a], 'a)", "Iterable(List[Int], Bool)"],
            "could give one input two outputs",
        ),
        (
            "instances",
            &["Iterable('a * Int, Int)", "Iterable(Bool * 'b, Str)"],
            "could give one input two outputs",
        ),
        (
            "instances",
            &["Iterable(List['a], 'b) if 'a <: 'b"],
            "'b follows neither from its inputs",
        ),
        ("given", &["Eq('u)", "Eq('x)"], "mentions the unknown 'x"),
        ("given", &["Iterable('u, Int)", "Iterable('u, Bool)"], "give one input two outputs"),
        (
            "given",
            &["Iterable(List['u], Int)"],
            "and the instance Iterable(List['a], 'a) give one input two outputs",
        ),
        ("traits", &["A('a) extends B('a, 'b)"], "unknown trait B"),
        ("traits", &["B('a)", "A('a) extends B('b)"], "has no parameter 'b"),
        ("traits", &["A('a) extends A(List['a])"], "the trait A extends itself"),
        ("traits", &["A('a, 'a)"], "must be distinct variables"),
        ("traits", &["A('a)", "A('b)"], "declared twice"),
    ];
    for (key, entries, expected) in cases {
        let (message, place) = refusal(json!({key: entries, "prefix": ["forall 'u", "exists *"]}));
        assert!(message.contains(expected), "{message}");
        assert_eq!(Some(&&*place), entries.last(), "{message}");
    }
    assert_eq!(refusal(json!({"traits": ["A(Int)"]})).1, "Int");
    assert_eq!(refusal(json!({"instances": ["Eq(Int) when Eq(Nat)"]})).1, "when");
}

#[test]
fn instances_that_agree_on_their_outputs_are_taken() {
    for instances in [
        &["Iterable(List['a], 'a)", "Iterable(List[Int], Int)"][..],
        &["Iterable('a * 'a, Int)", "Iterable('a * List['a], Bool)"],
        &["Iterable(List['a], 'b) if 'b = Box['a]", "Iterable(List[Int], Box[Int])"],
        &[
            "Iterable(Box['c], 'i) if Iterable('c, 'i)",
            "Iterable(Box['c], 'i) if Eq('c), Iterable('c, 'i)",
        ],
    ] {
        crate::read(&library(json!({"instances": instances})));
    }
}

#[test]
fn no_word_is_reserved() {
    let keys = json!({
        "order": {"if": [], "out": [], "extends": []},
        "traits": ["if('out)", "extends(out 'if, 'a) extends if('a)", "List('a)"],
        "instances": ["if(if)", "extends(out, if) if if(if), extends = extends", "List(List[out])"],
        "constraints": ["extends('x, if)", "List(List['x])"],
    });
    assert_eq!(super::outcome(keys), "sat: 'x = out");
}
