//! The top-level object of a file.

use super::scan::{Read, Scanner, Text};
use crate::Subject;

/// The top-level keys, each with a scanner at its value. They are read in an order of their own,
/// since the constraints mean nothing without the theory and the prefix.
pub(super) struct Sections<'a>(Vec<(Text<'a>, Scanner<'a>)>);

impl<'a> Sections<'a> {
    pub(super) fn find(text: &'a str, what: &str) -> Read<Self> {
        Self::up_to(None, text, what)
    }

    /// The keys of the next value, which `scanner` passes.
    pub(super) fn of_object(scanner: &mut Scanner<'a>, what: &str) -> Read<Self> {
        let mut sections = Vec::new();
        scanner.object(what, |value, key| {
            value.peek();
            sections.push((key, *value));
            value.skip()
        })?;
        Ok(Sections(sections))
    }

    /// Reads nothing after the key `last`.
    pub(super) fn up_to(last: Option<&str>, text: &'a str, what: &str) -> Read<Self> {
        let (mut scanner, mut sections) = (Scanner::new(text), Vec::new());
        let mut items = scanner.open(b'{', what)?;
        while let Some(key) = scanner.key(&mut items)? {
            scanner.peek();
            let stop = last == Some(&key.value);
            sections.push((key, scanner));
            if stop {
                return Ok(Sections(sections));
            }
            scanner.skip()?;
        }
        scanner.end()?;
        Ok(Sections(sections))
    }

    /// A key whose value is `null` counts as absent.
    pub(super) fn get(&self, name: &str) -> Option<Scanner<'a>> {
        let found = self.0.iter().find(|(key, _)| key.value.eq_ignore_ascii_case(name));
        found
            .map(|section| section.1)
            .filter(|value| !matches!(value.clone().literal(""), Ok("null")))
    }

    pub(super) fn key_span(&self, name: &str) -> Option<std::ops::Range<usize>> {
        self.0
            .iter()
            .find(|(key, _)| key.value.eq_ignore_ascii_case(name))
            .map(|(key, _)| key.span.clone())
    }

    /// Where one item of the array under a key stands.
    pub(super) fn item_span(&self, name: &str, index: usize) -> Option<std::ops::Range<usize>> {
        let mut scanner = self.get(name)?;
        let mut items = scanner.open(b'[', "").ok()?;
        let mut spans = std::iter::from_fn(|| {
            let start = scanner.more(&mut items).ok()?.then_some(scanner.at)?;
            scanner.skip().ok().map(|()| start..scanner.at)
        });
        spans.nth(index)
    }

    /// Where a part of a problem stands.
    pub(super) fn span_of(&self, subject: Subject) -> Option<std::ops::Range<usize>> {
        match subject {
            Subject::Constraint(index) => self.item_span("constraints", index),
            Subject::Rule(index) => self.item_span("inherits", index),
            Subject::Interface(index) => self.item_span("interfaces", index),
            Subject::Final(index) => self.item_span("final", index),
            Subject::Alias(index) => self.item_span("aliases", index),
            Subject::Declaration(key, index) => self.item_span(key, index),
            Subject::Sets => self.key_span("sets"),
            Subject::Order => self.key_span("order"),
            Subject::Prefix => self.key_span("prefix"),
            Subject::Result => self.key_span("result"),
            Subject::Prefer => self.key_span("prefer"),
            _ => self.key_span("backend"),
        }
    }

    /// The value of a key that is true or false.
    pub(super) fn flag(&self, name: &str) -> Read<Option<bool>> {
        self.get(name).map(|mut value| value.parsed("true or false")).transpose()
    }

    pub(super) fn check_keys(&self, known: &[&'static str]) -> Read {
        let mut seen = Vec::new();
        for (key, _) in &self.0 {
            let name = key.keyword("key", known)?;
            if seen.contains(&name) {
                return Err(key.fault(format!("the key \"{name}\" is repeated")));
            }
            seen.push(name);
        }
        Ok(())
    }

    pub(super) fn keyword(&self, name: &str, words: &[&'static str]) -> Read<Option<&'static str>> {
        self.get(name)
            .map(|mut value| {
                value.string("a string")?.keyword(&format!("value of \"{name}\":"), words)
            })
            .transpose()
    }
}
