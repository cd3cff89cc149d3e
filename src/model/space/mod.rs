//! The spaces that a file can name.

pub(crate) mod by_parts;
pub(crate) mod lift;
pub(crate) mod point;
pub(crate) mod text;
pub(crate) mod tuple;

use crate::Result;
use crate::model::limits;
use std::fmt;
use std::sync::{Mutex, PoisonError};

/// The space of a [`Point`](super::Point). It prints as a file writes it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Space {
    /// ℝⁿ.
    Euclidean(usize),
    /// ℓ².
    Sequences,
    /// L²[a, b].
    Functions(f64, f64),
    /// The product of these.
    Product(&'static [Space]),
}

impl Space {
    pub(crate) fn euclidean(dimension: usize) -> Result<Self> {
        if (1..=limits::DIMENSION).contains(&dimension) {
            return Ok(Self::Euclidean(dimension));
        }
        Err(crate::Error::invalid(
            "dimension",
            format!("it must be from 1 to the limit of {}", limits::DIMENSION),
        ))
    }

    /// The product of some spaces. Each different one is kept for ever, so that a space stays `Copy`.
    pub(crate) fn product(parts: &[Self]) -> Self {
        static KNOWN: Mutex<Vec<&'static [Space]>> = Mutex::new(Vec::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let found = known.iter().copied().find(|known| *known == parts);
        Self::Product(found.unwrap_or_else(|| {
            let parts = &*parts.to_vec().leak();
            known.push(parts);
            parts
        }))
    }

    /// The parts of a product; or else nothing.
    pub(crate) fn parts(self) -> &'static [Self] {
        if let Self::Product(parts) = self {
            parts
        } else {
            &[]
        }
    }

    /// The space that `seq`, `shift` and their like mean where this one is wanted: of a product, the
    /// part with the most terms.
    pub(crate) fn with_terms(self) -> Self {
        let terms = |part: &&Self| {
            if **part == Self::Sequences {
                usize::MAX
            } else {
                part.dimension().unwrap_or(0)
            }
        };
        self.parts()
            .iter()
            .max_by_key(terms)
            .map_or(self, |part| part.with_terms())
    }

    pub(crate) fn dimension(self) -> Option<usize> {
        if let Self::Euclidean(n) = self {
            Some(n)
        } else {
            None
        }
    }
}

impl fmt::Display for Space {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Euclidean(n) => write!(f, "R^{n}"),
            Self::Sequences => f.write_str("l2"),
            Self::Product(parts) => write!(
                f,
                "({})",
                parts
                    .iter()
                    .map(Self::to_string)
                    .collect::<Vec<_>>()
                    .join(" × ")
            ),
            Self::Functions(a, b) => write!(f, "L2[{a}, {b}]"),
        }
    }
}
