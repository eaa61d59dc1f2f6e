//! Choosing a back end and running it: the trait, its answers, and the check of each model.

mod answer;
mod backend;
mod conflict;
mod demand;
mod draft;
mod run;

pub use answer::Answer;
pub use backend::{Backend, Failure, Refutation, Task};
pub use conflict::{Cause, Conflict, Reason, Rejection};
pub(crate) use demand::{Demand, named};
pub use draft::Draft;
pub(crate) use run::{Run, among};
