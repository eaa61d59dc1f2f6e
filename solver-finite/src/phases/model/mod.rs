//! Reading a model off a graph that has passed the other phases.

mod from_bounds;
mod from_parts;

pub(crate) use from_bounds::{NoJoins, from_bounds};
pub(crate) use from_parts::from_parts;
