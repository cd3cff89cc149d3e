//! The thresholds by which the default solver decides that an iteration has converged or stalled,
//! and the limits that several of its files share. A parameter of one algorithm stays in its file.
//!
//! | ending of a name | meaning |
//! |---|---|
//! | `_AT_ROUNDING` | A length within this multiple of its estimated rounding error counts as 0. |
//! | `_NEAR_ROUNDING` | A length within this larger multiple counts as 0 once it has stopped falling. |
//! | `_PATIENCE` | The number of steps without progress after which a length has stopped falling. |
//!
//! A smaller multiple gives more digits, but rounding may keep an iteration from ever reaching it.
//! More patience solves more slow problems, and spends more steps on those that cannot be solved.

// The accuracy of an answer.

/// The relative error that `converged` without a warning stands for. It is four digits looser than
/// the default residual, which leaves room for moderately ill-conditioned problems.
pub(super) const CONVERGED_ERROR: f64 = 1e-6;

/// An error estimate is multiplied by this before it is compared with `CONVERGED_ERROR`, since it
/// is no bound and may be too low. A larger factor would warn of more answers that are accurate.
pub(super) const ESTIMATE_SAFETY: f64 = 8.0;

/// A solution whose estimated distance from the selected one is over this share of its scale ends
/// as `stalled`. It is looser than `CONVERGED_ERROR`, so a near miss converges with a warning.
pub(super) const MOST_SELECTION_ERROR: f64 = 1e-5;

// Multiples of a rounding error.

/// For the gap of a sweep or of an extragradient step. The estimate of its rounding error is that
/// of one operation, and a step consists of several.
pub(super) const GAP_AT_ROUNDING: f64 = 16.0;

/// For the gap of a sweep. It is wide because an operator whose terms cancel has more rounding
/// error than the size of its value shows.
pub(super) const GAP_NEAR_ROUNDING: f64 = 1e3;

/// A gap over this multiple has two correct digits, and so has a Lipschitz ratio that is divided by
/// it. That is enough to choose a step size.
pub(super) const GAP_ABOVE_ROUNDING: f64 = 100.0;

/// For the variation of λF in an extragradient step, against the rounding error of the point. A
/// variation this small says nothing of the Lipschitz constant, so it does not shorten the step.
pub(super) const VARIATION_AT_ROUNDING: f64 = 16.0;

/// For the gap of a sweep at the point that is selected among the cuts. It is wider than
/// `GAP_AT_ROUNDING`, since that point also carries the errors of the projection on the cuts.
pub(super) const CUTS_AT_ROUNDING: f64 = 64.0;

/// For the fixed-point residual of a stage of the continuation. It is the tightest multiple, since
/// the error of a stage is about its residual divided by ε.
pub(super) const STAGE_AT_ROUNDING: f64 = 2.0;

/// For the fixed-point residual of the multiplier iteration, whose step has few operations.
pub(super) const MULTIPLIER_AT_ROUNDING: f64 = 4.0;

/// For the fixed-point residual of a stage of the continuation, or of the multiplier iteration. It
/// gives up at most two digits where the tighter multiples above cannot be reached.
pub(super) const RESIDUAL_NEAR_ROUNDING: f64 = 100.0;

// Progress, and steps without it.

/// A step makes progress if it takes a gap or a residual under this share of its value at the last
/// progress. A share nearer to 1 would count fluctuations as progress.
pub(super) const PROGRESS_RATIO: f64 = 0.9;

/// For a gap within `GAP_NEAR_ROUNDING`. It is short, since at most three digits are left to gain.
pub(super) const GAP_NEAR_ROUNDING_PATIENCE: usize = 12;

/// A run that meets its tolerance, but ends above rounding level after more sweeps without progress
/// than this, gets a warning. It is short, since the only cost of a false alarm is that warning.
pub(super) const WARNING_PATIENCE: usize = GAP_NEAR_ROUNDING_PATIENCE / 2;

/// For the gap once the residual meets its tolerance, or once x − Ux is at rounding level. It
/// allows for the 40 or so sweeps in which Anderson steps grow from rounding size to that of x.
pub(super) const GAP_PATIENCE: usize = 100;

/// For the gap in any other case. It is long, because the phase then ends without an answer. A
/// phase that made progress for more sweeps than this may wait for that many instead.
pub(super) const STALL_PATIENCE: usize = 2000;

/// For a residual within `RESIDUAL_NEAR_ROUNDING`. It is short, since under two digits are left to
/// gain.
pub(super) const RESIDUAL_NEAR_ROUNDING_PATIENCE: usize = 10;

/// The least patience for a stage of the continuation above rounding level. It is under
/// `STALL_PATIENCE`, since each stage may spend it, and an unsolved stage only raises the estimate.
pub(super) const STAGE_PATIENCE: usize = 500;

/// For the multiplier iteration, which stalls where no multiplier exists. It is under
/// `STAGE_PATIENCE`, since other phases can still solve the problem.
pub(super) const MULTIPLIER_PATIENCE: usize = 200;

// Limits of range and size.

/// A value of F under this norm is treated as about to underflow, after which a point would pass
/// for a root. The 100 decades down to the least float make the range wide enough to be sampled.
pub(super) const NEAR_UNDERFLOW: f64 = 1e-200;

/// The most columns of a Jacobian by differences, and the most rows of A, that Newton's method
/// builds. Each costs an evaluation, and the matrix may be dense.
pub(super) const MOST_PROBED_UNKNOWNS: usize = 2000;
