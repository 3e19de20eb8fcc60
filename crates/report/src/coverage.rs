//! A file's line coverage, and LCOV.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LineCoverage {
    pub path: String,
    /// Each line with code inside a function, and whether it has run.
    pub lines: Vec<(u32, bool)>,
}

impl LineCoverage {
    pub fn hit_count(&self) -> usize {
        self.lines.iter().filter(|(_, has_run)| *has_run).count()
    }

    /// One entry for each file. A line has run if any of the file's entries says so.
    pub fn merge<'a>(all: impl IntoIterator<Item = &'a Self>) -> Vec<Self> {
        let mut files = BTreeMap::<&str, BTreeMap<u32, bool>>::new();
        for file in all {
            let merged = files.entry(&file.path).or_default();
            for &(line, has_run) in &file.lines {
                *merged.entry(line).or_default() |= has_run;
            }
        }
        files
            .into_iter()
            .map(|(path, lines)| Self { path: path.into(), lines: lines.into_iter().collect() })
            .collect()
    }
}

/// A line counts once, however often it has run.
pub fn lcov<'a>(files: impl IntoIterator<Item = &'a LineCoverage>) -> String {
    let mut text = String::new();
    for file in LineCoverage::merge(files).iter().filter(|file| !file.lines.is_empty()) {
        _ = writeln!(text, "TN:\nSF:{}", file.path.replace(char::is_control, " "));
        for &(line, has_run) in &file.lines {
            _ = writeln!(text, "DA:{line},{}", u8::from(has_run));
        }
        _ = writeln!(text, "LF:{}\nLH:{}\nend_of_record", file.lines.len(), file.hit_count());
    }
    text
}
