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

mod cause;
mod claim;
mod constraints;
mod dump;
mod emit;
mod entries;
mod metered;
mod origin;
mod problem;
#[doc(hidden)]
pub mod requests;
mod scan;
mod scheme;
mod sections;
mod solutions;
mod theory;
mod tree;
mod write;

#[doc(hidden)]
pub use cause::{Description, Detail};
pub use claim::{Blame, Claim, read_answer};
#[doc(hidden)]
pub use emit::escape_unprintable;
#[doc(hidden)]
pub use metered::MeteredText;
pub use origin::JsonOrigin;
pub use problem::{locate, read_problem};
pub use scheme::ExportedScheme;
pub use theory::declare::declare;
pub use write::Writer;

/// The JSON Schema of a problem file.
pub const PROBLEM_SCHEMA: &str = include_str!("problem.schema.json");
