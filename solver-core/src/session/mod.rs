//! Incremental solving, snapshots, and let-polymorphism, for any back end.

mod extract;
mod levels;
mod outline;
mod region;
mod repair;
mod residue;
mod scheme;
mod seal;
mod uses;
mod values;

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicU64, Ordering};

use crate::driver::{Conflict, Engine, Run};
use crate::explain::{Arena, Bounds, Groups, Inquiry, Ranking, Stop, bounds};
use crate::language::{Choice, Constraint, Error, Model, Origin, Problem, Term, Terms};
use crate::search::{Diagnosis, keep_going, refute};
use crate::types::Substitution;
use crate::util::{Budget, Unknown};
pub use levels::Level;
use outline::{Line, lines_of};
use repair::Solution;
pub use scheme::Scheme;
use seal::Seal;
use values::Values;

/// A problem that grows as a type checker walks a program.
///
/// It dereferences to its [`Terms`]. Rolling back removes constraints, but never terms or
/// variables, so handles and [`Scheme`]s stay valid for the life of the session.
pub struct Session {
    problem: Problem,
    engine: Engine,
    budget: Budget,
    solution: Solution,
    values: Values,
    /// The model of what [`Session::keep_going`] kept, until the next check or rollback.
    remainder: Option<Model>,
    /// Whether [`Session::solve`] has succeeded since then.
    is_solved: bool,
    /// What generalisation sees: the constraints, with each closed level replaced by a summary.
    outline: Vec<Line>,
    snapshots: Vec<Mark>,
    levels: Vec<Mark>,
    seal: Option<Seal>,
}

/// The lengths of a session's logs at one moment.
#[derive(Clone, Copy, Debug)]
struct Mark {
    /// Ascending with time, and unique across sessions.
    serial: u64,
    constraints: usize,
    variables: usize,
    outline: usize,
}

