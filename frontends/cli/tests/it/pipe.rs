//! `solve serve`

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::{SOLVE, files_in, solve};

struct Pipe {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Pipe {
    fn new() -> Self {
        let mut command = Command::new(SOLVE);
        let mut child =
            command.arg("serve").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Pipe { answers: BufReader::new(child.stdout.take().unwrap()), child }
    }

    fn open(problem: Value) -> Self {
        let mut pipe = Pipe::new();
        pipe.ok(json!({"op": "open", "problem": problem}));
        pipe
    }

    fn line(&mut self, line: &[u8]) -> String {
        self.child.stdin.as_mut().unwrap().write_all(&[line, b"\n"].concat()).unwrap();
        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        answer
    }

    fn ask(&mut self, request: Value) -> Value {
        serde_json::from_str(&self.line(request.to_string().as_bytes())).unwrap()
    }

    fn ok(&mut self, request: Value) -> Value {
        let answer = self.ask(request.clone());
        assert_eq!(answer["status"], "ok", "{request}: {answer}");
        answer
    }

    fn op(&mut self, op: &str) -> Value {
        self.ask(json!({"op": op}))
    }

    fn add(&mut self, constraints: Value) -> Value {
        self.ok(json!({"op": "add", "constraints": constraints}))["indices"].take()
    }

    fn value(&mut self, term: &str) -> Value {
        self.ask(json!({"op": "value", "term": term}))["value"].take()
    }
}

impl Drop for Pipe {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        assert!(self.child.wait().unwrap().success() || std::thread::panicking());
    }
}

#[test]
fn solve_answers_as_the_command_does_and_a_session_agrees() {
    let mut pipe = Pipe::new();
    for file in files_in("frontends/cli/tests/cases", "jsonl") {
        for line in std::fs::read_to_string(file).unwrap().lines().step_by(7) {
            let problem = serde_json::from_str::<Value>(line).unwrap()["problem"].take();
            if problem.is_null() {
                continue;
            }
            let expected = solve(&["--json", "-"], &problem.to_string()).json();
            let found = pipe.ask(json!({"op": "solve", "problem": problem}));
            if expected["status"] == "error" {
                assert_eq!(found["message"], expected["message"]);
                continue;
            }
            assert_eq!(found, expected);
            let mut opening = problem.clone();
            opening["backend"] = expected["backend"].clone();
            pipe.ok(json!({"op": "open", "problem": opening}));
            assert_eq!(pipe.op("check")["status"], expected["status"], "{problem}");
            let replayed = solve(&["--json", "-"], &pipe.op("dump")["problem"].to_string());
            assert_eq!(replayed.json()["status"], expected["status"], "{problem}");
        }
    }
}

#[test]
fn snapshots_nest_and_values_need_a_check() {
    let mut pipe = Pipe::open(json!({"order": {"Int": ["Real"], "Bool": []}}));
    assert_eq!(pipe.add(json!(["Int <: 'x"])), json!([0]));
    assert!(pipe.value("'x").is_null());
    assert_eq!(pipe.op("check"), json!({"status": "sat", "backend": "finite"}));
    pipe.op("push");
    pipe.op("push");
    pipe.add(json!(["Real <: 'x"]));
    assert!(pipe.value("'x").is_null());
    pipe.op("commit");
    pipe.op("check");
    assert_eq!(pipe.value("'x * Bool"), "Real * Bool");
    assert_eq!(pipe.add(json!([{"constraint": "'x <: Int", "origin": [1, "a"]}])), json!([2]));
    let answer = pipe.op("check");
    assert_eq!((&answer["core"], &answer["origins"]), (&json!([1, 2]), &json!([null, [1, "a"]])));
    assert!(pipe.value("'x").is_null());
    pipe.op("pop");
    assert_eq!(pipe.value("'x"), "Int");
    assert_eq!(pipe.op("pop")["status"], "error");
}

