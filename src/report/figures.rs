//! The figures of a report: convergence, and costs and errors against a swept value.

use super::axes::{Axis, Quantity};
use super::grid::{Column, Grid, grouped};
use super::latex::Label;
use super::metric::{Metric, Source};
use super::plot::{Line, MOST_LINES, Points, left_out};
use super::spread::Spread;
use super::{Plot, Report};
use crate::run::Outcome;
use std::collections::{HashMap, HashSet};

/// The axis of iterations is logarithmic past this count.
const LONG_RUN: usize = 2000;
/// An axis is also logarithmic where one run, or one swept value, is this many times another.
pub(super) const UNEQUAL: f64 = 50.0;

/// The lines of the first items, and an empty line whose label counts the others.
pub(super) fn first_lines<T>(
    items: impl Iterator<Item = T> + Clone,
    line: impl Fn(T) -> Line,
) -> Vec<Line> {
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
/// ends when more than half of the runs have.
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
    let mut ends = Vec::from_iter(curves.iter().map(end));
    ends.sort_by(f64::total_cmp);
    let half_ended = ends.get(ends.len() / 2).copied().unwrap_or(0.0);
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

/// Whether a measure gets a log axis: the least is the best, none is negative, and in some run it falls far.
fn falls_to_zero<'a, V: 'a>(
    metric: &Metric,
    outcomes: impl Iterator<Item = &'a Outcome<V>>,
) -> bool {
    let mut falls = false;
    for outcome in outcomes {
        let values = Vec::from_iter(metric.course(outcome).iter().map(|point| point.1));
        if values.iter().any(|&value| value < 0.0) {
            return false;
        }
        let mut shown = values.iter().filter(|value| value.is_normal());
        let last = shown.next_back().copied().unwrap_or(0.0);
        falls |= shown.any(|&value| value > UNEQUAL * last);
    }
    falls && metric.sign > 0.0
}

/// The columns whose curves share a figure.
pub(super) type Panel<'g, 'a, V> = Vec<&'g Column<'a, V>>;

/// The values of one list of a sweep, as places on an axis.
pub(super) struct SweptAxis<'a> {
    pub(super) list: usize,
    /// The first of its names whose values are different numbers; or else the first of all.
    pub(super) name: &'a str,
    label: Label,
    /// What the places mean, if they are only counted.
    key: Label,
    places: HashMap<Vec<(&'a str, &'a str)>, f64>,
    is_log: bool,
}

impl<'a, V> Grid<'a, V> {
    /// The list whose values share a figure.
    fn shared_list(&self, column: &Column<V>) -> Option<usize> {
        column.setting.list_of(self.report.style.lines.as_ref()?)
    }

