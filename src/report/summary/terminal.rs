//! The summary on a terminal.

use super::cell::Format;
use super::{MethodRuns, Summary};
use crate::report::latex::Label;
use std::fmt;
use unicode_width::UnicodeWidthStr;

/// The characters in a line. Further groups go below.
const LINE: usize = 132;
/// The spaces between columns.
const GAP: usize = 2;

/// The columns that a text takes on a terminal.
fn width(text: &str) -> usize {
    text.replace("\x1b[1m", "").replace("\x1b[0m", "").width()
}

impl Summary {
    /// The widths of a group's columns on a terminal. The first grows until the title fits.
    fn widths(&self, (title, entries): &(Label, Vec<MethodRuns>)) -> Vec<usize> {
        let cells = self.cells(entries, Format::Terminal { is_bold: false });
        let mut widths: Vec<usize> = (0..cells[0].len())
            .map(|j| GAP + cells.iter().map(|row| width(&row[j])).max().unwrap_or(0))
            .collect();
        let lack = (GAP + width(&title.plain)).saturating_sub(widths.iter().sum());
        widths.resize(widths.len().max(1), 0);
        widths[0] += lack;
        widths
    }

    fn margin(&self) -> usize {
        self.methods
            .iter()
            .map(|label| width(&label.plain))
            .fold("method".len(), usize::max)
    }

    /// The groups, as many side by side as fit in a line.
    fn blocks(&self) -> impl Iterator<Item = &[(Label, Vec<MethodRuns>)]> {
        let widest = self
            .groups
            .iter()
            .map(|group| self.widths(group).iter().sum())
            .fold(1, usize::max);
        self.groups
            .chunks((LINE.saturating_sub(self.margin()) / widest).max(1))
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let padding = |text: &str, room: usize| " ".repeat(room.saturating_sub(width(text)));
        let margin = self.margin();
        for (index, block) in self.blocks().enumerate() {
            let names = ["", "method"]
                .map(String::from)
                .into_iter()
                .chain(self.names(self.methods.iter().map(|label| label.plain.clone())));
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
