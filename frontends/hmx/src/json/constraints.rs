//! Reading the entries of `constraints` into code: constraints, choices and wishes.

use super::entries::{application, parse_inside, term};
use super::origin::JsonOrigin;
use super::scan::{Read, Scanner, Text};
use crate::syntax::Fault;
use crate::syntax::code::{Code, Kind};
use crate::syntax::parse::Parser;
use crate::{ErrorKind, Origin, Relation};

const KEYS: [&str; 13] = [
    "all",
    "constraint",
    "any",
    "sub",
    "sup",
    "equal",
    "joinable",
    "meetable",
    "holds",
    "origin",
    "weight",
    "cost",
    "trusted",
];

/// The keys that stand beside the one or two that say what must hold.
const ATTRIBUTES: [&str; 4] = ["origin", "weight", "cost", "trusted"];

/// Where a constraint stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Entry,
    Alternative,
    InsideAll,
}

impl Place {
    /// Why a key cannot be used here, if it cannot.
    fn objection(self, key: &str) -> Option<&'static str> {
        match (key, self) {
            ("any", Place::Alternative | Place::InsideAll) => {
                Some("choices do not nest; list these alternatives in the outer \"any\"")
            }
            ("all", Place::Entry) => {
                Some("\"all\" is an alternative, so it stands only in an \"any\"")
            }
            ("all", Place::InsideAll) => {
                Some("\"all\" does not nest; list these constraints in the outer one")
            }
            ("cost", Place::Entry) => Some(
                "only an alternative has a \"cost\"; an entry that may be dropped has a \"weight\"",
            ),
            ("cost", Place::InsideAll) => Some("the \"cost\" stands beside \"all\", not inside it"),
            ("weight", Place::Alternative | Place::InsideAll) => {
                Some("only a whole entry has a \"weight\"; an alternative has a \"cost\"")
            }
            ("origin", Place::Alternative | Place::InsideAll) => {
                Some("only a whole entry has an \"origin\"; put it beside \"any\"")
            }
            ("trusted", Place::Alternative | Place::InsideAll) => {
                Some("only a whole entry is \"trusted\"; put that beside \"any\"")
            }
            _ => None,
        }
    }
}

#[inline]
pub(super) fn entry(scanner: &mut Scanner<'_>, code: &mut Code) -> Read {
    let start = scanner.at;
    match scanner.plain_string() {
        Some(text) => Parser::new(text, start + 1, code).whole_constraint(),
        None => constraint(scanner, code, Place::Entry),
    }
}

fn constraint(scanner: &mut Scanner<'_>, code: &mut Code, place: Place) -> Read {
    if scanner.peek() == b'{' {
        return object(scanner, code, place);
    }
    string(scanner, code)?;
    if place == Place::Alternative {
        code.emit(Kind::Alternative, 0, scanner.at);
    }
    Ok(())
}

#[inline]
fn string(scanner: &mut Scanner<'_>, code: &mut Code) -> Read {
    let string = scanner.string("a constraint such as \"Int <: 'a\"")?;
    parse_inside(scanner.text, &string, code, |parser| parser.whole_constraint())
}

/// The attributes are emitted after their constraint, whichever is written first.
fn object(scanner: &mut Scanner<'_>, code: &mut Code, place: Place) -> Read {
    let at = scanner.at;
    let (mut keys, mut count) = ([""; KEYS.len()], 0);
    let (mut origin, mut price, mut is_trusted) = (String::new(), None, false);
    scanner.object("", |scanner, key| {
        let name = key.keyword("key", &KEYS)?;
        if keys[..count].contains(&name) {
            return Err(key.fault(format!("the key \"{name}\" is repeated")));
        }
        if let Some(objection) = place.objection(name) {
            return Err(key.fault(objection));
        }
        keys[count] = name;
        count += 1;
        match name {
            "origin" => scanner.walk(|token| origin.push_str(token)),
            "weight" | "cost" => whole_number(scanner, name).map(|number| price = Some(number)),
            "trusted" => scanner.parsed("true or false").map(|value| is_trusted = value),
            "constraint" => string(scanner, code),
            "sub" | "sup" => term(scanner, code, 0),
            "any" => choice(scanner, code, &key),
            "all" => {
                let member =
                    |scanner: &mut Scanner<'_>| constraint(scanner, code, Place::InsideAll);
                scanner.array("an array of constraints", member).map(drop)
            }
            "holds" => application(scanner, code, &key, Kind::Holds, 0),
            "equal" => pair(scanner, code, &key, Relation::Equal),
            "joinable" => pair(scanner, code, &key, Relation::Joinable),
            _ => pair(scanner, code, &key, Relation::Meetable),
        }
    })?;
    let mut forms = keys[..count].iter().filter(|key| !ATTRIBUTES.contains(key));
    match (forms.next().copied(), forms.next().copied(), forms.next()) {
        (Some(first @ ("sub" | "sup")), Some("sub" | "sup"), None) => {
            code.emit(Kind::Relation(Relation::Subtype, first == "sup"), 0, at);
        }
        (Some(form), None, _) if form != "sub" && form != "sup" => {}
        _ => return Err(formless(place, at..scanner.at)),
    }
    match (place, price) {
        (Place::Alternative, cost) => code.emit(Kind::Alternative, cost.unwrap_or(0), at),
        (_, Some(weight)) => code.emit(Kind::Weight, weight, at),
        (_, None) => {}
    }
    if is_trusted {
        code.emit(Kind::Trusted, 0, at);
    }
    if !origin.is_empty() && origin != "null" {
        code.origins.push(Origin::new(JsonOrigin(origin.into())));
        code.emit(Kind::Origin, 0, at);
    }
    Ok(())
}

fn formless(place: Place, span: std::ops::Range<usize>) -> Fault {
    let also = match place {
        Place::Entry => ", or \"any\"",
        Place::Alternative => ", or \"all\"",
        Place::InsideAll => "",
    };
    let message = format!(
        "a constraint needs either \"constraint\", or \"sub\" and \"sup\", or one of \"equal\", \"joinable\", \"meetable\" and \"holds\"{also}"
    );
    Fault::new(ErrorKind::Invalid, message, span)
}

fn pair(scanner: &mut Scanner<'_>, code: &mut Code, key: &Text<'_>, relation: Relation) -> Read {
    if scanner.array("an array of two terms", |scanner| term(scanner, code, 0))? != 2 {
        return Err(key.fault(format!("\"{}\" takes two terms", key.value)));
    }
    code.emit(Kind::Relation(relation, false), 0, key.span.start);
    Ok(())
}

fn choice(scanner: &mut Scanner<'_>, code: &mut Code, key: &Text<'_>) -> Read {
    code.emit(Kind::StartChoice, 0, key.span.start);
    let alternative = |scanner: &mut Scanner<'_>| constraint(scanner, code, Place::Alternative);
    if scanner.array("an array of alternatives", alternative)? == 0 {
        return Err(key.fault("\"any\" needs at least one alternative"));
    }
    code.emit(Kind::EndChoice, 0, key.span.start);
    Ok(())
}

/// A weight or a cost.
fn whole_number(scanner: &mut Scanner<'_>, name: &str) -> Read<usize> {
    scanner.peek();
    let mut start = *scanner;
    if let Some(number) = scanner.whole_number() {
        return Ok(number as usize);
    }
    let (at, message) = (start.at, format!("a {name} is a whole number from 0 to {}", u32::MAX));
    let end = start.skip().map_or(at + 1, |()| start.at);
    Err(Fault::new(ErrorKind::Invalid, message, at..end))
}
