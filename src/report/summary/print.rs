//! The summary on a terminal, and as CSV, Markdown and LaTeX.

use super::{DISTANCE, ITERATIONS, MethodRuns, SECONDS, Summary};
use crate::report::latex::Label;
use crate::report::spread::Spread;
use crate::report::table::{brief, brief_latex};
use crate::report::{Cell, Table, escape};
use std::fmt;
use unicode_width::UnicodeWidthStr;

/// The characters in a line of a terminal, and of a page in a small font. Further groups go below.
const TERMINAL_WIDTH: usize = 132;
const PAGE_WIDTH: usize = 96;
/// The spaces between columns.
const GAP: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Terminal { is_bold: bool },
    Markdown,
    Latex,
}

fn number(value: f64, measure: usize, format: Format) -> String {
    match (measure, format) {
        (_, Format::Latex) if !value.is_finite() => "--".into(),
        _ if !value.is_finite() => "–".into(),
        (ITERATIONS, _) => value.to_string(),
        (_, Format::Latex) => brief_latex(value),
        _ => brief(value),
    }
}

impl MethodRuns {
    /// The range of a cost. That of the distance says little, and is left to the CSV.
    fn range(&self, index: usize, format: Format) -> String {
        let Spread {
            least, greatest, ..
        } = self.measures[index];
        let range = format!(
            "({}, {})",
            number(least, index, format),
            number(greatest, index, format)
        );
        match format {
            _ if self.runs < 2 || index == DISTANCE || !least.is_finite() => String::new(),
            Format::Latex => format!("{{\\scriptsize {range}}}"),
            _ => range,
        }
    }

    /// The median of a measure, with its marks.
    fn measure(&self, index: usize, format: Format) -> String {
        let median = number(self.measures[index].median, index, format);
        let mut text = match (self.is_best[index], format) {
            _ if self.runs == 0 => return String::new(),
            (false, _) => median,
            (_, Format::Terminal { is_bold: true }) => format!("\x1b[1m*{}\x1b[0m", median),
            (_, Format::Terminal { .. }) => format!("*{}", median),
            (_, Format::Markdown) => format!("**{}**", median),
            (_, Format::Latex) => format!("\\textbf{{\\boldmath {}}}", median),
        };
        if self.unmet > 0 {
            text += if format == Format::Latex {
                "$^\\dagger$"
            } else {
                "†"
            };
        }
        if self.unmet > 0 && self.runs > 1 && index == ITERATIONS {
            text += &format!(" {}/{}", self.unmet, self.runs);
        }
        text
    }
}

/// The columns that a text takes on a terminal.
fn width(text: &str) -> usize {
    text.replace("\x1b[1m", "").replace("\x1b[0m", "").width()
}

