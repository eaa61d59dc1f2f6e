//! Choosing values where distance consistency leaves a choice.

mod choose;
mod polish;

pub(crate) use choose::decide;
pub(crate) use polish::polish;
