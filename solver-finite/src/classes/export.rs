//! From the types of the search back to terms: the model, or the cause of a conflict.

use smallvec::SmallVec;
use solver_core::util::{Set, deep};
use solver_core::{Cause, Direction, Head, Key, Knots, Progress, Refutation, Term, Terms};

use super::class::Class;
use super::propagate::Fault;
use super::reasons::Why;
use super::state::State;
use super::store::{Type, TypeId, UnknownId};

/// A message lists no more bounds of an unknown than this.
const MOST_BOUNDS: usize = 16;

pub(super) struct Export<'a> {
    state: &'a State,
    terms: &'a mut Terms,
    /// The value of every unknown that has none. Without one, unknowns are written as themselves.
    rest: Option<Term>,
    progress: Vec<Progress>,
    knots: Knots,
}

impl<'a> Export<'a> {
    pub(super) fn new(state: &'a State, terms: &'a mut Terms, rest: Option<Term>) -> Self {
        let progress = vec![Progress::Waiting; state.store.type_count()];
        Export { state, terms, rest, progress, knots: Knots::default() }
    }

    pub(super) fn term(&mut self, id: TypeId) -> Term {
        let term = self.build(id);
        self.knots.finish(self.terms);
        term
    }

    fn build(&mut self, id: TypeId) -> Term {
        let store = &self.state.store;
        let known = match store.get(id) {
            Type::Known(known) => known,
            &Type::Unknown(unknown) => {
                return match (self.state.facts(unknown).value, self.rest) {
                    (Some((value, _)), _) => deep(|| self.build(value)),
                    (None, rest) => rest.unwrap_or(store.identity(unknown).term),
                };
            }
        };
        let head = match (known.class, store.classes.head(known.class)) {
            (_, Some(head)) => head,
            (Class::Universal(var), _) => return var.into(),
            (Class::Bot, _) => return Term::BOT,
            (class, _) => return store.classes.base(class).map_or(Term::TOP, Term::from),
        };
        if let Some(term) = self.knots.reach(self.terms, &mut self.progress[id.index()]) {
            return term;
        }
        let parts = known.parts.iter().map(|&(key, part)| (key, deep(|| self.build(part))));
        let parts: SmallVec<[(Key, Term); 4]> = parts.collect();
        let built = self.terms.compose(head, &parts);
        self.knots.leave(self.terms, &mut self.progress[id.index()], built)
    }

    pub(super) fn refutation(&mut self, fault: Fault, why: Why, suspects: Vec<u32>) -> Refutation {
        let (store, descents) = (&self.state.store, self.state.reasons.descents(why));
        let head = |id: TypeId| store.class(id).and_then(|class| store.classes.head(class));
        let place =
            Vec::from_iter(descents.iter().filter_map(|it| Some(head(it.view)?.step(it.key))));
        let mut cause = match fault {
            Fault::Flow(sub, sup) => Cause::Flow { sub: self.term(sub), sup: self.term(sup) },
            Fault::Different(a, b) => Cause::Different { left: self.term(a), right: self.term(b) },
            Fault::Lacks(id, key) if head(id) == Some(Head::Variant) => {
                Cause::UnhandledTag { variant: self.term(id), tag: key.label() }
            }
            Fault::Lacks(id, key) => {
                Cause::MissingField { record: self.term(id), label: key.label() }
            }
            Fault::NoType(unknown) => self.no_type(unknown),
            Fault::Occurs(unknown) => {
                let cause = Cause::Occurs { term: store.identity(unknown).term, cycle: place };
                return Refutation::new(cause, suspects);
            }
            Fault::Escape(universal, unknown) => Cause::Escape {
                universal: self.term(universal),
                unknown: store.identity(unknown).term,
            },
        };
        if let Some(descent) = descents.iter().rfind(|descent| descent.lower != descent.view) {
            let (sub, view) = (self.term(descent.lower), self.term(descent.view));
            cause = Cause::Inherited {
                sub,
                view,
                argument: descent.key.position(),
                inner: Box::new(cause),
            };
        }
        let mut refutation = Refutation::new(cause, suspects);
        refutation.place = place;
        refutation
    }

    fn no_type(&mut self, unknown: UnknownId) -> Cause {
        let [lower, upper] =
            [Direction::Down, Direction::Up].map(|side| self.bounds(unknown, side));
        let (store, identity) = (&self.state.store, self.state.store.identity(unknown));
        let fits = |low: TypeId, high: TypeId| {
            store
                .class(low)
                .zip(store.class(high))
                .is_some_and(|(low, high)| store.classes.is_below(low, high))
        };
        let mut pairs = lower.iter().flat_map(|&low| upper.iter().map(move |&high| (low, high)));
        if let Some((low, high)) = pairs.find(|&(low, high)| !fits(low, high)) {
            return Cause::Flow { sub: self.term(low), sup: self.term(high) };
        }
        let is_own = identity.owner.is_none() && self.terms.is_unknown(identity.term);
        let [lower, upper] =
            [lower, upper].map(|bounds| bounds.into_iter().map(|it| self.term(it)).collect());
        Cause::NoType { variable: is_own.then_some(identity.term), lower, upper }
    }

    /// The known types of the problem that lie on one side of an unknown.
    fn bounds(&self, unknown: UnknownId, side: Direction) -> Vec<TypeId> {
        let (mut found, mut seen, mut pending) = (Vec::new(), Set::default(), vec![unknown]);
        while let Some(unknown) = pending.pop() {
            for &(bound, _) in &self.state.facts(unknown).bounds[side as usize] {
                match self.state.store.get(bound) {
                    _ if !seen.insert(bound) => {}
                    Type::Known(known) if known.is_given && found.len() < MOST_BOUNDS => {
                        found.push(bound)
                    }
                    Type::Known(_) => {}
                    &Type::Unknown(further) => pending.push(further),
                }
            }
        }
        found
    }
}
