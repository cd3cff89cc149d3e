//! MATLAB's `.mat` files of versions 5 to 7: real matrices, dense, sparse or logical.
//!
//! The crate `matfile` reads no sparse matrix and prints to standard output, and `matrw` panics on
//! a damaged file. So the elements are walked here, and only unpacking is left to a crate.

use super::{Matrix, npy, pick, unpacked};
use flate2::read::ZlibDecoder;
use std::io::Read;

/// The header's length. It ends with the version and two letters that show the byte order.
const HEADER: usize = 128;
/// The types of element that hold a variable, plain and packed.
const VARIABLE: u32 = 14;
const PACKED: u32 = 15;
/// The classes of variable that hold numbers, and the flags beside the class.
const SPARSE: u32 = 5;
const DENSE: std::ops::RangeInclusive<u32> = 6..=15;
const LOGICAL: u32 = 1 << 9;
const COMPLEX: u32 = 1 << 11;
/// The class of strings, tables and other objects, which have no dimensions before their name.
const OPAQUE: u32 = 17;
/// A variable's flags, dimensions and name lie within this many bytes.
const PREAMBLE: u64 = 1024;
const DAMAGED: &str = "it is damaged or cut short";

/// Elements, one after another: each is a type, a length and the data.
#[derive(Clone, Copy)]
struct Elements<'a> {
    bytes: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Elements<'a> {
    fn word(self, at: usize) -> Result<u32, String> {
        let word = *self
            .bytes
            .get(at..)
            .and_then(<[u8]>::first_chunk)
            .ok_or(DAMAGED)?;
        Ok(if self.is_big_endian {
            u32::from_be_bytes(word)
        } else {
            u32::from_le_bytes(word)
        })
    }

    /// The type of the next element, and as much of its data as there is.
    fn take(&mut self) -> Result<(u32, Self), String> {
        let tag = self.word(0)?;
        // Up to four bytes of data share eight bytes with their type and length.
        let (kind, start, length) = match tag >> 16 {
            0 => (tag, 8, self.word(4)? as usize),
            length => (tag & 0xffff, 4, length as usize),
        };
        let end = (start + length).min(self.bytes.len());
        let data = Self {
            bytes: &self.bytes[start..end],
            ..*self
        };
        let next = if kind == PACKED {
            end
        } else {
            end.next_multiple_of(8)
        };
        self.bytes = self.bytes.get(next..).unwrap_or_default();
        Ok((kind, data))
    }

    /// The next element's numbers. Their type may be smaller than the variable's class.
    fn numbers(&mut self) -> Result<Vec<f64>, String> {
        let (kind, data) = self.take()?;
        let (letter, size) = match kind {
            1 => ("i", 1),
            2 => ("u", 1),
            3 => ("i", 2),
            4 => ("u", 2),
            5 => ("i", 4),
            6 => ("u", 4),
            7 => ("f", 4),
            9 => ("f", 8),
            12 => ("i", 8),
            13 => ("u", 8),
            _ => return Err(DAMAGED.into()),
        };
        npy::numbers(data.bytes, letter, size, self.is_big_endian)
    }

    /// The next element's `count` logical values, as 0 and 1. MATLAB writes them as bytes under the
    /// type of a double, so the length decides.
    fn truths(mut self, count: usize) -> Result<Vec<f64>, String> {
        let bytes = { self }.take()?.1.bytes;
        let values = if bytes.len() <= count {
            npy::numbers(bytes, "u", 1, false)?
        } else {
            self.numbers()?
        };
        Ok(values
            .into_iter()
            .map(|value| f64::from(value != 0.0))
            .collect())
    }

    /// The flags, the dimensions and the name with which a variable begins.
    fn preamble(&mut self) -> Result<(u32, Vec<f64>, String), String> {
        let flags = self.take()?.1.word(0)?;
        let dimensions = if flags & 0xff == OPAQUE {
            Vec::new()
        } else {
            self.numbers()?
        };
        Ok((
            flags,
            dimensions,
            String::from_utf8_lossy(self.take()?.1.bytes).into(),
        ))
    }

    fn matrix(mut self) -> Result<Matrix, String> {
        let (flags, dimensions, _) = self.preamble()?;
        let class = flags & 0xff;
        if flags & COMPLEX != 0 || class != SPARSE && !DENSE.contains(&class) {
            return Err("it is not a real matrix; save a field, a cell or a column as a variable of its own".into());
        }
        let [rows, columns] = dimensions[..] else {
            return Err(format!(
                "it has {} axes, and a matrix has two",
                dimensions.len()
            ));
        };
        let shape = (rows as usize, columns as usize);
        if class != SPARSE {
            return Matrix::without_nan(shape, true, self.numbers()?);
        }
        let (places, starts) = (self.numbers()?, self.numbers()?);
        let values = if flags & LOGICAL != 0 {
            self.truths(places.len())?
        } else {
            self.numbers()?
        };
        Matrix::compressed(shape, false, [&starts, &places, &values])
    }

    /// Does work on the variable that this element of the file holds, or on its first bytes.
    fn open<T>(
        self,
        kind: u32,
        limit: u64,
        work: impl FnOnce(Elements) -> Result<T, String>,
    ) -> Result<T, String> {
        match kind {
            VARIABLE => work(self),
            PACKED => {
                let bytes = &unpacked(ZlibDecoder::new(self.bytes).take(limit))?;
                work(Elements { bytes, ..self }.take()?.1)
            }
            _ => Err(DAMAGED.into()),
        }
    }
}

pub fn read(bytes: &[u8], words: &[String]) -> Result<Matrix, String> {
    let (header, bytes) = bytes.split_at_checked(HEADER).ok_or(DAMAGED)?;
    let is_big_endian =
        match header.last_chunk() {
            Some(b"\0\x01IM") => false,
            Some(b"\x01\0MI") => true,
            Some(b"\0\x02IM" | b"\x02\0MI") => return Err(
                "it is a .mat file of version 7.3, which is HDF5 and is not read; in MATLAB, write it again with save(…, '-v7')".into(),
            ),
            _ => return Err(
                "it is not a .mat file of versions 4 to 7; in MATLAB, write it with save(…, '-v7')"
                    .into(),
            ),
        };
    let mut rest = Elements {
        bytes,
        is_big_endian,
    };
    let mut variables = Vec::new();
    while !rest.bytes.is_empty() {
        let (kind, data) = rest.take()?;
        let (.., name) = data.open(kind, PREAMBLE, |mut variable| variable.preamble())?;
        variables.extend((!name.is_empty()).then_some((name, kind, data)));
    }
    let names: Vec<&str> = variables.iter().map(|(name, ..)| name.as_str()).collect();
    let (name, kind, data) = &variables[pick(&names, words)?];
    data.open(*kind, u64::MAX, |variable| variable.matrix())
        .map_err(|cause| format!("`{name}`: {cause}"))
}
