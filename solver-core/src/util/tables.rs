//! Hash tables with a fixed hasher, and helpers for large arrays.

pub use rustc_hash::FxBuildHasher as Hasher;

/// A hash map with a fixed hasher, so that no answer depends on a random seed.
pub type Map<K, V> = hashbrown::HashMap<K, V, Hasher>;

/// A hash set with a fixed hasher.
pub type Set<T> = hashbrown::HashSet<T, Hasher>;

/// The absent value of a 32-bit index.
pub const NONE: u32 = u32::MAX;

/// Brings into the cache whatever `loads` reads. In so short a loop the processor waits for many
/// loads at once, where the real work would wait for each in turn.
#[inline]
pub fn warm(loads: impl Iterator<Item = u32>) {
    std::hint::black_box(loads.fold(0, |all, load| all ^ load));
}

/// The items without repeats, in order of first appearance.
pub fn distinct(mut items: Vec<u32>) -> Vec<u32> {
    let mut seen = Set::with_capacity_and_hasher(items.len(), Default::default());
    items.retain(|&item| seen.insert(item));
    items
}
