//! Requests from other languages, turned into calls of the library.
//!
//! `solve serve` and the Python package are both built on this module, which has no solving logic.
//! Like the other crates' own items, it is not part of the stable API.

mod addition;
mod dialogue;
mod file;
mod outcome;
mod phrase;
mod reply;
mod request;
mod scheme_replies;
mod server;
mod suspects;

pub use crate::syntax::scheme::{scheme_text, term_text};
pub use addition::{Addition, Requirement};
pub use dialogue::{Derived, Dialogue, Finding, Question, SchemeId, Ticket, Use};
pub use file::{read_file, read_limited};
pub use outcome::{Check, Outcome, Task, budget, decide, decide_with_solutions};
pub use phrase::{Phrase, origin_from_json, variable_name};
pub use server::{Server, dump};
pub use solver_core::util::attended;
pub use suspects::rank;

use crate::{Error, ErrorKind};

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}
