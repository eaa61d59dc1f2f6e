//! Operations on terms: substitution, decomposition, joins and meets, and excerpts.

mod circuit;
mod excerpt;
mod folding;
mod lattice;
mod split;
mod substitution;

pub(crate) use excerpt::Excerpt;
pub use lattice::Lattice;
pub use split::operands;
pub use substitution::Substitution;
