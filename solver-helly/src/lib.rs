//! Benke's method, and the solver for flat problems: those whose terms are only variables, base
//! types and `Top`, or meets and joins of bases.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.
//!
//! Benke's method is shapes, then distances. The distances are here: `poset` defines them, and
//! `consistency` propagates them. The shapes are what Duggan's closure and occurs check compute,
//! so the `helly` back end is put together in `solver-finite`, as `Subtyping::HELLY`.

mod consistency;
mod encoding;
mod flat;
mod lattice;
mod poset;
mod search;
mod task;

pub use flat::{Edges, Flat, FlatConflict, FlatFailure};
pub use lattice::Circuit;
pub use poset::{Disk, OrderShape, distance, erased, hasse_diagram};
pub use task::solve_flat;
