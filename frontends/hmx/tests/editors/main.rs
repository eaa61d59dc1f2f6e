//! Sessions that live for days: declaring, retracting, forgetting, and schemes as data.
//!
//! The random tests are seeded. `HMX_CASES` sets how many cases each tries.

mod costs;
mod declarations;
mod random;
mod requests;
mod schemes;

use fastrand::Rng;
use hmx::json::requests::Server;
use serde_json::{Value, json};

fn cases(usual: u64) -> impl Iterator<Item = Rng> {
    (0..std::env::var("HMX_CASES").map_or(usual, |count| count.parse().unwrap()))
        .map(Rng::with_seed)
}

/// A session over the pipe, which remembers what it was asked.
struct Pipe {
    server: Server,
    log: String,
}

impl Pipe {
    fn open(problem: Value) -> Pipe {
        let mut pipe = Pipe { server: Server::new(Some(20.0)), log: String::new() };
        pipe.ok(json!({"op": "open", "problem": problem}));
        pipe
    }

    fn ask_quietly(&mut self, request: &Value) -> Value {
        let mut answer = Vec::new();
        self.server.serve(&mut request.to_string().as_bytes(), &mut answer).unwrap();
        serde_json::from_slice(&answer).unwrap()
    }

    fn ask(&mut self, request: Value) -> Value {
        self.log += &format!("{request}\n");
        self.ask_quietly(&request)
    }

    #[track_caller]
    fn ok(&mut self, request: Value) -> Value {
        let answer = self.ask(request);
        assert_eq!(answer["status"], "ok", "{answer} after\n{}", self.log);
        answer
    }

    /// The message of an error, which must have changed nothing.
    #[track_caller]
    fn refused(&mut self, request: Value) -> String {
        let (before, answer) = (self.dump(), self.ask(request));
        assert_eq!(answer["status"], "error", "{answer} after\n{}", self.log);
        assert_eq!(self.dump(), before, "{}", self.log);
        answer["message"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    fn op(&mut self, op: &str) {
        self.ok(json!({"op": op}));
    }

    #[track_caller]
    fn add(&mut self, constraints: Value) {
        self.ok(json!({"op": "add", "constraints": constraints}));
    }

    fn status(&mut self) -> String {
        self.ask(json!({"op": "check"}))["status"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    fn value(&mut self, term: &str) -> String {
        self.ok(json!({"op": "value", "term": term}))["value"].as_str().unwrap().to_owned()
    }

    fn dump(&mut self) -> Value {
        self.ask_quietly(&json!({"op": "dump"}))["problem"].take()
    }

    fn solve(&mut self, problem: &Value, keep_going: bool) -> Value {
        self.ask_quietly(
            &json!({"op": "solve", "problem": problem, "keep_going": keep_going, "timeout": 1}),
        )
    }

    /// Generalises a level that has these constraints.
    #[track_caller]
    fn infer(&mut self, body: &str, constraints: Value) -> Value {
        self.op("enter");
        self.add(constraints);
        self.ok(json!({"op": "generalise", "term": body}))
    }

    #[track_caller]
    fn import(&mut self, scheme: Value) -> Value {
        self.ok(json!({"op": "import", "scheme": scheme}))["scheme"].take()
    }

    #[track_caller]
    fn export(&mut self, scheme: &Value) -> Value {
        self.ok(json!({"op": "export", "scheme": scheme}))["scheme"].take()
    }

    #[track_caller]
    fn instantiate(&mut self, scheme: &Value) -> String {
        self.ok(json!({"op": "instantiate", "scheme": scheme}))["term"].as_str().unwrap().to_owned()
    }
}

fn pick<'a, T>(rng: &mut Rng, items: &'a [T]) -> &'a T {
    &items[rng.usize(0..items.len())]
}
