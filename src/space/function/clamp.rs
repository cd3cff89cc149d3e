//! Clamping: find the crossings, break there, and take the bound where it wins.

use super::Function;
use super::lanes::{self, BLUR, TABLES};
use super::legendre;
use super::piece::{LegendrePiece, SHARES};
use super::pieces::{PiecewiseLegendre, RestrictionBuffer, View, side_by_side};
use super::probe::ulp;
use crate::space::Bound;
use crate::space::precision::ROUNDING;
use fearless_simd::{Level, dispatch};

/// A result of this few pieces is merged at once, which costs little and keeps its breaks the true
/// ones.
const FEW: usize = 6;

/// The search for a crossing gains a bit in each step at the worst, and takes about eight.
const MOST_STEPS: usize = 200;

/// Coefficients under this share of the rounding errors of a margin are dropped before it is
/// halved.
const NEGLIGIBLE: f64 = 0.1;

/// Runs along a piece: where each ends, and whether the margin is negative on it.
#[derive(Default)]
struct Runs(Vec<(f64, Option<bool>)>);

impl Runs {
    /// Adds a run. One whose sign does not matter, given as `None`, joins its neighbour.
    fn push(&mut self, to: f64, negative: Option<bool>) {
        match self.0.last_mut() {
            Some(last) if negative.is_none() || last.1.is_none() || last.1 == negative => {
                *last = (to, last.1.or(negative))
            }
            _ => self.0.push((to, negative)),
        }
    }

    /// Halves `margin` until each part has one sign, or is monotone, or has a norm under `slack`.
    fn scan(&mut self, mut margin: LegendrePiece, slack: f64, noise: f64) {
        legendre::chop(&mut margin.c, NEGLIGIBLE * noise);
        let c = &margin.c;
        if c[0].abs() > legendre::size_bound(c, 1) {
            return self.push(margin.to, Some(c[0] < 0.0));
        }
        if margin.norm() <= slack {
            return self.push(margin.to, None);
        }
        let slope = |k: usize| c[k].abs() * legendre::end_slope(k);
        if slope(1) > (2..c.len()).map(slope).sum() {
            return self.cross(&margin, slack);
        }
        match margin.halves() {
            Some(halves) => halves
                .into_iter()
                .for_each(|half| self.scan(half, slack, noise)),
            None => self.push(margin.to, None),
        }
    }

    /// The runs of a monotone margin.
    fn cross(&mut self, margin: &LegendrePiece, slack: f64) {
        let first = margin.at(margin.from);
        let last = margin.at(margin.to);
        if (first < 0.0) == (last < 0.0) {
            return self.push(margin.to, Some(first < 0.0));
        }
        let mut low = margin.from;
        let mut high = margin.to;
        // False position, with the Illinois rule for an end that stays. Near the root the sign is
        // rounding.
        let [mut at_low, mut at_high] = [first, last];
        let mut moved_low = None;
        let resolved = (f64::EPSILON * margin.width()).max(ulp(low, high));
        for _ in 0..MOST_STEPS {
            let secant = low + (high - low) * (at_low / (at_low - at_high));
            let middle = secant.max(low + resolved).min(high - resolved);
            if middle <= low || middle >= high {
                break;
            }
            let value = margin.at(middle);
            let is_low = (value < 0.0) == (first < 0.0);
            let kept = if moved_low.replace(is_low) == Some(is_low) {
                0.5
            } else {
                1.0
            };
            if is_low {
                low = middle;
                at_low = value;
                at_high *= kept;
            } else {
                high = middle;
                at_high = value;
                at_low *= kept;
            }
        }
        for (end, from, to) in [(first, margin.from, high), (last, high, margin.to)] {
            self.push(
                to,
                (end.abs() * (to - from).sqrt() > slack).then_some(end < 0.0),
            );
        }
    }
}

/// The runs of x on a piece where it may cross its bound, which it must stay above if `side` is 1.
/// A run whose margin has a norm under `slack` joins its neighbour.
#[inline(never)]
fn runs(x: View, limit: View, side: f64, slack: f64) -> Runs {
    let mut margin = x.owned();
    let mut runs = Runs::default();
    legendre::add(&mut margin.c, -1.0, lanes::used(limit.c));
    margin.c.iter_mut().for_each(|c| *c *= side);
    let noise = 2.0 * f64::EPSILON * (x.size() + limit.size());
    runs.scan(margin, slack.max(noise * x.width().sqrt()), noise);
    runs
}

