//! The tables and values of a TOML document, each with its place.

use crate::file::expr;
use crate::model::expression::{Expression, Node};
use crate::model::fault::{Result, Span};
use crate::numeric::memory;
use std::ops::Range;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Outside strings and comments, puts plain characters for the minus signs, spaces and quotes that
/// come with pasted text.
pub fn unpaste(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut rest = text;
    let mut closer = "";
    while let Some(c) = rest.chars().next() {
        let mut taken = c.len_utf8();
        match (closer, c) {
            ("", '−' | '–') => out.push('-'),
            ("", '\u{a0}' | '\u{2009}' | '\u{202f}') => out.push(' '),
            ("", '“') | ("”", '”') => {
                closer = if closer.is_empty() { "”" } else { "" };
                out.push('"');
            }
            _ => {
                if closer.is_empty() {
                    let opener = ["\"\"\"", "'''", "\"", "'", "#"]
                        .into_iter()
                        .find(|opener| rest.starts_with(opener));
                    (closer, taken) = opener.map_or(("", taken), |opener| {
                        (if opener == "#" { "\n" } else { opener }, opener.len())
                    });
                } else if rest.starts_with(closer) {
                    taken = closer.len();
                    closer = "";
                } else if c == '\\' && closer.starts_with('"') {
                    taken += rest[1..].chars().next().map_or(0, char::len_utf8);
                }
                out.push_str(&rest[..taken]);
            }
        }
        rest = &rest[taken..];
    }
    out
}

/// The memory that the parser and the model take for each value, and for each byte of text.
const VALUE_BYTES: usize = 512;
const COPIES: usize = 4;

/// The document whose text starts at `base` among the sources.
pub fn parse(text: &str, base: usize) -> Result<Spanned<DeTable<'_>>> {
    let values = text.bytes().filter(|byte| b",=".contains(byte)).count();
    memory::ensure(
        "the problem file",
        VALUE_BYTES * values + COPIES * text.len(),
    )?;
    DeTable::parse(text).map_err(|error| {
        let range = error.span().unwrap_or(0..0);
        let help = text
            .split_at_checked(range.start)
            .and_then(|(before, rest)| expr::in_toml(before, rest));
        let fault = PlacedText(text, base, &[]).span(range).fault(format!(
            "this is not valid TOML: {}",
            error.message().trim()
        ));
        match help {
            Some(help) => fault.help(help),
            None => fault,
        }
    })
}

/// The known key that is meant by another name for the same thing.
fn synonym(key: &str, known: &[&str]) -> Option<&'static str> {
    const STEP_SIZES: [&str; 10] = [
        "lambda",
        "lambda0",
        "λ",
        "tau",
        "gamma",
        "alpha",
        "mu",
        "step",
        "stepsize",
        "step_size",
    ];
    let meant: &[&str] = match key {
        _ if STEP_SIZES.contains(&key) && known.contains(&"label") => {
            &["step", "lambda", "lambda0"]
        }
        "tol" | "tolerance" => &["residual"],
        "maxit" | "maxiter" | "max_iter" | "iterations" => &["max_iterations"],
        "x0" | "x1" | "initial" => &["start"],
        "F" | "f" => &["operator"],
        "C" | "Q" => &["set"],
        "A" => &["linear"],
        "L" => &["lipschitz"],
        _ => &[],
    };
    meant.iter().copied().find(|meant| known.contains(meant))
}

/// A stretch of the source that was left out, before the byte `at` of the text that is parsed.
pub struct Gap {
    pub at: usize,
    pub length: usize,
}

/// The text of the document, where it starts among the sources, and its gaps.
#[derive(Clone, Copy)]
struct PlacedText<'a>(&'a str, usize, &'a [Gap]);

impl PlacedText<'_> {
    fn span(self, range: Range<usize>) -> Span {
        let place = |byte: usize| {
            let before = self.2.iter().filter(|gap| gap.at <= byte);
            self.1 + byte + before.map(|gap| gap.length).sum::<usize>()
        };
        Span(place(range.start), place(range.end))
    }
}

#[derive(Clone, Copy)]
pub struct Item<'a> {
    value: &'a Spanned<DeValue<'a>>,
    pub span: Span,
    origin: PlacedText<'a>,
}

pub struct Section<'a> {
    table: &'a DeTable<'a>,
    pub span: Span,
    origin: PlacedText<'a>,
}

impl<'a> Section<'a> {
    pub fn top(document: &'a Spanned<DeTable<'a>>, text: &'a str, base: usize) -> Self {
        Self {
            table: document.get_ref(),
            span: Span(base, base),
            origin: PlacedText(text, base, &[]),
        }
    }

    /// The same section, of a text from which these stretches of the source were left out.
    pub fn with_gaps(mut self, gaps: &'a [Gap]) -> Self {
        self.origin.2 = gaps;
        self
    }

