//! Linear combinations, products and inner products of panels. The operands are put on a common
//! mesh and combined node by node; inner products use Gauss–Lobatto quadrature.

use super::Panels;
use super::build::{Uncertainty, build, or_nan};
use super::cell::Strand;
use super::mesh::{Extent, align};
use crate::numeric::frequency::Frequency;
use crate::numeric::lobatto::NodeBlock;
use crate::numeric::{block, is_safe_square, kernel};
use crate::space::precision::{Quality, ROUNDING};
use crate::space::sequence::class::SequenceClass;
use smallvec::SmallVec;
use std::array::from_fn;

impl Panels {
    /// Σ cᵢvᵢ, for at least one term.
    pub(crate) fn combination(terms: &[(f64, &Self)], quality: &mut Quality) -> Self {
        let operands: SmallVec<[&Self; 4]> = terms.iter().map(|&(_, v)| v).collect();
        let aligned = align(&operands, 1, Extent::Longest, quality);
        let lists: SmallVec<[_; 4]> = terms
            .iter()
            .zip(&aligned)
            .map(|(&(c, _), v)| (c, v.blocks.as_slice()))
            .collect();
        let blocks = block::combination(&lists);
        let coarsened_len = aligned.iter().map(|x| x.coarsened_len).fold(0, usize::max);
        aligned[0]
            .with_blocks(blocks)
            .coarsened(coarsened_len, quality)
    }

    /// The inner product of two points of ℓ². If their common period is too long they are
    /// truncated, and the shortfall is recorded in `quality`.
    pub(crate) fn inner(&self, other: &Self, quality: &mut Quality) -> f64 {
        let pair = align(&[self, other], 1, Extent::Shortest, quality);
        pair[0].quadrature(&pair[1], false)
    }

    /// The distance of two points of ℓ². `None` if its square would overflow or underflow, or if
    /// their common period is too long.
    pub(crate) fn distance(&self, other: &Self) -> Option<f64> {
        let mut quality = Quality::default();
        let pair = align(&[self, other], 1, Extent::Longest, &mut quality);
        let square = pair[0].quadrature(&pair[1], true);
        (is_safe_square(square) && quality.shortfall == 0.0).then(|| square.sqrt())
    }

    /// The product with a point of ℓ², term by term.
    pub(crate) fn times(&self, x: &Self, quality: &mut Quality) -> Self {
        let recipe = |strand: &Strand, blocks: &[&NodeBlock], out: &mut NodeBlock| {
            let (a, b) = (blocks[0], blocks[1]);
            *out = from_fn(|i| a[i] * b[i]);
            if self.class == SequenceClass::SquareSummable && strand.cell.far {
                out.iter_mut()
                    .zip(strand.scales())
                    .for_each(|(product, scale)| *product /= scale);
            }
            Ok(Uncertainty::default())
        };
        let pair = align(&[x, self], 1, Extent::Shortest, quality);
        or_nan(build(
            SequenceClass::SquareSummable,
            &pair,
            &recipe,
            quality,
        ))
    }

    /// The products with cos(ωk) and with sin(ωk). `period` is a multiple of the period of self,
    /// and ω · `period` is a multiple of 2π, so each factor is constant on a residue.
    pub(crate) fn modulated(&self, frequency: Frequency, period: usize) -> [Self; 2] {
        let widened = (period != self.period).then(|| self.with_period(period));
        let Ok(widened) = widened.transpose() else {
            return [(); 2].map(|()| Self::not_a_number(self.class));
        };
        let x = widened.as_deref().unwrap_or(self);
        [false, true].map(|sine| {
            let block = |(strand, block): (Strand, &NodeBlock)| {
                let phase = frequency.phase(strand.residue as u64);
                // At a multiple of π/2 the sine or the cosine is 0, so a value at the level of
                // rounding is set to 0.
                let factor =
                    Some(if sine { phase.im } else { phase.re }).filter(|f| f.abs() > ROUNDING);
                block.map(|v| v * factor.unwrap_or(0.0))
            };
            x.map_blocks(block)
        })
    }

    /// A bound on the sum of waves: Σ hypot(cosᵢ, sinᵢ) at the nodes, for pairs of amplitudes.
    pub(crate) fn envelope(pairs: &[&Self], quality: &mut Quality) -> Self {
        let aligned = align(pairs, 1, Extent::Longest, quality);
        let mut blocks = vec![[0.0; _]; aligned[0].blocks.len()];
        for [cos, sin] in aligned.as_chunks::<2>().0 {
            let amplitudes = [cos.blocks.as_flattened(), sin.blocks.as_flattened()];
            kernel::update(blocks.as_flattened_mut(), amplitudes, |sum, [cos, sin]| {
                sum + cos.hypot(sin)
            });
        }
        aligned[0].with_blocks(blocks)
    }
}
