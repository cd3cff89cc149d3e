//! Tables of numbers, which are vectors or matrices according to their use.

use super::fault::{Fault, Result};
use crate::operator::Sparse;
use ndarray::Array2;
use std::sync::Arc;

/// A matrix, which all its uses share.
#[derive(Clone)]
pub(crate) enum Matrix {
    Dense(Arc<Array2<f64>>),
    Sparse(Arc<Sparse>),
}

impl Matrix {
    pub(crate) fn dense(entries: Array2<f64>) -> Self {
        Self::Dense(Arc::new(entries))
    }

    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense(dense) => dense.dim(),
            Self::Sparse(sparse) => sparse.shape(),
        }
    }

    fn entries(&self) -> Option<Vec<f64>> {
        match self {
            Self::Dense(dense) if dense.nrows() == 1 || dense.ncols() == 1 => {
                Some(dense.iter().copied().collect())
            }
            _ => None,
        }
    }
}

/// What a file holds. Some tables can be read in two ways, and the shape that is needed decides.
pub struct Readings {
    pub(crate) name: String,
    /// The plain reading, or why there is none.
    pub(crate) plain: std::result::Result<Matrix, String>,
    pub(crate) other: Option<Other>,
    /// What was left out or assumed, under either reading.
    pub(crate) notes: Vec<String>,
    /// What the plain reading may have wrong.
    pub(crate) doubts: Vec<String>,
}

/// A second reading of a table.
pub(crate) struct Other {
    pub(crate) matrix: Matrix,
    /// How it reads the file, and the options that choose for and against that.
    pub(crate) how: &'static str,
    pub(crate) options: [&'static str; 2],
    /// Whether the plain reading is no likelier than this one.
    pub(crate) rivals: bool,
}

impl Readings {
    /// A matrix that comes from no file.
    pub(crate) fn given(matrix: Matrix) -> Self {
        Self {
            name: "this table".into(),
            ..Self::of(matrix)
        }
    }

    pub(crate) fn of(matrix: Matrix) -> Self {
        Self {
            name: String::new(),
            plain: Ok(matrix),
            other: None,
            notes: Vec::new(),
            doubts: Vec::new(),
        }
    }

    /// The shape under the plain reading, unless that is in doubt and lacks the `rows` that would
    /// fit.
    pub fn shape(&self, rows: Option<usize>) -> Option<(usize, usize)> {
        let plain = self.plain.as_ref().ok().map(Matrix::shape);
        let rival = self
            .other
            .as_ref()
            .filter(|other| other.rivals && plain.map(|shape| shape.0) != rows);
        rival.map(|other| other.matrix.shape()).or(plain)
    }

    /// Whether it has several rows and several columns under every reading.
    pub(crate) fn is_matrix(&self) -> bool {
        let other = self.other.iter().map(|other| &other.matrix);
        self.plain
            .iter()
            .chain(other)
            .all(|matrix| matches!(matrix.shape(), (2.., 2..)))
    }

    /// The reading that fits, with its notes.
    fn choose(&self, fits: impl Fn(&Matrix) -> bool, notes: &mut Vec<String>) -> Result<&Matrix> {
        let matrix = self.fitting(fits)?;
        let particular = match &self.other {
            Some(Other {
                matrix: other,
                how,
                options: [yes, no],
                ..
            }) if std::ptr::eq(other, matrix) => &vec![format!(
                "it is read with {how}, which gives the shape that is needed; the option \"{yes}\" confirms that, and \"{no}\" rules it out"
            )],
            _ => &self.doubts,
        };
        for note in self.notes.iter().chain(particular) {
            let note = format!("{}: {note}", self.name);
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        Ok(matrix)
    }

    fn fitting(&self, fits: impl Fn(&Matrix) -> bool) -> Result<&Matrix> {
        let name = &self.name;
        let plain = self
            .plain
            .as_ref()
            .map_err(|cause| Fault::new(format!("{name}: {cause}")));
        let Some(Other {
            matrix,
            how,
            options: [yes, no],
            rivals,
        }) = &self.other
        else {
            return plain;
        };
        if plain.as_ref().is_ok_and(|plain| fits(plain)) != fits(matrix) {
            return if fits(matrix) { Ok(matrix) } else { plain };
        }
        let fault = if *rivals {
            Err(Fault::new(format!(
                "{name} is ambiguous: it can be read with or without {how}"
            )))
        } else {
            plain
        };
        fault.map_err(|fault| {
            fault.help(format!(
                "to read it with {how}, write load(\"…\", \"{yes}\"); to rule that out, \"{no}\""
            ))
        })
    }

    /// The entries of a row or a column, where `wanted` of them would fit.
    pub fn vector(&self, wanted: Option<usize>, notes: &mut Vec<String>) -> Result<Vec<f64>> {
        let fits =
            |matrix: &Matrix| wanted.is_some_and(|n| [(n, 1), (1, n)].contains(&matrix.shape()));
        let matrix = self.choose(fits, notes)?;
        let (rows, columns) = matrix.shape();
        matrix.entries().ok_or_else(|| {
            Fault::new(format!(
                "expected a vector, but {} holds a {rows}×{columns} matrix",
                self.name
            ))
        })
    }

    /// The matrix, where one with `rows` rows would fit.
    pub fn matrix(&self, rows: Option<usize>, notes: &mut Vec<String>) -> Result<&Matrix> {
        let is_rival = self.other.as_ref().is_some_and(|other| other.rivals);
        self.choose(
            |matrix| {
                is_rival
                    && rows.is_some_and(|n| {
                        matrix.shape().0 == n && (matrix.shape().1 == n || self.rows_differ())
                    })
            },
            notes,
        )
    }

    fn rows_differ(&self) -> bool {
        self.plain
            .as_ref()
            .ok()
            .zip(self.other.as_ref())
            .is_some_and(|(plain, other)| plain.shape().0 != other.matrix.shape().0)
    }
}
