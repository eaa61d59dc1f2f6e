//! What a problem asks of a back end, and which back end can give it.

use crate::driver::Engine;
use crate::language::{Constraint, Error, ErrorKind, Features, Prefer, Subject, Term, Terms};
use crate::types::operands;
use crate::util::parallel;

/// How many constraints one thread looks at in a row.
const STRETCH: usize = 1 << 16;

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
        let mut features = self.terms.theory().features();
        features.set(Features::FORALL, !self.terms.universals().is_empty());
        features.set(Features::RESULT, self.result.is_some());
        features.set(Features::GREATEST, self.prefer == Prefer::Greatest);
        features.set(Features::SELF_BOUNDS, !self.terms.self_bounded().is_empty());
        for &var in self.terms.universals() {
            let Some(bound) = self.terms.bound(var) else { continue };
            features |= Features::BOUNDS | self.of_term(bound);
        }
        if let Some(result) = self.result {
            features |=
                if self.terms.is_type(result) { self.of_term(result) } else { Features::INVALID };
        }
        let of_stretch = |stretch| self.with_those_of(features, &self.constraints[stretch]);
        let found = parallel::in_stretches(self.constraints.len(), STRETCH, of_stretch);
        found.into_iter().fold(features, Features::union)
    }

    fn with_those_of(&self, mut features: Features, constraints: &[Constraint]) -> Features {
        for constraint in constraints {
            // Nearly every constraint brings nothing new, and that is quick to see.
            let sides = self.of_term(constraint.left()) | self.of_term(constraint.right());
            let is_unusual = sides.intersects(Features::PREDICATES | Features::SET_TERMS)
                || constraint.witness().or(constraint.goal()).is_some();
            if is_unusual || !features.contains(sides) {
                features |= self.of_constraint(constraint);
            }
        }
        features
    }

    #[inline(always)]
    fn of_term(&self, term: Term) -> Features {
        let facts = self.terms.facts(term);
        if facts.loose > 0 || facts.scope == u32::MAX {
            Features::INVALID
        } else {
            facts.features()
        }
    }

    #[inline(never)]
    fn of_constraint(&self, constraint: &Constraint) -> Features {
        if !constraint.is_well_formed(self.terms) {
            return Features::INVALID;
        }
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
            features.set(Features::MEETS_AND_JOINS, unsplittable || constraint.goal().is_some());
        }
        features
    }

    /// The back end with this name. Without one, the first whose meaning suits the problem, or else
    /// the first that can take it.
    pub(crate) fn choose<'b>(
        &self,
        features: Features,
        engines: &'b [Engine],
        name: Option<&str>,
    ) -> Result<&'b Engine, Error> {
        if let Some(name) = name {
            let chosen = Engine::named(engines, name)?;
            return self.admit(features, chosen, engines).map(|()| chosen);
        }
        self.require_sets(features)?;
        let mut able: Vec<&Engine> =
            self.eligible(engines).filter(|engine| engine.lacks(features).is_empty()).collect();
        able.sort_by_key(|engine| !engine.meaning.suits(features));
        let mut refusal = None;
        for engine in able {
            let accepted = (self.admit(features, engine, engines))
                .and_then(|()| engine.backend.admits(self.terms, self.constraints));
            match accepted {
                Ok(()) => return Ok(engine),
                // A theory that lacks what the problem mentions is not mended by another back end.
                Err(error) if error.kind() == ErrorKind::Invalid => return Err(error),
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        let with_the_key = features | Features::OPTIONAL_BOT;
        let needs_only_the_key = |engine: &Engine| {
            !engine.backend.capabilities().contains(Features::BOT)
                && engine.lacks(with_the_key).is_empty()
        };
        if features.contains(Features::BOT) && self.eligible(engines).any(needs_only_the_key) {
            return Err(self.bot_needs_its_key());
        }
        Err(refusal.unwrap_or_else(|| self.nobody_takes(features, engines)))
    }

    fn eligible<'b>(&self, engines: &'b [Engine]) -> impl Iterator<Item = &'b Engine> {
        engines.iter().filter(|engine| engine.backend.is_for(self.terms.theory()))
    }

    /// Blames the rarest feature that stands between the problem and some back end.
    fn nobody_takes(&self, features: Features, engines: &[Engine]) -> Error {
        if features.contains(Features::INVALID) {
            return self.foreign_term();
        }
        let obstacles = |engine: &&Engine| {
            let lacking = engine.lacks(features);
            let uses =
                |constraint: &&Constraint| self.of_constraint(constraint).intersects(lacking);
            (self.constraints.iter().filter(uses).count(), lacking.bits().count_ones())
        };
        let Some(closest) = self.eligible(engines).min_by_key(obstacles) else {
            return Error::invalid("the solver has no back end");
        };
        let (feature, description) = closest.lacks(features).describe();
        let rest = self.eligible(engines).map(|other| other.lacks(features));
        let rest = rest.filter(|lacking| !lacking.intersects(feature));
        let together = match rest.min_by_key(|lacking| lacking.bits().count_ones()) {
            Some(lacking) => format!(" together with {}", lacking.describe().1),
            None => String::new(),
        };
        self.blame(feature, |example| {
            let message = format!("no back end takes {description}{example}{together}");
            Error::new(ErrorKind::Unsupported, message)
        })
    }

    /// Refuses a problem that `engine` cannot take, saying which of `others` can.
    pub(crate) fn admit(
        &self,
        features: Features,
        engine: &Engine,
        others: &[Engine],
    ) -> Result<(), Error> {
        let (capabilities, theory) = (engine.backend.capabilities(), self.terms.theory());
        let lacking = engine.lacks(features);
        if features.contains(Features::INVALID) {
            return Err(self.foreign_term());
        }
        self.require_sets(features)?;
        if lacking == Features::BOT && capabilities.contains(Features::OPTIONAL_BOT) {
            return Err(self.bot_needs_its_key());
        }
        if !lacking.is_empty() {
            let (feature, description) = lacking.describe();
            let able = self.eligible(others).find(|other| other.lacks(features).is_empty());
            let advice = match able {
                Some(other) => format!("; the {} back end can", other.backend.name()),
                None => String::new(),
            };
            return Err(self.blame(feature, |example| {
                let name = engine.backend.name();
                let message =
                    format!("the {name} back end cannot take {description}{example}{advice}");
                Error::new(ErrorKind::Unsupported, message)
            }));
        }
        if features.contains(Features::RECURSION) {
            theory
                .require_recursion()
                .map_err(|error| self.blame(Features::RECURSION, |_| error))?;
        }
        if features.contains(Features::TOP)
            && !theory.has_top()
            && !capabilities.contains(Features::BOT)
        {
            return Err(self.needs_its_key(Features::TOP, "Top"));
        }
        if features.contains(Features::PREDICATES) {
            for (index, constraint) in self.constraints.iter().enumerate() {
                let Some(goal) = constraint.goal() else { continue };
                let admitted = engine.backend.admits_goal(self.terms, goal);
                admitted.map_err(|error| error.in_constraint(index))?;
            }
        }
        Ok(())
    }

    fn require_sets(&self, features: Features) -> Result<(), Error> {
        if !features.contains(Features::SET_TERMS) {
            return Ok(());
        }
        let what = (features & (Features::SET_TERMS | Features::DYNAMIC)).describe().1;
        let required = self.terms.theory().require_sets(what);
        required.map_err(|error| self.blame(Features::SET_TERMS, |_| error))
    }

    fn foreign_term(&self) -> Error {
        let message = "a term belongs to another problem, or uses a binder outside its function, or a predicate, an optional field or a range is out of place";
        self.blame(Features::INVALID, |_| Error::invalid(message))
    }

    fn bot_needs_its_key(&self) -> Error {
        self.needs_its_key(Features::BOT, "Bot")
    }

    fn needs_its_key(&self, feature: Features, name: &str) -> Error {
        let declared = match self.terms.theory().order().find(name) {
            Some(_) => format!(", or write `{name}` in backticks for the base in the order"),
            None => String::new(),
        };
        let key = name.to_lowercase();
        let message = format!("{name} is not part of this theory; set \"{key}\": true{declared}");
        self.blame(feature, |_| Error::invalid(message))
    }

    /// Makes an error about the first constraint that uses `feature`, given words that show the
    /// side that does.
    fn blame(&self, feature: Features, error: impl FnOnce(&str) -> Error) -> Error {
        let uses = |constraint: &Constraint| self.of_constraint(constraint).contains(feature);
        let Some(index) = self.constraints.iter().position(uses) else {
            let in_result = self
                .result
                .is_some_and(|result| (self.of_term(result) | Features::RESULT).contains(feature));
            return error("").about(match feature {
                _ if in_result => Subject::Result,
                Features::GREATEST => Subject::Prefer,
                _ if self.terms.theory().features().contains(feature) => Subject::Backend,
                _ => Subject::Prefix,
            });
        };
        let sides = [self.constraints[index].left(), self.constraints[index].right()];
        let example = match sides.into_iter().find(|&side| self.of_term(side).contains(feature)) {
            None | Some(Term::TOP | Term::BOT) => String::new(),
            Some(side) => format!(" (as in {})", self.terms.show(side)),
        };
        error(&example).in_constraint(index)
    }
}
