//! Sums of the terms, plain and against a wave, and the largest term.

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

/// Strands whose sums cancel to this share of their size are taken to have a mean of 0.
const CANCELLED: f64 = 16.0 * f64::EPSILON;

/// On strands of this many terms, three differences give a sum over a fraction of a step to within
/// rounding.
const LEAST_SMOOTH_COUNT: u64 = 1 << 12;

/// The tables of weights that a thread keeps. A frequency needs about a hundred for each period.
const KEPT_WAVE_WEIGHTS: usize = 1 << 12;

/// A rise under this share of a value may be rounding.
const LEAST_RISE: f64 = 8.0 * f64::EPSILON;

thread_local! {
    static WAVE_WEIGHTS: RefCell<HashMap<(Frequency, u64), [NodeBlock; 2]>> = RefCell::default();
}

/// The weights, real and imaginary, that give Σ P(m) exp(iθm) over `count` numbers from the values
/// of P.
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

/// The sum of a smooth strand from the real k = `from` up to its term m, which is less than a step
/// later, by Newton's series.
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
    /// Σ xₖ exp(iωk), for an ω that does not repeat with the period.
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
                    // From here on the amplitude hardly changes in a turn, and the sum is
                    // geometric.
                    let next = strand.first + strand.rule.count * self.period as u64;
                    sum += block[NODES - 1] * frequency.phase(next) / (1.0 - step.phase(1));
                }
            }
        });
        sum
    }

    /// The sum up to k = 2⁵³, and a bound on what rounding hides.
    ///
    /// Where strands cancel, as those of (−1)ᵏ/√k do, their long sums hold more rounding than
    /// value. Moved onto the same places, they cancel exactly, and what remains are the fractions
    /// of a step at each end.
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
        // Beyond the short cells, the values are too uneven for a sum, and are continued instead.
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
        // The ends of the short cells are nodes, at which even a steep fall is exact.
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
        debug_assert_eq!(self.class, SequenceClass::Bounded);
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
        // Weights that still rise at the end are followed to their limit by Aitken's rule.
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
    /// Each round keeps two thirds, and this many narrow any cell to one term.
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
