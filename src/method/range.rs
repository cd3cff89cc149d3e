//! The values that a parameter may take. One that makes no sense is an error; one that only leaves
//! its theorem's range is a warning, since the papers themselves do that.

use super::Schedule;
use super::step::StepSize;
use super::trend::{self, Decision};
use crate::error::{Error, Result};
use crate::problem::TermKind;
use crate::run::{Setup, Slopes};
use crate::space::Vector;
use std::cell::RefCell;

/// A schedule must make sense at this many first indices and at these later ones.
const FIRST_INDICES: usize = 64;
const LATER_INDICES: [usize; 3] = [128, 256, 512];
/// A step within this share of its limit is at the limit, which is an estimate.
const AT_THE_LIMIT: f64 = 1e-5;
/// The shares of a theorem's limit that default steps take, since an estimate of L is from below.
const LIPSCHITZ_SHARE: f64 = 0.7;
const GUARDED_SHARE: f64 = 0.8;

/// An operator whose cocoercivity is under this share of 1/L has none. It gets the second share as
/// its limit, at which a rotation spirals out only slowly.
const NOT_COCOERCIVE: f64 = 1e-6;
const CAUTIOUS: f64 = 1e-2;

const NOT_INVERSE_STRONGLY_MONOTONE: &str =
    "an operator does not look inverse strongly monotone, as the theorem needs";

/// A range of values. Unless its variant says otherwise, a schedule must also stay away from each
/// open end, as in {aₙ} ⊂ [a, b] ⊂ (0, 1).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Range {
    /// Above 0.
    Positive,
    /// Above 0, and by the theorem the same for every n.
    Constant,
    /// Above 0 and below 1, as a factor that must shrink.
    Fraction,
    /// From 0 up.
    NotNegative,
    /// Above 0, and by the theorem below this.
    Below(f64),
    /// Above 0, and by the theorem below this c. It may near the ends while Σaₙ(c − aₙ) = ∞.
    Relaxation(f64),
    /// From 0 up, and by the theorem below this.
    ZeroOrBelow(f64),
    /// From 0 up, and by the theorem at most this.
    UpTo(f64),
    /// A selection's weight: by the theorem in (0, 1), tending to 0, with an infinite sum. A first
    /// weight of 1, as Thang and Loan have it, only changes the start.
    Vanishing,
    /// From 0 up, and by the theorem with a finite sum.
    Summable,
    /// By the theorem strictly between these two.
    Between(f64, f64),
}

/// Where the checks of ranges report. It is the same in every space, so they are compiled once.
pub(super) struct Log<'a> {
    warn: &'a dyn Fn(String),
    caveats: &'a RefCell<Vec<String>>,
    /// Whether the split has a fixed-point map, and not a set.
    pub(super) has_map: bool,
}

/// Runs the checks of a method's declaration, off its clock.
pub(super) fn check<V: Vector, W: Vector>(
    setup: &Setup<V, W>,
    checks: &dyn Fn(&Log) -> Result<()>,
) -> Result<()> {
    let oracle = setup.problem();
    let log = Log {
        warn: &|warning| oracle.warn(warning),
        caveats: &setup.caveats,
        has_map: oracle.problem.split.is_some() && oracle.split_vi().is_none(),
    };
    setup.unclocked(|| checks(&log))
}

