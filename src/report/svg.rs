//! Line plots as SVG.

use super::plot::{BAND_OPACITY, COLOURS, Plot};

use crate::error::{Error, Result};
use plotters::coord::Shift;
use plotters::prelude::*;
use unicode_width::UnicodeWidthChar;

/// The lengths of dash and gap. With the markers they tell lines apart in print.
const DASHES: [(u32, u32); 4] = [(100_000, 0), (22, 10), (5, 8), (42, 10)];

/// The corners of each marker.
const MARKERS: [&[(i32, i32)]; 5] = [
    &[
        (9, 0),
        (6, 6),
        (0, 9),
        (-6, 6),
        (-9, 0),
        (-6, -6),
        (0, -9),
        (6, -6),
    ],
    &[(8, 8), (-8, 8), (-8, -8), (8, -8)],
    &[(0, -11), (10, 8), (-10, 8)],
    &[(11, 0), (0, 11), (-11, 0), (0, -11)],
    &[(0, 11), (10, -8), (-10, -8)],
];

/// Drawn at twice its displayed size, since the back end rounds to whole pixels.
const CHART: (u32, u32) = (1200, 840);

/// In those pixels: the width of a line, the heights of the fonts, and the room around the axes.
const STROKE: u32 = 4;
const TITLE_FONT: u32 = 38;
const FONT: u32 = 32;
const MARGIN: u32 = 24;
const LABEL_AREAS: [u32; 2] = [90, 150];

/// Markers lie this far apart along a line. The first comes after the lead, and a quarter of that
/// spacing later for each line before.
const MARKER_SPACING: f64 = 150.0;
const MARKER_LEAD: f64 = 20.0;

/// The legend: its top, the height of a row, the length of a sample line, and the gaps around
/// that.
const LEGEND_TOP: u32 = 100;
const ROW: u32 = 40;
const SAMPLE: u32 = 96;
const GAPS: [u32; 3] = [10, 14, 10];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// The most pixels that a text takes in a font of this height. The viewer picks the font, so these
/// are the shares of DejaVu Sans, the widest of the usual ones.
fn width(text: &str, font: u32) -> u32 {
    let share = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | ' ' | '.' | ',' | '(' | ')' | '-' | '/' => 0.42,
        'm' | 'w' | 'M' | 'W' => 1.0,
        'a'..='z' | '0'..='9' => 0.64,
        'A'..='Z' => 0.79,
        _ if c.width() == Some(0) => 0.0,
        _ => 1.1,
    };
    // The back end divides a font's height by this to get its size.
    const HEIGHT_OVER_SIZE: f64 = 1.24;
    const MOST_LETTERS: usize = 10_000;
    (text.chars().take(MOST_LETTERS).map(share).sum::<f64>() * f64::from(font) / HEIGHT_OVER_SIZE)
        .ceil() as u32
}

fn colour(index: usize) -> RGBColor {
    let [red, green, blue] = COLOURS[index % COLOURS.len()];
    RGBColor(red, green, blue)
}

/// Draws line number `index` along a path of pixels, with a marker at each of the `marked` ones.
fn stroke(
    area: &Area,
    index: usize,
    path: &[(i32, i32)],
    marked: impl Iterator<Item = (i32, i32)>,
) -> Drawn {
    let colour = colour(index);
    let (dash, gap) = DASHES[index % DASHES.len()];
    if gap == 0 {
        area.draw(&PathElement::new(path, colour.stroke_width(STROKE)))?;
    } else {
        area.draw(&plotters::element::DashedPathElement::new(
            path.iter().copied(),
            dash,
            gap,
            colour.stroke_width(STROKE),
        ))?;
    }
    for (x, y) in marked {
        let corners = MARKERS[index % MARKERS.len()]
            .iter()
            .map(|(dx, dy)| (x + dx, y + dy));
        area.draw(&Polygon::new(corners.collect::<Vec<(i32, i32)>>(), colour))?;
    }
    Ok(())
}

