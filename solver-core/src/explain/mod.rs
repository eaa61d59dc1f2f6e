//! Explanations that hold for any meaning: minimal cores, every conflict, whom to blame, why a
//! variable has its value, and its bounds.

mod arena;
mod bounds;
mod cores;
mod every;
mod flows;
mod inquiry;
mod links;
mod minimise;
mod rotate;
mod shrink;
mod suspects;
mod sweep;
mod why;

pub(crate) use arena::Arena;
pub(crate) use bounds::bounds;
pub use bounds::{Bound, Bounds};
pub use every::Blamed;
pub(crate) use every::{FLOW_STEPS, Lead, Triage, last_to_blame};
pub(crate) use flows::{Flows, Purpose};
pub(crate) use inquiry::{Inquiry, Stop, core_of, separate};
pub(crate) use links::Links;
pub(crate) use shrink::{Property, Trial, shrink};
pub(crate) use suspects::Groups;
pub use suspects::{Ranking, Suspect};
pub(crate) use sweep::sweep;
pub use why::Support;
pub(crate) use why::support;
