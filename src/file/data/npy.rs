//! NumPy's `.npy` format.

use super::Matrix;
use crate::numeric::memory;
use ndarray_npy::npy::header::Header;

/// The value of an entry's bits, for a type such as `f8` or `i4`.
fn decoder(kind: &str, size: usize) -> Option<fn(u64) -> f64> {
    Some(match (kind, size) {
        ("f", 8) => f64::from_bits,
        ("f", 4) => |bits| f32::from_bits(bits as u32).into(),
        ("f", 2) => |bits| {
            let exponent = (bits >> 10 & 31) as i32;
            let fraction = (bits & 1023) as f64;
            let size = if exponent == 31 && fraction == 0.0 {
                f64::INFINITY
            } else if exponent == 31 {
                f64::NAN
            } else {
                (fraction + 1024.0 * f64::from(exponent > 0)) * 2_f64.powi(exponent.max(1) - 25)
            };
            if bits >> 15 == 1 { -size } else { size }
        },
        ("i", 8) => |bits| bits as i64 as f64,
        ("i", 4) => |bits| (bits as i32).into(),
        ("i", 2) => |bits| (bits as i16).into(),
        ("i", 1) => |bits| (bits as i8).into(),
        ("u", 1 | 2 | 4 | 8) => |bits| bits as f64,
        ("b", 1) => |bits| f64::from(bits != 0),
        _ => return None,
    })
}

/// The numbers of a type such as `f8` or `i4` that the bytes hold.
pub fn numbers(
    bytes: &[u8],
    kind: &str,
    size: usize,
    is_big_endian: bool,
) -> Result<Vec<f64>, String> {
    let decode = decoder(kind, size).ok_or("its type is not a real float or an integer")?;
    memory::ensure_numbers("this matrix", bytes.len() / size).map_err(|error| error.to_string())?;
    let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    let bits = |entry: &[u8]| {
        if is_big_endian {
            entry.iter().fold(0, push)
        } else {
            entry.iter().rev().fold(0, push)
        }
    };
    Ok(bytes
        .chunks_exact(size)
        .map(|entry| decode(bits(entry)))
        .collect())
}

pub fn read(bytes: &[u8]) -> Result<Matrix, String> {
    let (axes, by_columns, entries) = array(bytes)?;
    let shape = match axes[..] {
        [] => (1, 1),
        [rows] => (rows, 1),
        [rows, columns] => (rows, columns),
        _ => return Err(format!("it has {} axes, and a matrix has two", axes.len())),
    };
    Matrix::without_nan(shape, by_columns, entries)
}

/// The lengths of the axes, whether the first index runs fastest, and the entries.
pub type Array = (Vec<usize>, bool, Vec<f64>);

pub fn array(mut bytes: &[u8]) -> Result<Array, String> {
    // The header's parser trusts the stated length, and slows down steeply with nested brackets.
    let width = if bytes.get(6) == Some(&1) { 2 } else { 4 };
    let length = bytes.get(8..8 + width).map(|field| {
        field
            .iter()
            .rev()
            .fold(0, |length, &byte| length << 8 | usize::from(byte))
    });
    let text = length
        .and_then(|length| bytes.get(8 + width..)?.get(..length))
        .ok_or("its header is cut short")?;
    if text.iter().filter(|byte| b"([{".contains(byte)).count() > 2 || text.len() > 1 << 16 {
        return Err("it holds records, not plain numbers".into());
    }
    let header = Header::from_reader(&mut bytes)
        .map_err(|error| format!("its header is damaged: {error}"))?;
    let name = header
        .type_descriptor
        .as_string()
        .map_or("", String::as_str);
    let size = name
        .get(2..)
        .and_then(|size| size.parse().ok())
        .unwrap_or(0);
    let kind = name
        .get(1..2)
        .filter(|kind| decoder(kind, size).is_some())
        .ok_or_else(|| format!("its type `{name}` is not a real float or an integer"))?;
    let needed = header
        .shape
        .iter()
        .fold(size, |bytes, &length| bytes.saturating_mul(length));
    if bytes.len() != needed {
        return Err(format!(
            "it has {} bytes of data, but its shape needs {needed}",
            bytes.len()
        ));
    }
    Ok((
        header.shape.clone(),
        header.layout.is_fortran(),
        numbers(bytes, kind, size, name.starts_with('>'))?,
    ))
}
