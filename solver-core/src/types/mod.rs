//! Operations on terms that hold under any meaning: substitution, excerpts, and folding cycles.

mod excerpt;
mod folding;
mod split;
mod substitution;
mod table;

pub use excerpt::Excerpt;
pub use split::operands;
pub use substitution::Substitution;
pub use table::TermTable;
