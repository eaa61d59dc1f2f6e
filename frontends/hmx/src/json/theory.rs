//! Reading the keys that declare a problem's theory.

pub(super) mod declare;
pub(super) mod traits;

use super::entries::parse_inside;
use super::scan::{Read, Scanner};
use super::sections::Sections;
use crate::syntax::aliases::{self, Definition};
use crate::syntax::build::{Builder, Item};
use crate::syntax::code::Code;
use crate::syntax::{Fault, RuleScope};
use crate::{Error, ErrorKind, Inheritance, Relation, Theory, TheoryBuilder, Variance};
use traits::read_traits;

pub(super) fn read_theory(sections: &Sections<'_>) -> Read<Theory> {
    let mut theory = Theory::builder();
    theory.invariant_arrow(
        sections.keyword("arrow", &["contravariant", "invariant"])? == Some("invariant"),
    );
    let sets = sections.flag("sets")? == Some(true);
    let flag = |key: &str| match sections.flag(key)? {
        Some(false) if sets => {
            let message = format!("\"sets\" includes \"{key}\", which cannot be false");
            Err(Fault::new(ErrorKind::Invalid, message, sections.key_span(key).unwrap_or(0..1)))
        }
        value => Ok(value == Some(true)),
    };
    theory.sets(sets).top(flag("top")?).bot(flag("bot")?).recursive(flag("recursive")?);
    read_classes_of(sections, &mut theory)?;
    let placed = |error: Error| {
        let span = match error.subject() {
            Some(subject) => sections.span_of(subject),
            None => sections.key_span("order").or(sections.key_span("inherits")),
        };
        Fault { error, span: span.unwrap_or(0..1) }
    };
    let mut theory = theory.build().map_err(placed)?;
    if let Some(aliases) = sections.get("aliases") {
        theory = read_aliases(aliases, theory)?;
    }
    if let Some(rules) = sections.get("inherits") {
        let mut inheritance = Inheritance::new(theory);
        read_rules(rules, &mut inheritance)?;
        theory = inheritance.build().map_err(placed)?;
    }
    read_traits(sections, theory)
}

fn read_classes_of(sections: &Sections<'_>, theory: &mut TheoryBuilder) -> Read {
    read_classes(sections.get("interfaces"), |name| _ = theory.interface(name))?;
    read_classes(sections.get("final"), |name| _ = theory.final_class(name))?;
    if let Some(order) = sections.get("order") {
        read_order(order, theory.closed())?;
    }
    if let Some(constructors) = sections.get("constructors") {
        read_constructors(constructors, theory)?;
    }
    Ok(())
}

pub(super) fn read_aliases(mut scanner: Scanner<'_>, theory: Theory) -> Read<Theory> {
    let mut definitions = Vec::new();
    scanner.array("an array of aliases such as \"Pair['t] = 't * 't\"", |scanner| {
        let (text, mut body) =
            (scanner.string("an alias such as \"Pair['t] = 't * 't\"")?, Code::default());
        let head = parse_inside(scanner.text, &text, &mut body, |parser| parser.whole_alias())?;
        definitions.push(Definition { head, body, span: text.span });
        Ok(())
    })?;
    aliases::declare(theory, &definitions).map_err(|(_, fault)| fault)
}

fn read_rules(mut scanner: Scanner<'_>, rules: &mut Inheritance) -> Read {
    let mut code = Code::default();
    scanner.array("an array of rules such as \"Stack['t] <: List['t]\"", |scanner| {
        let rule = scanner.string("a rule such as \"Stack['t] <: List['t]\"")?;
        code.clear();
        parse_inside(scanner.text, &rule, &mut code, |parser| parser.whole_constraint())?;
        match Builder::default().next(&code, rules, &mut RuleScope)? {
            Some(Item::Constraint(it)) if it.relation() == Relation::Subtype => {
                rules.add(it.left(), it.right()).map_err(|error| Fault { error, span: rule.span })
            }
            _ => Err(rule.fault("a rule of inheritance is written with `<:`")),
        }
    })?;
    Ok(())
}

fn read_classes(list: Option<Scanner<'_>>, mut declare: impl FnMut(&str)) -> Read {
    let Some(mut list) = list else { return Ok(()) };
    let class =
        |scanner: &mut Scanner<'_>| scanner.string("a class's name").map(|it| declare(&it.value));
    list.array("an array of classes' names", class).map(drop)
}

fn read_order(scanner: Scanner<'_>, theory: &mut TheoryBuilder) -> Read {
    scanner.named_entries("an object such as {\"Nat\": [\"Int\"]}", |scanner, base| {
        theory.base(&base.value);
        let supertype = |scanner: &mut Scanner<'_>| {
            scanner
                .string("a base type's name")
                .map(|sup| _ = theory.subtype(&base.value, &sup.value))
        };
        scanner.array("an array of direct supertypes", supertype).map(drop)
    })
}

fn read_constructors(scanner: Scanner<'_>, theory: &mut TheoryBuilder) -> Read {
    scanner.named_entries("an object such as {\"List\": [\"+\"]}", |scanner, name| {
        let mut variances = Vec::new();
        scanner.array("an array of variances", |scanner| {
            variances.push(
                match scanner
                    .string("\"+\", \"-\" or \"=\"")?
                    .keyword("variance", &["+", "-", "="])?
                {
                    "+" => Variance::Covariant,
                    "-" => Variance::Contravariant,
                    _ => Variance::Invariant,
                },
            );
            Ok(())
        })?;
        theory.constructor(&name.value, &variances);
        Ok(())
    })
}
