//! The folder of `--out`. Its results are replaced all together or not at all.
//!
//! New files are written to a hidden folder inside it. Then, under a lock, a list of renames puts
//! them in place; if one fails, those before it are undone. The folder itself stays, since it may be
//! the working folder, and may hold the user's files.

mod manifest;
mod staging;
mod swap;

pub use staging::{Staging, Stream};

use super::watch::{REPORTING, WORKING, Watch};
use super::{Failure, Result};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;
use swap::Swap;

/// The endings of a path that was meant for a file.
const FILE_TYPES: [&str; 17] = [
    "csv", "eps", "fig", "html", "jpeg", "jpg", "json", "mat", "md", "npy", "npz", "pdf", "png",
    "svg", "tex", "txt", "xlsx",
];

fn failure(path: &Path, error: &std::io::Error) -> Failure {
    Failure::new(format!("cannot write to {}: {error}", path.display()))
}

/// Whether anything has this path, even a link that leads nowhere.
fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Who writes. A command's results replace all that it wrote before, but a named file replaces only
/// itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Writer {
    Solve,
    Compare,
    NamedFile,
}

impl Writer {
    fn name(self) -> &'static str {
        ["solve", "compare", "file"][self as usize]
    }
}

/// Results on their way to a folder. Unless they are published, nothing of them stays.
pub struct Results {
    staging: Arc<Staging>,
    writer: Writer,
    /// The files that the problem was read from.
    inputs: HashSet<PathBuf>,
}

impl Results {
    /// Makes the folder and tries it, so that a long run is not made for nothing.
    pub fn begin(folder: &Path, writer: Writer, watch: &Watch) -> Result<Self> {
        let ending = folder
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let is_marked = folder
            .as_os_str()
            .to_string_lossy()
            .ends_with(std::path::is_separator);
        let is_folder = folder.is_dir() || is_marked || writer == Writer::NamedFile;
        if FILE_TYPES.contains(&ending.as_str()) && !is_folder {
            return Err(Failure::new(format!(
                "--out takes a folder, but {} names a file\n  = help: write --out results; its figures are SVG, and LaTeX that pdflatex turns into PDF",
                folder.display()
            )));
        }
        let path = folder.to_owned();
        let due = watch.due.filter(|_| writer != Writer::Compare);
        let staging = watch
            .attend(due, REPORTING, move || Staging::new(path))
            .map_err(|status| Failure::cut(status, "the folder was being opened"))?
            .map_err(|error| failure(folder, &error))?;
        Ok(Self {
            staging: staging.into(),
            writer,
            inputs: HashSet::new(),
        })
    }

    pub fn staging(&self) -> &Arc<Staging> {
        &self.staging
    }

    /// Marks files that must not be lost, even if they are results of ours.
    pub fn protect<'a>(&mut self, inputs: impl Iterator<Item = &'a Path>) {
        self.inputs.extend(inputs.map(Path::to_owned));
    }

    /// Lets `fill` write the remaining files, and puts all in place. If the work was interrupted, or
    /// `fill` is out of time, the whole files so far are kept, and replace no earlier results.
    pub fn publish(
        mut self,
        watch: &Watch,
        due: Option<Instant>,
        was_interrupted: bool,
        fill: impl FnOnce(&Staging) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let cut = |status| Failure::cut(status, "the results were being written");
        let staging = self.staging.clone();
        let filled = watch.attend(due, REPORTING, move || fill(&staging));
        let stopped = match filled {
            Ok(result) => result.map(|()| None)?,
            Err(status) => Some(status),
        };
        let files = self.staging.close();
        if files.is_empty() {
            return stopped.map(cut).map_or(Ok(()), Err);
        }
        // A disk may report a failed write only now. It is not waited for when time is short.
        let (staging, written) = (self.staging.clone(), files.clone());
        if stopped.is_none() && !was_interrupted {
            watch
                .attend(due, WORKING, move || staging.sync(&written))
                .unwrap_or(Ok(()))?;
        }
        let (staging, writer) = (self.staging.clone(), self.writer);
        let inputs = std::mem::take(&mut self.inputs);
        let is_whole = stopped.is_none() && !was_interrupted;
        let plan = move || Swap::plan(&staging, writer, &files, &inputs, is_whole);
        let swap = watch.attend(due, REPORTING, plan).map_err(|status| {
            Failure::cut(
                status,
                "the results were being put in place, and the folder is as it was",
            )
        })??;
        let notes = watch.undisturbed(|| swap.make(&self.staging))?;
        super::show_notes(&notes);
        stopped
            .map(|status| {
                Failure::cut(
                    status,
                    "the results were being written, so some files are missing",
                )
            })
            .map_or(Ok(()), Err)
    }
}

impl Drop for Results {
    fn drop(&mut self) {
        self.staging.discard();
    }
}
