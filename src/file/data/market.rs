//! The Matrix Market format (Boisvert, Pozo and Remington, 1996).

use super::cell::{Mark, extended};
use super::{Matrix, Triplet, check_shape};
use crate::numeric::memory;

/// The memory that an entry takes while the matrix is built.
const ENTRY_BYTES: usize = 96;

/// Whether the text opens with the banner, which some programs write with one `%`.
pub fn recognises(text: &str) -> bool {
    const BANNER: &str = "MatrixMarket";
    let rest = text
        .trim_start()
        .strip_prefix('%')
        .map(|rest| rest.trim_start_matches('%'));
    rest.and_then(|rest| rest.get(..BANNER.len()))
        .is_some_and(|word| word.eq_ignore_ascii_case(BANNER))
}

pub fn read(text: &str) -> Result<Matrix, String> {
    memory::ensure("this matrix", ENTRY_BYTES * text.lines().count())
        .map_err(|error| error.to_string())?;
    let mut lines = (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty());
    let banner = lines
        .next()
        .map_or_else(String::new, |(_, line)| line.to_lowercase());
    let words: Vec<&str> = banner.split_whitespace().collect();
    let [
        _,
        "matrix",
        layout @ ("array" | "coordinate"),
        field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
        symmetry,
    ] = words[..]
    else {
        return Err("the first line must name a `matrix`, `array` or `coordinate`, `real`, `integer` or `pattern`, and a symmetry".into());
    };
    // The factor of an entry's mirror image.
    let mirror = match symmetry {
        "general" => 0.0,
        "symmetric" | "hermitian" => 1.0,
        "skew-symmetric" => -1.0,
        _ => return Err(format!("the symmetry `{symmetry}` is unknown")),
    };
    let mut lines = lines
        .map(|(number, line)| (number, uncommented(line)))
        .filter(|(_, line)| !line.trim().is_empty());
    let (line, size) = lines.next().ok_or("the line with the size is missing")?;
    let size: Vec<usize> = size
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()
        .unwrap_or_default();
    let (shape, entries) = match (layout, size.as_slice()) {
        ("array", &[rows, columns]) => (
            check(rows, columns, true, mirror)?,
            array(lines, (rows, columns), mirror)?,
        ),
        ("coordinate", &[rows, columns, count]) => (
            check(rows, columns, false, mirror)?,
            coordinate(lines, (rows, columns), count, field == "pattern", mirror)?,
        ),
        _ => {
            return Err(format!(
                "line {line} must give the rows, the columns and, for `coordinate`, the number of entries"
            ));
        }
    };
    let mirrored = entries
        .iter()
        .filter(|(i, j, _)| mirror != 0.0 && i != j)
        .map(|&(i, j, value)| (j, i, mirror * value));
    let all = entries.iter().copied().chain(mirrored);
    if layout == "coordinate" {
        return Matrix::sparse(shape, all);
    }
    let mut dense = vec![0.0; shape.0 * shape.1];
    all.for_each(|(i, j, value)| dense[i * shape.1 + j] = value);
    Matrix::without_nan(shape, false, dense)
}

/// A line without its comment, which white space sets off from any number.
fn uncommented(line: &str) -> &str {
    let opens =
        |&(at, mark): &(usize, &str)| line[..at].ends_with([' ', '\t']) || at == 0 && mark == "%";
    line.match_indices(['%', '#'])
        .find(opens)
        .map_or(line, |(at, _)| &line[..at])
}

fn check(rows: usize, columns: usize, dense: bool, mirror: f64) -> Result<(usize, usize), String> {
    check_shape(rows, columns, dense)?;
    if mirror == 0.0 || rows == columns {
        Ok((rows, columns))
    } else {
        Err(format!("a symmetric matrix cannot be {rows}×{columns}"))
    }
}

fn value(line: usize, word: &str) -> Result<f64, String> {
    extended(word, Mark::Point)
        .filter(|_| !word.contains(','))
        .ok_or_else(|| format!("line {line}: `{word:.40}` is not a finite number"))
}

/// Column after column; of a symmetric matrix, only the lower triangle.
fn array<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    (rows, columns): (usize, usize),
    mirror: f64,
) -> Result<Vec<Triplet>, String> {
    let first_row = |j: usize| {
        if mirror == 0.0 {
            0
        } else {
            j + usize::from(mirror < 0.0)
        }
    };
    let mut places = (0..columns).flat_map(|j| (first_row(j)..rows).map(move |i| (i, j)));
    let mut entries = Vec::new();
    for (line, word) in
        lines.flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)))
    {
        let (i, j) = places.next().ok_or_else(|| {
            format!("line {line} has more entries than a {rows}×{columns} matrix")
        })?;
        entries.push((i, j, value(line, word)?));
    }
    if places.next().is_none() {
        Ok(entries)
    } else {
        Err(format!(
            "it ends after {} entries, too few for a {rows}×{columns} matrix",
            entries.len()
        ))
    }
}

fn coordinate<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    shape: (usize, usize),
    count: usize,
    pattern: bool,
    mirror: f64,
) -> Result<Vec<Triplet>, String> {
    let mut entries = Vec::new();
    let mut side = 0;
    for (line, text) in lines {
        let mut words = text.split_whitespace();
        let (Some(i), Some(j), entry, None) =
            (words.next(), words.next(), words.next(), words.next())
        else {
            return Err(format!("line {line} must give a row, a column and a value"));
        };
        let place = |word: &str, size: usize| {
            word.parse::<usize>()
                .ok()
                .filter(|index| (1..=size).contains(index))
        };
        let (i, j) = place(i, shape.0).zip(place(j, shape.1)).ok_or_else(|| {
            format!(
                "line {line}: ({i:.20}, {j:.20}) is outside a {}×{} matrix, counted from 1",
                shape.0, shape.1
            )
        })?;
        side = if side == 0 { i.cmp(&j) as i8 } else { side };
        if mirror != 0.0 && i.cmp(&j) as i8 * side < 0
            || mirror < 0.0
                && i == j
                && entry.and_then(|word| extended(word, Mark::Point)) != Some(0.0)
        {
            return Err(format!(
                "line {line}: a symmetric matrix lists one triangle only, and a skew one no diagonal"
            ));
        }
        entries.push((
            i - 1,
            j - 1,
            if pattern && entry.is_none() {
                1.0
            } else {
                value(line, entry.unwrap_or_default())?
            },
        ));
    }
    if entries.len() == count {
        Ok(entries)
    } else {
        Err(format!(
            "it announces {count} entries, but has {}",
            entries.len()
        ))
    }
}
