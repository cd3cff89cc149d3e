//! Asks for memory before it is needed, since an allocation that fails ends the program.

use super::deadline;
use crate::error::{Error, Result};
use std::cell::Cell;

/// Less than this is taken for granted.
const TRIFLE: usize = 1 << 22;

/// Memory is asked for in pieces, as the work will ask for it. A system may refuse one huge block
/// that it would grant in parts.
const PIECE: usize = 1 << 27;

/// What must stay free beside a growing vector: for the trifles until the next check, and for the
/// report of a failure.
const RESERVE: usize = 4 * TRIFLE;

/// Checks that this many more bytes can be had for `what`. They are reserved and never touched, so
/// this takes no time.
pub(crate) fn ensure(what: &str, bytes: usize) -> Result<()> {
    if bytes < TRIFLE {
        return Ok(());
    }
    let mut pieces: Vec<Vec<u8>> = Vec::new();
    for start in (0..bytes).step_by(PIECE) {
        let mut piece = Vec::new();
        if piece.try_reserve_exact(PIECE.min(bytes - start)).is_err() {
            return Err(Error::OutOfMemory {
                what: what.into(),
                bytes,
            });
        }
        pieces.push(piece);
    }
    std::hint::black_box(&pieces);
    Ok(())
}

/// The same for a count of `f64`.
pub(crate) fn ensure_numbers(what: &str, count: usize) -> Result<()> {
    ensure(what, count.saturating_mul(size_of::<f64>()))
}

/// Is called before a vector takes this many more numbers. It fails, and cuts the work, if a
/// deadline has passed or the memory cannot be had. Small requests are added up, so that many small
/// vectors cannot use up the memory unseen.
#[inline]
pub(crate) fn grow(what: &str, count: usize) -> Result<()> {
    thread_local!(static UNCHECKED: Cell<usize> = const { Cell::new(0) });
    deadline::spend(count)?;
    let bytes = count.saturating_mul(size_of::<f64>());
    UNCHECKED.set(UNCHECKED.get().saturating_add(bytes));
    if UNCHECKED.get() < TRIFLE {
        return Ok(());
    }
    UNCHECKED.set(0);
    ensure(what, bytes.saturating_add(RESERVE)).inspect_err(deadline::cut_for)
}

/// The same before `more` items are appended to a list, which doubles when it is full.
#[inline]
pub(crate) fn extend<T>(what: &str, list: &mut Vec<T>, more: usize) -> Result<()> {
    if list.capacity() - list.len() < more {
        let items = (list.len() + more).max(2 * list.capacity());
        grow(what, items * size_of::<T>() / size_of::<f64>())?;
        list.reserve(more);
    }
    Ok(())
}
