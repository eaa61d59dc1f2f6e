//! Tables, stack growth and cache warming, for the crates of this workspace.

pub use rustc_hash::FxBuildHasher as Hasher;

/// A hash map with a fixed hasher, so that no answer depends on a random seed.
pub type Map<K, V> = hashbrown::HashMap<K, V, Hasher>;

/// A hash set with a fixed hasher.
pub type Set<T> = hashbrown::HashSet<T, Hasher>;

/// The absent value of a 32-bit index.
pub const NONE: u32 = u32::MAX;

/// Runs one level of a recursion over a tree, on a new stack segment if this one is nearly full.
///
/// Every recursive function goes through here, so no input overflows a caller's stack.
#[inline]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// Brings into the cache whatever `loads` reads. In so short a loop the processor waits for many
/// loads at once, where the real work would wait for each in turn.
#[inline]
pub fn warm(loads: impl Iterator<Item = u32>) {
    std::hint::black_box(loads.fold(0, |all, load| all ^ load));
}
