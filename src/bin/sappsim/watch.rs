//! Waits for a change to the files that specs depend on.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use sappsim::files::has_extension;
use walkdir::{DirEntry, WalkDir};

const INTERVAL: Duration = Duration::from_millis(250);
const EXTENSIONS: [&str; 10] =
    ["lua", "rvt", "megalo", "csc", "txt", "toml", "json", "obj", "map", "lst"];

#[derive(PartialEq)]
pub struct Snapshot(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

impl Snapshot {
    pub fn of(paths: &[PathBuf]) -> Self {
        let is_visible = |entry: &DirEntry| {
            entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
        };
        let matters = |entry: &DirEntry| has_extension(entry.path(), &EXTENSIONS);
        let entries = paths.iter().flat_map(|path| {
            WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible)
        });
        let stamp = |entry: &DirEntry| {
            entry.path().metadata().and_then(|data| Ok((data.modified()?, data.len()))).ok()
        };
        Self(
            entries
                .flatten()
                .filter(matters)
                .map(|entry| (entry.path().into(), stamp(&entry)))
                .collect(),
        )
    }

    pub fn await_change(&self, paths: &[PathBuf]) {
        while Self::of(paths) == *self {
            std::thread::sleep(INTERVAL);
        }
    }
}
