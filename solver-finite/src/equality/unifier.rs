//! Equalities solved one at a time, with levels for let-polymorphism.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicU64, Ordering};

use smallvec::SmallVec;
use solver_core::util::{Map, Set, deep};
use solver_core::{
    Answer, Budget, Constraint, Engine, Error, ErrorKind, Features, Meter, Problem, Scheme, Term,
    Terms, Unknown, Violation,
};
use solver_structural::Structural;
use solver_structural::unification::{Classes, Mark};
use solver_traits::Layer;

use super::Unification;
use super::predicates::{Lengths, Predicates};

/// Inference for a language that has no subtyping. Each equation is solved as it arrives, so
/// the most general solution can be read at any time.
///
/// It dereferences to its [`Terms`]. What it says is unchecked until [`check`](Self::check).
#[derive(Debug)]
pub struct Unifier {
    pub(super) terms: Terms,
    pub(super) equations: Vec<Constraint>,
    pub(super) classes: Classes,
    pub(super) predicates: Predicates,
    /// The indices of the equations that clashed, and so are no part of the solution.
    clashes: Vec<usize>,
    pub(super) level: u32,
    checkpoints: Vec<State>,
    pub(super) meter: Meter,
}

/// A point to return to. [`Unifier::rollback`] or [`Unifier::commit`] consumes it.
#[derive(Debug)]
#[must_use = "roll back to it or commit it"]
pub struct Checkpoint(u64);

#[derive(Clone, Copy, Debug)]
struct State {
    /// Ascending with time, and unique across unifiers.
    serial: u64,
    equations: usize,
    classes: Mark,
    predicates: Lengths,
    level: u32,
}

impl Unifier {
    /// Starts with no equations. The budget is for all calls together.
    pub fn new(terms: Terms, budget: &Budget) -> Self {
        Unifier {
            terms,
            equations: Vec::new(),
            classes: Classes::default(),
            predicates: Predicates::default(),
            clashes: Vec::new(),
            level: 0,
            checkpoints: Vec::new(),
            meter: budget.start(),
        }
    }

    /// Every equation so far, those that clashed too, and among them the predicates.
    pub fn equations(&self) -> &[Constraint] {
        &self.equations
    }

    pub(super) fn grow(&mut self) {
        self.classes.grow(&self.terms, self.level);
    }

    /// Adds `left = right`, and says whether it can hold. If not, the solution stays as it was.
    ///
    /// # Errors
    /// If the budget ends. The equation is then not added.
    pub fn equate(&mut self, left: Term, right: Term) -> Result<bool, Unknown> {
        self.grow();
        self.meter.hold(self.classes.memory() + self.terms.memory(), "the types")?;
        let (index, before) = (self.equations.len(), self.classes.mark());
        let outcome = self.classes.unify(&self.terms, index as u32, (left, right), &self.meter);
        let holds = matches!(outcome, Ok(None));
        if !holds {
            self.classes.undo(before);
            outcome?;
            self.clashes.push(index);
        }
        self.equations.push(Constraint::equal(left, right));
        Ok(holds)
    }

