//! Schemes as data, which can be compared, stored, and taken to another session.

use std::fmt::{self, Write as _};

use super::emit::{separated, string};
use super::entries;
use super::scan::{Read, Scanner, Text};
use super::{constraints, sections::Sections};
use crate::syntax::code::Code;
use crate::syntax::scheme::{Layout, WrittenScheme};
use crate::syntax::{Fault, name_at};
use crate::text::check_size;
use crate::{Choice, Constraint, Error, ErrorKind, MAX_INPUT_BYTES, Printer, Scheme, Terms};

const KEYS: [&str; 5] = ["forall", "type", "where", "prefix", "shared"];

/// A [`Scheme`] apart from any session, as one line of JSON.
///
/// An export depends neither on the names of the scheme's own variables, nor on the order of its
/// constraints, nor on what else its session holds. So an editor can compare two, and stop where a
/// type has not changed. Equal exports mean the same; two that differ may do so too.
///
/// ```
/// use hmx::{Theory, json::ExportedScheme, syntax};
///
/// let mut session = hmx::solver().session(Theory::default(), "finite")?;
/// let size = syntax::scheme(&mut session, "forall 'n, 'r. 'r -> 'n where 'r <: {size: 'n}")?;
/// let exported = ExportedScheme::new(&session, &size)?;
/// assert_eq!(exported.as_json(), r#"{"forall": ["'a", "'b"], "type": "'a -> 'b", "where": ["'a <: {size: 'b}"]}"#);
///
/// let mut other = hmx::solver().session(Theory::default(), "finite")?;
/// let imported = ExportedScheme::from_json(exported.as_json())?.import(&mut other)?;
/// assert_eq!(ExportedScheme::new(&other, &imported)?, exported);
/// # Ok::<(), hmx::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExportedScheme(String);

impl ExportedScheme {
    /// Exports a scheme of these terms. A variable that it does not quantify keeps its name.
    ///
    /// # Errors
    /// If the scheme has been forgotten, or its text would pass the limit on a file's size.
    pub fn new(terms: &Terms, scheme: &Scheme) -> Result<Self, Error> {
        scheme.require_kept(terms)?;
        let (terms, scheme) = scheme.canonical(terms);
        let json = write(&terms, &scheme);
        check_size(json.len()).map(|()| ExportedScheme(json))
    }

    /// Reads one that was stored.
    ///
    /// # Errors
    /// If the text is no scheme. Its names are looked at only by [`import`](Self::import).
    pub fn from_json(json: &str) -> Result<Self, Error> {
        check_size(json.len())?;
        let (mut scanner, mut line) = (Scanner::new(json), String::new());
        let read = read(scanner).and_then(|_| scanner.walk(|token| line.push_str(token)));
        read.and_then(|()| scanner.end()).map_err(|fault| fault.locate(json))?;
        Ok(ExportedScheme(line))
    }

    /// The JSON.
    pub fn as_json(&self) -> &str {
        &self.0
    }

    /// Makes the scheme in a session. A variable that it does not quantify is the session's of that
    /// name, which is made if it is new.
    ///
    /// # Errors
    /// If it mentions a type that is not declared there. Then no variable has been made.
    pub fn import(&self, session: &mut Terms) -> Result<Scheme, Error> {
        let written = read(Scanner::new(&self.0)).map_err(|fault| fault.locate(&self.0))?;
        written.build_whole(session, &self.0)
    }
}

