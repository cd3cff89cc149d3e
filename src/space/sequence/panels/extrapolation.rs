//! Extrapolates a sequence past the last place at which it is known, by Prony's method.
//!
//! At k = 2ᵘ a power of k is an exponential in u, and log k is proportional to u. So at evenly
//! spaced u, a sum of products of powers and logarithms obeys a linear recurrence. Its
//! characteristic roots give the exponents, and repeated roots give the logarithms. A single
//! product with any real power of log k is tried too.

use crate::numeric::wide::Wide;
use crate::numeric::{max_abs, simplest_fraction, unit_scale};
use crate::space::LeastSquares;
use crate::space::sequence::limits::LEVEL_RATIO;
use num_complex::Complex64;

/// Gives the norm, over the extrapolated range, of a function of u = log₂ k.
type TailNorm<'a> = &'a dyn Fn(&dyn Fn(f64) -> Wide) -> f64;

/// The most terms in a sum of exponentials. The roots of a longer recurrence are lost in rounding.
const MOST_MODES: usize = 4;

/// The spacings of the samples that are tried, in octaves. A long one separates close exponents; a
/// short one keeps the samples at large k, where faster powers have vanished.
const STRIDES: [f64; 3] = [1.0, 2.0, 4.0];

/// A second fit ends this many octaves earlier, and the difference of the two estimates the error.
/// With a longer lag the fits would be more independent, but the second less accurate.
const LAG: f64 = 3.0;

/// Characteristic roots nearer than this, for each octave of the stride, are treated as one
/// repeated root. Rounding splits a fourfold root by about ε^(1/4) ≈ 1e-4.
const SAME_RATE: f64 = 2e-3;

/// The error of a fit is taken as this many times its difference from the second fit. Their errors
/// are alike, so the difference alone understates them.
const GAP_SAFETY: f64 = 4.0;

/// The Durand–Kerner iteration starts from the powers of this number. It is the customary choice:
/// not real, so that complex roots are reached, and not on the unit circle.
const ROOT_SEED: Complex64 = Complex64::new(0.4, 0.9);

/// The least error that is assumed in an exponent: rounding, magnified by the ill-conditioning of
/// Prony's system.
const EXPONENT_ROUNDING: f64 = 1e3 * f64::EPSILON;

/// An integral ends at a piece under this share of the sum, if the pieces are falling. The tenth
/// leaves room for those after it to stay under one rounding.
const LAST_PIECE_SHARE: f64 = 0.1 * f64::EPSILON;

/// factor · 2^(rate · (u − top)) · (u/top)^power, where u = log₂ k.
#[derive(Clone, Copy, Debug)]
struct Mode {
    factor: f64,
    rate: f64,
    power: f64,
}

/// A sum of products of powers of k and of log k.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extrapolant {
    top: f64,
    modes: Vec<Mode>,
    /// The estimated error, in the norm that the fit was given.
    pub(crate) error: f64,
    /// Whether both fits agree on a leading mode whose norm is infinite.
    pub(crate) diverges: bool,
}

fn solve(columns: impl Iterator<Item = Vec<f64>>, target: &[f64]) -> Option<Vec<f64>> {
    let mut system = LeastSquares::default();
    columns
        .map(|column| system.push(column))
        .collect::<Vec<bool>>()
        .iter()
        .all(|&fresh| fresh)
        .then(|| system.solve(target))
}

/// The roots of zⁿ − c₁zⁿ⁻¹ − … − cₙ, by the method of Durand and Kerner.
fn roots(c: &[f64]) -> Vec<Complex64> {
    /// Convergence to a fourfold root, the worst case, is linear with the ratio 3/4. This many
    /// sweeps reduce the error by more than 1/ε.
    const ROOT_SWEEPS: usize = 150;
    let mut roots: Vec<Complex64> = (0..c.len()).map(|i| ROOT_SEED.powi(i as i32)).collect();
    for i in (0..c.len()).cycle().take(ROOT_SWEEPS * c.len()) {
        let value = c.iter().fold(Complex64::ONE, |sum, c| sum * roots[i] - c);
        let others: Complex64 = (0..c.len())
            .filter(|&j| j != i)
            .map(|j| roots[i] - roots[j])
            .product();
        roots[i] -= Some(value / others)
            .filter(|step| step.is_finite())
            .unwrap_or_default();
    }
    roots
}

