//! Incremental solving, snapshots, and let-polymorphism, for any back end.
//!
//! | Calls | Are in | And rest on |
//! |---|---|---|
//! | `check`, `diagnose` | `checking` | `state`, `admission`, `repair`, `diagnosis` |
//! | `value`, `bounds` | `reading` | `values` |
//! | `snapshot`, `rollback`, `forget`, `retract` | `undoing` | `ledger` |
//! | `evidence` | `predicates` | `values` |
//! | `declare` | `declaring` | `language::Declarations` |
//! | `enter`, `generalise`, `instantiate` | `levels` | `outline`, `sketch`, `condense`, `scheme`, `hover` |

mod admission;
mod agenda;
mod canonical;
mod checking;
mod condense;
mod declaring;
mod diagnosis;
mod extract;
mod hover;
mod ledger;
mod levels;
mod marks;
mod outline;
mod predicates;
mod reading;
mod region;
mod repair;
mod residual;
mod scheme;
mod seal;
mod sketch;
mod solution;
mod state;
mod undoing;
mod uses;
mod values;

use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::driver::{Engine, Run};
use crate::explain::Inquiry;
use crate::language::{
    Choice, Constraint, EntryId, Features, Model, Origin, Problem, Term, Terms, Var,
};
use crate::util::Budget;
pub use checking::Verdict;
pub use declaring::Declared;
pub use diagnosis::Findings;
pub use levels::Level;
use marks::Marks;
use outline::Outline;
pub use scheme::Scheme;
use seal::Seal;
use state::State;
pub use undoing::Snapshot;
use undoing::{Checkpoint, Retraction};

/// A problem that grows as a type checker walks a program.
///
/// It dereferences to its [`Terms`]. Rolling back removes constraints, but no terms or variables, so
/// handles and [`Scheme`]s stay valid until [`forget`](Self::forget) frees them.
pub struct Session {
    problem: Problem,
    engine: Engine,
    budget: Budget,
    state: State,
    standing: Standing,
    outline: Outline,
    snapshots: Marks<Checkpoint>,
    levels: Marks<levels::Start>,
    /// What a rollback may have to bring back, oldest first.
    retractions: Vec<Retraction>,
    /// The latest universal variable while it has no bound, and how many entries are older.
    unbounded: Option<(Var, usize)>,
    seal: Option<Seal>,
}

/// What the last check has left to read. A rollback or a retraction ends it.
#[derive(Debug)]
enum Standing {
    Unchecked,
    Sat,
    /// Sat, and the values of every part are up to date.
    Solved,
    /// All is satisfied but the entries that are blamed for conflicts. The model is there if it was
    /// asked for.
    KeptGoing(Option<Model>),
}

impl Session {
    /// For hmx's solver, which has chosen the engine.
    #[doc(hidden)]
    pub fn new(mut problem: Problem, engine: Engine, budget: Budget) -> Self {
        problem.backend = Some(engine.backend().name().to_owned());
        let mut session = Session {
            problem,
            engine,
            budget,
            state: State::default(),
            standing: Standing::Unchecked,
            outline: Outline::default(),
            snapshots: Marks::default(),
            levels: Marks::default(),
            retractions: Vec::new(),
            unbounded: None,
            seal: None,
        };
        (0..session.len()).for_each(|index| _ = session.take_in(index));
        session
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

    /// Whether it has a choice or a wish.
    #[doc(hidden)]
    pub fn has_options(&self) -> bool {
        self.state.ledger.has_options()
    }

    /// Adds a constraint, and gives its index.
    pub fn add(&mut self, constraint: Constraint) -> usize {
        let index = self.problem.add(self.owned(&constraint));
        self.take_in(index)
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
        let index = self.problem.add_choice(self.owned_choice(choice));
        self.take_in(index)
    }

    /// Adds a constraint that may be given up at the cost of `weight`, and gives its index.
    pub fn add_wish(&mut self, constraint: Constraint, weight: u32) -> usize {
        let index = self.problem.add_wish(self.owned(&constraint), weight);
        self.take_in(index)
    }

    /// Adds a choice that may be given up at the cost of `weight`, and gives its index.
    pub fn add_wished_choice(&mut self, choice: Choice, weight: u32) -> usize {
        let index = self.problem.add_choice(self.owned_choice(choice));
        self.problem.set_weight(index, weight);
        self.take_in(index)
    }

    /// Gives the constraint, choice or wish with this index an origin, if there is one.
    pub fn set_origin(&mut self, index: usize, origin: Origin) {
        self.problem.set_origin(index, origin);
    }

    /// Marks the constraint or choice with this index as [trusted](Problem::trust).
    pub fn trust(&mut self, index: usize) {
        self.problem.trust(index);
    }

    fn len(&self) -> usize {
        self.problem.constraints.len()
    }

    /// A handle that is foreign now must not come to mean something when more terms are made.
    fn owned(&self, constraint: &Constraint) -> Constraint {
        constraint.map(|term| if self.is_foreign(term) { Term::INVALID } else { term })
    }

    fn owned_choice(&self, choice: Choice) -> Choice {
        let is_sound = |it: &Constraint| self.owned(it) == *it;
        if choice.constraints().all(is_sound) { choice } else { choice.map(|it| self.owned(it)) }
    }

    fn is_foreign(&self, term: Term) -> bool {
        self.features(term).contains(Features::INVALID)
    }

    /// Keeps track of the problem's next entry, and gives back its index.
    fn take_in(&mut self, index: usize) -> usize {
        self.notice_late_bound();
        if let Some(&latest) = self.universals().last().filter(|&&it| self.bound(it).is_none())
            && self.unbounded.is_none_or(|(known, _)| known != latest)
        {
            self.unbounded = Some((latest, index));
        }
        self.state.enter(&self.problem, self.problem.entries(), EntryId::new(index));
        index
    }

    /// [`Terms::bound_by`] can bound a universal variable that entries mention already. They then
    /// have the unknowns of that bound too.
    fn notice_late_bound(&mut self) {
        let terms = &self.problem.terms;
        let Some((var, first)) = self.unbounded.take_if(|it| terms.bound(it.0).is_some()) else {
            return;
        };
        self.state.admission.doubt_universals(terms.scope(var.into()) as usize - 1);
        for entry in (first..self.state.ledger.len()).map(EntryId::new) {
            if self.state.ledger.is_live(entry) {
                self.state.ledger.list(terms, self.problem.entries(), entry);
                self.state.withdraw(terms, self.problem.entries(), entry);
            }
        }
    }

    /// Runs one call's work on the entries, within one budget.
    fn inquire<T>(&mut self, work: impl FnOnce(&mut State, &mut Inquiry<'_>) -> T) -> T {
        self.notice_late_bound();
        let run = Run::start(&self.engine, &self.problem, &self.budget);
        let (terms, entries) = self.problem.split();
        let outcome = work(&mut self.state, &mut Inquiry { run: &run, terms, entries });
        if self.snapshots.is_empty() {
            self.state.clear_trails();
        }
        outcome
    }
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
