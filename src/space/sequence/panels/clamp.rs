//! Clamping. A cell is halved until one side wins on it, or the other side's lead does not matter.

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

/// A constant bound is stored as at most this many times the largest term of a block. It cannot
/// bind there, and far out it would grow too steeply for differences to judge.
const BOUND_CAP: f64 = 4.0;

/// A sequence and a bound that are the same differ by this many times their noise, of which each
/// has at least 2ε.
const NOISE_SAFETY: f64 = 4.0;

/// A constant bound on the terms x, as it is stored.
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
                // Where x lies on its bound, the sides are taken by rounding alone.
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

    /// Each term held above its bound if `side` is 1, and below it if −1. One of `bound` and
    /// `constant` is 0.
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