/// A point to return to. [`Session::rollback`] or [`Session::commit`] consumes it.
#[derive(Debug)]
#[must_use = "roll back to it or commit it"]
pub struct Snapshot(u64);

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
    /// For hmx's solver, which has chosen the engine.
    #[doc(hidden)]
    pub fn new(mut problem: Problem, engine: Engine, budget: Budget) -> Self {
        problem.backend = Some(engine.backend().name().to_owned());
        let (solution, values, remainder, outline, snapshots, levels, seal) = Default::default();
        // No level can reach back to the problem's own constraints, so the outline starts empty.
        Session {
            problem,
            engine,
            budget,
            solution,
            values,
            remainder,
            is_solved: false,
            outline,
            snapshots,
            levels,
            seal,
        }
    }

    /// Sets what each later call may spend.
    pub fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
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
        self.outline.extend(lines_of(&self.engine, constraint));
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

    /// Adds a choice, and gives its index.
    pub fn add_choice(&mut self, choice: Choice) -> usize {
        let index = self.problem.add_choice(choice);
        self.outline.push(Line::Open(index));
        index
    }

    /// Adds a constraint that may be given up at the cost of `weight`, and gives its index.
    pub fn add_wish(&mut self, constraint: Constraint, weight: u32) -> usize {
        let index = self.problem.add_wish(constraint, weight);
        self.outline.push(Line::Open(index));
        index
    }

    /// Adds a choice that may be given up at the cost of `weight`, and gives its index.
    pub fn add_wished_choice(&mut self, choice: Choice, weight: u32) -> usize {
        let index = self.add_choice(choice);
        self.problem.set_weight(index, weight);
        index
    }

    /// Gives the constraint, choice or wish with this index an origin, if there is one.
    pub fn set_origin(&mut self, index: usize, origin: Origin) {
        self.problem.set_origin(index, origin);
    }

    /// Decides the constraints so far, at about the cost of the part of the solution that has
    /// to change. Whatever the outcome, the session stays usable.
    ///
    /// # Errors
    /// If the back end cannot take a constraint. Roll back to before it.
    pub fn check(&mut self) -> Result<Verdict, Error> {
        self.verify_seal()?;
        (self.remainder, self.is_solved) = (None, false);
        if self.solution.uses.listed() == self.problem.constraints.len() {
            return Ok(Verdict::Sat);
        }
        let was_settled = self.values.are_settled(&self.solution.uses);
        let run = Run::start(&self.engine, &self.problem, &self.budget);
        let (terms, entries) = self.problem.split();
        Ok(match self.solution.repair(&mut Inquiry { run: &run, terms, entries }) {
            Ok(Ok(repair)) => {
                if was_settled && repair.is_fresh {
                    self.values.adopt(&repair.values, entries.constraints.len());
                }
                Verdict::Sat
            }
            Ok(Err(conflict)) => Verdict::Unsat(conflict),
            Err(stop) => Verdict::Unknown(stop.into_unknown()?),
        })
    }

    /// [`check`](Self::check), and if that is sat, brings the [`model`](Self::model) up to date.
    /// That solves again each independent part that has changed since values were last read.
    ///
    /// # Errors
    /// As for [`check`](Self::check).
    pub fn solve(&mut self) -> Result<Verdict, Error> {
        let verdict = self.check()?;
        if verdict != Verdict::Sat {
            return Ok(verdict);
        }
        if let Err(stop) = self.settle() {
            return Ok(Verdict::Unknown(stop.into_unknown()?));
        }
        self.values.state_selection(self.problem.entries());
        self.is_solved = true;
        Ok(Verdict::Sat)
    }

    /// Finds every conflict, as `Solver::keep_going` does, and
    /// removes nothing. Until the next check or rollback, values are those of its model.
    ///
    /// # Errors
    /// As for [`check`](Self::check).
    pub fn keep_going(&mut self) -> Result<Diagnosis, Error> {
        self.verify_seal()?;
        let (run, result) =
            (Run::start(&self.engine, &self.problem, &self.budget), self.problem.result);
        let (terms, entries) = self.problem.split();
        let diagnosis = keep_going(&mut extract::search(&run, terms, entries, result)?)?;
        self.remainder = diagnosis.remainder.clone().ok();
        Ok(diagnosis)
    }

    /// Ranks the origins of the conflicts, as `Solver::suspects` does.
    ///
    /// # Errors
    /// As for [`check`](Self::check).
    pub fn suspects<T: Clone + Eq + std::hash::Hash>(
        &mut self,
        group: impl FnMut(&Origin) -> Option<T>,
    ) -> Result<Ranking<T>, Error> {
        self.verify_seal()?;
        let run = Run::start(&self.engine, &self.problem, &self.budget);
        let groups = Groups::of(&self.problem, group);
        let (terms, entries) = self.problem.split();
        groups.rank(Inquiry { run: &run, terms, entries }, refute)
    }

    /// The model that [`solve`](Self::solve) or [`keep_going`](Self::keep_going) found, with its
    /// choices, unless there has been a check or a rollback since. After `solve`, it has no value
    /// for an unknown that no constraint mentions.
    pub fn model(&self) -> Option<&Model> {
        self.remainder.as_ref().or(self.is_solved.then_some(&self.values.model))
    }

    /// A term under the solution of the last successful check. An unknown that no checked
    /// constraint mentions stays as it is.
    ///
    /// The values are those of solving afresh, whatever was checked or rolled back before. So the
    /// first read after a change costs as much as [`solve`](Self::solve). If the budget ends
    /// first, they are still a solution. Where no solution is the least, they may be another than
    /// that of the whole problem solved at once.
    pub fn value(&mut self, term: Term) -> Term {
        let variables = self.variables_in(&[term]);
        if self.remainder.is_none() && variables.iter().any(|&it| self.is_unknown(it.into())) {
            _ = self.settle();
        }
        let (model, mut values) =
            (self.remainder.as_ref().unwrap_or(&self.values.model), Substitution::default());
        for var in variables {
            values.insert(var.into(), model.get(var).unwrap_or(var.into()));
        }
        values.apply(self, term)
    }

    /// What flows into an unknown, and what it flows into, whether or not the constraints hold.
    /// A choice counts with the alternative that the [`model`](Self::model) takes, if there is one.
    ///
    /// # Errors
    /// If `variable` is no unknown.
    pub fn bounds(&self, variable: Term) -> Result<Bounds, Error> {
        self.engine.bounds(&self.problem, self.model(), variable, &self.budget)
    }

    /// [`bounds`](Self::bounds), with those too that are inherited and are no term yet.
    ///
    /// # Errors
    /// If `variable` is no unknown.
    pub fn all_bounds(&mut self, variable: Term) -> Result<Bounds, Error> {
        let model = self.remainder.as_ref().or(self.is_solved.then_some(&self.values.model));
        let run = Run::start(&self.engine, &self.problem, &self.budget);
        let (terms, entries) = self.problem.split();
        bounds(
            &run,
            Arena::Own(terms),
            entries,
            model.and_then(|it| it.selection.as_ref()),
            variable,
        )
    }

    fn settle(&mut self) -> Result<(), Stop> {
        let (run, result) =
            (Run::start(&self.engine, &self.problem, &self.budget), self.problem.result);
        let (terms, entries) = self.problem.split();
        self.values.settle(&mut Inquiry { run: &run, terms, entries }, &self.solution, result)
    }

    fn verify_seal(&mut self) -> Result<(), Error> {
        self.seal.as_mut().map_or(Ok(()), |seal| seal.verify(&self.problem))
    }

    fn mark(&self) -> Mark {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        Mark {
            serial: SERIALS.fetch_add(1, Ordering::Relaxed),
            constraints: self.problem.constraints.len(),
            variables: self.variables().len(),
            outline: self.outline.len(),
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
        self.values.truncate(mark.constraints, &mut self.solution.uses);
        (self.remainder, self.is_solved) = (None, false);
        Ok(())
    }

    /// Keeps what was added since the snapshot. An outer snapshot can still undo it.
    ///
    /// # Errors
    /// As for [`rollback`](Self::rollback).
    pub fn commit(&mut self, snapshot: Snapshot) -> Result<(), Error> {
        take(&mut self.snapshots, snapshot.0, "snapshot").map(drop)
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
