//! The titles, the header and the index of a table, and the notes that account for them.
//!
//! Guesses decide what is left out, and a rule decides what is said: every row and column that is
//! left out gets a note, but for one header of plain words and what an option asks for.

use super::cell::{holds_number, is_finite, is_number, is_plain_word, is_word, looks_like_data};
use super::omitted::named;
use super::rows::Row;
use std::ops::RangeInclusive;

/// Whole numbers that head columns, rising or falling within this range, are years.
const YEARS: RangeInclusive<u32> = 1800..=2200;
/// A first column 1, 2, … of whole numbers beside others is too common to note under this length.
const TELLING_COUNT: usize = 3;

/// Whether the cells are 0, 1, 2, … or, if `first` is 1, 1, 2, 3, …
pub fn counts<'a>(cells: impl Iterator<Item = &'a str>, first: usize) -> bool {
    cells
        .zip(first..)
        .all(|(cell, i)| cell.bytes().all(|byte| byte.is_ascii_digit()) && cell.parse() == Ok(i))
}

pub fn has_fraction(cell: &str) -> bool {
    cell.contains(['.', ',', 'e', 'E'])
}

/// The number of rows at the top that are titles or a header.
pub fn heading(rows: &[Row]) -> usize {
    let Some(last) = rows.last() else { return 0 };
    let labels = usize::from(last.len() > 1 && is_word(last.cell(0)) && is_number(last.cell(1)));
    let is_heading = |row: &&Row| {
        let words = row
            .cells()
            .skip(labels)
            .filter(|cell| is_word(cell))
            .count();
        let is_title = row
            .cells()
            .find(|cell| !cell.is_empty())
            .is_some_and(is_word)
            && (row.filled() != last.filled() || labels == 0 && row.is_spaced);
        // pandas heads unnamed columns with their numbers, and the index with nothing.
        let is_numbered = row.len() > 1
            && row.cell(0).is_empty()
            && counts(row.cells().skip(1), 0)
            && !last.cell(0).is_empty();
        // `inf` also names a column, beside `sup`.
        let has_data = row.cells().skip(labels).any(is_finite);
        is_numbered
            || is_title && (labels == 0 || !has_data)
            || words > 0 && (!has_data || is_word(row.cell(0)) && 2 * words > row.len())
    };
    let found = rows.iter().take_while(is_heading).count();
    // Below the one row that names every column, a label without values is a row of the table.
    let mut headers = (0..found).filter(|&i| rows[i].filled() == last.len());
    match (headers.next(), headers.next()) {
        (Some(header), None)
            if labels == 1
                && !rows[header].is_spaced
                && rows[header + 1..found]
                    .iter()
                    .all(|row| row.len() == last.len()) =>
        {
            header + 1
        }
        _ => found,
    }
}

/// Whether the first column is an index, where the table shows that.
pub fn has_index(header: Option<&Row>, rows: &[Row]) -> bool {
    let is_counter = is_counter(rows);
    let has_row_names = rows
        .iter()
        .all(|row| row.is_named && !has_fraction(row.cell(0)));
    let names_an_index = |header: &Row| {
        let name = header.cell(0).to_lowercase();
        let is_blank =
            header.len() == rows[0].len() && (name.is_empty() || name.starts_with("unnamed"));
        is_blank
            || is_counter
                && (header.len() + 1 == rows[0].len() && (header.len() > 1 || header.is_indented)
                    || ["index", "id", "row", "#", "k", "i"].contains(&name.as_str()))
    };
    rows[0].len() > 1
        && (first_column(rows).all(is_word) || has_row_names || header.is_some_and(names_an_index))
}

/// Whether every cell from column `skip` on has a fraction, so that whole numbers stand out.
pub fn all_fractions(rows: &[Row], skip: usize) -> bool {
    !rows.is_empty()
        && rows
            .iter()
            .all(|row| row.cells().skip(skip).all(has_fraction))
}

fn are_years<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let years: Option<Vec<u32>> = cells
        .map(|cell| cell.parse().ok().filter(|year| YEARS.contains(year)))
        .collect();
    years.is_some_and(|years| {
        !years.is_empty() && (years.is_sorted_by(|a, b| a < b) || years.is_sorted_by(|a, b| a > b))
    })
}

fn first_column(rows: &[Row]) -> impl Iterator<Item = &str> {
    rows.iter().map(|row| row.cell(0))
}

pub fn is_counter(rows: &[Row]) -> bool {
    counts(first_column(rows), 0) || counts(first_column(rows), 1)
}

