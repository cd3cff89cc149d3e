//! Clamps panels node by node. A cell on which the sequence crosses its bound is bisected until its
//! terms are explicit, or the excursion to one side is within the tolerance or is rounding noise.

use super::Panels;
use super::build::{Uncertainty, build, inherited_noise, or_nan};
use super::cell::{LAST_WHOLE, Strand};
use super::mesh::{Extent, align};
use crate::numeric::lobatto::{NODES, NodeBlock};
use crate::numeric::{block, kernel};
use crate::space::precision::{Quality, ROUNDING};
use crate::space::sequence::class::SequenceClass;
use crate::space::sequence::limits::MOST_INHERITED_NOISE;
use std::array::from_fn;

/// The size of a constant bound is capped at this many times the largest value of the block, where
/// it is still inactive. In the far zone it is stored times √k, and uncapped it would overflow or
/// swamp the values in a difference.
const BOUND_CAP: f64 = 4.0;

/// A crossing is attributed to rounding if it is under this many times the noise of the values. The
/// factor allows for noise in both the sequence and the bound, and for its peaks.
const NOISE_SAFETY: f64 = 4.0;

/// The stored values of a constant bound on a strand, capped by [`BOUND_CAP`].
fn level(constant: f64, strand: &Strand, x: &NodeBlock) -> NodeBlock {
    let reach = BOUND_CAP * block::largest(std::slice::from_ref(x));
    if constant.abs()
        * if strand.cell.far {
            (LAST_WHOLE as f64).sqrt()
        } else {
            1.0
        }
        > reach
    {
        return [reach.copysign(constant); NODES];
    }
    strand
        .scales()
        .map(|scale| kernel::clamp(constant * scale, -reach, reach))
}

impl Panels {
    /// f(xₖ, bₖ) for an f that is smooth on each side of xₖ = bₖ, where b is `bound` plus
    /// `constant`.
    fn piecewise(
        &self,
        bound: &Self,
        constant: f64,
        f: impl Fn(f64, f64) -> f64,
        quality: &mut Quality,
    ) -> Self {
        let recipe = |strand: &Strand, blocks: &[&NodeBlock], out: &mut NodeBlock| {
            let x = blocks[0];
            let level = (constant != 0.0).then(|| level(constant, strand, blocks[0]));
            let bound = level.as_ref().unwrap_or(blocks[1]);
            let [below, above] = block::excursions(x, bound);
            kernel::vectorized!(*out = from_fn(|i| f(x[i], bound[i])));
            let mut uncertainty = Uncertainty {
                hidden_is_total: true,
                ..Uncertainty::default()
            };
            if below > 0.0 && above > 0.0 && !strand.rule.is_plain() {
                // The smaller of the excursions to the two sides measures the error of the kink. If
                // it is at the level of noise, x lies on its bound, and bisection would not help.
                let size = strand.rule.size(x);
                let lead = below.min(above);
                let is_under = |noise: f64| lead <= size * NOISE_SAFETY * (ROUNDING + noise);
                let is_noise = is_under(0.0)
                    || is_under(MOST_INHERITED_NOISE) && is_under(inherited_noise(strand, blocks));
                *(if is_noise {
                    &mut uncertainty.noise
                } else {
                    &mut uncertainty.hidden
                }) = lead;
            }
            Ok(uncertainty)
        };
        let pair = align(&[self, bound], 1, Extent::Longest, quality);
        or_nan(build(
            SequenceClass::SquareSummable,
            &pair,
            &recipe,
            quality,
        ))
    }

    /// max(xₖ, bₖ) if `side` is 1, and min(xₖ, bₖ) if it is −1, where b is `bound` plus `constant`.
    /// One of those two is 0.
    pub(crate) fn clamped(
        &self,
        bound: &Self,
        constant: f64,
        side: f64,
        quality: &mut Quality,
    ) -> Self {
        self.piecewise(
            bound,
            constant,
            |x, b| {
                if side * x < side * b || b.is_nan() {
                    b
                } else {
                    x
                }
            },
            quality,
        )
    }

    /// By how much each term is below `constant` if `side` is 1, or above it if −1; and 0 where it
    /// is not.
    pub(crate) fn beyond(&self, constant: f64, side: f64, quality: &mut Quality) -> Self {
        let excess = |x: f64, b: f64| {
            if side * x >= side * b {
                0.0
            } else {
                side * (b - x)
            }
        };
        self.piecewise(&Self::zero(self.class), constant, excess, quality)
            .trimmed()
    }
}
