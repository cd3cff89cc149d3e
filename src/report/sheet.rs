//! Tables in LaTeX that fit the page of a plain `article`.
//!
//! A table that is too wide gets a smaller font, its long labels are broken, and its columns are dealt
//! into blocks that go below one another. One that is too tall becomes several, which LaTeX puts on
//! as many pages.

use super::typeset::{Paragraph, width};

/// In points: the text width of 345 less the indent of a paragraph, and the text height of 550 less
/// room for a caption.
const PAGE_WIDTH: f64 = 330.0;
const PAGE_HEIGHT: f64 = 490.0;
/// The height of the rules of a block, with the space around them.
const RULES: f64 = 17.0;
/// Where labels are broken, the keys together get whichever of these widths gives the lowest table.
const KEYS_WIDTHS: [f64; 3] = [210.0, 160.0, 100.0];
/// Any other cell or title is at most this wide then, so that one column fits beside four keys.
const CELL_WIDTH: f64 = 130.0;
/// A heading is broken at this width, unless its cells are wider.
const HEADING_WIDTH: f64 = 60.0;
/// The notes take this share of the estimated width, which the true width exceeds, or else the
/// second number of points.
const NOTE_SHARE: f64 = 0.85;
const LEAST_NOTE_WIDTH: f64 = 120.0;

/// The size of a table's type.
struct Font {
    /// The width of a letter beside that at 10 points.
    size: f64,
    /// In points: the space between two columns, and the height of a row.
    gap: f64,
    row: f64,
    /// What comes before and after the tabulars.
    around: [&'static str; 2],
}

const NORMAL: Font = Font {
    size: 1.0,
    gap: 12.0,
    row: 12.0,
    around: ["", "\n"],
};
const SMALL: Font = Font {
    size: 0.86,
    gap: 7.0,
    row: 9.6,
    around: ["{\\footnotesize\\setlength{\\tabcolsep}{3.5pt}%\n", "}\n"],
};

/// All text is LaTeX.
pub(super) struct Column {
    /// `l` or `r`.
    pub(super) alignment: char,
    pub(super) heading: String,
    pub(super) cells: Vec<String>,
}

pub(super) struct Group {
    pub(super) title: Option<String>,
    pub(super) columns: Vec<Column>,
}

pub(super) struct Sheet {
    /// The columns that begin every block.
    pub(super) keys: Vec<Column>,
    /// All have the same number of columns.
    pub(super) groups: Vec<Group>,
    /// The rows come in sets of this many, which stay on one page.
    pub(super) rows_together: usize,
    pub(super) notes: Vec<String>,
}

/// A column, with the width that it is given.
#[derive(Clone, Copy)]
struct Fitted<'a> {
    column: &'a Column,
    width: f64,
}

/// Neighbouring columns of one group, under its title.
#[derive(Clone, Copy)]
struct Span<'a> {
    title: Option<&'a str>,
    columns: &'a [Fitted<'a>],
}

/// The columns of a sheet, dealt into blocks. The blocks share the columns of one `tabular`.
struct Layout<'a> {
    font: &'a Font,
    keys: &'a [Fitted<'a>],
    blocks: Vec<&'a [Span<'a>]>,
    /// The width of each column after the keys, with its gap.
    widths: Vec<f64>,
}

impl Column {
    fn fitted(&self, font: &Font, [widest_heading, widest]: [f64; 2]) -> Fitted<'_> {
        let cells = self.cells.iter().map(|cell| font.size * width(cell));
        let heading = (font.size * width(&self.heading)).min(widest_heading);
        Fitted {
            column: self,
            width: cells.fold(heading, f64::max).min(widest),
        }
    }
}

/// Narrows the widest columns alike, until all together have at most `room`.
fn share(columns: &mut [Fitted], mut room: f64) {
    let mut rising: Vec<&mut Fitted> = columns.iter_mut().collect();
    rising.sort_by(|a, b| a.width.total_cmp(&b.width));
    for (left, column) in (1..=rising.len()).rev().zip(rising) {
        column.width = column.width.min(room / left as f64);
        room -= column.width;
    }
}

