//! NumPy's `.npz` archives, among them the sparse matrices of SciPy's `save_npz`.

use super::{Matrix, compressed_places, npy, pick, unpacked};
use ndarray::{Array2, Array3, ShapeBuilder};
use std::io::Cursor;

const DAMAGED: &str = "the indices of its sparse matrix are damaged";

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

fn member(archive: &mut Archive, name: &str) -> Result<Vec<u8>, String> {
    unpacked(
        archive
            .by_name(&format!("{name}.npy"))
            .map_err(|error| format!("`{name}`: {error}"))?,
    )
}

/// The layout BSR: compressed rows whose entries are dense blocks of one shape.
fn blocks(
    shape: (usize, usize),
    starts: &[f64],
    places: &[f64],
    (axes, is_fortran, values): npy::Array,
) -> Result<Matrix, String> {
    let [count, height @ (1..), width @ (1..)] = axes[..] else {
        return Err(DAMAGED.into());
    };
    let blocks = &Array3::from_shape_vec((count, height, width).set_f(is_fortran), values)
        .or(Err(DAMAGED))?;
    if !shape.0.is_multiple_of(height) {
        return Err(DAMAGED.into());
    }
    let entries =
        compressed_places(shape.0 / height, starts, places, count)?.flat_map(|(row, column, k)| {
            ndarray::indices((height, width))
                .into_iter()
                .map(move |(i, j)| {
                    (
                        row * height + i,
                        column.saturating_mul(width).saturating_add(j),
                        blocks[(k, i, j)],
                    )
                })
        });
    Matrix::sparse(shape, entries)
}

/// The layout DIA: entry (k, j) of the data lies in column j, `offsets[k]` places above the diagonal.
/// Entries that fall outside the matrix are padding.
fn diagonals(
    shape: (usize, usize),
    offsets: &[f64],
    (axes, is_fortran, values): npy::Array,
) -> Result<Matrix, String> {
    let data = match axes[..] {
        [count, length] if count == offsets.len() => {
            Array2::from_shape_vec((count, length).set_f(is_fortran), values).or(Err(DAMAGED))?
        }
        _ => return Err(DAMAGED.into()),
    };
    let entries = data.indexed_iter().filter_map(|((k, j), &value)| {
        let i = j as f64 - offsets[k];
        (j < shape.1 && (0.0..shape.0 as f64).contains(&i)).then_some((i as usize, j, value))
    });
    Matrix::sparse(shape, entries)
}

fn sparse(archive: &mut Archive) -> Result<Matrix, String> {
    // The name of the layout ends its member, in bytes or in UTF-32.
    let layout: Vec<u8> = member(archive, "format")?
        .into_iter()
        .filter(|&byte| byte != 0)
        .collect();
    let data = npy::array(&member(archive, "data")?)?;
    let mut list = |name: &str| npy::array(&member(archive, name)?).map(|(.., entries)| entries);
    let shape = match list("shape")?[..] {
        [rows, columns] => (rows as usize, columns as usize),
        _ => return Err("its sparse array does not have two axes".into()),
    };
    let values = &data.2;
    match layout.last_chunk() {
        Some(layout @ (b"csr" | b"csc")) => Matrix::compressed(
            shape,
            layout == b"csr",
            [&list("indptr")?, &list("indices")?, values],
        ),
        Some(b"coo") => {
            let (rows, columns) = (list("row")?, list("col")?);
            if [&rows, &columns].iter().any(|places| {
                places.len() != values.len() || places.iter().any(|&place| place < 0.0)
            }) {
                return Err(DAMAGED.into());
            }
            Matrix::sparse(
                shape,
                (0..values.len()).map(|k| (rows[k] as usize, columns[k] as usize, values[k])),
            )
        }
        Some(b"bsr") => blocks(shape, &list("indptr")?, &list("indices")?, data),
        Some(b"dia") => diagonals(shape, &list("offsets")?, data),
        _ => Err("its sparse layout is not csr, csc, coo, bsr or dia; save A.tocsr()".into()),
    }
}

pub fn read(bytes: &[u8], words: &[String]) -> Result<Matrix, String> {
    let mut archive = Archive::new(Cursor::new(bytes))
        .map_err(|error| format!("it is not text, and as an archive it is damaged: {error}"))?;
    let files: Vec<String> = (0..archive.len())
        .filter_map(|i| Some(archive.by_index_raw(i).ok()?.name().ok()?.to_string()))
        .collect();
    let names: Vec<&str> = files
        .iter()
        .filter_map(|name| name.strip_suffix(".npy"))
        .collect();
    if names.is_empty() {
        return Err("it is not text, nor an archive of NumPy; save a spreadsheet as CSV, and unpack any other archive".into());
    }
    if words.is_empty()
        && ["format", "shape", "data"]
            .iter()
            .all(|part| names.contains(part))
    {
        return sparse(&mut archive);
    }
    let name = names[pick(&names, words)?];
    npy::read(&member(&mut archive, name)?).map_err(|cause| format!("`{name}`: {cause}"))
}
