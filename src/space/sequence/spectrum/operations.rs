//! Linear combinations, products, reindexing, Cesàro means and clamps in the general form. Without
//! waves each is the operation on panels. Sums of waves use repeated summation by parts.

use super::{Spectrum, WaveComponent};
use crate::numeric::frequency::Frequency;
use crate::space::precision::Quality;
use crate::space::sequence::class::SequenceClass;
use crate::space::sequence::limits::LONGEST_WAVE_HEAD;
use crate::space::sequence::panels::Panels;
use crate::space::sequence::panels::reindex::Reindex;
use num_complex::Complex64;
use std::borrow::Cow;

/// The norm of the Cesàro operator on ℓ², by Hardy's inequality.
const HARDY: f64 = 2.0;

/// The most summations by parts. Waves start after at least 64 radians, so the j-th summation
/// multiplies the remainder by about j/64 or less, and 24!/64²⁴ is below rounding.
const MOST_SUMMATIONS: usize = 24;

impl Spectrum {
    /// Σ cᵢvᵢ, for at least one term.
    pub(crate) fn combination(terms: &[(f64, &Self)]) -> Self {
        let mut quality = terms.iter().fold(Quality::default(), |quality, (c, v)| {
            quality.plus(*c, v.quality)
        });
        if terms.iter().all(|(_, v)| !v.has_waves()) {
            let smooth = Panels::combination(
                &terms
                    .iter()
                    .map(|(c, v)| (*c, &v.smooth))
                    .collect::<Vec<_>>(),
                &mut quality,
            );
            return Self::smooth(smooth, quality);
        }
        let parts = terms.iter().flat_map(|&(c, v)| {
            v.parts().map(move |part| WaveComponent {
                factor: c * part.factor,
                ..part
            })
        });
        Self::collect(parts.collect(), terms[0].1.smooth.class(), quality)
    }

    /// The product with a point of ℓ², term by term. `quality` is that of the exact product.
    pub(crate) fn times(&self, x: &Self, mut quality: Quality) -> Self {
        if !self.has_waves() && !x.has_waves() {
            return Self::smooth(self.smooth.times(&x.smooth, &mut quality), quality);
        }
        let mut parts = Vec::new();
        for (a, b) in self
            .parts()
            .flat_map(|a| x.parts().map(move |b| (a.clone(), b)))
        {
            let product = a.amplitude.times(&b.amplitude, &mut quality);
            parts.extend(
                a.product_frequencies(&b)
                    .into_iter()
                    .map(|(factor, frequency)| WaveComponent {
                        factor,
                        frequency,
                        amplitude: Cow::Owned(product.copied()),
                    }),
            );
        }
        Self::collect(parts, SequenceClass::SquareSummable, quality)
    }

    pub(crate) fn reindexed(&self, map: Reindex) -> Self {
        let mut quality = Quality::default().plus(1.0, self.quality);
        quality.precision = quality.working_precision(|| self.norm());
        let image = |part: WaveComponent| {
            let step = part.frequency.over(map.spread);
            let amplitude = Cow::Owned(part.amplitude.reindexed(map, &mut quality));
            WaveComponent {
                factor: part.factor * step.times(map.offset).phase(1),
                frequency: step.times(map.stride as i64),
                amplitude,
            }
        };
        let parts = self.parts().map(image).collect();
        quality.precision = self.quality.precision;
        Self::collect(parts, SequenceClass::SquareSummable, quality)
    }

    /// The waves alone, without the smooth part, after `change` is applied to each component.
    fn with_waves(&self, mut change: impl FnMut(&mut WaveComponent, &mut Quality)) -> Self {
        let mut quality = Quality::new(self.quality.precision);
        let mut parts: Vec<WaveComponent> = self
            .parts()
            .filter(|part| part.frequency != Frequency::ZERO)
            .collect();
        parts.iter_mut().for_each(|part| change(part, &mut quality));
        Self::collect(parts, SequenceClass::SquareSummable, quality)
    }

    fn over_index(&self) -> Self {
        let mut quality = self.quality;
        let divided = |part: WaveComponent| WaveComponent {
            amplitude: Cow::Owned(part.amplitude.over_index(&mut quality)),
            ..part
        };
        Self::collect(
            self.parts().map(divided).collect(),
            SequenceClass::SquareSummable,
            quality,
        )
    }

