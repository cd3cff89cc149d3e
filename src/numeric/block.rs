//! Vector loops over the values of one polynomial. Left to itself, the compiler keeps such short
//! sums scalar.
//!
//! The lanes are the same on every instruction set, and so are the bits.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

/// Nodes in a rule. A power of k needs about 22 on an octave; the rest tell noise from signal.
pub(crate) const NODES: usize = 32;

/// The values of a polynomial at the nodes.
pub(crate) type NodeBlock = [f64; NODES];

/// A linear map of blocks, by its columns.
pub(super) type NodeMatrix = [NodeBlock; NODES];

const LANES: usize = 8;

/// A block in registers.
type Lanes<S> = [f64x8<S>; NODES / LANES];

/// Evaluates an expression for each of the four registers of a block.
macro_rules! each {
    (|$i:ident| $value:expr) => {
        [
            {
                let $i = 0;
                $value
            },
            {
                let $i = 1;
                $value
            },
            {
                let $i = 2;
                $value
            },
            {
                let $i = 3;
                $value
            },
        ]
    };
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f64]) -> Lanes<S> {
    each!(|i| f64x8::from_slice(simd, &values[i * LANES..][..LANES]))
}

#[inline(always)]
fn store<S: Simd>(lanes: Lanes<S>) -> NodeBlock {
    let mut block = [0.0; NODES];
    let [(), (), (), ()] = each!(|i| lanes[i].store_slice(&mut block[i * LANES..][..LANES]));
    block
}

#[inline(always)]
fn sum<S: Simd>([a, b, c, d]: Lanes<S>) -> f64 {
    ((a + b) + (c + d)).reduce_sum()
}

#[inline(always)]
fn highest<S: Simd>([a, b, c, d]: Lanes<S>) -> f64 {
    a.max(b).max(c.max(d)).reduce_max()
}

/// out ← `offset` plus the image of `values` less a `reference` value.
#[inline]
pub(super) fn multiply_into(
    matrix: &NodeMatrix,
    values: &NodeBlock,
    [reference, offset]: [f64; 2],
    out: &mut NodeBlock,
) {
    dispatch!(Level::new(), simd => {
        let mut sum = load(simd, &[0.0; NODES]);
        for (column, value) in matrix.iter().zip(values) {
            let column = load(simd, column);
            let factor = f64x8::splat(simd, value - reference);
            sum = each!(|i| sum[i] + column[i] * factor);
        }
        *out = store(each!(|i| sum[i] + offset));
    })
}

/// The image of `values` less a `reference` value.
pub(super) fn multiply(matrix: &NodeMatrix, values: &NodeBlock, reference: f64) -> NodeBlock {
    let mut out = [0.0; NODES];
    multiply_into(matrix, values, [reference, 0.0], &mut out);
    out
}

/// The product of each column with `values`.
pub(super) fn column_products(matrix: &NodeMatrix, values: &NodeBlock) -> NodeBlock {
    dispatch!(Level::new(), simd => {
        let values = load(simd, values);
        let mut out = [0.0; NODES];
        for (out, column) in out.iter_mut().zip(matrix) {
            let column = load(simd, column);
            *out = sum(each!(|i| column[i] * values[i]));
        }
        out
    })
}

/// The weighted sum of the sizes of the values, and their largest coefficient on any of the
/// `modes`.
#[inline]
pub(super) fn size_and_band(
    weights: &NodeBlock,
    values: &NodeBlock,
    modes: &[NodeBlock],
) -> [f64; 2] {
    dispatch!(Level::new(), simd => {
        let weights = load(simd, weights);
        let middle = values[NODES / 2];
        let values = load(simd, values);
        let weighted = each!(|i| weights[i] * (values[i] - middle));
        let mut band = 0.0;
        for mode in modes {
            let mode = load(simd, mode);
            let size = sum(each!(|i| weighted[i] * mode[i])).abs();
            band = if size > band { size } else { band };
        }
        [sum(each!(|i| weights[i] * values[i].abs())), band]
    })
}

