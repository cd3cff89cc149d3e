//! Integral operators on L².

mod cross;
mod products;
mod source;
mod triangle;

use super::Linear;
use crate::error::{Error, Result};
use crate::formula::Formula;
use crate::formula::{Binary, Landmarks, Tree};
use crate::numeric::random::Random;
use crate::space::{DifferenceKernel, Function, Precision, Vector};
use products::Products;
use std::sync::Arc;

/// Half of those pairs lie up to this many octaves nearer to the diagonal.
const OCTAVES_TRIED: i32 = 20;

type Interval = (f64, f64);

/// The pairs of points at which a closure is tested for depending on t − s alone, and the share by
/// which its values may differ there.
const SHIFTS_TRIED: usize = 512;
const SAME: f64 = 1e-9;

/// (Kx)(t) = ∫ k(t, s) x(s) ds on L²[a, b].
///
/// The kernel is prepared once, and the adjoint is that of what was prepared. It may have a kink or
/// a jump along t = s, as Green's functions do. One that depends on t − s alone may also be banded,
/// narrow or weakly singular. Any other that is singular, or breaks along another slanted line, is
/// an error.
///
/// ```
/// use hilbert_vi::operator::{Kernel, Linear};
/// use hilbert_vi::Function;
///
/// let abel = Kernel::new(0.0, 1.0, |t, s| if s < t { (t - s).powf(-0.5) } else { 0.0 })?;
/// let image = abel.image(&Function::constant(0.0, 1.0, 1.0)?)?;
/// assert!((image.at(0.3) - 2.0 * 0.3_f64.sqrt()).abs() < 1e-13);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Kernel {
    zero: Function,
    parts: Vec<KernelSummand>,
}

/// A kernel is a sum of these.
#[derive(Clone, Debug)]
enum KernelSummand {
    Products(Products),
    /// κ(t − s), times a sum of products if there is one.
    Difference(Arc<DifferenceKernel>, Option<Products>),
}

/// The profile of a closure at t − s = u. Arguments near 0 keep all digits of a small u.
fn profile_of(k: &dyn Fn(f64, f64) -> f64, u: f64) -> f64 {
    k(u.max(0.0), (-u).max(0.0))
}

/// Whether a closure depends on t − s alone, at all scales of that difference.
fn is_in_difference(k: &dyn Fn(f64, f64) -> f64, (a, b): Interval) -> bool {
    let mut random = Random::new(1);
    let mut pair = |i: usize| {
        let gap = (b - a)
            * random.share()
            * if i % 4 < 2 {
                1.0
            } else {
                0.5_f64.powi((random.share() * f64::from(OCTAVES_TRIED)) as i32)
            };
        let low = a + (b - a - gap) * random.share();
        if i.is_multiple_of(2) {
            (low, low + gap)
        } else {
            (low + gap, low)
        }
    };
    let agrees = |(t, s): (f64, f64)| {
        (k(t, s) - profile_of(k, t - s)).abs() <= SAME * k(t, s).abs() + f64::MIN_POSITIVE
    };
    (0..SHIFTS_TRIED).map(&mut pair).all(agrees)
}

impl Kernel {
    /// The operator of `k(t, s)`, to about 1e-13 of the kernel's largest value, or of the integral
    /// of its size.
    ///
    /// A kernel that is no short sum of products is tested for depending on t − s alone, which
    /// calls it at (|t − s|, 0) and (0, |t − s|).
    pub fn new(a: f64, b: f64, k: impl Fn(f64, f64) -> f64) -> Result<Self> {
        Self::with_precision(a, b, k, Precision::new())
    }

    /// The same at a looser tolerance.
    pub fn with_precision(
        a: f64,
        b: f64,
        k: impl Fn(f64, f64) -> f64,
        precision: Precision,
    ) -> Result<Self> {
        let zero = Function::constant(a, b, 0.0)?;
        let part = match Products::of_closure(&k, (a, b), precision) {
            Err(_) if is_in_difference(&k, (a, b)) => KernelSummand::Difference(
                DifferenceKernel::new(b - a, &|u| (profile_of(&k, u), 0.0), &[])?.into(),
                None,
            ),
            products => KernelSummand::Products(products?),
        };
        Ok(Self {
            zero,
            parts: vec![part],
        })
    }

