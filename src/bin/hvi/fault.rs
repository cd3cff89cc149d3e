//! Mistakes in the input, and the texts that they point into.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt::Display;

pub type Result<T> = std::result::Result<T, Fault>;

/// A range of bytes in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span(pub usize, pub usize);

impl Span {
    pub fn to(self, end: Self) -> Self {
        Self(self.0, end.1.max(self.0))
    }

    /// A fault at this place.
    pub fn fault(self, message: impl Display) -> Fault {
        Fault { span: Some(self), ..Fault::new(message) }
    }
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub message: String,
    span: Option<Span>,
    help: Option<String>,
}

impl Fault {
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), span: None, help: None }
    }

    pub fn help(self, help: impl Display) -> Self {
        Self { help: Some(help.to_string()), ..self }
    }

    /// Suggests the known name that `word` may be a misspelling of, or else lists a few.
    pub fn suggest<'a>(self, word: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let (known, word): (Vec<&str>, String) =
            (known.into_iter().collect(), word.chars().take(64).collect());
        let distance = |name: &str| strsim::damerau_levenshtein(&word.to_lowercase(), &name.to_lowercase());
        let near = |name: &&&str| {
            2 * distance(name) <= word.chars().count().min(6) || word.len() > 2 && name.starts_with(&word)
        };
        match known.iter().filter(near).min_by_key(|name| distance(name)) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None if (1..=30).contains(&known.len()) => {
                self.help(format!("the choices are {}", known.join(", ")))
            }
            None => self,
        }
    }
}

impl From<hilbert_vi::Error> for Fault {
    fn from(error: hilbert_vi::Error) -> Self {
        Self::new(error)
    }
}

/// Gives an error its place, unless it has one.
pub trait At<T> {
    fn at(self, span: Span) -> Result<T>;
}

impl<T, E: Into<Fault>> At<T> for std::result::Result<T, E> {
    fn at(self, span: Span) -> Result<T> {
        self.map_err(Into::into).map_err(|fault| Fault { span: fault.span.or(Some(span)), ..fault })
    }
}

/// The problem file and the expressions from the command line, laid end to end.
#[derive(Default)]
pub struct Sources(Vec<(usize, String, String)>);

impl Sources {
    /// Adds a text under a name, and returns where it starts.
    pub fn add(&mut self, name: &str, text: &str) -> usize {
        let start = self.0.last().map_or(0, |(start, _, text)| start + text.len() + 1);
        self.0.push((start, name.into(), text.into()));
        start
    }

    /// The message, with the file, the line and a pointer to the spot.
    pub fn render(&self, fault: &Fault) -> String {
        let title = if fault.message.len() > 2000 {
            &fault.message[..fault.message.floor_char_boundary(2000)]
        } else {
            &fault.message
        };
        let mut group = Group::with_title(Level::ERROR.primary_title(title));
        let source =
            fault.span.and_then(|span| Some((span, self.0.iter().rfind(|source| source.0 <= span.0)?)));
        if let Some((span, (start, name, text))) = source {
            let from = text.floor_char_boundary(span.0 - start);
            // One line is shown, and of a very long one only the part around the spot.
            let line_start = text[..from]
                .rfind('\n')
                .map_or(0, |i| i + 1)
                .max(text.floor_char_boundary(from.saturating_sub(2000)));
            let line_end = text[from..]
                .find(['\r', '\n'])
                .map_or(text.len(), |i| from + i)
                .min(text.floor_char_boundary(from + 2000));
            let to = text.floor_char_boundary(span.1 - start).clamp(from, line_end);
            let snippet = Snippet::source(&text[line_start..line_end])
                .line_start(1 + text[..from].matches('\n').count())
                .path(name);
            group = group.element(
                snippet.annotation(AnnotationKind::Primary.span(from - line_start..to - line_start)),
            );
        }
        if let Some(help) = &fault.help {
            group = group.element(Level::HELP.message(help));
        }
        Renderer::plain().render(&[group])
    }
}
