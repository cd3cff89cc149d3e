//! The table that a paper prints: a row for each method, and a group of columns for each case and swept value.

mod cell;
mod files;
mod terminal;

use crate::report::grid::Grid;
use crate::report::latex::Label;
use crate::report::metric::{Metric, RATE, Source};
use crate::report::rate::Rate;
use crate::report::spread::Spread;
use crate::report::{Axis, Quantity, Report, Trial};
use std::collections::BTreeSet;

/// The runs of one method in one group.
#[derive(Clone, Debug)]
struct MethodRuns {
    runs: usize,
    /// Those that did not meet their rule.
    unmet: usize,
    /// For each metric.
    spreads: Vec<Spread>,
    is_best: Vec<bool>,
    rate: Option<Rate>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Field {
    /// The metric at this place.
    Metric(usize),
    Rate,
}

/// The median over the seeds, and the range, of each method's iterations, time, distance and measures,
/// with its observed rate of convergence. Runs with a fixed number of iterations are compared by time
/// and error.
///
/// A run that did not meet its rule counts as endless. It puts a † on its entry, which is then never
/// the best. It prints for the terminal, where a star marks the best, and `{:#}` also makes that bold.
#[derive(Clone, Debug)]
pub struct Summary {
    methods: Vec<Label>,
    groups: Vec<(Label, Vec<MethodRuns>)>,
    metrics: Vec<Metric>,
    /// For each metric, its decimal places if it is printed without an exponent.
    decimals: Vec<Option<usize>>,
    /// The columns of a group, in print and in the CSV.
    shown: Vec<Field>,
    listed: Vec<Field>,
    /// The iterations of every run, if they are fixed and all the same.
    budget: Option<usize>,
    /// Whether any entry has more than one run.
    has_seeds: bool,
    /// How the runs ended that did not meet their rule.
    failures: BTreeSet<String>,
}

impl MethodRuns {
    fn new<V>(trials: &[&Trial<V>], metrics: &[Metric]) -> Self {
        let rate = |trial: &&Trial<V>| {
            trial
                .rate
                .unwrap_or_else(|| Rate::fit(&trial.result.as_ref().ok()?.history))
        };
        let spread = |metric: &Metric| Spread::of(trials.iter().map(|trial| metric.last(trial)));
        Self {
            runs: trials.len(),
            unmet: trials.iter().filter(|trial| !trial.is_met()).count(),
            spreads: metrics.iter().map(spread).collect(),
            is_best: vec![false; metrics.len()],
            rate: Rate::typical(&trials.iter().map(rate).collect::<Vec<_>>()),
        }
    }
}

impl Summary {
    /// Marks the entries of a group whose median of the metric at this place prints as the best does.
    fn mark_best(&mut self, group: usize, index: usize) {
        let (entries, sign) = (&self.groups[group].1, self.metrics[index].sign);
        // After an interruption, a method may have fewer seeds than its rivals.
        let most = entries.iter().map(|entry| entry.runs).max().unwrap_or(0);
        let medians = entries.iter().map(|entry| {
            let median = entry.spreads[index].median;
            let competes = entries.len() > 1 && entry.unmet == 0 && entry.runs == most;
            (competes && sign * median < f64::INFINITY).then_some(median)
        });
        let scores = medians.clone().flatten().map(|median| sign * median);
        let best = sign * scores.fold(f64::INFINITY, f64::min);
        let is_best = |median| self.look_alike([median, best], index);
        let marks: Vec<bool> = medians.map(|median| median.is_some_and(is_best)).collect();
        for (entry, mark) in self.groups[group].1.iter_mut().zip(marks) {
            entry.is_best[index] = mark;
        }
    }
}

/// The place of a metric, which is added if it is new.
fn field(metrics: &mut Vec<Metric>, metric: Metric) -> Field {
    let is_same = |known: &Metric| known.source == metric.source && known.name() == metric.name();
    Field::Metric(metrics.iter().position(is_same).unwrap_or_else(|| {
        metrics.push(metric);
        metrics.len() - 1
    }))
}

impl<V> Report<V> {
    /// The iterations of every run that met its rule, if they are fixed and all the same.
    fn common_budget(&self) -> Option<usize> {
        let met = self.trials.iter().filter(|trial| trial.is_met());
        let mut counts = met
            .flat_map(|trial| &trial.result)
            .map(|o| o.counts.iterations);
        let first = counts.next().filter(|_| self.has_budget())?;
        counts.all(|count| count == first).then_some(first)
    }

