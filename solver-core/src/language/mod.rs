//! The constraint language: names, terms, the order, the theory, problems and models.

mod arena;
mod choice;
mod entries;
mod error;
mod features;
mod handles;
mod heads;
mod hierarchy;
mod model;
mod names;
mod order;
mod print;
mod problem;
mod sharing;
mod theory;

pub use arena::{Knots, Misfit, PartPair, Progress, Terms};
pub(crate) use arena::{Parts, Role};
pub use choice::{Alternative, Choice, Selection};
pub(crate) use entries::{Conjunction, Entries, EntryId, Options, Pick};
pub use error::{Error, ErrorKind, Lines, Location, Subject};
pub use features::Features;
pub(crate) use handles::Tag;
pub use handles::{Base, Constructor, Function, Label, Step, Term, Var, View};
pub use heads::{Head, Key};
pub use hierarchy::{Hierarchy, Inheritance};
pub use model::Model;
pub(crate) use names::Names;
pub use names::{Lookup, is_name_char, nearest, normalise};
pub use order::{Direction, Order};
pub use print::{Printer, printable};
pub use problem::{Constraint, Origin, Prefer, Problem, Relation};
pub use theory::{Theory, TheoryBuilder, Variance};
