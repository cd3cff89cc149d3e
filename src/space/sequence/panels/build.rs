//! Adaptive piecewise polynomial interpolation by bisection, which every operation that may need a
//! finer mesh uses.
//!
//! A recipe computes the values on each cell. The error is estimated from the last coefficients of
//! the polynomial, and from what the recipe reports. A cell that misses the tolerance is bisected,
//! unless its coefficients have reached a plateau of rounding noise.

use super::cell::{IndexCell, Strand};
use super::mesh::{Aligned, BLOCK_TRANSFORM};
use super::{NAME, Panels};
use crate::error::Result;
use crate::numeric::lobatto::{NODES, NodeBlock};
use crate::numeric::{deadline, memory};
use crate::numeric::{is_safe_square, ratio_or};
use crate::space::precision::Quality;
use crate::space::sequence::class::SequenceClass;
use crate::space::sequence::limits::NEGLIGIBLE_SHARE;
use smallvec::SmallVec;

/// Panels may store this many values even if the cap on stored terms is lower. The coarsest mesh
/// takes some 2,000, so a small cap that suits a head would leave no room to refine.
const LEAST_CAP: usize = 1 << 16;

/// The factor from the roughness of a block to the error in its values. Noise spreads over all
/// coefficients, so the last few understate it by about this factor.
const NOISE_OVER_ROUGHNESS: f64 = 4.0;

/// A plateau of coefficients under this share of the block's size is taken as rounding, even if the
/// operands show no noise. It allows for the few operations of a recipe.
const USUAL_NOISE: f64 = 16.0 * f64::EPSILON;

/// The threshold for negligible errors is relative to the norm on the coarse mesh, which a narrow
/// spike at a node inflates. If refining lowers the norm by more than this factor, the refinement
/// is repeated with the new norm. A smaller factor would repeat it more often.
const NORM_OVERESTIMATE: f64 = 4.0;

/// What a recipe knows of the error of the values that it wrote, in the units of those values.
#[derive(Clone, Copy, Default)]
pub(super) struct Uncertainty {
    /// An error that the values do not show, such as a spike or a crossing between nodes.
    pub(super) hidden: f64,
    /// A bound on the rounding errors in the values. No halving removes them.
    pub(super) noise: f64,
    /// Whether `hidden` is the whole error of approximation, so that roughness is not tested.
    pub(super) hidden_is_total: bool,
}

/// Writes the block of a strand from the operands' blocks, and returns its uncertainty.
pub(super) trait Recipe:
    Fn(&Strand, &[&NodeBlock], &mut NodeBlock) -> Result<Uncertainty>
{
}

impl<R: Fn(&Strand, &[&NodeBlock], &mut NodeBlock) -> Result<Uncertainty>> Recipe for R {}

/// The norms of the errors on a set of cells.
#[derive(Clone, Copy, Default)]
struct CellErrors {
    /// The error that is accepted: within the tolerance, or due to rounding.
    error: f64,
    /// The part due to rounding, on cells where it passes the tolerance.
    noise: f64,
    /// The error on cells that miss the tolerance for another reason.
    shortfall: f64,
}

impl CellErrors {
    #[inline]
    fn add(&mut self, other: Self, class: SequenceClass) {
        // In ℓ² the errors are added, which bounds their norm. Their squares could underflow, and
        // `hypot` for each cell is slow.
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

/// The panels of an operation that cannot return an error: a failure gives NaN.
pub(crate) fn or_nan(result: Result<Built>) -> Panels {
    result.map_or_else(
        |_| Panels::not_a_number(SequenceClass::SquareSummable),
        |built| built.panels,
    )
}

type Operands<'a> = SmallVec<[&'a [NodeBlock]; 4]>;

/// The relative noise that a result inherits from its operands, estimated from their roughness.
pub(super) fn inherited_noise(strand: &Strand, operands: &[&NodeBlock]) -> f64 {
    let relative = |block: &&NodeBlock| {
        let [size, roughness] = strand.rule.size_and_roughness(block);
        ratio_or(roughness, size, 0.0)
    };
    NOISE_OVER_ROUGHNESS * operands.iter().map(relative).sum::<f64>()
}

/// The state of the adaptive bisection.
struct Refiner<'a, R> {
    recipe: &'a R,
    class: SequenceClass,
    period: usize,
    /// The error allowed on a cell, relative to the size of its values.
    relative: f64,
    /// The norm of an error that is accepted on any cell, however small its values.
    negligible: f64,
    /// The number of bisections that the cap still allows.
    room: usize,
    cells: Vec<IndexCell>,
    blocks: Vec<NodeBlock>,
    losses: CellErrors,
    /// The largest norm of a strand so far, which serves as a lower estimate of the whole norm.
    largest: f64,
}

impl<R: Recipe> Refiner<'_, R> {
    /// Estimates the error of the last block as its roughness plus the hidden error, and classifies
    /// it: within the tolerance, rounding noise, or a shortfall that calls for bisection.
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
        // A cell with NaN is accepted, since bisection would not remove it.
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

    /// Appends the blocks of a cell, and returns their errors. In each operand, the blocks of this
    /// cell start at `first`.
    #[inline(always)]
    fn fill(
        &mut self,
        cell: IndexCell,
        operands: &[&[NodeBlock]],
        first: usize,
    ) -> Result<CellErrors> {
        deadline::spend(self.period * BLOCK_TRANSFORM)?;
        memory::extend(NAME, &mut self.blocks, self.period)?;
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

    /// Keeps the cell whose blocks were appended last if its shortfall is negligible or it cannot
    /// be bisected. Otherwise replaces it by its halves, recursively.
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
        super::grow(2 * count * p)?;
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

/// Whether the cells that met the tolerance hold at least `norm`/[`NORM_OVERESTIMATE`]. If so,
/// refining the others cannot have lowered the norm by more than that factor.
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
/// The cells of the first operand are bisected until the error on each is within the tolerance
/// relative to its own values, or is negligible beside the whole norm. The remaining errors are
/// added to `quality`.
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
        memory::extend(NAME, &mut refiner.blocks, 2 * coarse.blocks.len())?;
        refiner.cells.reserve(2 * start.len());
        for (i, &losses) in losses.iter().enumerate() {
            memory::extend(NAME, &mut refiner.blocks, p)?;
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
