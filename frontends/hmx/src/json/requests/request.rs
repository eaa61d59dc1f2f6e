//! Reading one line of the pipe.

use super::dialogue::Question;
use super::dialogue::{SchemeId, Use};
use super::invalid;
use super::phrase::{Phrase, origin_from_json, plain_json};
use crate::json::scan::{Read, Scanner};
use crate::json::scheme::{VARIABLE, variable};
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
    Evidence,
    Suspects,
    Push,
    Pop,
    Commit,
    Enter,
    Retract,
    Declare,
    Dump,
    Ask(Question),
    Scheme(SchemeOp),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum SchemeOp {
    Generalise,
    Instantiate,
    Export,
    Import,
    Skolemise,
    Subsume,
}

const fn of_schemes(op: SchemeOp) -> Op {
    Op::InSession(SessionOp::Scheme(op))
}

/// Each operation's name, and its keys beside `op`, `id` and `session`.
const OPS: &[(&str, Op, &[&str])] = &[
    ("open", Op::Open, &["problem"]),
    ("close", Op::Close, &[]),
    ("solve", Op::Solve, &["problem", "keep_going", "all", "timeout", "terms"]),
    ("add", Op::InSession(SessionOp::Add), &["constraints"]),
    ("forall", Op::InSession(SessionOp::Forall), &["variable", "bound", "given"]),
    ("check", Op::InSession(SessionOp::Check), &["keep_going", "choices", "timeout"]),
    ("value", Op::InSession(SessionOp::Value), &["term", "timeout", "terms"]),
    ("bounds", Op::InSession(SessionOp::Bounds), &["term", "timeout", "terms"]),
    ("evidence", Op::InSession(SessionOp::Evidence), &["indices", "timeout", "terms"]),
    ("suspects", Op::InSession(SessionOp::Suspects), &["weights", "timeout"]),
    ("push", Op::InSession(SessionOp::Push), &[]),
    ("pop", Op::InSession(SessionOp::Pop), &["forget"]),
    ("commit", Op::InSession(SessionOp::Commit), &[]),
    ("enter", Op::InSession(SessionOp::Enter), &[]),
    ("declare", Op::InSession(SessionOp::Declare), &crate::json::theory::declare::KEYS),
    ("retract", Op::InSession(SessionOp::Retract), &["indices"]),
    ("generalise", of_schemes(SchemeOp::Generalise), &["term", "show", "timeout", "terms"]),
    ("instantiate", of_schemes(SchemeOp::Instantiate), &["scheme", "origin", "trusted", "terms"]),
    ("export", of_schemes(SchemeOp::Export), &["scheme"]),
    ("import", of_schemes(SchemeOp::Import), &["scheme"]),
    ("skolemise", of_schemes(SchemeOp::Skolemise), &["scheme", "terms"]),
    ("subsume", of_schemes(SchemeOp::Subsume), &["scheme", "declared", "origin", "trusted"]),
    ("dump", Op::InSession(SessionOp::Dump), &[]),
];

/// The same for each [`Question`].
const KEYS_OF_A_QUESTION: &[&str] = &["types", "timeout", "terms"];

const EXPECTED: &str = "a request, which is an object such as {\"op\": \"check\"}";

/// A line that is a JSON object. Every error is placed in the line.
pub(super) struct Request<'a> {
    pub(super) line: &'a str,
    pub(super) sections: Sections<'a>,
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

    pub(super) fn required(&self, key: &str) -> Result<Scanner<'a>, Error> {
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
        let asking = |(name, it)| (name, Op::InSession(SessionOp::Ask(it)), KEYS_OF_A_QUESTION);
        let mut ops = OPS.iter().copied().chain(Question::ALL.map(asking));
        let names = Vec::from_iter(ops.clone().map(|op| op.0));
        let name = self.optional("op", |mut it| it.string("a string")?.keyword("op", &names))?;
        let (_, op, keys) = ops.find(|op| Some(op.0) == name).ok_or_else(|| missing("op"))?;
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

    pub(super) fn types(&self) -> Result<Vec<Phrase<'a>>, Error> {
        let mut items = Vec::new();
        self.placed(self.required("types")?.array("an array of types", |item| {
            items.push(*item);
            item.skip()
        }))?;
        items.into_iter().map(Phrase::term_at).collect()
    }

    pub(super) fn bound(&self) -> Result<Option<Phrase<'a>>, Error> {
        self.sections.get("bound").map(Phrase::term_at).transpose()
    }

    pub(super) fn given(&self) -> Result<Option<Phrase<'a>>, Error> {
        self.sections.get("given").map(Phrase::entries_at).transpose()
    }

    pub(super) fn constraints(&self) -> Result<Phrase<'a>, Error> {
        Phrase::entries_at(self.required("constraints")?)
    }

    pub(super) fn variable(&self) -> Result<String, Error> {
        let mut value = self.required("variable")?;
        self.placed(value.string(VARIABLE).and_then(|written| variable(&written)))
    }

    pub(super) fn scheme(&self, key: &str) -> Result<SchemeId, Error> {
        let expected = "a scheme's number, as `generalise` or `import` gave it";
        self.placed(self.required(key)?.parsed(expected)).map(SchemeId)
    }

    /// The keys `origin` and `trusted`.
    pub(super) fn source(&self) -> Result<Use, Error> {
        let origin = self.optional("origin", plain_json)?.as_deref().map(origin_from_json);
        Ok(Use { origin: origin.transpose()?, trusted: self.flag("trusted", false)? })
    }

    pub(super) fn indices(&self) -> Result<Vec<usize>, Error> {
        let mut indices = Vec::new();
        let index =
            |it: &mut Scanner<'_>| it.parsed("a constraint's index").map(|it| indices.push(it));
        self.placed(self.required("indices")?.array("an array of indices", index))?;
        Ok(indices)
    }

    pub(super) fn show(&self) -> Result<Option<Vec<Phrase<'a>>>, Error> {
        let Some(mut array) = self.sections.get("show") else { return Ok(None) };
        let mut items = Vec::new();
        self.placed(array.array("an array of terms", |item| {
            items.push(*item);
            item.skip()
        }))?;
        items.into_iter().map(Phrase::term_at).collect::<Result<_, _>>().map(Some)
    }

    pub(super) fn flag(&self, key: &str, default: bool) -> Result<bool, Error> {
        Ok(self.placed(self.sections.flag(key))?.unwrap_or(default))
    }

    pub(super) fn wants_all(&self) -> Result<bool, Error> {
        Ok(self.optional("all", |mut it| it.parsed("true or false"))?.unwrap_or(false))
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
