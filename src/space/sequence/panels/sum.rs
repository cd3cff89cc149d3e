//! Sums and suprema of panels. Σ xₖ uses Gauss–Lobatto quadrature with an extrapolated tail. Σ xₖ
//! exp(iωk) uses Filon-type weights, which are exact for the polynomials at any frequency.

use super::Panels;
use super::cell::{DOUBLING_START, FAR_END, FAR_OFFSET, FAR_START, LAST_WHOLE, Place, Strand};
use super::extrapolation::{Extrapolant, integral_beyond};
use crate::error::{Error, Result};
use crate::numeric::frequency::Frequency;
use crate::numeric::lobatto::{LobattoRule, NODES, NodeBlock};
use crate::numeric::wide::Wide;
use crate::numeric::{max_abs, ratio_or};
use crate::space::sequence::class::SequenceClass;
use num_complex::Complex64;
use std::array::from_fn;
use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::LN_2;

/// A sum over the residues is taken as 0 if it is under this share of the sum of their sizes, which
/// is a few roundings. Otherwise that rounding, summed over all k, would swamp the result.
const CANCELLED: f64 = 16.0 * f64::EPSILON;

/// The least number of terms in a strand for which [`fraction_before`] is used. From here on the
/// differences that it omits are below rounding for a smooth strand.
const LEAST_SMOOTH_COUNT: u64 = 1 << 12;

/// A thread clears its cache of weights when it passes this many tables, which take 2 MB. A
/// frequency needs about a hundred for each period.
const KEPT_WAVE_WEIGHTS: usize = 1 << 12;

/// A relative rise of the weights under this, a few roundings, is not extrapolated.
const LEAST_RISE: f64 = 8.0 * f64::EPSILON;

thread_local! {
    static WAVE_WEIGHTS: RefCell<HashMap<(Frequency, u64), [NodeBlock; 2]>> = RefCell::default();
}

/// The weights, real and imaginary, that give Σ P(m) exp(iθm) over 0 ≤ m < `count` from the values
/// of a polynomial P at the nodes, where θ is `step`. They are built recursively from those of the
/// two halves.
fn wave_weights(
    step: Frequency,
    count: u64,
    known: &mut HashMap<(Frequency, u64), [NodeBlock; 2]>,
) -> [NodeBlock; 2] {
    if let Some(weights) = known.get(&(step, count)) {
        return *weights;
    }
    let rule = LobattoRule::of(count);
    let counts = [count / 2, count - count / 2];
    let weights: [Complex64; NODES] = if rule.is_plain() {
        from_fn(|m| {
            if (m as u64) < count {
                step.phase(m as u64)
            } else {
                Complex64::ZERO
            }
        })
    } else {
        let halves = [0, 1].map(|side| {
            wave_weights(step, counts[side], known)
                .map(|part| rule.pull_back(&part, side, counts.map(LobattoRule::of)))
        });
        let (half, turn) = (
            |side: usize, i: usize| Complex64::new(halves[side][0][i], halves[side][1][i]),
            step.phase(counts[0]),
        );
        from_fn(|i| half(0, i) + turn * half(1, i))
    };
    *known
        .entry((step, count))
        .or_insert([weights.map(|w| w.re), weights.map(|w| w.im)])
}

/// The sum of a smooth strand over the fraction of a step from k = `from` to its term m, by
/// Newton's series for the indefinite sum, up to second differences.
fn fraction_before(strand: &Strand, block: &NodeBlock, m: u64, from: u64) -> f64 {
    let steps =
        (from as f64 - (strand.first + m * strand.period as u64) as f64) / strand.period as f64;
    let [a, b, c] = [-1.0, 0.0, 1.0].map(|i| strand.rule.at(block, m as f64 + i));
    -steps * (b + (steps - 1.0) / 2.0 * ((c - b) + (steps - 2.0) / 3.0 * (a - 2.0 * b + c)))
}

fn diverges() -> Error {
    Error::invalid("sum", "it diverges, since the terms fall too slowly")
}

