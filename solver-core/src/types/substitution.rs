//! Replacing variables by terms.

use crate::language::{Features, Term, Terms};
use crate::util::Map;

/// A simultaneous replacement of variables by terms, which remembers the terms it has rewritten.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    values: Map<Term, Term>,
}

impl Substitution {
    /// Replaces `variable` by `value`. Do this before rewriting a term that has the variable.
    pub fn insert(&mut self, variable: Term, value: Term) {
        self.values.insert(variable, value);
    }

    /// Rewrites a term.
    pub fn apply(&mut self, terms: &mut Terms, term: Term) -> Term {
        if let Some(&value) = self.values.get(&term) {
            return value;
        }
        if term.as_compound().is_none() || !terms.features(term).intersects(Features::VARIABLES) {
            return term;
        }
        let value = terms.map_parts(term, |terms, _, part| self.apply(terms, part));
        self.values.insert(term, value);
        value
    }
}
