//! What a model needs from the files: the tables of `load`, and hints on spelling.

use super::data;
use super::expr::functions;
use crate::model::check::Host;
use crate::model::fault::Result;
use crate::model::table::Readings;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

pub(super) struct FileHost {
    /// Where `load` looks.
    folder: PathBuf,
    /// Each table is read once.
    tables: HashMap<Vec<String>, Arc<Readings>>,
}

impl FileHost {
    pub(super) fn new(folder: PathBuf) -> Self {
        Self {
            folder,
            tables: HashMap::new(),
        }
    }
}

impl Host for FileHost {
    fn table(&mut self, words: &[String]) -> Result<Arc<Readings>> {
        if !self.tables.contains_key(words) {
            let table = data::load(&self.folder.join(&words[0]), &words[1..])?;
            self.tables.insert(words.to_vec(), Arc::new(table));
        }
        Ok(self.tables[words].clone())
    }

    fn functions(&self) -> Vec<&'static str> {
        functions::names()
    }

    fn hint(&self, name: &str) -> Option<String> {
        functions::foreign(name)
    }
}
