//! Benke's distance consistency.
//!
//! Each constant confines each unknown to a disk of the order. Benke's theorem says that over a
//! Helly order the constraints have a solution unless some unknown's disks have nothing in common.
//! Their intersection is kept as its two ends ([`antichain`]), and is what carrying bounds along
//! the edges leaves ([`region`] in one sweep, [`propagate`] to a fixed point, [`climb`] over a lattice).

pub(crate) mod antichain;
pub(crate) mod climb;
pub(crate) mod propagate;
pub(crate) mod region;

use solver_core::Unknown;

use antichain::Antichain;

/// The lower and the upper bound of an unknown, indexed by the direction in which each pushes.
pub(crate) type Bounds = [Antichain; 2];

/// A failure before it is explained.
pub(crate) enum Setback {
    /// Propagation left some unknown without a value.
    Emptied,
    /// The search found no values for these nodes.
    Exhausted(Vec<u32>),
    Unknown(Unknown),
}

impl From<Unknown> for Setback {
    fn from(unknown: Unknown) -> Self {
        Setback::Unknown(unknown)
    }
}
