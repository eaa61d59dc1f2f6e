//! Reading the keys of a theory into a session that is under way.

use super::traits::read_traits;
use super::{read_aliases, read_classes_of, read_rules};
use crate::json::sections::Sections;
use crate::syntax::Fault;
use crate::text::check_size;
use crate::{Declarations, Declared, Error, Session, Theory};

/// The keys of a theory that add names to it.
pub(in crate::json) const KEYS: [&str; 8] =
    ["order", "constructors", "inherits", "aliases", "interfaces", "final", "traits", "instances"];

/// Adds to a session's theory, as [`Session::declare_with`] does. `json` is an object with any of a
/// problem's keys `order`, `constructors`, `inherits`, `aliases`, `interfaces`, `final`, `traits` and
/// `instances`.
///
/// ```
/// let mut session = hmx::solver().session(hmx::Theory::builder().base("Pet").build()?, "finite")?;
/// hmx::json::declare(&mut session, r#"{"order": {"Cat": ["Pet"]}, "aliases": ["Litter = Cat * Cat"]}"#)?;
/// let constraint = hmx::syntax::constraint(&mut session, "Litter <: Pet * Pet")?;
/// session.add(constraint);
/// assert_eq!(session.check()?, hmx::Verdict::Sat);
/// # Ok::<(), hmx::Error>(())
/// ```
///
/// # Errors
/// If the text is no such object, or would change an old name. Then nothing has changed.
pub fn declare(session: &mut Session, json: &str) -> Result<Declared, Error> {
    check_size(json.len())?;
    let sections = Sections::find(
        json,
        "declarations, which are an object such as {\"order\": {\"Cat\": [\"Pet\"]}}",
    );
    let sections = sections.and_then(|it| it.check_keys(&KEYS).map(|()| it));
    declare_sections(session, &sections.map_err(|fault| fault.locate(json))?, json)
}

/// [`declare`], for keys that stand among others in `source`.
pub(in crate::json) fn declare_sections(
    session: &mut Session,
    sections: &Sections<'_>,
    source: &str,
) -> Result<Declared, Error> {
    session.declare_with(|declarations| read(declarations, sections, source)).map_err(|error| {
        match error
            .subject()
            .filter(|_| error.location().is_none())
            .and_then(|it| sections.span_of(it))
        {
            Some(span) => error.at(source, span),
            None => error,
        }
    })
}

fn read(
    declarations: &mut Declarations<'_>,
    sections: &Sections<'_>,
    source: &str,
) -> Result<(), Error> {
    let (placed, mut classes) = (|fault: Fault| fault.locate(source), Theory::builder());
    read_classes_of(sections, &mut classes).map_err(placed)?;
    declarations.classes(&classes)?;
    if let Some(aliases) = sections.get("aliases") {
        declarations.extend(|theory| read_aliases(aliases, theory).map_err(placed))?;
    }
    let inherits = sections.get("inherits");
    declarations
        .rules(|rules| inherits.map_or(Ok(()), |it| read_rules(it, rules).map_err(placed)))?;
    if sections.get("traits").or(sections.get("instances")).is_some() {
        declarations.extend(|theory| read_traits(sections, theory).map_err(placed))?;
        crate::traits::check_givens(declarations.terms())?;
    }
    Ok(())
}
