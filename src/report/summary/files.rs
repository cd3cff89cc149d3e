//! The summary as CSV, Markdown and LaTeX.

use super::cell::Format;
use super::{Field, MethodRuns, Summary};
use crate::report::latex::Label;
use crate::report::metric::Source;
use crate::report::sheet::{Column, Group, Sheet};
use crate::report::{Cell, Table, escape};

impl Summary {
    /// The cells of one field in the CSV.
    fn listed_cells(&self, entry: &MethodRuns, field: Field) -> Vec<Cell> {
        let Field::Metric(index) = field else {
            return vec![entry.rate.map(|rate| rate.to_string()).into()];
        };
        let (metric, spread) = (&self.metrics[index], entry.spreads[index]);
        let cell = |value: f64| match metric.source {
            _ if value.is_nan() => Cell::from(None::<f64>),
            Source::Error(_) | Source::Measure if value == metric.worst() => None::<f64>.into(),
            _ if metric.is_count() => value.to_string().into(),
            _ => value.into(),
        };
        [spread.median, spread.least, spread.greatest]
            .map(cell)
            .into()
    }

    /// CSV, with every digit, and the ranges and the unmet runs in columns of their own. An endless cost is `inf`.
    pub fn csv(&self) -> String {
        let mut names = Vec::new();
        for &field in &self.listed {
            let name = self.heading(field).plain;
            let ends = ["", " min", " max"].into_iter();
            let ends = ends.filter(|end| end.is_empty() || field != Field::Rate);
            names.extend(ends.map(|end| format!("{name}{end}")));
        }
        names.extend(["runs", "unmet"].map(String::from));
        let mut header = vec!["method".to_owned()];
        for (title, _) in &self.groups {
            header.extend(names.iter().map(|name| format!("{}: {name}", title.plain)));
        }
        let mut table = Table::new(header);
        for (row, method) in self.methods.iter().enumerate() {
            let mut cells: Vec<Cell> = vec![method.plain.as_str().into()];
            for entry in self.groups.iter().map(|(_, entries)| &entries[row]) {
                cells.extend(
                    self.listed
                        .iter()
                        .flat_map(|&f| self.listed_cells(entry, f)),
                );
                cells.extend([entry.runs.into(), entry.unmet.into()]);
            }
            table.add(cells);
        }
        table.csv()
    }

    /// A Markdown table.
    pub fn markdown(&self) -> String {
        let mut rows: Vec<Vec<String>> = std::iter::once("method")
            .chain(self.methods.iter().map(|label| label.plain.as_str()))
            .map(|name| vec![escape::markdown(name)])
            .collect();
        for (title, entries) in &self.groups {
            let mut cells = self.cells(entries, Format::Markdown);
            cells[0].iter_mut().for_each(|heading| {
                *heading = format!("{}: {heading}", escape::markdown(&title.plain))
            });
            rows.iter_mut()
                .zip(cells)
                .for_each(|(row, cells)| row.extend(cells));
        }
        rows.insert(
            1,
            (0..rows[0].len())
                .map(|j| if j == 0 { "---" } else { "---:" }.into())
                .collect(),
        );
        let table: String = rows
            .iter()
            .map(|row| format!("| {} |\n", row.join(" | ")))
            .collect();
        self.legend("†")
            .iter()
            .fold(table, |text, line| format!("{text}\n{line}\n"))
    }

    fn group<'a>(&self, title: &Label, entries: impl IntoIterator<Item = &'a MethodRuns>) -> Group {
        let cells = self.cells(entries, Format::Latex);
        let column = |j: usize| Column {
            alignment: 'r',
            heading: cells[0][j].clone(),
            cells: cells[1..].iter().map(|row| row[j].clone()).collect(),
        };
        Group {
            title: Some(title.latex.clone()),
            columns: (0..self.shown.len()).map(column).collect(),
        }
    }

    /// A LaTeX `tabular`, for the package booktabs. Groups that do not fit across the page of an
    /// `article` go below one another, and what does not fit on it goes to a further `tabular`.
    /// For a single method, the rows are the cases and swept values.
    pub fn latex(&self) -> String {
        let (heading, labels, groups): (_, Vec<&Label>, _) = match &self.methods[..] {
            [method] if self.groups.len() > 1 => (
                "",
                self.groups.iter().map(|(title, _)| title).collect(),
                vec![self.group(method, self.groups.iter().flat_map(|(_, entries)| entries))],
            ),
            _ => (
                "Method",
                self.methods.iter().collect(),
                (self.groups.iter())
                    .map(|(title, entries)| self.group(title, entries))
                    .collect(),
            ),
        };
        // A label that begins with `[` or `*` would belong to the line break before it.
        let guarded = |label: &Label| match label.latex.trim_start().starts_with(['[', '*']) {
            true => format!("{{}}{}", label.latex),
            false => label.latex.clone(),
        };
        let key = Column {
            alignment: 'l',
            heading: heading.into(),
            cells: self.names(labels.into_iter().map(guarded)),
        };
        let sheet = Sheet {
            keys: vec![key],
            groups,
            rows_together: 1 + usize::from(self.has_seeds),
            notes: self.legend("$^\\dagger$"),
        };
        sheet.latex()
    }
}
