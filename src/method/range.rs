//! The values that a parameter may take. One that makes no sense is an error; one that only leaves
//! its theorem's range is a warning, since the papers themselves do that.

use super::Schedule;
use super::step::StepSize;
use crate::error::{Error, Result};
use crate::run::{Setup, Slopes};
use crate::space::Vector;

/// A schedule is checked at this many first indices and at these later ones.
const FIRST_INDICES: usize = 64;
const LATER_INDICES: [usize; 3] = [128, 256, 512];
/// Its trend is taken at these powers of 2, where only its leading term is left.
const FAR: [i32; 3] = [32, 42, 52];
/// Over that range, whatever tends to 0 falls to this share. Even 1/log(log n) does.
const VANISHES: f64 = 0.99;
/// The exponents p and q of a trend n⁻ᵖ(log n)⁻ᑫ count as 1 within these margins.
const EXPONENT_MARGINS: [f64; 2] = [1e-4, 1e-2];
/// A step within this share of its limit is at the limit, which is an estimate.
const AT_THE_LIMIT: f64 = 1e-5;
/// The shares of a theorem's limit that default steps take, since an estimate of L is from below.
const LIPSCHITZ_SHARE: f64 = 0.7;
const GUARDED_SHARE: f64 = 0.8;

/// An operator whose cocoercivity is under this share of 1/L has none. It gets the second share as
/// its limit, at which a rotation spirals out only slowly.
const NOT_COCOERCIVE: f64 = 1e-6;
const CAUTIOUS: f64 = 1e-2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Range {
    /// Above 0.
    Positive,
    /// Above 0 and below 1, as a factor that must shrink.
    Fraction,
    /// From 0 up.
    NotNegative,
    /// Above 0, and by the theorem below this.
    Below(f64),
    /// From 0 up, and by the theorem below this.
    ZeroOrBelow(f64),
    /// A selection's weight: by the theorem in (0, 1), tending to 0, with an infinite sum. A first
    /// weight of 1, as Thang and Loan have it, does no harm.
    Vanishing,
    /// From 0 up, and by the theorem with a finite sum.
    Summable,
    /// By the theorem strictly between these two.
    Between(f64, f64),
}

/// The indices at which a schedule is looked at.
pub(super) fn indices(schedule: &Schedule, first: usize) -> impl Iterator<Item = usize> {
    let count = if schedule.constant().is_some() {
        1
    } else {
        usize::MAX
    };
    (first..first + FIRST_INDICES)
        .chain(LATER_INDICES)
        .take(count)
}

/// Whether a trend tends to 0.
fn vanishes(trend: impl Fn(f64) -> f64) -> bool {
    let [near, _, far] = FAR.map(|power| trend(2_f64.powi(power)));
    far.is_nan() || far <= VANISHES * near
}

/// Whether a schedule has a finite sum, by the trend n⁻ᵖ(log n)⁻ᑫ through three far values.
fn is_summable(schedule: &Schedule) -> bool {
    let places = FAR.map(|power| 2_f64.powi(power));
    // log(n · value) = c − (p − 1) log n − q log log n
    let heights = places.map(|n| (n * schedule.at_real(n)).ln());
    let rises = |values: [f64; 3]| [values[1] - values[0], values[2] - values[1]];
    let [height, log, loglog] =
        [heights, places.map(f64::ln), places.map(|n| n.ln().ln())].map(rises);
    let determinant = log[0] * loglog[1] - log[1] * loglog[0];
    let p = 1.0 - (height[0] * loglog[1] - height[1] * loglog[0]) / determinant;
    let q = (height[0] * log[1] - height[1] * log[0]) / determinant;
    if !p.is_finite() {
        return heights[2] != f64::INFINITY;
    }
    p > 1.0 + EXPONENT_MARGINS[0] || p > 1.0 - EXPONENT_MARGINS[0] && q > 1.0 + EXPONENT_MARGINS[1]
}

