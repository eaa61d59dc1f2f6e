//! Incremental solving, snapshots, and let-polymorphism, for any back end.

mod repair;
mod scheme;
mod seal;

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::driver::{Backend, Conflict, Draft, Run};
use crate::language::{Constraint, Error, Origin, Problem, Term, Terms, Theory};
use crate::types::Substitution;
use crate::util::{Budget, Unknown};
use repair::Solution;
pub use scheme::Scheme;
use seal::Seal;

/// A problem that grows as a type checker walks a program.
///
/// It dereferences to its [`Terms`]. Rolling back removes constraints, but never terms or
/// variables, so handles and [`Scheme`]s stay valid for the life of the session.
pub struct Session {
    problem: Problem,
    backend: Arc<dyn Backend>,
    budget: Budget,
    solution: Solution,
    /// What generalisation sees: the constraints, with each closed level replaced by a summary.
    outline: Vec<Entry>,
    snapshots: Vec<Mark>,
    levels: Vec<Mark>,
    seal: Option<Seal>,
}

#[derive(Clone, Copy, Debug)]
enum Entry {
    Below(Term, Term),
    /// The entries from this index on are summarised by those that follow.
    Summarised(usize),
}

/// The lengths of a session's logs at one moment.
#[derive(Clone, Copy, Debug)]
struct Mark {
    /// Ascending with time, and unique across sessions.
    serial: u64,
    constraints: usize,
    variables: usize,
    outline: usize,
    solution: repair::Mark,
}

/// A point to return to. [`Session::rollback`] or [`Session::commit`] consumes it.
#[derive(Debug)]
#[must_use = "roll back to it or commit it"]
pub struct Snapshot(u64);

/// The inside of a `let`. [`Session::generalise`] or [`Session::leave`] consumes it.
#[derive(Debug)]
#[must_use = "generalise or leave it"]
pub struct Level(u64);

/// The verdict on a session's constraints.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They have a solution, which has passed the checker: see [`Session::value`].
    Sat,
    /// They have none. The indices are those of [`Session::problem`].
    Unsat(Conflict),
    /// The budget ended first.
    Unknown(Unknown),
}

impl Session {
    pub(crate) fn new(theory: Theory, backend: Arc<dyn Backend>, budget: Budget) -> Self {
        let mut problem = Problem::new(theory);
        problem.backend = Some(backend.name().to_owned());
        let (outline, snapshots, levels) = Default::default();
        Session {
            problem,
            backend,
            budget,
            solution: Solution::default(),
            outline,
            snapshots,
            levels,
            seal: None,
        }
    }

    /// Promises that no universal variable will be bounded by a base type. Schemes then get
    /// simpler: nothing else is below a minimal base, so `'a <: Int` can become `'a = Int`.
    /// A [`check`](Self::check) of a constraint that breaks the promise is an error.
    pub fn seal_bases(&mut self) {
        self.seal.get_or_insert_default();
    }

    /// The constraints as they stand: to report a conflict, or to save and replay.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Adds a constraint, and gives its index.
    pub fn add(&mut self, constraint: Constraint) -> usize {
        self.outline.extend(constraint.inequalities().map(|(sub, sup)| Entry::Below(sub, sup)));
        self.problem.add(constraint)
    }

    /// Adds a constraint with its origin, and gives its index.
    pub fn add_from(&mut self, constraint: Constraint, origin: Origin) -> usize {
        let index = self.add(constraint);
        self.problem.set_origin(index, origin);
        index
    }

    /// Adds `sub <: sup`, and gives its index.
    pub fn subtype(&mut self, sub: Term, sup: Term) -> usize {
        self.add(Constraint::subtype(sub, sup))
    }

    /// Decides the constraints so far, at about the cost of the part of the solution that has
    /// to change. Whatever the outcome, the session stays usable.
    ///
    /// # Errors
    /// If the back end cannot take a constraint. Roll back to before it.
    pub fn check(&mut self) -> Result<Verdict, Error> {
        if let Some(seal) = &mut self.seal {
            seal.verify(&self.problem)?;
        }
        if self.snapshots.is_empty() {
            self.solution.forget_history();
        }
        let Problem { terms, constraints, prefer, .. } = &mut self.problem;
        let meter = self.budget.start().allowing_for(terms.memory());
        let run = Run { backend: &*self.backend, prefer: *prefer, meter };
        self.solution.repair(&run, terms, constraints)
    }

    /// A term under the solution of the last successful check. An unknown that no checked
    /// constraint mentions stays as it is. The solution need not be the least one.
    pub fn value(&mut self, term: Term) -> Term {
        let mut values = Substitution::default();
        for var in self.variables_in(&[term]) {
            values.insert(var.into(), self.solution.value(var).unwrap_or(var.into()));
        }
        values.apply(self, term)
    }

    fn mark(&self) -> Mark {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        Mark {
            serial: SERIALS.fetch_add(1, Ordering::Relaxed),
            constraints: self.problem.constraints.len(),
            variables: self.variables().len(),
            outline: self.outline.len(),
            solution: self.solution.mark(),
        }
    }

