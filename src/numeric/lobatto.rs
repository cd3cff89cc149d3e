//! Gauss–Lobatto rules for sums over a run of whole numbers, and polynomials held by their values
//! at the nodes of such a rule.
//!
//! The weights are positive, so a sum of squares never cancels. The first and the last number of
//! the run are nodes, so a jump anywhere in it shows in the values.

use super::block::{self, NodeMatrix, column_products, multiply};
pub(crate) use super::block::{NODES, NodeBlock};
use super::double::Double;
use super::kernel::sum_in_lanes;
use super::nodes::{barycentric_weights, interpolation, jacobi_squares, polynomials, upper_nodes};
use std::array::from_fn;
use std::collections::BTreeMap;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

/// Coefficients that are looked at together, since a single one may vanish by chance or symmetry.
const BAND: usize = 4;

/// Where the band lies that the last one is compared with, to see whether the coefficients still
/// fall.
const EARLIER_BAND: usize = NODES - 10;

/// A polynomial that only just reaches rounding level falls by 700 between the two bands. Noise
/// differs by more than this factor in one case in 10⁴.
const LEVEL: f64 = 16.0;

/// The rule for `count` whole numbers, placed evenly on [−1, 1] from end to end.
#[derive(Debug)]
pub(crate) struct LobattoRule {
    /// `u64::MAX` for the integral over the interval.
    pub(crate) count: u64,
    /// Where there are no more numbers than nodes, they are the nodes, and the last is repeated.
    pub(crate) nodes: NodeBlock,
    /// They add up to 1.
    pub(crate) weights: NodeBlock,
    /// The number nearest to each node, counted from 0.
    pub(crate) nearest: [u64; NODES],
    barycentric: NodeBlock,
    /// The bⱼ of the recurrence xqⱼ = bⱼ₊₁qⱼ₊₁ + bⱼqⱼ₋₁ of the orthonormal polynomials.
    recurrence: NodeBlock,
    /// The values of each qⱼ.
    modes: NodeMatrix,
    from_nearest: OnceLock<Box<NodeMatrix>>,
    /// The maps to the two halves, where the first half is the smaller one and where it is the
    /// larger.
    halves: [OnceLock<Box<[NodeMatrix; 2]>>; 2],
}

