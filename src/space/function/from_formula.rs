//! Functions from formulas, which show where they switch and how much they cancel.

use super::probe::{Probe, around, ulp};
use super::uncertainty;
use super::{Function, construct, fit};
use crate::error::{Error, Result};
use crate::formula::Formula;
use crate::formula::{Landmarks, Lookup, Tree, Unary};
use crate::numeric::max_abs;
use crate::space::precision::Quality;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// The most operations in a formula that a function keeps.
const LARGEST_KEPT: usize = 1000;

/// Toward a landmark, a formula is read at three distances that fall by this many octaves. Near 0
/// floats allow more.
const OCTAVES: i32 = 12;
const OCTAVES_AT_ZERO: i32 = 300;

/// A formula grows without bound if its second rise toward a landmark is over this share of its
/// first.
const UNDAMPED: f64 = 0.5;

/// A rise under this share of a value may be rounding.
const FLAT: f64 = 1e-9;

impl Function {
    /// The function of a [`Formula`] in t on [a, b]. It keeps narrow features that
    /// [`from_fn`](Self::from_fn) cannot see.
    pub fn from_formula(a: f64, b: f64, value: &Formula) -> Result<Self> {
        Self::from_formula_with(a, b, value, crate::space::Precision::new())
    }

    /// The same at a chosen precision.
    pub fn from_formula_with(
        a: f64,
        b: f64,
        value: &Formula,
        precision: crate::space::Precision,
    ) -> Result<Self> {
        let zero = Self::constant(a, b, 0.0)?.with_precision(precision);
        let function = value.with_tree(1, |tree| zero.map_formula(&[], tree))?;
        crate::space::Vector::fault(&function).map_or(Ok(function), Err)
    }

    /// The function that `probe` reads, whose features are the `landmarks` of its formula.
    fn of_probe(&self, probe: Probe, landmarks: &Landmarks, quality: Quality) -> Result<Self> {
        let (a, b) = self.interval();
        let ends = [a, b];
        let mut function = fit::fit(
            probe,
            fit::Hints::new(&ends, &landmarks.places, construct::SCANNED),
            quality,
        )?;
        if !landmarks.complete {
            function.quality.estimated = true;
            function.noise = 0.0;
        }
        Ok(function)
    }

    /// The formula that it was made from, if it has not been changed since.
    pub(crate) fn own_formula(&self) -> Option<Tree> {
        self.origin.as_ref().map(|origin| origin.0.clone())
    }

    /// The values as a formula in t: the one that the function was made from, or else a table.
    pub(crate) fn as_formula(&self) -> Tree {
        if let Some(origin) = &self.origin {
            return origin.0.clone();
        }
        let x = self.clone();
        let breaks = self.breaks().collect();
        // A value that should be 0 may round to just outside the domain of a root.
        let value = move |t: f64| x.without_rounding(t);
        Tree::Lookup(
            Lookup::continuous(Arc::new(value), breaks),
            Tree::Variable(0).into(),
        )
    }

