//! The figures of a report: convergence, the cost against a swept value, and performance profiles.

use super::axes::{Axis, Quantity};
use super::grid::{Column, Grid, cost, grouped};
use super::latex::Label;
use super::plot::{Line, MOST_LINES, Points, left_out};
use super::spread::Spread;
use super::{Plot, Report};
use crate::run::Outcome;
use std::collections::HashMap;

/// The axis of iterations is logarithmic past this count.
const LONG_RUN: usize = 2000;
/// An axis is also logarithmic where one run, or one swept value, is this many times another.
const UNEQUAL: f64 = 50.0;

/// The lines of the first items, and an empty line whose label counts the others.
fn first_lines<T>(items: impl Iterator<Item = T> + Clone, line: impl Fn(T) -> Line) -> Vec<Line> {
    let others = left_out(items.clone().count()).map(|label| banded(label, &[]));
    items.take(MOST_LINES).map(line).chain(others).collect()
}

/// The line of the medians. It has a band from the least to the greatest, if those differ.
fn banded(label: Label, spreads: &[(f64, Spread)]) -> Line {
    let edge = |read: fn(&Spread) -> f64| {
        spreads
            .iter()
            .map(|(x, spread)| (*x, read(spread)))
            .collect()
    };
    let is_wide = spreads
        .iter()
        .any(|(_, spread)| spread.least < spread.greatest);
    Line {
        label,
        points: edge(|s| s.median),
        band: if is_wide {
            [edge(|s| s.least), edge(|s| s.greatest)]
        } else {
            Default::default()
        },
    }
}

/// One line for the curves of several seeds. A run that has ended keeps its last value, and the median
/// ends when half of the runs have.
fn over_seeds(label: Label, mut curves: Vec<Points>) -> Line {
    curves.retain(|curve| !curve.is_empty());
    let end = |curve: &Points| curve[curve.len() - 1].0;
    let at = |x: f64| {
        Spread::of(curves.iter().map(|curve| {
            curve[curve
                .partition_point(|point| point.0 <= x)
                .saturating_sub(1)]
            .1
        }))
    };
    let longest = curves.iter().max_by(|a, b| end(a).total_cmp(&end(b)));
    let mut line = banded(
        label,
        &longest
            .into_iter()
            .flatten()
            .map(|&(x, _)| (x, at(x)))
            .collect::<Vec<_>>(),
    );
    let half_ended = Spread::of(curves.iter().map(end)).median;
    line.points
        .truncate(line.points.partition_point(|point| point.0 < half_ended) + 1);
    line
}

fn is_unequal(values: impl IntoIterator<Item = f64>) -> bool {
    let Spread {
        least, greatest, ..
    } = Spread::of(values.into_iter().filter(|value| value.is_finite()));
    least > 0.0 && greatest > UNEQUAL * least
}

impl<V> Column<'_, V> {
    pub(super) fn outcomes(&self, method: usize) -> impl Iterator<Item = &Outcome<V>> {
        self.runs[method]
            .iter()
            .filter_map(|trial| trial.result.as_ref().ok())
    }
}

