//! The texts that were read, and errors that point into them.

use crate::model::fault::{Fault, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt;
use std::sync::Arc;

/// The bytes of a message, or on each side of a spot in a line, that are shown. A line may hold a
/// whole matrix.
const SHOWN: usize = 2000;

/// A mistake in a file or an expression. It prints with its line, and a pointer to the spot.
#[derive(Clone, PartialEq, thiserror::Error)]
#[error("{rendered}")]
pub struct Error {
    message: String,
    location: Option<Box<Location>>,
    rendered: String,
}

/// Where a mistake is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The path of the file, or the name of another text.
    pub source: String,
    /// The line, from 1.
    pub line: usize,
    /// The first character on that line, from 1.
    pub column: usize,
    /// The number of characters, up to the end of the line.
    pub length: usize,
}

impl Error {
    /// What is wrong, without its place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Its place, if it has one.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_deref()
    }
}

/// As it prints, so that an `unwrap`, or a `main` that returns it, shows the spot.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rendered)
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Sources::default().explain(&fault)
    }
}

struct SourceText {
    start: usize,
    name: String,
    text: Arc<str>,
}

/// The problem file and the expressions from outside it, laid end to end.
#[derive(Default)]
pub(super) struct Sources(Vec<SourceText>);

impl SourceText {
    /// The place of a span, and the part of its line that is shown with the span's range in that.
    fn locate(&self, span: Span) -> (Location, &str, std::ops::Range<usize>) {
        let text = &self.text;
        let from = text.floor_char_boundary(span.0 - self.start);
        let line_start = text[..from].rfind('\n').map_or(0, |i| i + 1);
        let line_end = text[from..]
            .find(['\r', '\n'])
            .map_or(text.len(), |i| from + i);
        let to = text
            .floor_char_boundary(span.1 - self.start)
            .clamp(from, line_end);
        let location = Location {
            source: self.name.clone(),
            line: 1 + text[..from].matches('\n').count(),
            column: 1 + text[line_start..from].chars().count(),
            length: text[from..to].chars().count(),
        };
        let first = line_start.max(text.floor_char_boundary(from.saturating_sub(SHOWN)));
        let last = line_end.min(text.floor_char_boundary(from + SHOWN));
        (
            location,
            &text[first..last],
            from - first..to.min(last) - first,
        )
    }
}

impl Sources {
    /// Adds a text under a name, and returns where it starts.
    pub(super) fn add(&mut self, name: &str, text: &str) -> usize {
        self.share(name, text.into())
    }

    /// The same, without a copy.
    pub(super) fn share(&mut self, name: &str, text: Arc<str>) -> usize {
        let start = self
            .0
            .last()
            .map_or(0, |last| last.start + last.text.len() + 1);
        self.0.push(SourceText {
            start,
            name: name.into(),
            text,
        });
        start
    }

    /// The number of a span's line, and its file.
    pub(super) fn line_of(&self, span: Span) -> String {
        let source = self.0.iter().rfind(|source| source.start <= span.0);
        source.map_or_else(String::new, |source| {
            format!("line {} of {}", source.locate(span).0.line, source.name)
        })
    }

    pub(super) fn explain(&self, fault: &Fault) -> Error {
        let title = &fault.message[..fault.message.floor_char_boundary(SHOWN)];
        let mut group = Group::with_title(Level::ERROR.primary_title(title));
        let found = fault.span.and_then(|span| {
            Some(
                self.0
                    .iter()
                    .rfind(|source| source.start <= span.0)?
                    .locate(span),
            )
        });
        if let Some((location, line, range)) = &found {
            let snippet = Snippet::source(*line)
                .line_start(location.line)
                .path(&location.source);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(range.clone())));
        }
        if let Some(help) = &fault.help {
            group = group.element(Level::HELP.message(help));
        }
        let rendered = Renderer::plain().render(&[group]);
        Error {
            message: fault.message.clone(),
            location: found.map(|(location, ..)| location.into()),
            rendered,
        }
    }
}

/// Does some reading on a stack that is deep enough for it, and gives a fault its place in what was read.
pub(super) fn reading<T>(
    work: impl FnOnce(&mut Sources) -> Result<T, Fault>,
) -> Result<(T, Sources), Error> {
    let mut sources = Sources::default();
    match crate::numeric::stack::with_room(crate::model::limits::CHAIN, || work(&mut sources)) {
        Ok(value) => Ok((value, sources)),
        Err(fault) => Err(sources.explain(&fault)),
    }
}
