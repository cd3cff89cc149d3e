//! The inverse of a linear operator: by a QR factorisation for a matrix, and else by conjugate gradients.

use super::space::lift::AnyLinear;
use super::space::{Point, Variant};
use crate::numeric::deadline;
use crate::numeric::decompose::LeastSquares;
use crate::operator::{Linear, infallible_forms};
use crate::space::assign;
use crate::{Error, Result, Vector};
use ndarray::{Array1, Array2};

/// The solution of Ax = b by least squares if A is tall, and of least norm if it is wide.
pub(crate) struct FactoredInverse {
    factors: LeastSquares,
    /// Whether the factors are those of Aᵀ.
    is_wide: bool,
    shape: (usize, usize),
}

impl FactoredInverse {
    pub(crate) fn new(a: &Array2<f64>) -> Result<Self> {
        let is_wide = a.nrows() < a.ncols();
        let factors = LeastSquares::new(if is_wide { a.t() } else { a.view() })?;
        Ok(Self {
            factors,
            is_wide,
            shape: a.dim(),
        })
    }

    pub(crate) fn condition(&self) -> f64 {
        self.factors.condition
    }

    fn solve(&self, b: &Point, adjoint: bool, out: &mut Point) -> Result<()> {
        let length = if adjoint { self.shape.1 } else { self.shape.0 };
        let b = Array1::of(b).filter(|b| b.len() == length).ok_or_else(|| {
            Error::mismatch(
                "the right-hand side",
                format!("R^{length}"),
                b.space().to_string(),
            )
        })?;
        *out = if adjoint == self.is_wide {
            self.factors.solve(b)
        } else {
            self.factors.solve_transposed(b)
        }
        .into();
        Ok(())
    }
}

impl Linear<Point> for FactoredInverse {
    infallible_forms!(Point, Point);

    fn try_apply(&self, b: &Point, out: &mut Point) -> Result<()> {
        self.solve(b, false, out)
    }

    fn try_apply_adjoint(&self, b: &Point, out: &mut Point) -> Result<()> {
        self.solve(b, true, out)
    }

    fn try_apply_plus(&self, b: &Point, offset: &Point, out: &mut Point) -> Result<()> {
        self.try_apply(b, out)
            .map(|()| out.accumulate(1.0, [(1.0, offset)]))
    }

    fn range_zero(&self, _: &Point) -> Result<Point> {
        Ok(Array1::zeros(self.shape.1).into())
    }

    fn domain_zero(&self, _: &Point) -> Result<Point> {
        Ok(Array1::zeros(self.shape.0).into())
    }
}

/// The residual that ends the iteration, in roundings of ‖A‖‖x‖ + ‖b‖.
const ROUNDINGS: f64 = 4.0;

/// A true residual of up to this many such roundings is accepted, since that of the recursion drifts from it.
const ACCEPTED_ROUNDINGS: f64 = 1e3;

/// In infinite dimensions the residual must halve within this many steps. That admits a condition
/// number of about 100, or 10⁴ for a positive operator, and any for one that is I plus a compact
/// one. It refuses a compact operator before its iterates grow costly.
const PATIENCE: usize = 40;

/// In finite dimensions the iteration ends in theory after as many steps as there are entries.
/// It gets that many to halve its residual, up to this.
const LONGEST_PATIENCE: usize = 20_000;

/// An operator is singular if it shrinks a direction by this share of its norm, to working precision.
const SINGULAR: f64 = 1e-13;

/// ⟨Au, v⟩ and ⟨u, Av⟩ agree to this share of ‖Au‖‖v‖ for an operator that is its own adjoint.
const SELF_ADJOINT: f64 = 1e-13;

/// The inverse of a square operator that is known by its products.
pub(crate) struct IterativeInverse {
    operator: AnyLinear,
    /// The zeros of its domain and its range.
    zeros: [Point; 2],
    /// Whether conjugate gradients run on A itself, and not on A*A.
    is_positive: bool,
}

fn singular() -> Error {
    Error::invalid(
        "operator",
        "it is singular, or too ill-conditioned for its inverse to be found by iteration",
    )
}

impl IterativeInverse {
    /// The inverse, if Ax = b and A*x = b can be solved for a random b.
    pub(crate) fn new(operator: AnyLinear, zeros: [Point; 2]) -> Result<Self> {
        let mut inverse = Self::untested(operator, zeros)?;
        let mut x = inverse.zeros[0].clone();
        let b = inverse.zeros[1].sample(0);
        inverse.is_positive &= inverse.iterate(&b, false, true, &mut x).is_ok();
        if !inverse.is_positive {
            inverse.solve(&b, false, &mut x)?;
            inverse.solve(
                &inverse.zeros[0].sample(0),
                true,
                &mut inverse.zeros[1].clone(),
            )?;
        }
        Ok(inverse)
    }

