//! Performance profiles.

use super::axes::Axis;
use super::figures::{UNEQUAL, first_lines};
use super::grid::{Grid, grouped};
use super::latex::Label;
use super::metric::Metric;
use super::plot::{Line, MOST_LINES};
use super::{Plot, Report};

/// The lines go on past the last step, by this share of the axis.
const OVERHANG: f64 = 0.1;
/// Values that differ by under this share are a tie: equivalent methods differ so, by rounding.
const ROUNDING: f64 = 1e-9;

impl<V> Grid<'_, V> {
    /// For each problem on which every method ran, the value of each.
    pub(super) fn problems(&self, metric: &Metric) -> Vec<Vec<f64>> {
        let by_seed = self
            .columns
            .iter()
            .flat_map(|column| grouped(column.runs.iter().flatten(), |trial| trial.setting.seed()));
        by_seed
            .filter(|runs| runs.len() == self.methods.len())
            .map(|runs| runs.iter().map(|trial| metric.earned(trial)).collect())
            .collect()
    }

    /// Methods are compared by their ratio to the best, if that is the least of values that are not
    /// negative. Otherwise, as for decibels, they are compared by their difference from it.
    pub(super) fn profile(&self, metric: &Metric) -> Plot {
        let problems = self.problems(metric);
        let by_ratio = metric.sign > 0.0 && problems.iter().flatten().all(|&value| value >= 0.0);
        let tie = f64::from(by_ratio);
        let lag = |values: &[f64], method: usize| {
            let scores = values.iter().map(|value| metric.sign * value);
            let (own, best) = (
                metric.sign * values[method],
                scores.fold(f64::MAX, f64::min),
            );
            match best {
                _ if own == best || own - best <= ROUNDING * own.abs().min(best.abs()) => tie,
                _ if !by_ratio => own - best,
                // No count is between 0 and 1.
                0.0 if metric.is_count() => own,
                _ => own / best,
            }
        };
        let lags = |method: usize| {
            let lags = problems.iter().map(|values| lag(values, method));
            let mut lags: Vec<f64> = lags.filter(|lag| lag.is_finite()).collect();
            lags.sort_by(f64::total_cmp);
            lags
        };
        let widest = (0..self.methods.len().min(MOST_LINES))
            .flat_map(lags)
            .fold(tie, f64::max);
        let end = if widest > 0.0 { widest } else { 1.0 } * (1.0 + OVERHANG);
        let line = |(method, label): (usize, &Label)| {
            let lags = lags(method);
            let share = |count: usize| count as f64 / problems.len() as f64;
            let wins = lags.partition_point(|&lag| lag <= tie);
            let stairs = (wins..lags.len())
                .flat_map(|index| [index, index + 1].map(|count| (lags[index], share(count))));
            let points = [(tie, share(wins))]
                .into_iter()
                .chain(stairs)
                .chain([(end, share(lags.len()))])
                .collect();
            Line {
                label: label.clone(),
                points,
                band: Default::default(),
            }
        };
        let across = if by_ratio {
            "factor τ of the best"
        } else {
            "difference τ from the best"
        };
        let Label { plain, latex } = &metric.label;
        let [plain, latex] = [plain, latex].map(|name| format!("Performance profile: {name}"));
        Plot {
            title: Label::new(&plain, &latex),
            names: [across, "share solved within τ"].map(Label::of),
            log: [by_ratio && widest > UNEQUAL.sqrt(), false],
            lines: first_lines(self.methods.iter().enumerate(), line),
        }
    }
}

impl<V> Report<V> {
    /// The performance profile of Dolan and Moré (2002): for each method, the share of the problems that
    /// it solves within a factor τ of the least cost. Each case, swept value and seed is one problem.
    pub fn profile(&self, measure: Axis) -> Plot {
        Grid::new(self).profile(&measure.into())
    }
}
