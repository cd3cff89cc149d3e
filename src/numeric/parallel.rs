//! Threads for long slices. Work is cut at places that depend on its size alone, so results do
//! not depend on the number of threads.

use std::ops::Range;

/// Work below this many operations is done on the calling thread.
pub(crate) const THRESHOLD: usize = 1 << 17;

/// Entries in one share of a vector operation.
pub(crate) const CHUNK: usize = 1 << 14;

/// Adds up `part` over the chunks of `range`, pairwise.
pub(crate) fn sum(range: Range<usize>, part: &(impl Fn(Range<usize>) -> f64 + Sync)) -> f64 {
    if range.len() <= CHUNK {
        return part(range);
    }
    let middle = range.start + range.len().div_ceil(2 * CHUNK) * CHUNK;
    let (left, right) = rayon::join(|| sum(range.start..middle, part), || sum(middle..range.end, part));
    left + right
}

/// Calls `work` with each chunk of `out` and the range that the chunk covers.
pub(crate) fn fill<T: Send>(out: &mut [T], chunk: usize, work: impl Fn(Range<usize>, &mut [T]) + Sync) {
    use rayon::prelude::*;
    out.par_chunks_mut(chunk).enumerate().for_each(|(i, part)| work(i * chunk..i * chunk + part.len(), part));
}