    /// The panels of these columns.
    pub(super) fn panels<'g>(&self, columns: Panel<'g, 'a, V>) -> Vec<Panel<'g, 'a, V>> {
        grouped(columns, |column| {
            let [_, others] = column.setting.split(self.shared_list(column));
            (column.case, others)
        })
    }

    /// Whether a panel stands for some swept values.
    pub(super) fn is_swept(&self, panel: &Panel<V>) -> bool {
        let [_, others] = panel[0].setting.split(self.shared_list(panel[0]));
        !others.is_empty()
    }

    pub(super) fn convergence(&self, panel: &Panel<V>, metric: &Metric, against: Axis) -> Plot {
        let pairs = (0..self.methods.len())
            .flat_map(|method| panel.iter().map(move |&column| (method, column)))
            .filter(|(method, column)| column.outcomes(*method).next().is_some());
        let outcomes = || {
            let drawn = pairs.clone().take(MOST_LINES);
            drawn.flat_map(|(method, column)| column.outcomes(method))
        };
        let counts = Vec::from_iter(outcomes().map(|outcome| outcome.counts.iterations));
        let is_log = counts.iter().any(|&count| count > LONG_RUN)
            || is_unequal(counts.iter().map(|&count| count.max(1) as f64));
        // A log axis has no place for the start, unless the count begins at 1.
        let is_shifted =
            is_log && against != Axis::Seconds && metric.source != Source::Error(Quantity::Step);
        let curve = |outcome: &Outcome<V>| {
            let course = metric.course(outcome).into_iter();
            course
                .map(|(record, value)| (against.read(record) + f64::from(is_shifted), value))
                .collect()
        };
        let list = self.shared_list(panel[0]);
        // The one method of a figure with several values is named in its title.
        let is_alone = list.is_some() && self.methods.len() == 1;
        let lines = first_lines(pairs.clone(), |(method, column)| {
            let [values, _] = column.setting.split(list);
            let name = (!is_alone).then(|| self.methods[method].clone());
            let label = Label::list(name.into_iter().chain(self.report.style.values(&values)));
            over_seeds(label, column.outcomes(method).map(curve).collect())
        });
        let alone = self.methods.iter().filter(|_| is_alone).cloned();
        let shift = if is_shifted { " + 1" } else { "" };
        Plot {
            title: Label::list(alone.chain([self.title(panel[0], list)])),
            names: [
                Label::of(&format!("{}{shift}", against.name())),
                metric.label.clone(),
            ],
            log: [
                is_log,
                metric.source != Source::Measure || falls_to_zero(metric, outcomes()),
            ],
            lines,
        }
    }

    /// The axis of the list at this place, if there is one. Values that are no numbers are counted from 1.
    pub(super) fn swept_axis(&self, list: usize) -> Option<SweptAxis<'a>> {
        let row = |column: &Column<'a, V>| {
            let [row, _] = column.setting.split(Some(list));
            Some(row).filter(|row| !row.is_empty())
        };
        let rows = grouped(self.columns.iter().filter_map(row), Clone::clone);
        let rows: Vec<Vec<(&str, &str)>> = rows.into_iter().map(|same| same[0].clone()).collect();
        let names: Vec<&str> = rows.first()?.iter().map(|(name, _)| *name).collect();
        let numeric = names.iter().enumerate().find_map(|(place, &name)| {
            let number = |row: &Vec<(&str, &str)>| row.get(place)?.1.parse::<f64>().ok();
            let numbers: Vec<f64> = rows.iter().map(number).collect::<Option<_>>()?;
            let mut seen = HashSet::new();
            let fits = |number: &f64| number.is_finite() && seen.insert(number.to_bits());
            numbers.iter().all(fits).then_some((name, numbers))
        });
        let style = &self.report.style;
        let (name, label, key, places) = match numeric {
            Some((name, numbers)) => (name, style.swept(name), Label::of(""), numbers),
            None => {
                let entry = |(number, row): (usize, &Vec<(&str, &str)>)| {
                    let values = Vec::from_iter(row.iter().map(|(_, value)| *value)).join(", ");
                    Label::of(&match row.len() {
                        1 => format!("{number}: {values}"),
                        _ => format!("{number}: ({values})"),
                    })
                };
                let key = (1..=MOST_LINES).zip(&rows).map(entry);
                (
                    names[0],
                    Label::list(names.iter().map(|name| style.swept(name))),
                    Label::list(key.chain(left_out(rows.len()))),
                    (1..=rows.len()).map(|number| number as f64).collect(),
                )
            }
        };
        Some(SweptAxis {
            list,
            name,
            label,
            is_log: key.plain.is_empty() && is_unequal(places.iter().copied()),
            key,
            places: rows.into_iter().zip(places).collect(),
        })
    }

    /// A metric against swept values. There is a line for each method, case and combination of the
    /// other values.
    pub(super) fn sensitivity(&self, axis: &SweptAxis, metric: &Metric) -> Plot {
        let placed = self.columns.iter().filter_map(|column| {
            let [row, others] = column.setting.split(Some(axis.list));
            Some((*axis.places.get(&row)?, column, others))
        });
        let mut families = grouped(placed, |(_, column, others)| (column.case, others.clone()));
        for family in &mut families {
            family.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        let pairs = families
            .iter()
            .flat_map(|family| (0..self.methods.len()).map(move |method| (family, method)));
        let style = &self.report.style;
        let lines = first_lines(pairs, |(family, method)| {
            let spread = |(place, column, _): &(f64, &Column<V>, _)| {
                let values = column.runs[method].iter().map(|trial| metric.earned(trial));
                (*place, Spread::of(values))
            };
            let (_, column, others) = &family[0];
            let case = (self.cases.len() > 1).then(|| style.case(column.case));
            let method = [self.methods[method].clone()].into_iter();
            banded(
                Label::list(method.chain(case).chain(style.values(others))),
                &family.iter().map(spread).collect::<Vec<_>>(),
            )
        });
        let heights = lines.iter().flat_map(|line| &line.points);
        let is_log = metric.sign > 0.0 && is_unequal(heights.map(|point| point.1));
        Plot {
            title: axis.key.clone(),
            names: [axis.label.clone(), metric.label.clone()],
            log: [axis.is_log, is_log],
            lines,
        }
    }
}

impl<V> Report<V> {
    /// A line for each method on one case, at the first swept value: the median over the seeds, in a band
    /// of their range. The quantity has a log axis; so has the other, where the runs are long or of very
    /// different lengths.
    pub fn plot(&self, case: &str, quantity: Quantity, against: Axis) -> Plot {
        self.first_plot(case, &quantity.into(), against)
    }

    /// The same for the measure of this name, if the runs have it. Its axis is linear, unless it falls
    /// far towards 0.
    pub fn measure_plot(&self, case: &str, name: &str, against: Axis) -> Option<Plot> {
        let measure = self.measures().into_iter().find(|m| m.name() == name)?;
        Some(self.first_plot(case, &measure, against))
    }

    fn first_plot(&self, case: &str, metric: &Metric, against: Axis) -> Plot {
        let grid = Grid::new(self);
        let columns = grid.columns.iter().filter(|column| column.case == case);
        match grid.panels(columns.collect()).first() {
            Some(panel) => grid.convergence(panel, metric, against),
            None => Plot::new(format!("Case {case}"), against.name(), metric.name()).log_y(),
        }
    }
}
