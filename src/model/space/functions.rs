//! L²[a, b] in the model.

use super::family::{self, Estimate, Family, PlaceRule, Primitive, Shape};
use super::lift::{self, AnyLinear, AnySet};
use super::{Held, Point, Space, text};
use crate::formula::Tree;
use crate::model::fault::Result;
use crate::operator::{Composition, Kernel, Volterra};
use crate::set::Simplex;
use crate::space::{Accuracy, Precision};
use crate::{Function, Vector};
use std::fmt;

/// A function is shown at each tenth of its interval.
const SHOWN_PLACES: usize = 11;

pub(super) struct Functions(pub(super) f64, pub(super) f64);

impl fmt::Display for Functions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "L2[{}, {}]", self.0, self.1)
    }
}

impl Family for Functions {
    fn zero(&self, precision: Precision) -> crate::Result<Point> {
        Ok(Function::constant(self.0, self.1, 0.0)?
            .with_precision(precision)
            .into())
    }

    fn operator(
        &self,
        primitive: Primitive,
        precision: Precision,
        notes: &mut Vec<String>,
    ) -> Result<Option<AnyLinear>> {
        let &Self(a, b) = self;
        Ok(Some(match primitive {
            Primitive::Volterra => lift::linear(Volterra),
            Primitive::Kernel(formula) => match Kernel::from_tree(a, b, formula, precision) {
                Err(unresolved @ crate::Error::Unresolved { .. }) => {
                    let (kernel, error) =
                        Kernel::estimated(a, b, formula, precision).map_err(|_| unresolved)?;
                    notes.push(format!(
                        "a kernel is singular at a point, and is an estimate: its relative error may be {error:.1e}"
                    ));
                    lift::linear(kernel)
                }
                kernel => lift::linear(kernel?),
            },
            Primitive::Composition(map) => {
                let [map, same] = [map.clone(), map.clone()];
                let operator =
                    Composition::new(a, b, move |t| map.at(&[t]), move |t| same.slope(t))?;
                if !operator.is_bounded() {
                    notes.push("the slope of a composition's map vanishes, so the operator is unbounded on L²".into());
                }
                lift::linear(operator)
            }
            other => return family::common_operator::<Function>(other),
        }))
    }

    fn largest_weight(&self, weights: &Tree) -> Result<Option<(f64, f64)>> {
        Ok(Some(Function::supremum(weights, (self.0, self.1))?))
    }

    fn set(&self, shape: Shape) -> Result<AnySet> {
        match shape {
            Shape::L1Ball(radius) => family::l1_ball::<Function>(radius),
            Shape::Simplex(total) => Ok(lift::set::<Function>(Simplex::new(total)?)),
            other => family::common_set::<Function>(other, self),
        }
    }
}

impl Held for Function {
    const NAME: &'static str = "function";

    fn space(&self) -> Space {
        Space::Functions(self.interval().0, self.interval().1)
    }

    fn entry(&self, t: f64) -> Option<f64> {
        let (a, b) = self.interval();
        (a..=b).contains(&t).then(|| self.at(t))
    }

    fn entry_estimate(&self, t: f64) -> Option<Estimate> {
        let (a, b) = self.interval();
        let (value, error) = (a..=b).contains(&t).then(|| self.value_with_error(t))?;
        Some(Estimate { value, error })
    }

    fn own_formula(&self) -> Option<Tree> {
        Self::own_formula(self)
    }

    /// The integral is the inner product with 1.
    fn total_estimate(&self) -> crate::Result<Estimate> {
        let (a, b) = self.interval();
        Ok(Estimate {
            value: self.integral(),
            error: (b - a).sqrt() * self.error_bound(),
        })
    }

    fn entry_formula(&self, place: Tree) -> Tree {
        self.as_formula().substitute(&[place])
    }

    /// Each piece is sampled, and each sample that is higher than its neighbours is refined by ternary search.
    fn greatest(&self) -> f64 {
        /// Samples on a piece: two for each coefficient that it can have.
        const SAMPLES: usize = 256;
        /// Each round keeps two thirds of the range, and a smooth peak is flat to rounding on 1e-8 of it.
        const ROUNDS: usize = 48;
        let breaks: Vec<f64> = self.breaks().collect();
        let of_piece = |&[from, to]: &[f64; 2]| {
            let share = |i: usize| {
                (i as f64 / SAMPLES as f64 * std::f64::consts::FRAC_PI_2)
                    .sin()
                    .powi(2)
            };
            let places: Vec<f64> = (0..=SAMPLES)
                .map(|i| (from + share(i) * (to - from)).min(to.next_down()))
                .collect();
            let values: Vec<f64> = places.iter().map(|&t| self.at(t)).collect();
            let peaks =
                (1..SAMPLES).filter(|&i| values[i] > values[i - 1] && values[i] >= values[i + 1]);
            let refined = peaks.map(|i| {
                let (mut low, mut high) = (places[i - 1], places[i + 1]);
                for _ in 0..ROUNDS {
                    let third = (high - low) / 3.0;
                    if self.at(low + third) < self.at(high - third) {
                        low += third
                    } else {
                        high -= third
                    }
                }
                self.at(low)
            });
            family::greatest(refined.chain(values.iter().copied()))
        };
        family::greatest(breaks.array_windows().map(of_piece))
    }

    fn total(&self) -> crate::Result<f64> {
        Ok(self.integral())
    }

    fn set_by_rule(&mut self, rule: &impl PlaceRule, inputs: &[&Self]) -> crate::Result<()> {
        *self = if rule.is_applied_once() {
            self.map_formula(inputs, &rule.formula())?
        } else {
            // The buffer may still have the precision of an earlier call.
            inputs
                .first()
                .map_or(&*self, |x| x)
                .zero_like()
                .map_with(inputs, |t, values| rule.at(t, &values[1..]))?
        };
        Ok(())
    }

    fn set_error_bound(&mut self, bound: f64) {
        Self::set_error_bound(self, bound);
    }

    fn approximation(&self) -> Option<(Accuracy, f64)> {
        Some((self.accuracy(), self.error_bound()))
    }

    fn values(&self, count: usize) -> Vec<(f64, f64)> {
        let (a, b) = self.interval();
        let place = |i: usize| {
            if i + 1 == count {
                b
            } else {
                a + (b - a) * i as f64 / (count - 1) as f64
            }
        };
        (0..count).map(place).map(|t| (t, self.at(t))).collect()
    }

    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Held::values(self, SHOWN_PLACES)
            .into_iter()
            .try_for_each(|(t, value)| write!(f, "\n  at {:<10} {}", t as f32, text::exact(value)))
    }
}
