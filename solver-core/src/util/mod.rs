//! Graphs, SAT, threads, budgets and the stack. Nothing here knows what a type is.

mod attended;
mod budget;
mod cut;
pub mod graph;
mod ids;
pub mod parallel;
pub mod sat;
mod stack;
mod tables;
pub mod words;

pub use attended::attended;
pub use budget::{Budget, Cancel, Headway, Meter, Unknown, UnknownReason};
pub(crate) use cut::Cut;
pub use stack::deep;
pub use tables::{Hasher, Map, NONE, RUN, Set, ShortMap, distinct, is_cold, warm};