/// The value at the first index of a parameter that the method holds fixed, with a warning if it is a schedule.
pub(super) fn frozen<V: Vector, W: Vector>(
    name: &str,
    given: &Schedule,
    setup: &Setup<V, W>,
) -> f64 {
    let first = setup.first_index.get();
    let value = given.at(first);
    if indices(given, first).any(|n| given.at(n) != value) {
        setup.problem().warn(format!(
            "`{name}` cannot change with n, so only its value {value} at n = {first} is used"
        ));
    }
    value
}

impl Range {
    /// Checks the parameter `name` of a method whose index starts at `first`.
    pub(super) fn check<V: Vector, W: Vector>(
        self,
        name: &str,
        value: &Schedule,
        first: usize,
        setup: &Setup<V, W>,
    ) -> Result<()> {
        let warn = |warning: String| setup.problem().warn(warning);
        setup.unclocked(|| self.check_values(name, value, first, &warn))
    }

    /// The part of [`Self::check`] that is the same in every space, and so is compiled once.
    fn check_values(
        self,
        name: &str,
        value: &Schedule,
        first: usize,
        warn: &dyn Fn(String),
    ) -> Result<()> {
        let (sensible, least) = match self {
            Self::Positive | Self::Below(_) => {
                (f64::MIN_POSITIVE..f64::INFINITY, "positive and finite")
            }
            Self::Fraction => (f64::MIN_POSITIVE..1.0, "above 0 and below 1"),
            Self::Between(..) => (f64::MIN..f64::INFINITY, "finite"),
            _ => (0.0..f64::INFINITY, "finite and not negative"),
        };
        let place = |n: usize| {
            if value.constant().is_some() {
                String::new()
            } else {
                format!(" at n = {n}")
            }
        };
        if let Some(n) = indices(value, first).find(|&n| !sensible.contains(&value.at(n))) {
            let reason = format!("it must be {least}, but is {:?}{}", value.at(n), place(n));
            return Err(Error::invalid(crate::error::parameter(name), reason));
        }
        let (low, high) = match self {
            Self::Summable if !is_summable(value) => {
                warn(format!(
                    "`{name}` is outside the theorem's range: it must have a finite sum"
                ));
                return Ok(());
            }
            Self::Positive | Self::Fraction | Self::NotNegative | Self::Summable => return Ok(()),
            Self::Below(high) | Self::ZeroOrBelow(high) => (0.0, high),
            Self::Vanishing => (0.0, 1.0 + f64::EPSILON),
            Self::Between(low, high) => (low.next_up(), high),
        };
        if let Some(n) = indices(value, first).find(|&n| !(low..high).contains(&value.at(n))) {
            let value = value.at(n);
            let place = place(n);
            let low = low as f32;
            let high = high as f32;
            warn(format!(
                "`{name}` = {value}{place} is outside the theorem's range, from {low} to {high}"
            ));
        }
        if self == Self::Vanishing && (!vanishes(|n| value.at_real(n)) || is_summable(value)) {
            warn(format!(
                "`{name}` is outside the theorem's range: it must tend to 0 and have an infinite sum"
            ));
        }
        Ok(())
    }
}

/// Warns unless the bound `name` on the inertia falls faster than the selection's weight.
pub(super) fn check_inertia<V: Vector, W: Vector>(
    name: &str,
    bound: &Schedule,
    weight: &Schedule,
    setup: &Setup<V, W>,
) {
    if !vanishes(|n| bound.at_real(n) / weight.at_real(n)) {
        setup.problem().warn(format!(
            "`{name}` is outside the theorem's range: it must fall faster than the selection's weight"
        ));
    }
}

/// A step size that a constant of the problem limits: the given one, checked against `limit()`, or
/// else `share` of that limit. The limit itself is out of range.
pub(super) fn limited<V: Vector, W: Vector>(
    name: &str,
    given: Option<&Schedule>,
    share: f64,
    setup: &Setup<V, W>,
    limit: impl Fn() -> f64,
) -> Schedule {
    limited_by(name, given, share, setup, &limit)
}

