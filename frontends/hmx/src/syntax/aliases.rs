//! Giving a theory the aliases that have been read.

use solver_core::normalise;
use solver_core::util::Set;

use super::build::Builder;
use super::code::Code;
use super::parse::{AliasHead, Parser};
use super::{DefaultScope, Fault, Scope};
use crate::{Aliases, Error, Subject, Term, Terms, Theory};

/// Reads definitions such as `Pair['t] = 't * 't`, and gives the theory with these aliases too. They
/// may use each other, and those that it has. Any other variable is the problem's.
///
/// ```
/// let theory = hmx::syntax::aliases(hmx::Theory::default(), &["Point = {x: Real, y: Real}"])?;
/// let mut problem = hmx::Problem::new(theory);
/// let term = hmx::syntax::term(&mut problem, "Point -> {y: Real, x: Real}")?;
/// assert_eq!(problem.show(term), "Point -> Point");
/// # Ok::<(), hmx::Error>(())
/// ```
///
/// # Errors
/// If one cannot be read, or as for [`Aliases::build`]. [`Error::subject`] says which, and a
/// location is in that one's text.
pub fn aliases(theory: Theory, definitions: &[impl AsRef<str>]) -> Result<Theory, Error> {
    let placed = |index: usize, fault: Fault| {
        fault.locate(definitions[index].as_ref()).about(Subject::Alias(index))
    };
    let mut read = Vec::with_capacity(definitions.len());
    for (index, text) in definitions.iter().map(AsRef::as_ref).enumerate() {
        crate::text::check_size(text.len())?;
        let mut body = Code::default();
        let head = Parser::new(text, 0, &mut body).whole_alias().map_err(|it| placed(index, it))?;
        read.push(Definition { head, body, span: 0..text.len() });
    }
    declare(theory, &read).map_err(|(index, fault)| placed(index, fault))
}

/// An alias whose names have no meaning yet.
pub(crate) struct Definition {
    pub(crate) head: AliasHead,
    pub(crate) body: Code,
    /// Where it stands in its source.
    pub(crate) span: std::ops::Range<usize>,
}

/// A fault comes with the index of its definition.
pub(crate) fn declare(
    theory: Theory,
    definitions: &[Definition],
) -> Result<Theory, (usize, Fault)> {
    let placed = |error: Error| {
        let index = if let Some(Subject::Alias(index)) = error.subject() { index } else { 0 };
        (index, Fault { error, span: definitions[index].span.clone() })
    };
    let names: Set<&str> = definitions.iter().map(|it| it.head.name.as_str()).collect();
    let mut aliases = Aliases::new(theory);
    for (index, Definition { head, body, .. }) in definitions.iter().enumerate() {
        let parameters: Vec<Term> =
            (0..head.parameters.len()).map(|at| aliases.parameter(at)).collect();
        let mut scope = BodyScope { names: &names, head, parameters: &parameters };
        let body =
            Builder::default().term(body, &mut aliases, &mut scope).map_err(|it| (index, it))?;
        aliases.add(&head.name, parameters.len(), body).map_err(placed)?;
    }
    aliases.build().map_err(placed)
}

struct BodyScope<'a> {
    /// The aliases that are being declared.
    names: &'a Set<&'a str>,
    head: &'a AliasHead,
    parameters: &'a [Term],
}

impl Scope for BodyScope<'_> {
    fn variable(&mut self, terms: &mut Terms, name: &str) -> Result<Term, Error> {
        match self.head.parameters.get(&*normalise(name)) {
            Some(&position) => Ok(self.parameters[position]),
            None => terms.find_var(name).map_or_else(|| terms.named_var(name, Some(0)), Ok),
        }
    }

    fn named(
        &mut self,
        terms: &mut Terms,
        name: &str,
        arguments: Option<&[Term]>,
    ) -> Result<Term, Error> {
        if self.names.contains(&*normalise(name)) || terms.theory().has_alias(name) {
            return terms.mention_alias(name, arguments.unwrap_or_default());
        }
        DefaultScope.named(terms, name, arguments)
    }

    fn expands_aliases(&self) -> bool {
        false
    }
}
