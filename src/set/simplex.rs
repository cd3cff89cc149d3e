//! The simplex and the ℓ¹ ball, whose projections both subtract a threshold.

use super::Set;
use crate::error::{Error, Result, require};
use crate::numeric::max_abs;
use crate::space::Element;
use ndarray::{Array, Dimension};

/// A shift, and the θ with Σ max(vᵢ − shift − θ, 0) = total. Each pass drops the values under the last θ
/// (Michelot, 1986).
fn threshold(values: impl Iterator<Item = f64> + Clone, total: f64) -> (f64, f64) {
    if !max_abs(values.clone()).is_finite() {
        return (f64::NAN, f64::NAN);
    }
    // The shift keeps `total` from being lost beside huge values. Near the set it would cost digits.
    let largest = values.clone().fold(f64::NEG_INFINITY, f64::max);
    let shift = if largest.abs() > 2.0 * total { largest } else { 0.0 };
    let (mut theta, mut kept) = (((largest - shift) - total).next_down(), usize::MAX);
    loop {
        let (mut count, mut sum, mut lost) = (0, -total, 0.0);
        for value in values.clone().map(|v| v - shift).filter(|&v| v >= theta) {
            // Knuth's two-sum, since near the set the total cancels the rest.
            let next = sum + value;
            let taken = next - sum;
            (count, lost, sum) = (count + 1, lost + ((sum - (next - taken)) + (value - taken)), next);
        }
        if count >= kept || count == 0 {
            return (shift, theta);
        }
        (theta, kept) = ((sum + lost) / count as f64, count);
    }
}

fn shrink(value: f64, (shift, theta): (f64, f64)) -> f64 {
    let rest = (value - shift) - theta;
    if rest < 0.0 { 0.0 } else { rest }
}

/// The set x ≥ 0 with Σ xᵢ = total, in ℝⁿ.
#[derive(Clone, Copy, Debug)]
pub struct Simplex(f64);

impl Simplex {
    /// The simplex whose entries add up to `total`.
    pub fn new(total: f64) -> Result<Self> {
        require("total of a simplex", total, total >= 0.0, "finite and not negative").map(Self)
    }

    fn project_entries<T: Element, D: Dimension>(self, mut x: ndarray::ArrayViewMut<T, D>) -> Result<()> {
        if x.is_empty() {
            return Err(Error::empty("a simplex needs at least one entry"));
        }
        let cut = threshold(x.iter().map(|v| v.as_()), self.0);
        x.mapv_inplace(|v| T::nearest(shrink(v.as_(), cut)));
        Ok(())
    }
}

/// The set Σ |xᵢ| ≤ radius, in ℝⁿ.
#[derive(Clone, Copy, Debug)]
pub struct L1Ball(f64);

impl L1Ball {
    /// The ball about 0.
    pub fn new(radius: f64) -> Result<Self> {
        require("radius", radius, radius >= 0.0, "finite and not negative").map(Self)
    }

    fn project_entries<T: Element, D: Dimension>(self, mut x: ndarray::ArrayViewMut<T, D>) -> Result<()> {
        let sizes = x.iter().map(|v| v.as_().abs());
        if sizes.clone().sum::<f64>() > self.0 {
            let cut = threshold(sizes, self.0);
            x.mapv_inplace(|v| T::nearest(shrink(v.as_().abs(), cut).copysign(v.as_()) + 0.0));
        }
        Ok(())
    }
}

macro_rules! on_arrays {
    ($($set:ty),*) => {$(
        impl<T: Element, D: Dimension + 'static> Set<Array<T, D>> for $set {
            fn project(&self, x: &mut Array<T, D>) -> Result<()> {
                self.project_entries(x.view_mut())
            }
        }

        impl<const N: usize> Set<[f64; N]> for $set {
            fn project(&self, x: &mut [f64; N]) -> Result<()> {
                self.project_entries(ndarray::aview_mut1(x))
            }
        }
    )*};
}
on_arrays!(Simplex, L1Ball);