    /// The map of a formula whose variables are t and then the values of the `inputs`. Self lends
    /// its interval and its precision.
    pub(crate) fn map_formula(&self, inputs: &[&Self], formula: &Tree) -> Result<Self> {
        let parts: Vec<Tree> = [Tree::Variable(0)]
            .into_iter()
            .chain(inputs.iter().map(|x| x.as_formula()))
            .collect();
        let whole = formula.substitute(&parts);
        let landmarks = Landmarks::between(&whole, self.interval());
        let quality = Quality::new(self.precision());
        if inputs.iter().all(|x| x.origin.is_some()) {
            let overflows = |&t: &f64| {
                Some(whole.read_at(t, &[]).value())
                    .is_some_and(|value| value.is_finite() && value.float().is_infinite())
            };
            let mut function =
                match self.of_probe(&|t| whole.value_and_error(t), &landmarks, quality) {
                    Err(Error::NotInSpace { .. })
                        if landmarks
                            .grid()
                            .array_windows()
                            .any(|[s, t]| overflows(s) && overflows(t)) =>
                    {
                        Err(Error::invalid(
                            "function",
                            "its values pass the range of floats",
                        ))
                    }
                    other => other,
                }?;
            function.origin =
                (whole.size() <= LARGEST_KEPT).then(|| Arc::new(AssertUnwindSafe(whole)));
            return Ok(function);
        }
        // The inputs that have formulas are read from those, and the others stay variables.
        let mut stored = Vec::new();
        let parts: Vec<Tree> = [Tree::Variable(0)]
            .into_iter()
            .chain(inputs.iter().map(|&x| {
                x.own_formula().unwrap_or_else(|| {
                    stored.push(x);
                    Tree::Variable(stored.len())
                })
            }))
            .collect();
        let formula = formula.substitute(&parts);
        let f = |t: f64, values: &[f64]| formula.read_at(t, values).value().float();
        let read = |t: f64, of_inputs: fn(&Self, f64) -> f64| {
            let values: Vec<f64> = stored.iter().map(|x| x.at(t)).collect();
            let own =
                Some(formula.read_at(t, &values).error.float()).filter(|error| error.is_finite());
            let carried = Some(uncertainty::spread(f, &stored, t, of_inputs))
                .filter(|error| error.is_finite());
            (
                uncertainty::mapped(f, &stored, t),
                own.unwrap_or(0.0) + carried.unwrap_or(0.0),
            )
        };
        // Only the settings and the shortfalls of the inputs pass on as they are.
        let all: Vec<&Self> = [self].into_iter().chain(stored.iter().copied()).collect();
        let quality = Quality {
            error: 0.0,
            ..construct::inherited(&all, &|t, values| f(t, &values[1..]))
        };
        let fit = |of_inputs| self.of_probe(&|t| read(t, of_inputs), &landmarks, quality);
        // Growth shows that the result is outside L² only where the inputs are above their errors.
        let mut function = match fit(Self::rounding_at) {
            Err(Error::NotInSpace { .. }) => fit(Self::uncertainty_at)?,
            other => other?,
        };
        function.quality.error += function.inherited_error(f, &stored, &landmarks.places);
        function.allow_for_spikes(&all);
        Ok(function)
    }

    /// The value at t, with a bound on its error. An error in L² says little of the value on a
    /// narrow piece.
    pub(crate) fn value_with_error(&self, t: f64) -> (f64, f64) {
        let exact = self.origin.as_ref().map(|origin| origin.value_and_error(t));
        exact
            .filter(|(value, error)| {
                value.is_finite()
                    && *error <= self.error_bound() / self.length().sqrt() + FLAT * value.abs()
            })
            .unwrap_or_else(|| {
                (
                    self.at(t),
                    self.error_bound() / self.piece_at(t).width().sqrt(),
                )
            })
    }

    /// The essential supremum of the size of a formula in t on [a, b], with an estimate of its
    /// error.
    pub(crate) fn supremum(formula: &Tree, (a, b): (f64, f64)) -> Result<(f64, f64)> {
        // Under an outer function, the turning points of the formula itself are landmarks.
        let landmarks =
            Landmarks::between(&Tree::Unary(Unary::Abs, formula.clone().into()), (a, b));
        let size = |t: f64| match formula.value_and_error(t) {
            (value, error)
                if (a..=b).contains(&t) && (error <= FLAT * value.abs() || value.is_infinite()) =>
            {
                value.abs()
            }
            _ => f64::NAN,
        };
        let mut largest = max_abs(
            landmarks
                .grid()
                .iter()
                .chain(&around(&landmarks.places, (a, b)))
                .map(|&t| size(t.next_up().min(b.next_down())))
                .filter(|size| !size.is_nan()),
        );
        let mut uncertainty: f64 = 0.0;
        for &place in landmarks.places.iter().chain(&[a, b]) {
            let (least, octaves) = if place == 0.0 {
                (ulp(0.0, 0.0), OCTAVES_AT_ZERO)
            } else {
                (2.0 * ulp(place, place), OCTAVES)
            };
            for side in [-1.0, 1.0] {
                let [near, middle, far] =
                    [0, 1, 2].map(|i| size(place + side * least * 2_f64.powi(i * octaves)));
                let rise = near - middle;
                if near.is_infinite() || rise > FLAT * near && rise > UNDAMPED * (middle - far) {
                    return Err(Error::invalid(
                        "weights",
                        format!("they grow without bound near t = {place}"),
                    ));
                }
                // On a cusp the formula's own value is the limit.
                if (near..=near + rise).contains(&size(place)) {
                    largest = largest.max(size(place));
                } else if rise > 0.0 && near + rise >= largest {
                    uncertainty =
                        uncertainty.max(rise * (rise / (middle - far - rise)).clamp(0.0, 1.0));
                }
                largest = largest.max(near);
            }
        }
        Ok((
            largest,
            if landmarks.complete {
                uncertainty
            } else {
                largest
            },
        ))
    }
}
