//! The order by itself: fences, distances, disks and the Helly test.

mod distance;
mod shape;

pub use distance::distance;
pub use shape::{Disk, OrderShape, erased, hasse_diagram};