    /// Each key, its place, and its value.
    pub fn entries(&self) -> impl Iterator<Item = (&'a str, Span, Item<'a>)> + use<'a> {
        let origin = self.origin;
        self.table.iter().map(move |(key, value)| {
            (
                key.get_ref().as_ref(),
                origin.span(key.span()),
                Item::new(value, origin),
            )
        })
    }

    pub fn get(&self, key: &str) -> Option<Item<'a>> {
        self.entries()
            .find(|(known, ..)| *known == key)
            .map(|(.., item)| item)
    }

    pub fn expr(&self, key: &str) -> Result<Option<Expression>> {
        self.get(key).map(|item| item.expr()).transpose()
    }

    /// Refuses any key but these.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        let Some((key, at, _)) = self.entries().find(|(key, ..)| !known.contains(key)) else {
            return Ok(());
        };
        let fault = at.fault(format!("unknown key `{key}`"));
        let is_misplaced = super::KEYS[..7].contains(&key);
        Err(if is_misplaced {
            fault.help("it belongs at the top of the file, before the first [table]")
        } else if let Some(meant) = synonym(key, known) {
            fault.help(format!("did you mean `{meant}`?"))
        } else {
            fault.suggest(key, known.iter().copied())
        })
    }

    pub fn table(&self, key: &str) -> Result<Option<Self>> {
        self.get(key)
            .map(|item| {
                item.section().ok_or_else(|| {
                    item.span
                        .fault(format!("`{key}` must be a table, as in [{key}]"))
                })
            })
            .transpose()
    }

    /// One table, or a list of them.
    pub fn one_or_more(&self, key: &str) -> Result<Vec<Self>> {
        self.get(key)
            .and_then(|item| item.section())
            .map_or_else(|| self.tables(key), |section| Ok(vec![section]))
    }

    pub fn tables(&self, key: &str) -> Result<Vec<Self>> {
        let Some(item) = self.get(key) else {
            return Ok(Vec::new());
        };
        let sections = item
            .items()
            .and_then(|items| items.iter().map(Item::section).collect());
        sections.ok_or_else(|| {
            item.span
                .fault(format!("`{key}` is a list of tables"))
                .help(format!("write [[{key}]], with double brackets"))
        })
    }
}

impl<'a> Item<'a> {
    fn new(value: &'a Spanned<DeValue<'a>>, origin: PlacedText<'a>) -> Self {
        Self {
            value,
            span: origin.span(value.span()),
            origin,
        }
    }

    pub fn section(&self) -> Option<Section<'a>> {
        self.value.get_ref().as_table().map(|table| Section {
            table,
            span: self.span,
            origin: self.origin,
        })
    }

    pub fn items(&self) -> Option<Vec<Self>> {
        Some(
            self.value
                .get_ref()
                .as_array()?
                .iter()
                .map(|value| Self::new(value, self.origin))
                .collect(),
        )
    }

    /// The entries of a list of points. A string alone is one point.
    pub fn points(&self) -> Result<Vec<Self>> {
        let Some(items) = self.items() else {
            return Ok(vec![*self]);
        };
        if items
            .iter()
            .filter(|item| item.value.get_ref().is_float() || item.value.get_ref().is_integer())
            .count()
            > 1
        {
            return Err(self
                .span
                .fault("expected a list of points, but this is a list of numbers")
                .help("one point is written [[1, 2]]"));
        }
        Ok(items)
    }

    pub fn text(&self) -> Result<String> {
        self.value
            .get_ref()
            .as_str()
            .map(String::from)
            .ok_or_else(|| self.span.fault("expected text in quotes"))
    }

    /// Text, or a whole number that stands for it.
    pub fn label(&self) -> Result<String> {
        self.integer()
            .map(|number| number.to_string())
            .or_else(|_| self.text())
    }

    /// The value as it is written, without quotes.
    pub fn written(&self) -> String {
        let raw = || {
            self.origin
                .0
                .get(self.value.span())
                .unwrap_or_default()
                .replace('_', "")
        };
        self.text().unwrap_or_else(|_| raw())
    }

    pub fn boolean(&self) -> Result<bool> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.span.fault("expected true or false"))
    }

    /// The lines of a string, each with its place. A line with an escape gets the place of the whole.
    pub fn lines(&self) -> Result<Vec<(String, Span)>> {
        let raw = self.origin.0.get(self.value.span()).unwrap_or_default();
        let mut passed = 0;
        let place = |line: &str| {
            let line = line.trim();
            let span = raw[passed..].find(line).map_or(self.span, |at| {
                passed += at + line.len();
                Span(self.span.0 + passed - line.len(), self.span.0 + passed)
            });
            (line.to_owned(), span)
        };
        Ok(self.text()?.lines().map(place).collect())
    }

    pub fn integer(&self) -> Result<i128> {
        let number = self
            .value
            .get_ref()
            .as_integer()
            .and_then(|integer| i128::from_str_radix(integer.as_str(), integer.radix()).ok());
        number.ok_or_else(|| self.span.fault("expected a whole number"))
    }

    /// A number, an array or an expression in a string, as an expression.
    pub fn expr(&self) -> Result<Expression> {
        let kind = match self.value.get_ref() {
            DeValue::Integer(_) => Node::Number(self.integer()? as f64),
            DeValue::Float(float) => {
                let value = float
                    .as_str()
                    .parse()
                    .ok()
                    .filter(|value: &f64| value.is_finite() || float.as_str().ends_with("inf"));
                Node::Number(value.ok_or_else(|| self.span.fault("this is not a finite number"))?)
            }
            DeValue::Array(_) => Node::List(
                self.items()
                    .iter()
                    .flatten()
                    .map(Self::expr)
                    .collect::<Result<_>>()?,
            ),
            DeValue::String(content) => {
                let raw = self.origin.0.get(self.value.span()).unwrap_or_default();
                let quotes = if raw.starts_with("\"\"\"") || raw.starts_with("'''") {
                    3
                } else {
                    1
                };
                // Where escapes make the string differ from its source, only the whole can be
                // pointed at.
                let start = raw
                    .get(..raw.len().saturating_sub(quotes))
                    .and_then(|inner| inner.strip_suffix(content.as_ref()))
                    .map(str::len);
                return expr::parse(content, &|from, to| {
                    start.map_or(self.span, |start| {
                        Span(self.span.0 + start + from, self.span.0 + start + to)
                    })
                });
            }
            other => {
                return Err(self.span.fault(format!(
                    "expected a number, an array or an expression in quotes, but this is a {}",
                    other.type_str()
                )));
            }
        };
        Expression::new(kind, self.span)
    }
}