/// The result of a clamp as it is written. A stretch on which the bound wins takes the bound's own
/// pieces.
struct Clamped<'a> {
    pieces: PiecewiseLegendre,
    bound: &'a PiecewiseLegendre,
    /// Where the stretch began that is not written yet.
    open: Option<f64>,
    has_changed: bool,
    spare: RestrictionBuffer,
}

impl Clamped<'_> {
    #[inline(never)]
    fn write_bound(&mut self, from: f64, to: f64) {
        self.has_changed = true;
        for piece in (self.bound.find(from)..self.bound.len())
            .map(|i| self.bound.get(i))
            .take_while(|piece| piece.from < to)
        {
            self.pieces
                .push(piece.part(piece.from.max(from), piece.to.min(to), &mut self.spare));
        }
    }

    #[inline(always)]
    fn take(&mut self, x: View, is_outside: bool) {
        if is_outside {
            self.open.get_or_insert(x.from);
            return;
        }
        if let Some(from) = self.open.take() {
            self.write_bound(from, x.from);
        }
        self.pieces.push(x);
    }
}

impl Function {
    /// Holds each value between its bounds, and sees to the upkeep if anything changed or self
    /// `is_raw`.
    pub(super) fn hold(&mut self, [lower, upper]: [&Bound<Self>; 2], size: f64, is_raw: bool) {
        let mut has_changed = is_raw;
        for (bound, side) in [(lower, 1.0), (upper, -1.0)] {
            has_changed |= match *bound {
                Bound::Constant(constant) if side * constant == f64::NEG_INFINITY => false,
                Bound::Constant(constant) => self.enforce(&self.level(constant), side, size),
                Bound::Vector(ref function) => self.enforce(function, side, size),
            };
        }
        if has_changed {
            self.tidy();
        }
        self.range = super::ANY_VALUE;
        for (end, bound) in self.range.iter_mut().zip([lower, upper]) {
            if let Bound::Constant(constant) = *bound {
                *end = constant;
            }
        }
    }

    /// Raises self to `bound` if `side` is 1, and lowers it to `bound` if `side` is −1. Crossings
    /// that are within rounding of a function of the norm `size` are passed over. Returns whether
    /// anything changed.
    fn enforce(&mut self, bound: &Self, side: f64, size: f64) -> bool {
        let slack = BLUR * size / SHARES.sqrt();
        if self.interval() != bound.interval()
            || !(size + self.integral() + bound.size()).is_finite()
        {
            self.spoil();
            return false;
        }
        let pieces = PiecewiseLegendre::starting_like(&self.pieces);
        let mut out = Clamped {
            pieces,
            bound: &bound.pieces,
            open: None,
            has_changed: false,
            spare: RestrictionBuffer::new(),
        };
        let tables = &*TABLES;
        let mut spare = RestrictionBuffer::new();
        bound.beside(&self.pieces, |limits| {
            dispatch!(Level::new(), simd => side_by_side!(x in self.pieces, limit in limits => {
                let mean = side * (x.c[0][0] - limit.c[0][0]);
                if mean.abs() >= tables.swing(simd, x.c, limit.c) {
                    out.take(x, mean < 0.0);
                } else {
                    let mut from = x.from;
                    for (to, negative) in runs(x, limit, side, slack).0 {
                        if to > from {
                            out.take(x.part(from, to, &mut spare), negative == Some(true));
                        }
                        from = to;
                    }
                }
            }))
        });
        if let Some(from) = out.open {
            out.write_bound(from, self.interval().1);
        }
        if out.has_changed {
            self.replace(out.pieces);
            self.quality = self.quality.plus(1.0, bound.quality);
            // What was cut off is gone with its rounding errors.
            self.quality.error += ROUNDING * std::mem::take(&mut self.quality.scale);
            self.next_merge = if self.pieces.len() <= FEW {
                0
            } else {
                self.next_merge
            };
        }
        out.has_changed
    }
}
