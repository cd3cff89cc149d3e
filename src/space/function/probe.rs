//! Looks at a closure: its values, its rounding noise, and its growth toward a singularity.

use crate::error::{Error, Result};
use crate::numeric::deadline;
use crate::numeric::random::Random;
use crate::numeric::{max_abs, scaled_norm};

/// The spacing that floats are taken to have at 0. Pieces of a few of these still have normal
/// widths.
const LEAST_ULP: f64 = 1e-302;

/// Shares of a piece, and a spacing in floats or as a share, that fall on no grid and on no round
/// number. Noise is read at close neighbours from each of the places on.
const FIRST_SHARE: f64 = 0.31;
const NOISE_PLACES: [f64; 3] = [0.073, 0.381, 0.717];
const NOISE_FLOATS: f64 = 1.37;
const NOISE_SPACING: f64 = 1.1e-6;

/// A difference of this order leaves nothing of a smooth function at that spacing.
const DIFFERENCES: i32 = 6;

/// Growth toward a point is measured from this many floats away, where its place is known well
/// enough, over this many octaves. It must go on by the factor up to the closest distance, or it
/// is only a peak.
const NEAR: f64 = 4096.0;
const GROWTH_OCTAVES: f64 = 16.0;
const STILL_GROWING: f64 = 1.01;
const CLOSEST: f64 = 64.0;

/// A power of the distance is measured to about this. One of 1/2 is outside L².
const POWER_ERROR: f64 = 1e-3;

/// The spacing of floats around an interval. Near 0 it stops short of the subnormal numbers.
pub(super) fn ulp(from: f64, to: f64) -> f64 {
    let far = from.abs().max(to.abs());
    (far - far.next_down()).max(LEAST_ULP)
}

/// The points beside a landmark are this many, on each side, at distances that fall by this many
/// octaves.
const BESIDE: i32 = 9;
const OCTAVES_APART: i32 = 6;

/// Shares of a width at which something narrow beside its end would show.
pub(super) fn ever_nearer() -> impl Iterator<Item = f64> {
    (0..BESIDE).map(|i| FIRST_SHARE * 2_f64.powi(-OCTAVES_APART * i))
}

/// Points ever nearer to each of the `marks`, which rise, from both sides.
pub(crate) fn around(marks: &[f64], (a, b): (f64, f64)) -> Vec<f64> {
    let mut places = Vec::new();
    for (i, &mark) in marks.iter().enumerate() {
        let neighbours = [
            marks.get(i.wrapping_sub(1)).unwrap_or(&a),
            marks.get(i + 1).unwrap_or(&b),
        ];
        for neighbour in neighbours {
            places.extend(
                ever_nearer()
                    .map(|share| mark + share * (neighbour - mark))
                    .filter(|&t| t != mark && a < t && t < b),
            );
        }
    }
    places
}

/// The value at a point, and a bound on its rounding error if one is known.
pub(crate) type Probe<'a> = &'a dyn Fn(f64) -> (f64, f64);

#[derive(Clone, Copy)]
pub(super) struct PointSample {
    pub(super) t: f64,
    pub(super) value: f64,
    pub(super) error: f64,
}

fn outside(reason: String) -> Error {
    Error::NotInSpace {
        space: "L²",
        reason,
    }
}

pub(super) struct ProbedFunction<'a> {
    f: Probe<'a>,
    ends: (f64, f64),
    /// Values at uneven places all over the interval, in order, which every piece must match.
    scan: Vec<PointSample>,
    /// The root mean square of the values that are evenly spread.
    pub(super) size: f64,
}

impl<'a> ProbedFunction<'a> {
    pub(super) fn new(f: Probe<'a>, ends: (f64, f64), marks: &[f64], count: usize) -> Result<Self> {
        let mut closure = Self {
            f,
            ends,
            scan: Vec::new(),
            size: 0.0,
        };
        let mut random = Random::new(1);
        let scan =
            (0..count).map(|i| closure.read(ends, (i as f64 + random.share()) / count as f64));
        closure.scan = scan.collect::<Result<_>>()?;
        closure.size =
            scaled_norm(closure.scan.iter().map(|sample| sample.value)) / (count as f64).sqrt();
        for t in around(marks, ends) {
            closure.scan.push(closure.read_near(t, 1.0)?);
        }
        closure.scan.sort_by(|a, b| a.t.total_cmp(&b.t));
        Ok(closure)
    }

