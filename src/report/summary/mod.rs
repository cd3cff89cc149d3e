//! The table that a paper prints: a row for each method, and a group of columns for each case and swept value.

mod print;

use crate::report::grid::{Grid, cost};
use crate::report::latex::Label;
use crate::report::rate::Rate;
use crate::report::spread::Spread;
use crate::report::{Report, Trial};
use crate::run::Outcome;
use std::collections::BTreeSet;

/// The places of the measures.
const ITERATIONS: usize = 0;
const SECONDS: usize = 1;
const DISTANCE: usize = 2;

/// The runs of one method in one group.
#[derive(Clone, Debug)]
struct MethodRuns {
    runs: usize,
    /// Those that did not meet their rule.
    unmet: usize,
    /// Iterations, seconds and distance. An unmet run has infinite costs, and its true distance.
    measures: [Spread; 3],
    evaluations: Spread,
    rate: Option<Rate>,
    is_best: [bool; 3],
}

/// The median over the seeds, and the range, of each method's iterations, time and distance, with its
/// observed rate of convergence.
///
/// A run that did not meet its rule counts as endless. It puts a † on its entry, which is then never
/// the best. It prints for the terminal, where a star marks the best, and `{:#}` also makes that bold.
#[derive(Clone, Debug)]
pub struct Summary {
    methods: Vec<Label>,
    groups: Vec<(Label, Vec<MethodRuns>)>,
    /// Whether any run knows its distance, and whether any has a rate.
    shows: [bool; 2],
    /// Whether any entry has more than one run.
    has_seeds: bool,
    /// How the runs ended that did not meet their rule.
    failures: BTreeSet<String>,
}

impl MethodRuns {
    fn new<V>(trials: &[&Trial<V>]) -> Self {
        let costs =
            |read: fn(&Outcome<V>) -> f64| Spread::of(trials.iter().map(|trial| cost(trial, read)));
        let outcomes = || trials.iter().map(|trial| trial.result.as_ref().ok());
        let rate = |trial: &&Trial<V>| {
            trial
                .rate
                .unwrap_or_else(|| Rate::fit(&trial.result.as_ref().ok()?.history))
        };
        let distances = Spread::of(
            outcomes().map(|outcome| outcome.and_then(|o| o.distance).unwrap_or(f64::INFINITY)),
        );
        Self {
            runs: trials.len(),
            unmet: trials
                .iter()
                .filter(|trial| cost(trial, |_| 0.0).is_infinite())
                .count(),
            measures: [
                costs(|o| o.counts.iterations as f64),
                costs(|o| o.seconds),
                distances,
            ],
            evaluations: costs(|o| o.counts.evaluations as f64),
            rate: Rate::typical(&trials.iter().map(rate).collect::<Vec<_>>()),
            is_best: [false; 3],
        }
    }
}

impl<V> Report<V> {
    /// The table that a paper prints. Rates need a [`History`](crate::run::History).
    pub fn summary(&self) -> Summary {
        let Grid {
            methods, columns, ..
        } = Grid::new(self);
        let mut groups: Vec<(Label, Vec<MethodRuns>)> = columns
            .into_iter()
            .map(|column| {
                (
                    column.title,
                    column
                        .runs
                        .iter()
                        .map(|runs| MethodRuns::new(runs))
                        .collect(),
                )
            })
            .collect();
        for (_, entries) in groups.iter_mut().filter(|(_, entries)| entries.len() > 1) {
            // After an interruption, a method may have fewer seeds than its rivals.
            let most = entries.iter().map(|entry| entry.runs).max().unwrap_or(0);
            let competes = |entry: &MethodRuns| entry.unmet == 0 && entry.runs == most;
            for index in [ITERATIONS, SECONDS, DISTANCE] {
                let best = entries
                    .iter()
                    .filter(|entry| competes(entry))
                    .map(|entry| entry.measures[index].median)
                    .fold(f64::MAX, f64::min);
                entries.iter_mut().for_each(|entry| {
                    entry.is_best[index] = competes(entry) && entry.measures[index].median == best
                });
            }
        }
        let entries = || groups.iter().flat_map(|(_, entries)| entries);
        let shows = [
            entries().any(|entry| entry.measures[DISTANCE].least.is_finite()),
            entries().any(|entry| entry.rate.is_some()),
        ];
        let has_seeds = entries().any(|entry| entry.runs > 1);
        let unmet = self
            .trials()
            .iter()
            .filter(|trial| cost(trial, |_| 0.0).is_infinite());
        let failures = unmet
            .map(|trial| {
                trial
                    .result
                    .as_ref()
                    .map_or("error".into(), |outcome| outcome.status.to_string())
            })
            .collect();
        Summary {
            methods,
            groups,
            shows,
            has_seeds,
            failures,
        }
    }
}
