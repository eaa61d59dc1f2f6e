//! The least upper and the greatest lower bound of base types.

use smallvec::SmallVec;
use solver_core::util::Map;
use solver_core::{Base, Direction, Order};

/// Remembers the nearest common bounds of pairs.
#[derive(Default)]
pub(super) struct BaseBounds(Map<(Base, Base, Direction), SmallVec<[Base; 4]>>);

impl BaseBounds {
    /// In a finite order, the bound exists if it is the only nearest common one.
    #[inline]
    pub(super) fn of(&mut self, order: &Order, bases: &[Base], way: Direction) -> Option<Base> {
        let (&first, rest) = bases.split_first()?;
        let mut nearest: SmallVec<[Base; 4]> = SmallVec::from_slice(&[first]);
        for &base in rest {
            nearest = match nearest[..] {
                [only] => {
                    let find = || order.nearest_common(&[only], &[base], way);
                    SmallVec::from_slice(self.0.entry((only, base, way)).or_insert_with(find))
                }
                _ => order.nearest_common(&nearest, &[base], way),
            };
        }
        (nearest.len() == 1).then(|| nearest[0])
    }
}
