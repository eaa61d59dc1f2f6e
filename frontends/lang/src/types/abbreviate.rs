//! Putting abbreviations back into a type, in order to print it.

use hmx::syntax::{DefaultScope, Scope, deep};
use hmx::{Features, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Abbreviation, Types};
use crate::spelling;

impl Types<'_> {
    /// The same type with abbreviations wherever they fit, for printing only.
    pub(crate) fn abbreviate(&self, terms: &mut Terms, term: Term) -> Term {
        if self.abbreviations().is_empty() {
            return term;
        }
        // A recursive type is walked as a tree, which can be far larger than its graph.
        if is_recursive(terms, term) && !spelling::fits(terms, &[term], spelling::FOR_PEOPLE) {
            return term;
        }
        let (done, open) = Default::default();
        Folder { types: self, terms, done, open }.fold(term)
    }
}

fn is_recursive(terms: &Terms, term: Term) -> bool {
    terms.features(term).contains(Features::RECURSION)
}

struct Folder<'a, 'p> {
    types: &'a Types<'p>,
    terms: &'a mut Terms,
    /// The finite types that have been folded.
    done: FxHashMap<Term, Term>,
    /// The recursive types being folded, and the variable that stands for each within itself.
    open: FxHashMap<Term, Term>,
}

impl<'a> Folder<'a, '_> {
    fn fold(&mut self, term: Term) -> Term {
        let term = self.terms.unfold(term);
        if term.as_compound().is_none() {
            return term;
        }
        if let Some(&folded) = self.done.get(&term).or(self.open.get(&term)) {
            return folded;
        }
        if !is_recursive(self.terms, term) {
            let folded = deep(|| self.fold_layer(term));
            self.done.insert(term, folded);
            return folded;
        }
        let itself = self.terms.binder(Term::TOP);
        self.open.insert(term, itself);
        let body = deep(|| self.fold_layer(term));
        self.open.remove(&term);
        self.terms.recursive(itself, body).unwrap_or(term)
    }

    fn fold_layer(&mut self, term: Term) -> Term {
        if let Some((name, arguments)) = self.instance(term) {
            let arguments: Vec<Term> = arguments.into_iter().map(|it| self.fold(it)).collect();
            let arguments = Some(&arguments[..]).filter(|arguments| !arguments.is_empty());
            return DefaultScope.named(self.terms, name, arguments).unwrap_or(term);
        }
        let binders = self.terms.binders_for(term);
        let mut parts = Vec::new();
        for at in 0..self.terms.parts(term).len() {
            let part = self.terms.open(term, at, &binders);
            parts.push(self.fold(part));
        }
        self.terms.with_opened_parts(term, &binders, &parts)
    }

    /// The latest abbreviation that a type is an instance of, and the arguments.
    fn instance(&self, term: Term) -> Option<(&'a str, Vec<Term>)> {
        self.types.abbreviations().iter().rev().find_map(|abbreviation| {
            let Abbreviation { name, parameters, body: Some(body) } = abbreviation else {
                return None;
            };
            if !self.terms.same_head(self.terms.unfold(*body), term) {
                return None;
            }
            let values = matching(self.terms, *body, term)?;
            let arguments = parameters.iter().map(|parameter| values.get(parameter).copied());
            Some((name.as_str(), arguments.collect::<Option<_>>()?))
        })
    }
}

/// The closed term for each unknown of `pattern` that makes it `term`, if there are such.
fn matching(terms: &Terms, pattern: Term, term: Term) -> Option<FxHashMap<Term, Term>> {
    let (mut values, mut assumed) = (FxHashMap::default(), FxHashSet::default());
    let mut goals = vec![(pattern, term)];
    while let Some((pattern, term)) = goals.pop() {
        let (pattern, term) = (terms.unfold(pattern), terms.unfold(term));
        if terms.is_unknown(pattern) {
            let value = *values.entry(pattern).or_insert(term);
            (terms.is_closed(term) && terms.same_unfolding(value, term)).then_some(())?;
        } else if !terms.features(pattern).intersects(Features::EXISTS | Features::RECURSION) {
            (pattern == term).then_some(())?;
        } else if assumed.insert((pattern, term)) {
            goals.extend(terms.paired_parts(pattern, term)?);
        }
    }
    Some(values)
}
