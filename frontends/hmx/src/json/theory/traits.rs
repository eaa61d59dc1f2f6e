//! Reading the keys `traits`, `instances` and `given`.

use crate::json::constraints;
use crate::json::entries::parse_inside;
use crate::json::scan::{Read, Scanner};
use crate::json::sections::Sections;
use crate::syntax::build::{Builder, Item};
use crate::syntax::code::Code;
use crate::syntax::{Fault, Scope};
use crate::traits::{Traits, build_instance, build_trait};
use crate::{Error, ErrorKind, Term, Terms, Theory};

fn placed(sections: &Sections<'_>, error: Error) -> Fault {
    let span = error.subject().and_then(|subject| sections.span_of(subject));
    Fault { error, span: span.unwrap_or(0..1) }
}

/// The theory with these traits and instances too.
pub(in crate::json) fn read_traits(sections: &Sections<'_>, theory: Theory) -> Read<Theory> {
    let (traits, instances) = (sections.get("traits"), sections.get("instances"));
    if traits.is_none() && instances.is_none() {
        return Ok(theory);
    }
    let (mut builder, mut code) = (Traits::builder(theory), Code::default());
    if let Some(mut scanner) = traits {
        scanner.array("an array of traits such as \"Ord('a) extends Eq('a)\"", |scanner| {
            let (text, mut outputs) = (scanner.string("a trait such as \"Eq('a)\"")?, Vec::new());
            code.clear();
            parse_inside(scanner.text, &text, &mut code, |parser| {
                parser.whole_trait(&mut outputs)
            })?;
            build_trait(&mut builder, &code, &outputs)
        })?;
    }
    if let Some(mut scanner) = instances {
        scanner.array("an array of instances such as \"Eq(List['a]) if Eq('a)\"", |scanner| {
            let text = scanner.string("an instance such as \"Eq(Int)\"")?;
            code.clear();
            parse_inside(scanner.text, &text, &mut code, |parser| parser.whole_instance())?;
            build_instance(&mut builder, &code)
        })?;
    }
    builder.build().map_err(|error| placed(sections, error))
}

/// Assumes the predicates under `given`.
pub(in crate::json) fn read_givens(
    sections: &Sections<'_>,
    terms: &mut Terms,
    scope: &mut impl Scope,
) -> Read {
    let Some(mut scanner) = sections.get("given") else { return Ok(()) };
    let mut builder = Builder::default();
    scanner.array("an array of predicates such as \"Ord('u)\"", |scanner| {
        read_goal(scanner, &mut builder, terms, scope).map(|goal| _ = terms.assume(goal))
    })?;
    crate::traits::check_givens(terms).map_err(|error| placed(sections, error))
}

/// Reads a predicate, as a string or an object, and gives its goal.
pub(in crate::json) fn read_goal(
    scanner: &mut Scanner<'_>,
    builder: &mut Builder,
    terms: &mut Terms,
    scope: &mut impl Scope,
) -> Read<Term> {
    scanner.peek();
    let (at, mut code) = (scanner.at, Code::default());
    constraints::entry(scanner, &mut code)?;
    builder.rewind();
    let first = builder.next(&code, terms, scope)?;
    match (first, builder.next(&code, terms, scope)?) {
        (Some(Item::Constraint(constraint)), None) if constraint.goal().is_some() => {
            Ok(constraint.left())
        }
        _ => Err(Fault::new(
            ErrorKind::Syntax,
            "expected one predicate, such as \"Ord('u)\"",
            at..scanner.at,
        )),
    }
}
