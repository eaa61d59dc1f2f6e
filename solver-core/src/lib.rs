//! What holds for every X of hmx's HM(X): terms, problems, the contracts of a theory, cores,
//! choices and sessions.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.
//!
//! Data goes one way: a [`Job`] hands a [`Problem`] to a [`Backend`], and checks the model against
//! its [`Meaning`] or minimises the core before it gives an [`Answer`].
//!
//! Each folder uses only those before it: `util`, `language`, `types`, `meaning`, `driver`,
//! `explain`, `search`, `job`, `session`, `text`.

mod driver;
mod explain;
mod job;
mod language;
mod meaning;
mod search;
mod session;
mod text;
mod types;
pub mod util;

pub use driver::{
    Answer, Backend, Conflict, Draft, Engine, Failure, Fate, Handover, Reduction, Refutation, Task,
};
pub use explain::{Blamed, Bound, Bounds, Ranking, Support, Suspect};
pub use job::{Decision, Job};
pub use language::{
    AliasTable, Aliases, Alternative, Base, Basis, Choice, Constraint, Constructor, Declarations,
    Derivation, DerivationId, Direction, Era, Error, ErrorKind, Evidence, Extension, Features,
    Function, Head, Hierarchy, Inheritance, Key, Knots, Label, Lines, Location, Lookup, Misfit,
    Model, Order, Origin, PartPair, Predicate, Prefer, Printer, Problem, Progress, RecentTexts,
    Relation, Selection, Step, Subject, Term, Terms, Theory, TheoryBuilder, Var, Variance, View,
    is_name_char, is_unprintable, nearest, normalise, printable,
};
pub use meaning::{
    Abstraction, Cause, Comparison, Domain, Fault, Meaning, Reason, Rejection, Shortcuts, SlotId,
    Test, Values, Violation,
};
pub use search::Diagnosis;
pub use session::{Declared, Findings, Level, Scheme, Session, Snapshot, Verdict};
pub use text::Report;
pub use types::{Excerpt, Substitution, TermTable, operands};
pub use util::{Budget, Cancel, Headway, Meter, Unknown, UnknownReason};