/// The barycentric formula at x, for the values less a `reference`. It is NaN at a node.
#[inline]
pub(super) fn barycentric(
    nodes: &NodeBlock,
    weights: &NodeBlock,
    values: &NodeBlock,
    reference: f64,
    x: f64,
) -> f64 {
    dispatch!(Level::new(), simd => {
        let nodes = load(simd, nodes);
        let weights = load(simd, weights);
        let values = load(simd, values);
        let terms = each!(|i| weights[i] / (nodes[i] - x));
        sum(each!(|i| terms[i] * (values[i] - reference))) / sum(terms)
    })
}

/// How far the polynomial a may go below b, and above it, between the nodes too. One that stays on
/// its side has a negative figure.
///
/// Between two nodes a curve falls short of them by an eighth of its second difference; twice that
/// is allowed for.
#[inline]
pub(crate) fn excursions(a: &NodeBlock, b: &NodeBlock) -> [f64; 2] {
    dispatch!(Level::new(), simd => {
        let a = load(simd, a);
        let b = load(simd, b);
        let [g0, g1, g2, g3] = each!(|i| a[i] - b[i]);
        // The nodes are like cosines of even steps, so a curve is even about each end.
        let first = f64x8::splat(simd, g0[1]);
        let last = f64x8::splat(simd, g3[LANES - 2]);
        let before = [first.slide::<7>(g0), g0.slide::<7>(g1), g1.slide::<7>(g2), g2.slide::<7>(g3)];
        let after = [g0.slide::<1>(g1), g1.slide::<1>(g2), g2.slide::<1>(g3), g3.slide::<1>(last)];
        let gap = [g0, g1, g2, g3];
        let dip = each!(|i| (before[i] + after[i]) * 0.25 - gap[i] * 0.5);
        [highest(each!(|i| dip[i].max(0.0) - gap[i])), highest(each!(|i| gap[i] - dip[i].min(0.0)))]
    })
}

/// The largest size of a value.
#[inline]
pub(crate) fn largest(blocks: &[NodeBlock]) -> f64 {
    dispatch!(Level::new(), simd => {
        let mut out = load(simd, &[0.0; NODES]);
        for block in blocks {
            let block = load(simd, block);
            out = each!(|i| out[i].max(block[i].abs()));
        }
        highest(out)
    })
}

/// Σ cⱼvⱼ for lists of blocks of one length.
pub(crate) fn combination(terms: &[(f64, &[NodeBlock])]) -> Vec<NodeBlock> {
    let [(c, first), rest @ ..] = terms else {
        return Vec::new();
    };
    let mut out = Vec::with_capacity(first.len());
    dispatch!(Level::new(), simd => {
        for (at, block) in first.iter().enumerate() {
            let block = load(simd, block);
            let mut sum = each!(|i| block[i] * *c);
            for (c, blocks) in rest {
                let block = load(simd, &blocks[at]);
                sum = each!(|i| sum[i] + block[i] * *c);
            }
            out.push(store(sum));
        }
    });
    out
}

/// Σ aᵢbᵢ, or with `gaps` Σ (aᵢ − bᵢ)², for a length that is a multiple of eight.
#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64], gaps: bool) -> f64 {
    dispatch!(Level::new(), simd => {
        let mut sums = [f64x8::splat(simd, 0.0); 2];
        for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
            let a = f64x8::from_slice(simd, a);
            let b = f64x8::from_slice(simd, b);
            sums = [sums[1], sums[0] + if gaps { (a - b) * (a - b) } else { a * b }];
        }
        (sums[0] + sums[1]).reduce_sum()
    })
}

/// One term of a quadrature: a factor, the weights, and two blocks.
pub(crate) type Weighted<'a> = (f64, &'a NodeBlock, [&'a NodeBlock; 2]);

/// The weighted sum of the products ab, or with `gaps` of the squares (a − b)².
#[inline]
pub(crate) fn quadrature<'a>(terms: impl Iterator<Item = Weighted<'a>>, gaps: bool) -> f64 {
    dispatch!(Level::new(), simd => {
        let mut sums = load(simd, &[0.0; NODES]);
        for (factor, weights, [a, b]) in terms {
            let weights = load(simd, weights);
            let a = load(simd, a);
            let b = load(simd, b);
            let products = if gaps { each!(|i| (a[i] - b[i]) * (a[i] - b[i])) } else { each!(|i| a[i] * b[i]) };
            sums = each!(|i| sums[i] + weights[i] * factor * products[i]);
        }
        sum(sums)
    })
}
