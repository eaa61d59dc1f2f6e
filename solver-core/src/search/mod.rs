//! Which constraints to take: choices, wishes, and going on after a conflict.
//!
//! This is one layer above the [`Backend`](crate::Backend) trait. A back end sees only plain
//! constraints, and every model comes from it and has passed the checker.

mod clauses;
mod diagnosis;
mod maxsat;
mod network;
mod part;
mod refute;
mod screen;
mod solve;

pub use diagnosis::Diagnosis;
pub(crate) use diagnosis::keep_going;
pub(crate) use part::forced_picks;
pub(crate) use refute::refute;
pub(crate) use solve::{Aim, Planner};