/// The body of [`limited`], compiled once for each space and not for each method.
fn limited_by<V: Vector, W: Vector>(
    name: &str,
    given: Option<&Schedule>,
    share: f64,
    setup: &Setup<V, W>,
    limit: &dyn Fn() -> f64,
) -> Schedule {
    let Some(given) = given else {
        let limit = limit();
        return Schedule::from(if limit.is_finite() && limit > 0.0 {
            share * limit
        } else {
            1.0
        });
    };
    let limit = setup.aside(limit);
    if let Some(step) = indices(given, setup.first_index.get())
        .map(|n| given.at(n))
        .find(|&step| step >= (1.0 - AT_THE_LIMIT) * limit)
    {
        setup.problem().warn(format!(
            "`{name}` = {step} is outside the theorem's range, which ends at about {limit:.3e}"
        ));
    }
    given.clone()
}

/// The limit to give [`limited`] for a range that holds its end.
pub(super) fn closed(limit: f64) -> f64 {
    (1.0 + 2.0 * AT_THE_LIMIT) * limit
}

/// A step size below 1/L: the given one, or else 0.7/L. An estimate of L holds only near the start,
/// so a chosen step is lowered when the run meets a steeper slope.
pub(super) fn lipschitz_step<V: Vector, W: Vector>(
    name: &str,
    given: Option<Schedule>,
    setup: &Setup<V, W>,
) -> StepSize {
    let step = limited(name, given.as_ref(), LIPSCHITZ_SHARE, setup, || {
        setup.lipschitz().recip()
    });
    if given.is_some() {
        StepSize::fixed(step)
    } else {
        StepSize::adaptive(step.at(1), LIPSCHITZ_SHARE)
    }
}

/// Twice the constant of inverse strong monotonicity of F and of the operator in H₂, which is where
/// the range of a plain forward step ends.
pub(super) fn forward_limit<V: Vector, W: Vector>(setup: &Setup<V, W>) -> f64 {
    let limit = |slopes: Slopes| {
        if slopes.cocoercivity * slopes.lipschitz < NOT_COCOERCIVE {
            setup
                .problem()
                .warn("an operator does not look inverse strongly monotone, as the theorem needs");
            return CAUTIOUS / slopes.lipschitz;
        }
        2.0 * slopes.cocoercivity
    };
    limit(setup.slopes()).min(setup.split_slopes().map_or(f64::INFINITY, limit))
}

/// A step size below c/L, by the rule of [`lipschitz_step`], for methods that measure their own
/// slopes.
pub(super) struct GuardedStep {
    step: Schedule,
    /// For a chosen step: its share of 1/L, and what the slopes met so far allow.
    guard: Option<(f64, f64)>,
}

impl GuardedStep {
    pub(super) fn new<V: Vector, W: Vector>(
        given: Option<Schedule>,
        c: f64,
        setup: &Setup<V, W>,
    ) -> Self {
        Self::within(given, [c, c], setup)
    }

    /// The same for a range that holds its end.
    pub(super) fn up_to<V: Vector, W: Vector>(
        given: Option<Schedule>,
        c: f64,
        setup: &Setup<V, W>,
    ) -> Self {
        Self::within(given, [c, closed(c)], setup)
    }

    /// The same, where a default keeps below the first constant and a theorem allows the second.
    pub(super) fn within<V: Vector, W: Vector>(
        given: Option<Schedule>,
        [cautious, widest]: [f64; 2],
        setup: &Setup<V, W>,
    ) -> Self {
        let c = if given.is_some() { widest } else { cautious };
        let step = limited("step", given.as_ref(), GUARDED_SHARE, setup, || {
            c / setup.lipschitz()
        });
        Self {
            step,
            guard: given
                .is_none()
                .then_some((GUARDED_SHARE * c, f64::INFINITY)),
        }
    }

    pub(super) fn at(&self, n: usize) -> f64 {
        self.guard
            .map_or(self.step.at(n), |(_, ceiling)| ceiling.min(self.step.at(n)))
    }

    /// Takes note of a ratio ‖Δx‖/‖ΔF‖.
    pub(super) fn meet(&mut self, run_over_rise: f64) {
        if let Some((share, ceiling)) = &mut self.guard {
            *ceiling = ceiling.min(*share * run_over_rise);
        }
    }
}
