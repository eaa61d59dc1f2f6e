//! The minimal sum of products, as a term.

use smallvec::SmallVec;
use solver_core::{Term, Terms};

/// A sum of products with at most this many literals is always short enough to print.
pub(crate) const SHORT: usize = 256;

/// The positions of a product's parameters, ascending.
pub(crate) type Product = SmallVec<[u32; 6]>;

pub(crate) fn product(terms: &mut Terms, parameters: &[Term], product: &Product) -> Term {
    terms.meet(&product.iter().map(|&at| parameters[at as usize]).collect::<SmallVec<[Term; 8]>>())
}

/// The order in which products are written: short ones first, then as the prefix has them.
pub(crate) fn sort(products: &mut [Product]) {
    products.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
}
