//! The lengths and thresholds that several steps share. One that a single step uses stands beside
//! that step.

/// A closure is evaluated at every index up to this one, and only at probes after it. A larger
/// value finds later isolated spikes, at one evaluation for each term.
pub(super) const SCANNED: usize = 1 << 17;

/// The longest head in front of a fitted series. Panels hold a smooth sequence in about half as
/// many values, so a longer head would save nothing.
pub(super) const LONGEST_FITTED: usize = 1 << 12;

/// The number of terms that are kept of a sequence which no stored form represents; the rest is a
/// shortfall. Such tails fall slowly, so more terms would cost much and gain little.
pub(super) const WRITTEN_OUT: usize = 1 << 16;

/// The most terms of a sequence with waves that are evaluated one by one to project it on a box or
/// an ℓ¹ ball. It limits the time of one projection, and its memory to 8 MB for each copy.
pub(super) const LONGEST_WAVE_HEAD: usize = 1 << 20;

/// The relative rounding error that is assumed of a closure, which gives no bound of its own. It
/// allows for a few dozen operations. A smaller value would take rounding for detail to resolve,
/// and a larger one would hide true misfits.
pub(super) const CLOSURE_ROUNDING: f64 = 64.0 * f64::EPSILON;

/// The largest error, relative to the norm, that is accepted from the rounding of a formula or from
/// extrapolating a closure, although it may pass the tolerance. The result reports it as noise. It
/// admits formulas that lose up to five or six digits to cancellation.
pub(super) const MOST_FORMULA_NOISE: f64 = 1e-10;

/// The largest relative noise that a clamp or a reindexing infers from the roughness of an operand.
/// Greater roughness may be truncation error, on a cell that was left coarse because it is small.
pub(super) const MOST_INHERITED_NOISE: f64 = 1e-12;

/// An error on one cell, or a whole wave, is ignored if its norm is under this share of the
/// operation's allowance. Errors on disjoint cells add in squares, so it takes 2¹⁶ such cells to
/// use the allowance up.
pub(super) const NEGLIGIBLE_SHARE: f64 = 1.0 / 256.0;

/// Terms under this share of the largest one have decayed, and a later term that cannot be
/// evaluated, such as ∞/∞ in k¹⁰⁰/2ᵏ, is taken as 0. It is far below any tolerance, so that a dip
/// is not mistaken for the end, and far above underflow.
pub(super) const DECAYED: f64 = 1e-40;

/// In tests of divergence on ranges that double in length, a ratio of successive sizes above this
/// counts as 1. The margin keeps rounding from making a level sequence seem to fall.
pub(super) const LEVEL_RATIO: f64 = 1.0 - 1e-6;
