//! Says which constants are estimates, or less accurate than their digits suggest.

use crate::file::expr::Compiler;
use crate::model::code::instruction::Measure;
use crate::model::code::scope::{Scope, Source};
use crate::model::fault::Result;
use crate::model::simplify::value::LinearMap;
use crate::model::space::Space;
use crate::model::space::point::Point;
use crate::space::Weights;
use crate::{Function, Vector};

/// An error that may pass this share of a value gets a note. The bounds allow for the worst, and
/// reach 1e-13 in a few dozen harmless operations.
const NOTABLE: f64 = 1e-12;

/// A vector that misses this share of its norm says too little to be used, even with a note.
const USELESS: f64 = 0.1;

/// At a looser tolerance, the same for an error of this many tolerances.
const NOTABLE_TOLERANCES: f64 = 100.0;

/// Terms up to this index are stored as they are, however small.
const PLAIN_TERMS: f64 = 32.0;

impl Compiler {
    pub(crate) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Whether an error is too large to pass in silence, for a value of this size.
    fn is_notable(&self, error: f64, size: f64) -> bool {
        error > NOTABLE.max(NOTABLE_TOLERANCES * self.settings.precision.tolerance()) * size
    }

    /// Refuses a constant vector that misses the tolerance, unless that is accepted with a note.
    pub(crate) fn admit(&self, point: &Point) -> Result<()> {
        let usable = self.settings.accepts_shortfalls
            && point
                .accuracy()
                .is_some_and(|accuracy| accuracy.relative < USELESS);
        point
            .fault()
            .filter(|_| !usable)
            .map_or(Ok(()), |error| Err(error.into()))
    }

    /// Admits a constant vector whose value is shown or used, and notes what is doubtful about it.
    pub(crate) fn vouch(&mut self, point: &Point) -> Result<()> {
        self.admit(point)?;
        let (what, accuracy, bound) = match point {
            Point::Array(_) | Point::Product(_) => {
                return point.parts().iter().try_for_each(|part| self.vouch(part));
            }
            Point::Sequence(x) => ("sequence", x.accuracy(), x.error_bound()),
            Point::Function(x) => ("function", x.accuracy(), x.error_bound()),
        };
        let norm = point.norm();
        // A function is also an estimate if its noise passes the tolerance, by however little.
        let is_noisy =
            what == "function" && accuracy.relative > self.settings.precision.tolerance();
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

    /// Notes a far term that is too small beside its sequence to have been kept.
    pub(crate) fn vouch_for_term(&mut self, point: &Point, index: f64, term: f64) -> Result<()> {
        self.vouch(point)?;
        if let Point::Sequence(x) = point
            && index > PLAIN_TERMS
            && term.abs() < x.error_bound()
        {
            self.note(format!(
                "term {index} is known only to within {:.1e}",
                x.error_bound()
            ));
        }
        Ok(())
    }

    /// The value of a constant function at t, with a note if the tolerance in L² leaves it in
    /// doubt.
    pub(crate) fn value_at(&mut self, x: &Function, t: f64) -> f64 {
        let (value, error) = x.value_with_error(t);
        let (a, b) = x.interval();
        if self.is_notable(error, value.abs().max(x.norm() / (b - a).sqrt())) {
            self.note(format!(
                "the value at {t} is known only to within {error:.1e}"
            ));
        }
        value
    }

    /// The value of a measure of constants.
    pub(crate) fn measure_now(&mut self, measure: &Measure) -> Result<f64> {
        let sources: &[Source] = match measure {
            Measure::Norm(source) | Measure::Sum(source) => std::slice::from_ref(source),
            Measure::Dot(pair) => pair,
            Measure::Number(_) => &[],
        };
        sources
            .iter()
            .filter_map(Source::constant)
            .try_for_each(|point| self.vouch(point))?;
        let value = measure.run(&Scope::default())?;
        if let Measure::Sum(source) = measure
            && let Some(Point::Sequence(x)) = source.constant()
            && let (_, error) = x.sum_with_error()?
            && self.is_notable(error, value.abs().max(x.norm()))
        {
            self.note(format!(
                "a sum converges slowly, and is an estimate: its error may be {error:.1e}"
            ));
        }
        Ok(value)
    }

    /// The largest size of the weights of a diagonal operator, and its error.
    fn diagonal_norm(map: &LinearMap) -> Result<Option<(f64, f64)>> {
        let Some(rule) = &map.diagonal else {
            return Ok(None);
        };
        Ok(match (map.domain, rule.constant()) {
            (_, Some(weight)) => Some((weight.abs(), 0.0)),
            (Space::Product(_), _) => None,
            (Space::Euclidean(n), _) => Some((
                (1..=n)
                    .map(|k| rule.at(k as f64, 0.0).abs())
                    .fold(0.0, f64::max),
                0.0,
            )),
            (Space::Sequences, _) => Weights::from_tree(rule.formula(&Scope::default()))
                .ok()
                .and_then(|weights| weights.supremum()),
            (Space::Functions(a, b), _) => Some(Function::supremum(
                &rule.formula(&Scope::default()),
                (a, b),
            )?),
        })
    }

    pub(crate) fn operator_norm(&mut self, map: &LinearMap) -> Result<f64> {
        if let Some((norm, error)) = Self::diagonal_norm(map)? {
            if self.is_notable(error, norm) {
                self.note(format!("the norm of a diagonal operator is a limit, and an estimate: its error may be {error:.1e}"));
            }
            return Ok(norm);
        }
        let norm = crate::operator::estimate_norm(&map.operator, &self.zero(map.domain)?)?;
        self.note("the norm of an operator is an estimate from below, by Lanczos's method: good to about 1e-12 if the largest singular value stands apart, and else to about 1e-4 or worse".into());
        Ok(norm)
    }
}
