//! The Cesàro means (x₁ + … + xₖ)/k, and their adjoint, the sums of xⱼ/j over j ≥ k.
//!
//! In the near zone they come from prefix sums over the cells and the indefinite sum of each
//! polynomial. In the far zone each is an exponential moving average of the stored values, with the
//! weight 2^(−d/2) at a distance of d octaves: backward for the means, and forward for the adjoint.

use super::Panels;
use super::build::or_nan;
use super::cell::{FAR_START, IndexCell, LAST_WHOLE, Place, USUAL_END};
use super::sample::{Sampler, TermSample};
use crate::numeric::lobatto::{LobattoRule, NODES, NodeBlock};
use crate::space::precision::{Quality, ROUNDING};
use std::array::from_fn;
use std::f64::consts::LN_2;

/// Within a cell, the moving average is integrated over at most this many octaves. Its weight there
/// is 2⁻⁶⁴, which is below rounding.
const WINDOW_OCTAVES: f64 = 128.0;

/// A sum of terms, and the sum of their sizes, which sets its rounding error.
type SumAndSize = [f64; 2];

fn add(a: SumAndSize, b: SumAndSize) -> SumAndSize {
    [a[0] + b[0], a[1] + b[1]]
}

/// The sums of a sequence from k = 1 to any place, or from any place to infinity.
struct PartialSums<'a> {
    x: &'a Panels,
    /// Whether the sums run from the place to infinity.
    forward: bool,
    /// The terms of the near zone: x itself, or xⱼ/j.
    terms: &'a Panels,
    /// For each near block of the terms, its indefinite sum.
    running: Vec<NodeBlock>,
    /// For each near cell, the sum over all cells that come before it in the direction of
    /// summation.
    near: Vec<SumAndSize>,
    /// For each far cell of x, the moving average at the edge where the summation enters it.
    far: Vec<SumAndSize>,
    /// The moving average at the end of the last cell, for sums from k = 1.
    outermost: SumAndSize,
}

impl<'a> PartialSums<'a> {
    fn new(x: &'a Panels, terms: &'a Panels, forward: bool) -> Self {
        let near_cells = terms.cells.partition_point(|cell| !cell.far);
        let running = terms
            .strands()
            .take(near_cells * terms.period)
            .map(|(strand, block)| strand.rule.running_sum(block));
        let mut sums = Self {
            x,
            forward,
            terms,
            running: running.collect(),
            near: vec![[0.0; 2]; near_cells],
            far: vec![[0.0; 2]; x.cells.len()],
            outermost: [0.0; 2],
        };
        let root = (LAST_WHOLE as f64).sqrt();
        if forward {
            let average = sums.fill_far([0.0; 2]);
            sums.fill_near(average.map(|v| v / root));
        } else {
            let total = sums.fill_near([0.0; 2]);
            sums.outermost = sums.fill_far(total.map(|v| v / root));
        }
        sums
    }

    fn in_order(&self, cells: std::ops::Range<usize>) -> Vec<usize> {
        if self.forward {
            cells.rev().collect()
        } else {
            cells.collect()
        }
    }

    fn fill_near(&mut self, mut total: SumAndSize) -> SumAndSize {
        for i in self.in_order(0..self.near.len()) {
            self.near[i] = total;
            total = add(total, self.within(i, self.terms.cells[i].end() as u64)[0]);
        }
        total
    }

    fn fill_far(&mut self, mut average: SumAndSize) -> SumAndSize {
        for i in self.in_order(self.x.cells.partition_point(|cell| !cell.far)..self.x.cells.len()) {
            let cell = self.x.cells[i];
            self.far[i] = average;
            average = self.average(i, if self.forward { cell.start } else { cell.end() });
        }
        average
    }

    /// The sums of the terms of a near cell up to k, and after k.
    fn within(&self, i: usize, k: u64) -> [SumAndSize; 2] {
        let p = self.terms.period;
        let mut sums = [[0.0; 2]; 2];
        for r in 0..p {
            let strand = self.terms.cells[i].strand(r, p);
            let at = i * p + r;
            let block = &self.terms.blocks[at];
            let rule = strand.rule;
            let whole = [
                strand.measure() * rule.mean(block, block, |v, _| v),
                strand.measure() * rule.size(block),
            ];
            let taken = (k + p as u64).saturating_sub(strand.first) / p as u64;
            let before = match taken {
                0 => [0.0; 2],
                _ if taken >= rule.count => whole,
                _ => [
                    rule.at(&self.running[at], (taken - 1) as f64)
                        + 0.5 * rule.at(block, (taken - 1) as f64),
                    whole[1],
                ],
            };
            let after = if taken >= rule.count {
                [0.0; 2]
            } else {
                [whole[0] - before[0], whole[1]]
            };
            sums = [add(sums[0], before), add(sums[1], after)];
        }
        sums
    }

