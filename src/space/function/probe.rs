//! Looks at a closure: its values, its rounding noise, and its growth toward a singularity.

use crate::error::{Error, Result};
use crate::numeric::{max_abs, scaled_norm};

/// The spacing of floats around an interval. Near 0 it stops short of the subnormal numbers.
pub(super) fn grain(from: f64, to: f64) -> f64 {
    let far = from.abs().max(to.abs());
    (far - far.next_down()).max(1e-302)
}

fn outside(reason: String) -> Error {
    Error::NotInSpace { space: "L²", reason }
}

pub(super) struct Closure<'a> {
    f: &'a dyn Fn(f64) -> f64,
    ends: (f64, f64),
    /// Values at uneven places all over the interval, in order, which every piece must match.
    scan: Vec<(f64, f64)>,
}

impl<'a> Closure<'a> {
    pub(super) fn new(f: &'a dyn Fn(f64) -> f64, ends: (f64, f64), count: usize) -> Result<Self> {
        let (mut closure, mut rng) = (Self { f, ends, scan: Vec::new() }, fastrand::Rng::with_seed(1));
        let scan = (0..count).map(|i| closure.read(ends, (i as f64 + rng.f64()) / count as f64));
        closure.scan = scan.collect::<Result<_>>()?;
        Ok(closure)
    }

    /// The point at a share of a piece, and the value there. The piece's ends are never read, and a
    /// lone point without a value, as 0 is for sin(t)/t, is stepped over.
    pub(super) fn read(&self, (from, to): (f64, f64), share: f64) -> Result<(f64, f64)> {
        let t = (from + share * (to - from)).min(to.next_down()).max(from.next_up());
        self.read_near(t, if share < 0.5 { 1.0 } else { -1.0 })
    }

    pub(super) fn read_near(&self, t: f64, side: f64) -> Result<(f64, f64)> {
        let value = (self.f)(t);
        if value.is_finite() {
            return Ok((t, value));
        }
        match (self.f)(t + side * grain(t, t)) {
            beside if beside.is_finite() => Ok((t, beside)),
            beside if beside.is_nan() => Err(Error::not_finite(format!("the function's value at t = {t:?}"))),
            _ => Err(outside(format!("its values are infinite near t = {t:?}"))),
        }
    }

    pub(super) fn scanned(&self, (from, to): (f64, f64)) -> &[(f64, f64)] {
        let rest = &self.scan[self.scan.partition_point(|&(t, _)| t <= from)..];
        &rest[..rest.partition_point(|&(t, _)| t < to)]
    }

    /// The root mean square of the scan.
    pub(super) fn size(&self) -> f64 {
        scaled_norm(self.scan.iter().map(|&(_, value)| value)) / (self.scan.len() as f64).sqrt()
    }

    /// The noise in the values on a piece: what a sixth difference leaves of close neighbours.
    pub(super) fn noise(&self, piece: (f64, f64)) -> Result<f64> {
        let spacing = (1.37 * grain(piece.0, piece.1) / (piece.1 - piece.0)).max(1.1e-6);
        let mut noise = 0.0;
        for first in [0.073, 0.381, 0.717] {
            let values = (0..12).map(|i| Ok(self.read(piece, first + f64::from(i) * spacing)?.1));
            let mut values = values.collect::<Result<Vec<f64>>>()?;
            for _ in 0..6 {
                values = values.windows(2).map(|pair| pair[1] / 2.0 - pair[0] / 2.0).collect();
            }
            noise = max_abs(values).max(noise);
        }
        Ok(2.0 * noise)
    }

    /// The norm of what lies between the floats next to `t`, going by the growth toward it.
    pub(super) fn hidden_near(&self, t: f64, grain: f64) -> Result<f64> {
        let size = |distance: f64| {
            let places =
                [t - distance, t + distance].into_iter().filter(|&s| self.ends.0 < s && s < self.ends.1);
            max_abs(places.map(self.f))
        };
        let (near, far) = (size(4096.0 * grain), size(4096.0 * 65_536.0 * grain));
        let power =
            if far > 0.0 && size(64.0 * grain) > 1.01 * near { (near / far).log2() / 16.0 } else { 0.0 };
        if power >= 0.499 {
            let t = if t.abs() < 1e-290 { 0.0 } else { t };
            return Err(outside(format!(
                "near t = {t:.6} it grows like the distance to the power {:.2}",
                -power
            )));
        }
        Ok(if power > 1e-3 {
            near * 4096_f64.powf(power) * (grain / (1.0 - 2.0 * power)).sqrt()
        } else {
            0.0
        })
    }
}
