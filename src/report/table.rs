//! Tables, for the terminal, CSV, Markdown and LaTeX.

use super::sheet::{Column, Group, Sheet};
use super::{escape, latex};
use std::fmt;
use unicode_width::UnicodeWidthStr;

/// An entry of a [`Table`]. Strings, counts, floats and options of these convert into it.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell(Content);

#[derive(Clone, Debug, PartialEq)]
enum Content {
    Empty,
    Text(String),
    Count(usize),
    Real(f64),
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self(Content::Text(text))
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self(Content::Count(count))
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Self(Content::Real(value))
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self(Content::Empty), Into::into)
    }
}

/// Rows under a header. It prints as a table for the terminal. Text stays text in every format.
#[derive(Clone, Debug)]
pub struct Table {
    /// The header, then the rows, all of one length.
    rows: Vec<Vec<Cell>>,
    /// The columns that tell the rows apart, with the first. Each block of the LaTeX repeats those that vary.
    pub(super) keys: Vec<usize>,
}

fn brief_latex(value: f64) -> String {
    match brief(value).split_once('e') {
        Some((digits, power)) => format!("${digits} \\times 10^{{{power}}}$"),
        None => brief(value),
    }
}

pub(super) fn brief(value: f64) -> String {
    if value == 0.0 {
        "0".into()
    } else {
        format!("{value:.2e}")
    }
}

impl Table {
    /// A table with these column names and no rows.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            rows: vec![header.into_iter().map(|name| name.into().into()).collect()],
            keys: Vec::new(),
        }
    }

    /// Adds a row. A short one is filled with empty cells, and a long one widens the table.
    pub fn add(&mut self, row: impl IntoIterator<Item = Cell>) {
        let mut row: Vec<Cell> = row.into_iter().collect();
        if row.len() > self.rows[0].len() {
            self.rows
                .iter_mut()
                .for_each(|other| other.resize(row.len(), Cell(Content::Empty)));
        }
        row.resize(self.rows[0].len(), Cell(Content::Empty));
        self.rows.push(row);
    }

    fn render(&self, text: fn(&str) -> String, real: fn(f64) -> String) -> Vec<Vec<String>> {
        let cell = |cell: &Cell| match &cell.0 {
            Content::Empty => String::new(),
            Content::Text(label) => text(label),
            Content::Count(count) => count.to_string(),
            Content::Real(value) => real(*value),
        };
        self.rows
            .iter()
            .map(|row| row.iter().map(cell).collect())
            .collect()
    }

    /// For each column, `numeric` if it holds a number and `textual` if not.
    fn by_column<T: Copy>(&self, textual: T, numeric: T) -> Vec<T> {
        let has_number = |j: usize| {
            self.rows
                .iter()
                .any(|row| matches!(row[j].0, Content::Count(_) | Content::Real(_)))
        };
        (0..self.rows[0].len())
            .map(|j| if has_number(j) { numeric } else { textual })
            .collect()
    }

    /// CSV, with every digit of each number. Text that starts like a formula gets an apostrophe.
    pub fn csv(&self) -> String {
        self.render(escape::csv, |value| format!("{value:e}"))
            .iter()
            .map(|row| row.join(",") + "\n")
            .collect()
    }

    /// A Markdown table.
    pub fn markdown(&self) -> String {
        let mut rows = self.render(escape::markdown, brief);
        rows.insert(
            1,
            self.by_column("---", "---:")
                .into_iter()
                .map(String::from)
                .collect(),
        );
        rows.iter()
            .map(|row| format!("| {} |\n", row.join(" | ")))
            .collect()
    }

    /// A LaTeX `tabular`, for the package booktabs. Columns that do not fit across the page of an
    /// `article` go below the others, and rows that do not fit on it go to a further `tabular`.
    pub fn latex(&self) -> String {
        let rows = self.render(latex::text, brief_latex);
        let alignments = self.by_column('l', 'r');
        let column = |j: usize| Column {
            alignment: alignments[j],
            heading: rows[0][j].clone(),
            cells: rows[1..].iter().map(|row| row[j].clone()).collect(),
        };
        let varies = |j: usize| rows[1..].windows(2).any(|pair| pair[0][j] != pair[1][j]);
        let (keys, others): (Vec<usize>, Vec<usize>) =
            (0..alignments.len()).partition(|&j| j == 0 || self.keys.contains(&j) && varies(j));
        let sheet = Sheet {
            keys: keys.into_iter().map(column).collect(),
            groups: vec![Group {
                title: None,
                columns: others.into_iter().map(column).collect(),
            }],
            rows_together: 1,
            notes: Vec::new(),
        };
        sheet.latex()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = self.render(escape::plain, brief);
        let right = self.by_column(false, true);
        let widths: Vec<usize> = (0..right.len())
            .map(|j| rows.iter().map(|row| row[j].width()).max().unwrap_or(0))
            .collect();
        rows.insert(1, widths.iter().map(|&width| "─".repeat(width)).collect());
        for row in &rows {
            let padded = row.iter().enumerate().map(|(j, text)| {
                let padding = " ".repeat(widths[j].saturating_sub(text.width()));
                if right[j] {
                    padding + text
                } else {
                    format!("{text}{padding}")
                }
            });
            writeln!(
                f,
                "{}",
                padded.collect::<Vec<String>>().join("  ").trim_end()
            )?;
        }
        Ok(())
    }
}
