//! What a run remembers of its iterations.

/// A thinned history skips this share of the count, which is under a pixel on a logarithmic axis.
const THINNING: usize = 256;

/// The state of a run after one iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The number of updates made.
    pub iteration: usize,
    /// The operator evaluations made.
    pub evaluations: usize,
    /// The time taken.
    pub seconds: f64,
    /// ‖xₙ₊₁ − xₙ‖.
    pub step: f64,
    /// The residual, unless an operator is undefined at the point, or its exact projections would
    /// cost far more than the run.
    pub residual: Option<f64>,
    /// The distance to the known solution, if the problem has one.
    pub distance: Option<f64>,
    /// What the default solver was doing. Other methods have no phases.
    pub phase: Option<Phase>,
}

/// A phase of the default solver. It prints as `accelerated`, `newton` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Sweeps with guarded Anderson jumps.
    Accelerated,
    /// Sweeps alone.
    Plain,
    /// Newton's method within a proximal point method, in ℝⁿ.
    Newton,
    /// The selection among half-spaces that hold all solutions.
    Cuts,
    /// The iteration on the multiplier of a split condition.
    Multiplier,
    /// The selection as the limit of regularised problems.
    Continuation,
}

impl std::fmt::Display for Phase {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Which iterations a run records. Recording is left out of the run's time and counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum History {
    /// None.
    #[default]
    Off,
    /// The first 512, then one in every 0.4% of the count, and the last: under 3,000 records for
    /// two million iterations.
    Thinned,
    /// Every one.
    Full,
}

impl History {
    /// The next iteration to be recorded.
    pub(super) fn after(self, iteration: usize) -> usize {
        match self {
            Self::Off => usize::MAX,
            Self::Thinned => iteration + (iteration / THINNING).max(1),
            Self::Full => iteration + 1,
        }
    }
}
