//! The list of the files that we wrote to a folder, which tells them from the user's.

use std::io::{self, Write};
use std::path::Path;

/// On each line it has a writer, the hash of a file's content, and the file's name.
pub const MANIFEST: &str = ".hvi-files";

/// The hash FNV-1a, which is the same in every release.
#[derive(Clone, Copy, PartialEq)]
pub struct Hash(u64);

impl Hash {
    pub const EMPTY: Self = Self(0xcbf2_9ce4_8422_2325);
    const PRIME: u64 = 0x100_0000_01b3;

    pub fn add(&mut self, bytes: &[u8]) {
        let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(Self::PRIME);
        self.0 = bytes.iter().fold(self.0, mix);
    }
}

impl Write for Hash {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn is_plain_file(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_file())
}

pub struct Entry {
    pub writer: String,
    pub hash: Hash,
    pub name: String,
}

impl Entry {
    fn parse(line: &str) -> Option<Self> {
        let (writer, rest) = line.split_once(' ')?;
        let (hash, name) = rest.split_once(' ')?;
        let hash = Hash(
            u64::from_str_radix(hash, 16)
                .ok()
                .filter(|_| hash.len() == 16)?,
        );
        (!name.contains(std::path::is_separator)).then(|| Self {
            writer: writer.into(),
            hash,
            name: name.into(),
        })
    }

    pub fn line(&self) -> String {
        format!("{} {:016x} {}\n", self.writer, self.hash.0, self.name)
    }

    /// Whether the file is as we wrote it.
    pub fn is_unchanged(&self, folder: &Path) -> bool {
        let (path, mut hash) = (folder.join(&self.name), Hash::EMPTY);
        is_plain_file(&path)
            && std::fs::File::open(path)
                .and_then(|mut file| io::copy(&mut file, &mut hash))
                .is_ok()
            && hash == self.hash
    }
}

/// The entries of a folder's manifest, and whether it is one with nothing else in it.
pub fn read(folder: &Path) -> (Vec<Entry>, bool) {
    let path = folder.join(MANIFEST);
    let Some(Ok(text)) = is_plain_file(&path).then(|| std::fs::read_to_string(path)) else {
        return (Vec::new(), false);
    };
    let entries: Vec<Entry> = text.lines().filter_map(Entry::parse).collect();
    let is_ours = entries.len() == text.lines().count();
    (entries, is_ours)
}

/// The plots of a comparison in a folder with no manifest, which their names and titles show.
pub fn unlisted_plots(folder: &Path) -> impl Iterator<Item = String> {
    let name = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let parts: Vec<&str> = name.split('-').collect();
        let is_plot = matches!(
            parts[..],
            [
                "case",
                _,
                "step" | "residual" | "distance",
                "iterations.svg" | "seconds.svg"
            ]
        ) && is_plain_file(&entry.path())
            && std::fs::read_to_string(entry.path())
                .is_ok_and(|text| text.starts_with("<svg width=") && text.contains(">\nCase "));
        is_plot.then_some(name)
    };
    std::fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(name)
}
