//! The minimal sum of products, as a term.

use smallvec::SmallVec;
use solver_core::{Term, Terms};

use crate::circuit::Parameter;

/// A sum of products with at most this many literals is short enough to print.
pub(crate) const SHORT: usize = 256;

/// A product's parameters, ascending.
pub(crate) type Product = SmallVec<[Parameter; 6]>;

pub(crate) fn product(terms: &mut Terms, parameters: &[Term], product: &Product) -> Term {
    let factors: SmallVec<[Term; 8]> =
        product.iter().map(|factor| parameters[factor.index()]).collect();
    terms.meet(&factors)
}

pub(crate) fn sum(terms: &mut Terms, parameters: &[Term], mut products: Vec<Product>) -> Term {
    sort(&mut products);
    let operands: Vec<Term> = products.iter().map(|one| product(terms, parameters, one)).collect();
    terms.join(&operands)
}

/// The order in which products are written: short ones first, then as the prefix has them.
pub(crate) fn sort(products: &mut [Product]) {
    products.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
}
