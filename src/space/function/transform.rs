//! From values at Chebyshev points to coefficients.

use super::legendre::{self, LONGEST, Series};
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::PI;
use std::sync::{Arc, LazyLock, OnceLock};

/// Chebyshev points of the first kind, which leave out the ends, with their transform.
pub(super) struct ChebyshevGrid {
    /// Where the points lie, as shares of the interval, in rising order.
    pub(super) shares: Vec<f64>,
    fft: Arc<dyn Fft<f64>>,
    twiddles: Vec<Complex64>,
}

/// The grids that are tried on a piece, in order.
pub(super) fn grids() -> &'static [ChebyshevGrid; 4] {
    // A `LazyLock` would name `plan_grids` in a static. That compiles all of RustFFT into the unit
    // tests, though they do not call it.
    static GRIDS: OnceLock<[ChebyshevGrid; 4]> = OnceLock::new();
    GRIDS.get_or_init(plan_grids)
}

fn plan_grids() -> [ChebyshevGrid; 4] {
    let mut planner = FftPlanner::new();
    [LONGEST / 8, LONGEST / 4, LONGEST / 2, LONGEST].map(|n| {
        let angle = |k: f64| PI * k / (2 * n) as f64;
        ChebyshevGrid {
            shares: (0..n)
                .map(|j| angle(j as f64 + 0.5).sin().powi(2))
                .collect(),
            fft: planner.plan_fft_forward(2 * n),
            twiddles: (0..n)
                .map(|k| {
                    Complex64::from_polar(
                        if k == 0 { 0.5 } else { 1.0 } / n as f64,
                        -angle(k as f64),
                    )
                })
                .collect(),
        }
    })
}

/// The Legendre series of each Chebyshev polynomial.
static CHEBYSHEV: LazyLock<Vec<Vec<f64>>> = LazyLock::new(|| {
    let mut rows = vec![vec![1.0], vec![0.0, 3_f64.sqrt().recip()]];
    for k in 2..LONGEST {
        let mut row = rows[k - 2].clone();
        row.resize(k + 1, 0.0);
        legendre::times_line(&rows[k - 1], (1.0, 0.0), 2.0, -1.0, &mut row);
        rows.push(row);
    }
    rows
});

impl ChebyshevGrid {
    /// The Chebyshev coefficients of the polynomial with these values at the points.
    pub(super) fn coefficients(&self, values: &[f64]) -> Vec<f64> {
        // Without its middle value a constant comes out exactly.
        let middle = values[values.len() / 2];
        let mut even: Vec<Complex64> = values
            .iter()
            .rev()
            .chain(values)
            .map(|v| (v - middle).into())
            .collect();
        self.fft.process(&mut even);
        let mut c: Vec<f64> = even
            .iter()
            .zip(&self.twiddles)
            .map(|(z, twiddle)| (z * twiddle).re)
            .collect();
        c[0] += middle;
        c
    }
}

pub(super) fn to_legendre(chebyshev: &[f64]) -> Series {
    let mut series = Series::new();
    chebyshev
        .iter()
        .zip(CHEBYSHEV.iter())
        .rev()
        .for_each(|(&c, row)| legendre::add(&mut series, c, row));
    series
}
