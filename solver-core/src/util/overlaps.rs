//! Splitting items into the groups that what they share makes of them.

use std::hash::Hash;

use petgraph::unionfind::UnionFind;

use super::Map;

/// Numbered items, two of which are in one group if a chain of shared keys links them.
#[derive(Debug)]
pub struct Overlaps<K> {
    groups: UnionFind<u32>,
    first_users: Map<K, u32>,
}

impl<K: Copy + Eq + Hash> Overlaps<K> {
    /// The items `0..count`, each alone.
    pub fn new(count: usize) -> Self {
        Overlaps { groups: UnionFind::new(count), first_users: Map::default() }
    }

    /// Says that an item has a key.
    #[inline]
    pub fn add(&mut self, item: usize, key: K) {
        let first = *self.first_users.entry(key).or_insert(item as u32);
        self.groups.union(item as u32, first);
    }

    /// The group of each item, and that of each key. A group is known by one of its items.
    pub fn finish(mut self) -> (Vec<u32>, Map<K, u32>) {
        let of_items = self.groups.into_labeling();
        self.first_users.values_mut().for_each(|item| *item = of_items[*item as usize]);
        (of_items, self.first_users)
    }
}
