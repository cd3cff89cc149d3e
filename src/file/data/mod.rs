//! Data files: text tables, Matrix Market, pictures, and the formats of NumPy, MATLAB and Octave.

mod cell;
mod comments;
#[cfg(test)]
mod fuzz;
mod labels;
mod market;
mod mat;
mod mat4;
mod npy;
mod npz;
mod octave;
mod omitted;
mod picture;
mod rows;
mod table;
pub mod text;

use crate::model::fault::{Fault, Result};
use crate::model::limits;
use crate::model::table::{Matrix, Other, Readings};
use crate::operator::Sparse;
use ndarray::{Array2, ShapeBuilder};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

/// The first bytes of formats that are not read, their names, and what to do.
const UNREAD: [(&[u8], &str, &str); 2] = [
    (
        b"\x89HDF\r\n",
        "the format HDF5",
        "write the matrix with numpy.save, or with save(…, '-v7') in MATLAB or Octave",
    ),
    (
        b"Octave-1-",
        "Octave's binary format",
        "write it again with save -v7 or save -text",
    ),
];

/// A row and a column, counted from 0, and a value.
type Triplet = (usize, usize, f64);

impl Matrix {
    /// The matrix of these entries, row after row or column after column.
    fn without_nan(
        shape: (usize, usize),
        by_columns: bool,
        entries: Vec<f64>,
    ) -> std::result::Result<Self, String> {
        check_shape(shape.0, shape.1, true)?;
        let matrix = Array2::from_shape_vec(shape.set_f(by_columns), entries)
            .map_err(|_| format!("its entries do not fill a {}×{} matrix", shape.0, shape.1))?;
        match matrix.indexed_iter().find(|(_, value)| value.is_nan()) {
            Some(((i, j), value)) => Err(format!(
                "row {}, column {} is {value}, not a finite number",
                i + 1,
                j + 1
            )),
            None => Ok(Self::dense(matrix)),
        }
    }

    /// The matrix in which entries at one place add up. A row or a column is made dense, to serve as a vector.
    fn sparse(
        shape: (usize, usize),
        entries: impl Iterator<Item = Triplet>,
    ) -> std::result::Result<Self, String> {
        check_shape(shape.0, shape.1, false)?;
        if shape.0.min(shape.1) > 1 {
            return Sparse::from_triplets(shape, entries)
                .map(|sparse| Self::Sparse(Arc::new(sparse)))
                .map_err(|error| error.to_string());
        }
        let mut dense = vec![0.0; shape.0 * shape.1];
        for (i, j, value) in entries {
            if i >= shape.0 || j >= shape.1 {
                return Err("an entry lies outside the matrix".into());
            }
            let sum = dense[i + j] + value;
            if sum.is_infinite() && value.is_finite() && dense[i + j].is_finite() {
                return Err("its entries at one place do not add up to a finite number".into());
            }
            dense[i + j] = sum;
        }
        Self::without_nan(shape, false, dense)
    }

    /// The matrix whose columns begin at `starts` among the `places` and `values`; or, `by_rows`, the other way round.
    fn compressed(
        shape: (usize, usize),
        by_rows: bool,
        [starts, places, values]: [&[f64]; 3],
    ) -> std::result::Result<Self, String> {
        let lines = if by_rows { shape.0 } else { shape.1 };
        let entries =
            compressed_places(lines, starts, places, values.len())?.map(|(line, place, k)| {
                match by_rows {
                    true => (line, place, values[k]),
                    false => (place, line, values[k]),
                }
            });
        Self::sparse(shape, entries)
    }
}

/// For each entry of a compressed matrix: its line, its place in the line, and its position among
/// the `stored` values.
fn compressed_places(
    lines: usize,
    starts: &[f64],
    places: &[f64],
    stored: usize,
) -> std::result::Result<impl Iterator<Item = (usize, usize, usize)>, String> {
    let count = starts.last().map_or(0, |&last| last as usize);
    let is_sound = starts.len().checked_sub(1) == Some(lines)
        && starts[0] == 0.0
        && starts.is_sorted()
        && count <= places.len().min(stored)
        && places[..count].iter().all(|&place| place >= 0.0);
    if !is_sound {
        return Err("the indices of its sparse matrix are damaged".into());
    }
    Ok(starts.windows(2).enumerate().flat_map(move |(line, ends)| {
        (ends[0] as usize..ends[1] as usize).map(move |k| (line, places[k] as usize, k))
    }))
}

