//! A type for each kind of index.

/// Defines a 32-bit index whose `Option` takes no more room than it does.
#[macro_export]
#[doc(hidden)]
macro_rules! define_id {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(std::num::NonZeroU32);

        #[allow(dead_code)]
        impl $name {
            /// The one with this number, from 0.
            #[inline]
            $visibility fn new(index: usize) -> Self {
                Self(std::num::NonZeroU32::MIN.saturating_add(index as u32))
            }

            /// Its number, for use as an index into a table.
            #[inline]
            $visibility fn index(self) -> usize {
                self.0.get() as usize - 1
            }

            /// The index as a key or an item of an `Adjacency`.
            #[inline]
            $visibility fn number(self) -> u32 {
                self.0.get() - 1
            }
        }
    };
}