    /// Marks a point to return to. Snapshots nest.
    pub fn snapshot(&mut self) -> Snapshot {
        let mark = self.mark();
        self.snapshots.push(mark);
        Snapshot(mark.serial)
    }

    /// Removes the constraints added since the snapshot, and ends the snapshots and levels begun
    /// since. It costs what it undoes.
    ///
    /// # Errors
    /// If the snapshot has ended with an outer one, or is another session's.
    pub fn rollback(&mut self, snapshot: Snapshot) -> Result<(), Error> {
        let mark = take(&mut self.snapshots, snapshot.0, "snapshot")?;
        self.levels.truncate(self.levels.partition_point(|level| level.serial < mark.serial));
        self.problem.truncate(mark.constraints);
        self.outline.truncate(mark.outline);
        self.solution.rollback(mark.solution, mark.constraints);
        Ok(())
    }

    /// Keeps what was added since the snapshot. An outer snapshot can still undo it.
    ///
    /// # Errors
    /// As for [`rollback`](Self::rollback).
    pub fn commit(&mut self, snapshot: Snapshot) -> Result<(), Error> {
        take(&mut self.snapshots, snapshot.0, "snapshot").map(drop)
    }

    /// Begins a level. The variables made from now on are those that it can generalise.
    pub fn enter(&mut self) -> Level {
        let mark = self.mark();
        self.levels.push(mark);
        Level(mark.serial)
    }

    /// Ends a level, and quantifies its variables in `body` together with their constraints.
    ///
    /// The constraints also stay in the session, since they must be satisfiable even if the
    /// scheme is never used. This does not check them.
    ///
    /// # Errors
    /// If the level has ended, or is another session's.
    pub fn generalise(&mut self, level: Level, body: Term) -> Result<Scheme, Error> {
        let mark = take(&mut self.levels, level.0, "level")?;
        let (mut constraints, mut at) = (Vec::new(), self.outline.len());
        while at > mark.outline {
            at -= 1;
            match self.outline[at] {
                Entry::Below(sub, sup) => constraints.push((sub, sup)),
                Entry::Summarised(from) => at = from,
            }
        }
        constraints.reverse();
        let mut draft = Draft {
            body,
            constraints,
            sealed_bases: self.seal.is_some(),
            first_quantified: mark.variables,
        };
        self.backend.simplify(&mut self.problem, &mut draft, &self.budget.start());
        let (scheme, context) = draft.finish(self);
        self.outline.push(Entry::Summarised(mark.outline));
        self.outline.extend(context.into_iter().map(|(sub, sup)| Entry::Below(sub, sup)));
        Ok(scheme)
    }

    /// Ends a level without making a scheme. Outer schemes see only its effect on their variables.
    ///
    /// # Errors
    /// As for [`generalise`](Self::generalise).
    pub fn leave(&mut self, level: Level) -> Result<(), Error> {
        let nothing = self.tuple(&[]);
        self.generalise(level, nothing).map(drop)
    }

    /// The type of one use of a scheme. Its constraints are added, with this origin.
    pub fn instantiate(&mut self, scheme: &Scheme, origin: Option<&Origin>) -> Term {
        let (body, constraints) = scheme.instantiate(self);
        for constraint in constraints {
            self.add_maybe_from(constraint, origin);
        }
        body
    }

    /// Makes a declared scheme's variables universal, bounded by its constraints. Gives its body
    /// and those variables. What is then shown to be below that body has the scheme.
    ///
    /// # Errors
    /// Unless the constraints are one upper bound a variable, without cycles, which is what a
    /// prefix can state. [`Error::constraint`] is then an index into the scheme's constraints.
    pub fn skolemise(&mut self, declared: &Scheme) -> Result<(Term, Vec<Term>), Error> {
        declared.skolemise(self)
    }

    /// Adds the constraints under which `inferred` is at least as general as `declared`.
    ///
    /// # Errors
    /// As for [`skolemise`](Self::skolemise).
    pub fn subsume(
        &mut self,
        inferred: &Scheme,
        declared: &Scheme,
        origin: Option<&Origin>,
    ) -> Result<(), Error> {
        let (required, _) = self.skolemise(declared)?;
        let offered = self.instantiate(inferred, origin);
        self.add_maybe_from(Constraint::subtype(offered, required), origin);
        Ok(())
    }

    fn add_maybe_from(&mut self, constraint: Constraint, origin: Option<&Origin>) {
        match origin {
            Some(origin) => self.add_from(constraint, origin.clone()),
            None => self.add(constraint),
        };
    }
}

/// Removes a mark and all later ones.
fn take(marks: &mut Vec<Mark>, serial: u64, what: &str) -> Result<Mark, Error> {
    let at = marks.binary_search_by_key(&serial, |mark| mark.serial);
    let at = at.map_err(|_| {
        Error::invalid(format!("this {what} has already ended, or belongs to another session"))
    })?;
    let mark = marks[at];
    marks.truncate(at);
    Ok(mark)
}

impl Deref for Session {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.problem
    }
}

impl DerefMut for Session {
    fn deref_mut(&mut self) -> &mut Terms {
        &mut self.problem
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("problem", &self.problem).finish_non_exhaustive()
    }
}