    /// Summation by parts: writes the waves as tₖ − tₖ₋₁, or if `forward` as tₖ − tₖ₊₁, plus a
    /// remainder. Returns t and the remainder. It stops when the waves in the remainder are within
    /// the allowance or no longer shrink, and records their norm as its error.
    fn by_parts(&self, forward: bool, allowance: f64) -> [Self; 2] {
        let neighbour = Reindex {
            stride: 1,
            offset: if forward { 1 } else { -1 },
            spread: 1,
        };
        let mut rest = self.with_waves(|_, _| {});
        let mut sum = Self::smooth(Panels::zero(SequenceClass::SquareSummable), rest.quality);
        let size = |x: &Self| x.total(Panels::norm) - x.smooth.norm();
        for _ in 0..MOST_SUMMATIONS {
            let step = rest.with_waves(|part, _| {
                part.factor /= Complex64::ONE - part.frequency.times(neighbour.offset).phase(1)
            });
            let mut next = Self::combination(&[
                (1.0, &rest),
                (-1.0, &step),
                (1.0, &step.reindexed(neighbour)),
            ]);
            // A jump in an amplitude leaves a spike that further summations do not reduce. It lies
            // on the finest cells, whose waves are moved into the smooth part.
            next.fold(|cell| !cell.far && !cell.can_split());
            if size(&rest) <= allowance / (2.0 * HARDY) || size(&next) >= size(&rest) {
                break;
            }
            sum = Self::combination(&[(1.0, &sum), (1.0, &step)]);
            rest = next;
        }
        rest.quality.leave_out(size(&rest), allowance);
        [sum, rest]
    }

    /// The Cesàro means, or with `adjoint` their adjoint.
    pub(crate) fn cesaro(&self, adjoint: bool) -> Self {
        let mut quality = Quality::default().plus(HARDY, self.quality);
        let smooth = Self::smooth(self.smooth.cesaro(adjoint, &mut quality), quality);
        if !self.has_waves() {
            return smooth;
        }
        let waves = self.with_waves(|_, _| {});
        let allowance = quality.allowance(self.norm());
        let [sum, rest] = if adjoint {
            waves.over_index()
        } else {
            waves.clone()
        }
        .by_parts(adjoint, allowance);
        let mut quality = Quality::default().plus(HARDY, rest.quality);
        let (sum, rest) = if adjoint {
            (sum, rest.smooth.tail_sums(&mut quality))
        } else {
            (sum.over_index(), rest.smooth.cesaro(false, &mut quality))
        };
        Self::combination(&[
            (1.0, &smooth),
            (1.0, &sum),
            (1.0, &Self::smooth(rest, quality)),
        ])
    }

    /// max(xₖ, bₖ) if `side` is 1, and min(xₖ, bₖ) if it is −1, where b is `bound` plus `constant`.
    /// One of those two is 0.
    ///
    /// If x − b has waves, the first terms are clamped one by one, and the rest is taken from x or
    /// from the bound, whichever has the smaller error. If they cross for ever, that error may be a
    /// shortfall.
    pub(crate) fn clamped(&self, bound: &Self, constant: f64, side: f64) -> Self {
        let mut quality = self.quality.plus(1.0, bound.quality);
        if !self.has_waves() && !bound.has_waves() {
            return Self::smooth(
                self.smooth
                    .clamped(&bound.smooth, constant, side, &mut quality),
                quality,
            );
        }
        let gap = Self::combination(&[(1.0, self), (-1.0, bound)]);
        let mut own = Quality::new(quality.precision);
        if !gap.has_waves() {
            let correction = Self::smooth(gap.smooth.beyond(constant, side, &mut own), own);
            return Self::combination(&[(1.0, self), (side, &correction)]);
        }
        let envelope = gap.envelope(&mut own);
        // Termwise bounds on how far x is outside its bound, and inside it. These are the errors of
        // taking the rest from x, and from the bound.
        let violations = [side, -side].map(|side| {
            let edge = Panels::combination(&[(1.0, &gap.smooth), (-side, &envelope)], &mut own);
            (constant == 0.0 || side * constant < 0.0)
                .then(|| edge.beyond(constant, side, &mut own))
        });
        let violation = |which: usize, n: u64| {
            violations[which]
                .as_ref()
                .map_or(f64::INFINITY, |violation| violation.norm_beyond(n))
        };
        let n = self.cut(
            LONGEST_WAVE_HEAD.min(quality.precision.max_terms()),
            |n| violation(0, n).min(violation(1, n)),
            &mut quality,
        );
        let dominant = if violation(0, n) <= violation(1, n) {
            self
        } else {
            bound
        };
        let correction = |k: u64| {
            side * (side * self.at(k)).max(side * (bound.at(k) + constant)) - dominant.at(k)
        };
        let start = Panels::tabulated(SequenceClass::SquareSummable, n, correction);
        let start = WaveComponent {
            factor: Complex64::ONE,
            frequency: Frequency::ZERO,
            amplitude: Cow::Owned(start),
        };
        Self::collect(
            dominant.parts().chain([start]).collect(),
            SequenceClass::SquareSummable,
            quality,
        )
    }
}