impl LobattoRule {
    /// The rule for `count` numbers. Rules are made once, and kept: a period needs about a hundred.
    #[inline]
    pub(crate) fn of(count: u64) -> &'static Self {
        static POWERS_OF_TWO: [OnceLock<Box<LobattoRule>>; 64] = [const { OnceLock::new() }; 64];
        if count.is_power_of_two() || count == u64::MAX {
            POWERS_OF_TWO[count.ilog2() as usize].get_or_init(|| Self::new(count))
        } else {
            Self::of_uneven(count)
        }
    }

    fn of_uneven(count: u64) -> &'static Self {
        static KNOWN: LazyLock<Mutex<BTreeMap<u64, &'static LobattoRule>>> =
            LazyLock::new(Mutex::default);
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        known
            .entry(count)
            .or_insert_with(|| Box::leak(Self::new(count)))
    }

    /// The rule for integrals.
    pub(crate) fn continuous() -> &'static Self {
        Self::of(u64::MAX)
    }

    fn new(count: u64) -> Box<Self> {
        let mut rule = Box::new(Self {
            count,
            nodes: [0.0; NODES],
            weights: from_fn(|i| {
                if (i as u64) < count {
                    1.0 / count as f64
                } else {
                    0.0
                }
            }),
            nearest: from_fn(|i| (i as u64).min(count.saturating_sub(1))),
            barycentric: [0.0; NODES],
            recurrence: [0.0; NODES],
            modes: [[0.0; NODES]; NODES],
            from_nearest: OnceLock::new(),
            halves: Default::default(),
        });
        if rule.is_plain() {
            rule.nodes = rule.nearest.map(|m| rule.place(m as f64));
        } else {
            rule.solve();
        }
        rule
    }

    /// The recurrence loses up to nine digits where the numbers are few, so it is run in 32.
    fn solve(&mut self) {
        let squares = jacobi_squares(self.count);
        let b: [Double; NODES] = from_fn(|j| {
            if j == 0 {
                0.0.into()
            } else {
                squares[j].sqrt()
            }
        });
        let inverse = b.map(|b| Double::from(1.0) / b);
        for (i, guess) in (NODES / 2..).zip(upper_nodes(&squares.map(|square| square.high))) {
            let x = if i + 1 == NODES {
                1.0.into()
            } else {
                Double::sum(guess, polynomials(guess.into(), &b, &inverse).1)
            };
            let q = polynomials(x, &b, &inverse).0;
            let weight =
                (Double::from(1.0) / q.iter().fold(Double::from(0.0), |sum, &q| sum + q * q)).high;
            for (place, sign) in [(i, 1.0_f64), (NODES - 1 - i, -1.0)] {
                self.nodes[place] = sign * x.high;
                self.weights[place] = weight;
                for (j, mode) in self.modes.iter_mut().enumerate() {
                    mode[place] = sign.powi(j as i32) * q[j].high;
                }
            }
        }
        self.nearest = self.nodes.map(|x| self.number(x).round() as u64);
        self.barycentric = barycentric_weights(&self.nodes);
        self.recurrence = b.map(|b| b.high);
    }

    /// Whether every number is a node, so that a block is a plain list of terms.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.count <= NODES as u64
    }

    /// Where number m lies in [−1, 1].
    #[inline]
    pub(crate) fn place(&self, m: f64) -> f64 {
        let last = (self.count.max(2) - 1) as f64;
        (2.0 * m - last) / last
    }

    /// The inverse of [`place`](Self::place).
    #[inline]
    pub(crate) fn number(&self, x: f64) -> f64 {
        0.5 * (x + 1.0) * (self.count.max(2) - 1) as f64
    }

    /// The polynomial's value at x. The rule must not be plain.
    pub(crate) fn interpolate(&self, values: &NodeBlock, x: f64) -> f64 {
        // Differences from a neighbour keep the rounding error to that of the neighbour itself.
        let near = values[self.nodes.partition_point(|&node| node < x).min(NODES - 1)];
        let change = block::barycentric(&self.nodes, &self.barycentric, values, near, x);
        if change.is_nan() && self.nodes.contains(&x) {
            near
        } else {
            near + change
        }
    }

    /// The value at number m.
    #[inline]
    pub(crate) fn at(&self, values: &NodeBlock, m: f64) -> f64 {
        if self.is_plain() {
            values[(m.round() as usize).min(NODES - 1)]
        } else {
            self.interpolate(values, self.place(m))
        }
    }

    /// The values at the nodes, from those at the [`nearest`](Self::nearest) numbers.
    pub(crate) fn move_to_nodes(&self, samples: &NodeBlock) -> NodeBlock {
        if self.is_plain() {
            return *samples;
        }
        let correction = self.from_nearest.get_or_init(|| {
            let places = self.nearest.map(|m| self.place(m as f64));
            let mut matrix = interpolation(&places, &barycentric_weights(&places), &self.nodes);
            let rest: [f64; NODES] =
                std::array::from_fn(|i| (0..NODES).filter(|&j| j != i).map(|j| matrix[j][i]).sum());
            for (i, rest) in rest.into_iter().enumerate() {
                matrix[i][i] = -rest;
            }
            Box::new(matrix)
        });
        let change = multiply(correction, samples, samples[NODES - 1]);
        from_fn(|i| samples[i] + change[i])
    }

    /// The mean of f(a, b) over the numbers.
    #[inline(always)]
    pub(crate) fn mean(&self, a: &NodeBlock, b: &NodeBlock, f: impl Fn(f64, f64) -> f64) -> f64 {
        let terms: NodeBlock = from_fn(|i| f(a[i], b[i]));
        sum_in_lanes(&terms, &self.weights, |term, weight| term * weight)
    }

    /// The mean size of the values.
    #[inline(always)]
    pub(crate) fn size(&self, values: &NodeBlock) -> f64 {
        self.mean(values, values, |v, _| v.abs())
    }

    /// The mean size of the values, and that of their last coefficients, which is about what the
    /// polynomial misses. The second is 0 for a plain rule.
    #[inline]
    pub(crate) fn size_and_roughness(&self, values: &NodeBlock) -> [f64; 2] {
        block::size_and_band(
            &self.weights,
            values,
            if self.is_plain() {
                &[]
            } else {
                &self.modes[NODES - BAND..]
            },
        )
    }

    pub(crate) fn roughness(&self, values: &NodeBlock) -> f64 {
        self.size_and_roughness(values)[1]
    }

    /// Whether the coefficients have stopped falling at this `roughness`, as those of rounding
    /// noise do.
    #[inline]
    pub(crate) fn has_plateau(&self, values: &NodeBlock, roughness: f64) -> bool {
        block::size_and_band(&self.weights, values, &self.modes[EARLIER_BAND..][..BAND])[1]
            <= LEVEL * roughness
    }

    fn transfers(&self, parts: [&Self; 2]) -> &[NodeMatrix; 2] {
        self.halves[usize::from(parts[0].count > parts[1].count)].get_or_init(|| {
            let last = (self.count - 1) as f64;
            let continuous = self.count == u64::MAX;
            Box::new([(parts[0], -1.0), (parts[1], 1.0)].map(|(part, end)| {
                let share = if continuous {
                    0.5
                } else {
                    (part.count - 1) as f64 / last
                };
                interpolation(
                    &self.nodes,
                    &self.barycentric,
                    &part.nodes.map(|x| end + share * (x - end)),
                )
            }))
        })
    }

    /// The same polynomial on the two halves of the run, whose rules are the `parts`.
    #[inline]
    pub(crate) fn split(&self, values: &NodeBlock, parts: [&Self; 2]) -> [NodeBlock; 2] {
        if self.is_plain() {
            let part = |rule: &Self, first: u64| {
                rule.nearest
                    .map(|m| values[((first + m) as usize).min(NODES - 1)])
            };
            return [part(parts[0], 0), part(parts[1], parts[0].count)];
        }
        let matrices = self.transfers(parts);
        let mut halves = [[0.0; NODES]; 2];
        for (side, half) in halves.iter_mut().enumerate() {
            block::multiply_into(
                &matrices[side],
                values,
                [values[(1 + side) * NODES / 3]; 2],
                half,
            );
        }
        halves
    }

    /// The polynomial nearest to those of the two halves, and the mean size of its error on the
    /// worse.
    pub(crate) fn join(&self, halves: [&NodeBlock; 2], parts: [&Self; 2]) -> (NodeBlock, f64) {
        if self.is_plain() {
            let first = parts[0].count;
            let at = |m: u64| {
                if m < first {
                    halves[0][m as usize]
                } else {
                    halves[1][(m - first) as usize]
                }
            };
            return (self.nearest.map(at), 0.0);
        }
        let matrices = self.transfers(parts);
        let mut whole = [halves[1][0]; NODES];
        let mut fitted = [whole; 2];
        // The second projection takes out the rounding errors of the first.
        for _ in 0..2 {
            for side in 0..2 {
                let share = if self.count == u64::MAX {
                    0.5
                } else {
                    parts[side].count as f64 / self.count as f64
                };
                let gap: NodeBlock = from_fn(|i| {
                    share * parts[side].weights[i] * (halves[side][i] - fitted[side][i])
                });
                let change: NodeBlock = column_products(&matrices[side], &gap);
                whole = from_fn(|j| whole[j] + change[j] / self.weights[j]);
            }
            fitted = self.split(&whole, parts);
        }
        let errors =
            [0, 1].map(|side| parts[side].mean(halves[side], &fitted[side], |a, b| (a - b).abs()));
        (whole, super::max_abs(errors))
    }

    /// The weights that give, on this rule's values, what `weights` give on those of one half.
    pub(crate) fn pull_back(
        &self,
        weights: &NodeBlock,
        side: usize,
        parts: [&Self; 2],
    ) -> NodeBlock {
        column_products(&self.transfers(parts)[side], weights)
    }

    /// At each number, the sum of the values before it, plus half its own.
    pub(crate) fn running_sum(&self, values: &NodeBlock) -> NodeBlock {
        if self.is_plain() {
            let mut sum = 0.0;
            let sums = values.map(|value| {
                sum += value;
                sum - 0.5 * value
            });
            return self.nearest.map(|m| sums[m as usize]);
        }
        // Less its mean, the operator is skew and raises the degree by one, so it is tridiagonal in
        // the qⱼ.
        let c = self
            .modes
            .each_ref()
            .map(|mode| self.mean(values, mode, |v, q| v * q));
        let n = self.count as f64;
        let beside = |j: usize| 0.5 * (n - 1.0) * self.recurrence[j] / j as f64;
        let sums: NodeBlock = from_fn(|j| {
            let from_below = if j == 0 {
                0.5 * n * c[0]
            } else {
                beside(j) * c[j - 1]
            };
            from_below
                - if j + 1 < NODES {
                    beside(j + 1) * c[j + 1]
                } else {
                    0.0
                }
        });
        multiply(&self.modes, &sums, 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    const COUNTS: [u64; 8] = [5, 32, 33, 47, 64, 129, 1000, 4096];

    fn sampled(rule: &LobattoRule, first: u64) -> NodeBlock {
        rule.move_to_nodes(&rule.nearest.map(|m| 1.0 / (first + m) as f64))
    }

    #[test]
    fn sums_values_and_running_sums_match_plain_ones() {
        for n in COUNTS {
            let rule = LobattoRule::of(n);
            let term = |m: u64| 1.0 / (n + m) as f64;
            let sum = |to: u64, power: i32| {
                (0..to)
                    .fold(Double::from(0.0), |sum, m| sum + term(m).powi(power).into())
                    .high
            };
            let values = sampled(rule, n);
            assert_relative_eq!(
                n as f64 * rule.mean(&values, &values, |a, b| a * b),
                sum(n, 2),
                epsilon = 0.0,
                max_relative = 5e-16
            );
            assert!(rule.roughness(&values) < 1e-16 * term(0), "{n}");
            let sums = rule.running_sum(&values);
            for m in (0..n).step_by(1 + n as usize / 70) {
                assert_relative_eq!(
                    rule.at(&values, m as f64),
                    term(m),
                    epsilon = 0.0,
                    max_relative = 8e-16
                );
                assert_relative_eq!(
                    rule.at(&sums, m as f64),
                    sum(m, 1) + 0.5 * term(m),
                    epsilon = 1e-15
                );
            }
        }
    }

    #[test]
    fn halves_join_again_unless_they_differ() {
        // Under two numbers to a node, rounding can keep halves apart, which costs only storage.
        for n in COUNTS
            .into_iter()
            .filter(|&n| n > 2 * NODES as u64)
            .chain([(1 << 50) + 1])
        {
            let rule = LobattoRule::of(n);
            let parts = [LobattoRule::of(n / 2), LobattoRule::of(n - n / 2)];
            let [left, mut right] = rule.split(&sampled(rule, n), parts);
            let expected = sampled(parts[1], n + n / 2);
            assert!(
                parts[1].mean(&right, &expected, |a, b| (a / b - 1.0).abs()) < 3e-16,
                "{n}"
            );
            assert!(
                rule.join([&left, &right], parts).1 < 2e-16 / n as f64,
                "{n}"
            );
            right[0] *= 1.001;
            assert!(rule.join([&left, &right], parts).1 > 1e-9 / n as f64, "{n}");
        }
    }
}
