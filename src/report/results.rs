//! The results of a comparison, and their plain tables.

use super::rate::Rate;
use super::style::Style;
use super::{Cell, Setting, Table};
use crate::error::Result;
use crate::run::{Measure, Measured, Outcome, Record};
use std::collections::HashSet;

/// One method on one case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial<V> {
    /// The method's label.
    pub label: String,
    /// The name of the case.
    pub case: String,
    /// The swept values and the seed.
    pub setting: Setting,
    /// How the run ended, or why it could not start.
    pub result: Result<Outcome<V>>,
    /// The rate, if it was fitted before the history was thinned.
    pub(super) rate: Option<Option<Rate>>,
}

const HISTORY_COLUMNS: [&str; 7] = [
    "iteration",
    "evaluations",
    "seconds",
    "step",
    "residual",
    "distance",
    "phase",
];

/// The columns `own`, and then one for each measure. One whose name is taken gets a prefix.
fn with_measures(own: &[&str], measures: &[Measured]) -> Vec<String> {
    let is_taken =
        |name: &str| own.contains(&name) || ["method", "case", "sweep", "seed"].contains(&name);
    let column = |Measured { name, .. }: &Measured| {
        format!("{}{name}", if is_taken(name) { "measure_" } else { "" })
    };
    own.iter()
        .map(|&name| name.into())
        .chain(measures.iter().map(column))
        .collect()
}

pub(super) fn history_columns(measures: &[Measured]) -> Vec<String> {
    with_measures(&HISTORY_COLUMNS, measures)
}

/// The cells of each record of each run.
pub(super) fn history_rows<'a, V>(
    trials: &'a [Trial<V>],
    measures: &'a [Measured],
) -> impl Iterator<Item = (&'a Trial<V>, Vec<Cell>)> {
    let cells = |r: &Record| {
        let measures = [Some(r.seconds), Some(r.step), r.residual, r.distance].map(Cell::from);
        [r.iteration.into(), r.evaluations.into()]
            .into_iter()
            .chain(measures)
            .chain([r.phase.map(|phase| phase.to_string()).into()])
    };
    trials.iter().flat_map(move |trial| {
        trial.result.iter().flat_map(move |outcome| {
            outcome
                .history
                .iter()
                .enumerate()
                .map(move |(index, record)| {
                    let value = |measure: &Measured| {
                        *outcome.measured(&measure.name)?.history.get(index)?
                    };
                    (
                        trial,
                        cells(record)
                            .chain(measures.iter().map(value).map(Cell::from))
                            .collect(),
                    )
                })
        })
    })
}

/// A table whose rows begin with the method and the case. The sweep and the seed come last, if they vary.
pub(super) fn tabulate<'a, V: 'a>(
    names: &[impl AsRef<str>],
    varies: bool,
    rows: impl Iterator<Item = (&'a Trial<V>, &'a Setting, Vec<Cell>)>,
) -> Table {
    let last = ["sweep", "seed"].into_iter().filter(|_| varies);
    let mut table = Table::new(
        ["method", "case"]
            .into_iter()
            .chain(names.iter().map(AsRef::as_ref))
            .chain(last),
    );
    table.keys = vec![1, names.len() + 2, names.len() + 3];
    for (Trial { label, case, .. }, setting, mut cells) in rows {
        cells.resize(names.len(), None::<f64>.into());
        if varies {
            cells.extend([setting.to_string(), setting.seed().to_string()].map(Cell::from));
        }
        table.add(
            [label.as_str().into(), case.as_str().into()]
                .into_iter()
                .chain(cells),
        );
    }
    table
}

/// A warning without its estimates, which are the numbers that it writes with an exponent.
fn without_estimates(warning: &str) -> String {
    let is_estimate = |word: &str| {
        word.contains('e')
            && word
                .trim_end_matches([')', ',', ';', ':'])
                .parse::<f64>()
                .is_ok()
    };
    warning
        .split(' ')
        .filter(|word| !is_estimate(word))
        .collect()
}

/// The runs of a comparison. It prints as its table, followed by its notes.
#[derive(Clone, Debug)]
pub struct Report<V> {
    pub(super) trials: Vec<Trial<V>>,
    pub(crate) style: Style,
    /// The measures of all runs, without values.
    pub(super) measures: Vec<Measured>,
}

impl<V> Default for Report<V> {
    fn default() -> Self {
        Self {
            trials: Vec::new(),
            style: Style::default(),
            measures: Vec::new(),
        }
    }
}

