//! Recursion that cannot overflow the stack.

/// Runs one level of a recursion over a tree, on a new stack segment if this one is nearly full.
///
/// Every recursive function goes through here, so no input overflows a caller's stack.
#[inline]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
