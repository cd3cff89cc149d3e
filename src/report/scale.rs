//! An axis of a plot: its range and its ticks.

use super::latex::Label;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use std::ops::Range;

/// An axis has about this many steps, each at least this share of its values so that their labels
/// differ.
const STEPS: f64 = 7.0;
const FINEST: f64 = 1e-3;

/// Values under this count as 0, and get an axis with the second number as its step.
const TINY: f64 = 1e-300;
const STEP_AT_ZERO: f64 = 0.1;

/// A value that passes a tick by under this share of a step, as by rounding, gets no further one.
const ON_A_TICK: f64 = 1e-6;

/// The frame stays this share of the axis away from every value, which clears a marker.
const CLEARANCE: f64 = 0.03;

/// The sizes whose labels are short without a common factor.
const PLAIN: Range<f64> = 1e-2..1e5;

/// An axis with round ticks. A log axis is a linear one in the exponents.
#[derive(Clone)]
pub(super) struct Scale {
    log: bool,
    spacing: f64,
    /// The first and the last tick, and the two ends, in units of the spacing.
    ticks: (f64, f64),
    ends: (f64, f64),
    /// The labels show the values divided by ten to this power.
    power: i32,
}

/// 10 to a power, as text.
fn power_of_ten(power: i32) -> String {
    let raised = |c: char| {
        c.to_digit(10)
            .and_then(|d| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(d as usize))
            .unwrap_or('⁻')
    };
    "10".chars()
        .chain(power.to_string().chars().map(raised))
        .collect()
}

impl Scale {
    /// The axis that holds `values`, which are exponents if `log`. Whole numbers get whole ticks.
    pub(super) fn new(values: impl Iterator<Item = f64> + Clone, log: bool) -> Self {
        let is_whole = log || values.clone().all(|value| value.fract() == 0.0);
        let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| {
            (low.min(v), high.max(v))
        });
        let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
        let size = low.abs().max(high.abs());
        let finest = if size > TINY {
            FINEST * size
        } else {
            STEP_AT_ZERO
        };
        let rough = (high / STEPS - low / STEPS)
            .max(finest)
            .max(f64::from(is_whole));
        let decade = 10_f64.powf(rough.log10().floor());
        let spacing = decade
            * [1.0, 2.0, 5.0]
                .into_iter()
                .find(|m| m * decade >= rough)
                .unwrap_or(10.0);
        let (low, high) = (low / spacing, high / spacing);
        let first = (low + ON_A_TICK).floor();
        let last = (high - ON_A_TICK).ceil().max(first + 1.0);
        let clearance = CLEARANCE * (last - first);
        let is_plain = log || size <= TINY || PLAIN.contains(&size);
        Self {
            log,
            spacing,
            ticks: (first, last),
            ends: (first.min(low - clearance), last.max(high + clearance)),
            power: if is_plain {
                0
            } else {
                size.log10().floor() as i32
            },
        }
    }

    /// A value in the unit of the labels.
    pub(super) fn reduced(&self, value: f64) -> f64 {
        value / 10_f64.powf(f64::from(self.power))
    }

    /// The two ends, in the unit of the labels.
    pub(super) fn ends(&self) -> [f64; 2] {
        [self.ends.0, self.ends.1].map(|end| end * self.reduced(self.spacing))
    }

    fn steps(&self) -> impl Iterator<Item = f64> {
        (0..=(self.ticks.1 - self.ticks.0) as i32).map(|index| self.ticks.0 + f64::from(index))
    }

    /// Each tick in the unit of the labels, with its label.
    pub(super) fn ticks(&self) -> impl Iterator<Item = (f64, Label)> {
        self.steps()
            .map(|step| step * self.reduced(self.spacing))
            .map(|tick| (tick, self.label(tick)))
    }

    fn label(&self, tick: f64) -> Label {
        if self.log {
            let power = tick.round() as i32;
            return Label::new(&power_of_ten(power), &format!("$10^{{{power}}}$"));
        }
        // Single precision drops the rounding error of the product, and adding 0 the sign of −0.
        let round = (tick as f32 + 0.0).to_string();
        Label::new(&round.replace('-', "−"), &format!("${round}$"))
    }

    /// The name of the axis, with the factor that its labels leave out.
    pub(super) fn named(&self, name: &Label) -> Label {
        match self.power {
            0 => name.clone(),
            power => Label::new(
                &format!("{} (×{})", name.plain, power_of_ten(power)),
                &format!("{} ($\\times 10^{{{power}}}$)", name.latex),
            ),
        }
    }

    /// Where a value lies, from 0 at one end to 1 at the other.
    fn share(&self, value: f64) -> f64 {
        (value / self.spacing - self.ends.0) / (self.ends.1 - self.ends.0)
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        (f64::from(from) + self.share(*value).clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.steps()
            .map(|step| step * self.spacing)
            .filter(|tick| tick.is_finite() && !hint.weight().allow_light_points())
            .collect()
    }

    fn range(&self) -> Range<f64> {
        self.ends.0 * self.spacing..self.ends.1 * self.spacing
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.label(self.reduced(*value)).plain
    }
}
