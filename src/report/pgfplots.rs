//! Line plots as LaTeX documents.

use super::plot::{BAND_OPACITY, COLOURS, MOST_LINES, Plot, left_out};
use super::typeset::Paragraph;

/// With the markers, these tell lines apart in print.
const DASHES: [&str; 4] = ["solid", "dashed", "densely dotted", "dashdotted"];
const MARKERS: [&str; 5] = ["*", "square*", "triangle*", "diamond*", "x"];
/// A line has about this many markers.
const MARKS: usize = 8;
/// The most rows of a legend, which is as tall as the axes then.
const LEGEND_ROWS: usize = 14;

/// In points: the widest title, name of an axis and entry of the legend. Longer ones are broken.
const TITLE_WIDTH: f64 = 260.0;
const NAME_WIDTH: f64 = 200.0;
const ENTRY_WIDTH: f64 = 260.0;

const OPENING: &str = r"\documentclass{article}
\usepackage{amsmath,amssymb,pgfplots}
\pgfplotsset{compat=1.16}
\begin{document}
\setbox0=\hbox{%
% The figure: copy from here to the end of the tikzpicture into a paper, or include the PDF.
\begin{tikzpicture}
";

/// The page is cut to the figure, with no further package.
const CLOSING: &str = r"\end{axis}
\end{tikzpicture}}
\pdfpagewidth=\dimexpr\wd0+8pt\relax \pdfpageheight=\dimexpr\ht0+\dp0+8pt\relax
\hoffset=\dimexpr4pt-1in\relax \voffset=\hoffset
\shipout\box0
\end{document}
";

impl Plot {
    /// The plot as a whole document for pdfLaTeX, with the package pgfplots. It shows the first 48 lines.
    pub fn pgfplots(&self) -> String {
        // TeX's own numbers end at 16384, so it gets the ends, the ticks and their labels ready made.
        let scales = self.scales();
        let number = |axis: usize, reduced: f64| {
            let exponent = reduced.floor();
            if self.log[axis] {
                format!("{:.5}e{exponent}", 10_f64.powf(reduced - exponent))
            } else {
                format!("{reduced:.6e}")
            }
        };
        let centred = |latex: &str, width: f64| Paragraph::centred(latex, width).latex;
        let coordinates = |points: &[(f64, f64)]| {
            let lines = points.iter().map(|&(x, y)| {
                let [x, y] = [scales[0].reduced(x), scales[1].reduced(y)];
                format!("({},{})\n", number(0, x), number(1, y))
            });
            format!("coordinates {{\n{}}}", lines.collect::<String>())
        };
        let mut text = OPENING.to_owned();
        for (index, [red, green, blue]) in COLOURS.into_iter().enumerate().take(self.lines.len()) {
            text += &format!("\\definecolor{{line{index}}}{{RGB}}{{{red},{green},{blue}}}\n");
        }
        text += &format!(
            "\\begin{{axis}}[width=9cm, height=7cm, grid=major, grid style={{black!12}}, title={{{}}},\n",
            centred(&self.title.latex, TITLE_WIDTH)
        );
        for (axis, (letter, scale)) in ["x", "y"].into_iter().zip(&scales).enumerate() {
            let [low, high] = scale.ends().map(|end| number(axis, end));
            let mode = if self.log[axis] { "log" } else { "normal" };
            text += &format!(
                "  {letter}mode={mode}, {letter}min={low}, {letter}max={high}, {letter}label={{{}}},\n",
                centred(&scale.named(&self.names[axis]).latex, NAME_WIDTH)
            );
            let (ticks, labels): (Vec<String>, Vec<String>) = scale
                .ticks()
                .map(|(tick, label)| (number(axis, tick), label.latex))
                .unzip();
            text += &format!(
                "  {letter}tick={{{}}},\n  {letter}ticklabels={{{}}}, scaled {letter} ticks=false,\n",
                ticks.join(","),
                labels.join(",")
            );
        }
        let lines = &self.lines[..self.lines.len().min(MOST_LINES + 1)];
        // One line more may be the count of the others already.
        let others = left_out(self.lines.len()).filter(|_| lines.len() < self.lines.len());
        let lines = &lines[..lines.len() - usize::from(others.is_some())];
        let columns = lines.len().div_ceil(LEGEND_ROWS).max(1);
        text += &format!(
            "  legend pos=outer north east, legend cell align=left, legend columns={columns}, legend style={{draw=none, font=\\small}}]\n"
        );
        if lines.iter().all(|line| self.shown(&line.points).is_empty()) {
            // Without any point, pgfplots discards the ends of the axes.
            let corner = [0, 1].map(|axis| number(axis, scales[axis].ends()[0]));
            text += &format!(
                "\\addplot[forget plot, draw=none] coordinates {{({})}};\n",
                corner.join(",")
            );
        }
        for (index, line) in lines.iter().enumerate() {
            let outline = self.outline(line);
            if !outline.is_empty() {
                let colour = index % COLOURS.len();
                text += &format!(
                    "\\addplot[forget plot, draw=none, fill=line{colour}, fill opacity={BAND_OPACITY}] {} -- cycle;\n",
                    coordinates(&outline)
                );
            }
        }
        for (index, line) in lines.iter().enumerate() {
            let points = self.shown(&line.points);
            let (colour, dash, marker) = (
                index % COLOURS.len(),
                DASHES[index % DASHES.len()],
                MARKERS[index % MARKERS.len()],
            );
            let style = format!(
                "line{colour}, thick, {dash}, mark={marker}, mark size=1.6pt, mark options={{solid}}"
            );
            text += &match points.len() {
                0 => format!("\\addlegendimage{{{style}}}\n"),
                count => format!(
                    "\\addplot[{style}, mark repeat={}] {};\n",
                    (count / MARKS).max(1),
                    coordinates(&points)
                ),
            };
            let entry = Paragraph::ragged(&line.label.latex, ENTRY_WIDTH).latex;
            text += &format!("\\addlegendentry{{{{{entry}}}}}\n");
        }
        if let Some(others) = others {
            text += "\\addlegendimage{empty legend}\n";
            text += &format!("\\addlegendentry{{{{{}}}}}\n", others.latex);
        }
        text + CLOSING
    }
}
