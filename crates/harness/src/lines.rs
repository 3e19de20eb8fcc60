//! A script's line coverage, as it is reported.

use std::collections::BTreeMap;
use std::path::Path;

use sappsim_lua::Coverage;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Lines {
    pub path: String,
    /// Each line with code inside a function, and whether it has run.
    pub lines: Vec<(u32, bool)>,
}

impl Lines {
    pub(crate) fn of(path: &Path, code_lines: &[u32], coverage: &Coverage) -> Self {
        let lines = code_lines.iter().map(|&line| (line, coverage.has_run(line))).collect();
        // Specs in different folders reach one script by different ways.
        Self { path: crate::files::direct(path).display().to_string(), lines }
    }

    pub fn hit_count(&self) -> usize {
        self.lines.iter().filter(|line| line.1).count()
    }

    /// One entry for each file, in which a line has run if it has in any.
    pub fn merge<'a>(all: impl IntoIterator<Item = &'a Self>) -> Vec<Self> {
        let mut files = BTreeMap::<&str, BTreeMap<u32, bool>>::new();
        for file in all {
            let merged = files.entry(&file.path).or_default();
            file.lines
                .iter()
                .for_each(|&(line, has_run)| *merged.entry(line).or_default() |= has_run);
        }
        files
            .into_iter()
            .map(|(path, lines)| Self { path: path.into(), lines: lines.into_iter().collect() })
            .collect()
    }
}
