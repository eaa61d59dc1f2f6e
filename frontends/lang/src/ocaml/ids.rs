//! The numbers of declared things, which names refer to and the table of declarations gives out.

/// A type. Those declared later are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct DeclaredId(pub(super) usize);

/// A constructor of a variant type, or an exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct VariantId(pub(super) usize);
