//! Types as sets of values: unions, intersections and negation.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.

mod meaning;

pub use meaning::{SetMeaning, UNCOVERED};
