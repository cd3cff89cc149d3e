//! The files of a report, with their names.

use super::axes::{Axis, Quantity};
use super::digest::evenly;
use super::plot::MOST_LINES;
use super::grid::{Column, Grid, grouped};
use super::{Plot, Report};
use crate::error::Error;
use crate::run::Outcome;

/// Performance profiles need this many problems: cases, swept values and seeds together.
const MANY_PROBLEMS: usize = 8;
/// The most combinations of swept values that get plots of convergence in one case. Each has up to
/// twelve files.
const MOST_SETTINGS: usize = 256;

impl<V> Grid<'_, V> {
    fn has_any(&self, column: &Column<V>, test: fn(&Outcome<V>) -> bool) -> bool {
        (0..self.methods.len()).any(|method| column.outcomes(method).any(test))
    }

    /// For each case, the columns in which a run could start.
    fn columns_by_case(&self) -> Vec<Vec<&Column<'_, V>>> {
        let started = self
            .columns
            .iter()
            .filter(|column| self.has_any(column, |_| true));
        grouped(started, |column| column.case)
    }

    /// The plots of convergence, with the names of their files.
    fn convergence_plots(&self) -> impl Iterator<Item = (String, Plot)> {
        let knows_distance = self
            .columns
            .iter()
            .any(|column| self.has_any(column, |outcome| outcome.distance.is_some()));
        let mut drawn = Vec::new();
        for (case, columns) in (1..).zip(self.columns_by_case()) {
            let numbered: Vec<_> = (1..).zip(columns).collect();
            drawn.extend(evenly(&numbered, MOST_SETTINGS).map(|&(number, column)| {
                match column.setting.values.is_empty() {
                    true => (format!("case-{case}"), column),
                    false => (format!("case-{case}-sweep-{number}"), column),
                }
            }));
        }
        drawn.into_iter().flat_map(move |(stem, column)| {
            [Quantity::Step, Quantity::Residual]
                .into_iter()
                .chain(knows_distance.then_some(Quantity::Distance))
                .flat_map(|quantity| [Axis::Iterations, Axis::Seconds].map(|axis| (quantity, axis)))
                .map(move |(quantity, axis)| {
                    let name = format!("{stem}-{}-{}", quantity.name().0, axis.name());
                    (name, self.convergence(column, quantity, axis))
                })
        })
    }

    /// The cost against each swept name, and the performance profiles.
    fn cost_plots(&self) -> impl Iterator<Item = (String, Plot)> {
        let names = self
            .columns
            .iter()
            .take(1)
            .flat_map(|column| column.setting.values());
        let sweeps = names.enumerate().flat_map(move |(place, (name, _))| {
            // Some file systems cannot tell M from m.
            let plain = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            [Axis::Iterations, Axis::Seconds].map(|axis| {
                let file = format!("sweep-{}-{plain}-{}", place + 1, axis.name());
                (file, self.sensitivity(place, name, axis))
            })
        });
        let has_profiles =
            self.methods.len() > 1 && self.costs(Axis::Iterations).len() >= MANY_PROBLEMS;
        let profiles = [Axis::Iterations, Axis::Evaluations, Axis::Seconds]
            .into_iter()
            .filter(move |_| has_profiles)
            .map(|axis| (format!("profile-{}", axis.name()), self.profile(axis)));
        sweeps.chain(profiles)
    }

    /// What the figures leave out.
    fn omissions(&self) -> Vec<String> {
        let (methods, settings) = (
            self.methods.len(),
            self.columns_by_case()
                .iter()
                .map(Vec::len)
                .max()
                .unwrap_or(0),
        );
        let lines = (methods > MOST_LINES).then(|| {
            format!("the figures show the first {MOST_LINES} of {methods} methods; the tables have them all")
        });
        let plots = (settings > MOST_SETTINGS).then(|| {
            format!("convergence is drawn for {MOST_SETTINGS} evenly spaced settings of {settings}; history.csv has them all")
        });
        lines.into_iter().chain(plots).collect()
    }
}

impl<V> Report<V> {
    fn tables(&self) -> [(String, String); 3] {
        let table = self.table();
        [
            ("csv", table.csv()),
            ("md", table.markdown()),
            ("tex", table.latex()),
        ]
        .map(|(ending, text)| (format!("table.{ending}"), text))
    }

    fn history_file(&self) -> (String, String) {
        ("history.csv".into(), self.histories().csv())
    }

    /// The names and contents of a folder's worth of files: the table as CSV, Markdown and LaTeX, the
    /// histories as CSV, and for each case the plots against iterations and time.
    pub fn files(&self) -> crate::Result<Vec<(String, String)>> {
        let grid = Grid::new(self);
        let plots = grid
            .convergence_plots()
            .map(|(name, plot)| Ok((name + ".svg", plot.svg()?)));
        let tables = self.tables().into_iter().chain([self.history_file()]);
        tables.map(Ok).chain(plots).collect()
    }

    /// Those [`files`](Self::files), and all else for a paper's numerical section: the summary in three
    /// formats, the cost against each swept name, performance profiles where there are many problems,
    /// and a pgfplots document beside each SVG.
    ///
    /// A figure shows its first 48 lines, and convergence is drawn for 256 evenly spaced settings at most.
    pub fn paper(&self) -> crate::Result<Vec<(String, String)>> {
        let mut files = Vec::new();
        self.each_file::<Error>(&mut |name, text| {
            let ends_tables = name == "table.tex";
            files.push((name, text));
            files.extend(ends_tables.then(|| self.history_file()));
            Ok(())
        })?;
        Ok(files)
    }

    /// Hands over each file of a paper but the histories, and returns what the figures leave out.
    pub(super) fn each_file<E: From<Error>>(
        &self,
        write: &mut dyn FnMut(String, String) -> Result<(), E>,
    ) -> Result<Vec<String>, E> {
        for (name, text) in self.tables() {
            write(name, text)?;
        }
        let summary = self.summary();
        write("summary.csv".into(), summary.csv())?;
        write("summary.md".into(), summary.markdown())?;
        write("summary.tex".into(), summary.latex())?;
        let grid = Grid::new(self);
        for (name, plot) in grid.convergence_plots().chain(grid.cost_plots()) {
            write(format!("{name}.svg"), plot.svg()?)?;
            write(format!("{name}.tex"), plot.pgfplots())?;
        }
        Ok(grid.omissions())
    }
}
