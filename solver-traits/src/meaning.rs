//! What predicates mean: each has a derivation, and each derivation follows the declarations.
//!
//! The plain constraints mean what they do to the back end below. So do the conditions of instances,
//! and the equations between a constraint's goal and the one that is derived for it.

use std::sync::Arc;

use solver_core::util::graph::{Adjacency, Components};
use solver_core::{
    Basis, Cause, Constraint, Derivation, DerivationId, Evidence, Features, Meaning, Meter, Model,
    Printer, Problem, Shortcuts, Term, Terms, View, Violation,
};

use crate::declarations::{Traits, Types, substitute};
use crate::miss::Miss;

/// Another meaning, with predicates.
pub(crate) struct Qualified {
    pub(crate) inner: Arc<dyn Meaning>,
}

/// What must hold for the inner meaning, and who is at fault if it does not.
#[derive(Default)]
struct Obligations {
    constraints: Vec<Constraint>,
    owners: Vec<Owner>,
}

#[derive(Clone, Copy)]
enum Owner {
    Constraint(u32),
    Derivation(DerivationId),
}

impl Obligations {
    #[inline]
    fn add(&mut self, constraint: Constraint, owner: Owner) {
        self.constraints.push(constraint);
        self.owners.push(owner);
    }
}

fn fault(derivation: DerivationId, what: &str) -> Violation {
    Violation::Evidence(format!("derivation {} {what}", derivation.index()))
}

fn has_goal(constraint: &Constraint) -> bool {
    constraint.goal().is_some()
}

/// Types for the variables of a declaration, which has terms of its own.
#[derive(Clone, Copy)]
struct Filling<'a> {
    own: &'a Terms,
    variables: &'a [Term],
    values: &'a [Term],
}

/// A pattern is compared in place for so many layers. A deeper one may be far larger as a tree.
const LAYERS_IN_PLACE: u32 = 4;

impl Filling<'_> {
    /// Whether a pattern with these types is equal to a term.
    #[inline]
    fn gives(self, pattern: Term, terms: &mut Terms, term: Term) -> bool {
        self.plainly_gives(pattern, terms, term, LAYERS_IN_PLACE) || {
            let filled = substitute(terms, self.own, pattern, self.variables, self.values);
            terms.same_unfolding(filled, term)
        }
    }

    /// The same in the usual cases, without the cost of making a term. False if it cannot tell.
    fn plainly_gives(self, pattern: Term, terms: &Terms, term: Term, layers: u32) -> bool {
        let (patterns, parts) = match (self.own.view(pattern), terms.view(term)) {
            (View::Var(_), _) => {
                let at = self.variables.iter().position(|&variable| variable == pattern);
                return at.and_then(|at| self.values.get(at)) == Some(&term);
            }
            (View::Base(a), View::Base(b)) => return a == b,
            (View::Goal(a, patterns), View::Goal(b, parts)) if a == b => (patterns, parts),
            (View::App(a, patterns), View::App(b, parts)) if a == b => (patterns, parts),
            (View::Tuple(patterns), View::Tuple(parts)) => (patterns, parts),
            _ => return false,
        };
        let is_given = |(&pattern, &part)| self.plainly_gives(pattern, terms, part, layers - 1);
        layers > 0 && patterns.len() == parts.len() && patterns.iter().zip(parts).all(is_given)
    }
}

impl Qualified {
    /// Checks one step, but for its plain conditions, which it adds to `plain`.
    fn check_step(
        &self,
        (traits, evidence): (&Traits, &Evidence),
        terms: &mut Terms,
        step: Derivation<'_>,
        mut plain: impl FnMut(Constraint),
    ) -> Result<(), &'static str> {
        let is_same = |terms: &Terms, a, b| a == b || terms.same_unfolding(a, b);
        if terms.features(step.goal).contains(Features::EXISTS) {
            return Err("mentions an unknown");
        }
        let number = match step.basis {
            Basis::Instance(number) => number,
            Basis::Given(number) => {
                let mut goal = terms.given(number).ok_or("names a given that does not exist")?;
                for &way in step.via {
                    let declared = traits.of_goal(terms, goal);
                    let supertrait =
                        declared.and_then(|it| it.supertrait_of(terms, goal, way as usize));
                    goal = supertrait.ok_or("leads via a supertrait that does not exist")?;
                }
                return is_same(terms, goal, step.goal)
                    .then_some(())
                    .ok_or("is not of what its given says");
            }
            _ => return Err("rests on neither a given nor an instance"),
        };
        let instance = traits.instance(number).ok_or("names an instance that does not exist")?;
        if step.values.len() != instance.variables().len() {
            return Err("does not give each variable of its instance a type");
        }
        let is_legal = |&value: &Term| {
            let has_unknown = terms.features(value).contains(Features::EXISTS);
            !has_unknown && terms.is_closed(value) && self.inner.is_value(terms, value)
        };
        if !step.values.iter().all(is_legal) {
            return Err("gives a variable a type that the theory does not have");
        }
        let own =
            Filling { own: instance.terms(), variables: instance.variables(), values: step.values };
        if !own.gives(instance.head(), terms, step.goal) {
            return Err("is not of the head of its instance");
        }
        let declared = traits.of_goal(terms, step.goal).ok_or("is of no declared trait")?;
        let mut needs = step.needs.iter().map(|&need| evidence.derivation(need).map(|it| it.goal));
        let mut require =
            |filling: Filling<'_>, wanted: Term, terms: &mut Terms| match needs.next().flatten() {
                Some(derived) if filling.gives(wanted, terms, derived) => Ok(()),
                _ => Err("lacks the derivation of something that its instance needs"),
            };
        for condition in instance.conditions() {
            match condition.goal() {
                Some(goal) => require(own, goal, terms)?,
                None => plain(condition.map(|side| instance.apply(terms, side, step.values))),
            }
        }
        for &supertrait in declared.supertraits() {
            let (own, values) = (declared.terms(), &Types::from(terms.parts(step.goal)));
            require(
                Filling { own, variables: own.parts(declared.head()), values },
                supertrait,
                terms,
            )?;
        }
        match needs.next() {
            Some(_) => Err("lists more than its instance needs"),
            None => Ok(()),
        }
    }
}

