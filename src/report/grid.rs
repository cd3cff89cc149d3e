//! The runs of a report, sorted by method and by column.

use super::latex::Label;
use super::{Report, Setting, Trial};
use crate::run::Outcome;
use std::collections::HashMap;
use std::hash::Hash;

/// One case at one combination of swept values. Its runs differ in their method and their seed.
pub(super) struct Column<'a, V> {
    pub(super) case: &'a str,
    pub(super) setting: &'a Setting,
    /// For each method.
    pub(super) runs: Vec<Vec<&'a Trial<V>>>,
}

pub(super) struct Grid<'a, V> {
    pub(super) report: &'a Report<V>,
    pub(super) methods: Vec<Label>,
    pub(super) columns: Vec<Column<'a, V>>,
    pub(super) cases: Vec<&'a str>,
}

/// The items with each key, in the order in which the keys first appear.
pub(super) fn grouped<T, K: Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut places = HashMap::new();
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(item);
    }
    groups
}

impl<V> Column<'_, V> {
    pub(super) fn outcomes(&self, method: usize) -> impl Iterator<Item = &Outcome<V>> {
        self.runs[method]
            .iter()
            .filter_map(|trial| trial.result.as_ref().ok())
    }

    /// Whether any of its runs could start.
    pub(super) fn has_started(&self) -> bool {
        self.runs.iter().flatten().any(|trial| trial.result.is_ok())
    }
}

impl<'a, V> Grid<'a, V> {
    pub(super) fn new(report: &'a Report<V>) -> Self {
        let labels: Vec<&str> = grouped(report.trials(), |trial| &trial.label)
            .iter()
            .map(|runs| runs[0].label.as_str())
            .collect();
        let places: HashMap<&str, usize> = labels.iter().copied().zip(0..).collect();
        let by_case = grouped(report.trials(), |trial| &trial.case);
        let cases: Vec<&str> = by_case.iter().map(|runs| runs[0].case.as_str()).collect();
        let column = |trials: Vec<&'a Trial<V>>| {
            let Trial { case, setting, .. } = trials[0];
            let mut runs = vec![Vec::new(); labels.len()];
            trials
                .into_iter()
                .for_each(|trial| runs[places[trial.label.as_str()]].push(trial));
            Column {
                case,
                setting,
                runs,
            }
        };
        let columns = by_case
            .into_iter()
            .flat_map(|runs| grouped(runs, |trial| &trial.setting.values))
            .map(column)
            .collect();
        Self {
            report,
            methods: labels
                .iter()
                .map(|label| report.style.method(label))
                .collect(),
            columns,
            cases,
        }
    }

    /// The swept values of a column but for those of one list, after its case if that tells anything.
    pub(super) fn title(&self, column: &Column<V>, without: Option<usize>) -> Label {
        let style = &self.report.style;
        let [_, values] = column.setting.split(without);
        let case = (self.cases.len() > 1 || values.is_empty()).then(|| style.case(column.case));
        Label::list(case.into_iter().chain(style.values(&values)))
    }
}
