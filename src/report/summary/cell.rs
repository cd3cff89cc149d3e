//! The entries of the summary, as text in each format.

use super::{Field, MethodRuns, Summary};
use crate::report::escape;
use crate::report::latex::Label;
use crate::report::metric::{Metric, Source};
use crate::report::spread::Spread;
use crate::report::table::brief;

/// Times and measures have no exponent if all of a column are of these sizes.
const PLAIN: std::ops::Range<f64> = 1e-3..1e5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Terminal { is_bold: bool },
    Markdown,
    Latex,
}

/// The decimal places for a column with these medians, if it needs no exponent. The least keeps three
/// digits; or four if the greatest is the best, since such values as SNR and SSIM differ little.
pub(super) fn decimals(metric: &Metric, medians: impl Iterator<Item = f64>) -> Option<usize> {
    let sizes = medians
        .map(f64::abs)
        .filter(|&size| size > 0.0 && size.is_finite());
    let sizes = Spread::of(sizes);
    let is_plain = !matches!(metric.source, Source::Error(_))
        && PLAIN.contains(&sizes.least)
        && PLAIN.contains(&sizes.greatest);
    let digits = if metric.sign > 0.0 { 3.0 } else { 4.0 };
    is_plain.then(|| (digits - 1.0 - sizes.least.log10().floor()) as usize)
}

impl Summary {
    /// A value of the metric at this place.
    fn number(&self, value: f64, index: usize, format: Format) -> String {
        let metric = &self.metrics[index];
        let is_latex = format == Format::Latex;
        let text = match self.decimals[index] {
            _ if value.is_nan() || value == metric.worst() => {
                return if is_latex { "--" } else { "–" }.into();
            }
            _ if metric.is_count() => return value.to_string(),
            Some(places) if value.abs() < PLAIN.end => format!("{value:.places$}"),
            _ => brief(value),
        };
        match text.split_once('e') {
            _ if !is_latex => text,
            Some((digits, power)) => format!("${digits}{{\\times}}10^{{{power}}}$"),
            None => format!("${}$", text.replace("inf", "\\infty")),
        }
    }

    /// Whether two values of the metric at this place look the same in print.
    pub(super) fn look_alike(&self, values: [f64; 2], index: usize) -> bool {
        let [first, second] = values.map(|value| self.number(value, index, Format::Markdown));
        first == second
    }

    /// The range over the seeds. That of an error says little, and is left to the CSV.
    fn range(&self, entry: &MethodRuns, field: Field, format: Format) -> String {
        let Field::Metric(index) = field else {
            return String::new();
        };
        let Spread {
            least, greatest, ..
        } = entry.spreads[index];
        let is_error = matches!(self.metrics[index].source, Source::Error(_));
        if entry.runs < 2 || is_error || !least.is_finite() && !greatest.is_finite() {
            return String::new();
        }
        // Two powers of ten would make the column twice as wide.
        let [least, greatest] = [least, greatest].map(|end| {
            let plain = self.number(end, index, Format::Markdown);
            match plain.contains('e') {
                true => plain,
                false => self.number(end, index, format),
            }
        });
        match format {
            Format::Latex => format!("{{\\scriptsize ({least}, {greatest})}}"),
            _ => format!("({least}, {greatest})"),
        }
    }

    /// The median, with its marks.
    fn median(&self, entry: &MethodRuns, field: Field, format: Format) -> String {
        let Field::Metric(index) = field else {
            let rate = entry.rate.map(|rate| match (format, rate.parts()) {
                (Format::Latex, [base, exponent]) => format!("${base}^{{{exponent}}}$"),
                _ => rate.to_string(),
            });
            return rate.unwrap_or_default();
        };
        let median = self.number(entry.spreads[index].median, index, format);
        let mut text = match (entry.is_best[index], format) {
            _ if entry.runs == 0 => return String::new(),
            (false, _) => median,
            (_, Format::Terminal { is_bold: true }) => format!("\x1b[1m*{median}\x1b[0m"),
            (_, Format::Terminal { .. }) => format!("*{median}"),
            (_, Format::Markdown) => format!("**{median}**"),
            (_, Format::Latex) => format!("\\textbf{{\\boldmath {median}}}"),
        };
        if entry.unmet > 0 {
            text += if format == Format::Latex {
                "$^\\dagger$"
            } else {
                "†"
            };
        }
        let first = self.shown.iter().find(|&&field| field != Field::Rate);
        if entry.unmet > 0 && entry.runs > 1 && first == Some(&field) {
            text += &format!(" {}/{}", entry.unmet, entry.runs);
        }
        text
    }

    pub(super) fn heading(&self, field: Field) -> Label {
        match field {
            Field::Metric(index) => self.metrics[index].heading.clone(),
            Field::Rate => Label::new("rate", "Rate"),
        }
    }

    /// The headings of a group, and then the cells of each entry. Ranges get a row of their own, except in Markdown.
    pub(super) fn cells<'a>(
        &self,
        entries: impl IntoIterator<Item = &'a MethodRuns>,
        format: Format,
    ) -> Vec<Vec<String>> {
        let heading = |&field: &Field| match format {
            Format::Latex => self.heading(field).latex,
            Format::Markdown => escape::markdown(&self.heading(field).plain),
            Format::Terminal { .. } => self.heading(field).plain,
        };
        let rows = |entry: &MethodRuns| {
            let medians = self.shown.iter().map(|&f| self.median(entry, f, format));
            let ranges = self.shown.iter().map(|&f| self.range(entry, f, format));
            match format {
                _ if !self.has_seeds => vec![medians.collect()],
                Format::Markdown => vec![
                    medians
                        .zip(ranges)
                        .map(|(median, range)| format!("{median} {range}").trim_end().into())
                        .collect(),
                ],
                _ => vec![medians.collect(), ranges.collect()],
            }
        };
        std::iter::once(self.shown.iter().map(heading).collect())
            .chain(entries.into_iter().flat_map(rows))
            .collect()
    }

    /// The first cell of each row, for entries with these names.
    pub(super) fn names(&self, names: impl Iterator<Item = String>) -> Vec<String> {
        let blank = self.has_seeds.then(String::new);
        names
            .flat_map(|name| std::iter::once(name).chain(blank.clone()))
            .collect()
    }

    /// What the marks mean, as far as they are used.
    pub(super) fn legend(&self, dagger: &str) -> Vec<String> {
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
        let budget = (self.budget).map(|count| format!("After {count} iterations."));
        budget.into_iter().chain(seeds).chain(unmet).collect()
    }
}