    /// The columns in print and in the CSV, which refer to `metrics`.
    fn fields(&self, metrics: &mut Vec<Metric>) -> [Vec<Field>; 2] {
        let mut field = |metric| field(metrics, metric);
        if let Some(names) = &self.style.columns {
            let named = |name: &String| match self.metric(name) {
                Some(metric) => Some(field(metric)),
                None => (name == RATE).then_some(Field::Rate),
            };
            let chosen: Vec<Field> = names.iter().filter_map(named).collect();
            return [chosen.clone(), chosen];
        }
        let error = match self.has_budget() {
            true => self.error(),
            false => (self.knows(Quantity::Distance)).then(|| Quantity::Distance.into()),
        };
        let iterations = (self.common_budget().is_none()).then(|| Axis::Iterations.into());
        let shown: Vec<Field> = (iterations.into_iter())
            .chain([Axis::Seconds.into()])
            .chain(error)
            .chain(self.measures())
            .map(&mut field)
            .chain([Field::Rate])
            .collect();
        let always: [Metric; 4] = [
            Axis::Iterations.into(),
            Axis::Seconds.into(),
            Quantity::Distance.into(),
            Axis::Evaluations.into(),
        ];
        let always = always.map(field);
        let others = shown.iter().filter(|field| !always.contains(field));
        let listed = always.iter().chain(others).copied().collect();
        [shown, listed]
    }

    /// The table that a paper prints. Rates need a [`History`](crate::run::History).
    pub fn summary(&self) -> Summary {
        let grid = Grid::new(self);
        let mut metrics = Vec::new();
        let [mut shown, listed] = self.fields(&mut metrics);
        let has_budget = self.has_budget();
        let mut groups: Vec<(Label, Vec<MethodRuns>)> = Vec::new();
        for column in &grid.columns {
            let entries = column.runs.iter();
            let entries = Vec::from_iter(entries.map(|runs| MethodRuns::new(runs, &metrics)));
            groups.push((grid.title(column, None), entries));
        }
        let entries = || groups.iter().flat_map(|(_, entries)| entries);
        let has_rates = !has_budget && entries().any(|entry| entry.rate.is_some());
        if self.style.columns.is_none() && !has_rates {
            shown.retain(|&field| field != Field::Rate);
        }
        let decimals = metrics.iter().enumerate().map(|(index, metric)| {
            cell::decimals(metric, entries().map(|entry| entry.spreads[index].median))
        });
        let unmet = self.trials().iter().filter(|trial| !trial.is_met());
        let failures = unmet
            .map(|trial| {
                trial
                    .result
                    .as_ref()
                    .map_or("error".into(), |outcome| outcome.status.to_string())
            })
            .collect();
        let mut summary = Summary {
            methods: grid.methods,
            decimals: decimals.collect(),
            has_seeds: entries().any(|entry| entry.runs > 1),
            groups,
            metrics,
            shown,
            listed,
            budget: self.common_budget(),
            failures,
        };
        for index in 0..summary.metrics.len() {
            let source = summary.metrics[index].source;
            let is_fixed = has_budget && source == Source::Cost(Axis::Iterations);
            if !is_fixed && summary.shown.contains(&Field::Metric(index)) {
                (0..summary.groups.len()).for_each(|group| summary.mark_best(group, index));
            }
        }
        summary
    }
}
