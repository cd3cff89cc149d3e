//! What a model needs from the files: the tables of `load`, and hints on spelling.

use super::data;
use super::expr::functions;
use crate::model::check::Host;
use crate::model::fault::Result;
use crate::model::table::Readings;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

/// The paths of the files that a host has loaded. A clone shares the list.
#[derive(Clone, Default)]
pub(super) struct Loaded(Arc<Mutex<Vec<PathBuf>>>);

impl Loaded {
    fn add(&self, path: PathBuf) {
        if let Ok(mut paths) = self.0.lock() {
            paths.push(path);
        }
    }

    pub(super) fn paths(&self) -> Vec<PathBuf> {
        self.0.lock().map(|paths| paths.clone()).unwrap_or_default()
    }
}

pub(super) struct FileHost {
    /// Where `load` looks.
    folder: PathBuf,
    loaded: Loaded,
    /// Each table is read once.
    tables: HashMap<Vec<String>, Arc<Readings>>,
}

impl FileHost {
    pub(super) fn new(folder: PathBuf, loaded: Loaded) -> Self {
        Self {
            folder,
            loaded,
            tables: HashMap::new(),
        }
    }
}

impl Host for FileHost {
    fn table(&mut self, words: &[String]) -> Result<Arc<Readings>> {
        if !self.tables.contains_key(words) {
            self.loaded.add(self.folder.join(&words[0]));
            let table = data::load(&self.folder.join(&words[0]), &words[1..])?;
            self.tables.insert(words.to_vec(), Arc::new(table));
        }
        Ok(self.tables[words].clone())
    }

    fn functions(&self) -> Vec<&'static str> {
        functions::names()
    }

    fn form(&self, name: &str) -> Option<String> {
        functions::form(name)
    }

    fn hint(&self, name: &str) -> Option<String> {
        functions::foreign(name)
    }
}
