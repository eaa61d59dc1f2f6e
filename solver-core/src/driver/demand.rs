//! Finding the features of a problem, and the back end that has them.

use std::sync::Arc;

use crate::driver::Backend;
use crate::language::{
    Constraint, Error, ErrorKind, Features, Prefer, Subject, Term, Terms, nearest,
};
use crate::types::operands;

/// The parts of a problem that decide who can take it.
#[derive(Clone, Copy)]
pub(crate) struct Demand<'a> {
    pub(crate) terms: &'a Terms,
    pub(crate) constraints: &'a [Constraint],
    pub(crate) result: Option<Term>,
    pub(crate) prefer: Prefer,
}

impl Demand<'_> {
    pub(crate) fn features(&self) -> Features {
        let mut features = Features::empty();
        features.set(Features::FORALL, !self.terms.universals().is_empty());
        features.set(Features::RESULT, self.result.is_some());
        features.set(Features::GREATEST, self.prefer == Prefer::Greatest);
        for bound in self.terms.universals().iter().filter_map(|&var| self.terms.bound(var)) {
            features |= Features::BOUNDS | self.of_term(bound);
        }
        features |= self.result.map_or(Features::empty(), |result| self.of_term(result));
        for constraint in self.constraints {
            // Nearly every constraint brings nothing new, and that is quick to see.
            let sides = self.of_term(constraint.left()) | self.of_term(constraint.right());
            if !features.contains(sides) || constraint.witness().is_some() {
                features |= self.of_constraint(constraint);
            }
        }
        features
    }

    #[inline]
    fn of_term(&self, term: Term) -> Features {
        let facts = self.terms.facts(term);
        if facts.loose > 0 || facts.scope == u32::MAX {
            Features::INVALID
        } else {
            facts.features()
        }
    }

    fn of_constraint(&self, constraint: &Constraint) -> Features {
        let witness = constraint.witness().map_or(Features::empty(), |witness| {
            if self.terms.is_unknown(witness) { Features::EXISTS } else { Features::INVALID }
        });
        let mut features =
            self.of_term(constraint.left()) | self.of_term(constraint.right()) | witness;
        if features.contains(Features::MEETS_AND_JOINS) {
            let stuck = |term: Term, left: bool| {
                let operands = operands(self.terms, term, left);
                operands.iter().any(|&operand| {
                    self.terms.features(operand).contains(Features::MEETS_AND_JOINS)
                })
            };
            let unsplittable =
                constraint.inequalities().any(|(sub, sup)| stuck(sub, true) || stuck(sup, false));
            features.set(Features::MEETS_AND_JOINS, unsplittable);
        }
        features
    }

    /// The back end with this name, or else the first that fits.
    pub(crate) fn choose<'b>(
        &self,
        features: Features,
        backends: &'b [Arc<dyn Backend>],
        name: Option<&str>,
    ) -> Result<&'b Arc<dyn Backend>, Error> {
        let fitting = || backends.iter().find(|backend| backend.capabilities().contains(features));
        // When none fits, the one to complain is the first that has the most telling feature.
        let telling = || {
            backends.iter().find(|backend| backend.capabilities().contains(features.describe().0))
        };
        let chosen = match name {
            Some(name) => named(backends, name)?,
            None => fitting()
                .or_else(telling)
                .or(backends.first())
                .ok_or_else(|| Error::invalid("the solver has no back end"))?,
        };
        self.admit(features, &**chosen, backends)?;
        Ok(chosen)
    }

    /// Refuses a problem that `backend` cannot take, saying which of `others` can.
    pub(crate) fn admit(
        &self,
        features: Features,
        backend: &dyn Backend,
        others: &[Arc<dyn Backend>],
    ) -> Result<(), Error> {
        let capabilities = backend.capabilities();
        if features.contains(Features::INVALID) {
            let message =
                "a term belongs to another problem, or uses a binder outside its function";
            return Err(self.blame(Features::INVALID, |_| Error::invalid(message)));
        }
        if !capabilities.contains(features) {
            let (feature, description) = (features - capabilities).describe();
            let able = |wanted: Features| {
                others.iter().find(|other| other.capabilities().contains(wanted))
            };
            let advice = match (able(features), able(feature)) {
                (Some(other), _) => format!("; the {} back end can", other.name()),
                (None, Some(other)) => {
                    let (_, lacking) = (features - other.capabilities()).describe();
                    format!("; the {} back end can, but not together with {lacking}", other.name())
                }
                (None, None) => String::new(),
            };
            return Err(self.blame(feature, |example| {
                let example = example
                    .filter(|&term| term != Term::BOT && term != Term::TOP)
                    .map_or(String::new(), |term| format!(", as in {}", self.terms.show(term)));
                let message = format!(
                    "the {} back end cannot take {description}{example}{advice}",
                    backend.name()
                );
                Error::new(ErrorKind::Unsupported, message)
            }));
        }
        if features.contains(Features::TOP)
            && !self.terms.theory().has_top()
            && !capabilities.contains(Features::BOT)
        {
            let declared = self
                .terms
                .theory()
                .order()
                .find("Top")
                .map_or("", |_| ", or write `Top` in backticks for the base in the order");
            return Err(self.blame(Features::TOP, |_| {
                Error::invalid(format!(
                    "Top is not part of this theory; set \"top\": true{declared}"
                ))
            }));
        }
        Ok(())
    }

    /// Makes an error about the first constraint that uses `feature`, given the side that does.
    fn blame(&self, feature: Features, error: impl Fn(Option<Term>) -> Error) -> Error {
        let uses = |constraint: &Constraint| self.of_constraint(constraint).contains(feature);
        let Some(index) = self.constraints.iter().position(uses) else {
            let in_result = self
                .result
                .is_some_and(|result| (self.of_term(result) | Features::RESULT).contains(feature));
            let elsewhere =
                if feature == Features::GREATEST { Subject::Prefer } else { Subject::Prefix };
            return error(None).about(if in_result { Subject::Result } else { elsewhere });
        };
        let sides = [self.constraints[index].left(), self.constraints[index].right()];
        error(sides.into_iter().find(|&side| self.of_term(side).contains(feature)))
            .in_constraint(index)
    }
}

pub(crate) fn named<'b>(
    backends: &'b [Arc<dyn Backend>],
    name: &str,
) -> Result<&'b Arc<dyn Backend>, Error> {
    backends.iter().find(|backend| backend.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
        let names: Vec<&str> = backends.iter().map(|backend| backend.name()).collect();
        Error::invalid(match nearest(name, names.iter().copied()) {
            Some(hint) => format!("unknown back end {name}; did you mean {hint}?"),
            None => format!("unknown back end {name}; the choices are {}", names.join(", ")),
        })
        .about(Subject::Backend)
    })
}