/// The reading of a format that leaves no doubt.
fn only_reading(matrix: Matrix) -> Readings {
    let infinity = match &matrix {
        Matrix::Dense(dense) => dense
            .indexed_iter()
            .find(|(_, value)| value.is_infinite())
            .map(|((i, j), value)| format!("row {}, column {}: `{value}`", i + 1, j + 1)),
        Matrix::Sparse(_) => None,
    };
    Readings {
        infinity,
        ..Readings::of(matrix)
    }
}

/// Refuses a shape that is empty or past the limits.
fn check_shape(rows: usize, columns: usize, dense: bool) -> std::result::Result<(), String> {
    if rows == 0 || columns == 0 {
        Err("it holds no numbers".into())
    } else if rows.max(columns) > limits::DIMENSION || dense && rows * columns > limits::ENTRIES {
        Err(format!(
            "{rows}×{columns} is past the limit of {} on a side, or of {} entries in a dense matrix",
            limits::DIMENSION,
            limits::ENTRIES
        ))
    } else {
        Ok(())
    }
}

/// The position of the variable that `words` names, or else of the only one.
fn pick(names: &[&str], words: &[String]) -> std::result::Result<usize, String> {
    let listed = names.join(", ");
    match (names, words) {
        ([], _) => Err("it holds no variables".into()),
        ([_], []) => Ok(0),
        (_, [wanted]) => names
            .iter()
            .position(|name| name == wanted)
            .ok_or_else(|| format!("it has no variable `{wanted}`, only {listed}")),
        _ => Err(format!(
            "it holds {listed}; pick one, as in load(\"…\", \"{}\")",
            names[0]
        )),
    }
}

/// All that a stream unpacks to, up to the limit on a data file.
fn unpacked(stream: impl Read) -> std::result::Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    match stream.take(limits::DATA_BYTES + 1).read_to_end(&mut bytes) {
        Ok(size) if size as u64 > limits::DATA_BYTES => {
            Err("unpacked, it is larger than the limit".into())
        }
        Ok(_) => Ok(bytes),
        Err(error) => Err(format!("it cannot be unpacked: {error}")),
    }
}

/// Reads the content of a file, in the format that its first bytes show. `words` are the options
/// of a table, or the name of a variable.
pub fn read(bytes: &[u8], words: &[String]) -> Result<Readings> {
    let whole =
        |matrix: std::result::Result<Matrix, String>| matrix.map(only_reading).map_err(Fault::new);
    if let Some(readings) = picture::read(bytes, words) {
        return readings.map_err(Fault::new);
    }
    if bytes.starts_with(b"MATLAB ") && bytes.contains(&0) {
        return whole(mat::read(bytes, words));
    }
    if mat4::recognises(bytes) {
        return whole(mat4::read(bytes, words));
    }
    if let Some((_, format, advice)) = UNREAD.iter().find(|(start, ..)| bytes.starts_with(start)) {
        return Err(Fault::new(format!("it is in {format}, which is not read")).help(*advice));
    }
    if bytes.starts_with(b"PK\x03\x04") {
        return whole(npz::read(bytes, words));
    }
    if bytes.starts_with(b"\x93NUMPY") {
        return table::Options::parse(words).and_then(|_| whole(npy::read(bytes)));
    }
    let mut text = text::decode(bytes).map_err(Fault::new)?;
    if !text.is_ascii() {
        text.retain(|c| !text::is_invisible(c));
    }
    if octave::recognises(&text) {
        return whole(octave::read(&text, words));
    }
    let options = table::Options::parse(words)?;
    if market::recognises(&text) {
        return whole(market::read(&text));
    }
    table::read(&text, options).map_err(Fault::new)
}

pub fn load(path: &Path, words: &[String]) -> Result<Readings> {
    let name = path.display().to_string();
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return Err(Fault::new(format!("{name} is not a plain file")));
    }
    let readings = read(&text::bytes(path, limits::DATA_BYTES)?, words).map_err(|fault| Fault {
        message: format!("{name}: {}", fault.message),
        ..fault
    })?;
    Ok(Readings { name, ..readings })
}
