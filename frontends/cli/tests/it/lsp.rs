//! What `solve lsp` makes of messages that no client library would send.

use serde_json::{Value, json};

use crate::solve;

fn framed(body: impl ToString) -> String {
    let body = body.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

fn request(id: u32, method: &str) -> String {
    framed(json!({"jsonrpc": "2.0", "id": id, "method": method, "params": {}}))
}

fn notification(method: &str, params: Value) -> String {
    framed(json!({"jsonrpc": "2.0", "method": method, "params": params}))
}

fn serve(input: &[String]) -> (i32, Vec<Value>) {
    let output = solve(&["lsp"], &input.concat());
    assert_eq!(output.stderr, "");
    let body = |part: &str| serde_json::from_str(part.split_once("\r\n\r\n").unwrap().1).unwrap();
    (output.exit, output.stdout.split("Content-Length: ").skip(1).map(body).collect())
}

#[test]
fn each_malformed_message_gets_an_error_and_the_next_is_served() {
    for (bad, code) in [
        (framed("{\"id\": 1,"), -32700),
        (framed("[".repeat(5000)), -32700),
        ("Content-Length: 5\r\n\r\n{\"method\": \"cut short\"}".into(), -32700),
        ("Content-Length: 99999999999999999\r\n\r\n".into(), -32700),
        ("noise\n\nContent-Length: many\r\n\r\n{}".into(), -32700),
        (framed("null"), -32600),
        (framed(r#"{"id": 1.5, "method": "shutdown"}"#), -32600),
        (request(7, "initialize"), -32600),
        (request(7, "textDocument/rename"), -32601),
        (request(7, "textDocument/hover"), -32602),
    ] {
        let exit = notification("exit", Value::Null);
        let (exit, answers) = serve(&[request(1, "initialize"), bad, request(2, "shutdown"), exit]);
        assert_eq!((exit, answers.len(), &answers[1]["error"]["code"]), (0, 3, &json!(code)));
        assert_eq!(answers[2], json!({"jsonrpc": "2.0", "id": 2, "result": null}));
    }
}

#[test]
fn bad_notifications_are_logged_and_places_are_clamped() {
    let document =
        json!({"uri": "file:///a.ml", "version": 1, "languageId": "", "text": "let a = 1"});
    let [end, beyond] = [(0, 9), (7, 7)].map(|it| json!({"line": it.0, "character": it.1}));
    let backwards = json!({"range": {"start": beyond, "end": end}, "text": " + true"});
    let change = json!({"textDocument": document, "contentChanges": [backwards]});
    let (exit, answers) = serve(&[
        request(1, "shutdown"),
        request(2, "initialize"),
        notification("textDocument/didChange", change.clone()),
        notification("textDocument/didOpen", json!([1])),
        notification("textDocument/didOpen", json!({"textDocument": document})),
        notification("textDocument/didChange", change),
        "Content-Length: 50\r\n\r\n{".into(),
    ]);
    assert_eq!((exit, &answers[0]["error"]["code"]), (1, &json!(-32002)));
    assert_eq!(answers[2]["params"]["message"], "textDocument/didChange: file:///a.ml is not open");
    assert_eq!(answers[3]["method"], "window/logMessage");
    assert_eq!(answers[5]["params"]["diagnostics"][0]["message"], "Bool flows into Int");
}
