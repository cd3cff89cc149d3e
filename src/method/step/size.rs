//! Rules for the step size λₙ.

use crate::method::Schedule;
use crate::numeric::ratio_or;
use crate::space::Vector;

/// ‖x − y‖/‖Fx − Fy‖, and ∞ where that is 0/0 or has underflowed.
#[inline]
pub(in crate::method) fn run_over_rise<V: Vector>([x, y]: [&V; 2], [fx, fy]: [&V; 2]) -> f64 {
    let run = x.distance(y);
    if run < f64::MIN_POSITIVE {
        f64::INFINITY
    } else {
        ratio_or(run, fx.distance(fy), f64::INFINITY)
    }
}

/// A rule for the step size of a [`Corrector`](super::Corrector).
#[derive(Clone, Debug)]
pub struct StepSize(pub(super) SizeRule);

#[derive(Clone, Debug)]
pub(super) enum SizeRule {
    Fixed(Schedule),
    Adaptive {
        next: f64,
        mu: f64,
        growth: Schedule,
    },
    Backtracking {
        first: f64,
        shrink: f64,
        mu: f64,
    },
}

impl StepSize {
    /// λₙ as given.
    pub fn fixed(lambda: impl Into<Schedule>) -> Self {
        Self(SizeRule::Fixed(lambda.into()))
    }

    /// λₙ₊₁ = min{μ‖x − y‖/‖Fx − Fy‖, λₙ}, from `first`.
    pub fn adaptive(first: f64, mu: f64) -> Self {
        Self::growing(first, mu, 0.0)
    }

    /// λₙ₊₁ = min{μ‖x − y‖/‖Fx − Fy‖, λₙ + growthₙ}, from `first`.
    pub fn growing(first: f64, mu: f64, growth: impl Into<Schedule>) -> Self {
        Self(SizeRule::Adaptive {
            next: first,
            mu,
            growth: growth.into(),
        })
    }

    /// The largest λ of first, first · shrink, first · shrink², … with λ‖Fx − Fy‖ ≤ μ‖x − y‖.
    pub fn backtracking(first: f64, shrink: f64, mu: f64) -> Self {
        Self(SizeRule::Backtracking { first, shrink, mu })
    }
}
