//! The default wording of answers.

mod report;

pub use report::Report;
