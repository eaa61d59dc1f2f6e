//! Numbering the nodes of a graph as a search meets them.

use std::hash::Hash;

use solver_core::util::Map;

/// Distinct items, numbered from 0 in the order in which they came.
pub(super) struct Numbering<T> {
    items: Vec<T>,
    numbers: Map<T, u32>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Numbering { items: Vec::new(), numbers: Map::default() }
    }
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub(super) fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }

    pub(super) fn items(&self) -> &[T] {
        &self.items
    }
}
