//! The constraint language of hmx, and everything that its back ends share.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.
//!
//! Data goes one way: a [`Problem`] is handed to a [`Backend`] by a [`Solver`], which checks
//! the model or minimises the core before it gives an [`Answer`].
//!
//! Each folder uses only those before it: `util`, `language`, `types`, `check`, `driver`,
//! `explain`, `search`, `session`, `text`. The [`Solver`] puts them together.

mod check;
mod driver;
mod explain;
mod language;
mod search;
mod session;
mod solver;
mod text;
mod types;
pub mod util;

pub use check::Violation;
pub use driver::{
    Answer, Backend, Cause, Conflict, Draft, Failure, Reason, Refutation, Rejection, Task,
};
pub use explain::{Blamed, Bound, Bounds, Ranking, Support, Suspect};
pub use language::{
    Alternative, Base, Choice, Constraint, Constructor, Direction, Error, ErrorKind, Features,
    Function, Head, Hierarchy, Inheritance, Key, Knots, Label, Lines, Location, Lookup, Misfit,
    Model, Order, Origin, PartPair, Predicate, Prefer, Printer, Problem, Progress, RecentTexts,
    Relation, Selection, Step, Subject, Term, Terms, Theory, TheoryBuilder, Var, Variance, View,
    is_name_char, nearest, normalise, printable,
};
pub use search::Diagnosis;
pub use session::{Level, Scheme, Session, Snapshot, Verdict};
pub use solver::Solver;
pub use text::Report;
pub use types::{Lattice, Substitution, operands};
pub use util::{Budget, Cancel, Headway, Meter, Unknown, UnknownReason};