/// Whether the first row is a header of numbers over an index: years, or the columns' numbers.
pub fn has_numbered_header(rows: &[Row]) -> bool {
    let [top, below @ ..] = rows else {
        return false;
    };
    let Some(next) = below
        .first()
        .filter(|next| next.len() > 1 && !next.cell(0).is_empty())
    else {
        return false;
    };
    if top.len() + 1 == next.len() {
        // pandas with `sep=' '`, and R, leave out the corner.
        let is_labelled = is_counter(below) || first_column(below).all(is_word);
        let is_marked = top.is_indented || next.is_named;
        return top.is_spaced
            && is_labelled
            && is_marked
            && top.cells().all(|cell| !has_fraction(cell));
    }
    let names = || top.cells().skip(1);
    let is_numbered = counts(names(), 0) || counts(names(), 1);
    let has_years = are_years(names()) && !below.iter().all(|row| are_years(row.cells().skip(1)));
    let corner = top.cell(0);
    top.len() == next.len()
        && match first_column(below).all(is_word) {
            true => corner.is_empty() || is_word(corner) && has_years,
            false => {
                (corner.is_empty() || is_word(corner))
                    && (has_years || is_numbered && is_counter(below))
            }
        }
}

/// Whether a row gives a plain word for each column of the data, which begins with `first`.
fn is_plain_header(row: &Row, first: &Row, skip: usize) -> bool {
    // R, and pandas under `sep=' '`, write no cell above the index.
    let lacks_corner = skip == 1
        && row.len() + 1 == first.len()
        && (row.len() > 1 || row.is_indented || first.is_named);
    let corner = usize::from(skip == 1 && !lacks_corner);
    let names = || row.cells().take(row.filled()).skip(corner);
    // Over one column, a single damaged value would pass for the whole header.
    let is_alone = first.len() == skip + 1;
    names().count() + skip >= first.len()
        && names().all(|name| is_plain_word(name) && !(is_alone && holds_number(name)))
}

/// The notes on the rows `top`, which are left out above the data. `header` is the option of that
/// name.
pub fn dropped_heading(
    top: &[Row],
    first: &Row,
    skip: usize,
    header: Option<bool>,
    is_numbered: bool,
) -> Vec<String> {
    let (numbered, left_out) = match top {
        [only]
            if header == Some(true)
                || header.is_none() && !is_numbered && is_plain_header(only, first, skip) =>
        {
            return Vec::new();
        }
        [titles @ .., last] if is_numbered && header.is_none() => (Some(last), titles),
        // Among several rows, nothing shows which is the header.
        _ => (None, top),
    };
    let quoted: Vec<(usize, String)> = left_out
        .iter()
        .map(|row| {
            (
                row.line,
                row.cells().take(row.filled()).collect::<Vec<_>>().join(" "),
            )
        })
        .collect();
    let mut notes = Vec::new();
    if !quoted.is_empty() {
        let option = match (header, top) {
            (None, [_]) => ", and the option \"header\" a header",
            _ => "",
        };
        notes.push(format!(
            "{} left out as a heading; write any data there as plain numbers; a # at its start confirms a title{option}",
            named(&quoted)
        ));
    }
    notes.extend(numbered.map(|row| {
        let cell = row.cells().find(|cell| looks_like_data(cell));
        format!(
            "row {} is left out as a heading, though it holds `{:.40}`; if it is data, add the option \"no-header\"",
            row.line,
            cell.unwrap_or(row.cell(1))
        )
    }));
    notes
}

/// The note on a first column that is left out.
pub fn dropped_index(first: &Row) -> String {
    format!(
        "the first column (`{:.40}`, …) is left out as an index; the option \"index\" confirms that, and \"no-index\" reads it as data",
        first.cell(0)
    )
}

/// A note on a first row that is taken for data and may be a header.
pub fn kept_header(rows: &[Row], skip: usize) -> Option<String> {
    let [top, below @ ..] = rows else { return None };
    let names = || top.cells().skip(skip);
    let stands_out = all_fractions(below, skip);
    let may_be_header = counts(names(), 0)
        || are_years(names()) && !below.iter().all(|row| are_years(row.cells().skip(skip)))
        || counts(names(), 1) && names().count() > 1 && (stands_out || skip > 0);
    (may_be_header && !below.is_empty()).then(|| format!("row {} is read as data, but may be a header, as pandas writes one; the option \"header\" leaves it out, and \"no-header\" confirms it", top.line))
}

/// A note on a last row that is taken for data, and whose label says that it sums up the others.
pub fn kept_total(rows: &[Row]) -> Option<String> {
    const LABELS: [&str; 8] = [
        "total",
        "totals",
        "grand total",
        "sum",
        "summe",
        "all",
        "mean",
        "average",
    ];
    let [_, .., last] = rows else { return None };
    let label = last.cell(0).trim_end_matches(':');
    LABELS.iter().any(|known| label.eq_ignore_ascii_case(known)).then(|| {
        format!("row {} (`{label}`) is read as data; if it sums up the others, put a # at its start", last.line)
    })
}

/// A note on a first column that is taken for data and may be an index.
pub fn kept_index(rows: &[Row]) -> Option<String> {
    let is_telling =
        rows.len() >= TELLING_COUNT || all_fractions(rows, 1) || rows[0].cell(0) == "0";
    let may_be_index = is_counter(rows) && is_telling || are_years(first_column(rows));
    (rows.len() > 1 && rows[0].len() > 1 && may_be_index).then(|| "the first column is read as data, but may be an index; the option \"index\" leaves it out, and \"no-index\" confirms it".into())
}
