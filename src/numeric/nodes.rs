//! The nodes of a Gauss–Lobatto rule from its Jacobi matrix, and interpolation at them.

use super::block::{NODES, NodeBlock, NodeMatrix};
use super::double::Double;
use super::kernel::sum_in_lanes;
use std::array::from_fn;

/// The squares of the bⱼ. The last is changed so that ±1 are zeros of the next polynomial.
pub(super) fn jacobi_squares(count: u64) -> [Double; NODES] {
    let one = Double::from(1.0);
    let n = count as f64;
    let mut squares: [Double; NODES] = from_fn(|j| {
        let j = j as f64;
        let continuous = Double::from(j * j) / (4.0 * j * j - 1.0).into();
        let discrete = Double::product(n - j, n + j) / Double::product(n - 1.0, n - 1.0);
        if count == u64::MAX {
            continuous
        } else {
            continuous * discrete
        }
    });
    squares[NODES - 1] = squares[1..NODES - 1]
        .iter()
        .fold(one, |ratio, &square| one - square / ratio);
    squares
}

/// The upper half of the eigenvalues of the Jacobi matrix, by bisection on Sturm's sequence.
pub(super) fn upper_nodes(squares: &NodeBlock) -> [f64; NODES / 2] {
    let mut low = [0.0; NODES / 2];
    let mut width = 1.0;
    for _ in 0..f64::MANTISSA_DIGITS {
        width /= 2.0;
        let mut pivots = [1.0; NODES / 2];
        let mut below = [0.0; NODES / 2];
        for square in squares {
            pivots = from_fn(|i| low[i] + width - square / pivots[i]);
            below = from_fn(|i| below[i] + f64::from(pivots[i] >= 0.0));
        }
        low = from_fn(|i| {
            if below[i] <= (NODES / 2 + i) as f64 {
                low[i] + width
            } else {
                low[i]
            }
        });
    }
    low
}

/// The qⱼ at x, and the step of Newton's method from x to the nearest node.
pub(super) fn polynomials(
    x: Double,
    b: &[Double; NODES],
    inverse: &[Double; NODES],
) -> ([Double; NODES], f64) {
    let mut q = [Double::from(1.0); NODES];
    let mut before = Double::from(0.0);
    let mut slope = 0.0;
    let mut slope_before = 0.0;
    let mut step = 0.0;
    for j in 0..NODES {
        let next = x * q[j] - b[j] * before;
        let next_slope = q[j].high + x.high * slope - b[j].high * slope_before;
        before = q[j];
        slope_before = slope;
        step = -next.high / next_slope;
        if j + 1 < NODES {
            q[j + 1] = next * inverse[j + 1];
            slope = next_slope * inverse[j + 1].high;
        }
    }
    (q, step)
}

pub(super) fn barycentric_weights(nodes: &NodeBlock) -> NodeBlock {
    from_fn(|i| {
        (0..NODES)
            .filter(|&j| j != i)
            .map(|j| 2.0 * (nodes[i] - nodes[j]))
            .product::<f64>()
            .recip()
    })
}

/// The Lagrange polynomials of the `nodes` at x.
#[inline(always)]
fn lagrange(nodes: &NodeBlock, barycentric: &NodeBlock, x: f64) -> NodeBlock {
    let terms: NodeBlock = from_fn(|j| barycentric[j] / (x - nodes[j]));
    let scale = sum_in_lanes(&terms, &terms, |term, _| term).recip();
    if scale.is_normal() {
        from_fn(|j| terms[j] * scale)
    } else {
        from_fn(|j| f64::from(x == nodes[j]))
    }
}

/// The map from values at the `nodes` to values at the `places`.
pub(super) fn interpolation(
    nodes: &NodeBlock,
    barycentric: &NodeBlock,
    places: &NodeBlock,
) -> NodeMatrix {
    let rows = places.map(|x| lagrange(nodes, barycentric, x));
    from_fn(|j| from_fn(|i| rows[i][j]))
}
