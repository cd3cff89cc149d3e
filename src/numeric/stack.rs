//! Room on the stack for walks over deep trees, so that a caller's thread needs no more than usual.

/// The most operations in a row in one formula or expression. It bounds the stack of a walk.
pub(crate) const CHAIN: usize = 2000;

/// The most operations in all, with each shared part written out. It bounds the time of a walk.
pub(crate) const OPERATIONS: usize = 200_000;

/// The stack that one level of a tree may take when it is evaluated, in a build without
/// optimisation.
const LEVEL: usize = 8 << 10;

/// The stack for the work at one node, such as a fit.
const NODE_WORK: usize = 1 << 20;

/// A tree of up to this height needs no more stack than any other work does.
pub(crate) const SHALLOW: usize = 48;

/// Does work on a tree of this height.
pub(crate) fn with_room<T>(height: usize, work: impl FnOnce() -> T) -> T {
    let needed = height * LEVEL + NODE_WORK;
    stacker::maybe_grow(needed, 2 * needed, work)
}
