//! Turns a closure into pieces: raise the degree, confirm off the grid, and halve where that fails.
//! Halving closes in on kinks, jumps and singularities, and merging then joins what lies between.

use super::Function;
use super::algebra::Merging;
use super::piece::{LegendrePiece, slack_per_value};
use super::pieces::View;
use super::probe::{PointSample, Probe, ProbedFunction, ever_nearer, ulp};
use super::transform::{grids, to_legendre};
use crate::error::{Error, Result};
use crate::numeric::deadline;
use crate::numeric::max_abs;
use crate::space::precision::Quality;
use std::collections::VecDeque;

/// Noise up to this share of a function's size, or up to `ROUNDING` outright, is the closure's own
/// rounding error. Anything louder is a feature to be resolved.
const QUIET: f64 = 1e-9;
const ROUNDING: f64 = 1e-14;

/// A singularity away from 0 hides some of its norm between floats. This share of it is accepted.
pub(super) const HIDDEN: f64 = 1e-3;

/// A piece of up to this many floats is written out float by float.
const FEW_FLOATS: f64 = 64.0;

/// A peak on a piece of up to this many floats is tested for a singularity.
const TIP_FLOATS: f64 = 4096.0;

/// A value off the grid may miss by this many times what a coefficient may.
const LEEWAY: f64 = 16.0;

/// A formula cancels where the bounds on its rounding errors pass this many roundings of its
/// values.
const CANCELS: f64 = 64.0 * f64::EPSILON;

/// A piece that is still to be fitted counts against the cap like the mean of those before, and
/// with at least this many coefficients.
const EXPECTED_LENGTH: usize = 16;

/// The search may hold this many coefficients whatever the cap, since merging takes most of them
/// away.
const LEAST_ROOM: usize = 1 << 14;

/// Within this share of the interval from a singularity of its argument, a map gets one polynomial
/// for each octave. The cosine of a power oscillates without end there, and has under `HIDDEN` of
/// its norm there.
const TIP_REGION: f64 = 1e-9;

/// The points that close in on an end lie this many times apart, so each stands for that much of
/// the width.
const APART: f64 = 64.0;

/// A point is out by up to half an ulp, and a polynomial can be this many times steeper than its
/// mean slope.
const STEEPER: f64 = 8.0;

/// The last of this many equal parts of the coefficients is their tail, which must be within the
/// slack.
const PARTS: usize = 4;

/// Coefficients are cut where they reach this many times the level of the tail, which is noise;
/// but at no less and no more than these shares of the slack.
const PLATEAU: f64 = 4.0;
const CUT_SHARES: [f64; 2] = [0.1, 0.5];

/// Noise is reported once it passes this many tolerances. Less is the rounding that any function
/// has.
const NOTABLE: f64 = 4.0;

/// What is known of a function before it is fitted. All places rise.
#[derive(Clone, Copy)]
pub(super) struct Hints<'a> {
    /// Where pieces must end, with the ends of the interval.
    pub(super) breaks: &'a [f64],
    /// Where there may be narrow features. The fit is confirmed around them, and a piece that fails
    /// is cut there.
    pub(super) marks: &'a [f64],
    /// Where the argument of a map is singular.
    pub(super) tips: &'a [f64],
    /// The number of evenly spread points at which the fit is confirmed.
    pub(super) scan: usize,
}

impl<'a> Hints<'a> {
    pub(super) fn new(breaks: &'a [f64], marks: &'a [f64], scan: usize) -> Self {
        Self {
            breaks,
            marks,
            tips: &[],
            scan,
        }
    }
}

struct Fit<'a> {
    f: ProbedFunction<'a>,
    quality: Quality,
    length: f64,
    /// The norm, as far as it is known.
    norm: f64,
    /// The norm of the error that noise and the spacing of floats force.
    floor: f64,
    pieces: Vec<LegendrePiece>,
}

