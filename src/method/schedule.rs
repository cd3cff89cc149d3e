//! Parameters that may change with the iteration.

use std::fmt;
use std::sync::Arc;

/// A number, or a function of the iteration's index n. Both convert into it.
///
/// ```
/// use hilbert_vi::method::Schedule;
///
/// assert_eq!(Schedule::from(0.5).at(7), 0.5);
/// assert_eq!(Schedule::from(|n: f64| 1.0 / (n + 1.0)).at(7), 0.125);
/// ```
#[derive(Clone)]
pub struct Schedule(Kind);

#[derive(Clone)]
enum Kind {
    Constant(f64),
    Varying(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
}

impl Schedule {
    /// The value at the index n.
    #[inline]
    pub fn at(&self, n: usize) -> f64 {
        match &self.0 {
            Kind::Constant(value) => *value,
            Kind::Varying(rule) => rule(n as i64 as f64),
        }
    }

    /// The value at an index that may be past any count.
    pub(super) fn at_real(&self, n: f64) -> f64 {
        match &self.0 {
            Kind::Constant(value) => *value,
            Kind::Varying(rule) => rule(n),
        }
    }

    /// The values that stand for all those from the index `first` on.
    pub(super) fn samples(&self, first: usize) -> impl Iterator<Item = f64> {
        let count = self.constant().map_or(usize::MAX, |_| 1);
        super::trend::places(first)
            .take(count)
            .map(|n| self.at_real(n))
    }

    pub(super) fn constant(&self) -> Option<f64> {
        match self.0 {
            Kind::Constant(value) => Some(value),
            Kind::Varying(_) => None,
        }
    }
}

impl From<f64> for Schedule {
    fn from(value: f64) -> Self {
        Self(Kind::Constant(value))
    }
}

impl<F: Fn(f64) -> f64 + Send + Sync + 'static> From<F> for Schedule {
    fn from(rule: F) -> Self {
        Self(Kind::Varying(Arc::new(rule)))
    }
}

impl fmt::Debug for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.constant() {
            Some(value) => value.fmt(f),
            None => f
                .debug_list()
                .entries([1, 2, 3].map(|n| self.at(n)))
                .finish_non_exhaustive(),
        }
    }
}
