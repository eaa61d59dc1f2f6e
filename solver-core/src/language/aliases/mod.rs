//! Names for types, such as `Pair['t] = 't * 't`.
//!
//! A theory keeps the definitions, in an arena of their own. A use is expanded where it is made, once
//! for each list of arguments, so no back end meets an alias. The arena remembers these *instances*,
//! and its printer writes them by name again.

mod declare;
mod expand;
mod instances;
mod soundness;

use crate::language::{Label, Names, Term, Terms};
pub use declare::Aliases;
pub(crate) use instances::{Instance, Instances};

crate::define_id!(pub(crate) AliasId);

/// The aliases of a theory.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct AliasTable {
    /// Its universal variables are the parameters, by position. Its unknowns stand for the
    /// problem's variables of the same names.
    terms: Terms,
    names: Names,
    definitions: Vec<Definition>,
}

#[derive(Clone, Copy, Debug)]
struct Definition {
    /// The alias on its parameters.
    head: Term,
    body: Term,
    reach: Reach,
}

/// What a term has, itself or through the aliases that it uses.
#[derive(Clone, Copy, Debug, Default)]
struct Reach {
    problem_variables: bool,
    /// An alias with arguments. Only those can make an expansion larger than the definitions.
    arguments: bool,
}

impl AliasTable {
    /// The terms of the definitions, whose universal variables are the parameters.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The two sides of each definition.
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = (Term, Term)> + Clone {
        self.definitions.iter().map(|definition| (definition.head, definition.body))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter()
    }

    #[inline]
    pub(super) fn find(&self, name: &str) -> Option<AliasId> {
        self.names.find(name).map(|index| AliasId::new(index as usize))
    }

    pub(super) fn name(&self, alias: AliasId) -> &str {
        self.names.get(alias.number())
    }

    /// The alias that a definition uses under this name.
    fn used_as(&self, name: Label) -> Option<AliasId> {
        self.find(self.terms.label_name(name))
    }

    fn body(&self, alias: AliasId) -> Term {
        self.definitions[alias.index()].body
    }

    fn arity(&self, alias: AliasId) -> usize {
        self.terms.parts(self.definitions[alias.index()].head).len()
    }

    /// The position of a term of the definitions that is a parameter.
    fn position(&self, term: Term) -> Option<usize> {
        self.terms.is_universal(term).then(|| self.terms.scope(term) as usize - 1)
    }
}
