//! Pictures side by side, as SVG and as LaTeX.

use super::picture::{Picture, rounded};
use super::{Report, Trial, escape, latex};
use crate::error::Result;
use base64::prelude::{BASE64_STANDARD, Engine};

/// The most pictures in a row.
const ROW: usize = 4;

/// The SVG holds copies with at most this many rows and columns, which is twice their displayed size.
const COPY_SIDE: usize = 512;

/// In the SVG's pixels: the longer side of a picture, the gap between two, the size of the font, and
/// the height of a line.
const SIDE: f64 = 256.0;
const GAP: f64 = 12.0;
const FONT: f64 = 15.0;
const LINE: f64 = 20.0;

/// The letters that fit under a picture. Longer text is set smaller.
const LETTERS: f64 = 28.0;

/// The width of a row in LaTeX, and of its gaps, in points. A plain `article` has 345.
const TEXT_WIDTH: f64 = 340.0;
const TEXT_GAP: f64 = 4.0;

const OPENING: &str = r"\documentclass{article}
\usepackage{amsmath,amssymb,graphicx}
\begin{document}
\setbox0=\hbox{%
% The figure: copy the tabular into a paper, with its PNG files, or include the PDF.
\begin{tabular}{@{}c@{}}
";

/// The page is cut to the figure, with no further package.
const CLOSING: &str = r"\end{tabular}}
\pdfpagewidth=\dimexpr\wd0+8pt\relax \pdfpageheight=\dimexpr\ht0+\dp0+8pt\relax
\hoffset=\dimexpr4pt-1in\relax \voffset=\hoffset
\shipout\box0
\end{document}
";

#[derive(Clone, Debug)]
struct Panel {
    label: String,
    /// The lines under the label.
    remarks: Vec<String>,
    file: String,
    /// Its width and height, of which the greater is 1.
    size: [f64; 2],
    /// A small copy, as PNG in Base64.
    copy: String,
}

/// A figure of labelled pictures, in rows of at most four. It keeps only a small copy of each.
#[derive(Clone, Debug)]
pub struct Gallery {
    title: String,
    panels: Vec<Panel>,
}

/// A line of text about its middle, within the width of this many pictures.
fn centred(text: &str, x: f64, y: f64, pictures: usize) -> String {
    let size = FONT * (LETTERS * pictures as f64 / text.chars().count() as f64).min(1.0);
    let text = escape::plain(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    format!("<text x=\"{x}\" y=\"{y}\" font-size=\"{size:.1}\">{text}</text>\n")
}

impl Gallery {
    /// A figure with no pictures yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            panels: Vec::new(),
        }
    }

    /// Adds a picture under a label. The LaTeX reads it from `file`, which the caller writes.
    pub fn add(&mut self, label: &str, file: &str, picture: &Picture) -> Result<()> {
        self.push(label, Vec::new(), file, picture)
    }

    /// The same for the result of a run. Under its label come its measures, and its status unless it
    /// met its stopping rule.
    pub fn add_run<V>(&mut self, trial: &Trial<V>, file: &str, picture: &Picture) -> Result<()> {
        let outcome = trial.result.as_ref().map_err(Clone::clone)?;
        let measures = outcome.measures.iter().filter_map(|measured| {
            Some(format!("{} = {}", measured.name, rounded(measured.value?)))
        });
        let status = (!outcome.status.is_success()).then(|| format!("({})", outcome.status));
        self.push(
            &trial.label,
            measures.chain(status).collect(),
            file,
            picture,
        )
    }

    fn push(
        &mut self,
        label: &str,
        mut remarks: Vec<String>,
        file: &str,
        picture: &Picture,
    ) -> Result<()> {
        let (rows, columns) = picture.shape();
        remarks.extend(picture.shades.scaling());
        self.panels.push(Panel {
            label: label.into(),
            remarks,
            file: file.into(),
            size: [columns, rows].map(|length| length as f64 / rows.max(columns) as f64),
            copy: BASE64_STANDARD.encode(picture.reduced(COPY_SIDE).png()?),
        });
        Ok(())
    }

    /// The pictures in a row, when the fewest rows are filled evenly.
    fn across(&self) -> usize {
        let count = self.panels.len().max(1);
        count.div_ceil(count.div_ceil(ROW))
    }

    /// The figure as SVG, which needs no other file.
    pub fn svg(&self) -> String {
        let width = self.across() as f64 * (SIDE + GAP) + GAP;
        let mut body = centred(&self.title, width / 2.0, LINE, self.across());
        let mut top = LINE + GAP;
        for row in self.panels.chunks(self.across()) {
            let mut bottom = top;
            for (place, panel) in row.iter().enumerate() {
                let middle = GAP + SIDE / 2.0 + place as f64 * (SIDE + GAP);
                let [width, height] = panel.size.map(|share| (share * SIDE).ceil());
                body += &format!(
                    "<image x=\"{}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
                     image-rendering=\"optimizeSpeed\" style=\"image-rendering:pixelated\" \
                     xlink:href=\"data:image/png;base64,{}\"/>\n",
                    middle - width / 2.0,
                    panel.copy
                );
                let mut y = top + height;
                for line in std::iter::once(&panel.label).chain(&panel.remarks) {
                    y += LINE;
                    body += &centred(line, middle, y, 1);
                }
                bottom = bottom.max(y);
            }
            top = bottom + GAP;
        }
        format!(
            "<svg width=\"{width}\" height=\"{top}\" viewBox=\"0 0 {width} {top}\" xmlns=\"http://www.w3.org/2000/svg\" \
             xmlns:xlink=\"http://www.w3.org/1999/xlink\" font-family=\"sans-serif\" text-anchor=\"middle\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
        )
    }

    /// The figure as a whole document for pdfLaTeX, as wide as the text of an `article`. A label that
    /// has LaTeX in the `report` is set with that.
    pub fn latex<V>(&self, report: &Report<V>) -> String {
        // A picture by itself is as wide as one of two.
        let side = (TEXT_WIDTH + TEXT_GAP) / self.across().max(2) as f64 - TEXT_GAP;
        let boxed = |width: f64, content: &str| {
            format!("\\parbox[t]{{{width:.1}pt}}{{\\centering\\footnotesize {content}}}")
        };
        let panel = |panel: &Panel| {
            let [width, height] = panel.size.map(|share| (share * side).max(1.0));
            let picture = format!(
                "\\includegraphics[width={width:.1}pt,height={height:.1}pt]{{{}}}",
                panel.file
            );
            let remarks = panel.remarks.iter().map(|remark| latex::text(remark));
            let lines: Vec<_> = [picture, report.style.method(&panel.label).latex]
                .into_iter()
                .chain(remarks)
                .collect();
            boxed(side, &(lines.join("\\par\n  ") + "\\strut"))
        };
        let gap = format!("\\hspace{{{TEXT_GAP}pt}}%\n");
        let rows = self
            .panels
            .chunks(self.across())
            .map(|row| row.iter().map(panel).collect::<Vec<_>>().join(&gap));
        let title = boxed(
            self.across() as f64 * side,
            &(latex::text(&self.title) + "\\strut"),
        );
        let rows: Vec<_> = std::iter::once(title).chain(rows).collect();
        format!(
            "{OPENING}{}\n{CLOSING}",
            rows.join(&format!(" \\\\ \\noalign{{\\vskip{TEXT_GAP}pt}}\n"))
        )
    }
}
