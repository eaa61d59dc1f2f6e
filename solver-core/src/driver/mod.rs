//! Choosing a back end and running it: the trait, its answers, and the check of each model.

mod answer;
mod backend;
mod conflict;
mod demand;
mod draft;
mod engine;
mod obligations;
mod reduction;
mod run;

pub use answer::Answer;
pub use backend::{Backend, Failure, Refutation, Task};
pub use conflict::Conflict;
pub(crate) use conflict::Wording;
pub(crate) use demand::Demand;
pub use draft::Draft;
pub use engine::Engine;
pub(crate) use obligations::obligations;
pub use reduction::{Fate, Handover, Reduction};
pub(crate) use run::{Run, among};
