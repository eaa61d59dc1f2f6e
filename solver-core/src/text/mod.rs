//! The default wording of answers.

mod entries;
mod report;

pub use report::Report;