    /// The same for an operator that is used once.
    pub(crate) fn untested(operator: AnyLinear, zeros: [Point; 2]) -> Result<Self> {
        let [u, v] = [1, 2].map(|seed| zeros[0].sample(seed));
        let (au, av) = (operator.image(&u)?, operator.image(&v)?);
        let is_positive =
            (au.inner(&v) - u.inner(&av)).abs() <= SELF_ADJOINT * au.norm() * v.norm();
        Ok(Self {
            operator,
            zeros,
            is_positive,
        })
    }

    fn solve(&self, b: &Point, adjoint: bool, x: &mut Point) -> Result<()> {
        match self.is_positive.then(|| self.iterate(b, adjoint, true, x)) {
            Some(Ok(())) => Ok(()),
            _ => self.iterate(b, adjoint, false, x),
        }
    }

    /// x ← the solution, by conjugate gradients on A if it `is_positive`, and else on A*A.
    fn iterate(&self, b: &Point, adjoint: bool, is_positive: bool, x: &mut Point) -> Result<()> {
        let product = |is_adjoint: bool, v: &Point, out: &mut Point| {
            if is_adjoint {
                self.operator.try_apply_adjoint(v, out)
            } else {
                self.operator.try_apply(v, out)
            }
        };
        let size = b.norm();
        *x = self.zeros[usize::from(adjoint)].clone();
        if size == 0.0 || !size.is_finite() {
            x.accumulate(size, []);
            return if size == 0.0 {
                Ok(())
            } else {
                Err(Error::not_finite("the right-hand side"))
            };
        }
        let patience = b
            .space()
            .entries()
            .map_or(PATIENCE, |n| n.clamp(PATIENCE, LONGEST_PATIENCE));
        let (mut residual, mut image) = (b.scaled(size.recip()), b.zero_like());
        let (mut direction, mut gradient) = (x.clone(), x.clone());
        let (mut last_square, mut to_halve, mut waited) = (f64::INFINITY, 1.0, 0);
        // The least and the greatest ‖Ap‖/‖p‖ so far.
        let (mut least, mut norm) = (f64::INFINITY, 0.0_f64);
        let rounding = |norm: f64, x: &Point| b.resolution() * (1.0 + norm * x.norm());
        while residual.norm() > ROUNDINGS * rounding(norm, x) {
            deadline::check()?;
            if is_positive {
                assign(&mut gradient, &residual)
            } else {
                product(!adjoint, &residual, &mut gradient)?
            }
            let square = gradient.inner(&gradient);
            direction.accumulate(square / last_square, [(1.0, &gradient)]);
            product(adjoint, &direction, &mut image)?;
            let curvature = image.inner(if is_positive { &direction } else { &image });
            let stretch = image.norm() / direction.norm();
            (least, norm, last_square) = (least.min(stretch), norm.max(stretch), square);
            x.accumulate(1.0, [(square / curvature, &direction)]);
            residual.accumulate(1.0, [(-square / curvature, &image)]);
            (to_halve, waited) = if residual.norm() <= to_halve / 2.0 {
                (residual.norm(), 0)
            } else {
                (to_halve, waited + 1)
            };
            let is_sound =
                curvature > 0.0 && least > SINGULAR * norm && SINGULAR * norm * x.norm() < 1.0;
            if !is_sound || waited > patience {
                return Err(singular());
            }
        }
        product(adjoint, x, &mut image)?;
        image.accumulate(1.0, [(-size.recip(), b)]);
        let gap = image.norm() + rounding(norm, x);
        if gap.is_nan() || gap > ACCEPTED_ROUNDINGS * rounding(norm, x) {
            return Err(singular());
        }
        x.accumulate(size, []);
        // The bound that the recursion has added up is far too large, since it corrects its own errors.
        x.set_error_bound((size * gap + b.error_bound()) * least.recip().max(x.norm() / size));
        Ok(())
    }
}

impl Linear<Point> for IterativeInverse {
    infallible_forms!(Point, Point);

    fn try_apply(&self, b: &Point, out: &mut Point) -> Result<()> {
        self.solve(b, false, out)
    }

    fn try_apply_adjoint(&self, b: &Point, out: &mut Point) -> Result<()> {
        self.solve(b, true, out)
    }

    fn try_apply_plus(&self, b: &Point, offset: &Point, out: &mut Point) -> Result<()> {
        self.try_apply(b, out)
            .map(|()| out.accumulate(1.0, [(1.0, offset)]))
    }

    fn range_zero(&self, b: &Point) -> Result<Point> {
        self.zeros[1].same_space(b).map(|()| self.zeros[0].clone())
    }

    fn domain_zero(&self, b: &Point) -> Result<Point> {
        self.zeros[0].same_space(b).map(|()| self.zeros[1].clone())
    }
}