impl Fit<'_> {
    /// Whether a piece is within `slack` of the closure at the scan, and ever nearer to its ends.
    fn confirms(&self, piece: &LegendrePiece, slack: f64) -> Result<bool> {
        let ends = (piece.from, piece.to);
        let near = |PointSample { t, value, error }: PointSample, widening: f64| {
            (piece.at(t) - value).abs() <= LEEWAY * slack * widening + error
        };
        for share in ever_nearer() {
            // A gap counts by the root of the width that it may cover.
            let widening = (APART * share).min(1.0).sqrt().recip();
            if !near(self.f.read(ends, share)?, widening)
                || !near(self.f.read(ends, 1.0 - share)?, widening)
            {
                return Ok(false);
            }
        }
        Ok(self.f.scanned(ends).iter().all(|&point| near(point, 1.0)))
    }

    /// A polynomial for the piece, and `None` if it is good, or else the size of its error.
    fn attempt(&mut self, ends @ (from, to): (f64, f64)) -> Result<(LegendrePiece, Option<f64>)> {
        let width = to - from;
        let allowed = 0.5 * slack_per_value(self.quality.allowance(self.norm), width, self.length);
        let noise = self.f.noise(ends)?;
        let mut last = (Vec::new(), 0.0);
        for grid in grids() {
            let samples = grid
                .shares
                .iter()
                .map(|&share| self.f.read(ends, share))
                .collect::<Result<Vec<PointSample>>>()?;
            let values: Vec<f64> = samples.iter().map(|sample| sample.value).collect();
            // A coefficient is a mean of the values, so a few poor ones beside a removable
            // singularity do little harm.
            let blur =
                samples.iter().map(|sample| sample.error).sum::<f64>() / samples.len() as f64;
            let c = grid.coefficients(&values);
            let range = max_abs(values.iter().map(|v| v - values[0]));
            let credible = (QUIET * self.norm / self.length.sqrt())
                .max(ROUNDING)
                .max(STEEPER * ulp(from, to) / width * range);
            let noise = if noise <= credible { noise } else { 0.0 };
            let noise = if blur > CANCELS * max_abs(values.iter().copied()) {
                noise.max(blur)
            } else {
                noise
            };
            let slack = allowed.max(f64::EPSILON * max_abs(values)).max(noise);
            let rest = max_abs(c[c.len() - c.len() / PARTS..].iter().copied());
            if rest <= slack {
                let len = c
                    .iter()
                    .rposition(|c| {
                        c.abs()
                            > (CUT_SHARES[1] * slack)
                                .min(PLATEAU * rest)
                                .max(CUT_SHARES[0] * slack)
                    })
                    .map_or(1, |last| last + 1);
                let piece = LegendrePiece {
                    from,
                    to,
                    c: to_legendre(&c[..len]),
                };
                if self.confirms(&piece, slack)? {
                    self.floor = self.floor.hypot(noise * width.sqrt());
                    return Ok((piece, None));
                }
            }
            last = (c, rest);
        }
        let piece = LegendrePiece {
            from,
            to,
            c: to_legendre(&last.0),
        };
        let misses = max_abs(
            self.f
                .scanned(ends)
                .iter()
                .map(|sample| piece.at(sample.t) - sample.value),
        );
        Ok((piece, Some(misses.max(LEEWAY * last.1) * width.sqrt())))
    }

    /// Gives each float of a very narrow piece its own value. Returns the number of pieces that
    /// this takes.
    fn enumerate(&mut self, (mut from, to): (f64, f64)) -> Result<usize> {
        let ulp = ulp(from, to);
        let first = self.pieces.len();
        while from < to {
            let end = (from + ulp).min(to);
            let value = self.f.read_near(from, 1.0)?.value;
            match self.pieces[first..].last_mut() {
                Some(last) if last.c[0] == value => last.to = end,
                _ => self.pieces.push(LegendrePiece::constant(from, end, value)),
            }
            from = end;
        }
        Ok(self.pieces.len() - first)
    }

    /// The norm that singularities hide between floats, or an error if it is infinite. They are
    /// sought at the `marks`, and wherever the pieces close in on a peak.
    fn hidden(&self, function: &Function, marks: &[f64]) -> Result<f64> {
        let peaks = function.peaks(|piece| piece.width() <= TIP_FLOATS * ulp(piece.from, piece.to));
        let higher_end = |tip: View| {
            if tip.at(tip.from).abs() > tip.at(tip.to).abs() {
                tip.from
            } else {
                tip.to
            }
        };
        let (a, b) = function.interval();
        let mut places: Vec<f64> = peaks
            .map(higher_end)
            .chain(marks.iter().copied())
            .chain([a, b])
            .collect();
        places.sort_by(f64::total_cmp);
        // The samples of one singularity may have several peaks.
        places.dedup_by(|place, last| *place - *last <= TIP_FLOATS * ulp(*place, *last));
        places.into_iter().try_fold(0.0_f64, |sum, t| {
            Ok(sum.hypot(self.f.hidden_near(t, ulp(t, t))?))
        })
    }
}

