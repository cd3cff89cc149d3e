//! A table of numbers, as people save it: any separator, titles, a header, an index column.

use super::cell::{Mark, extended, number};
use super::labels::{self, all_fractions, counts, has_fraction};
use super::{Matrix, Other, Readings, check_shape, rows};
use crate::model::fault::Fault;
use crate::numeric::memory;
use ndarray::Array2;
use rows::Row;

/// The characters of a cell that a message quotes.
const QUOTED: usize = 40;

type Result<T> = std::result::Result<T, String>;

/// What `load` was told, where a file does not show it.
#[derive(Clone, Copy, Default)]
pub struct Options {
    mark: Option<Mark>,
    header: Option<bool>,
    index: Option<bool>,
}

impl Options {
    pub fn parse(words: &[String]) -> crate::model::fault::Result<Self> {
        const KNOWN: [&str; 6] = [
            "decimal-comma",
            "decimal-point",
            "header",
            "no-header",
            "index",
            "no-index",
        ];
        let mut options = Self::default();
        for word in words {
            match KNOWN.iter().position(|known| known == word) {
                Some(i @ (0 | 1)) => {
                    options.mark = Some(if i == 0 { Mark::Comma } else { Mark::Point })
                }
                Some(i @ (2 | 3)) => options.header = Some(i == 2),
                Some(i) => options.index = Some(i == 4),
                None => {
                    return Err(
                        Fault::new(format!("`load` has no option \"{word}\"")).suggest(word, KNOWN)
                    );
                }
            }
        }
        Ok(options)
    }
}

/// The decimal mark under which every number reads, and reads one way only.
fn mark(rows: &[Row], skip: usize, separator: char) -> Result<Mark> {
    let cells = || {
        rows.iter()
            .flat_map(|row| row.cells().skip(skip).map(move |cell| (row.line, cell)))
    };
    if !cells().any(|(_, cell)| cell.contains(',')) {
        return Ok(Mark::Point);
    }
    let only = |mark: Mark, other: Mark| {
        cells().any(|(_, cell)| number(cell, mark).is_some() && number(cell, other).is_none())
    };
    let shows_groups = cells().any(|(_, cell)| cell.contains(',') && cell.contains('.'));
    let doubt = |sign: char| cells().find(|(_, cell)| cell.contains(sign));
    let (mark, doubtful) = match (
        only(Mark::Point, Mark::Comma),
        only(Mark::Comma, Mark::Point),
    ) {
        (true, _) => (Mark::Point, None),
        (_, true) => (Mark::Comma, doubt('.').filter(|_| !shows_groups)),
        _ => (
            Mark::Comma,
            doubt('.').or(doubt(',').filter(|_| separator != ';')),
        ),
    };
    doubtful.map_or(Ok(mark), |(line, cell)| {
        Err(format!("row {line}: `{cell}` is ambiguous, since its mark may be decimal or group thousands; add the option \"decimal-comma\" or \"decimal-point\""))
    })
}

fn matrix(rows: &[Row], skip: usize, mark: Mark) -> Result<Matrix> {
    let width = rows.first().map_or(0, Row::len);
    check_shape(rows.len(), width.saturating_sub(skip), true)?;
    let mut entries = Vec::with_capacity(rows.iter().map(Row::len).sum());
    for row in rows {
        let line = row.line;
        let first = rows[0].line;
        if row.len() != width {
            return Err(format!(
                "the table is ragged: row {line} has {} cells, but row {first} has {width}",
                row.len()
            ));
        }
        for (column, cell) in (1..).zip(row.cells()).skip(skip) {
            entries.push(extended(cell, mark).ok_or_else(|| match cell {
                "" => format!("row {line}, column {column} is empty"),
                _ => format!(
                    "row {line}, column {column}: `{}` is not a finite number",
                    cell.chars().take(QUOTED).collect::<String>()
                ),
            })?);
        }
    }
    Array2::from_shape_vec((rows.len(), width - skip), entries)
        .map(Matrix::dense)
        .map_err(|error| error.to_string())
}

