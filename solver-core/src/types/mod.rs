//! Operations on terms: substitution, decomposition, joins and meets, and excerpts.

mod circuit;
mod compare;
mod excerpt;
mod folding;
mod lattice;
mod split;
mod substitution;
mod table;

pub(crate) use compare::{Outcome, compare, relates_heads};
pub(crate) use excerpt::Excerpt;
pub use lattice::Lattice;
pub use split::operands;
pub use substitution::Substitution;
pub(crate) use table::TermTable;
