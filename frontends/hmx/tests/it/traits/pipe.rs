//! Predicates, givens and evidence in the pipe.

use hmx::json::requests::Server;
use serde_json::{Value, json};

use super::library;

fn ask(server: &mut Server, request: Value) -> Value {
    let mut out = Vec::new();
    server.serve(&mut request.to_string().as_bytes(), &mut out).unwrap();
    serde_json::from_slice(&out).unwrap()
}

fn open() -> Server {
    let (mut server, problem) = (Server::new(None), library(json!({})));
    ask(&mut server, json!({"op": "open", "problem": problem.parse::<Value>().unwrap()}));
    server
}

#[test]
fn a_given_serves_until_a_pop() {
    let server = &mut open();
    ask(server, json!({"op": "push"}));
    ask(server, json!({"op": "forall", "variable": "'u", "given": ["Ord('u)"]}));
    ask(server, json!({"op": "add", "constraints": ["Int = Int", "Eq(List['u])"]}));
    assert_eq!(ask(server, json!({"op": "check"}))["status"], "sat");
    let derivations = json!([
        {"goal": "Eq(List['u])", "instance": 7, "with": {"'a": "'u"}, "needs": [1]},
        {"goal": "Eq('u)", "given": 0, "via": [0]},
    ]);
    assert_eq!(
        ask(server, json!({"op": "evidence", "indices": [0, 1]})),
        json!({"status": "ok", "evidence": {"1": [0]}, "derivations": derivations})
    );
    ask(server, json!({"op": "pop"}));
    ask(server, json!({"op": "add", "constraints": ["Eq('u)"]}));
    assert_eq!(ask(server, json!({"op": "check"}))["reason"], "instance");
}

#[test]
fn a_declared_scheme_lends_no_given_to_the_rest_of_the_session() {
    let server = &mut open();
    ask(server, json!({"op": "add", "constraints": ["Eq(Int -> Int)"]}));
    ask(server, json!({"op": "import", "scheme": "Int where Eq(Int -> Int)"}));
    assert_eq!(ask(server, json!({"op": "skolemise", "scheme": 0}))["status"], "ok");
    assert_eq!(ask(server, json!({"op": "check"}))["reason"], "instance");
}

#[test]
fn a_scheme_comes_with_its_evidence() {
    let server = &mut open();
    ask(server, json!({"op": "enter"}));
    ask(server, json!({"op": "add", "constraints": ["Eq('x)", "Ord('x)", "Read('r)"]}));
    let reply = ask(server, json!({"op": "generalise", "term": "'x -> Bool"}));
    assert_eq!(reply["ambiguous"], json!([2]), "{reply}");
    let first = &reply["derivations"][reply["evidence"]["0"][0].as_u64().unwrap() as usize];
    assert_eq!((&first["where"], &first["via"]), (&json!(0), &json!([0])), "{reply}");
}

#[test]
fn a_bad_request_changes_nothing() {
    let server = &mut open();
    let before = ask(server, json!({"op": "dump"}));
    for (request, cause) in [
        (json!({"op": "add", "constraints": ["Eq(Int)", "Shwo(Int)"]}), "did you mean Show"),
        (json!({"op": "add", "constraints": ["Eq(Int, Int)"]}), "takes 1 argument"),
        (json!({"op": "forall", "variable": "'u", "given": ["Eq('u)", "Eq('x)"]}), "unknown"),
        (json!({"op": "forall", "variable": "'u", "given": ["'u <: Int"]}), "a predicate"),
        (json!({"op": "evidence", "indices": [3]}), ""),
    ] {
        let reply = ask(server, request);
        assert!(
            reply["status"] == "error" && reply["message"].to_string().contains(cause),
            "{reply}"
        );
        assert_eq!(ask(server, json!({"op": "dump"})), before, "{reply}");
    }
}
