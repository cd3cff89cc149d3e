//! Shifts, downsampling and upsampling of panels, by adaptive interpolation of the reindexed terms.

use super::build::{build, or_nan};
use super::cell::{FAR_OFFSET, IndexCell, Place, Strand};
use super::mesh::{Extent, align};
use super::sample::{TermSample, uncertainty_of};
use super::{LONGEST_PERIOD, Panels};
use crate::numeric::lcm;
use crate::numeric::lobatto::NodeBlock;
use crate::space::precision::{Quality, ROUNDING};
use crate::space::sequence::limits::{MOST_INHERITED_NOISE, WRITTEN_OUT};
use std::f64::consts::LOG2_E;

/// The map yₖ = xⱼ with j = (stride · k + offset)/spread, and yₖ = 0 where that is no index.
/// One of `stride` and `spread` is 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reindex {
    pub(crate) stride: u64,
    pub(crate) offset: i64,
    pub(crate) spread: u64,
}

/// A cell of the result that overlaps more cells of the operand than this is taken as unresolved,
/// and bisected, since its nodes could miss their detail. A shifted cell overlaps two or three of
/// like size.
const MOST_SOURCES: usize = 3;

impl Reindex {
    pub(crate) fn adjoint(self) -> Self {
        Self {
            stride: self.spread,
            offset: -self.offset,
            spread: self.stride,
        }
    }

    /// The j of a k, if it has one.
    pub(crate) fn source(self, k: u64) -> Option<u128> {
        let scaled = i128::from(self.stride) * i128::from(k) + i128::from(self.offset);
        (scaled > 0 && scaled % i128::from(self.spread) == 0)
            .then(|| scaled as u128 / u128::from(self.spread))
    }

    /// The place nearest to the j of a place, whether or not that is a whole number.
    fn place(self, place: Place) -> Place {
        let stride = self.stride as f64;
        let offset = self.offset as f64;
        let spread = self.spread as f64;
        match place {
            Place::Whole(k) => Place::nearest(((stride * k as f64 + offset) / spread).max(0.0)),
            Place::Far(w) => Place::Far(
                w + (stride / spread).log2()
                    + LOG2_E * (offset / stride * (-w - FAR_OFFSET).exp2()).ln_1p(),
            ),
        }
    }

    /// As [`place`](Self::place), but a j in the near zone is given as a whole number, so that it
    /// compares correctly with other places.
    fn ordered_place(self, place: Place) -> Place {
        match self.place(place) {
            far @ Place::Far(w) if w < super::cell::FAR_START => {
                Place::nearest(far.index().float())
            }
            place => place,
        }
    }
}

impl Panels {
    /// What the result of `map` stores at a place, for a residue of its period.
    fn reindexed_at(&self, map: Reindex, place: Place, residue: usize) -> f64 {
        let class = self.class;
        // In the far zone only the residues of k and j matter, so k is any index of this residue
        // that is large enough for j to be positive.
        let k = if let Place::Whole(k) = place {
            k
        } else {
            residue as u64 + map.spread * self.period as u64 * map.offset.unsigned_abs().max(1) * 2
        };
        let Some(j) = map.source(k) else { return 0.0 };
        let source = match (place, u64::try_from(j)) {
            (Place::Whole(_), Ok(j)) => return self.at(j),
            _ => map.place(place),
        };
        let growth = match place {
            Place::Whole(_) => source.scale(class).float().recip(),
            Place::Far(w) => ((map.stride as f64 + map.offset as f64 * (-w - FAR_OFFSET).exp2())
                / map.spread as f64)
                .sqrt()
                .recip(),
        };
        self.stored(source, (j % self.period as u128) as usize) * growth
    }

    /// The largest relative noise among the blocks of these cells.
    fn relative_noise(&self, cells: std::ops::Range<usize>) -> f64 {
        let p = self.period;
        let noise = |at: usize| {
            super::build::inherited_noise(
                &self.cells[at / p].strand(at % p, p),
                &[&self.blocks[at]],
            )
        };
        (cells.start * p..cells.end * p)
            .map(noise)
            .fold(0.0, f64::max)
    }

