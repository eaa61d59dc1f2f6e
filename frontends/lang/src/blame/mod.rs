//! What the ML checkers share to find suspects: a record of their constraints, from which the
//! problem to rank is made.
//!
//! A scheme hides where its type comes from. So that blame can cross a `let`, each use of a name
//! gets a copy of the constraints of its definition in the place of the scheme (Pavlinovic, King
//! and Wies, *Finding Minimum Type Error Sources*). The copies keep their sites, and so are
//! removed together.

use std::fmt::Display;
use std::ops::Range;

use hmx::{Constraint, Origin, Problem, Substitution, Term, Terms, Var};
use rustc_hash::FxHashMap;

/// An error has at most this many suspects.
pub(crate) const MOST_SUSPECTS: usize = 5;

/// Definitions are copied to this depth at most, and less deep if the copies would be too large.
const DEEPEST: usize = 4;

/// The most constraints and variables that the copies may add.
const MOST_COPIED: usize = 6_000;

/// After so many errors, which are more than anyone reads, the copies get a small part of that.
const THOROUGH_ERRORS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DefinitionId(usize);

/// A moment in the walk over a program.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    steps: usize,
    variables: usize,
}

#[derive(Debug)]
struct Definition {
    steps: Range<usize>,
    variables: Range<usize>,
    /// Those of its variables that all uses share.
    shared: Vec<Var>,
}

#[derive(Clone, Copy, Debug)]
struct Step<S> {
    constraint: Constraint,
    site: Option<S>,
    role: RoleInUse,
}

/// What a constraint has to do with the use of a definition.
#[derive(Clone, Copy, Debug)]
enum RoleInUse {
    None,
    /// It comes from the scheme, so a copy of the definition has no need of it.
    Scheme,
    /// Its left side is an instance of this type of the definition.
    Instance(DefinitionId, Term),
}

/// The constraints of a program, each with the site `S` that it comes from, if any.
#[derive(Debug)]
pub(crate) struct Trace<S> {
    steps: Vec<Step<S>>,
    definitions: Vec<Definition>,
    /// How many times it has been unfolded.
    errors: usize,
}

impl<S> Default for Trace<S> {
    fn default() -> Self {
        Trace { steps: Vec::new(), definitions: Vec::new(), errors: 0 }
    }
}

impl<S: Copy> Trace<S> {
    pub(crate) fn now(&self, terms: &Terms) -> Moment {
        Moment { steps: self.steps.len(), variables: terms.variables().len() }
    }

    pub(crate) fn record(&mut self, constraint: Constraint, site: Option<S>) {
        self.steps.push(Step { constraint, site, role: RoleInUse::None });
    }

    /// Says that the constraints since `start` are one use of a definition, and that the left
    /// side of the last is an instance of its type `ty`.
    pub(crate) fn mark_use(&mut self, start: Moment, definition: DefinitionId, ty: Term) {
        if let Some((last, others)) = self.steps[start.steps..].split_last_mut() {
            others.iter_mut().for_each(|step| step.role = RoleInUse::Scheme);
            last.role = RoleInUse::Instance(definition, ty);
        }
    }

    /// Makes a definition of all since `start`.
    pub(crate) fn define(
        &mut self,
        start: Moment,
        terms: &Terms,
        shared: Vec<Var>,
    ) -> DefinitionId {
        let end = self.now(terms);
        let (steps, variables) = (start.steps..end.steps, start.variables..end.variables);
        self.definitions.push(Definition { steps, variables, shared });
        DefinitionId(self.definitions.len() - 1)
    }

    /// The constraints since `start`.
    pub(crate) fn since(&self, start: Moment) -> (Vec<Constraint>, Vec<Option<S>>) {
        self.steps[start.steps..].iter().map(|step| (step.constraint, step.site)).unzip()
    }

    /// The constraints since `start`, with copies of the definitions that they use.
    pub(crate) fn unfold(
        &mut self,
        start: Moment,
        terms: &mut Terms,
    ) -> (Vec<Constraint>, Vec<Option<S>>) {
        let steps = start.steps..self.steps.len();
        self.errors += 1;
        let most = if self.errors <= THOROUGH_ERRORS { MOST_COPIED } else { MOST_COPIED / 50 };
        let fits = |&depth: &usize| self.copied(steps.clone(), depth) <= most;
        let depth = (1..=DEEPEST).take_while(fits).last().unwrap_or(0);
        let mut unfolding = Unfolding { trace: self, terms, copies: Vec::new(), found: Vec::new() };
        unfolding.copy_steps(steps, depth);
        unfolding.found.into_iter().unzip()
    }

    /// The size of the copies to this depth, or anything larger once that is too large.
    fn copied(&self, steps: Range<usize>, depth: usize) -> usize {
        let mut size = 0;
        for step in &self.steps[steps] {
            let RoleInUse::Instance(id, _) = step.role else { continue };
            if depth == 0 || size > MOST_COPIED {
                break;
            }
            let definition = &self.definitions[id.0];
            size += definition.steps.len() + definition.variables.len();
            size += self.copied(definition.steps.clone(), depth - 1);
        }
        size
    }
}

/// The problem to rank: these constraints, each with its origin if it has one.
pub(crate) fn problem_of<T: Display + Send + Sync + 'static>(
    terms: &Terms,
    constraints: &[Constraint],
    origins: impl IntoIterator<Item = Option<T>>,
) -> Problem {
    let mut problem = Problem::excerpt(terms, constraints);
    for (index, origin) in origins.into_iter().enumerate() {
        if let Some(origin) = origin {
            problem.set_origin(index, Origin::new(origin));
        }
    }
    problem
}

struct Unfolding<'a, S> {
    trace: &'a Trace<S>,
    terms: &'a mut Terms,
    /// The definitions being copied, innermost last, each with its new variables.
    copies: Vec<(&'a Definition, FxHashMap<Var, Term>)>,
    found: Vec<(Constraint, Option<S>)>,
}

impl<S: Copy> Unfolding<'_, S> {
    fn copy_steps(&mut self, steps: Range<usize>, depth: usize) {
        let trace = self.trace;
        for step in &trace.steps[steps] {
            if depth > 0 && matches!(step.role, RoleInUse::Scheme) {
                continue;
            }
            let mut constraint = step.constraint.map(|term| self.copy(term));
            if let (RoleInUse::Instance(id, ty), 1..) = (step.role, depth) {
                let definition = &trace.definitions[id.0];
                self.copies.push((definition, FxHashMap::default()));
                self.copy_steps(definition.steps.clone(), depth - 1);
                let left = self.copy(ty);
                self.copies.pop();
                constraint =
                    Constraint::new(self.terms, left, constraint.relation(), constraint.right());
            }
            self.found.push((constraint, step.site));
        }
    }

    /// Renames each variable as the innermost copy does whose definition made it.
    fn copy(&mut self, term: Term) -> Term {
        let mut renaming = Substitution::default();
        for var in self.terms.variables_in(&[term]) {
            let owner = self.copies.iter_mut().rev().find(|(definition, _)| {
                definition.variables.contains(&var.index()) && !definition.shared.contains(&var)
            });
            if let Some((_, fresh)) = owner {
                renaming.insert(var.into(), *fresh.entry(var).or_insert_with(|| self.terms.var()));
            }
        }
        renaming.apply(self.terms, term)
    }
}
