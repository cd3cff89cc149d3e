//! The one adaptive loop: fill each cell from a recipe, and halve those that miss the tolerance.

use super::Panels;
use super::cell::{IndexCell, Strand};
use super::mesh::Aligned;
use crate::error::Result;
use crate::numeric::lobatto::{NODES, NodeBlock};
use crate::numeric::{is_safe_square, ratio_or};
use crate::space::precision::Quality;
use crate::space::sequence::class::SequenceClass;
use crate::space::sequence::limits::NEGLIGIBLE_SHARE;
use smallvec::SmallVec;

/// A lower cap on stored terms does not bind panels, since the plainest of them take 2,000 values.
const LEAST_CAP: usize = 1 << 16;

/// The largest of a block's last coefficients is about this many times smaller than the noise
/// behind them.
const NOISE_OVER_ROUGHNESS: f64 = 4.0;

/// Level coefficients under this share of a block are rounding, whatever the operands' own is.
const USUAL_NOISE: f64 = 16.0 * f64::EPSILON;

/// A narrow feature at a node can swell the first norm. If the last is this much smaller, cells
/// are judged again.
const NORM_OVERESTIMATE: f64 = 4.0;

/// What a recipe knows of the error of the values that it wrote, as sizes of values.
#[derive(Clone, Copy, Default)]
pub(super) struct Uncertainty {
    /// An error that the values do not show, such as a spike or a crossing between nodes.
    pub(super) hidden: f64,
    /// A bound on the rounding errors in the values. No halving removes them.
    pub(super) noise: f64,
    /// Whether `hidden` is the whole error, so that the smoothness of the values does not matter.
    pub(super) hidden_is_total: bool,
}

/// Writes the block of a strand, from the operands' blocks.
pub(super) trait Recipe:
    Fn(&Strand, &[&NodeBlock], &mut NodeBlock) -> Result<Uncertainty>
{
}

impl<R: Fn(&Strand, &[&NodeBlock], &mut NodeBlock) -> Result<Uncertainty>> Recipe for R {}

/// The norms of what a set of cells misses.
#[derive(Clone, Copy, Default)]
struct CellErrors {
    /// Within the tolerance, or rounding.
    error: f64,
    /// Rounding that shows above the tolerance.
    noise: f64,
    /// Beyond the tolerance.
    shortfall: f64,
}

impl CellErrors {
    #[inline]
    fn add(&mut self, other: Self, class: SequenceClass) {
        // Adding squares would underflow for small sequences, and a root for each cell is slow.
        self.error = if class == SequenceClass::Bounded {
            self.error.max(other.error)
        } else {
            self.error + other.error
        };
        if other.noise + other.shortfall != 0.0 {
            self.noise = class.both(self.noise, other.noise);
            self.shortfall = class.both(self.shortfall, other.shortfall);
        }
    }
}

/// The result of a recipe.
pub(crate) struct Built {
    pub(crate) panels: Panels,
    /// The norm of the rounding errors that show above the tolerance.
    pub(crate) noise: f64,
}

impl Built {
    pub(super) fn trimmed(self) -> Self {
        Self {
            panels: self.panels.trimmed(),
            ..self
        }
    }
}

/// The panels of an operation, which has no errors to return, and is NaN if it fails.
pub(crate) fn or_nan(result: Result<Built>) -> Panels {
    result.map_or_else(
        |_| Panels::plain(SequenceClass::SquareSummable, &[f64::NAN; NODES]),
        |built| built.panels,
    )
}

type Operands<'a> = SmallVec<[&'a [NodeBlock]; 4]>;

/// The noise that a result takes over from its operands, relative to its size.
pub(super) fn inherited_noise(strand: &Strand, operands: &[&NodeBlock]) -> f64 {
    let relative = |block: &&NodeBlock| {
        let [size, roughness] = strand.rule.size_and_roughness(block);
        ratio_or(roughness, size, 0.0)
    };
    NOISE_OVER_ROUGHNESS * operands.iter().map(relative).sum::<f64>()
}

struct Refiner<'a, R> {
    recipe: &'a R,
    class: SequenceClass,
    period: usize,
    /// The error that a cell may have, over its own size.
    relative: f64,
    /// The error that any cell may have.
    negligible: f64,
    /// The cells that may still be added.
    room: usize,
    cells: Vec<IndexCell>,
    blocks: Vec<NodeBlock>,
    losses: CellErrors,
    /// The norm of the largest strand that was measured, which the whole norm is at least.
    largest: f64,
}

