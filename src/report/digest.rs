//! A report that keeps no points and a bounded number of records.

use super::rate::Rate;
use super::results::{history_columns, history_rows, tabulate};
use super::{Report, Setting, Trial};
use crate::run::{Measured, Outcome};

/// The records that are kept for the figures, over all runs: about 40 MB.
const RECORDS: usize = 1 << 19;
/// A history keeps at least its two ends.
const ENDS: usize = 2;

/// Takes the runs of a long comparison as they finish, and keeps what its tables and figures need.
///
/// It drops each point. It fits each rate at once, and then thins the histories evenly whenever they
/// hold more than half a million records together.
#[derive(Clone, Debug)]
pub struct Digest {
    report: Report<()>,
    has_settings: bool,
    /// The measures that the header of the histories names, once there is one.
    columns: Option<usize>,
    /// The records that are held, and the most that one run may have.
    records: usize,
    longest: usize,
}

/// At most `count` evenly spaced items, with the first, and with the last if there is room.
pub(super) fn evenly<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    let count = count.min(items.len());
    (0..count).map(move |index| &items[index * (items.len() - 1) / (count - 1).max(1)])
}

fn thinned<T: Copy>(history: &[T], count: usize) -> Vec<T> {
    evenly(history, count).copied().collect()
}

impl Digest {
    /// A digest with no runs. If `has_settings`, the histories name each run's swept values and seed.
    pub fn new(has_settings: bool) -> Self {
        Self {
            report: Report::new(),
            has_settings,
            columns: None,
            records: 0,
            longest: RECORDS,
        }
    }

    /// Adds the runs of a report, which were made in this setting.
    pub fn merge<V>(&mut self, setting: &Setting, other: &Report<V>) {
        self.report.style.merge(&other.style);
        self.report.admit(&other.measures);
        for trial in other.trials() {
            self.columns.get_or_insert(self.report.measures.len());
            let outcome = trial.result.as_ref();
            let result = outcome.map(|outcome| self.condensed(outcome));
            self.report.trials.push(Trial {
                label: trial.label.clone(),
                case: trial.case.clone(),
                setting: setting.clone(),
                rate: Some(outcome.ok().and_then(|o| Rate::fit(&o.history))),
                result: result.map_err(Clone::clone),
            });
        }
        while self.records > RECORDS && self.longest > ENDS {
            self.halve();
        }
    }

    fn condensed<V>(&mut self, outcome: &Outcome<V>) -> Outcome<()> {
        let history = thinned(&outcome.history, self.longest);
        self.records += history.len();
        Outcome {
            status: outcome.status,
            cause: outcome.cause.clone(),
            error: outcome.error.clone(),
            point: (),
            counts: outcome.counts,
            seconds: outcome.seconds,
            step: outcome.step,
            residual: outcome.residual,
            distance: outcome.distance,
            error_estimate: outcome.error_estimate,
            is_lower_limit: outcome.is_lower_limit,
            warnings: outcome.warnings.clone(),
            estimates: outcome.estimates.clone(),
            opening: outcome.opening,
            history,
            measures: outcome
                .measures
                .iter()
                .map(|measured| Measured {
                    history: thinned(&measured.history, self.longest),
                    ..measured.clone()
                })
                .collect(),
            budget: outcome.budget,
        }
    }

    fn halve(&mut self) {
        self.longest /= 2;
        self.records = 0;
        let results = self.report.trials.iter_mut().map(|trial| &mut trial.result);
        for outcome in results.flatten() {
            if outcome.history.len() > self.longest {
                outcome.history = thinned(&outcome.history, self.longest);
                for measured in &mut outcome.measures {
                    measured.history = thinned(&measured.history, self.longest);
                }
            }
            self.records += outcome.history.len();
        }
    }

    /// What `other` adds to `history.csv`, with every record: to be asked before it is merged. The
    /// header comes with the first runs.
    pub fn history<V>(&self, setting: &Setting, other: &Report<V>) -> String {
        let mut all = Report::<()>::new();
        all.admit(self.report.measures.iter().chain(&other.measures));
        let measures = &all.measures[..self.columns.unwrap_or(all.measures.len())];
        let rows =
            history_rows(other.trials(), measures).map(|(trial, cells)| (trial, setting, cells));
        let mut text = tabulate(&history_columns(measures), self.has_settings, rows).csv();
        if !self.report.trials.is_empty() {
            text.drain(..text.find('\n').map_or(0, |end| end + 1));
        }
        text
    }

    /// The runs so far, without their points.
    pub fn report(&self) -> &Report<()> {
        &self.report
    }

    /// Makes the files of [`Report::paper`] but `history.csv`, one at a time and the tables first, and
    /// hands the name and the content of each to `write`. It returns notes on what the figures leave out.
    pub fn paper<E: From<crate::Error>>(
        &self,
        mut write: impl FnMut(String, String) -> Result<(), E>,
    ) -> Result<Vec<String>, E> {
        self.report.each_file(&mut write)
    }
}
