//! Reading the keys that declare a problem's theory.

use super::problem::named_entries;
use super::scan::{Read, Scanner};
use super::sections::Sections;
use crate::syntax::Fault;
use crate::{Theory, TheoryBuilder, Variance};

pub(super) fn read_theory(sections: &Sections<'_>) -> Read<Theory> {
    let mut theory = Theory::builder();
    theory.invariant_arrow(
        sections.keyword("arrow", &["contravariant", "invariant"])? == Some("invariant"),
    );
    let flag = |key: &str| sections.get(key).map_or(Ok(false), |mut it| it.parsed("true or false"));
    theory.top(flag("top")?).bot(flag("bot")?).recursive(flag("recursive")?);
    if let Some(order) = sections.get("order") {
        read_order(order, theory.closed())?;
    }
    if let Some(constructors) = sections.get("constructors") {
        read_constructors(constructors, &mut theory)?;
    }
    theory
        .build()
        .map_err(|error| Fault { error, span: sections.key_span("order").unwrap_or(0..1) })
}

fn read_order(scanner: Scanner<'_>, theory: &mut TheoryBuilder) -> Read {
    named_entries(scanner, "an object such as {\"Nat\": [\"Int\"]}", |scanner, base| {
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
    named_entries(scanner, "an object such as {\"List\": [\"+\"]}", |scanner, name| {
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
