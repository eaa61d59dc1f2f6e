//! Reading one line of the pipe.

use super::invalid;
use super::phrase::{Phrase, plain_json};
use crate::json::scan::{Read, Scanner};
use crate::json::sections::Sections;
use crate::syntax::Fault;
use crate::{Error, ErrorKind};

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Open,
    Close,
    Solve,
    InSession(SessionOp),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum SessionOp {
    Add,
    Forall,
    Check,
    Value,
    Bounds,
    Suspects,
    Push,
    Pop,
    Commit,
    Enter,
    Generalise,
    Instantiate,
    Dump,
}

/// Each operation's name, and its keys beside `op`, `id` and `session`.
const OPS: [(&str, Op, &[&str]); 16] = [
    ("open", Op::Open, &["problem"]),
    ("close", Op::Close, &[]),
    ("solve", Op::Solve, &["problem", "keep_going", "timeout", "terms"]),
    ("add", Op::InSession(SessionOp::Add), &["constraints"]),
    ("forall", Op::InSession(SessionOp::Forall), &["variable", "bound"]),
    ("check", Op::InSession(SessionOp::Check), &["keep_going", "timeout"]),
    ("value", Op::InSession(SessionOp::Value), &["term", "timeout", "terms"]),
    ("bounds", Op::InSession(SessionOp::Bounds), &["term", "timeout", "terms"]),
    ("suspects", Op::InSession(SessionOp::Suspects), &["weights", "timeout"]),
    ("push", Op::InSession(SessionOp::Push), &[]),
    ("pop", Op::InSession(SessionOp::Pop), &[]),
    ("commit", Op::InSession(SessionOp::Commit), &[]),
    ("enter", Op::InSession(SessionOp::Enter), &[]),
    ("generalise", Op::InSession(SessionOp::Generalise), &["term", "timeout"]),
    ("instantiate", Op::InSession(SessionOp::Instantiate), &["scheme", "origin", "terms"]),
    ("dump", Op::InSession(SessionOp::Dump), &[]),
];

const EXPECTED: &str = "a request, which is an object such as {\"op\": \"check\"}";

/// A line that is a JSON object. Every error is placed in the line.
pub(super) struct Request<'a> {
    line: &'a str,
    sections: Sections<'a>,
}

/// The `id` of a line that is malformed only after it.
pub(super) fn id_of_broken(line: &str) -> Option<String> {
    Request { line, sections: Sections::up_to(Some("id"), line, "").ok()? }.id()
}

impl<'a> Request<'a> {
    pub(super) fn read(line: &'a str) -> Result<Self, Error> {
        let sections = Sections::find(line, EXPECTED).map_err(|fault| fault.locate(line))?;
        Ok(Request { line, sections })
    }

    fn placed<T>(&self, read: Read<T>) -> Result<T, Error> {
        read.map_err(|fault| fault.locate(self.line))
    }

    fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Scanner<'a>) -> Read<T>,
    ) -> Result<Option<T>, Error> {
        self.placed(self.sections.get(key).map(read).transpose())
    }

    fn required(&self, key: &str) -> Result<Scanner<'a>, Error> {
        self.sections.get(key).ok_or_else(|| missing(key))
    }

    /// As JSON.
    pub(super) fn id(&self) -> Option<String> {
        match self.sections.get("id") {
            Some(value) => plain_json(value).ok(),
            None => self.sections.key_span("id").map(|_| "null".into()),
        }
    }

    /// The operation, once the line is known to have only its keys.
    pub(super) fn op(&self) -> Result<Op, Error> {
        let names = OPS.map(|op| op.0);
        let name = self.optional("op", |mut it| it.string("a string")?.keyword("op", &names))?;
        let &(_, op, keys) =
            OPS.iter().find(|op| Some(op.0) == name).ok_or_else(|| missing("op"))?;
        self.placed(self.sections.check_keys(&[keys, &["op", "id", "session"]].concat()))?;
        Ok(op)
    }

    /// The session's name as JSON, so that `1` and `"1"` differ.
    pub(super) fn session(&self) -> Result<Option<String>, Error> {
        self.optional("session", |mut value| match value.peek() {
            b'"' => Ok(serde_json::Value::from(value.string("")?.value).to_string()),
            _ => value.parsed::<i64>("a string or a whole number").map(|it| it.to_string()),
        })
    }

    /// Calls `read` on the problem's text, and moves the place of an error into the line.
    pub(super) fn with_problem<T>(
        &self,
        read: impl FnOnce(&str) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut value = self.required("problem")?;
        let start = value.at;
        self.placed(value.skip())?;
        read(&self.line[start..value.at]).map_err(|error| match error.location().cloned() {
            Some(inner) => error.at(self.line, start + inner.span.start..start + inner.span.end),
            None => error,
        })
    }

    pub(super) fn term(&self) -> Result<Phrase<'a>, Error> {
        Phrase::term_at(self.required("term")?)
    }

    pub(super) fn bound(&self) -> Result<Option<Phrase<'a>>, Error> {
        self.sections.get("bound").map(Phrase::term_at).transpose()
    }

    pub(super) fn constraints(&self) -> Result<Phrase<'a>, Error> {
        Phrase::entries_at(self.required("constraints")?)
    }

    pub(super) fn variable(&self) -> Result<String, Error> {
        let mut value = self.required("variable")?;
        let expected = "a variable such as \"'a\"";
        let written = self.placed(value.string(expected))?;
        let bare = written.value.strip_prefix('\'').unwrap_or(&written.value);
        match crate::syntax::name_at(bare, 0) {
            Some((name, end)) if end == bare.len() => Ok(name.into()),
            _ if !bare.is_empty() && bare.chars().all(|c| c.is_alphanumeric() || c == '_') => {
                Ok(bare.into())
            }
            _ => self.placed(Err(written.fault(format!("expected {expected}")))),
        }
    }

    pub(super) fn scheme(&self) -> Result<usize, Error> {
        self.placed(self.required("scheme")?.parsed("a scheme's number, as `generalise` gave it"))
    }

    /// As JSON.
    pub(super) fn origin(&self) -> Result<Option<String>, Error> {
        self.optional("origin", plain_json)
    }

    pub(super) fn keep_going(&self) -> Result<bool, Error> {
        Ok(self.optional("keep_going", |mut it| it.parsed("true or false"))?.unwrap_or(false))
    }

    pub(super) fn timeout(&self) -> Result<Option<f64>, Error> {
        self.optional("timeout", |mut it| it.parsed("a number of seconds"))
    }

    pub(super) fn wants_trees(&self) -> Result<bool, Error> {
        Ok(self.placed(self.sections.keyword("terms", &["string", "tree"]))? == Some("tree"))
    }

    /// Pairs of an origin, as JSON, and its weight.
    pub(super) fn weights(&self) -> Result<Vec<(String, f64)>, Error> {
        const PAIR: &str = "a pair of an origin and its weight";
        let mut weights = Vec::new();
        let pair = |scanner: &mut Scanner<'a>| {
            let (start, mut origin, mut weight) = (scanner.at, String::new(), None);
            let count = scanner.array(PAIR, |item| match origin.is_empty() {
                true => item.walk(|token| origin.push_str(token)),
                false => item.parsed("a weight").map(|number| weight = Some(number)),
            })?;
            let malformed =
                || Fault::new(ErrorKind::Invalid, format!("expected {PAIR}"), start..scanner.at);
            weights.push((origin, weight.filter(|_| count == 2).ok_or_else(malformed)?));
            Ok(())
        };
        self.optional("weights", |mut it| it.array("an array of pairs", pair))?;
        Ok(weights)
    }
}

fn missing(key: &str) -> Error {
    invalid(format!("the key \"{key}\" is missing"))
}