impl<R: Recipe> Refiner<'_, R> {
    #[inline(always)]
    fn estimate_errors(
        &mut self,
        strand: &Strand,
        uncertainty: Uncertainty,
        operands: &[&NodeBlock],
    ) -> CellErrors {
        if uncertainty.hidden_is_total && uncertainty.hidden + uncertainty.noise == 0.0 {
            return CellErrors::default();
        }
        let rule = strand.rule;
        let unit = strand.unit_norm(self.class);
        let values = &self.blocks[self.blocks.len() - 1];
        let [size, roughness] = if uncertainty.hidden_is_total {
            [rule.size(values), 0.0]
        } else {
            rule.size_and_roughness(values)
        };
        let misfit = roughness + uncertainty.hidden;
        self.largest = self.largest.max(size * unit);
        let good = CellErrors {
            error: (misfit + uncertainty.noise) * unit,
            ..CellErrors::default()
        };
        // NaN is no reason to halve a cell.
        if misfit <= self.relative * size || misfit.is_nan() {
            return good;
        }
        let is_under = |noise: f64| roughness <= uncertainty.noise + size * noise;
        let is_noise = uncertainty.hidden <= self.relative * size
            && rule.has_plateau(values, roughness)
            && (is_under(USUAL_NOISE) || is_under(inherited_noise(strand, operands)));
        let lost = NOISE_OVER_ROUGHNESS * misfit * unit;
        if is_noise {
            CellErrors {
                error: good.error.max(lost),
                noise: lost,
                shortfall: 0.0,
            }
        } else {
            CellErrors {
                shortfall: lost,
                ..good
            }
        }
    }

    /// Adds the blocks of a cell, and returns what they miss. The cell's are those from `first` on
    /// in each operand.
    #[inline(always)]
    fn fill(
        &mut self,
        cell: IndexCell,
        operands: &[&[NodeBlock]],
        first: usize,
    ) -> Result<CellErrors> {
        let mut losses = CellErrors::default();
        for r in 0..self.period {
            let strand = cell.strand(r, self.period);
            let at = self.blocks.len();
            self.blocks.push([0.0; NODES]);
            if strand.rule.count == 0 {
                continue;
            }
            let (pair, many): ([&NodeBlock; 2], Vec<&NodeBlock>);
            let own: &[&NodeBlock] = if let [a, b] = operands {
                pair = [&a[first + r], &b[first + r]];
                &pair
            } else {
                many = operands.iter().map(|blocks| &blocks[first + r]).collect();
                &many
            };
            let uncertainty = (self.recipe)(&strand, own, &mut self.blocks[at])?;
            let own = self.estimate_errors(&strand, uncertainty, own);
            if r == 0 {
                losses = own
            } else {
                losses.add(own, self.class)
            }
        }
        Ok(losses)
    }

    /// Keeps the cell whose blocks were added last, or puts its halves in its place.
    fn keep_or_bisect(
        &mut self,
        cell: IndexCell,
        operands: &[&[NodeBlock]],
        first: usize,
        mut losses: CellErrors,
    ) -> Result<()> {
        if losses.shortfall <= self.negligible {
            losses.error += std::mem::take(&mut losses.shortfall);
        }
        if losses.shortfall == 0.0 || self.room == 0 || !cell.can_split() {
            self.cells.push(cell);
            self.losses.add(losses, self.class);
            return Ok(());
        }
        self.room -= 1;
        self.blocks.truncate(self.blocks.len() - self.period);
        let p = self.period;
        let count = operands.len();
        let mut parts = vec![[0.0; NODES]; 2 * count * p];
        for r in 0..p {
            let strand = cell.strand(r, p);
            let halves = strand.halves();
            for (j, blocks) in operands.iter().enumerate() {
                [parts[j * p + r], parts[(count + j) * p + r]] =
                    strand.split(&blocks[first + r], &halves);
            }
        }
        for (side, half) in cell.halves().into_iter().enumerate() {
            let operands: Operands = parts.chunks(p).skip(side * count).take(count).collect();
            let losses = self.fill(half, &operands, 0)?;
            self.keep_or_bisect(half, &operands, 0, losses)?;
        }
        Ok(())
    }
}

