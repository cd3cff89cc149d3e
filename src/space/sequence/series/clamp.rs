//! Clamps a series against a bound, by comparing their asymptotic expansions.
//!
//! For large k of one parity, the leading powers of the difference fix its sign, so the tail of the
//! result is that of the sequence or that of the bound. The head is clamped term by term, and
//! doubled until the crossings after it are within the tolerance.

use super::tail::{Tail, inverse_power};
use super::terms::{Buffer, LONGEST_GROWN, Terms};
use crate::numeric::kernel;

/// A bound on a sequence: a sequence of ℓ² plus a constant. One of the two is 0.
pub(crate) struct ClampBound<'a> {
    pub(crate) terms: &'a Terms,
    pub(crate) constant: f64,
    /// 1 for a lower bound, −1 for an upper bound.
    pub(crate) side: f64,
}

/// The expansion of side · (xₖ − boundₖ) at the even or the odd k, which is positive where the
/// bound is met: pairs (p, c) for c k⁻ᵖ, by rising p.
struct Margin(Vec<(f64, f64)>);

impl Margin {
    fn new(x: &Tail, limit: &ClampBound, odd: bool) -> Self {
        let mut gap = x.clone();
        gap.add(-1.0, &limit.terms.tail);
        let mut powers = vec![(0.0, -limit.side * limit.constant)];
        for family in gap.on_parity(odd).families {
            powers.extend(
                family
                    .c
                    .iter()
                    .enumerate()
                    .map(|(j, c)| (family.base + j as f64, limit.side * c)),
            );
        }
        powers.retain(|&(_, c)| c != 0.0);
        powers.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self(powers)
    }

    /// Whether the tail of the sequence, and not that of the bound, is the better result for k > n;
    /// and a bound on the norm of the error of that choice.
    fn dominant_side(&self, n: f64) -> (bool, f64) {
        // For each sign that the margin may be assumed to have, `cover` sums the powers so far at
        // k = n. A power of that sign outweighs a later one of equal size at all k > n, since it
        // falls more slowly. What is not outweighed is added to `error`.
        let mut sides = [(0.0, 0.0); 2];
        for &(p, c) in &self.0 {
            let term = c * inverse_power(n, p);
            for ((cover, error), sign) in sides.iter_mut().zip([1.0, -1.0]) {
                *cover += sign * term;
                if *cover < 0.0 {
                    // The norm of k⁻ᵖ over k > n is at most n⁻ᵖ √(n/(2p − 1)).
                    *error -= *cover * (n / (2.0 * p - 1.0).max(0.0)).sqrt();
                    *cover = 0.0;
                }
            }
        }
        let [(_, inside), (_, outside)] = sides;
        (inside <= outside, inside.min(outside))
    }
}

impl Terms {
    /// Replaces each term that violates `limit` by the bound. If the tolerance would need a head
    /// longer than [`LONGEST_GROWN`], this changes nothing and returns false.
    #[must_use]
    pub(crate) fn clamp_side(&mut self, limit: &ClampBound) -> bool {
        let x = self.clone();
        let margins = [false, true].map(|odd| Margin::new(&x.tail, limit, odd));
        let write = |head: &mut [f64]| {
            let mut spare_x = Buffer::new();
            let mut spare_bound = Buffer::new();
            let inputs = [
                x.first(head.len(), &mut spare_x),
                limit.terms.first(head.len(), &mut spare_bound),
            ];
            let side = limit.side;
            let constant = limit.constant;
            kernel::update(head, inputs, move |_, [v, b]| {
                if side * v < side * (b + constant) {
                    b + constant
                } else {
                    v
                }
            });
        };
        let error = |n: usize| {
            margins
                .iter()
                .map(|m| m.dominant_side(n as f64).1)
                .sum::<f64>()
        };
        self.quality = x.quality.plus(1.0, limit.terms.quality);
        let mut n = x.len().max(limit.terms.len());
        self.grow(n);
        write(&mut self.head);
        let mut lost = error(n);
        while lost > self.allowance() && n < self.longest() {
            if n >= LONGEST_GROWN {
                *self = x;
                return false;
            }
            n *= 2;
            self.grow(n);
            write(&mut self.head);
            lost = error(n);
        }
        self.quality.leave_out(lost, self.allowance());
        self.tail = match margins.each_ref().map(|m| m.dominant_side(n as f64).0) {
            [true, true] => x.tail,
            [false, false] => limit.terms.tail.clone(),
            [true, false] => Tail::interleave(&x.tail, &limit.terms.tail),
            [false, true] => Tail::interleave(&limit.terms.tail, &x.tail),
        };
        self.compress();
        true
    }
}
