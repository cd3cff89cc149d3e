//! The files of a report, with their names.

use super::axes::{Axis, Quantity};
use super::digest::evenly;
use super::figures::Panel;
use super::grid::{Grid, grouped};
use super::metric::{BUILT_IN, Metric, Source};
use super::plot::MOST_LINES;
use super::{Plot, Report};
use crate::error::Error;
use std::collections::HashSet;

/// Performance profiles need this many problems: cases, swept values and seeds together.
const MANY_PROBLEMS: usize = 8;
/// The figures of convergence that a sweep draws unasked. With two files each, the folder stays near
/// a hundred files.
const FIGURES: usize = 36;
/// A name keeps this many characters in that of a file, which must be under 255 bytes.
const WORD_LENGTH: usize = 64;
/// Convergence is drawn against these.
const AXES: [Axis; 2] = [Axis::Iterations, Axis::Seconds];

/// A name as a part of that of a file.
fn word(name: &str) -> String {
    let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
    name.chars().take(WORD_LENGTH).map(plain).collect()
}

/// Each metric with its word in the names of files. A measure whose word is taken gets a number, even
/// if only the case differs, since some file systems cannot tell M from m.
fn worded(metrics: impl IntoIterator<Item = Metric>) -> Vec<(String, Metric)> {
    let mut taken: HashSet<String> = BUILT_IN.map(String::from).into();
    let pair = |metric: Metric| {
        let mut text = word(metric.name());
        let mut number = 1;
        while metric.source == Source::Measure && !taken.insert(text.to_lowercase()) {
            number += 1;
            text = format!("{}_{number}", word(metric.name()));
        }
        (text, metric)
    };
    metrics.into_iter().map(pair).collect()
}

impl<'a, V> Grid<'a, V> {
    /// For each case, the panels in which a run could start.
    fn panels_by_case(&self) -> Vec<Vec<Panel<'_, 'a, V>>> {
        let started = self.columns.iter().filter(|column| column.has_started());
        let cases = grouped(started, |column| column.case);
        cases.into_iter().map(|case| self.panels(case)).collect()
    }

    /// What the plots of convergence show.
    fn courses(&self) -> Vec<(String, Metric)> {
        let distance = Some(Quantity::Distance).filter(|&known| self.report.knows(known));
        let errors = [Quantity::Step, Quantity::Residual].into_iter();
        let errors = errors.chain(distance).map(Metric::from);
        worded(errors.chain(self.report.measures()))
    }

    /// The most panels that are drawn for one case.
    fn most_panels(&self) -> usize {
        let each = self.cases.len().max(1) * self.courses().len() * AXES.len();
        (self.report.style.figures.unwrap_or(FIGURES) / each).max(1)
    }

    /// The plots of convergence, with the names of their files.
    fn convergence_plots(&self) -> impl Iterator<Item = (String, Plot)> {
        let (courses, most) = (self.courses(), self.most_panels());
        let mut drawn = Vec::new();
        for (case, panels) in (1..).zip(self.panels_by_case()) {
            let numbered: Vec<_> = (1..).zip(panels).collect();
            drawn.extend(evenly(&numbered, most).map(
                |(number, panel)| match self.is_swept(panel) {
                    true => (format!("case-{case}-sweep-{number}"), panel.clone()),
                    false => (format!("case-{case}"), panel.clone()),
                },
            ));
        }
        drawn.into_iter().flat_map(move |(stem, panel)| {
            (courses.clone().into_iter())
                .flat_map(|course| AXES.map(|axis| (course.clone(), axis)))
                .map(move |((word, metric), axis)| {
                    let name = format!("{stem}-{word}-{}", axis.name());
                    (name, self.convergence(&panel, &metric, axis))
                })
        })
    }

    /// The results against each swept name, and the performance profiles. On a budget the counts
    /// tell nothing, and the errors take their place.
    fn result_plots(&self) -> impl Iterator<Item = (String, Plot)> {
        let report = self.report;
        let costs = |axes: &[Axis]| Vec::from_iter(axes.iter().map(|&axis| Metric::from(axis)));
        let (swept, profiled) = if report.has_budget() {
            let judged = costs(&[Axis::Seconds]).into_iter().chain(report.error());
            let judged = worded(judged.chain(report.measures()));
            (judged.clone(), judged)
        } else {
            (
                worded(costs(&AXES).into_iter().chain(report.measures())),
                worded(costs(&[Axis::Iterations, Axis::Evaluations, Axis::Seconds])),
            )
        };
        let axes = (0..).map_while(|list| self.swept_axis(list));
        let sweeps = axes.flat_map(move |axis| {
            // The number tells M from m.
            let stem = format!("sweep-{}-{}", axis.list + 1, word(axis.name));
            swept.clone().into_iter().map(move |(word, metric)| {
                (format!("{stem}-{word}"), self.sensitivity(&axis, &metric))
            })
        });
        let has_profiles =
            self.methods.len() > 1 && self.problems(&Axis::Seconds.into()).len() >= MANY_PROBLEMS;
        let profiles = (profiled.into_iter())
            .filter(move |_| has_profiles)
            .map(|(word, metric)| (format!("profile-{word}"), self.profile(&metric)));
        sweeps.chain(profiles)
    }

    /// What the figures leave out.
    fn omissions(&self) -> Vec<String> {
        let cases = self.panels_by_case();
        let widest = cases.iter().flatten().map(Vec::len).max().unwrap_or(1);
        let lines = self.methods.len() * widest;
        let kind = if widest > 1 { "lines" } else { "methods" };
        let lines = (lines > MOST_LINES).then(|| {
            format!("the figures show the first {MOST_LINES} of {lines} {kind}; the tables have them all")
        });
        let (settings, most) = (cases.iter().map(Vec::len).max(), self.most_panels());
        let plots = settings.filter(|&settings| settings > most).map(|settings| {
            format!("convergence is drawn for {most} of {settings} settings, evenly spaced; in [report], lines = \"NAME\" puts the values of a swept name in one figure, and figures = \"all\" draws every setting")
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
    /// A figure shows its first 48 lines, and a sweep draws convergence for evenly spaced settings; see
    /// [`limit_figures`](Self::limit_figures).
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
        for (name, plot) in grid.convergence_plots().chain(grid.result_plots()) {
            write(format!("{name}.svg"), plot.svg()?)?;
            write(format!("{name}.tex"), plot.pgfplots())?;
        }
        Ok(grid.omissions())
    }
}