    /// A new unknown that equals `meaning`, and that [`written`](Self::written) shows as `name`.
    /// This is how a type keeps its abbreviation. An unknown that is equated with it takes the
    /// name too. Every type in `name` must be a proper part of `meaning`.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn alias(&mut self, name: Term, meaning: Term) -> Result<Term, Unknown> {
        let (alias, shape) = (self.terms.var(), self.head(meaning));
        self.equate(alias, shape)?;
        self.classes.set_alias(alias, name);
        Ok(alias)
    }

    /// A term with its outermost layer solved: an unknown only if it can still be anything.
    pub fn head(&self, term: Term) -> Term {
        self.classes.find(term).head
    }

    /// A term under the most general solution.
    pub fn value(&mut self, term: Term) -> Term {
        Resolver::new(&self.classes, false).resolve(&mut self.terms, term)
    }

    /// [`value`](Self::value), with the name of each [alias](Self::alias) for its meaning.
    pub fn written(&mut self, term: Term) -> Term {
        Resolver::new(&self.classes, true).resolve(&mut self.terms, term)
    }

    /// Begins a level, before the bound expression of a `let`. The unknowns made from now on
    /// belong to it, until they are equated with part of an outer one.
    pub fn enter(&mut self) {
        self.grow();
        self.level += 1;
        self.predicates.enter(self.level);
    }

    /// Ends the innermost level, if there is one.
    pub fn leave(&mut self) {
        self.grow();
        self.level = self.level.saturating_sub(1);
    }

    /// Moves the unknowns of a term to this level, so that they are not generalised. A value
    /// restriction calls this between [`leave`](Self::leave) and [`generalise`](Self::generalise).
    pub fn retain(&mut self, term: Term) {
        self.grow();
        for var in self.classes.free_in(&self.terms, term) {
            self.classes.lower(var, self.level);
        }
    }

    /// Quantifies the unknowns of `body` that belong to levels which have ended. The scheme's
    /// body is to be read with [`value`](Self::value), as any term is.
    ///
    /// The predicates of the level are reduced, as [a session's](solver_core::Session::generalise) are.
    /// The scheme keeps those that wait on its variables, and [`check`](Self::check) leaves those out.
    pub fn generalise(&mut self, body: Term) -> Scheme {
        self.grow();
        if !self.predicates.is_empty()
            && let Some(scheme) = self.qualify(body)
        {
            return scheme;
        }
        let free = self.classes.free_in(&self.terms, body).into_iter();
        let inner = free.filter(|&var| self.is_inner(var));
        Scheme::new(inner.map(Term::from).collect(), Vec::new(), body)
    }

    /// The type of one use of a scheme from [`generalise`](Self::generalise). Its predicates are
    /// [required](Self::require) last, in order.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn instantiate(&mut self, scheme: &Scheme) -> Result<Term, Unknown> {
        let fresh = scheme.variables().iter().map(|&variable| (variable, self.terms.var()));
        let mut copies = fresh.collect();
        let body = self.copy(scheme.body(), &mut copies)?;
        let goals = scheme.constraints().iter().filter_map(Constraint::goal);
        let goals: Vec<Term> =
            goals.map(|goal| self.copy(goal, &mut copies)).collect::<Result<_, _>>()?;
        goals.into_iter().for_each(|goal| _ = self.require(goal));
        Ok(body)
    }

    fn copy(&mut self, term: Term, copies: &mut Map<Term, Term>) -> Result<Term, Unknown> {
        let found = self.classes.find(term);
        let alias = self.classes.alias(found);
        let key = found.class.filter(|_| alias.is_some()).map_or(found.head, Term::from);
        // A recursive type has no end to copy up to, and `check` refuses it.
        let features = self.features(key);
        if !features.contains(Features::EXISTS) || features.contains(Features::RECURSION) {
            return Ok(key);
        }
        if let Some(&copy) = copies.get(&key) {
            return Ok(copy);
        }
        let mut copy = self.copy_parts(found.head, copies)?;
        // An alias whose name is ill formed leads back to itself, and must then find this.
        copies.insert(key, copy);
        if let Some(name) = alias {
            let name = self.copy_parts(name, copies)?;
            copy = self.alias(name, copy)?;
            copies.insert(key, copy);
        }
        Ok(copy)
    }

    fn copy_parts(&mut self, term: Term, copies: &mut Map<Term, Term>) -> Result<Term, Unknown> {
        self.meter.tick()?;
        let mut parts: SmallVec<[Term; 4]> = self.parts(term).into();
        for part in &mut parts {
            *part = deep(|| self.copy(*part, copies))?;
        }
        Ok(self.with_parts(term, &parts))
    }

    /// Marks a point to return to. Checkpoints nest.
    pub fn checkpoint(&mut self) -> Checkpoint {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        let serial = SERIALS.fetch_add(1, Ordering::Relaxed);
        let equations = self.equations.len();
        let (classes, level) = (self.classes.mark(), self.level);
        let predicates = self.predicates.lengths();
        self.checkpoints.push(State { serial, equations, classes, predicates, level });
        Checkpoint(serial)
    }

    /// Removes the equations added since the checkpoint, and returns to its level. Terms stay.
    ///
    /// # Errors
    /// If the checkpoint has ended with an outer one, or is another unifier's.
    pub fn rollback(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        let state = self.take(checkpoint)?;
        self.grow();
        self.equations.truncate(state.equations);
        self.clashes.truncate(self.clashes.partition_point(|&index| index < state.equations));
        self.classes.undo(state.classes);
        self.predicates.truncate(state.predicates);
        self.level = state.level;
        Ok(())
    }

    /// Keeps what was added since the checkpoint. An outer one can still undo it.
    ///
    /// # Errors
    /// As for [`rollback`](Self::rollback).
    pub fn commit(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        self.take(checkpoint).map(drop)
    }

    fn take(&mut self, Checkpoint(serial): Checkpoint) -> Result<State, Error> {
        let Ok(at) = self.checkpoints.binary_search_by_key(&serial, |state| state.serial) else {
            let message = "this checkpoint has already ended, or belongs to another unifier";
            return Err(Error::new(ErrorKind::Invalid, message));
        };
        let state = self.checkpoints[at];
        self.checkpoints.truncate(at);
        Ok(state)
    }

    /// The verdict on all the equations, in time linear in them: the solution as a model that
    /// has passed the checker, or a minimal core. The model has the evidence for the predicates.
    ///
    /// # Errors
    /// If a term is one that [`Unification`] cannot take.
    pub fn check(&mut self) -> Result<Answer, Error> {
        self.grow();
        let mut problem = Problem::new(self.theory().clone());
        let (removed, unit) = (Set::from_iter(self.predicates.removed()), self.terms.tuple(&[]));
        for (index, &equation) in self.equations.iter().enumerate() {
            problem.add(if removed.contains(&index) {
                Constraint::equal(unit, unit)
            } else {
                equation
            });
        }
        // The problem borrows the terms, so that the answer's are this unifier's.
        std::mem::swap(&mut *problem, &mut self.terms);
        let answer = self.answer(&mut problem);
        std::mem::swap(&mut *problem, &mut self.terms);
        answer
    }

    fn answer(&self, problem: &mut Problem) -> Result<Answer, Error> {
        let engine = Engine::new(Layer::over(Unification), Structural::meaning);
        let job = engine.job(problem, &self.meter.remaining())?;
        if !self.clashes.is_empty() || !self.predicates.is_empty() {
            return job.solve(problem);
        }
        let model = self.classes.model(problem);
        match job.check_without(problem, &model, &[])? {
            None => Ok(Answer::Sat(model)),
            Some(Violation::Unknown(unknown)) => Ok(Answer::Unknown(unknown)),
            Some(violation) => {
                let message = format!("the unifier has a bug: {}", violation.describe(problem));
                Err(Error::new(ErrorKind::Backend, message))
            }
        }
    }
}

/// Applies the solution to a term.
struct Resolver<'a> {
    classes: &'a Classes,
    keeps_aliases: bool,
    values: Map<Term, Term>,
}

impl<'a> Resolver<'a> {
    fn new(classes: &'a Classes, keeps_aliases: bool) -> Self {
        Resolver { classes, keeps_aliases, values: Map::default() }
    }

    fn resolve(&mut self, terms: &mut Terms, term: Term) -> Term {
        let found = self.classes.find(term);
        let term = self.classes.alias(found).filter(|_| self.keeps_aliases).unwrap_or(found.head);
        if term.as_compound().is_none() || !terms.features(term).contains(Features::EXISTS) {
            return term;
        }
        // As in `copy`, an ill-formed name that leads back to itself must find something.
        if let Some(&value) = self.values.get(&term) {
            return value;
        }
        self.values.insert(term, term);
        let value = terms.map_parts(term, |terms, _, part| self.resolve(terms, part));
        self.values.insert(term, value);
        value
    }
}

impl Deref for Unifier {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl DerefMut for Unifier {
    fn deref_mut(&mut self) -> &mut Terms {
        &mut self.terms
    }
}
