//! Graphs, SAT, threads, budgets and the stack. Nothing here knows what a type is.

mod attended;
mod budget;
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
mod clock;
mod cut;
pub mod graph;
mod ids;
mod limits;
mod overlaps;
pub mod parallel;
pub mod sat;
mod stack;
mod tables;
pub mod words;

#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub use std::time::Instant;

pub use attended::attended;
pub use budget::{Budget, Cancel, Headway, Meter, Unknown, UnknownReason};
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub use clock::Instant;
pub(crate) use cut::Cut;
pub use overlaps::Overlaps;
pub use stack::deep;
pub use tables::{Hasher, Map, NONE, RUN, Set, ShortMap, distinct, is_cold, warm};
