//! The commands. Each returns its text for standard output, and whether all went well.

pub mod catalogue;
pub mod check;
pub mod compare;
pub mod eval;
mod output;
mod runner;
pub mod solve;

use crate::fault::{Result, Sources};
use crate::file::{self, File};
use std::path::PathBuf;

/// What a command has to say.
pub struct Answer {
    pub text: String,
    pub success: bool,
    /// A failure that came after the work was done, such as a file that could not be written.
    pub late: Option<crate::fault::Fault>,
}

impl Answer {
    fn new(text: impl ToString, success: bool) -> Self {
        Self { text: text.to_string(), success, late: None }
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
}

impl Input {
    fn read(&self, sources: &mut Sources) -> Result<File> {
        let file = file::read(&self.file, &self.sets, sources)?;
        file.notes.iter().for_each(|note| crate::say(&format!("note: {note}")));
        Ok(file)
    }
}