#[test]
fn schemes_are_instantiated_with_variables_that_can_be_named() {
    let mut pipe = Pipe::open(json!({}));
    pipe.op("push");
    pipe.op("enter");
    pipe.add(json!(["'r <: {size: 'f}"]));
    let scheme = pipe.ok(json!({"op": "generalise", "term": "'r -> 'f"}));
    assert_eq!(scheme["text"], "forall 'a. {size: 'a} -> 'a");
    pipe.op("enter");
    pipe.op("pop");
    assert_eq!(pipe.ask(json!({"op": "generalise", "term": "A"}))["status"], "error");
    for base in ["Int", "Bool"] {
        let term = pipe.ok(json!({"op": "instantiate", "scheme": scheme["scheme"]}))["term"].take();
        pipe.add(json!([{"sub": term, "sup": format!("{{size: {base}}} -> 'of{base}")}]));
        assert_eq!(pipe.op("check")["status"], "sat");
        assert_eq!(pipe.value(term.as_str().unwrap()), format!("{{size: {base}}} -> {base}"));
    }
}

#[test]
fn a_variable_is_made_in_the_scope_where_it_is_first_mentioned() {
    let mut pipe = Pipe::open(json!({"constraints": ["'outer <: 'outer"]}));
    assert_eq!(
        pipe.ask(json!({"op": "add", "constraints": ["'inner <: A", "{"]}))["status"],
        "error"
    );
    pipe.ok(json!({"op": "forall", "variable": "'u"}));
    pipe.add(json!(["'u <: 'inner"]));
    assert_eq!(pipe.op("check")["status"], "sat");
    pipe.add(json!(["'u <: 'outer"]));
    assert_eq!(pipe.op("check")["reason"], "scope");
}

#[test]
fn classes_and_a_bound_that_mentions_its_variable() {
    let constructors = json!({"Comparable": ["-"], "List": ["+"], "ArrayList": ["+"]});
    let inherits = ["ArrayList['t] <: List['t]"];
    let mut pipe = Pipe::open(json!({"constructors": constructors, "inherits": inherits}));
    let before = pipe.op("dump");
    assert_eq!(
        pipe.ask(json!({"op": "forall", "variable": "'u", "bound": "'u"}))["status"],
        "error"
    );
    assert_eq!(pipe.op("dump"), before);
    pipe.ok(json!({"op": "forall", "variable": "'u", "bound": "Comparable['u]"}));
    pipe.add(json!(["ArrayList['u] <: List['item]", "'item <: Comparable['u]"]));
    assert_eq!(pipe.op("check")["status"], "sat");
    assert_eq!(pipe.value("'item"), "'u");
    assert_eq!(solve(&["-"], &pipe.op("dump")["problem"].to_string()).exit, 0);
}

#[test]
fn choices_conflicts_suspects_and_bounds() {
    let mut pipe = Pipe::open(json!({"order": {"Int": ["Real"], "Bool": []}}));
    pipe.add(json!([
        {"constraint": "Real <: 'x", "origin": "value"},
        {"any": ["'x <: Int", {"all": ["'x <: Real"], "cost": 2}]},
        {"constraint": "'x <: Bool", "weight": 3},
    ]));
    let answer = pipe.op("check");
    assert_eq!((&answer["choices"], &answer["cost"]), (&json!({"1": 1}), &json!(5)));
    pipe.add(
        json!([{"constraint": "'x <: Int", "origin": 1}, {"constraint": "'x <: Int", "origin": 2}]),
    );
    let bounds = pipe.ok(json!({"op": "bounds", "term": "'x"}));
    assert_eq!(bounds["lower"], json!([{"type": "Real", "constraint": 0}]));
    assert_eq!(pipe.op("suspects")["suspects"][0]["origin"], "value");
    let weighed = pipe.ok(json!({"op": "suspects", "weights": [["value", 100]]}));
    assert_eq!(weighed["suspects"][0]["origin"], 2);
    let answer = pipe.ask(json!({"op": "check", "keep_going": true}));
    assert_eq!((&answer["conflicts"][0]["blame"], answer.get("model")), (&json!(0), None));
    assert_eq!(pipe.value("'x"), "Int");
}

