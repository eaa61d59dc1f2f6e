//! The prime implicants of monotone functions, where they are few.

use std::rc::Rc;

use solver_core::Unknown;
use solver_core::util::{Map, deep};

use super::store::{Diagram, Store, Test};
use crate::circuit::Parameter;
use crate::products::{Product, SHORT};

/// An interned product.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct ProductId(u32);

struct Cell {
    /// The first factor and the rest. The empty product has neither.
    split: Option<(Parameter, ProductId)>,
    length: usize,
}

/// Ascending products, or `None` for a sum that is not short.
type Sum = Option<Rc<[ProductId]>>;

pub(super) struct Primes<'a> {
    store: &'a Store<'a>,
    cells: Vec<Cell>,
    products: Map<(Parameter, ProductId), ProductId>,
    sums: Map<Diagram, Sum>,
    bytes: usize,
}

impl<'a> Primes<'a> {
    pub(super) fn new(store: &'a Store<'a>) -> Self {
        let cells = vec![Cell { split: None, length: 0 }];
        let constants =
            [(Diagram::ZERO, Some(Rc::from([]))), (Diagram::ONE, Some(Rc::from([ProductId(0)])))];
        Primes { store, cells, products: Map::default(), sums: Map::from_iter(constants), bytes: 0 }
    }

    pub(super) fn if_short(&mut self, diagram: Diagram) -> Result<Option<Vec<Product>>, Unknown> {
        let sum = self.sum(diagram)?;
        Ok(sum.map(|sum| sum.iter().map(|&product| self.factors(product)).collect()))
    }

    fn factors(&self, mut product: ProductId) -> Product {
        let mut factors = Product::new();
        while let Some((first, rest)) = self.cells[product.0 as usize].split {
            factors.push(first);
            product = rest;
        }
        factors.sort_unstable();
        factors
    }

    fn sum(&mut self, diagram: Diagram) -> Result<Sum, Unknown> {
        if let Some(known) = self.sums.get(&diagram) {
            return Ok(known.clone());
        }
        let sum = deep(|| self.sum_by_rule(self.store.test(diagram)))?;
        self.bytes += 64 + sum.as_deref().map_or(0, size_of_val);
        self.store.meter().hold(self.bytes + 48 * self.cells.len(), "the model")?;
        self.sums.insert(diagram, sum.clone());
        Ok(sum)
    }

    /// The primes are those of the low side, and the parameter times each other one of the high
    /// side. So a sum is never shorter than that of either side.
    fn sum_by_rule(&mut self, test: Test) -> Result<Sum, Unknown> {
        let Some(low) = self.sum(test.low)? else { return Ok(None) };
        let Some(high) = self.sum(test.high)? else { return Ok(None) };
        let mut sum = low.to_vec();
        for &rest in high.iter().filter(|rest| low.binary_search(rest).is_err()) {
            sum.push(self.times(self.store.parameter(test.level), rest));
        }
        sum.sort_unstable();
        let length: usize = sum.iter().map(|product| self.cells[product.0 as usize].length).sum();
        Ok((length <= SHORT).then(|| sum.into()))
    }

    fn times(&mut self, first: Parameter, rest: ProductId) -> ProductId {
        *self.products.entry((first, rest)).or_insert_with(|| {
            let length = self.cells[rest.0 as usize].length + 1;
            self.cells.push(Cell { split: Some((first, rest)), length });
            ProductId(self.cells.len() as u32 - 1)
        })
    }
}
