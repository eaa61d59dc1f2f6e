//! The two halves of a theory, put together.

use std::fmt;
use std::sync::Arc;

use crate::driver::Backend;
use crate::language::{Constraint, Error, Features, Model, Subject, Terms, Var, nearest};
use crate::meaning::{Meaning, Violation};
use crate::util::Meter;

/// A back end, and the meaning against which its models are checked.
#[derive(Clone)]
pub struct Engine {
    pub(crate) backend: Arc<dyn Backend>,
    pub(crate) meaning: Arc<dyn Meaning>,
}

impl Engine {
    /// The back end with the meaning that it [names](Backend::meaning), or else with `default` of
    /// its capabilities.
    pub fn new(
        backend: impl Backend + 'static,
        default: impl FnOnce(Features) -> Arc<dyn Meaning>,
    ) -> Self {
        let meaning = backend.meaning().unwrap_or_else(|| default(backend.capabilities()));
        Engine { backend: Arc::new(backend), meaning }
    }

    /// The one whose back end has this name.
    ///
    /// # Errors
    /// If there is none.
    pub fn named<'a>(engines: &'a [Engine], name: &str) -> Result<&'a Engine, Error> {
        let names = engines.iter().map(|engine| engine.backend.name());
        if let Some(at) = names.clone().position(|own| own.eq_ignore_ascii_case(name)) {
            return Ok(&engines[at]);
        }
        let advice = match nearest(name, names.clone()) {
            Some(hint) => format!("did you mean {hint}?"),
            None => format!("the choices are {}", Vec::from_iter(names).join(", ")),
        };
        Err(Error::invalid(format!("unknown back end {name}; {advice}")).about(Subject::Backend))
    }

    /// The back end.
    pub fn backend(&self) -> &dyn Backend {
        &*self.backend
    }

    /// Those of a problem's features that it cannot take.
    pub(crate) fn lacks(&self, features: Features) -> Features {
        (features - self.meaning.ignores() - Features::UNEXPANDED)
            .beyond(self.backend.capabilities())
    }

    /// Checks that each unknown has a legal value within its scope, and then the constraints.
    pub(crate) fn check(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        model: &Model,
        meter: &Meter,
    ) -> Result<(), Violation> {
        terms.require_expansion(constraints).map_err(Violation::Unknown)?;
        let witnesses = constraints.iter().filter_map(|constraint| constraint.witness()?.as_var());
        for var in terms.unknowns().chain(witnesses) {
            self.check_value(terms, model, var)?;
        }
        self.meaning.check(terms, constraints, model, meter)
    }

    #[inline]
    fn check_value(&self, terms: &Terms, model: &Model, var: Var) -> Result<(), Violation> {
        let value = model.get(var).ok_or(Violation::Missing(var.into()))?;
        let facts = terms.facts(value);
        if facts.features().contains(Features::EXISTS) || facts.scope > terms.scope(var.into()) {
            return Err(Violation::Scope(var.into()));
        }
        let is_term = facts.loose == 0 && !facts.features().contains(Features::INVALID);
        if !is_term || !self.meaning.is_value(terms, value) {
            return Err(Violation::Foreign(var.into()));
        }
        Ok(())
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.backend.name().fmt(f)
    }
}