/// The pixels of a path at which markers go: evenly spread, and at other places for the next line.
fn marked(path: &[(i32, i32)], index: usize) -> impl Iterator<Item = (i32, i32)> {
    let mut due = MARKER_LEAD + (MARKER_SPACING / 4.0).floor() * (index % 4) as f64;
    let along = path.windows(2).filter_map(move |pair| {
        due -= f64::from(pair[1].0 - pair[0].0).hypot(f64::from(pair[1].1 - pair[0].1));
        (due <= 0.0).then(|| {
            due = MARKER_SPACING;
            pair[1]
        })
    });
    along.chain(path.last().copied())
}

impl Plot {
    /// The plot as an SVG document.
    pub fn svg(&self) -> Result<String> {
        let widest = self
            .lines
            .iter()
            .map(|line| width(&line.label.plain, FONT))
            .max()
            .unwrap_or(0);
        let size = (
            (CHART.0 + SAMPLE + GAPS.iter().sum::<u32>() + widest)
                .max(2 * MARGIN + width(&self.title.plain, TITLE_FONT)),
            CHART
                .1
                .max(LEGEND_TOP + ROW / 2 + ROW * self.lines.len() as u32),
        );
        let mut svg = String::new();
        let drawn = self.draw(&SVGBackend::with_string(&mut svg, size).into_drawing_area());
        drawn.map_err(|error| Error::invalid("plot", error.to_string()))?;
        let dimensions =
            |scale: u32| format!("width=\"{}\" height=\"{}\"", size.0 / scale, size.1 / scale);
        Ok(svg.replacen(&dimensions(1), &dimensions(2), 1))
    }

    fn draw(&self, area: &Area) -> Drawn {
        let lines: Vec<_> = self
            .lines
            .iter()
            .map(|line| self.shown(&line.points))
            .collect();
        let [x, y] = self.scales();
        let names = [x.named(&self.names[0]), y.named(&self.names[1])];
        area.fill(&WHITE)?;
        let (left, _) = area.split_horizontally(CHART.0);
        // A title that is wider than the chart reaches over the legend.
        let title = self.title.plain.clone();
        let is_wide = 2 * MARGIN + width(&title, TITLE_FONT) > CHART.0;
        if is_wide {
            area.draw(&Text::new(
                title.as_str(),
                (MARGIN as i32, MARGIN as i32),
                ("sans-serif", TITLE_FONT),
            ))?;
        }
        let mut chart = ChartBuilder::on(&left)
            .caption(
                if is_wide { "|" } else { &title },
                ("sans-serif", TITLE_FONT).into_font().color(if is_wide {
                    &TRANSPARENT
                } else {
                    &RGBAColor(0, 0, 0, 1.0)
                }),
            )
            .margin(MARGIN)
            .x_label_area_size(LABEL_AREAS[0])
            .y_label_area_size(LABEL_AREAS[1])
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .x_desc(&names[0].plain)
            .y_desc(&names[1].plain)
            .label_style(("sans-serif", FONT))
            .axis_style(BLACK.stroke_width(2))
            .draw()?;
        for (index, line) in self
            .lines
            .iter()
            .enumerate()
            .filter(|(_, line)| !line.band[0].is_empty())
        {
            let corners: Vec<_> = self
                .outline(line)
                .iter()
                .map(|point| chart.backend_coord(point))
                .collect();
            area.draw(&Polygon::new(corners, colour(index).mix(BAND_OPACITY)))?;
        }
        for (index, (points, line)) in lines.iter().zip(&self.lines).enumerate() {
            let mut path: Vec<(i32, i32)> = points
                .iter()
                .map(|point| chart.backend_coord(point))
                .collect();
            path.dedup();
            stroke(area, index, &path, marked(&path, index))?;
            let x = (CHART.0 + GAPS[0]) as i32;
            let y = (LEGEND_TOP + ROW * index as u32) as i32;
            stroke(
                area,
                index,
                &[(x, y), (x + SAMPLE as i32, y)],
                std::iter::once((x + SAMPLE as i32 / 2, y)),
            )?;
            area.draw(&Text::new(
                line.label.plain.as_str(),
                (x + (SAMPLE + GAPS[1]) as i32, y - (FONT + 1) as i32 / 3),
                ("sans-serif", FONT),
            ))?;
        }
        area.present()
    }
}