    /// The point at a share of a piece, and the value there. The piece's ends are never read, and a
    /// lone point without a value, as 0 is for sin(t)/t, is stepped over.
    pub(super) fn read(&self, (from, to): (f64, f64), share: f64) -> Result<PointSample> {
        let t = (from + share * (to - from))
            .min(to.next_down())
            .max(from.next_up());
        self.read_near(t, if share < 0.5 { 1.0 } else { -1.0 })
    }

    pub(super) fn read_near(&self, t: f64, side: f64) -> Result<PointSample> {
        deadline::spend(deadline::SAMPLE)?;
        let (value, error) = (self.f)(t);
        if value.is_finite() {
            return Ok(PointSample { t, value, error });
        }
        match (self.f)(t + side * ulp(t, t)) {
            (value, error) if value.is_finite() => Ok(PointSample { t, value, error }),
            (value, _) if value.is_nan() => Err(Error::not_finite(format!(
                "the function's value at t = {t:?}"
            ))),
            _ => Err(outside(format!("its values are infinite near t = {t:?}"))),
        }
    }

    pub(super) fn scanned(&self, (from, to): (f64, f64)) -> &[PointSample] {
        let rest = &self.scan[self.scan.partition_point(|sample| sample.t <= from)..];
        &rest[..rest.partition_point(|sample| sample.t < to)]
    }

    /// The noise in the values on a piece: what a sixth difference leaves of close neighbours.
    pub(super) fn noise(&self, piece: (f64, f64)) -> Result<f64> {
        let spacing =
            (NOISE_FLOATS * ulp(piece.0, piece.1) / (piece.1 - piece.0)).max(NOISE_SPACING);
        let mut noise = 0.0;
        for first in NOISE_PLACES {
            let values = (0..2 * DIFFERENCES)
                .map(|i| Ok(self.read(piece, first + f64::from(i) * spacing)?.value));
            let mut values = values.collect::<Result<Vec<f64>>>()?;
            for _ in 0..DIFFERENCES {
                values = values
                    .windows(2)
                    .map(|pair| pair[1] / 2.0 - pair[0] / 2.0)
                    .collect();
            }
            noise = max_abs(values).max(noise);
        }
        Ok(2.0 * noise)
    }

    /// The norm of what lies between the floats next to `t`, going by the growth toward it.
    pub(super) fn hidden_near(&self, t: f64, ulp: f64) -> Result<f64> {
        let size = |distance: f64| {
            let places = [t - distance, t + distance]
                .into_iter()
                .filter(|&s| self.ends.0 < s && s < self.ends.1);
            max_abs(
                places
                    .map(self.f)
                    .map(|(value, error)| if error < value.abs() { value } else { 0.0 }),
            )
        };
        let near = size(NEAR * ulp);
        let far = size(NEAR * GROWTH_OCTAVES.exp2() * ulp);
        // A value that is lost in its error at the closest distance does not show that the growth ends.
        let closest = size(CLOSEST * ulp);
        let power = if far > 0.0 && near > 0.0 && (closest == 0.0 || closest > STILL_GROWING * near)
        {
            (near / far).log2() / GROWTH_OCTAVES
        } else {
            0.0
        };
        if power >= 0.5 - POWER_ERROR {
            let t = if t.abs() < NEAR * NEAR * LEAST_ULP {
                0.0
            } else {
                t
            };
            return Err(outside(format!(
                "near t = {t:.6} it grows like the distance to the power {:.2}",
                -power
            )));
        }
        Ok(if power > POWER_ERROR {
            near * NEAR.powf(power) * (ulp / (1.0 - 2.0 * power)).sqrt()
        } else {
            0.0
        })
    }
}
