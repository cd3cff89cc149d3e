//! How a run ended.

use super::{Measured, Record};
use crate::error::Error;
use std::fmt;

/// Why a run ended. It prints as `converged`, `small-step` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The residual, or the distance to the known solution, met its tolerance.
    Converged,
    /// ‖xₙ₊₁ − xₙ‖ met its tolerance. That is the papers' rule, and proves nothing.
    SmallStep,
    /// The limit on iterations was reached.
    IterationLimit,
    /// The limit on time was reached.
    TimeLimit,
    /// The method stopped making progress, short of the tolerance.
    Stalled,
    /// The interrupt flag or an observer ended the run.
    Interrupted,
    /// A value became NaN or infinite.
    Diverged,
    /// A sequence, a function or a projection could not be computed to its tolerance.
    Unresolved,
    /// The problem has no solution.
    Infeasible,
    /// A part of the problem gave an error of another kind, such as a value that is not in the space
    /// or an [`Error::custom`].
    Failed,
    /// The condition of [`Stop::when`](super::Stop::when) held. That is no claim of a solution.
    ConditionMet,
    /// All the iterations of [`Stop::iterations`](super::Stop::iterations) were made.
    Completed,
}

impl Status {
    /// Whether the run ended by a rule that was asked for, and not by a limit or a failure.
    pub fn is_success(self) -> bool {
        matches!(
            self,
            Self::Converged | Self::SmallStep | Self::ConditionMet | Self::Completed
        )
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Converged => "converged",
            Self::SmallStep => "small-step",
            Self::IterationLimit => "iteration-limit",
            Self::TimeLimit => "time-limit",
            Self::Stalled => "stalled",
            Self::Interrupted => "interrupted",
            Self::Diverged => "diverged",
            Self::Unresolved => "unresolved",
            Self::Infeasible => "infeasible",
            Self::Failed => "failed",
            Self::ConditionMet => "condition-met",
            Self::Completed => "completed",
        })
    }
}

/// The work that a method did, with its line searches and the estimates that chose its steps. The
/// loop's own tests of the stopping rules and of parameter ranges are not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Updates made.
    pub iterations: usize,
    /// Calls of any operator: F, A, A*, the map or operator in H₂, and the selection's map.
    pub evaluations: usize,
    /// Projections on C and Q.
    pub projections: usize,
}

/// The end of a run. Read [`status`](Self::status) before the point.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Outcome<V> {
    /// Why the run ended.
    pub status: Status,
    /// What went wrong and at which iteration, if the run failed or stalled.
    pub cause: Option<String>,
    /// The error behind the cause, if there is one. That of an operator, a set or a resolvent is as
    /// it was returned.
    pub error: Option<Error>,
    /// The last good point. If the default solver stops short, it is the best one that it saw.
    pub point: V,
    /// The work done.
    pub counts: Counts,
    /// The time of the run alone.
    pub seconds: f64,
    /// The length of the last step, if one was made.
    pub step: Option<f64>,
    /// The residual, computed afresh at the point, unless an operator is undefined there, or
    /// it would take far more work than the run, or more time than is left.
    pub residual: Option<f64>,
    /// The distance to the known solution, if the problem has one.
    pub distance: Option<f64>,
    /// The default solver's estimate of the distance from the solution, or from the selected one,
    /// where it found one. It is evidence, and no bound. See also
    /// [`error_estimate_is_lower_limit`](Self::error_estimate_is_lower_limit).
    pub error_estimate: Option<f64>,
    pub(crate) is_lower_limit: bool,
    /// Parameters outside their theorem's range, estimates that were made, and the like.
    pub warnings: Vec<String>,
    /// Those of the warnings that only announce an estimate or a choice.
    pub(crate) estimates: Vec<String>,
    /// The record of the start, if there is a history.
    pub(crate) opening: Option<Record>,
    /// The recorded iterations; see [`History`](super::History).
    pub history: Vec<Record>,
    /// The values of the run's measures, in the order in which they were added.
    pub measures: Vec<Measured>,
    /// The number of iterations, if that was fixed and there was no other rule.
    pub budget: Option<usize>,
}

impl<V> Outcome<V> {
    /// The value of a measure at the last point.
    pub fn measure(&self, name: &str) -> Option<f64> {
        self.measured(name)?.value
    }

    pub(crate) fn measured(&self, name: &str) -> Option<&Measured> {
        self.measures.iter().find(|measured| measured.name == name)
    }
}

impl<V> Outcome<V> {
    /// Whether [`error_estimate`](Self::error_estimate) covers only the part of the error that the
    /// solver could see, so that the distance may be larger by any factor. That is so whenever the
    /// default solver warns of its answer's accuracy.
    pub fn error_estimate_is_lower_limit(&self) -> bool {
        self.is_lower_limit && self.error_estimate.is_some()
    }
}

/// The status, the counts and the residual on one line; then the cause and the warnings.
impl<V> fmt::Display for Outcome<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Counts {
            iterations,
            evaluations,
            ..
        } = self.counts;
        write!(
            f,
            "{} after {iterations} iterations and {evaluations} evaluations",
            self.status
        )?;
        self.residual
            .map(|residual| write!(f, ", residual {residual:.2e}"))
            .transpose()?;
        let or_more = if self.is_lower_limit { " or more" } else { "" };
        self.error_estimate
            .map(|error| write!(f, ", estimated error {error:.0e}{or_more}"))
            .transpose()?;
        self.distance
            .map(|distance| write!(f, ", distance {distance:.2e}"))
            .transpose()?;
        for Measured { name, value, .. } in &self.measures {
            value
                .map(|value| write!(f, ", {name} {value:.4e}"))
                .transpose()?;
        }
        self.cause
            .iter()
            .try_for_each(|cause| write!(f, "\ncause: {cause}"))?;
        self.warnings
            .iter()
            .try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}