impl fmt::Display for ExportedScheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Each variable of `terms` has a name.
fn write(terms: &Terms, scheme: &Scheme) -> String {
    let (printer, Layout { mut outer, inner }) =
        (Printer::sharing(terms, scheme.roots()), Layout::of(terms, scheme));
    // They were made in the order of their letters.
    outer.sort_unstable();
    let mut json = String::from("{\"forall\": [");
    separated(&mut json, ", ", outer, |json, var| string(json, &printer.term(var.into())));
    if !inner.is_empty() {
        // A shared term may have variables that are quantified after this one.
        let in_full = Printer::new(terms).cut_after(MAX_INPUT_BYTES);
        json.push_str("], \"prefix\": [");
        separated(&mut json, ", ", inner, |json, var| string(json, &in_full.quantifier(var)));
    }
    json.push_str("], \"type\": ");
    string(&mut json, &printer.term(scheme.body()));
    json.push_str(", \"where\": [");
    let plain = scheme.constraints().iter().map(|&constraint| (Choice::only(constraint), None));
    let choices = scheme.choices().iter().map(|choice| (choice.clone(), None));
    let wishes = scheme.wishes().iter().map(|(choice, weight)| (choice.clone(), Some(*weight)));
    separated(&mut json, ", ", plain.chain(choices).chain(wishes), |json, (choice, weight)| {
        write_entry(json, &printer, &choice, weight);
    });
    json.push(']');
    if !printer.shared().is_empty() {
        json.push_str(", \"shared\": {");
        separated(&mut json, ", ", printer.shared(), |json, &shared| {
            string(json, &printer.term(shared));
            json.push_str(": ");
            string(json, &printer.definition(shared));
        });
        json.push('}');
    }
    json + "}"
}

fn write_entry(json: &mut String, printer: &Printer<'_>, choice: &Choice, weight: Option<u32>) {
    let constraint = |json: &mut String, it: &Constraint| string(json, &printer.constraint(it));
    match choice.as_constraint() {
        Some(only) if weight.is_none() => return constraint(json, &only),
        Some(only) => {
            json.push_str("{\"constraint\": ");
            constraint(json, &only);
        }
        None => super::dump::start_choice(json, choice, constraint),
    }
    weight.into_iter().for_each(|weight| _ = write!(json, ", \"weight\": {weight}"));
    json.push('}');
}

/// Reads the scheme that is the next value: an object, or its text as a string.
pub(super) fn read(mut scanner: Scanner<'_>) -> Read<WrittenScheme> {
    if scanner.peek() == b'"' {
        let text = scanner.string("")?;
        // Where the string has escapes, places in its value are not those in the source.
        return match text.value.len() + 2 == text.span.len() {
            true => WrittenScheme::from_text(&text.value, text.span.start + 1),
            false => WrittenScheme::from_text(&text.value, text.span.start)
                .map_err(|fault| Fault { span: text.span.clone(), ..fault }),
        };
    }
    let (start, expected) =
        (scanner.at, "a scheme, such as {\"forall\": [\"'a\"], \"type\": \"'a -> 'a\"}");
    let sections = Sections::of_object(&mut scanner, expected)?;
    sections.check_keys(&KEYS)?;
    let mut scheme = WrittenScheme { span: start..scanner.at, ..WrittenScheme::default() };
    let missing = || Fault::new(ErrorKind::Invalid, "the scheme has no \"type\"", start..start + 1);
    entries::term(&mut sections.get("type").ok_or_else(missing)?, &mut scheme.body, 0)?;
    if let Some(mut variables) = sections.get("forall") {
        variables.array("an array of variables", |scanner| {
            let written = scanner.string(VARIABLE)?;
            scheme.variables.push((variable(&written)?, written.span));
            Ok(())
        })?;
    }
    if let Some(mut prefix) = sections.get("prefix") {
        prefix
            .array("an array of quantifiers", |it| entries::quantifier(it, &mut scheme.prefix))?;
    }
    if let Some(mut all) = sections.get("where") {
        all.array("an array of constraints", |it| constraints::entry(it, &mut scheme.entries))?;
    }
    if let Some(shared) = sections.get("shared") {
        shared.named_entries("an object of terms", |scanner, name| {
            let mut code = Code::default();
            entries::term(scanner, &mut code, 0)?;
            scheme.shared.push((name.value.to_string(), code, name.span.clone()));
            Ok(())
        })?;
        // Tools sort the keys of an object, and put `$10` before `$2`.
        scheme
            .shared
            .sort_by_key(|(name, ..)| name.get(1..).and_then(|number| number.parse::<u64>().ok()));
    }
    Ok(scheme)
}

pub(super) const VARIABLE: &str = "a variable such as \"'a\"";

/// The name of a variable that is written with or without its quote.
pub(super) fn variable(written: &Text<'_>) -> Read<String> {
    let bare = written.value.strip_prefix('\'').unwrap_or(&written.value);
    match name_at(bare, 0) {
        Some((name, end)) if end == bare.len() => Ok(name.into()),
        _ => Err(written.fault(format!("expected {VARIABLE}"))),
    }
}
