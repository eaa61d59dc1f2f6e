//! The JSON formats of problems and answers. `docs/format.md` is their reference.
//!
//! The readers also take comments, trailing commas, and keys in any letter case.
//!
//! ```
//! let mut problem = hmx::json::read_problem(r#"{"constraints": ["Int <: 'a"]}"#)?;
//! let answer = hmx::solve(&mut problem)?;
//! let mut line = Vec::new();
//! hmx::json::Writer::default().answer(&mut line, &problem, "helly", &answer)?;
//! assert_eq!(line, b"{\"status\": \"sat\", \"backend\": \"helly\", \"model\": {\"'a\": \"Int\"}}\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod claim;
mod constraints;
mod dump;
mod entries;
mod problem;
#[doc(hidden)]
pub mod requests;
mod scan;
mod sections;
mod theory;
mod tree;
mod write;

use std::fmt;

pub use claim::{Blame, Claim, read_answer};
pub use problem::{locate, read_problem};
pub use write::Writer;

/// The JSON Schema of a problem file.
pub const PROBLEM_SCHEMA: &str = include_str!("problem.schema.json");

/// The value inside the [`Origin`](crate::Origin) of a constraint that was read from JSON.
///
/// It is displayed as its text if it is a string, and as JSON otherwise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JsonOrigin(Box<str>);

impl JsonOrigin {
    /// The value as it was written, on one line and without comments.
    pub fn as_json(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for JsonOrigin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(serde_json::from_str::<String>(&self.0).as_deref().unwrap_or(&self.0))
    }
}
