//! Recursion as deep as a tree is. A chain of operators or of `else if` is not nested, but its tree is as deep as it is long.

/// More than any walk uses between two calls of [`deepen`].
const RESERVE: usize = 1 << 20;
const SEGMENT: usize = 32 << 20;

/// Runs one step of a recursive walk, on a new piece of stack if this one is nearly full.
#[inline]
pub fn deepen<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RESERVE, SEGMENT, step)
}
