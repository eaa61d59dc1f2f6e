//! A term with its owner, and the ways to look into it.

use std::hash::{Hash, Hasher};

use hmx::json::requests::term_text;
use hmx::{Era, Error, Printer, Term, Terms, View};
use pyo3::prelude::*;

use crate::error::{Call, invalid};
use crate::store::{State, Store};

/// A term of one session or answer.
#[pyclass(frozen, eq, hash, from_py_object, module = "hmx._native")]
#[derive(Clone)]
pub(crate) struct Handle {
    pub(crate) store: Store,
    pub(crate) term: Term,
    /// When it was made, which tells it from a later term that gets its number.
    era: Era,
    /// The name of its class in Python.
    #[pyo3(get)]
    kind: &'static str,
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        (self.store.address(), self.term, self.era)
            == (other.store.address(), other.term, other.era)
    }
}

impl Hash for Handle {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.store.address(), self.term).hash(hasher);
    }
}

impl Handle {
    pub(crate) fn new(store: Store, terms: &Terms, term: Term) -> Self {
        let kind = match terms.view(term) {
            View::Var(_) => "Var",
            View::Base(_) => "Base",
            View::Top => "Top",
            View::Bot => "Bot",
            View::Bit(_) => "Bit",
            View::Function(function) if function.bounds.is_empty() => "Function",
            View::Function(_) => "Forall",
            View::Tuple(_) => "Tuple",
            View::Record(..) => "Record",
            View::Variant(..) => "Variant",
            View::App(..) => "App",
            View::Meet(_) => "Meet",
            View::Join(_) => "Join",
            View::Rec(_) => "Rec",
            View::Not(_) => "Not",
            View::Optional(_) => "OptionalField",
            View::Range(..) => "Range",
            View::Dynamic => "Dynamic",
            View::Goal(..) => "Goal",
            _ => "Term",
        };
        Handle { store, term, era: terms.era_of(term).unwrap_or_default(), kind }
    }

    fn read<T>(&self, py: Python<'_>, read: impl FnOnce(&Terms) -> T) -> Call<T> {
        let state = self.store.lock(py)?;
        self.store.own(self)?;
        Ok(read(state.problem()?))
    }

    /// [`read`](Self::read), for text from which the caller may take the names of variables.
    fn show(&self, py: Python<'_>, show: impl FnOnce(&Terms) -> String) -> Call<String> {
        let mut state = self.store.lock(py)?;
        self.store.own(self)?;
        if let State::Open(dialogue) = &mut *state {
            dialogue.show(&[self.term]);
        }
        Ok(show(state.problem()?))
    }
}

impl Store {
    pub(crate) fn handle(&self, terms: &Terms, term: Term) -> Handle {
        Handle::new(self.clone(), terms, term)
    }

    pub(crate) fn handles(&self, terms: &Terms, all: &[Term]) -> Vec<Handle> {
        all.iter().map(|&term| self.handle(terms, term)).collect()
    }

    /// The term behind a handle, which would mean something else in any other store.
    pub(crate) fn own(&self, handle: &Handle) -> Result<Term, Error> {
        if handle.store.address() != self.address() {
            return Err(invalid("this term belongs to another session or answer"));
        }
        if !self.has_kept(handle.term, handle.era) {
            return Err(invalid("this term has been forgotten"));
        }
        Ok(handle.term)
    }

    pub(crate) fn own_all(&self, handles: &[Handle]) -> Result<Vec<Term>, Error> {
        handles.iter().map(|handle| self.own(handle)).collect()
    }
}

#[pymethods]
impl Handle {
    fn text(&self, py: Python<'_>) -> Call<String> {
        self.show(py, |terms| term_text(terms, self.term))
    }

    /// Cut off if it is long.
    fn brief(&self, py: Python<'_>) -> Call<String> {
        self.show(py, |terms| terms.show(self.term))
    }

    /// Of a variable, a base, a constructor or a predicate.
    fn name(&self, py: Python<'_>) -> Call<String> {
        let name = |terms: &Terms| match terms.view(self.term) {
            View::Var(var) => Printer::new(terms).variable_name(var).into(),
            View::Base(base) => terms.theory().order().name(base).into(),
            View::App(constructor, _) => terms.theory().constructor_name(constructor).into(),
            View::Goal(predicate, _) => terms.predicate_name(predicate).into(),
            _ => terms.show(self.term),
        };
        if self.term.as_var().is_some() { self.show(py, name) } else { self.read(py, name) }
    }

    fn parts(&self, py: Python<'_>) -> Call<Vec<Handle>> {
        self.read(py, |terms| self.store.handles(terms, terms.parts(self.term)))
    }

    fn fields(&self, py: Python<'_>) -> Call<Vec<(String, Handle)>> {
        self.read(py, |terms| {
            let (View::Record(labels, parts) | View::Variant(labels, parts)) =
                terms.view(self.term)
            else {
                return Vec::new();
            };
            let names = labels.iter().map(|&label| terms.label_name(label).to_owned());
            names.zip(self.store.handles(terms, parts)).collect()
        })
    }

    fn is_universal(&self, py: Python<'_>) -> Call<bool> {
        self.read(py, |terms| terms.is_universal(self.term))
    }

    fn bound(&self, py: Python<'_>) -> Call<Option<Handle>> {
        self.read(py, |terms| Some(self.store.handle(terms, terms.bound(self.term.as_var()?)?)))
    }

    /// New variables for the type parameters of a function, and the plain function over them.
    fn open(&self, py: Python<'_>) -> Call<(Vec<Handle>, Handle)> {
        let mut state = self.store.lock(py)?;
        self.store.own(self)?;
        let terms = state.terms()?;
        let binders = terms.binders_for(self.term);
        let places = binders.len()..terms.parts(self.term).len();
        let parts: Vec<Term> = places.map(|at| terms.open(self.term, at, &binders)).collect();
        let body = match parts.split_last() {
            Some((&result, parameters)) => terms.polymorphic(&[], parameters, result),
            None => self.term,
        };
        Ok((self.store.handles(terms, &binders), self.store.handle(terms, body)))
    }

    fn same_unfolding(&self, py: Python<'_>, other: &Handle) -> Call<bool> {
        let other = self.store.own(other)?;
        self.read(py, |terms| terms.same_unfolding(self.term, other))
    }
}