/// The indices at which a schedule is looked at.
fn indices(schedule: &Schedule, first: usize) -> impl Iterator<Item = usize> {
    let count = if schedule.constant().is_some() {
        1
    } else {
        usize::MAX
    };
    (first..first + FIRST_INDICES)
        .chain(LATER_INDICES)
        .take(count)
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
    pub(super) fn check(self, name: &str, value: &Schedule, first: usize, log: &Log) -> Result<()> {
        let (sensible, least) = match self {
            Self::Positive | Self::Constant | Self::Below(_) | Self::Relaxation(_) => {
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
        let (low, high) = self.ends();
        let is_inside = |n: usize| {
            let value = value.at(n);
            match self {
                Self::Vanishing => value > low && (value < high || value == high && n == first),
                Self::Between(..) => value > low && value < high,
                Self::UpTo(_) => value <= high,
                _ => value < high,
            }
        };
        let early = indices(value, first).find(|&n| !is_inside(n));
        // Later values may round to an end that they only near, which the conditions below judge.
        let late = || {
            let places = trend::places(first).filter(|_| value.constant().is_none());
            let is_beyond = |value: f64| value < low || value > high;
            places.map(|n| n as usize).find(|&n| is_beyond(value.at(n)))
        };
        if let Some(n) = early.or_else(late) {
            let (value, place) = (value.at(n), place(n));
            let (low, high) = (low as f32, high as f32);
            (log.warn)(format!(
                "`{name}` = {value}{place} is outside the theorem's range, from {low} to {high}"
            ));
        } else if value.constant().is_none() || matches!(self, Self::Vanishing | Self::Summable) {
            let (condition, decision) = self.in_the_limit(first, &|n| value.at_real(n));
            require(name, &condition, decision, log);
        }
        Ok(())
    }

    fn ends(self) -> (f64, f64) {
        match self {
            Self::Positive | Self::Constant | Self::NotNegative | Self::Summable => {
                (0.0, f64::INFINITY)
            }
            Self::Fraction | Self::Vanishing => (0.0, 1.0),
            Self::Below(high)
            | Self::Relaxation(high)
            | Self::ZeroOrBelow(high)
            | Self::UpTo(high) => (0.0, high),
            Self::Between(low, high) => (low, high),
        }
    }

    /// What the theorem asks of the sequence as a whole, and whether `a` meets it.
    fn in_the_limit(self, first: usize, a: trend::Terms) -> (String, Decision) {
        let (low, high) = self.ends();
        let above = || trend::stays_positive(&|n| a(n) - low);
        let below = || trend::stays_positive(&|n| high - a(n));
        match self {
            Self::NotNegative | Self::UpTo(_) => (String::new(), Some(true)),
            Self::Positive => ("stay away from 0".into(), above()),
            Self::Constant => (
                "not change with n".into(),
                trend::never_exceeds(first, &|n| (a(n) - a(first as f64)).abs(), &|_| 0.0),
            ),
            Self::ZeroOrBelow(_) => (format!("stay away from {high}"), below()),
            Self::Fraction | Self::Below(_) | Self::Between(..) => (
                format!("stay away from {low} and from {high}"),
                trend::both(above(), below()),
            ),
            Self::Relaxation(_) => (
                format!("have values aₙ with Σaₙ({high} − aₙ) = ∞"),
                trend::has_infinite_sum(&|n| a(n) * (high - a(n))),
            ),
            Self::Vanishing => (
                "tend to 0 and have an infinite sum".into(),
                trend::both(trend::vanishes(a), trend::has_infinite_sum(a)),
            ),
            Self::Summable => ("have a finite sum".into(), trend::has_finite_sum(a)),
        }
    }
}

/// Warns of a condition on the parameter `name` that fails, and records one that is undecided.
pub(super) fn require(name: &str, condition: &str, decision: Decision, log: &Log) {
    match decision {
        Some(true) => {}
        Some(false) => (log.warn)(format!(
            "`{name}` is outside the theorem's range: it must {condition}"
        )),
        None => log.caveats.borrow_mut().push(format!(
            "`{name}` must {condition}, which its samples do not decide"
        )),
    }
}

/// Warns of a B that is given only by its resolvent, for a theorem that needs a subdifferential.
pub(super) fn require_penalty<V: Vector, W: Vector>(setup: &Setup<V, W>) {
    if setup.problem().vi().term() == Some(TermKind::Operator) {
        setup.problem().warn(
            "the theorem needs a convex penalty, and the method may diverge with the resolvent of any other monotone operator",
        );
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
    let is_refuted = |caveat: &String| caveat == NOT_INVERSE_STRONGLY_MONOTONE;
    if setup.caveats.borrow().iter().any(is_refuted) {
        setup.problem().warn(NOT_INVERSE_STRONGLY_MONOTONE);
    }
    if let Some(step) = given
        .samples(setup.first_index.get())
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
            setup.problem().warn(NOT_INVERSE_STRONGLY_MONOTONE);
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