impl<'a> Layout<'a> {
    fn new(font: &'a Font, keys: &'a [Fitted], spans: &'a [Span], abreast: usize) -> Self {
        let mut blocks: Vec<&[Span]> = spans.chunks(abreast).collect();
        blocks.resize(blocks.len().max(1), &[]);
        let mut widths: Vec<f64> = Vec::new();
        for block in &blocks {
            let columns = block.iter().flat_map(|span| span.columns);
            widths.resize(widths.len().max(columns.clone().count()), 0.0);
            for (width, column) in widths.iter_mut().zip(columns) {
                *width = width.max(column.width + font.gap);
            }
        }
        // TeX widens the last column under a title until the title fits.
        for block in &blocks {
            let mut end = 0;
            for Span { title, columns } in *block {
                end += columns.len();
                let room: f64 = widths[end - columns.len()..end].iter().sum();
                let title = title.map_or(0.0, |title| font.size * width(title));
                widths[end - 1] += (title.min(CELL_WIDTH) + font.gap - room).max(0.0);
            }
        }
        Self {
            font,
            keys,
            blocks,
            widths,
        }
    }

    fn width(&self) -> f64 {
        let keys = self.keys.iter().map(|key| key.width + self.font.gap);
        keys.chain(self.widths.iter().copied()).sum()
    }

    fn columns(&self, block: &'a [Span]) -> impl Iterator<Item = &'a Fitted<'a>> {
        let others = block.iter().flat_map(|span| span.columns);
        self.keys.iter().chain(others)
    }

    /// A row of cells, and its height.
    fn row(&self, cells: impl Iterator<Item = Paragraph>) -> (String, f64) {
        let (cells, rows): (Vec<String>, Vec<usize>) =
            cells.map(|cell| (cell.latex, cell.rows)).unzip();
        let height = self.font.row * rows.into_iter().fold(1, usize::max) as f64;
        if cells.iter().all(String::is_empty) {
            return (String::new(), 0.0);
        }
        (cells.join(" & ") + " \\\\\n", height)
    }

    fn cell(&self, Fitted { column, width }: &Fitted, latex: &str, anchor: char) -> Paragraph {
        let alignment = match column.alignment {
            'l' => "raggedright",
            _ => "raggedleft",
        };
        Paragraph::new(latex, *width, self.font.size, anchor, alignment)
    }

    /// The titles and the headings of a block, and their height.
    fn head(&self, block: &'a [Span]) -> (String, f64) {
        let (mut titles, mut rules, mut end) = (Vec::new(), String::new(), 0);
        for Span { title, columns } in block {
            let (count, start) = (columns.len(), end);
            end += count;
            let Some(title) = title else { continue };
            let room = self.widths[start..end].iter().sum::<f64>() - self.font.gap;
            let room = room.max(CELL_WIDTH);
            let mut title = Paragraph::new(title, room, self.font.size, 'b', "centering");
            title.latex = format!("\\multicolumn{{{count}}}{{c}}{{{}}}", title.latex);
            titles.push(title);
            let keys = self.keys.len();
            rules += &format!("\\cmidrule(lr){{{}-{}}}", keys + start + 1, keys + end);
        }
        let headings = self.columns(block);
        let (mut text, mut height) =
            self.row(headings.map(|fitted| self.cell(fitted, &fitted.column.heading, 'b')));
        if !titles.is_empty() {
            let (titles, more) = self.row(titles.into_iter());
            text = format!("{}{titles}{rules}\n{text}", " & ".repeat(self.keys.len()));
            height += more;
        }
        (text + "\\midrule\n", height + RULES)
    }

    /// The notes below a table, and their height.
    fn foot(&self, notes: &[String]) -> (String, f64) {
        let count = self.keys.len() + self.widths.len();
        let room = (NOTE_SHARE * (self.width() - self.font.gap)).max(LEAST_NOTE_WIDTH);
        let (mut text, mut height) = (String::new(), 0.0);
        for note in notes {
            let Paragraph { latex, rows } =
                Paragraph::new(note, room, SMALL.size, 't', "raggedright");
            text += &format!("\\multicolumn{{{count}}}{{l}}{{\\footnotesize {latex}}} \\\\\n");
            height += self.font.row * rows as f64;
        }
        (text, height)
    }