    /// The operator of a [`Formula`] in t and s, whose breaks, bands and singularity on t = s are
    /// read from the formula.
    pub fn from_formula(a: f64, b: f64, k: &Formula) -> Result<Self> {
        k.with_tree(2, |tree| Self::from_tree(a, b, tree, Precision::new()))
    }

    /// The operator of a formula in t and s.
    pub(crate) fn from_tree(a: f64, b: f64, formula: &Tree, precision: Precision) -> Result<Self> {
        let zero = Function::constant(a, b, 0.0)?;
        let whole = || {
            Ok::<_, Error>(vec![KernelSummand::Products(Products::of_formula(
                formula,
                (a, b),
                (precision, false),
            )?)])
        };
        let parts = match Self::factored(formula, (a, b), precision) {
            Ok(parts)
                if parts.iter().any(
                    |part| matches!(part, KernelSummand::Difference(kernel, _) if !kernel.is_tame()),
                ) =>
            {
                parts
            }
            // A sum of products keeps the breaks of a function, where a dyadic grid closes in on
            // each.
            Ok(parts) => whole().unwrap_or(parts),
            // The singularities of two factors may cancel.
            Err(error) => whole().map_err(|own| if formula.has_profile() { error } else { own })?,
        };
        Ok(Self { zero, parts })
    }

    /// The same for a kernel that is singular at a few points, such as √(t + s) at the origin. It
    /// comes with an estimate of its relative error.
    pub(crate) fn estimated(
        a: f64,
        b: f64,
        formula: &Tree,
        precision: Precision,
    ) -> Result<(Self, f64)> {
        let products = Products::of_formula(formula, (a, b), (precision, true))?;
        let (zero, shortfall) = (Function::constant(a, b, 0.0)?, products.shortfall);
        Ok((
            Self {
                zero,
                parts: vec![KernelSummand::Products(products)],
            },
            shortfall,
        ))
    }

    /// A part for each term of the formula.
    fn factored(
        formula: &Tree,
        interval @ (a, b): Interval,
        precision: Precision,
    ) -> Result<Vec<KernelSummand>> {
        if !formula.has_profile() {
            return Err(Error::invalid("kernel", "it has no factor in t − s"));
        }
        let part = |term: crate::formula::Factored| {
            let products = |rest: &Tree| Products::of_formula(rest, interval, (precision, false));
            let (profile, rest) = match (term.profile.constant(), term.rest.constant()) {
                (Some(factor), _) => {
                    return products(&term.rest.binary(Binary::Multiply, factor))
                        .map(KernelSummand::Products);
                }
                (_, Some(factor)) => (term.profile.binary(Binary::Multiply, factor), None),
                _ => (term.profile, Some(products(&term.rest)?.without_kinks()?)),
            };
            let marks = Landmarks::between(&profile, (a - b, b - a)).places;
            Ok(KernelSummand::Difference(
                DifferenceKernel::new(b - a, &|u| profile.value_and_error(u), &marks)?.into(),
                rest,
            ))
        };
        formula.factored().into_iter().map(part).collect()
    }

    fn integrate(&self, x: &Function, adjoint: bool, out: &mut Function) {
        if self.zero.same_space(x).is_err() {
            return out.combine([(f64::NAN, x)]);
        }
        let image = |part: &KernelSummand| match part {
            KernelSummand::Products(products) => products.image(x, adjoint),
            KernelSummand::Difference(kernel, None) => kernel.image(x, adjoint),
            KernelSummand::Difference(kernel, Some(products)) => {
                products.around(x, adjoint, |x| kernel.image(x, adjoint))
            }
        };
        *out = self
            .parts
            .iter()
            .map(image)
            .reduce(|sum, image| sum.plus(1.0, &image))
            .unwrap_or_else(|| x.zero_like());
    }
}

impl Linear<Function> for Kernel {
    fn apply(&self, x: &Function, out: &mut Function) {
        self.integrate(x, false, out);
    }

    fn apply_adjoint(&self, y: &Function, out: &mut Function) {
        self.integrate(y, true, out);
    }

    fn range_zero(&self, x: &Function) -> Result<Function> {
        self.zero.same_space(x).map(|()| x.zero_like())
    }

    fn domain_zero(&self, y: &Function) -> Result<Function> {
        self.range_zero(y)
    }
}
