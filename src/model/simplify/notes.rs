//! Says which constants are estimates, or less accurate than their digits suggest.

use super::Simplifier;
use super::value::LinearMap;
use crate::Vector;
use crate::model::code::number::Number;
use crate::model::code::scope::Scope;
use crate::model::fault::Result;
use crate::model::space::Point;

/// An error that may pass this share of a value gets a note. The bounds allow for the worst, and
/// reach 1e-13 in a few dozen harmless operations.
const NOTABLE: f64 = 1e-12;

/// A vector that misses this share of its norm says too little to be used, even with a note.
const USELESS: f64 = 0.1;

/// At a looser tolerance, the same for an error of this many tolerances.
const NOTABLE_TOLERANCES: f64 = 100.0;

/// What a sequence or a function may lose where its values underflow. A result of 0 needs no note for
/// that, but a later factor such as exp(800) can make it matter.
pub(super) const UNDERFLOW: f64 = 64.0 * f64::MIN_POSITIVE;

/// Why a value is less accurate than its digits suggest.
#[derive(Clone)]
pub(super) struct Doubt {
    reason: std::sync::Arc<str>,
    /// Whether no error bound covers it, so that it must be told however small the bound is.
    pub(super) is_unbounded: bool,
}

impl Doubt {
    pub(super) fn new(reason: impl AsRef<str>) -> Self {
        Self {
            reason: reason.as_ref().into(),
            is_unbounded: false,
        }
    }
}

/// A number, with its error if it is a constant.
#[derive(Clone)]
pub(super) struct Uncertain {
    pub(super) number: Number,
    pub(super) error: f64,
    /// The doubt on the vector that it was read from, or else the reason for its largest error.
    pub(super) cause: Option<Doubt>,
}

impl From<Number> for Uncertain {
    fn from(number: Number) -> Self {
        Self {
            number,
            error: 0.0,
            cause: None,
        }
    }
}

impl Simplifier {
    pub(crate) fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Whether an error is too large to pass in silence, for a value of this size.
    pub(super) fn is_notable(&self, error: f64, size: f64) -> bool {
        error > NOTABLE.max(NOTABLE_TOLERANCES * self.precision.tolerance()) * size
    }

    /// Refuses a constant vector that misses the tolerance, unless that is accepted with a note.
    pub(super) fn admit(&self, point: &Point) -> Result<()> {
        let usable = self.accepts_shortfalls
            && point
                .approximation()
                .is_some_and(|(accuracy, _)| accuracy.relative < USELESS);
        point
            .fault()
            .filter(|_| !usable)
            .map_or(Ok(()), |error| Err(error.into()))
    }

    /// Whether this is a function whose noise passes the tolerance. By however little it does, the
    /// function calls itself an estimate.
    fn is_noisy(&self, point: &Point) -> bool {
        matches!(point, Point::Function(x) if x.accuracy().relative > self.precision.tolerance())
    }

    /// Whether a vector rests on samples, which may have missed a feature.
    pub(super) fn is_sampled(&self, point: &Point) -> bool {
        point
            .approximation()
            .is_some_and(|(accuracy, _)| accuracy.estimated)
            && !self.is_noisy(point)
    }

    /// What is doubtful about a constant vector.
    pub(super) fn doubt_on(&self, point: &Point) -> Option<Doubt> {
        if !point.parts().is_empty() {
            return point
                .parts()
                .iter()
                .filter_map(|part| self.doubt_on(part))
                .max_by_key(|doubt| doubt.is_unbounded);
        }
        let ((accuracy, bound), what, norm) = (point.approximation()?, point.name(), point.norm());
        let (is_noisy, is_sampled) = (self.is_noisy(point), self.is_sampled(point));
        let reason = if !accuracy.resolved {
            let relative = accuracy.relative.max(bound / norm);
            format!(
                "a {what} falls short of the tolerance: its relative error may be {relative:.1e}"
            )
        } else if is_noisy && norm > 0.0 && self.is_notable(bound, norm) {
            format!(
                "a {what} is limited by rounding, where its formula cancels or is steep or singular: its relative error may be {:.1e}",
                bound / norm
            )
        } else if is_sampled {
            format!(
                "a {what} is an estimate from samples, which may miss a feature; where they reach, its relative error is under {:.1e}",
                bound / norm
            )
        } else if self.is_notable(bound, norm) {
            format!(
                "a {what} loses digits of those it was made from: its norm is {norm:.1e}, and their errors may add up to {bound:.1e}"
            )
        } else {
            return None;
        };
        Some(Doubt {
            is_unbounded: is_sampled || !accuracy.resolved,
            ..Doubt::new(reason)
        })
    }

    /// Admits a constant vector whose value is shown or used, and notes what is doubtful about it.
    pub(super) fn vouch(&mut self, point: &Point) -> Result<()> {
        self.admit(point)?;
        self.doubt_on(point)
            .into_iter()
            .for_each(|doubt| self.note(&*doubt.reason));
        Ok(())
    }

    /// Whether a constant number needs a note.
    pub(super) fn is_doubtful(&self, number: &Uncertain) -> bool {
        number
            .cause
            .as_ref()
            .is_some_and(|cause| cause.is_unbounded)
            || number.number.fixed().is_some_and(|value| {
                self.is_notable(number.error, value.abs())
                    && (value != 0.0 || number.error > UNDERFLOW / f64::EPSILON)
            })
    }

    /// Notes the error of a constant number that is shown or used, if it matters.
    pub(super) fn vouch_for_number(&mut self, number: &Uncertain) {
        let Some(value) = number.number.fixed().filter(|_| self.is_doubtful(number)) else {
            return;
        };
        let reason = number
            .cause
            .as_ref()
            .map_or("it is small beside what it was computed from", |cause| {
                &cause.reason
            });
        self.note(format!(
            "the value {value:.3e} may be out by {:.1e}, since {reason}",
            number.error
        ));
    }

    /// The largest size of the weights of a diagonal operator, and its error.
    fn diagonal_norm(map: &LinearMap) -> Result<Option<(f64, f64)>> {
        let Some(rule) = &map.diagonal else {
            return Ok(None);
        };
        match rule.fixed() {
            Some(weight) => Ok(Some((weight.abs(), 0.0))),
            None => map
                .domain
                .family()
                .largest_weight(&rule.formula(&Scope::default())),
        }
    }

    pub(super) fn operator_norm(&mut self, map: &LinearMap) -> Result<f64> {
        if let Some((norm, error)) = Self::diagonal_norm(map)? {
            if self.is_notable(error, norm) {
                self.note(format!("the norm of a diagonal operator is a limit, and an estimate: its error may be {error:.1e}"));
            }
            return Ok(norm);
        }
        let norm = crate::operator::estimate_norm(&map.operator, &self.zero(map.domain)?)?;
        self.note("the norm of an operator is an estimate from below, by Lanczos's method: good to about 1e-12 if the largest singular value stands apart, and else to about 1e-4 or worse");
        Ok(norm)
    }
}