    /// The body of each page, which is at most `room` high, and the height of all. A block is divided
    /// only if it is higher than a page.
    fn pages(&self, rows_together: usize, room: f64) -> (Vec<String>, f64) {
        let mut total = 0.0;
        let (mut pages, mut page, mut filled) = (Vec::new(), String::new(), 0.0);
        for block in &self.blocks {
            let (head, head_height) = self.head(block);
            let count = self.keys.first().map_or(0, |key| key.column.cells.len());
            let rows: Vec<(String, f64)> = (0..count)
                .map(|index| {
                    let cell = |fitted| self.cell(fitted, &fitted.column.cells[index], 't');
                    self.row(self.columns(block).map(cell))
                })
                .collect();
            let height = |rows: &[(String, f64)]| rows.iter().map(|row| row.1).sum::<f64>();
            total += head_height + height(&rows);
            if filled > 0.0 && filled + head_height + height(&rows) > room {
                pages.push(std::mem::take(&mut page));
                filled = 0.0;
            }
            page += if filled > 0.0 { "\\midrule\n" } else { "" };
            page += &head;
            filled += head_height;
            for set in rows.chunks(rows_together) {
                if filled + height(set) > room {
                    pages.push(std::mem::replace(&mut page, head.clone()));
                    filled = head_height;
                }
                page.extend(set.iter().map(|row| row.0.as_str()));
                filled += height(set);
            }
        }
        pages.push(page);
        (pages, total)
    }

    /// The whole table, and its height.
    fn latex(&self, sheet: &Sheet) -> (String, f64) {
        let mut alignments: Vec<char> = (self.columns(self.blocks[0]))
            .map(|fitted| fitted.column.alignment)
            .collect();
        for block in &self.blocks {
            for (shared, fitted) in alignments.iter_mut().zip(self.columns(block)) {
                *shared = fitted.column.alignment.max(*shared);
            }
        }
        // A `tabular` must have a column.
        alignments.resize(alignments.len().max(1), 'l');
        let alignments = String::from_iter(alignments);
        let (foot, foot_height) = self.foot(&sheet.notes);
        let (pages, height) = self.pages(sheet.rows_together, PAGE_HEIGHT - foot_height);
        let tabulars = pages.iter().map(|page| {
            format!("\\begin{{tabular}}{{{alignments}}}\n\\toprule\n{page}\\bottomrule\n{foot}\\end{{tabular}}")
        });
        let between = "\n\n% The rest does not fit on that page. Outside a float, LaTeX moves it to the next.\n";
        let [before, after] = self.font.around;
        let tabulars = tabulars.collect::<Vec<_>>().join(between);
        (format!("{before}{tabulars}{after}"), height)
    }
}

impl Sheet {
    /// One `tabular` for each page, for the package booktabs.
    pub(super) fn latex(&self) -> String {
        let broken = || {
            let tables = KEYS_WIDTHS
                .iter()
                .filter_map(|&room| self.set(&SMALL, Some(room)));
            tables.min_by(|a, b| a.1.total_cmp(&b.1))
        };
        let whole = [NORMAL, SMALL].iter().find_map(|font| self.set(font, None));
        whole.or_else(broken).unwrap_or_default().0
    }

    /// The table in this font and its height, if it fits. Labels and rows are broken only if the keys
    /// are given a width.
    fn set(&self, font: &Font, keys_width: Option<f64>) -> Option<(String, f64)> {
        let unlimited = [f64::INFINITY; 2];
        let mut keys: Vec<Fitted> = (self.keys.iter())
            .map(|key| key.fitted(font, unlimited))
            .collect();
        let mut limits = unlimited;
        if let Some(room) = keys_width {
            share(&mut keys, room);
            limits = [HEADING_WIDTH, CELL_WIDTH];
        }
        let groups: Vec<Vec<Fitted>> = (self.groups.iter())
            .map(|group| {
                group
                    .columns
                    .iter()
                    .map(|c| c.fitted(font, limits))
                    .collect()
            })
            .collect();
        let columns = groups.first().map_or(0, Vec::len).max(1);
        // Whole groups side by side, or else each group in ever more parts. No column is narrower
        // than its gap.
        let most = (PAGE_WIDTH / font.gap) as usize;
        let whole = (1..=groups.len().clamp(1, most)).rev();
        let whole = whole.map(|abreast| (columns, abreast));
        let parts = (1..columns.min(most)).rev().map(|length| (length, 1));
        for (length, abreast) in whole.chain(parts) {
            // As many blocks as these make, but of even size.
            let length = columns.div_ceil(columns.div_ceil(length));
            let abreast = groups.len().div_ceil(groups.len().div_ceil(abreast).max(1));
            let spans: Vec<Span> = (self.groups.iter().zip(&groups))
                .flat_map(|(group, columns)| {
                    let title = group.title.as_deref();
                    columns
                        .chunks(length)
                        .map(move |columns| Span { title, columns })
                })
                .collect();
            let layout = Layout::new(font, &keys, &spans, abreast.max(1));
            if layout.width() <= PAGE_WIDTH {
                return Some(layout.latex(self));
            } else if keys_width.is_none() {
                break;
            }
        }
        None
    }
}
