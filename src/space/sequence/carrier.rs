//! Finds the frequency ω of a closure such as k ↦ sin(k)/k, from the three-term recurrence of a
//! sinusoid.
//!
//! The rounding of ωk makes sin(ωk) inaccurate at large k. If the closure is divided by a sine that
//! is rounded in the same way, that error cancels and leaves the amplitude. So the candidates are
//! formulas, in the ways that ωk is usually written.

use crate::formula::{Binary, Tree, Unary};
use crate::numeric::simplest_fraction;
use std::f64::consts::{PI, TAU};

/// The index at which the frequency is measured. It balances two errors, each about 1e-8 here: the
/// relative change of the amplitude in one step, and the rounding of the phase ωk.
const MEASURED_AT: f64 = 1e8;

/// The error allowed in the measured frequency: in general, and near 0 or π. There the arccosine
/// turns an error δ in its argument into about √δ.
const FREQUENCY_ERRORS: [f64; 2] = [1e-6, 3e-4];

/// Frequencies that differ by a multiple of 2π give the same terms but round differently. This many
/// multiples are tried, which covers ω up to 7π.
const TURNS: i32 = 3;

/// The formulas sin(ωk) and cos(ωk) that `term` may be a smooth multiple of, where ω is a simple
/// fraction or π times one.
pub(super) fn candidates(term: &dyn Fn(f64) -> f64) -> Vec<Tree> {
    // A sinusoid has xₖ₋₁ + xₖ₊₁ = 2 cos(ω) xₖ. Of 32 triples, the one with the largest |xₖ| gives
    // cos(ω) best.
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
            let times_k = |factor: f64| Tree::Variable(0).binary(Binary::Multiply, factor);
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