impl<V> Grid<'_, V> {
    pub(super) fn convergence(
        &self,
        column: &Column<V>,
        quantity: Quantity,
        against: Axis,
    ) -> Plot {
        let methods =
            (0..self.methods.len()).filter(|&method| column.outcomes(method).next().is_some());
        let counts: Vec<usize> = methods
            .clone()
            .take(MOST_LINES)
            .flat_map(|method| column.outcomes(method))
            .map(|outcome| outcome.counts.iterations)
            .collect();
        let is_log = counts.iter().any(|&count| count > LONG_RUN)
            || is_unequal(counts.iter().map(|&count| count.max(1) as f64));
        // A log axis has no place for the start, unless the count begins at 1.
        let is_shifted = is_log && against != Axis::Seconds && quantity != Quantity::Step;
        let curve = |outcome: &Outcome<V>| {
            let records = outcome.opening.iter().chain(&outcome.history);
            records
                .filter_map(|record| {
                    Some((
                        against.read(record) + f64::from(is_shifted),
                        quantity.read(record)?,
                    ))
                })
                .collect()
        };
        Plot {
            title: column.title.clone(),
            names: [
                Label::of(&format!(
                    "{}{}",
                    against.name(),
                    if is_shifted { " + 1" } else { "" }
                )),
                quantity.name().1,
            ],
            log: [is_log, true],
            lines: first_lines(methods, |method| {
                over_seeds(
                    self.methods[method].clone(),
                    column.outcomes(method).map(curve).collect(),
                )
            }),
        }
    }

    /// The cost against the swept name at this place. There is a line for each method, case and
    /// combination of the other names. Values that are no numbers are counted from 1.
    pub(super) fn sensitivity(&self, place: usize, name: &str, measure: Axis) -> Plot {
        let columns = || {
            self.columns.iter().filter(|column| {
                column
                    .setting
                    .values
                    .get(place)
                    .is_some_and(|(known, _)| known == name)
            })
        };
        let written: Vec<&str> = grouped(
            columns().map(|column| column.setting.values[place].1.as_str()),
            |value| *value,
        )
        .iter()
        .map(|same| same[0])
        .collect();
        let numbers: Option<Vec<f64>> = written.iter().map(|value| value.parse().ok()).collect();
        let indices: HashMap<&str, usize> = written.iter().copied().zip(0..).collect();
        let position = |column: &Column<V>| {
            let index = indices[column.setting.values[place].1.as_str()];
            numbers
                .as_ref()
                .map_or(index as f64 + 1.0, |numbers| numbers[index])
        };
        let others = |column: &Column<V>| {
            column
                .setting
                .values
                .iter()
                .filter(|(other, _)| other != name)
                .cloned()
                .collect::<Vec<_>>()
        };
        let mut families = grouped(columns(), |column| (column.case, others(column)));
        for family in &mut families {
            family.sort_by(|a, b| position(a).total_cmp(&position(b)));
        }
        let pairs = families
            .iter()
            .flat_map(|family| (0..self.methods.len()).map(move |method| (family, method)));
        let lines = first_lines(pairs, |(family, method)| {
            let spread = |column: &&Column<V>| {
                let costs = column.runs[method]
                    .iter()
                    .map(|trial| cost(trial, measure.total()));
                (position(column), Spread::of(costs))
            };
            let case =
                (self.cases.len() > 1).then(|| Label::of(&format!("case {}", family[0].case)));
            let values = others(family[0])
                .into_iter()
                .map(|(name, value)| Label::of_value(&name, &value));
            banded(
                Label::list(
                    [self.methods[method].clone()]
                        .into_iter()
                        .chain(case)
                        .chain(values),
                ),
                &family.iter().map(spread).collect::<Vec<_>>(),
            )
        });
        let key = (1..=MOST_LINES)
            .zip(&written)
            .map(|(number, value)| Label::of(&format!("{number}: {value}")))
            .chain(left_out(written.len()))
            .filter(|_| numbers.is_none());
        Plot {
            title: Label::list(key),
            names: [Label::of_name(name), Label::of(measure.name())],
            log: [
                numbers.clone().is_some_and(is_unequal),
                is_unequal(
                    lines
                        .iter()
                        .flat_map(|line| &line.points)
                        .map(|point| point.1),
                ),
            ],
            lines,
        }
    }

    /// For each problem on which every method ran, the cost of each.
    pub(super) fn costs(&self, measure: Axis) -> Vec<Vec<f64>> {
        let by_seed = self
            .columns
            .iter()
            .flat_map(|column| grouped(column.runs.iter().flatten(), |trial| trial.setting.seed()));
        by_seed
            .filter(|runs| runs.len() == self.methods.len())
            .map(|runs| {
                runs.iter()
                    .map(|trial| cost(trial, measure.total()))
                    .collect()
            })
            .collect()
    }

    pub(super) fn profile(&self, measure: Axis) -> Plot {
        let problems = self.costs(measure);
        let ratios = |method: usize| {
            let ratio = |costs: &Vec<f64>| match costs.iter().copied().fold(f64::MAX, f64::min) {
                best if best == costs[method] => 1.0,
                // No count is between 0 and 1.
                best => costs[method] / if best == 0.0 { 1.0 } else { best },
            };
            let mut ratios: Vec<f64> = problems
                .iter()
                .map(ratio)
                .filter(|ratio| ratio.is_finite())
                .collect();
            ratios.sort_by(f64::total_cmp);
            ratios
        };
        let widest = (0..self.methods.len().min(MOST_LINES))
            .flat_map(ratios)
            .fold(1.0, f64::max);
        let line = |(method, label): (usize, &Label)| {
            let ratios = ratios(method);
            let share = |count: usize| count as f64 / problems.len() as f64;
            let wins = ratios.partition_point(|&ratio| ratio <= 1.0);
            let stairs = (wins..ratios.len()).flat_map(|index| {
                [
                    (ratios[index], share(index)),
                    (ratios[index], share(index + 1)),
                ]
            });
            let points = [(1.0, share(wins))]
                .into_iter()
                .chain(stairs)
                .chain([(1.1 * widest, share(ratios.len()))])
                .collect();
            Line {
                label: label.clone(),
                points,
                band: Default::default(),
            }
        };
        let plot = Plot::new(
            format!("Performance profile: {}", measure.name()),
            "factor τ of the best",
            "share solved within τ",
        );
        Plot {
            log: [widest > UNEQUAL.sqrt(), false],
            lines: first_lines(self.methods.iter().enumerate(), line),
            ..plot
        }
    }
}

impl<V> Report<V> {
    /// A line for each method on one case, at the first swept value: the median over the seeds, in a band
    /// of their range. The quantity has a log axis; so has the other, where the runs are long or of very
    /// different lengths.
    pub fn plot(&self, case: &str, quantity: Quantity, against: Axis) -> Plot {
        let grid = Grid::new(self);
        match grid.columns.iter().find(|column| column.case == case) {
            Some(column) => grid.convergence(column, quantity, against),
            None => Plot::new(format!("Case {case}"), against.name(), quantity.name().0).log_y(),
        }
    }

    /// The performance profile of Dolan and Moré (2002): for each method, the share of the problems that
    /// it solves within a factor τ of the least cost. Each case, swept value and seed is one problem.
    pub fn profile(&self, measure: Axis) -> Plot {
        Grid::new(self).profile(measure)
    }
}
