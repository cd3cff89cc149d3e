//! The commands. Each returns its text for standard output, and whether all went well.

pub mod catalogue;
pub mod check;
pub mod compare;
pub mod eval;
mod folder;
pub mod limits;
mod matlab;
mod output;
mod pictures;
mod progress;
mod runner;
pub mod solve;
pub mod watch;

use hilbert_vi::Status;
use hilbert_vi::file::{self, ProblemFile, Reader};
use hilbert_vi::report::Trial;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use watch::{READING, Watch};

/// Why a command could not do all its work.
pub struct Failure {
    /// As it is printed.
    pub message: String,
    /// Whether a limit or a signal is the cause, for the exit status 1. Any other has the status 2.
    pub is_cut: bool,
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self {
            message: format!("error: {message}"),
            is_cut: false,
        }
    }

    /// The first measure that failed in a run, unless its iterates were to blame.
    fn of_measure<V>(trial: &Trial<V>) -> Option<Self> {
        let outcome = trial.result.as_ref().ok()?;
        let failure = outcome.measures.iter().find_map(|m| m.failure.as_ref())?;
        let Trial { label, case, .. } = trial;
        (!matches!(outcome.status, Status::Diverged | Status::Unresolved))
            .then(|| Self::new(format!("{label}, case {case}: {failure}")))
    }

    /// Work that was left behind `during` some phase.
    fn cut(status: Status, during: &str) -> Self {
        let event = match status {
            Status::TimeLimit => "--max-seconds passed",
            _ => "a signal came",
        };
        Self {
            is_cut: true,
            ..Self::new(format!("{status}: {event} while {during}"))
        }
    }
}

impl From<file::Error> for Failure {
    fn from(error: file::Error) -> Self {
        Self {
            message: error.to_string(),
            is_cut: false,
        }
    }
}

impl From<hilbert_vi::Error> for Failure {
    fn from(error: hilbert_vi::Error) -> Self {
        Self::new(error)
    }
}

/// What a command has to say.
pub struct Answer {
    pub text: String,
    pub success: bool,
    /// A failure that came after the work was done, such as a file that could not be written.
    pub late: Option<Failure>,
}

impl Answer {
    fn new(text: impl ToString, success: bool) -> Self {
        Self {
            text: text.to_string(),
            success,
            late: None,
        }
    }
}

/// A problem file, and changes to it.
#[derive(clap::Args)]
pub struct Input {
    /// The problem file, in TOML (`hvi example` lists some to start from)
    file: PathBuf,
    /// Replace an entry of the file's [let]; may be repeated
    #[arg(long = "set", value_name = "NAME=VALUE")]
    sets: Vec<String>,
    /// Add the [[method]] entries of another file; may be repeated
    #[arg(long = "methods", value_name = "FILE")]
    method_files: Vec<PathBuf>,
    /// Replace the file's seed
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seed: Option<i64>,
}

impl Input {
    fn read(&self, watch: &Watch) -> Result<ProblemFile> {
        let reader = self.sets.iter().fold(Reader::new(), Reader::set);
        let reader = self
            .seed
            .map(i64::cast_unsigned)
            .into_iter()
            .fold(reader, Reader::seed);
        let reader = self.method_files.iter().fold(reader, Reader::methods);
        let path = self.file.clone();
        let file = watch
            .attend(watch.due, READING, move || reader.read(path))
            .map_err(|status| Failure::cut(status, "the file was being read"))??;
        show_notes(file.notes());
        Ok(file)
    }

    /// All that `file` was read from.
    fn paths<'a>(&'a self, file: &'a ProblemFile) -> impl Iterator<Item = &'a Path> {
        file.inputs().chain([self.file.as_path()])
    }
}

fn show_notes(notes: &[String]) {
    notes
        .iter()
        .for_each(|note| crate::say(&format!("note: {note}")));
}
