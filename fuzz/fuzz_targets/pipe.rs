//! Each line gets one line of JSON in answer, and one that is an error changes nothing.

#![no_main]

use hmx::json::requests::Server;

const OPEN: &str = r#"{"op": "open", "problem": {"order": {"A": ["B"], "C": []}, "top": true, "constructors": {"L": ["+"]},
"traits": ["E('a)", "O('a) extends E('a)", "I('c, out 'i)"], "instances": ["E(A)", "E(L['a]) if E('a)", "I(L['a], 'a)"]}}"#;

/// Random bytes are seldom a request. So a line that starts with a capital stands for one of
/// these, with the rest of the line in the place of `@`.
const SHORTHANDS: &[&str] = &[
    r#"{"op": "add", "constraints": ["@"]}"#,
    r#"{"op": "add", "constraints": [@]}"#,
    r#"{"op": "add", "constraints": [{"any": ["@", "'a <: C"], "origin": 1}]}"#,
    r#"{"op": "forall", "variable": "'u", "bound": "@"}"#,
    r#"{"op": "check"}"#,
    r#"{"op": "check", "keep_going": true}"#,
    r#"{"op": "value", "term": "@"}"#,
    r#"{"op": "bounds", "term": "@"}"#,
    r#"{"op": "suspects"}"#,
    r#"{"op": "push"}"#,
    r#"{"op": "pop"}"#,
    r#"{"op": "commit"}"#,
    r#"{"op": "enter"}"#,
    r#"{"op": "generalise", "term": "@"}"#,
    r#"{"op": "instantiate", "scheme": @}"#,
    r#"{"op": "evidence", "indices": [@]}"#,
    r#"{"op": "forall", "variable": "'v", "given": ["@"]}"#,
    r#"{"op": "pop", "forget": true}"#,
    r#"{"op": "retract", "indices": [@]}"#,
    r#"{"op": "import", "scheme": "@"}"#,
    r#"{"op": "import", "scheme": {"forall": ["'a"], "type": "'a", @}}"#,
    r#"{"op": "export", "scheme": @}"#,
    r#"{"op": "subsume", "scheme": 0, "declared": @}"#,
    r#"{"op": "generalise", "term": "'a", "show": ["@"]}"#,
    r#"{"op": "declare", @}"#,
    r#"{"op": "declare", "order": {"D": ["A"]}, "constructors": {"G": ["="]}, "inherits": ["@"]}"#,
];

fn ask(server: &mut Server, mut line: &[u8]) -> String {
    let mut out = Vec::new();
    server.serve(&mut line, &mut out).expect("memory to write to");
    String::from_utf8(out).expect("text")
}

fn expand(line: &[u8]) -> Vec<u8> {
    let shorthand = |first: &u8| SHORTHANDS.get(usize::from(first.checked_sub(b'A')?));
    match line.first().and_then(shorthand) {
        Some(request) => request.replace('@', &String::from_utf8_lossy(&line[1..])).into(),
        None => line.into(),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut server = Server::new(Some(1.0));
    ask(&mut server, OPEN.replace('\n', " ").as_bytes());
    for line in bytes.split(|&byte| byte == b'\n') {
        let before = ask(&mut server, br#"{"op": "dump"}"#);
        let answer = ask(&mut server, &expand(line));
        assert!(answer.is_empty() || answer.ends_with("}\n") && answer.matches('\n').count() == 1);
        if answer.starts_with(r#"{"status": "error""#) {
            assert_eq!(ask(&mut server, br#"{"op": "dump"}"#), before, "{answer}");
        }
    }
});
