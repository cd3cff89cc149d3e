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

/// What a file holds. Some tables can be read in several ways, and the shape that is needed decides.
pub struct Readings {
    pub(crate) name: String,
    /// The plain reading, or why there is none.
    pub(crate) plain: std::result::Result<Matrix, String>,
    /// The other readings, the likeliest first.
    pub(crate) others: Vec<Other>,
    /// What was left out or assumed, under any reading.
    pub(crate) notes: Vec<String>,
    /// What the plain reading may have wrong.
    pub(crate) doubts: Vec<String>,
    /// The first infinite entry of a file, with its place. Only a bound may have one.
    pub(crate) infinity: Option<String>,
}

/// Another reading of a table.
pub(crate) struct Other {
    pub(crate) matrix: Matrix,
    /// How it reads the file, and the options that choose for and against that.
    pub(crate) how: &'static str,
    pub(crate) options: [&'static str; 2],
    /// Whether the plain reading is no likelier than this one.
    pub(crate) rivals: bool,
    /// Whether nothing but the length of a vector can speak for it.
    pub(crate) is_remote: bool,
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
            others: Vec::new(),
            notes: Vec::new(),
            doubts: Vec::new(),
            infinity: None,
        }
    }

    /// The shape under the plain reading, unless that is in doubt and lacks the `rows` that would
    /// fit.
    pub fn shape(&self, rows: Option<usize>) -> Option<(usize, usize)> {
        let plain = self.plain.as_ref().ok().map(Matrix::shape);
        let rival = self.rival().filter(|_| plain.map(|shape| shape.0) != rows);
        rival.map(|other| other.matrix.shape()).or(plain)
    }

    /// The reading that is as likely as the plain one.
    fn rival(&self) -> Option<&Other> {
        self.others.iter().find(|other| other.rivals)
    }

    /// Whether it has several rows and several columns under every reading that is not remote.
    pub(crate) fn is_matrix(&self) -> bool {
        let likely = self.others.iter().filter(|other| !other.is_remote);
        let other = likely.map(|other| &other.matrix);
        self.plain
            .iter()
            .chain(other)
            .all(|matrix| matches!(matrix.shape(), (2.., 2..)))
    }

    /// The reading that fits, with its notes.
    fn choose(&self, fits: impl Fn(&Matrix) -> bool, notes: &mut Vec<String>) -> Result<&Matrix> {
        let mut fitting = self.others.iter().filter(|other| fits(&other.matrix));
        let plain_fits = self.plain.as_ref().is_ok_and(&fits);
        let (matrix, particular) = match (plain_fits, fitting.next()) {
            (false, Some(other)) => {
                let (how, [yes, no]) = (other.how, other.options);
                let mut note = format!(
                    "it is read with {how}, which gives the shape that is needed; the option \"{yes}\" confirms that, and \"{no}\" rules it out"
                );
                for Other { how, options, .. } in fitting {
                    note += &format!(
                        "; it fits as well with {how}, under the option \"{}\"",
                        options[0]
                    );
                }
                (&other.matrix, vec![note])
            }
            (true, None) => (self.plain_reading(None)?, self.doubts.clone()),
            _ => (self.plain_reading(self.rival())?, self.doubts.clone()),
        };
        for note in self.notes.iter().chain(&particular) {
            let note = format!("{}: {note}", self.name);
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        Ok(matrix)
    }

    /// The plain reading, unless it has a `rival` that the shape does not rule out.
    fn plain_reading(&self, rival: Option<&Other>) -> Result<&Matrix> {
        let name = &self.name;
        let fault = Fault::new(match (rival, &self.plain) {
            (None, Ok(matrix)) => return Ok(matrix),
            (None, Err(cause)) => format!("{name}: {cause}"),
            (Some(Other { how, .. }), _) => {
                format!("{name} is ambiguous: it can be read with or without {how}")
            }
        });
        Err(match rival.or(self.others.first()) {
            Some(Other {
                how,
                options: [yes, no],
                ..
            }) => fault.help(format!(
                "to read it with {how}, write load(\"…\", \"{yes}\"); to rule that out, \"{no}\""
            )),
            None => fault,
        })
    }

    fn ensure_finite(&self) -> Result<()> {
        self.infinity.as_ref().map_or(Ok(()), |entry| {
            Err(
                Fault::new(format!("{}: {entry} is not a finite number", self.name))
                    .help("only a bound of box(…) in R^n may be infinite"),
            )
        })
    }

    /// The entries of a row or a column, where `wanted` of them would fit.
    pub fn vector(&self, wanted: Option<usize>, notes: &mut Vec<String>) -> Result<Vec<f64>> {
        self.ensure_finite()?;
        self.bounds(wanted, notes)
    }

    /// The same, where they may be infinite.
    pub(crate) fn bounds(
        &self,
        wanted: Option<usize>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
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
        self.ensure_finite()?;
        let is_rival = self.rival().is_some();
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
            .zip(self.rival())
            .is_some_and(|(plain, other)| plain.shape().0 != other.matrix.shape().0)
    }
}
