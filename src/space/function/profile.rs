//! The profile κ of a kernel k(t, s) = κ(t − s). It need only be integrable at 0, so it is fitted
//! octave by octave.

use super::fit;
use super::piece::LegendrePiece;
use super::pieces::PiecewiseLegendre;
use super::probe::Probe;
use crate::error::{Error, Result};
use crate::space::precision::Quality;

/// The octaves that are fitted at the least, which leave a bounded profile under rounding; and at
/// the most.
const OCTAVES: [i32; 2] = [60, 900];

/// The points at which the widest octave is confirmed, and the fewest for any.
const SCANNED: [usize; 2] = [2048, 8];

/// The integral over the octaves that are left must be known to this share of the whole.
const UNCERTAINTY: f64 = f64::EPSILON;

/// A profile on [−L, L].
pub(super) struct Profile {
    pub(super) pieces: PiecewiseLegendre,
    /// Bounds on the integrals of its size and of its error.
    pub(super) mass: f64,
    pub(super) error: f64,
}

/// What is left of a geometric series after its last two terms. Rounding in the ratio makes that
/// doubtful.
fn rest_of_series(before: f64, last: f64) -> f64 {
    match last / before {
        _ if last == 0.0 => 0.0,
        ratio if ratio.abs() < 1.0 - f64::EPSILON.sqrt() => last * ratio / (1.0 - ratio),
        _ => f64::NAN,
    }
}

impl Profile {
    /// The profile with these values, which may have narrow features at the `marks`.
    pub(super) fn new(length: f64, probe: Probe, marks: &[f64]) -> Result<Self> {
        let mut profile = Self {
            pieces: PiecewiseLegendre::default(),
            mass: 0.0,
            error: 0.0,
        };
        let mut pieces = Vec::new();
        for side in [-1.0, 1.0] {
            profile.fit_side(side * length, probe, marks, &mut pieces)?;
        }
        pieces.sort_by(|p, q| p.from.total_cmp(&q.from));
        Ok(Self {
            pieces: pieces.into_iter().collect(),
            ..profile
        })
    }

    /// Adds the pieces between `end` and 0. The innermost is a constant, whose integral continues
    /// those of the octaves.
    fn fit_side(
        &mut self,
        end: f64,
        probe: Probe,
        marks: &[f64],
        pieces: &mut Vec<LegendrePiece>,
    ) -> Result<()> {
        let mut outer = end;
        let mut before = f64::NAN;
        let mut rest = f64::NAN;
        for octave in 0..OCTAVES[1] {
            let inner = 0.5 * outer;
            let width = 0.5 * outer.abs();
            let scan = SCANNED[0]
                .unbounded_shr(octave.unsigned_abs())
                .max(SCANNED[1]);
            let ends = [inner.min(outer), inner.max(outer)];
            let part = fit::fit(
                probe,
                fit::Hints::new(&ends, marks, scan),
                Quality::default(),
            )?;
            pieces.extend(part.pieces.iter().map(|piece| piece.owned()));
            self.mass += part
                .pieces
                .iter()
                .map(|piece| piece.size() * piece.width())
                .sum::<f64>();
            self.error += part.quality.error * width.sqrt();
            let integral = part.integral();
            let earlier = rest;
            outer = inner;
            rest = rest_of_series(std::mem::replace(&mut before, integral), integral);
            let uncertainty = (earlier - integral - rest).abs();
            let is_last = octave + 1 == OCTAVES[1] || width < f64::MIN_POSITIVE / f64::EPSILON;
            // One that vanishes so far may yet hold a spike further in.
            let is_inside_marks = marks.iter().all(|&mark| mark == 0.0 || mark.abs() > width);
            if octave >= OCTAVES[0] && is_inside_marks && uncertainty <= UNCERTAINTY * self.mass
                || is_last && uncertainty.is_finite()
            {
                pieces.push(LegendrePiece::constant(
                    inner.min(0.0),
                    inner.max(0.0),
                    rest / width,
                ));
                self.mass += rest.abs();
                self.error += uncertainty;
                return Ok(());
            }
        }
        Err(Error::invalid(
            "kernel",
            "it is not integrable across t = s",
        ))
    }
}
