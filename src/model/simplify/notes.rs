//! Says which constants are estimates, or less accurate than their digits suggest.

use super::Simplifier;
use super::value::LinearMap;
use crate::Vector;
use crate::model::code::instruction::Measure;
use crate::model::code::scope::{Scope, Source};
use crate::model::fault::Result;
use crate::model::space::{Estimate, Point};

/// An error that may pass this share of a value gets a note. The bounds allow for the worst, and
/// reach 1e-13 in a few dozen harmless operations.
const NOTABLE: f64 = 1e-12;

/// A vector that misses this share of its norm says too little to be used, even with a note.
const USELESS: f64 = 0.1;

/// At a looser tolerance, the same for an error of this many tolerances.
const NOTABLE_TOLERANCES: f64 = 100.0;

impl Simplifier {
    pub(crate) fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Whether an error is too large to pass in silence, for a value of this size.
    fn is_notable(&self, error: f64, size: f64) -> bool {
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

    /// Admits a constant vector whose value is shown or used, and notes what is doubtful about it.
    pub(super) fn vouch(&mut self, point: &Point) -> Result<()> {
        self.admit(point)?;
        point.parts().iter().try_for_each(|part| self.vouch(part))?;
        let (Some((accuracy, bound)), []) = (point.approximation(), point.parts()) else {
            return Ok(());
        };
        let what = point.name();
        let norm = point.norm();
        // A function is also an estimate if its noise passes the tolerance, by however little.
        let is_noisy = what == "function" && accuracy.relative > self.precision.tolerance();
        if !accuracy.resolved {
            self.note(format!(
                "a {what} falls short of the tolerance: its relative error may be {:.1e}",
                accuracy.relative
            ));
        } else if is_noisy && self.is_notable(bound, norm) {
            self.note(format!("a {what} is limited by rounding, where its formula cancels or is steep or singular: its relative error may be {:.1e}", bound / norm));
        } else if accuracy.estimated && !is_noisy {
            self.note(format!("a {what} is an estimate from samples, which may miss a feature; where they reach, its relative error is under {:.1e}", bound / norm));
        } else if self.is_notable(bound, norm) && norm > 0.0 {
            self.note(format!("a {what} loses digits of those it was made from: its norm is {norm:.1e}, and their errors may add up to {bound:.1e}"));
        }
        Ok(())
    }

    /// Whether the error of a number is too large to pass in silence.
    fn is_doubtful(&self, number: Estimate) -> bool {
        self.is_notable(number.error, number.value.abs().max(number.scale))
    }

    /// Notes a term, or the value of a function, that the tolerance of its vector leaves in doubt.
    pub(super) fn vouch_for_entry(
        &mut self,
        point: &Point,
        place: f64,
        entry: Estimate,
    ) -> Result<()> {
        self.vouch(point)?;
        if self.is_doubtful(entry) {
            let what = if point.name() == "function" {
                "the value at"
            } else {
                "term"
            };
            self.note(format!(
                "{what} {place} is known only to within {:.1e}",
                entry.error
            ));
        }
        Ok(())
    }

    /// The value of a measure of constants.
    pub(super) fn measure_now(&mut self, measure: &Measure) -> Result<f64> {
        let sources: &[Source] = match measure {
            Measure::Norm(source) | Measure::Sum(source) => std::slice::from_ref(source),
            Measure::Dot(pair) => pair,
            Measure::Number(_) => &[],
        };
        sources
            .iter()
            .filter_map(Source::fixed)
            .try_for_each(|point| self.vouch(point))?;
        let Measure::Sum(source) = measure else {
            return Ok(measure.run(&Scope::default())?);
        };
        let sum = source.read(&Scope::default())?.total_estimate()?;
        if self.is_doubtful(sum) {
            self.note(format!(
                "a sum converges slowly, and is an estimate: its error may be {:.1e}",
                sum.error
            ));
        }
        Ok(sum.value)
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