/// Each cycle must pass an instance whose head is more than bare variables.
fn check_cycles(traits: &Traits, evidence: &Evidence) -> Result<(), Violation> {
    let mut edges = Vec::new();
    for (from, step) in (0..).zip(evidence.derivations()) {
        let Basis::Instance(number) = step.basis else { continue };
        let is_blanket = traits.instance(number).is_some_and(|instance| {
            instance.terms().parts(instance.head()).iter().all(|part| part.as_var().is_some())
        });
        if is_blanket {
            edges.extend(step.needs.iter().map(|need| (from, need.number())));
        }
    }
    if edges.is_empty() {
        return Ok(());
    }
    let cycles =
        Components::new(&Adjacency::new(evidence.derivations().len(), edges.iter().copied()));
    match edges.iter().find(|&&(from, to)| cycles.together(from, to)) {
        Some(&(from, _)) => Err(fault(
            DerivationId::new(from as usize),
            "is on a cycle that passes no instance that names a type",
        )),
        None => Ok(()),
    }
}

impl Meaning for Qualified {
    #[inline]
    fn is_value(&self, terms: &Terms, value: Term) -> bool {
        self.inner.is_value(terms, value)
    }

    fn check(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        model: &Model,
        meter: &Meter,
    ) -> Result<(), Violation> {
        let Some(evidence) = model.evidence.as_deref() else {
            return match constraints.iter().position(has_goal) {
                Some(index) => Err(Violation::Broken(index)),
                None => self.inner.check(terms, constraints, model, meter),
            };
        };
        let (theory, no_traits) = (terms.theory().clone(), Traits::default());
        let (traits, mut plain) =
            (Traits::of(&theory).unwrap_or(&no_traits), Obligations::default());
        for (index, constraint) in constraints.iter().enumerate() {
            let owner = Owner::Constraint(index as u32);
            let Some(goal) = constraint.goal() else {
                plain.add(*constraint, owner);
                continue;
            };
            let derived = evidence.of(goal).and_then(|id| evidence.derivation(id));
            let pairs = derived.and_then(|derived| terms.paired_parts(goal, derived.goal));
            for (written, derived) in pairs.ok_or(Violation::Broken(index))? {
                if model.get(written).unwrap_or(written) != derived {
                    plain.add(Constraint::equal(written, derived), owner);
                }
            }
        }
        for (at, step) in evidence.derivations().enumerate() {
            meter.tick()?;
            let id = DerivationId::new(at);
            let add = |condition| plain.add(condition, Owner::Derivation(id));
            self.check_step((traits, evidence), terms, step, add)
                .map_err(|what| fault(id, what))?;
        }
        check_cycles(traits, evidence)?;
        match self.inner.check(terms, &plain.constraints, model, meter) {
            Err(Violation::Broken(at)) => Err(match plain.owners[at] {
                Owner::Constraint(index) => Violation::Broken(index as usize),
                Owner::Derivation(id) => fault(id, "breaks a condition of its instance"),
            }),
            outcome => outcome,
        }
    }

    fn word(&self, problem: &Problem, cause: &Cause, printer: &Printer<'_>) -> Option<String> {
        match Miss::of(cause) {
            Some(miss) => Some(miss.describe(problem, printer)),
            None => self.inner.word(problem, cause, printer),
        }
    }

    fn hint(&self, problem: &Problem, cause: &Cause, core: &[usize]) -> Option<String> {
        Miss::of(cause).is_none().then(|| self.inner.hint(problem, cause, core))?
    }

    fn ignores(&self) -> Features {
        self.inner.ignores()
    }

    fn suits(&self, features: Features) -> bool {
        self.inner.suits(features)
    }

    fn shortcuts(&self) -> &dyn Shortcuts {
        self
    }
}
