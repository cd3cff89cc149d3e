//! The renames that put new results in place, and their undoing.

use super::manifest::{self, Entry, MANIFEST};
use super::staging::{self, Files, JOURNAL, NEW, OLD, Staging};
use super::{Writer, failure, is_taken};
use crate::command::Result;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};

/// Where unfinished results go if they would replace earlier ones.
const UNFINISHED: &str = "interrupted";

/// From where to where, within the folder of `--out`. No rename has a target that exists.
type Rename = [PathBuf; 2];

pub struct Swap {
    renames: Vec<Rename>,
    notes: Vec<String>,
    _lock: File,
}

impl Swap {
    /// Locks the folder, and decides what becomes of each file in it.
    pub fn plan(
        staging: &Staging,
        writer: Writer,
        files: &Files,
        inputs: &HashSet<PathBuf>,
        is_whole: bool,
    ) -> Result<Self> {
        let root = &staging.folder;
        let mut swap = Self {
            renames: Vec::new(),
            notes: Vec::new(),
            _lock: staging::lock(root).map_err(|error| failure(root, &error))?,
        };
        let is_apart = !is_whole && files.iter().any(|(name, _)| is_taken(&root.join(name)));
        let place = Path::new(if is_apart { UNFINISHED } else { "" });
        let folder = root.join(place);
        if is_apart {
            fs::create_dir_all(&folder).map_err(|error| failure(&folder, &error))?;
            swap.notes.push(format!(
                "the earlier results are kept, and the unfinished ones are in {}",
                folder.display()
            ));
        }
        let inputs: HashSet<PathBuf> = inputs.iter().flat_map(|path| path.canonicalize()).collect();
        let is_input = |name: &str| {
            folder
                .join(name)
                .canonicalize()
                .is_ok_and(|path| inputs.contains(&path))
        };
        let names: HashSet<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
        let is_outdated = |entry: &Entry| {
            names.contains(entry.name.as_str())
                || entry.writer == writer.name() && writer != Writer::NamedFile
        };
        let (entries, has_manifest) = manifest::read(&folder);
        let (outdated, mut entries): (Vec<Entry>, Vec<Entry>) =
            entries.into_iter().partition(is_outdated);
        entries.retain(|entry| is_taken(&folder.join(&entry.name)));

        // The manifest leaves first and comes back last, so that it never lists a mixture.
        let ours = outdated
            .iter()
            .filter(|entry| !is_input(&entry.name) && entry.is_unchanged(&folder));
        let mut gone = HashSet::new();
        for name in has_manifest
            .then_some(MANIFEST)
            .into_iter()
            .chain(ours.map(|entry| entry.name.as_str()))
        {
            if gone.insert(name) {
                swap.renames
                    .push([place.join(name), staging.name.join(OLD).join(name)]);
            }
        }
        if writer == Writer::Compare && !is_taken(&folder.join(MANIFEST)) {
            for name in
                manifest::unlisted_plots(&folder).filter(|name| !names.contains(name.as_str()))
            {
                swap.back_up(
                    root,
                    &place.join(name),
                    "is a plot of an earlier comparison",
                );
            }
        }
        for name in files
            .iter()
            .map(|(name, _)| name.as_str())
            .chain([MANIFEST])
        {
            let path = folder.join(name);
            if path.is_dir() {
                return Err(failure(&path, &io::ErrorKind::IsADirectory.into()));
            }
            if is_taken(&path) && !gone.contains(name) {
                let why = if is_input(name) {
                    "is an input of the problem"
                } else {
                    "was changed or is not ours"
                };
                swap.back_up(root, &place.join(name), why);
            }
            swap.renames
                .push([staging.name.join(NEW).join(name), place.join(name)]);
        }

        entries.extend(files.iter().map(|(name, hash)| Entry {
            writer: writer.name().into(),
            hash: *hash,
            name: name.clone(),
        }));
        let manifest: String = entries.iter().map(Entry::line).collect();
        fs::write(staging.path().join(NEW).join(MANIFEST), manifest)
            .map_err(|error| failure(&folder.join(MANIFEST), &error))?;
        Ok(swap)
    }

    /// Moves a file to the first name of the form NAME.1.bak that is free.
    fn back_up(&mut self, root: &Path, file: &Path, why: &str) {
        let mut places = (1..).map(|copy| file.with_added_extension(format!("{copy}.bak")));
        if let Some(place) = places.find(|place| !is_taken(&root.join(place))) {
            let [from, to] = [file, &place].map(|path| root.join(path));
            self.notes.push(format!(
                "{} {why}, and is kept as {}",
                from.display(),
                to.display()
            ));
            self.renames.push([file.into(), place]);
        }
    }

    /// Makes all of the renames or none, and returns the notes on them. While they are under way a
    /// journal lists them, so that the next program can undo them if this one is killed.
    pub fn make(self, staging: &Staging) -> Result<Vec<String>> {
        let (root, journal) = (&staging.folder, staging.path().join(JOURNAL));
        let draft = journal.with_extension("draft");
        serde_json::to_vec(&self.renames)
            .map_err(io::Error::from)
            .and_then(|text| fs::write(&draft, text))
            .and_then(|()| fs::rename(&draft, &journal))
            .map_err(|error| failure(root, &error))?;
        let made = self.renames.iter().try_for_each(|[from, to]| {
            let named = if from.starts_with(&staging.name) {
                to
            } else {
                from
            };
            fs::rename(root.join(from), root.join(to))
                .map_err(|error| failure(&root.join(named), &error))
        });
        let made =
            made.and_then(|()| fs::remove_file(&journal).map_err(|error| failure(root, &error)));
        if made.is_err()
            && let Err(error) = undo(root, &staging.path())
        {
            let kept = staging.path().join(OLD);
            crate::say(&format!(
                "note: earlier results could not be moved back from {}: {error}",
                kept.display()
            ));
        }
        made.map(|()| self.notes)
    }
}

/// Undoes those renames of a hidden folder's journal that were made, if it has one.
pub fn undo(root: &Path, staging: &Path) -> io::Result<()> {
    let journal = staging.join(JOURNAL);
    if !is_taken(&journal) {
        return Ok(());
    }
    let renames: Vec<Rename> = serde_json::from_slice(&fs::read(&journal)?)?;
    let is_inside = |path: &PathBuf| {
        path.components()
            .all(|part| matches!(part, Component::Normal(_)))
    };
    for rename in renames
        .iter()
        .rev()
        .filter(|rename| rename.iter().all(is_inside))
    {
        let [from, to] = rename.each_ref().map(|path| root.join(path));
        if is_taken(&to) && !is_taken(&from) {
            fs::rename(to, from)?;
        }
    }
    fs::remove_file(journal)
}