impl Panels {
    /// Σ xₖ exp(iωk), for an ω that is not a multiple of 2π over the period.
    pub(crate) fn wave_sum(&self, frequency: Frequency) -> Complex64 {
        let step = frequency.times(self.period as i64);
        let mut sum = Complex64::ZERO;
        WAVE_WEIGHTS.with_borrow_mut(|known| {
            if known.len() > KEPT_WAVE_WEIGHTS {
                known.clear();
            }
            for (strand, block) in self.strands().filter(|(strand, _)| !strand.cell.far) {
                let [re, im] = wave_weights(step, strand.rule.count, known)
                    .map(|weights| crate::numeric::kernel::dot(&weights, block));
                sum += frequency.phase(strand.first) * Complex64::new(re, im);
                if strand.cell.last() == Place::Whole(LAST_WHOLE)
                    && self.cells.last().is_some_and(|cell| cell.far)
                {
                    // Past 2⁵³ the amplitude is nearly constant over a turn, so the rest is summed
                    // as a geometric series.
                    let next = strand.first + strand.rule.count * self.period as u64;
                    sum += block[NODES - 1] * frequency.phase(next) / (1.0 - step.phase(1));
                }
            }
        });
        sum
    }

    /// The sum up to k = 2⁵³, and an estimate of its rounding error.
    ///
    /// Where the residues cancel, as in (−1)ᵏ/√k, the rounding of their long sums exceeds their
    /// total. So each sum is corrected by fractions of a step to run between the ends of the cell.
    /// If the corrected sums cancel to rounding, their total is taken as 0 and only the corrections
    /// are kept.
    fn near_sum(&self) -> (f64, f64) {
        let p = self.period;
        let mut sum = 0.0;
        let mut sizes = 0.0;
        let mut last_mean = 0.0;
        let mut hidden = 0.0;
        for (cell, blocks) in self
            .cells
            .iter()
            .zip(self.blocks.chunks(p))
            .take_while(|(cell, _)| !cell.far)
        {
            let mut total = 0.0;
            let mut size = 0.0;
            let mut ends = [0.0; 2];
            for (r, block) in blocks.iter().enumerate() {
                let strand = cell.strand(r, p);
                total += strand.measure() * strand.rule.mean(block, block, |v, _| v);
                size += strand.measure() * strand.rule.size(block);
                if p > 1 && strand.rule.count >= LEAST_SMOOTH_COUNT {
                    ends[0] += fraction_before(&strand, block, 0, cell.start as u64);
                    ends[1] +=
                        fraction_before(&strand, block, strand.rule.count, cell.end() as u64);
                }
            }
            let mean = total + ends[0] - ends[1];
            if ends != [0.0; 2] && mean.abs() <= CANCELLED * size {
                sum = sum + ends[1] - ends[0];
                hidden += std::mem::take(&mut last_mean);
            } else {
                sum += total;
                sizes += size;
                last_mean = if ends == [0.0; 2] { 0.0 } else { mean.abs() };
            }
            if cell.last() == Place::Whole(LAST_WHOLE)
                && self.cells.last().is_some_and(|cell| cell.far)
            {
                sum -= ends[1];
            }
        }
        (sum, hidden + f64::EPSILON * sizes)
    }

