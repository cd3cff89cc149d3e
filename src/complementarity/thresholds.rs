//! The thresholds that tell rounding errors from data, and the diagonal shifts that regularise a
//! singular Jacobian. A parameter of one algorithm stays in its file.
//!
//! Here ε is the machine epsilon. A shift δ is added to a Jacobian whose entries have been scaled to
//! about 1. It damps the step along singular values under δ, and hardly changes it along the others.

// Rounding errors.

/// A linear constraint holds if it is violated by at most this share of Σ|aⱼxⱼ|: the rounding error
/// of a short sum of products.
pub(super) const ROW_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// An entry of H counts as 0 if it is within this share of the sum of its terms' sizes. It is wider
/// than `ROW_ROUNDING`, since the point comes from a linear solve.
pub(super) const RESIDUAL_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// In that test the terms count as at least this share of the largest unknown, since a solve spreads
/// its rounding error over all entries. The least tolerance is then ε times that unknown.
pub(super) const LEAST_TERM_SHARE: f64 = 1.0 / 16.0;

/// Constraints are inconsistent if their least violation is over this share of the point's norm. It
/// is some thousands of ε, so that the rounding of a solve does not make a set seem empty.
pub(super) const LEAST_INFEASIBILITY: f64 = 1e-12;

/// A row is linearly dependent if its part outside the span of the others is under this share of
/// the largest row. The rounding of a product of two matrices of some hundred rows leaves about a
/// hundredth of that.
pub(super) const RANK_TOLERANCE: f64 = 1e-12;

// Diagonal shifts.

/// The shifts that the active set method tries in turn. With the first, rounding errors hardly move
/// the point along the null space. The second resolves singular values that are small but not 0.
pub(super) const ACTIVE_SET_SHIFTS: [f64; 2] = [1e-10, 4.0 * f64::EPSILON];

/// The shift of the interior point method, for equations that are linearly dependent. It is a few
/// hundred ε: large enough to outlast rounding, and small enough to leave the Newton step accurate.
pub(super) const INTERIOR_SHIFT: f64 = 1e-13;

/// The shift of the error estimate, which treats singular values under about a tenth of this as 0.
/// With less, the rounding errors of a singular matrix would pass for ill-conditioning.
pub(super) const NULL_SPACE_SHIFT: f64 = 1e-13;

/// The least shift of a sparse factorisation. It does not pivot, so its error grows like ε/δ, while
/// the shift itself causes an error of δ. About √ε balances the two.
pub(super) const LEAST_SPARSE_SHIFT: f64 = 1e-8;
