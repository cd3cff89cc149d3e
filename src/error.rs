//! The one error type.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why an object could not be built, or a run could not start or go on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two things that must share a space do not.
    #[error("{what}: expected {expected}, found {found}")]
    #[non_exhaustive]
    Mismatch {
        /// What was compared.
        what: String,
        /// The shape or interval that was needed.
        expected: String,
        /// The one that was given.
        found: String,
    },
    /// A value that makes no sense, such as a negative radius or step.
    #[error("invalid {name}: {reason}")]
    #[non_exhaustive]
    Invalid {
        /// The name of the value.
        name: String,
        /// What is wrong with it.
        reason: String,
    },
    /// A NaN or an infinity.
    #[error("{what} is not finite (NaN or infinite)")]
    #[non_exhaustive]
    NotFinite {
        /// Where it was found.
        what: String,
    },
    /// A sequence outside ℓ², or a function outside L².
    #[error("not in {space}: {reason}")]
    #[non_exhaustive]
    NotInSpace {
        /// The space.
        space: &'static str,
        /// The evidence.
        reason: String,
    },
    /// The tolerance cannot be met.
    #[error("{what} is unresolved: the accuracy reached is {reached:.1e}, not {tolerance:.1e}")]
    #[non_exhaustive]
    Unresolved {
        /// What was being computed.
        what: String,
        /// The relative accuracy that was reached.
        reached: f64,
        /// The one that was asked for.
        tolerance: f64,
    },
    /// An expression has no value at one point.
    #[error("there is no value at this point, since {reason}")]
    #[non_exhaustive]
    Undefined {
        /// What failed.
        reason: String,
    },
    /// A set with no points.
    #[error("the set is empty: {reason}")]
    #[non_exhaustive]
    EmptySet {
        /// The evidence.
        reason: String,
    },
    /// The system refuses the memory that the work would take.
    #[error("there is not enough memory for {what}: it needs about {} MiB more", bytes >> 20)]
    #[non_exhaustive]
    OutOfMemory {
        /// What the memory is for.
        what: String,
        /// How much was asked for.
        bytes: usize,
    },
    /// A method was given a problem that it cannot treat.
    #[error("`{method}` cannot treat this problem: {reason}; these can: {}", alternatives.join(", "))]
    #[non_exhaustive]
    Unsupported {
        /// The method.
        method: String,
        /// The part of the problem that it has no step for.
        reason: String,
        /// The methods that treat the problem.
        alternatives: Vec<&'static str>,
    },
    /// An error of your own operator, set or resolvent; see [`Error::custom`].
    #[error(transparent)]
    Custom(CustomError),
}

/// The value in an [`Error::Custom`]. Clones share it, and only they are equal.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct CustomError(Arc<dyn std::error::Error + Send + Sync>);

impl PartialEq for CustomError {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

// The value is only read, so an `Error` may cross `catch_unwind` whatever it holds.
impl UnwindSafe for CustomError {}
impl RefUnwindSafe for CustomError {}

impl Error {
    /// An error that carries a value of your own. It ends a run at once, and is the
    /// [`error`](crate::Outcome::error) of its outcome.
    ///
    /// ```
    /// let error = hilbert_vi::Error::custom(std::fmt::Error);
    /// assert_eq!(error.downcast_ref(), Some(&std::fmt::Error));
    /// ```
    pub fn custom(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Custom(CustomError(error.into().into()))
    }

    /// The value that was given to [`custom`](Self::custom), if it has this type.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        match self {
            Self::Custom(custom) => custom.0.downcast_ref(),
            _ => None,
        }
    }

    /// The error of a user's closure: one of this library as it is, and any other as custom.
    pub(crate) fn adopt(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        error
            .into()
            .downcast()
            .map_or_else(Self::custom, |own| *own)
    }

    pub(crate) fn is_custom(&self) -> bool {
        matches!(self, Self::Custom(_))
    }

    /// Whether it says only that there is no value at one point, so that another may be tried.
    pub(crate) fn is_pointwise(&self) -> bool {
        matches!(
            self,
            Self::NotFinite { .. }
                | Self::NotInSpace { .. }
                | Self::Unresolved { .. }
                | Self::Undefined { .. }
        )
    }

    /// An [`Error::Invalid`], for use in your own operators, sets and methods.
    pub fn invalid(name: impl Into<String>, reason: impl Into<String>) -> Self {
        Self::Invalid {
            name: name.into(),
            reason: reason.into(),
        }
    }

    /// An [`Error::Mismatch`], for use in your own vectors, operators and sets.
    pub fn mismatch(what: &str, expected: impl Into<String>, found: impl Into<String>) -> Self {
        Self::Mismatch {
            what: what.into(),
            expected: expected.into(),
            found: found.into(),
        }
    }

    /// An [`Error::NotFinite`]. From your own operator it says that the point is outside the
    /// domain, and a line search then tries a shorter step.
    pub fn not_finite(what: impl Into<String>) -> Self {
        Self::NotFinite { what: what.into() }
    }

    pub(crate) fn empty(reason: impl Into<String>) -> Self {
        Self::EmptySet {
            reason: reason.into(),
        }
    }

    /// Names the object that the error is about.
    pub(crate) fn about(mut self, subject: &str) -> Self {
        match &mut self {
            Self::Mismatch { what, .. } => *what = format!("{subject} does not fit ({what})"),
            Self::NotFinite { what } | Self::Unresolved { what, .. } => *what = subject.into(),
            _ => {}
        }
        self
    }
}

/// The error of a part of a problem, unchanged, with a sentence that names the part.
#[derive(Clone, Debug)]
pub(crate) struct PartFailure {
    pub(crate) error: Error,
    pub(crate) cause: String,
}

impl PartFailure {
    #[cold]
    pub(crate) fn of(part: &str, error: Error) -> Self {
        let cause = format!("{part} failed: {error}");
        Self { error, cause }
    }

    #[cold]
    pub(crate) fn of_operator(name: &str, error: Error) -> Self {
        let value = format!("the value of {name}");
        let cause = match error {
            Error::NotInSpace { .. } => format!("{value} is {error}"),
            Error::NotFinite { .. } | Error::Unresolved { .. } => {
                error.clone().about(&value).to_string()
            }
            _ => return Self::of(name, error),
        };
        Self { error, cause }
    }
}

impl From<Error> for PartFailure {
    #[cold]
    fn from(error: Error) -> Self {
        let cause = error.to_string();
        Self { error, cause }
    }
}

/// Passes a finite `value` for which `holds` is true; `requirement` says in words what that means.
pub(crate) fn require(name: &str, value: f64, holds: bool, requirement: &str) -> Result<f64> {
    if holds && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::invalid(
            name,
            format!("it must be {requirement}, but is {value:?}"),
        ))
    }
}

/// The name that an [`Error::Invalid`] gives to a method's parameter.
pub(crate) fn parameter(name: &str) -> String {
    format!("parameter `{name}`")
}
