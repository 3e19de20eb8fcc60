//! What one check is of.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sappsim_megalo::Script;
use sappsim_sim::Options;
use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::threads::Threads;

/// The scripts that are played on one server.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subject {
    /// In the order in which they are loaded. There is at least one.
    pub scripts: Vec<PathBuf>,
}

impl Subject {
    /// The file that the report is named after.
    pub fn path(&self) -> &Path {
        &self.scripts[0]
    }
}

/// What every play of one check needs.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub threads: &'a Threads,
    pub options: &'a Options,
    pub settings: &'a Settings,
    pub subject: &'a Subject,
    /// The subject, if it is a Megalo script. It is compiled once for all plays.
    pub megalo: Option<&'a Arc<Script>>,
}

impl Context<'_> {
    /// The server's scripts, if the subject is only one of them.
    pub fn company(&self) -> Option<Subject> {
        let together = &self.settings.together;
        let is_part = *together != self.subject.scripts
            && self.subject.scripts.iter().all(|script| together.contains(script));
        is_part.then(|| Subject { scripts: together.clone() })
    }
}

/// What SAPP's commands call the script in a file.
pub fn script_name(script: &Path) -> String {
    script.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