#[test]
fn a_bad_request_changes_nothing() {
    let mut pipe = Pipe::open(json!({"order": {"Int": []}, "constraints": ["Int <: 'x"]}));
    let before = pipe.op("dump");
    let deep = format!("{}'new{}", "(".repeat(60_000), ")".repeat(60_000));
    for (mut request, message) in [
        (json!({"op": "chekc"}), "did you mean \"check\""),
        (json!({}), "\"op\" is missing"),
        (json!({"op": "check", "keepgoing": true}), "did you mean \"keep_going\""),
        (json!({"op": "check", "timeout": -1}), "timeout"),
        (json!({"op": "check", "session": "other"}), "not open"),
        (json!({"op": "add", "constraints": ["'new <: Int", "'x <: Itn"]}), "unknown base"),
        (json!({"op": "add", "constraints": ["'new <: Top"]}), "Top"),
        (json!({"op": "add", "constraints": ["'new <: 1"]}), "finite"),
        (json!({"op": "add", "constraints": [{"sub": deep, "sup": "Int"}]}), "nesting"),
        (json!({"op": "forall", "variable": "'x", "bound": "'new"}), "twice"),
        (json!({"op": "forall", "variable": "'u", "bound": "'new * Top"}), "Top"),
        (json!({"op": "forall", "variable": "'u", "bound": "'x"}), "just the unknown"),
        (json!({"op": "forall", "variable": "'u 'v"}), "a variable"),
        (json!({"op": "value", "term": "'new"}), "no values"),
        (json!({"op": "bounds", "term": "'new * Int"}), "variable"),
        (json!({"op": "generalise", "term": "'new"}), "no open level"),
        (json!({"op": "instantiate", "scheme": 3}), "no scheme 3"),
        (json!({"op": "commit"}), "no open snapshot"),
        (json!({"op": "open", "problem": {"order": {"A": ["B"], "B": ["A"]}}}), "cycle"),
    ] {
        request["id"] = json!({"n": [1.5, null]});
        let answer = pipe.ask(request.clone());
        assert!(
            answer["message"].as_str().is_some_and(|it| it.contains(message)),
            "{message}: {answer}"
        );
        assert_eq!((&answer["status"], &answer["id"]), (&json!("error"), &request["id"]));
        assert_eq!(pipe.op("dump"), before, "{message}");
    }
    assert!(
        pipe.line(b"{\"id\": 1e999, \"op\": \xff")
            .starts_with("{\"id\": 1e999, \"status\": \"error\"")
    );
    assert!(pipe.line("[".repeat(1 << 20).as_bytes()).contains("\"error\""));
    assert_eq!(pipe.line(b"\n \r\n{\"op\": \"push\"}\r"), "{\"status\": \"ok\"}\n");
}

#[test]
fn what_a_back_end_refuses_by_its_form_is_not_added() {
    let mut pipe = Pipe::open(json!({"backend": "local"}));
    assert_eq!(pipe.ask(json!({"op": "add", "constraints": ["'a <: 'b"]}))["status"], "error");
    assert_eq!(pipe.add(json!(["A <: 'b"])), json!([0]));
    assert_eq!(pipe.op("check")["status"], "sat");
}

#[test]
fn sessions_are_apart_and_deep_terms_work() {
    let mut pipe = Pipe::open(json!({"constraints": ["A <: B"]}));
    pipe.ok(json!({"op": "open", "session": 7, "problem": {}}));
    let deep = format!("{}\"A\"{}", "{\"record\": {\"x\": ".repeat(10_000), "}}".repeat(10_000));
    let add = format!(
        r#"{{"op": "add", "session": 7, "constraints": [{{"sub": {deep}, "sup": "'x"}}]}}"#
    );
    assert!(pipe.line(add.as_bytes()).contains("[0]"));
    assert_eq!(pipe.ask(json!({"op": "check", "session": 7}))["status"], "sat");
    assert_eq!(pipe.op("check")["status"], "unsat");
    pipe.ok(json!({"op": "close", "session": 7}));
    assert_eq!(pipe.ask(json!({"op": "check", "session": 7}))["status"], "error");
}

