//! The values and the seeds over which a comparison is repeated.

use std::fmt;
use std::sync::Arc;

/// Lists of values for some names, and a range of seeds. Every combination is a [`Setting`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Sweep {
    lists: Vec<(String, Arc<[String]>)>,
    first_seed: u64,
    seeds: usize,
}

/// One value for each name of a [`Sweep`], and one seed. It prints as `m = 5, p = 0.8`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Setting {
    pub(super) values: Vec<(String, String)>,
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
        mut self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        self.lists.push((
            name.into(),
            values.into_iter().map(|value| value.to_string()).collect(),
        ));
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
        self.lists.iter().fold(self.seeds, |count, (_, values)| {
            count.saturating_mul(values.len())
        })
    }

    /// Every combination.
    pub fn settings(&self) -> impl Iterator<Item = Setting> {
        let seeds = self.seeds;
        (0..self.count()).map(move |index| {
            let mut rest = index / seeds;
            let pick = |(name, values): &(String, Arc<[String]>)| {
                let value = values[rest % values.len()].clone();
                rest /= values.len();
                (name.clone(), value)
            };
            let mut values: Vec<_> = self.lists.iter().rev().map(pick).collect();
            values.reverse();
            Setting {
                values,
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