impl<V> Report<V> {
    /// An empty report, for runs that you make yourself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a run. Its plots need a [`History`](crate::run::History).
    pub fn add(
        &mut self,
        label: impl Into<String>,
        case: impl Into<String>,
        result: Result<Outcome<V>>,
    ) {
        result
            .iter()
            .for_each(|outcome| self.admit(&outcome.measures));
        self.trials.push(Trial {
            label: label.into(),
            case: case.into(),
            setting: Setting::default(),
            result,
            rate: None,
        });
    }

    /// Adds the runs of another report, which were made in this setting.
    pub fn merge(&mut self, setting: &Setting, other: Self) {
        self.admit(&other.measures);
        self.trials
            .extend(other.trials.into_iter().map(|trial| Trial {
                setting: setting.clone(),
                ..trial
            }));
        self.style.merge(&other.style);
    }

    /// Gives a measure its columns, even if no run comes to have a value of it.
    pub(crate) fn expect(&mut self, measures: &[Measure<V>]) {
        self.admit(measures.iter().map(|measure| &measure.blank));
    }

    pub(super) fn admit<'a>(&mut self, measures: impl IntoIterator<Item = &'a Measured>) {
        for measured in measures {
            if self
                .measures
                .iter()
                .all(|known| known.name != measured.name)
            {
                self.measures.push(measured.without_values());
            }
        }
    }

    /// Whether anything is swept, or there is more than one seed.
    pub fn has_settings(&self) -> bool {
        self.trials.iter().any(|trial| {
            !trial.setting.values.is_empty() || trial.setting != self.trials[0].setting
        })
    }

    /// The runs, in the order in which they were made.
    pub fn trials(&self) -> &[Trial<V>] {
        &self.trials
    }

    fn tabulate<'a>(
        &'a self,
        names: &[impl AsRef<str>],
        rows: impl Iterator<Item = (&'a Trial<V>, Vec<Cell>)>,
    ) -> Table {
        let rows = rows.map(|(trial, cells)| (trial, &trial.setting, cells));
        tabulate(names, self.has_settings(), rows)
    }

    /// A row for each run.
    pub fn table(&self) -> Table {
        let cells = |o: &Outcome<V>| {
            let counts = [
                o.status.to_string().into(),
                o.counts.iterations.into(),
                o.counts.evaluations.into(),
            ];
            counts
                .into_iter()
                .chain([Some(o.seconds), o.step, o.residual, o.distance].map(Cell::from))
                .chain(
                    self.measures
                        .iter()
                        .map(|measure| o.measure(&measure.name).into()),
                )
                .collect()
        };
        let rows = self.trials.iter().map(|trial| {
            (
                trial,
                trial.result.as_ref().map_or(vec!["error".into()], cells),
            )
        });
        self.tabulate(
            &with_measures(
                &[
                    "status",
                    "iterations",
                    "evaluations",
                    "seconds",
                    "step",
                    "residual",
                    "distance",
                ],
                &self.measures,
            ),
            rows,
        )
    }

    /// A row for each recorded iteration of each run.
    pub fn histories(&self) -> Table {
        self.tabulate(
            &history_columns(&self.measures),
            history_rows(&self.trials, &self.measures),
        )
    }

    /// The errors, causes and warnings of the runs, each once for its method. Of warnings that differ only in an estimate, the first is given.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        let mut seen = HashSet::new();
        let varies = self.has_settings();
        for Trial {
            label,
            case,
            setting,
            result,
            ..
        } in &self.trials
        {
            let mut case = case.clone();
            if varies {
                case.extend(
                    setting
                        .values()
                        .map(|(name, value)| format!(", {name} = {value}"))
                        .chain([format!(", seed {}", setting.seed())]),
                );
            }
            let mut add = |note: String, key: &str| {
                notes.extend(seen.insert((label, key.to_owned())).then_some(note))
            };
            match result {
                Err(error) => add(format!("{label}: error: {error}"), &error.to_string()),
                Ok(outcome) => {
                    for note in outcome
                        .cause
                        .iter()
                        .map(|cause| format!("{label}, case {case}: {cause}"))
                    {
                        add(note.clone(), &note);
                    }
                    for warning in &outcome.warnings {
                        add(format!("{label}: {warning}"), &without_estimates(warning));
                    }
                }
            }
        }
        notes
    }
}

impl<V> std::fmt::Display for Report<V> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.table())?;
        self.notes()
            .iter()
            .try_for_each(|note| write!(f, "\n{}", super::escape::plain(note)))
    }
}
