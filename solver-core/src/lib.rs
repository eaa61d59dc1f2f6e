//! The constraint language of hmx, and everything that its back ends share.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.
//!
//! Data goes one way: a [`Problem`] is handed to a [`Backend`] by a [`Solver`], which checks
//! the model or minimises the core before it gives an [`Answer`].

mod answer;
mod backend;
mod budget;
mod check;
mod conflict;
mod dispatch;
mod engine;
mod error;
mod features;
pub mod graph;
mod lattice;
mod minimise;
mod names;
mod order;
pub mod parallel;
mod print;
mod problem;
mod report;
mod rewrite;
mod rotate;
pub mod sat;
mod scheme;
mod session;
mod solver;
pub mod support;
mod term;
mod terms;
mod theory;
mod why;

pub use answer::{Answer, Model};
pub use backend::{Backend, Failure, Refutation, Task, operands};
pub use budget::{Budget, Cancel, Meter, Unknown, UnknownReason};
pub use check::Violation;
pub use conflict::{Cause, Conflict, Reason, Step};
pub use error::{Error, ErrorKind, Lines, Location, Subject};
pub use features::Features;
pub use lattice::Lattice;
pub use names::{Lookup, is_name_char, nearest, normalise};
pub use order::{Direction, Order};
pub use print::{Printer, printable};
pub use problem::{Constraint, Origin, Prefer, Problem, Relation};
pub use report::Report;
pub use rewrite::Substitution;
pub use scheme::{Draft, Scheme};
pub use session::{Level, Session, Snapshot, Verdict};
pub use solver::Solver;
pub use term::{Base, Constructor, Function, Label, Term, Var, View};
pub use terms::Terms;
pub use theory::{Theory, TheoryBuilder, Variance};
pub use why::Support;