/// Whether the cells that were not halved hold so much of the `norm` that it cannot have been swollen.
fn norm_is_reliable(coarse: &Panels, losses: &[CellErrors], norm: f64) -> bool {
    let p = coarse.period;
    let halved = (0..losses.len())
        .filter(|&i| losses[i].shortfall != 0.0)
        .flat_map(|i| i * p..(i + 1) * p);
    let square = norm * norm;
    coarse.class == SequenceClass::SquareSummable
        && is_safe_square(square)
        && NORM_OVERESTIMATE
            * NORM_OVERESTIMATE
            * (square - coarse.quadrature_over(halved, coarse, false))
            >= square
}

/// The panels that `recipe` gives, strand by strand, from the blocks of the aligned `operands`.
///
/// The cells of the first operand are halved until each is within the tolerance of its own size, or
/// of a small share of the whole norm. What is missed is added to `quality`.
pub(super) fn build(
    class: SequenceClass,
    operands: &[Aligned],
    recipe: &impl Recipe,
    quality: &mut Quality,
) -> Result<Built> {
    let start = &operands[0].cells;
    let p = operands[0].period;
    let room =
        (quality.precision.max_terms().max(LEAST_CAP) / (NODES * p)).saturating_sub(start.len());
    let relative = quality.allowance(1.0);
    let blocks = Vec::with_capacity(start.len() * p);
    let mut refiner = Refiner {
        recipe,
        class,
        period: p,
        relative,
        negligible: 0.0,
        room,
        cells: Vec::new(),
        blocks,
        losses: CellErrors::default(),
        largest: 0.0,
    };
    let whole: Operands = operands.iter().map(|x| x.blocks.as_slice()).collect();
    let mut losses = Vec::with_capacity(start.len());
    for (i, &cell) in start.iter().enumerate() {
        losses.push(refiner.fill(cell, &whole, i * p)?);
    }
    let coarse = Panels::new(class, p, start.clone(), std::mem::take(&mut refiner.blocks));
    let least = NEGLIGIBLE_SHARE * quality.allowance(refiner.largest);
    let mut norm = if losses.iter().all(|losses| losses.shortfall <= least) {
        refiner.largest
    } else {
        coarse.norm()
    };
    let mut refined = None;
    loop {
        refiner.negligible = NEGLIGIBLE_SHARE * quality.allowance(norm);
        refiner.room = room;
        refiner.losses = CellErrors::default();
        if losses
            .iter()
            .all(|losses| losses.shortfall <= refiner.negligible)
            || !norm.is_finite()
        {
            for losses in &losses {
                refiner.losses.add(
                    CellErrors {
                        error: losses.error + losses.shortfall,
                        shortfall: 0.0,
                        ..*losses
                    },
                    class,
                );
            }
            break;
        }
        refiner.blocks.reserve(2 * coarse.blocks.len());
        refiner.cells.reserve(2 * start.len());
        for (i, &losses) in losses.iter().enumerate() {
            refiner
                .blocks
                .extend_from_slice(&coarse.blocks[i * p..][..p]);
            if losses.shortfall == 0.0 {
                refiner.cells.push(start[i]);
                refiner.losses.add(losses, class);
            } else {
                refiner.keep_or_bisect(start[i], &whole, i * p, losses)?;
            }
        }
        let panels = Panels::new(
            class,
            p,
            refiner.cells.drain(..).collect(),
            std::mem::take(&mut refiner.blocks),
        );
        let panels = refined.insert(panels);
        if refiner.losses.shortfall > 0.0 || norm_is_reliable(&coarse, &losses, norm) {
            break;
        }
        let before = std::mem::replace(&mut norm, panels.norm());
        if NORM_OVERESTIMATE * norm >= before {
            break;
        }
    }
    quality.error += refiner.losses.error;
    quality.fall_short(refiner.losses.shortfall);
    let coarsened_len = operands.iter().map(|x| x.coarsened_len).fold(0, usize::max);
    Ok(Built {
        panels: refined.unwrap_or(coarse).coarsened(coarsened_len, quality),
        noise: refiner.losses.noise,
    })
}
