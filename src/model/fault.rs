//! Mistakes in the input.

use std::fmt::Display;

pub type Result<T> = std::result::Result<T, Fault>;

/// A range of bytes in the texts that an expression was read from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span(pub usize, pub usize);

impl Span {
    pub fn to(self, end: Self) -> Self {
        Self(self.0, end.1.max(self.0))
    }

    /// A fault at this place.
    pub fn fault(self, message: impl Display) -> Fault {
        Fault {
            span: Some(self),
            ..Fault::new(message)
        }
    }
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub message: String,
    pub span: Option<Span>,
    pub help: Option<String>,
    /// The library's error that the message repeats, if there is one.
    pub cause: Option<Box<crate::Error>>,
}

/// Only this much of a word is compared with known names.
const LONGEST_WORD: usize = 64;

/// A misspelling has up to this many slips, and at most one in two letters.
const MOST_SLIPS: usize = 3;

/// Up to this many names are listed where none is near.
const MOST_LISTED: usize = 30;

impl Fault {
    pub fn new(message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            span: None,
            help: None,
            cause: None,
        }
    }

    pub fn help(self, help: impl Display) -> Self {
        Self {
            help: Some(help.to_string()),
            ..self
        }
    }

    /// The same at a place, unless it has one.
    pub fn at(self, span: impl Into<Option<Span>>) -> Self {
        Self {
            span: self.span.or(span.into()),
            ..self
        }
    }

    /// Suggests the known name that `word` may be a misspelling of, or else lists a few.
    pub fn suggest<'a>(self, word: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let (known, word): (Vec<&str>, String) = (
            known.into_iter().collect(),
            word.chars().take(LONGEST_WORD).collect(),
        );
        let distance =
            |name: &str| strsim::damerau_levenshtein(&word.to_lowercase(), &name.to_lowercase());
        let near = |name: &&&str| {
            2 * distance(name) <= word.chars().count().min(2 * MOST_SLIPS)
                || word.len() > 2 && name.starts_with(&word)
        };
        match known.iter().filter(near).min_by_key(|name| distance(name)) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None if (1..=MOST_LISTED).contains(&known.len()) => {
                self.help(format!("the choices are {}", known.join(", ")))
            }
            None => self,
        }
    }
}

impl From<crate::Error> for Fault {
    fn from(error: crate::Error) -> Self {
        Self {
            cause: Some(error.clone().into()),
            ..Self::new(error)
        }
    }
}

impl From<Fault> for crate::Error {
    fn from(fault: Fault) -> Self {
        let help = fault.help.map_or(String::new(), |help| format!("; {help}"));
        fault.cause.map_or_else(
            || Self::invalid("expression", fault.message + &help),
            |cause| *cause,
        )
    }
}

/// Gives an error its place, unless it has one.
pub trait At<T> {
    fn at(self, span: impl Into<Option<Span>>) -> Result<T>;
}

impl<T, E: Into<Fault>> At<T> for std::result::Result<T, E> {
    fn at(self, span: impl Into<Option<Span>>) -> Result<T> {
        self.map_err(|error| error.into().at(span))
    }
}