/// Prony's method: the pairs (rate, power) of `count` modes, from 2 · `count` values of f that end
/// at `top`. `None` if the system is singular, or a root is not real and positive.
fn prony(f: &dyn Fn(f64) -> f64, top: f64, count: usize, stride: f64) -> Option<Vec<(f64, f64)>> {
    let raw: Vec<f64> = (0..2 * count).map(|j| f(top - stride * j as f64)).collect();
    // Dividing out the mean exponential rate puts the roots near 1, and balances the system.
    let slope = (raw[0] / raw[2 * count - 1]).abs().log2() / (2 * count - 1) as f64;
    let values: Vec<f64> = raw
        .iter()
        .zip(0..)
        .map(|(v, j)| v / raw[0] * (slope * f64::from(j)).exp2())
        .collect();
    let recurrence = solve(
        (1..=count).map(|lag| values[lag..lag + count].to_vec()),
        &values[..count],
    )?;
    let mut roots = roots(&recurrence);
    roots.sort_by(|a, b| b.re.total_cmp(&a.re));
    let mut shapes = Vec::new();
    for cluster in roots.chunk_by(|a, b| (a - b).norm() < SAME_RATE * stride) {
        let mean = cluster.iter().sum::<Complex64>() / cluster.len() as f64;
        (mean.re > 0.0 && mean.im.abs() < SAME_RATE).then_some(())?;
        shapes.extend(
            (0..cluster.len()).map(|power| ((mean.re.log2() + slope) / stride, power as f64)),
        );
    }
    Some(shapes)
}

/// The rate and the real power of a single mode that interpolates three values of f.
fn power_of_logarithm(f: &dyn Fn(f64) -> f64, top: f64, stride: f64) -> Option<Vec<(f64, f64)>> {
    let places = [top - stride, top - 2.0 * stride];
    let columns = [
        places.map(|u| u - top).to_vec(),
        places.map(|u| (u / top).log2()).to_vec(),
    ];
    solve(columns.into_iter(), &places.map(|u| (f(u) / f(top)).log2())).map(|x| vec![(x[0], x[1])])
}

impl Extrapolant {
    /// The value at k = 2ᵘ.
    pub(crate) fn at(&self, u: f64) -> Wide {
        let mode = |m: &Mode| {
            Wide::exp2(m.rate * (u - self.top)) * (m.factor * (u / self.top).powf(m.power)).into()
        };
        self.modes
            .iter()
            .map(mode)
            .fold(Wide::ZERO, |sum, term| sum + term)
    }

    /// The least-squares fit to f of modes with these pairs (rate, power).
    fn through(
        f: &dyn Fn(f64) -> f64,
        top: f64,
        stride: f64,
        shapes: &[(f64, f64)],
    ) -> Option<Self> {
        let places: Vec<f64> = (0..2 * shapes.len())
            .map(|j| top - stride * j as f64)
            .collect();
        let shape =
            |(rate, power): (f64, f64), u: f64| (rate * (u - top)).exp2() * (u / top).powf(power);
        let scale = unit_scale(max_abs(places.iter().map(|&u| f(u))));
        let weight = |u: f64| shape(shapes[0], u).recip();
        let columns = shapes
            .iter()
            .map(|&s| places.iter().map(|&u| shape(s, u) * weight(u)).collect());
        let factors = solve(
            columns,
            &places
                .iter()
                .map(|&u| f(u) * scale * weight(u))
                .collect::<Vec<f64>>(),
        )?;
        let modes = shapes
            .iter()
            .zip(factors)
            .map(|(&(rate, power), factor)| Mode {
                factor: factor / scale,
                rate,
                power,
            });
        Some(Self {
            top,
            modes: modes.collect(),
            ..Self::default()
        })
    }