/// One column with decimal commas, which also reads as two columns of whole numbers.
fn comma_column(rows: &[Row]) -> Option<Other> {
    let is_whole = |cell: &str| !cell.is_empty() && !has_fraction(cell);
    let joined = |row: &Row| match row.len() {
        1 if !row.cell(0).contains('.') => extended(row.cell(0), Mark::Point),
        2 if is_whole(row.cell(0))
            && row.cell(1).starts_with(|c: char| c.is_ascii_digit())
            && !row.is_spaced =>
        {
            number(&[row.cell(0), row.cell(1)].join(","), Mark::Comma)
        }
        _ => None,
    };
    let entries = rows
        .iter()
        .map(joined)
        .collect::<Option<Vec<f64>>>()
        .filter(|_| rows.iter().any(|row| row.len() == 2))?;
    let matrix = Matrix::dense(Array2::from_shape_vec((rows.len(), 1), entries).ok()?);
    Some(Other {
        matrix,
        how: "decimal commas",
        options: ["decimal-comma", "decimal-point"],
        rivals: false,
        is_remote: false,
    })
}

/// One column whose commas group thousands, which also reads as several columns.
fn grouped_column(rows: &[Row]) -> Option<Other> {
    let joined = |row: &Row| {
        extended(&row.cells().collect::<Vec<&str>>().join(","), Mark::Point)
            .filter(|_| !row.is_spaced)
    };
    let entries = rows
        .iter()
        .map(joined)
        .collect::<Option<Vec<f64>>>()
        .filter(|_| rows.iter().any(|row| row.len() > 1))?;
    Some(Other {
        matrix: Matrix::dense(Array2::from_shape_vec((rows.len(), 1), entries).ok()?),
        how: "commas that group thousands",
        options: ["decimal-point", "decimal-comma"],
        rivals: false,
        is_remote: false,
    })
}

/// The first cell after a separator that is written like 05 or 000, as no number is by itself.
fn padded_cell(rows: &[Row]) -> Option<(usize, &str)> {
    let is_padded = |cell: &&str| matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..]);
    rows.iter()
        .find_map(|row| Some((row.line, row.cells().skip(1).find(is_padded)?)))
}

/// The place and the text of the first cell that is infinite.
fn first_infinity(rows: &[Row], skip: usize) -> Option<String> {
    let is_infinite = |cell: &str| {
        !cell.ends_with(|c: char| c.is_ascii_digit())
            && extended(cell, Mark::Point).is_some_and(f64::is_infinite)
    };
    rows.iter().find_map(|row| {
        let (column, cell) = (1..)
            .zip(row.cells())
            .skip(skip)
            .find(|(_, cell)| is_infinite(cell))?;
        Some(format!("row {}, column {column}: `{cell}`", row.line))
    })
}

/// A note on a table in which every mark could as well group thousands.
fn doubtful_mark(rows: &[Row], skip: usize, mark: Mark) -> Option<String> {
    let (sign, other, option) = match mark {
        Mark::Point => ('.', Mark::Comma, "decimal-comma"),
        Mark::Comma => (',', Mark::Point, "decimal-point"),
    };
    let mut marked = rows
        .iter()
        .flat_map(|row| row.cells().skip(skip))
        .filter(|cell| cell.contains(sign))
        .peekable();
    let first = *marked.peek()?;
    marked.all(|cell| number(cell, other).is_some()).then(|| format!("the mark in `{first}` is read as decimal; if it groups thousands, add the option \"{option}\""))
}

/// Asks for the memory that reading takes: a few copies of the text, a row for each line, and two
/// readings of each cell.
fn ensure_memory(text: &str) -> Result<()> {
    const COPIES: usize = 2;
    const ROW_BYTES: usize = 144;
    let lines = text.bytes().filter(|&byte| byte == b'\n').count();
    let cells = text
        .split(|c: char| !c.is_ascii_digit() && c != '.')
        .filter(|cell| !cell.is_empty())
        .count();
    let bytes = COPIES * (text.len() + size_of::<f64>() * cells) + ROW_BYTES * lines;
    memory::ensure("this table", bytes).map_err(|error| error.to_string())
}

