//! What a line plot shows, in whichever format.

use super::latex::Label;
use super::scale::Scale;

/// Colours that stay apart for colour-blind readers (Okabe and Ito, 2008).
pub(super) const COLOURS: [[u8; 3]; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [0, 0, 0],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
];
/// Several bands may overlap before a line is hard to see.
pub(super) const BAND_OPACITY: f64 = 0.15;
/// A line keeps about this many points at most: four for each millimetre in print.
const LINE_POINTS: usize = 480;
/// All the lines and bands of a figure keep about this many, which is half of what fits in the
/// memory of pdfLaTeX.
const FIGURE_POINTS: usize = 12_000;
/// The most lines in a figure, and values in the key of an axis. The whole catalogue fits.
pub(super) const MOST_LINES: usize = 48;

/// The entry of a legend or a key for what is beyond the first `MOST_LINES` of `count`.
pub(super) fn left_out(count: usize) -> Option<Label> {
    (count > MOST_LINES).then(|| Label::of(&format!("{} more, not shown", count - MOST_LINES)))
}

pub(super) type Points = Vec<(f64, f64)>;

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub(super) label: Label,
    pub(super) points: Points,
    /// The lower and the upper edge of a band around it; or nothing.
    pub(super) band: [Points; 2],
}

/// A plot of labelled lines, with a legend beside it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot {
    pub(super) title: Label,
    pub(super) names: [Label; 2],
    pub(super) log: [bool; 2],
    pub(super) lines: Vec<Line>,
}

/// The ends of a path and its furthest points to each side, in their order.
fn extremes(path: &[(f64, f64)]) -> impl Iterator<Item = (f64, f64)> {
    let mut places = std::collections::BTreeSet::from([0, path.len() - 1]);
    for axis in 0..2 {
        let read = |index: &usize| [path[*index].0, path[*index].1][axis];
        let order = |a: &usize, b: &usize| read(a).total_cmp(&read(b));
        places.extend((0..path.len()).min_by(order));
        places.extend((0..path.len()).max_by(order));
    }
    places.into_iter().map(|index| path[index])
}

impl Plot {
    /// An empty plot with linear axes.
    pub fn new(
        title: impl Into<String>,
        x_name: impl Into<String>,
        y_name: impl Into<String>,
    ) -> Self {
        Self {
            title: Label::of(&title.into()),
            names: [x_name.into(), y_name.into()].map(|name| Label::of(&name)),
            log: [false; 2],
            lines: Vec::new(),
        }
    }

    /// Replaces the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self {
            title: Label::of(&title.into()),
            ..self
        }
    }

    /// Makes the horizontal axis logarithmic.
    pub fn log_x(self) -> Self {
        Self {
            log: [true, self.log[1]],
            ..self
        }
    }

    /// Makes the vertical axis logarithmic.
    pub fn log_y(self) -> Self {
        Self {
            log: [self.log[0], true],
            ..self
        }
    }

    /// Adds a line. Points that the axes cannot show, such as 0 on a log axis, are left out.
    pub fn line(
        mut self,
        label: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.lines.push(Line {
            label: Label::of(&label.into()),
            points: points.into_iter().collect(),
            band: Default::default(),
        });
        self
    }

    /// The points that the axes can show, as exponents on a log axis. A long line is cut in stretches,
    /// and keeps the ends and the extremes of each.
    pub(super) fn shown(&self, points: &[(f64, f64)]) -> Points {
        let place = |value: f64, log: bool| if log { value.log10() } else { value };
        let placed = points
            .iter()
            .map(|&(x, y)| (place(x, self.log[0]), place(y, self.log[1])));
        let placed: Points = placed
            .filter(|(x, y)| x.is_finite() && y.is_finite())
            .collect();
        let curves = self.lines.iter().take(MOST_LINES);
        let curves = curves.map(|line| if line.band[0].is_empty() { 1 } else { 3 });
        let share = FIGURE_POINTS / curves.sum::<usize>().max(1);
        let is_graph = placed.is_sorted_by_key(|point| point.0);
        // A stretch of a graph has two extremes between its ends, and one of any other path four.
        let (most, each) = if is_graph {
            (share.min(LINE_POINTS), 4)
        } else {
            (share, 6)
        };
        if placed.len() <= most {
            return placed;
        }
        let stretches = most / each;
        let (first, last) = (placed[0].0 / 2.0, placed[placed.len() - 1].0 / 2.0);
        let stretch = |x: f64| ((x / 2.0 - first) / (last - first) * stretches as f64) as usize;
        let parts: Vec<&[(f64, f64)]> = if is_graph {
            placed
                .chunk_by(|a, b| stretch(a.0) == stretch(b.0))
                .collect()
        } else {
            placed.chunks(placed.len().div_ceil(stretches)).collect()
        };
        parts.into_iter().flat_map(extremes).collect()
    }

    /// The corners of a line's band.
    pub(super) fn outline(&self, line: &Line) -> Points {
        self.shown(&line.band[0])
            .into_iter()
            .chain(self.shown(&line.band[1]).into_iter().rev())
            .collect()
    }

    pub(super) fn scales(&self) -> [Scale; 2] {
        let all: Points = self
            .lines
            .iter()
            .flat_map(|line| [self.shown(&line.points), self.outline(line)])
            .flatten()
            .collect();
        [
            Scale::new(all.iter().map(|point| point.0), self.log[0]),
            Scale::new(all.iter().map(|point| point.1), self.log[1]),
        ]
    }
}
