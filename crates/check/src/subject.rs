//! What one check is of.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use sappsim_sim::{Library, Options};
use serde::{Deserialize, Serialize};

/// The files that are played together and get one verdict.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subject {
    /// The entry scripts, in the order in which they are loaded. There is at least one.
    pub scripts: Vec<PathBuf>,
}

impl Subject {
    pub fn of_script(script: &Path) -> Self {
        Self { scripts: vec![script.into()] }
    }

    /// The file that the report is named after.
    pub fn path(&self) -> &Path {
        &self.scripts[0]
    }
}

/// What every play of one check needs.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub library: &'a Rc<Library>,
    pub options: &'a Options,
    pub subject: &'a Subject,
}

/// What SAPP's commands call the script in a file.
pub fn script_name(script: &Path) -> String {
    script.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