    /// The sum of the terms and an estimate of its error, or an error if it diverges.
    pub(crate) fn sum(&self) -> Result<(f64, f64)> {
        let (mut sum, error) = self.near_sum();
        let p = self.period;
        let mean_of = |values: &mut dyn Iterator<Item = f64>| {
            let (total, size) = values.fold((0.0, 0.0), |(total, size), v: f64| {
                (total + v, size + v.abs())
            });
            if total.abs() > CANCELLED * size {
                total / p as f64
            } else {
                0.0
            }
        };
        // Quadrature is used only before `DOUBLING_START`. On the longer cells after it, the factor
        // √k varies too much for a polynomial, so that part is extrapolated.
        let short = |cell: &super::cell::IndexCell| cell.far && cell.start < DOUBLING_START;
        for (cell, blocks) in self
            .cells
            .iter()
            .zip(self.blocks.chunks(p))
            .filter(|(cell, _)| short(cell))
        {
            let strand = cell.strand(0, 1);
            let means = from_fn(|i| mean_of(&mut blocks.iter().map(|block| block[i])));
            sum += strand.measure()
                * strand
                    .rule
                    .mean(&means, &strand.scales(), |v, scale| v * scale);
        }
        let density = |u: f64| {
            let place = Place::Far(u - FAR_OFFSET);
            mean_of(&mut (0..p).map(|r| self.stored(place, r))) * place.scale(self.class).float()
        };
        let top = DOUBLING_START + FAR_OFFSET;
        // The decay is tested at the ends of the last three short root cells. They are nodes, so
        // their values keep their relative accuracy even where the terms fall steeply.
        let ends: Vec<f64> = (0..3)
            .map(|i| density(top - FAR_START * f64::from(i)).abs())
            .collect();
        if ends[0] <= f64::EPSILON * sum.abs() && ends[0] <= 0.5 * ends[1] || ends[0] == 0.0 {
            return Ok((sum, error + ends[0]));
        }
        let size = |f: &dyn Fn(f64) -> Wide| LN_2 * integral_beyond(top, &|u| f(u).float().abs());
        let rest = Extrapolant::fit(&density, top, &size);
        if rest.diverges || !rest.error.is_finite() && ends[0] >= ends[1] && ends[1] >= ends[2] {
            return Err(diverges());
        }
        Ok((
            sum + LN_2 * integral_beyond(top, &|u| rest.at(u).float()),
            error + rest.error,
        ))
    }

    /// The supremum of the sizes of weights, and an estimate of its error.
    pub(crate) fn supremum(&self) -> (f64, f64) {
        assert_eq!(self.class, SequenceClass::Bounded);
        let mut largest = 0.0_f64;
        for (strand, block) in self.strands().filter(|(strand, _)| strand.rule.count > 0) {
            let places = strand.places();
            let size = |place: Place| strand.value(block, place).abs();
            let sizes = places.map(size);
            largest = largest.max(max_abs(sizes));
            for i in (0..NODES).filter(|_| !strand.rule.is_plain()) {
                let [before, after] = [i.saturating_sub(1), (i + 1).min(NODES - 1)];
                if sizes[i] >= sizes[before].max(sizes[after]) && 2.0 * sizes[i] > largest {
                    largest = largest.max(peak(&strand, [places[before], places[after]], size));
                }
            }
        }
        // Weights that still rise at the end of the far zone are extrapolated to their limit by
        // Aitken's Δ² process.
        let mut uncertainty = 0.0_f64;
        for r in 0..self.period {
            let [a, b, c] =
                [0.25, 0.5, 1.0].map(|share| self.stored(Place::Far(share * FAR_END), r).abs());
            let rise = if c - b > LEAST_RISE * c {
                ratio_or((c - b).powi(2), (b - a) - (c - b), 0.0).abs()
            } else {
                0.0
            };
            largest = largest.max(c + rise);
            uncertainty = uncertainty.max(rise);
        }
        (largest, uncertainty)
    }
}

/// The largest size at the places of a strand between two of them, by ternary search.
fn peak(strand: &Strand, [mut low, mut high]: [Place; 2], size: impl Fn(Place) -> f64) -> f64 {
    /// Each round keeps two thirds of the range, and (3/2)⁹⁶ > 2⁵³, so this many narrow any cell to
    /// one term.
    const SEARCH_ROUNDS: usize = 96;
    let mut largest = 0.0_f64;
    for _ in 0..SEARCH_ROUNDS {
        let thirds = match (low, high) {
            (Place::Whole(a), Place::Whole(b)) => {
                let third = (b - a).div_ceil(3 * strand.period as u64) * strand.period as u64;
                [
                    Place::Whole((a + third).min(b - third)),
                    Place::Whole((a + third).max(b - third)),
                ]
            }
            (Place::Far(a), Place::Far(b)) => {
                [Place::Far(a + (b - a) / 3.0), Place::Far(b - (b - a) / 3.0)]
            }
            _ => break,
        };
        let sizes = thirds.map(&size);
        largest = largest.max(max_abs(sizes));
        if sizes[0] < sizes[1] {
            low = thirds[0]
        } else {
            high = thirds[1]
        }
    }
    largest
}
