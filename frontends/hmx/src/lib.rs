//! A solver for subtyping constraints, for people who write type checkers and static analyses.
//!
//! Each *sat* comes with a model that has passed an independent checker, and each *unsat* with a
//! minimal core. *Unknown* means that the budget ended, or that the back end says why it cannot tell.
//!
//! ```
//! use hmx::{Problem, Theory};
//!
//! let theory = Theory::builder().subtype("Nat", "Int").subtype("Int", "Real").build()?;
//! let mut problem = Problem::new(theory);
//! let (nat, int, sum) = (problem.base("Nat")?, problem.base("Int")?, problem.var());
//! problem.subtype(nat, sum);
//! problem.subtype(int, sum);
//! let answer = hmx::solve(&mut problem)?;
//! assert_eq!(answer.model().and_then(|model| model.get(sum)), Some(int));
//! # Ok::<(), hmx::Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | solve one problem | [`Problem`], [`Terms`], [`solve`], [`Answer`] |
//! | explain a failure | [`Conflict`], [`Report`] |
//! | report every conflict at once | [`Solver::keep_going`], [`Diagnosis`] |
//! | find the likeliest mistake | [`Solver::suspects`], [`Ranking`] |
//! | resolve overloads and pick defaults | [`Choice`], [`Problem::add_wish`], [`Selection`] |
//! | ask what flows into an unknown | [`Solver::bounds`] |
//! | type check as you walk a program | [`tutorial`], [`Session`], [`Scheme`] |
//! | resolve type classes, and pass dictionaries | [`traits::Traits`], [`traits::Evidence`] |
//! | ask about unions, or list every solution | [`sets::Algebra`], [`sets::solutions`] |
//! | keep a session open in an editor | [`Session::diagnose`], [`Session::forget`], [`json::ExportedScheme`] |
//! | infer types by equality alone | [`equality::Unifier`] |
//! | infer type arguments at a call | [`local::Kernel`] |
//! | summarise boolean constraints | [`strictness::Summary`] |
//! | read and write text | [`json`], [`syntax`], [`Printer`] |
//! | add a theory or a decision procedure | [`backend::Meaning`], [`backend::Backend`] |

pub mod json;
pub mod sets;
mod solver;
pub mod syntax;
mod text;
pub mod traits;
mod warnings;

use std::sync::LazyLock;

pub use solver::Solver;
pub use solver_core::{
    Aliases, Alternative, Answer, Base, Blamed, Bound, Bounds, Budget, Cancel, Cause, Choice,
    Conflict, Constraint, Constructor, Declarations, Declared, Diagnosis, Direction, Era, Error,
    ErrorKind, Fault, Features, Findings, Function, Headway, Hierarchy, Inheritance, Label, Level,
    Lines, Location, Model, Origin, Predicate, Prefer, Printer, Problem, Ranking, Reason,
    Rejection, Relation, Report, Scheme, Selection, Session, Snapshot, Step, Subject, Substitution,
    Support, Suspect, Term, Terms, Theory, TheoryBuilder, Unknown, UnknownReason, Var, Variance,
    Verdict, View, Violation, printable,
};
pub use text::{MAX_INPUT_BYTES, decode};
pub use warnings::warnings;

/// What a crate needs to implement a theory of its own: a [`Meaning`](backend::Meaning), and a
/// [`Backend`](backend::Backend) that names it.
pub mod backend {
    pub use solver_core::{
        Abstraction, Backend, Comparison, Domain, Draft, Excerpt, Extension, Failure, Head, Key,
        Meaning, Meter, Misfit, PartPair, Reduction, Refutation, Shortcuts, SlotId, Task, Test,
        Values,
    };

    pub use solver_core::util::deep;

    pub use crate::solver::default_meaning;
}

/// The order on base types, its shape, and distances in it.
pub mod order {
    pub use solver_core::Order;
    pub use solver_helly::{Disk, OrderShape, distance, erased, hasse_diagram};
}

/// Inference by equality alone, for languages without subtyping.
pub mod equality {
    pub use solver_finite::equality::{Checkpoint, Unification, Unifier};
}

/// Summaries of monotone boolean constraints.
pub mod strictness {
    pub use solver_strictness::{Instance, Summary};
}

/// Subtyping, joins, meets and type arguments in Kernel F<:, as direct calls.
pub mod local {
    pub use solver_local::{Ambiguity, Call, CallError, Kernel};
}

/// # A type checker in 100 lines
///
/// A [`Session`] takes constraints as a checker walks a program. Three calls give it
/// let-polymorphism: [`enter`](Session::enter) before the bound expression,
/// [`generalise`](Session::generalise) after it, and [`instantiate`](Session::instantiate) at
/// each use. A [`snapshot`](Session::snapshot) lets it try an overload and back out.
///
/// ```
#[doc = include_str!("../examples/type_checker.rs")]
/// ```
pub mod tutorial {}

/// A solver with the built-in back ends and the default budget. Dispatch tries `helly`, `finite`,
/// `strictness` and `local`, in that order. A problem with sets goes to `sets`.
pub fn solver() -> Solver {
    Solver::default()
        .with_backend(solver_sets::Sets)
        .with_backend(solver_local::Local)
        .with_backend(solver_strictness::Strictness)
        .with_backend(traits::Layer::over(solver_finite::Subtyping::FINITE))
        .with_backend(traits::Layer::over(solver_finite::Subtyping::HELLY))
}

/// Decides a problem with the default [`solver`].
///
/// # Errors
/// If no back end can take the problem.
pub fn solve(problem: &mut Problem) -> Result<Answer, Error> {
    static SOLVER: LazyLock<Solver> = LazyLock::new(solver);
    SOLVER.solve(problem)
}

/// The manual's examples run with the others.
#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
#[doc = include_str!("../../../docs/embedding.md")]
#[doc = include_str!("../../../docs/theories.md")]
#[doc = include_str!("../../../docs/editors.md")]
#[doc = include_str!("../../../docs/blame.md")]
#[doc = include_str!("../../../docs/choices.md")]
#[doc = include_str!("../../../docs/classes.md")]
#[doc = include_str!("../../../docs/traits.md")]
#[doc = include_str!("../../../docs/sets.md")]
struct Manual;
