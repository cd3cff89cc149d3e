//! MATLAB's `.mat` files of version 4: real matrices, dense or sparse.
//!
//! The file has no header of its own. Each variable is five 32-bit words (a type, the rows, the
//! columns, whether it is complex, the length of its name), the name, and the entries by columns.

use super::{Matrix, npy, pick};

/// The types of entry, by the tens digit of a variable's type.
const ENTRY_TYPES: [(&str, usize); 6] =
    [("f", 8), ("f", 4), ("i", 4), ("i", 2), ("u", 2), ("u", 1)];
/// The last digit of a variable's type, where it is not a dense matrix.
const TEXT: usize = 1;
const SPARSE: usize = 2;
/// What big-endian machines add to the type.
const BIG_ENDIAN: usize = 1000;
const DAMAGED: &str = "it is damaged or cut short";

struct Variable<'a> {
    name: &'a str,
    class: usize,
    entry_type: (&'static str, usize),
    shape: (usize, usize),
    is_complex: bool,
    is_big_endian: bool,
    /// The file from the first entry on.
    rest: &'a [u8],
}

impl<'a> Variable<'a> {
    /// The variable with which `bytes` begin.
    fn at(bytes: &'a [u8]) -> Option<Self> {
        [false, true].into_iter().find_map(|is_big_endian| {
            let (header, rest) = bytes.split_first_chunk::<20>()?;
            let word = if is_big_endian {
                u32::from_be_bytes
            } else {
                u32::from_le_bytes
            };
            let words = header.as_chunks::<4>().0;
            let [kind, rows, columns, complex, length] =
                std::array::from_fn(|i| word(words[i]) as usize);
            let kind = kind.checked_sub(BIG_ENDIAN * usize::from(is_big_endian))?;
            let (name, rest) = rest.split_at_checked(length)?;
            let variable = Self {
                name: str::from_utf8(name.strip_suffix(b"\0")?).ok()?,
                class: kind % 10,
                entry_type: *ENTRY_TYPES.get(kind / 10)?,
                shape: (rows, columns),
                is_complex: complex == 1,
                is_big_endian,
                rest,
            };
            (variable.class <= SPARSE && complex <= 1).then_some(variable)
        })
    }

    /// Its entries, and what follows them in the file.
    fn split(&self) -> Result<(&'a [u8], &'a [u8]), String> {
        let size = self.entry_type.1 * (1 + usize::from(self.is_complex));
        let length = self
            .shape
            .0
            .saturating_mul(self.shape.1)
            .saturating_mul(size);
        Ok(self.rest.split_at_checked(length).ok_or(DAMAGED)?)
    }

    fn matrix(&self) -> Result<Matrix, String> {
        // A sparse matrix has a fourth column for its imaginary parts.
        if self.is_complex || self.class == TEXT || self.class == SPARSE && self.shape.1 != 3 {
            return Err("it is not a real matrix".into());
        }
        let (letter, size) = self.entry_type;
        let numbers = npy::numbers(self.split()?.0, letter, size, self.is_big_endian)?;
        if self.class != SPARSE {
            return Matrix::without_nan(self.shape, true, numbers);
        }
        // Each row is a row and a column, counted from 1, and a value. The last gives the shape.
        let count = self.shape.0.checked_sub(1).ok_or(DAMAGED)?;
        let (places, values) = numbers.split_at(2 * self.shape.0);
        if !places
            .iter()
            .all(|&place| place >= 1.0 && place.fract() == 0.0)
        {
            return Err("the indices of its sparse matrix are damaged".into());
        }
        let (rows, columns) = places.split_at(self.shape.0);
        Matrix::sparse(
            (rows[count] as usize, columns[count] as usize),
            (0..count).map(|k| (rows[k] as usize - 1, columns[k] as usize - 1, values[k])),
        )
    }
}

pub fn recognises(bytes: &[u8]) -> bool {
    Variable::at(bytes).is_some()
}

pub fn read(mut bytes: &[u8], words: &[String]) -> Result<Matrix, String> {
    let mut variables = Vec::new();
    while !bytes.is_empty() {
        let variable = Variable::at(bytes).ok_or(DAMAGED)?;
        bytes = variable.split()?.1;
        variables.push(variable);
    }
    let names: Vec<&str> = variables.iter().map(|variable| variable.name).collect();
    let variable = &variables[pick(&names, words)?];
    variable
        .matrix()
        .map_err(|cause| format!("`{}`: {cause}", variable.name))
}