impl Summary {
    fn shown<T>(&self, [iterations, seconds, distance, rate]: [T; 4]) -> Vec<T> {
        [
            Some(iterations),
            Some(seconds),
            self.shows[0].then_some(distance),
            self.shows[1].then_some(rate),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// The headings of a group, and then its cells for each method. Ranges get a row of their own, except in Markdown.
    fn cells(&self, entries: &[MethodRuns], format: Format) -> Vec<Vec<String>> {
        let headings = if format == Format::Latex {
            ["Iter.", "CPU (s)", "Distance", "Rate"]
        } else {
            ["iterations", "seconds", "distance", "rate"]
        };
        let row = |entry: &MethodRuns| {
            let rate = entry.rate.map(|rate| match (format, rate.parts()) {
                (Format::Latex, [base, exponent]) => format!("${base}^{{{exponent}}}$"),
                _ => rate.to_string(),
            });
            let [iterations, seconds, distance] =
                [ITERATIONS, SECONDS, DISTANCE].map(|index| entry.measure(index, format));
            let medians = self.shown([iterations, seconds, distance, rate.unwrap_or_default()]);
            let ranges = self.shown([
                entry.range(ITERATIONS, format),
                entry.range(SECONDS, format),
                String::new(),
                String::new(),
            ]);
            match format {
                _ if !self.has_seeds => vec![medians],
                Format::Markdown => vec![
                    medians
                        .iter()
                        .zip(ranges)
                        .map(|(median, range)| format!("{median} {range}").trim_end().into())
                        .collect(),
                ],
                _ => vec![medians, ranges],
            }
        };
        std::iter::once(self.shown(headings.map(String::from)))
            .chain(entries.iter().flat_map(row))
            .collect()
    }

    /// The widths of a group's columns on a terminal. The first grows until the title fits.
    fn widths(&self, (title, entries): &(Label, Vec<MethodRuns>)) -> Vec<usize> {
        let cells = self.cells(entries, Format::Terminal { is_bold: false });
        let mut widths: Vec<usize> = (0..cells[0].len())
            .map(|j| GAP + cells.iter().map(|row| width(&row[j])).max().unwrap_or(0))
            .collect();
        widths[0] += (GAP + width(&title.plain)).saturating_sub(widths.iter().sum());
        widths
    }

    /// The first cell of each row.
    fn names(&self, name: fn(&Label) -> String) -> impl Iterator<Item = String> {
        let blank = self.has_seeds.then(String::new);
        self.methods
            .iter()
            .flat_map(move |label| std::iter::once(name(label)).chain(blank.clone()))
    }

    fn margin(&self) -> usize {
        self.methods
            .iter()
            .map(|label| width(&label.plain))
            .fold("method".len(), usize::max)
    }

    /// The groups, as many side by side as fit in a line.
    fn blocks(&self, line: usize) -> impl Iterator<Item = &[(Label, Vec<MethodRuns>)]> {
        let widest = self
            .groups
            .iter()
            .map(|group| self.widths(group).iter().sum())
            .fold(1, usize::max);
        self.groups
            .chunks((line.saturating_sub(self.margin()) / widest).max(1))
    }

    /// What the marks mean, as far as they are used.
    fn legend(&self, dagger: &str) -> Vec<String> {
        let entries = || self.groups.iter().flat_map(|(_, entries)| entries);
        let runs = Spread::of(entries().map(|entry| entry.runs as f64));
        let count = if runs.least == runs.greatest {
            runs.least.to_string()
        } else {
            format!("{} to {}", runs.least, runs.greatest)
        };
        let seeds =
            (runs.greatest > 1.0).then(|| format!("Median (least, greatest) over {count} seeds."));
        let failures = Vec::from_iter(self.failures.iter().cloned()).join(", ");
        let unmet = (!failures.is_empty()).then(|| {
            format!("{dagger} Runs that missed the stopping rule ({failures}) count as endless.")
        });
        seeds.into_iter().chain(unmet).collect()
    }

    /// CSV, with every digit, and the ranges and the unmet runs in columns of their own. An endless cost is `inf`.
    pub fn csv(&self) -> String {
        let mut header = vec!["method".to_owned()];
        for (title, _) in &self.groups {
            let ranged = ["iterations", "seconds", "distance", "evaluations"]
                .into_iter()
                .flat_map(|name| ["", " min", " max"].map(|end| format!("{name}{end}")));
            header.extend(
                ranged
                    .chain(["rate", "runs", "unmet"].map(String::from))
                    .map(|name| format!("{}: {name}", title.plain)),
            );
        }
        let mut table = Table::new(header);
        for (row, method) in self.methods.iter().enumerate() {
            let mut cells: Vec<Cell> = vec![method.plain.as_str().into()];
            for entry in self.groups.iter().map(|(_, entries)| &entries[row]) {
                for (
                    index,
                    Spread {
                        least,
                        median,
                        greatest,
                    },
                ) in entry
                    .measures
                    .into_iter()
                    .chain([entry.evaluations])
                    .enumerate()
                {
                    cells.extend([median, least, greatest].map(|value| match index {
                        _ if value.is_nan() || index == DISTANCE && value.is_infinite() => {
                            Cell::from(None::<f64>)
                        }
                        0 | 3 => value.to_string().into(),
                        _ => value.into(),
                    }));
                }
                cells.extend([
                    entry.rate.map(|rate| rate.to_string()).into(),
                    entry.runs.into(),
                    entry.unmet.into(),
                ]);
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

    /// A LaTeX `tabular`, for the package booktabs. Groups that do not fit across a page go below one another.
    pub fn latex(&self) -> String {
        let span = self.shown([(); 4]).len();
        let columns = span * self.blocks(PAGE_WIDTH).next().map_or(0, <[_]>::len);
        let blocks = self.blocks(PAGE_WIDTH).map(|block| {
            let mut rows: Vec<String> = std::iter::once("Method".into())
                .chain(self.names(|label| format!("{{{}}}", label.latex)))
                .collect();
            let (mut titles, mut rules) = (String::new(), String::new());
            for (index, (title, entries)) in block.iter().enumerate() {
                titles += &format!(" & \\multicolumn{{{span}}}{{c}}{{{}}}", title.latex);
                rules += &format!(
                    "\\cmidrule(lr){{{}-{}}}",
                    2 + index * span,
                    1 + (index + 1) * span
                );
                rows.iter_mut()
                    .zip(self.cells(entries, Format::Latex))
                    .for_each(|(row, cells)| *row += &format!(" & {}", cells.join(" & ")));
            }
            format!(
                "{titles} \\\\\n{rules}\n{} \\\\\n\\midrule\n{} \\\\\n",
                rows[0],
                rows[1..].join(" \\\\\n")
            )
        });
        let legend: String = self
            .legend("$^\\dagger$")
            .iter()
            .map(|line| {
                format!(
                    "\\multicolumn{{{}}}{{l}}{{\\footnotesize {line}}} \\\\\n",
                    columns + 1
                )
            })
            .collect();
        let body = blocks.collect::<Vec<String>>().join("\\midrule\n");
        format!(
            "\\begin{{tabular}}{{l{}}}\n\\toprule\n{body}\\bottomrule\n{legend}\\end{{tabular}}\n",
            "r".repeat(columns)
        )
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let padding = |text: &str, room: usize| " ".repeat(room.saturating_sub(width(text)));
        let margin = self.margin();
        for (index, block) in self.blocks(TERMINAL_WIDTH).enumerate() {
            let names = ["", "method"]
                .map(String::from)
                .into_iter()
                .chain(self.names(|label| label.plain.clone()));
            let mut lines: Vec<String> = names
                .map(|name| format!("{name}{}", padding(&name, margin)))
                .collect();
            let mut rule = "─".repeat(margin);
            for group @ (title, entries) in block {
                let widths = self.widths(group);
                let room = widths.iter().sum::<usize>() - GAP;
                lines[0] += &format!("{:GAP$}{}{}", "", title.plain, padding(&title.plain, room));
                rule += &format!("{:GAP$}{}", "", "─".repeat(room));
                for (line, cells) in lines[1..].iter_mut().zip(self.cells(
                    entries,
                    Format::Terminal {
                        is_bold: f.alternate(),
                    },
                )) {
                    line.extend(
                        cells
                            .iter()
                            .zip(&widths)
                            .map(|(cell, &room)| padding(cell, room) + cell),
                    );
                }
            }
            lines.insert(2, rule);
            write!(f, "{}", if index > 0 { "\n" } else { "" })?;
            lines
                .iter()
                .try_for_each(|line| writeln!(f, "{}", line.trim_end()))?;
        }
        let has_best = self
            .groups
            .iter()
            .flat_map(|(_, entries)| entries)
            .any(|entry| entry.is_best.contains(&true));
        self.legend("†")
            .into_iter()
            .chain(has_best.then(|| "* The best of its column.".into()))
            .try_for_each(|line| writeln!(f, "{line}"))
    }
}