    /// The extrapolant of f(u) = x(2ᵘ) past `top`, which is at least 40, that has the least
    /// estimated error among all strides and numbers of modes.
    ///
    /// `measure` gives the norm of a function of u beyond `top`.
    pub(crate) fn fit(f: &dyn Fn(f64) -> f64, top: f64, measure: TailNorm) -> Self {
        /// Divergence is declared only if the two fits agree to this in their leading exponents,
        /// the earlier one predicts f(top) to this, and no convergent fit has been as accurate. It
        /// is well above the rounding of a good fit, and a chance agreement is unlikely.
        const FIT_AGREEMENT: f64 = 1e-6;
        if [top, top - 1.0].map(f) == [0.0; 2] {
            return Self::default();
        }
        let tops = [top, top - LAG];
        let sums = (1..=MOST_MODES).flat_map(|count| {
            STRIDES.map(|stride| (stride, tops.map(|top| prony(f, top, count, stride))))
        });
        let products =
            STRIDES.map(|stride| (stride, tops.map(|top| power_of_logarithm(f, top, stride))));
        let mut best = Self {
            error: f64::INFINITY,
            ..Self::default()
        };
        for (stride, pair) in products.into_iter().chain(sums) {
            let [Some(late), Some(early)] = pair else {
                continue;
            };
            // Exponents in formulas are usually simple fractions, so those are tried first.
            let snap = |a: f64, b: f64| {
                simplest_fraction(a, GAP_SAFETY * (a - b).abs() + EXPONENT_ROUNDING)
                    .map(|(n, d)| n / d)
            };
            let snapped = |own: &[(f64, f64)]| -> Vec<(f64, f64)> {
                let both = late.iter().zip(&early).zip(own);
                both.map(|((a, b), own)| {
                    (
                        snap(a.0, b.0).unwrap_or(own.0),
                        snap(a.1, b.1).unwrap_or(own.1),
                    )
                })
                .collect()
            };
            for shapes in [
                [snapped(&late), snapped(&early)],
                [late.clone(), early.clone()],
            ] {
                let [Some(first), Some(second)] =
                    [0, 1].map(|i| Self::through(f, tops[i], stride, &shapes[i]))
                else {
                    continue;
                };
                let agree = |a: &Mode, b: &Mode| {
                    (a.rate - b.rate).abs().max((a.power - b.power).abs()) < FIT_AGREEMENT
                };
                let holds = |u: f64| (second.at(u).float() / f(u) - 1.0).abs() < FIT_AGREEMENT;
                let is_finite = measure(&|u| first.at(u)).is_finite();
                // Divergence counts only if the leading mode makes up most of f(top). In
                // 1/(k + 10¹⁸) the growing modes are small corrections, and do not describe the
                // limit.
                let leads = first.modes[0].factor / f(top) > 0.5;
                if !is_finite
                    && leads
                    && (best.modes.is_empty()
                        || best.error >= FIT_AGREEMENT * measure(&|u| best.at(u)))
                    && agree(&first.modes[0], &second.modes[0])
                    && holds(top)
                {
                    return Self {
                        diverges: true,
                        ..best
                    };
                }
                let error = GAP_SAFETY * measure(&|u| first.at(u) - second.at(u));
                if error < best.error && is_finite {
                    best = Self { error, ..first };
                }
            }
        }
        best
    }
}

/// ∫ f(u) du from `top` to ∞, by Gauss–Lobatto quadrature on pieces that double in length. f must
/// vary slowly on each piece. The result is ∞ if the pieces do not fall.
pub(crate) fn integral_beyond(top: f64, f: &dyn Fn(f64) -> f64) -> f64 {
    /// The pieces are shorter than 2 to this power. The integral of 1/u² beyond them is below
    /// rounding.
    const PIECES: i32 = 64;
    let rule = crate::numeric::lobatto::LobattoRule::continuous();
    let mut sum = 0.0;
    let mut pieces = [0.0; 2];
    for length in (2..PIECES).map(|i| 2_f64.powi(i)) {
        let values = rule.nodes.map(|x| f(top + length * (1.5 + 0.5 * x) - 4.0));
        pieces = [pieces[1], length * rule.mean(&values, &values, |v, _| v)];
        sum += pieces[1];
        if !sum.is_finite()
            || pieces[1].abs() <= LAST_PIECE_SHARE * sum.abs() && pieces[1].abs() <= pieces[0].abs()
        {
            return sum;
        }
    }
    // The remainder is assumed to fall like a power of u, so that the pieces form a geometric
    // series.
    let ratio = pieces[1] / pieces[0];
    if ratio.abs() < LEVEL_RATIO {
        sum + pieces[1] * ratio / (1.0 - ratio)
    } else {
        f64::INFINITY
    }
}