    /// The image under `map` of a point of ℓ².
    pub(crate) fn reindexed(&self, map: Reindex, quality: &mut Quality) -> Self {
        let period =
            map.spread as usize * (lcm(self.period, map.stride as usize) / map.stride as usize);
        let Some(end) = self
            .cells
            .last()
            .map(|cell| map.adjoint().ordered_place(cell.last()))
        else {
            return self.clone();
        };
        if period > LONGEST_PERIOD {
            return self.spread_plainly(map, quality);
        }
        let recipe = |strand: &Strand, _: &[&NodeBlock], out: &mut NodeBlock| {
            let [first, last] = [strand.places()[0], strand.cell.last()]
                .map(|place| self.find(map.ordered_place(place)));
            let sources = first.min(self.cells.len())..(last + 1).min(self.cells.len());
            let noise = ROUNDING
                + self
                    .relative_noise(sources.start..sources.end.min(sources.start + MOST_SOURCES))
                    .min(MOST_INHERITED_NOISE);
            let sample = |place: Place| {
                let value = self.reindexed_at(map, place, strand.residue);
                TermSample {
                    value,
                    noise: noise * value.abs(),
                }
            };
            let samples = strand.places().map(sample);
            // Where the operand's cells may be finer, the interpolant is also checked at their
            // nodes, to catch features between its own.
            let [from, to] = [strand.cell.before(), strand.cell.last()];
            let finer = |cell: &&IndexCell| {
                !cell.far
                    && cell.length * (map.spread as f64) < strand.cell.length * map.stride as f64
                    || strand.cell.far
            };
            let nodes = self.cells[sources.clone()]
                .iter()
                .take(MOST_SOURCES)
                .filter(finer)
                .flat_map(|cell| cell.strand(0, 1).places());
            let others = nodes
                .map(|place| strand.nearest(map.adjoint().ordered_place(place)))
                .filter(|&place| from < place && place <= to);
            *out = strand.block(&samples.map(|sample| sample.value));
            let mut uncertainty = uncertainty_of(
                strand,
                out,
                &samples,
                others.map(|place| Ok((place, sample(place)))),
            )?;
            if sources.len() > MOST_SOURCES && !strand.rule.is_plain() && strand.cell.can_split() {
                let blocks = &self.blocks[sources.start * self.period..sources.end * self.period];
                uncertainty.hidden = crate::numeric::block::largest(blocks);
            }
            Ok(uncertainty)
        };
        let last = IndexCell::roots()
            .find(|root| root.last() >= end)
            .or(IndexCell::roots().last())
            .map_or(end, IndexCell::last);
        let last = if self
            .cells
            .last()
            .is_some_and(|cell| cell.far && cell.start >= super::cell::DOUBLING_START)
        {
            self.cells[self.cells.len() - 1].last()
        } else {
            last
        };
        let roots = Self::blank(self.class, last);
        let start = align(&[&roots], period, Extent::Longest, quality);
        or_nan(build(self.class, &start, &recipe, quality)).trimmed()
    }

    /// The first terms of the image, where its period is too long. The rest becomes a shortfall.
    fn spread_plainly(&self, map: Reindex, quality: &mut Quality) -> Self {
        let kept = (1..)
            .take_while(|&j| {
                map.adjoint()
                    .source(j)
                    .is_none_or(|k| k <= WRITTEN_OUT as u128)
            })
            .last()
            .unwrap_or(0);
        let whole = (kept + 1)
            .next_power_of_two()
            .max(crate::numeric::lobatto::NODES as u64);
        let near = crate::numeric::scaled_norm((kept + 1..=whole).map(|j| self.at(j)));
        quality.fall_short(near.hypot(self.norm_beyond(whole)));
        Self::tabulated(self.class, WRITTEN_OUT as u64, |k| {
            self.reindexed_at(map, Place::Whole(k), 0)
        })
    }
}
