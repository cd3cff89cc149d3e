//! The hidden folder in which results wait until all are written.

use super::manifest::Hash;
use super::{failure, is_taken, swap};
use crate::command::{Failure, Result};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// How the name of each such folder begins.
const PREFIX: &str = ".hvi-staging-";
/// Inside it: the new files, those that they replace, the renames under way, and a file that is locked
/// for as long as its program lives.
pub const NEW: &str = "new";
pub const OLD: &str = "old";
pub const JOURNAL: &str = "journal";
const OWNER: &str = "owner";
/// The file that is locked where a folder cannot be.
const LOCK: &str = ".hvi-lock";

/// The name and the hash of each whole file.
pub type Files = Vec<(String, Hash)>;

pub struct Staging {
    /// The folder of `--out`.
    pub(super) folder: PathBuf,
    /// The name of the hidden folder in it.
    pub(super) name: PathBuf,
    /// Nothing, once no more files are taken.
    files: Mutex<Option<Files>>,
    _owner: File,
}

/// A file that is being written.
pub struct Stream {
    file: File,
    name: String,
    hash: Hash,
}

/// Waits until no other program is changing the folder, and clears up after any that was killed. The
/// lock lasts as long as the file that is returned.
pub(super) fn lock(folder: &Path) -> io::Result<File> {
    let locked = |file: File| file.lock().map(|()| file);
    let lock = File::open(folder).and_then(locked).or_else(|_| {
        File::options()
            .create(true)
            .append(true)
            .open(folder.join(LOCK))
            .and_then(locked)
    })?;
    for entry in fs::read_dir(folder)?.flatten() {
        let path = entry.path();
        let is_orphan = entry.file_name().to_string_lossy().starts_with(PREFIX)
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
            && File::options()
                .append(true)
                .open(path.join(OWNER))
                .is_ok_and(|owner| owner.try_lock().is_ok());
        if is_orphan {
            swap::undo(folder, &path)?;
            let _ = remove(&path);
        }
    }
    Ok(lock)
}

/// The owner's file goes last, so that a folder that is removed only in part is still known as ours.
fn remove(staging: &Path) -> io::Result<()> {
    for part in [NEW, OLD] {
        let _ = fs::remove_dir_all(staging.join(part));
    }
    fs::remove_dir_all(staging)
}

impl Staging {
    pub(super) fn new(folder: PathBuf) -> io::Result<Self> {
        fs::create_dir_all(&folder)?;
        let _lock = lock(&folder)?;
        let hidden = tempfile::Builder::new()
            .prefix(PREFIX)
            .tempdir_in(&folder)?;
        let owner = File::create_new(hidden.path().join(OWNER))?;
        owner.lock()?;
        for part in [NEW, OLD] {
            fs::create_dir(hidden.path().join(part))?;
        }
        Ok(Self {
            folder,
            name: hidden.keep().file_name().unwrap_or_default().into(),
            files: Mutex::new(Some(Vec::new())),
            _owner: owner,
        })
    }

    pub(super) fn path(&self) -> PathBuf {
        self.folder.join(&self.name)
    }

    fn files(&self) -> MutexGuard<'_, Option<Files>> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn failure(&self, name: &str, error: &io::Error) -> Failure {
        failure(&self.folder.join(name), error)
    }

    pub fn create(&self, name: &str) -> Result<Stream> {
        // The list is held, so that a job that was left behind adds no file to a folder that is being removed.
        let files = self.files();
        let file = match *files {
            Some(_) => File::create_new(self.path().join(NEW).join(name)),
            None => Err(io::ErrorKind::TimedOut.into()),
        };
        Ok(Stream {
            file: file.map_err(|error| self.failure(name, &error))?,
            name: name.into(),
            hash: Hash::EMPTY,
        })
    }

    /// A file with no name, for what will go into the result `name`.
    pub fn scratch(&self, name: &str) -> Result<File> {
        tempfile::tempfile_in(self.path()).map_err(|error| self.failure(name, &error))
    }

    pub fn append(&self, stream: &mut Stream, content: &(impl AsRef<[u8]> + ?Sized)) -> Result<()> {
        stream.hash.add(content.as_ref());
        let written = stream.file.write_all(content.as_ref());
        written.map_err(|error| self.failure(&stream.name, &error))
    }

    /// Counts a file as whole.
    pub fn finish(&self, stream: Stream) {
        if let Some(files) = &mut *self.files() {
            files.push((stream.name, stream.hash));
        }
    }

    pub fn write(&self, name: &str, content: &(impl AsRef<[u8]> + ?Sized)) -> Result<()> {
        let mut stream = self.create(name)?;
        self.append(&mut stream, content)?;
        self.finish(stream);
        Ok(())
    }

    /// The whole files. No more are taken.
    pub(super) fn close(&self) -> Files {
        self.files().take().unwrap_or_default()
    }

    /// Waits until the files are on the disk.
    pub(super) fn sync(&self, files: &Files) -> Result<()> {
        files.iter().try_for_each(|(name, _)| {
            let file = File::options()
                .append(true)
                .open(self.path().join(NEW).join(name));
            file.and_then(|file| file.sync_all())
                .map_err(|error| self.failure(name, &error))
        })
    }

    /// Removes the hidden folder, unless it holds files that could not be moved back.
    pub(super) fn discard(&self) {
        self.close();
        if !is_taken(&self.path().join(JOURNAL)) {
            let _ = remove(&self.path());
        }
    }
}
