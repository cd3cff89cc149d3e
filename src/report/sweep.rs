//! The values and the seeds over which a comparison is repeated.

use std::fmt;
use std::sync::Arc;

/// Lists of values for some names, and a range of seeds. Every combination is a [`Setting`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Sweep {
    lists: Vec<Arc<List>>,
    first_seed: u64,
    seeds: usize,
}

/// Names that change together, and rows with a value for each.
#[derive(Debug)]
struct List {
    names: Vec<String>,
    rows: Vec<Vec<String>>,
}

/// One value for each name of a [`Sweep`], and one seed. It prints as `m = 5, p = 0.8`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Setting {
    pub(super) values: Vec<(String, String)>,
    /// For each value, the place of its list in the sweep.
    pub(super) lists: Vec<usize>,
    seed: u64,
}

impl Default for Sweep {
    fn default() -> Self {
        Self {
            lists: Vec::new(),
            first_seed: 0,
            seeds: 1,
        }
    }
}

impl Sweep {
    /// The sweep of one setting, with no names and the seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a name with its values. Earlier names change more slowly, and the seed fastest.
    pub fn over(
        self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        let rows = values.into_iter().map(|value| vec![value.to_string()]);
        self.with_list(vec![name.into()], rows.collect())
    }

    /// Adds names that change together. Each row has a value for each name.
    ///
    /// ```
    /// use hilbert_vi::report::Sweep;
    ///
    /// let sweep = Sweep::new().over_together(["rows", "columns"], [[256, 512], [512, 1024]]);
    /// let settings: Vec<String> = sweep.settings().map(|setting| setting.to_string()).collect();
    /// assert_eq!(settings, ["rows = 256, columns = 512", "rows = 512, columns = 1024"]);
    /// ```
    pub fn over_together<const N: usize>(
        self,
        names: [impl Into<String>; N],
        rows: impl IntoIterator<Item = [impl ToString; N]>,
    ) -> Self {
        let written = |row: [_; N]| row.iter().map(ToString::to_string).collect();
        let rows = rows.into_iter().map(written).collect();
        self.with_list(names.map(Into::into).into(), rows)
    }

    /// Each row is as long as `names`.
    pub(crate) fn with_list(mut self, names: Vec<String>, rows: Vec<Vec<String>>) -> Self {
        self.lists.push(List { names, rows }.into());
        self
    }

    /// Repeats each combination with `count` seeds, from `first` on.
    pub fn seeds(self, first: u64, count: usize) -> Self {
        Self {
            first_seed: first,
            seeds: count,
            ..self
        }
    }

    /// The number of settings.
    pub fn count(&self) -> usize {
        self.lists.iter().fold(self.seeds, |count, list| {
            count.saturating_mul(list.rows.len())
        })
    }

    /// Every combination.
    pub fn settings(&self) -> impl Iterator<Item = Setting> {
        let seeds = self.seeds;
        (0..self.count()).map(move |index| {
            let mut rest = index / seeds;
            let mut entries = Vec::new();
            for (place, list) in self.lists.iter().enumerate().rev() {
                let row = &list.rows[rest % list.rows.len()];
                rest /= list.rows.len();
                let values = list.names.iter().cloned().zip(row.iter().cloned());
                entries.extend(values.rev().map(|value| (value, place)));
            }
            let (values, lists) = entries.into_iter().rev().unzip();
            Setting {
                values,
                lists,
                seed: self.first_seed.wrapping_add((index % seeds) as u64),
            }
        })
    }
}

impl Setting {
    /// Each name, with its value as it was written.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The names and values of one list of the sweep, and those of the other lists.
    pub(super) fn split(&self, list: Option<usize>) -> [Vec<(&str, &str)>; 2] {
        [true, false].map(|is_inside| {
            let placed = self.values().zip(&self.lists);
            let chosen = placed.filter(|(_, place)| (Some(**place) == list) == is_inside);
            chosen.map(|(value, _)| value).collect()
        })
    }

    /// The place of the list that has this name.
    pub(super) fn list_of(&self, name: &str) -> Option<usize> {
        let place = self.values().position(|(known, _)| known == name)?;
        Some(self.lists[place])
    }

    /// The value of a name, as a number or whatever else it can be read as.
    pub fn get<T: std::str::FromStr>(&self, name: &str) -> crate::Result<T> {
        let value = self
            .values()
            .find(|(known, _)| *known == name)
            .and_then(|(_, value)| value.parse().ok());
        value.ok_or_else(|| {
            crate::Error::invalid(
                format!("swept name `{name}`"),
                "the sweep has no value of that type for it",
            )
        })
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(
            &self
                .values()
                .map(|(name, value)| format!("{name} = {value}"))
                .collect::<Vec<_>>()
                .join(", "),
        )
    }
}
