//! Explanations that hold for any back end: minimal cores, and why a variable has its value.

mod cores;
mod minimise;
mod path;
mod rotate;
mod why;

pub use why::Support;
pub(crate) use why::support;
