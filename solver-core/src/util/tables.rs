//! Hash tables with a fixed hasher, and helpers for large arrays.

use std::hash::Hash;

use smallvec::SmallVec;

pub use rustc_hash::FxBuildHasher as Hasher;

/// A hash map with a fixed hasher, so that no answer depends on a random seed.
pub type Map<K, V> = hashbrown::HashMap<K, V, Hasher>;

/// A hash set with a fixed hasher.
pub type Set<T> = hashbrown::HashSet<T, Hasher>;

/// A map that is mostly tiny. Its first keys are searched in a list, which needs no allocation.
#[derive(Clone, Debug)]
pub struct ShortMap<K, V> {
    first_few: SmallVec<[(K, V); 12]>,
    rest: Map<K, V>,
}

impl<K, V> Default for ShortMap<K, V> {
    #[inline]
    fn default() -> Self {
        ShortMap { first_few: SmallVec::new(), rest: Map::default() }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> ShortMap<K, V> {
    /// The value of a key.
    #[inline]
    pub fn get(&self, key: K) -> Option<V> {
        match self.first_few.iter().find(|entry| entry.0 == key) {
            Some(entry) => Some(entry.1),
            None if self.rest.is_empty() => None,
            None => self.rest.get(&key).copied(),
        }
    }

    /// Sets the value of a key, and says whether the key is new.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> bool {
        if let Some(entry) = self.first_few.iter_mut().find(|entry| entry.0 == key) {
            entry.1 = value;
            return false;
        }
        if self.first_few.len() == self.first_few.inline_size() {
            return self.rest.insert(key, value).is_none();
        }
        self.first_few.push((key, value));
        true
    }
}

/// The absent value of a 32-bit index.
pub const NONE: u32 = u32::MAX;

/// So many items have their memory fetched at once: enough to overlap, and few enough for the cache.
pub const RUN: usize = 256;

/// Whether a table is so large that most of it is not in the cache.
#[inline]
pub fn is_cold<T>(table: &[T]) -> bool {
    size_of_val(table) > 1 << 20
}

/// Brings some entries of a large table into the cache. In so short a loop the processor waits for
/// many loads at once, where the real work would wait for each in turn. Any place may be given.
#[inline]
pub fn warm<T: Clone>(table: &[T], places: impl Iterator<Item = usize>) {
    if is_cold(table) {
        places
            .for_each(|place| _ = std::hint::black_box(table[place.min(table.len() - 1)].clone()));
    }
}

/// The items without repeats, in order of first appearance.
pub fn distinct(mut items: Vec<u32>) -> Vec<u32> {
    let mut seen = Set::with_capacity_and_hasher(items.len(), Default::default());
    items.retain(|&item| seen.insert(item));
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_map_agrees_with_a_hash_map_beyond_its_list() {
        let mut rng = fastrand::Rng::with_seed(4);
        let (mut short, mut plain) = (ShortMap::default(), Map::default());
        for value in 0..500 {
            let (key, other) = (rng.u8(..40), rng.u8(..40));
            assert_eq!(short.insert(key, value), plain.insert(key, value).is_none());
            assert_eq!(short.get(other), plain.get(&other).copied());
        }
    }
}