#[test]
#[cfg(target_os = "linux")]
fn close_frees_a_session() {
    let mut pipe = Pipe::new();
    let mut resident_pages = Vec::new();
    for round in 0..40 {
        let constraints =
            Vec::from_iter((0..4000).map(|n| format!("{{f{round}: 'a{n}}} <: 'b{n}")));
        pipe.ok(json!({"op": "open", "session": round, "problem": {"constraints": constraints}}));
        pipe.ask(json!({"op": "check", "session": round}));
        pipe.ok(json!({"op": "close", "session": round}));
        let sizes = std::fs::read_to_string(format!("/proc/{}/statm", pipe.child.id())).unwrap();
        resident_pages.push(sizes.split(' ').nth(1).unwrap().parse::<usize>().unwrap());
    }
    assert!(resident_pages[39] < resident_pages[3] * 3 / 2, "{resident_pages:?}");
}

#[test]
fn direct_calls_answer_questions_about_sets() {
    let mut pipe = Pipe::open(json!({"sets": true, "order": {"Cat": ["Pet"], "None": []}}));
    for (op, types, key, expected) in [
        ("is_below", json!(["Cat", {"not": "None"}]), "holds", json!(true)),
        ("is_empty", json!(["Pet & ~Cat"]), "holds", json!(false)),
        ("are_disjoint", json!(["Pet", "None"]), "holds", json!(true)),
        ("union", json!(["Cat", "Pet", "Bot"]), "value", json!("Pet")),
        ("intersection", json!([]), "value", json!("Top")),
        ("difference", json!(["Cat | None", "Pet"]), "value", json!("None")),
        ("simplify", json!(["Pet & Cat"]), "value", json!("Cat")),
    ] {
        assert_eq!(pipe.ok(json!({"op": op, "types": types}))[key], expected, "{op}");
    }
    // A bad request leaves no variable behind.
    for types in [json!(["'new"]), json!(["'new", "Dog"]), json!("'new")] {
        assert_eq!(pipe.ask(json!({"op": "is_below", "types": types}))["status"], "error");
    }
    assert!(!pipe.op("dump").to_string().contains("'new"));
    let refusal = Pipe::open(json!({})).ask(json!({"op": "is_empty", "types": ["Int"]}));
    assert!(refusal["message"].as_str().unwrap().contains("\"sets\""), "{refusal}");
}

#[test]
fn direct_calls_see_a_class_that_is_declared_later() {
    let mut pipe = Pipe::open(json!({"sets": true, "order": {"A": [], "B": []}}));
    let question = json!({"op": "are_disjoint", "types": ["A", "B"]});
    assert_eq!(pipe.ok(question.clone())["holds"], true);
    pipe.ok(json!({"op": "declare", "order": {"Both": ["A", "B"]}}));
    assert_eq!(pipe.ok(question)["holds"], false);
}

#[test]
fn solve_lists_all_solutions_of_sets_alone() {
    let mut pipe = Pipe::new();
    let mut all = |sets: bool, constraint: Value| {
        let problem = json!({"sets": sets, "constraints": [constraint]});
        pipe.ask(json!({"op": "solve", "all": true, "problem": problem}))
    };
    let bounds = json!([{"'x": {"lower": "Int", "upper": "Top"}}]);
    assert_eq!(all(true, json!("Int <: 'x"))["solutions"], bounds);
    assert_eq!(all(true, json!("Int <: Str"))["solutions"], json!([]));
    assert_eq!(all(false, json!("Int <: 'x"))["status"], "error");
    assert_eq!(all(true, json!({"any": ["Int <: 'x"]}))["status"], "error");
}
