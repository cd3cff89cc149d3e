//! Reading, with changes from outside the file.

use crate::file::document::{self, Changes};
use crate::file::evaluation;
use crate::model::Evaluation;

use crate::file::ProblemFile;
use crate::file::problem_file::Origin;
use crate::file::sources::{Error, reading};
use std::path::{Path, PathBuf};

/// Reads files and expressions, with changes to what they say.
///
/// ```
/// use hilbert_vi::file::{Reader, Value};
///
/// let found = Reader::new().set("p = 2").evaluate("norm(seq(p^-k))^2", "l2")?;
/// assert!(matches!(found.value, Value::Number(third) if (3.0 * third - 1.0).abs() < 1e-15));
/// # Ok::<(), hilbert_vi::file::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader(Changes);

impl Reader {
    /// A reader that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes `NAME=VALUE` in place of an entry of a file's `[let]`, or as a name for an expression
    /// to use.
    pub fn set(mut self, assignment: impl Into<String>) -> Self {
        self.0.assignments.push(assignment.into());
        self
    }

    /// Takes this in place of a file's `tail_tolerance`.
    pub fn tail_tolerance(mut self, tolerance: f64) -> Self {
        self.0.tail_tolerance = Some(tolerance);
        self
    }

    /// Takes this in place of a file's `seed`.
    pub fn seed(mut self, seed: u64) -> Self {
        self.0.seed = Some(seed);
        self
    }

    /// Adds the `[[method]]` entries of another file.
    pub fn methods(mut self, path: impl AsRef<Path>) -> Self {
        self.0.method_files.push(path.as_ref().into());
        self
    }

    /// The file at a path. `load` looks in its folder.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<ProblemFile, Error> {
        let path = path.as_ref();
        let mut notes = Vec::new();
        let text = document::text_of(path, &mut notes)?.into();
        let folder = path.parent().unwrap_or(Path::new("")).into();
        ProblemFile::new(
            Origin {
                name: path.display().to_string(),
                text,
                folder,
                changes: self.0.clone(),
            },
            notes,
        )
    }

    /// The file with this text. `load` looks in the working folder.
    pub fn parse(&self, text: &str) -> Result<ProblemFile, Error> {
        let text = text.trim_start_matches('\u{feff}').into();
        ProblemFile::new(
            Origin {
                name: "problem".into(),
                text,
                folder: PathBuf::new(),
                changes: self.0.clone(),
            },
            Vec::new(),
        )
    }

    /// The value of an expression whose vectors lie in a space such as `R^4`, `l2` or `L2[0, 1]`.
    pub fn evaluate(&self, expression: &str, space: &str) -> Result<Evaluation, Error> {
        reading(|sources| evaluation::evaluate(expression, space, &self.0, sources))
            .map(|(found, _)| found)
    }
}

impl ProblemFile {
    /// The file at a path. A [`Reader`] can change its `[let]` entries.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Reader::new().read(path)
    }

    /// The file with this text.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Reader::new().parse(text)
    }
}