/// The marks strictly between two ends.
fn between(marks: &[f64], (from, to): (f64, f64)) -> &[f64] {
    let rest = &marks[marks.partition_point(|&mark| mark <= from)..];
    &rest[..rest.partition_point(|&mark| mark < to)]
}

/// The function of `f`. If the cap forbids the tolerance, the result's quality says so.
pub(super) fn fit(
    f: Probe,
    Hints {
        breaks,
        marks,
        tips,
        scan,
    }: Hints,
    quality: Quality,
) -> Result<Function> {
    let a = breaks[0];
    let b = breaks[breaks.len() - 1];
    let marks = between(marks, (a, b));
    let f = ProbedFunction::new(f, (a, b), marks, scan)?;
    let mut fit = Fit {
        norm: f.size * (b - a).sqrt(),
        f,
        quality,
        length: b - a,
        floor: 0.0,
        pieces: Vec::new(),
    };
    let mut open: VecDeque<(f64, f64)> = breaks
        .array_windows()
        .map(|&[from, to]| (from, to))
        .collect();
    // Very narrow pieces take few coefficients, so they come first. Left open, each would count against
    // the cap as a wide one does, and keep the wide ones from being halved.
    open.make_contiguous()
        .sort_by_key(|&(from, to)| to - from > TIP_FLOATS * ulp(from, to));
    let mut stored = 0;
    let mut missed = 0.0_f64;
    let cap = quality.precision.max_coefficients().max(LEAST_ROOM);
    while let Some((from, to)) = open.pop_front() {
        deadline::check()?;
        if to - from <= FEW_FLOATS * ulp(from, to) {
            stored += fit.enumerate((from, to))?;
            continue;
        }
        let (piece, error) = fit.attempt((from, to))?;
        let inside = between(marks, (from, to));
        let is_on_tip =
            |tip: &f64| (to - from..TIP_REGION * (b - a)).contains(&(from - tip).max(tip - to));
        if let Some(error) = error.filter(|_| tips.iter().any(is_on_tip)) {
            fit.floor = fit.floor.hypot(piece.norm().max(error / LEEWAY));
            fit.pieces
                .push(LegendrePiece::constant(from, to, piece.c[0]));
            continue;
        }
        let expected = (stored / fit.pieces.len().max(1)).max(EXPECTED_LENGTH);
        if error.is_some() && (!inside.is_empty() || stored + (open.len() + 2) * expected <= cap) {
            let middle = inside
                .get(inside.len() / 2)
                .copied()
                .unwrap_or(f64::midpoint(from, to));
            open.extend([(from, middle), (middle, to)]);
        } else {
            missed = missed.hypot(error.unwrap_or(0.0));
            stored += piece.c.len();
            fit.norm = fit.norm.max(piece.norm());
            fit.pieces.push(piece);
        }
    }
    fit.pieces.sort_by(|p, q| p.from.total_cmp(&q.from));
    let mut function = Function::new(
        std::mem::take(&mut fit.pieces).into_iter().collect(),
        quality,
    );
    let norm = function.size();
    let hidden = fit.hidden(&function, marks)?;
    if !norm.is_finite() {
        return Err(Error::not_finite("the function's norm"));
    }
    let floor = fit.floor.hypot(hidden);
    function.quality.leave_out(missed, quality.allowance(norm));
    // Noise that is as loud as the closure's own rounding is accepted, however small the function
    // is.
    function.quality.leave_out(
        floor,
        (HIDDEN * norm).max(LEEWAY * ROUNDING * (b - a).sqrt()),
    );
    function.quality.error += quality.allowance(norm) + crate::space::precision::ROUNDING * norm;
    function.settle(if missed == 0.0 {
        Merging::Thorough
    } else {
        Merging::None
    });
    if floor > NOTABLE * quality.precision.tolerance() * norm {
        function.noise = (floor / norm).min(1.0);
    }
    Ok(function)
}