/// The other readings of rows that have no index, the likeliest first. Whole numbers that count
/// along a side may be labels, and commas may be marks within one column. Such labels stand out
/// where every other cell has a fraction. Elsewhere only the length of a vector can show them.
fn other_readings(
    rows: &[Row],
    options: Options,
    mark: Mark,
    separator: char,
    has_header: bool,
) -> Vec<Other> {
    let header = |stands_out: bool| {
        Some(Other {
            matrix: matrix(&rows[1..], 0, mark).ok()?,
            how: "its first row as a header",
            options: ["header", "no-header"],
            rivals: stands_out && rows[0].len() > 1,
            is_remote: !stands_out,
        })
    };
    let index = |stands_out: bool| {
        Some(Other {
            matrix: matrix(rows, 1, mark).ok()?,
            how: "its first column as an index",
            options: ["index", "no-index"],
            rivals: stands_out,
            is_remote: !stands_out,
        })
    };
    let width = rows[0].len();
    let may_have_header = options.header.is_none() && !has_header && counts(rows[0].cells(), 0);
    let may_have_index = options.index.is_none() && rows.len() > 1 && labels::is_counter(rows);
    if may_have_header && all_fractions(&rows[1..], 0) {
        return Vec::from_iter(header(true));
    }
    if may_have_index && rows[0].cell(0) == "0" && all_fractions(rows, 1) {
        return Vec::from_iter(index(true));
    }
    let mut others = Vec::new();
    if separator == ',' && !has_header {
        let decimal = options.mark.is_none().then(|| comma_column(rows));
        others.extend(decimal.flatten().or_else(|| grouped_column(rows)));
    }
    if may_have_index && width == 2 {
        others.extend(index(false));
    }
    if may_have_header && (width == 1 || rows.len() == 2) {
        others.extend(header(false));
    }
    others
}

pub fn read(text: &str, options: Options) -> Result<Readings> {
    ensure_memory(text)?;
    let mut notes = Vec::new();
    let (all, separator) = rows::split(text, options.mark == Some(Mark::Comma), &mut notes)?;
    let found = labels::heading(&all);
    let is_numbered = options.header != Some(false) && labels::has_numbered_header(&all[found..]);
    let least = usize::from(options.header == Some(true)).min(all.len());
    let (top, rows) = all.split_at((found + usize::from(is_numbered)).max(least));
    check_shape(rows.len(), 1, false)?;
    let skip = usize::from(
        options
            .index
            .unwrap_or_else(|| is_numbered || labels::has_index(top.last(), rows)),
    );
    let mark = options
        .mark
        .map_or_else(|| mark(rows, skip, separator), Ok)?;
    let has_header = top
        .last()
        .is_some_and(|header| header.filled() > 1 || rows[0].len() == 1);

    // What holds of every reading, and what only of the plain one.
    let mut doubts = Vec::new();
    notes.extend(labels::dropped_heading(
        top,
        &rows[0],
        skip,
        options.header,
        is_numbered,
    ));
    if options.header.is_none() {
        doubts.extend(labels::kept_header(rows, skip).filter(|_| !has_header && !is_numbered));
    }
    notes.extend(labels::kept_total(rows));
    match (options.index, skip) {
        (None, 0) => doubts.extend(labels::kept_index(rows)),
        (None, _) => notes.push(labels::dropped_index(&rows[0])),
        _ => {}
    }
    if options.mark.is_none() && separator == ';' {
        notes.extend(doubtful_mark(rows, skip, mark));
    }
    let padded = padded_cell(rows).filter(|_| matches!(separator, ',' | ' '));
    doubts.extend(padded.map(|(line, cell)| format!("row {line}: `{cell:.40}` is read as a number of its own; if it ends the one before it, save the table without marks between thousands")));

    let plain = matrix(rows, skip, mark);
    let mut others = match skip {
        0 => other_readings(rows, options, mark, separator, has_header),
        _ => Vec::new(),
    };
    // No one writes a whole number as 05 or -0.
    let is_one_column = |other: &Other| match other.options[0] {
        "decimal-comma" => {
            padded.is_some() || rows.iter().any(|row| row.len() == 2 && row.cell(0) == "-0")
        }
        "decimal-point" => options.mark.is_some() && (padded.is_some() || plain.is_err()),
        _ => false,
    };
    let plain = if others.first().is_some_and(is_one_column) {
        if options.mark.is_none() {
            notes.push("it is read as one column with decimal commas; if they part columns or group thousands, add the option \"decimal-point\"".into());
        }
        doubts.clear();
        Ok(std::mem::take(&mut others).swap_remove(0).matrix)
    } else if others.is_empty() {
        Ok(plain?)
    } else {
        plain
    };
    Ok(Readings {
        name: String::new(),
        plain,
        others,
        notes,
        doubts,
        infinity: first_infinity(rows, skip),
    })
}
