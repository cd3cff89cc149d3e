//! Finds the wave in a closure such as k ↦ sin(k)/k.
//!
//! Floats lose the phase of sin(ωk) as k grows. Dividing by the same float leaves the amplitude
//! exact.

use crate::formula::{Binary, Formula, Unary};
use crate::numeric::simplest_fraction;
use std::f64::consts::{PI, TAU};

/// Where the frequency is measured. The amplitude changes by about 1e-8 in a step, and the phase is
/// as exact.
const MEASURED_AT: f64 = 1e8;

/// The error of a frequency that is measured there, and of one near 0 or π, whose cosine is level.
const FREQUENCY_ERRORS: [f64; 2] = [1e-6, 3e-4];

/// Frequencies that differ by whole turns give the same terms. This many turns each way are tried.
const TURNS: i32 = 3;

/// The formulas sin(ωk) and cos(ωk) that `term` may be a multiple of, as people would write them.
pub(super) fn candidates(term: &dyn Fn(f64) -> f64) -> Vec<Formula> {
    // Any three neighbours of a wave have xₖ₋₁ + xₖ₊₁ = 2 cos(ω) xₖ.
    let triples =
        (0..32).map(|j| [-1.0, 0.0, 1.0].map(|step| term(MEASURED_AT + f64::from(j) + step)));
    let [before, middle, after] = triples
        .max_by(|a, b| a[1].abs().total_cmp(&b[1].abs()))
        .unwrap_or_default();
    let measured = (0.5 * (before + after) / middle).clamp(-1.0, 1.0).acos();
    let error = FREQUENCY_ERRORS[usize::from(measured.sin() < FREQUENCY_ERRORS[1])];
    let mut formulas = Vec::new();
    for frequency in (0..=TURNS)
        .flat_map(|turns| [measured, -measured].map(|angle| angle + TAU * f64::from(turns)))
    {
        for unit in [1.0, PI] {
            let Some((numerator, denominator)) =
                simplest_fraction(frequency / unit, error).filter(|&(n, _)| n > 0.0)
            else {
                continue;
            };
            let times_k = |factor: f64| Formula::Variable(0).binary(Binary::Multiply, factor);
            let angles = [
                times_k(unit * numerator / denominator),
                times_k(unit * numerator).binary(Binary::Divide, denominator),
            ];
            formulas.extend(
                angles
                    .into_iter()
                    .flat_map(|angle| [Unary::Sin, Unary::Cos].map(|f| angle.clone().unary(f))),
            );
        }
    }
    formulas
}