    /// The moving average at a w of a far cell.
    fn average(&self, i: usize, w: f64) -> SumAndSize {
        let cell = self.x.cells[i];
        let p = self.x.period;
        let rule = LobattoRule::continuous();
        let (distance, direction) = if self.forward {
            (cell.end() - w, 1.0)
        } else {
            (w - cell.start, -1.0)
        };
        let blocks = &self.x.blocks[i * p..][..p];
        let mean: NodeBlock =
            from_fn(|j| blocks.iter().map(|block| block[j]).sum::<f64>() / p as f64);
        let length = distance.min(WINDOW_OCTAVES);
        let values = rule.nodes.map(|node| {
            let d = 0.5 * (node + 1.0) * length;
            (-0.5 * d).exp2()
                * rule.interpolate(
                    &mean,
                    2.0 * (w - cell.start + direction * d) / cell.length - 1.0,
                )
        });
        let own = LN_2 * length * rule.mean(&values, &values, |v, _| v);
        add(
            self.far[i].map(|v| v * (-0.5 * distance).exp2()),
            [own, 2.0 * rule.size(&blocks[0]).max(own.abs())],
        )
    }

    fn at(&self, place: Place) -> SumAndSize {
        let (x, i) = match place {
            Place::Whole(_) => (self.terms, self.terms.find(place)),
            Place::Far(w) => (self.x, self.x.find(Place::Far(w.max(FAR_START)))),
        };
        match (place, i < x.cells.len(), self.forward) {
            (_, false, true) => [0.0; 2],
            (Place::Whole(k), true, true) => add(self.near[i], self.within(i, k - 1)[1]),
            (Place::Whole(k), true, false) => {
                add(self.near[i], self.within(i, k)[0]).map(|v| v / k as f64)
            }
            (Place::Whole(k), false, false) => self
                .outermost
                .map(|v| v * (LAST_WHOLE as f64).sqrt() / k as f64),
            (Place::Far(w), true, _) => self.average(i, w),
            (Place::Far(w), false, false) => {
                let end = x
                    .cells
                    .last()
                    .filter(|cell| cell.far)
                    .map_or(FAR_START, |cell| cell.end());
                self.outermost.map(|v| v * (0.5 * (end - w)).exp2())
            }
        }
    }
}

impl Panels {
    /// The panels of k ↦ xₖ/k.
    pub(crate) fn over_index(&self, quality: &mut Quality) -> Self {
        let term = |place: Place, _: usize, x: &[f64]| {
            Ok(TermSample {
                value: x[0] / place.index().float(),
                noise: 0.0,
            })
        };
        let sampler = Sampler {
            class: self.class,
            period: 1,
            inputs: &[self],
            indexed: true,
            checkpoints: &[],
            last: Some(Place::Whole(NODES as u64)),
            term: &term,
        };
        or_nan(sampler.build(quality))
    }

    /// The Cesàro means, or with `adjoint` their adjoint.
    pub(crate) fn cesaro(&self, adjoint: bool, quality: &mut Quality) -> Self {
        let weighted = adjoint.then(|| self.over_index(quality));
        self.sums(weighted.as_ref().unwrap_or(self), adjoint, quality)
    }

    /// k ↦ xₖ + xₖ₊₁ + …, for a sequence that ends in the near zone.
    pub(crate) fn tail_sums(&self, quality: &mut Quality) -> Self {
        self.sums(self, true, quality)
    }

    fn sums(&self, terms: &Self, adjoint: bool, quality: &mut Quality) -> Self {
        // The running sums are collected in a list that doubles.
        if super::grow(2 * terms.blocks.len()).is_err() {
            return Self::not_a_number(self.class);
        }
        let sums = PartialSums::new(self, terms, adjoint);
        let term = |place: Place, _: usize, _: &[f64]| {
            let [value, size] = sums.at(place);
            Ok(TermSample {
                value,
                noise: ROUNDING * size,
            })
        };
        let last = if adjoint {
            IndexCell::roots().next().map(IndexCell::last)
        } else {
            Some(Place::Far(USUAL_END))
        };
        // x is an input only so that the result starts from its mesh and has its period.
        let sampler = Sampler {
            class: self.class,
            period: 1,
            inputs: &[self],
            indexed: true,
            checkpoints: &[],
            last,
            term: &term,
        };
        or_nan(sampler.build(quality))
    }
}
