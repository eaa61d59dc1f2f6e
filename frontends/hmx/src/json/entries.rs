//! Reading terms and quantifiers from JSON values into code.

use std::borrow::Cow;

use super::scan::{Read, Scanner, Text};
use crate::ErrorKind;
use crate::syntax::code::{Code, Kind};
use crate::syntax::parse::Parser;
use crate::syntax::{Fault, MAX_DEPTH, deep, too_deep};

const TREES: [&str; 18] = [
    "var", "base", "fun", "tuple", "record", "app", "meet", "join", "forall", "bit", "top", "bot",
    "variant", "rec", "not", "optional", "range", "dynamic",
];

/// Where a term stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Type,
    /// It may be optional.
    Field,
    /// It may be a range.
    Argument,
}

/// Parses the contents of a string, so that places in it are places in the file.
#[inline]
pub(super) fn parse_inside<T>(
    source: &str,
    string: &Text<'_>,
    code: &mut Code,
    parse: impl FnOnce(Parser<'_>) -> Read<T>,
) -> Read<T> {
    let (start, first_op) = (string.span.start + 1, code.ops.len());
    let parsed = parse(Parser::new(&string.value, start, code));
    if let Cow::Borrowed(_) = string.value {
        return parsed;
    }
    let offsets = raw_offsets(&source[start..string.span.end - 1], &string.value);
    let place = |at: usize| start + offsets[(at - start).min(offsets.len() - 1)] as usize;
    code.ops[first_op..].iter_mut().for_each(|op| op.at = place(op.at as usize) as u32);
    parsed.map_err(|fault| Fault { span: place(fault.span.start)..place(fault.span.end), ..fault })
}

/// For each byte of a decoded string and for its end, the offset in the string as written.
fn raw_offsets(raw: &str, decoded: &str) -> Vec<u32> {
    let (mut offsets, mut at) = (Vec::with_capacity(decoded.len() + 1), 0);
    for c in decoded.chars() {
        offsets.extend(std::iter::repeat_n(at as u32, c.len_utf8()));
        at += match raw.as_bytes()[at..] {
            [b'\\', b'u', ..] => 6 * c.len_utf16(),
            [b'\\', ..] => 2,
            _ => c.len_utf8(),
        };
    }
    offsets.push(at as u32);
    offsets
}

#[inline]
pub(super) fn quantifier(scanner: &mut Scanner<'_>, code: &mut Code) -> Read {
    let string = scanner.string("a quantifier such as \"forall 'a\"")?;
    parse_inside(scanner.text, &string, code, |parser| parser.whole_quantifier())
}

/// A term, as a string or a tree.
pub(super) fn term(scanner: &mut Scanner<'_>, code: &mut Code, depth: usize) -> Read {
    term_at(Place::Type, scanner, code, depth)
}

fn term_at(place: Place, scanner: &mut Scanner<'_>, code: &mut Code, depth: usize) -> Read {
    if scanner.peek() != b'{' {
        let string = scanner.string("a term, as a string or an object")?;
        return parse_inside(scanner.text, &string, code, |mut parser| {
            parser.depth = depth;
            deep(|| parser.whole_term())
        });
    }
    let at = scanner.at;
    if depth >= MAX_DEPTH {
        return Err(Fault { error: too_deep(), span: at..at + 1 });
    }
    let one_key = || {
        Fault::new(
            ErrorKind::Invalid,
            format!("a tree has exactly one key, out of {}", TREES.join(", ")),
            at..at + 1,
        )
    };
    let mut items = scanner.open(b'{', "")?;
    let key = scanner.key(&mut items)?.ok_or_else(one_key)?;
    deep(|| tree(place, scanner, code, &key, depth + 1))?;
    if scanner.more(&mut items)? { Err(one_key()) } else { Ok(()) }
}

fn tree(
    place: Place,
    scanner: &mut Scanner<'_>,
    code: &mut Code,
    key: &Text<'_>,
    depth: usize,
) -> Read {
    let (form, at) = (key.keyword("kind of term", &TREES)?, key.span.start);
    let (kind, fewest) = match form {
        "var" => {
            // An operation's span counts the quote before a variable's name.
            return scanner.string("a name").map(|it| code.emit_variable(&it.value, it.span.start));
        }
        "base" => {
            let name = scanner.string("a name")?;
            code.emit_named(Kind::Base, &name.value, 0, name.span.start + 1);
            return Ok(());
        }
        "bit" => {
            let kind = match scanner.whole_number() {
                Some(0) => Kind::Zero,
                Some(1) => Kind::One,
                _ => return Err(key.fault("write {\"bit\": 0} or {\"bit\": 1}")),
            };
            code.emit(kind, 0, at);
            return Ok(());
        }
        "top" => return constant(scanner, code, key, Kind::Top),
        "bot" => return constant(scanner, code, key, Kind::Bot),
        "dynamic" => return constant(scanner, code, key, Kind::Dynamic),
        "record" | "variant" => {
            let (kind, place) = match form {
                "record" => (Kind::Record, Place::Field),
                _ => (Kind::Variant, Place::Type),
            };
            let mut count = 0;
            scanner.object("an object of fields", |scanner, label| {
                code.emit_named(Kind::Label, &label.value, 0, label.span.start + 1);
                count += 1;
                term_at(place, scanner, code, depth)
            })?;
            code.emit(kind, count, at);
            return Ok(());
        }
        "app" => return application(scanner, code, key, Kind::App, depth),
        "optional" if place != Place::Field => {
            return Err(key.fault("\"optional\" stands only as a field of a record"));
        }
        "range" if place != Place::Argument => {
            return Err(key.fault("\"range\" stands only as an invariant argument of an \"app\""));
        }
        "not" | "optional" => {
            term(scanner, code, depth)?;
            code.emit(if form == "not" { Kind::Not } else { Kind::Optional }, 1, at);
            return Ok(());
        }
        "range" => (Kind::Range, 2),
        "rec" => return recursive(scanner, code, key, depth),
        "forall" => return polymorphic(scanner, code, key, depth),
        "fun" => (Kind::Function, 1),
        "tuple" => (Kind::Tuple, 2),
        "meet" => (Kind::Meet, 1),
        _ => (Kind::Join, 1),
    };
    let count = scanner.array("an array of terms", |scanner| term(scanner, code, depth))?;
    if kind == Kind::Range && count != 2 {
        return Err(key.fault("\"range\" takes two terms"));
    }
    if count < fewest {
        return Err(key.fault(format!("\"{form}\" needs {fewest} or more terms")));
    }
    code.emit(kind, count, at);
    Ok(())
}

fn constant(scanner: &mut Scanner<'_>, code: &mut Code, key: &Text<'_>, kind: Kind) -> Read {
    if scanner.literal("true")? != "true" {
        return Err(key.fault(format!("write {{\"{}\": true}}", key.value)));
    }
    code.emit(kind, 0, key.span.start);
    Ok(())
}

/// `[name, argument, ...]`, for a constructor or a predicate.
pub(super) fn application(
    scanner: &mut Scanner<'_>,
    code: &mut Code,
    key: &Text<'_>,
    kind: Kind,
    depth: usize,
) -> Read {
    let (expected, place) = match kind {
        Kind::App => ("a constructor's name", Place::Argument),
        _ => ("a predicate's name", Place::Type),
    };
    let mut name = None;
    let count = scanner.array("an array of a name and its arguments", |scanner| match name {
        None => scanner.string(expected).map(|string| name = Some(string)),
        Some(_) => term_at(place, scanner, code, depth),
    })?;
    let name = name.ok_or_else(|| key.fault(format!("\"{}\" needs {expected}", key.value)))?;
    code.emit_named(kind, &name.value, count - 1, name.span.start + 1);
    Ok(())
}

/// `[name, body]`
fn recursive(scanner: &mut Scanner<'_>, code: &mut Code, key: &Text<'_>, depth: usize) -> Read {
    let malformed = || key.fault("\"rec\" takes a variable's name, and then a type");
    let mut items = scanner.open(b'[', "an array")?;
    if !scanner.more(&mut items)? {
        return Err(malformed());
    }
    let name = scanner.string("a variable's name")?;
    code.emit_named(Kind::RecBinder, &name.value, 0, name.span.start);
    if !scanner.more(&mut items)? {
        return Err(malformed());
    }
    term(scanner, code, depth)?;
    code.emit(Kind::Rec, 1, key.span.start);
    if scanner.more(&mut items)? { Err(malformed()) } else { Ok(()) }
}

/// `[[name, bound], ..., function]`
fn polymorphic(scanner: &mut Scanner<'_>, code: &mut Code, key: &Text<'_>, depth: usize) -> Read {
    let malformed =
        || key.fault("\"forall\" takes one or more pairs [name, bound], and then a function type");
    let (mut items, mut binders) = (scanner.open(b'[', "an array")?, 0);
    while scanner.more(&mut items)?.then_some(()).ok_or_else(malformed).map(|()| scanner.peek())?
        == b'['
    {
        let mut name = None;
        let count = scanner.array("", |scanner| match name {
            None => scanner.string("a type parameter's name").map(|string| name = Some(string)),
            Some(_) => term(scanner, code, depth),
        })?;
        let name = name.filter(|_| count == 2).ok_or_else(malformed)?;
        code.emit_named(Kind::Binder, &name.value, 1, name.span.start);
        binders += 1;
    }
    term(scanner, code, depth)?;
    if binders == 0 || scanner.more(&mut items)? {
        return Err(malformed());
    }
    code.quantify(binders, key.span.start)
}
