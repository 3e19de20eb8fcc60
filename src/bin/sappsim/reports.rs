//! The files that a run leaves behind.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Args;
use sappsim::replay::{self, Recording};
use sappsim::reports::{self, Case};
use sappsim::{InputError, LineCoverage};
use sappsim_halo::text::Shown;

#[derive(Args)]
pub struct Reports {
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the scripts' line coverage as LCOV
    #[arg(long, value_name = "FILE")]
    pub lcov: Option<PathBuf>,
    /// Write a page that plays the games back
    #[arg(long, value_name = "FILE.html")]
    pub replay: Option<PathBuf>,
    /// Also print failures as GitHub annotations [default: under GitHub Actions]
    #[arg(long)]
    annotations: bool,
}

impl Reports {
    /// Finds out before a long run that a report cannot be written.
    pub fn prepare(&self) -> Result<(), InputError> {
        [&self.junit, &self.lcov, &self.replay]
            .into_iter()
            .flatten()
            .try_for_each(|file| write(file, ""))
    }

    pub fn write(
        &self,
        cases: Vec<Case>,
        coverage: Vec<&LineCoverage>,
        recordings: Vec<Recording>,
    ) -> Result<(), InputError> {
        if let Some(file) = &self.junit {
            write(file, &reports::junit(&cases))?;
        }
        if let Some(file) = &self.lcov {
            write(file, &reports::lcov(coverage))?;
        }
        if let Some(file) = &self.replay {
            write(file, &replay::page(recordings))?;
        }
        Ok(())
    }

    /// GitHub reads them from either stream, and the standard output may be JSON.
    pub fn annotate(&self, annotations: impl Iterator<Item = String>) {
        if self.annotations || std::env::var_os("GITHUB_ACTIONS").is_some_and(|it| it == "true") {
            annotations.for_each(crate::printing::aside);
        }
    }
}

/// Where specs are saved. One that an earlier run has saved under the same name is replaced.
pub struct SpecFolder<'a> {
    folder: &'a Path,
    /// In lower case.
    names: HashSet<String>,
}

impl<'a> SpecFolder<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, names: HashSet::new() }
    }

    pub fn save(&mut self, script: &str, topic: &str, text: &str) -> Result<(), InputError> {
        let script = Path::new(script).file_stem().unwrap_or_default().to_string_lossy();
        let stem = format!("{script}_{topic}").replace([' ', '-'], "_");
        let mut name = stem.clone();
        let mut number = 1;
        while !self.names.insert(name.to_lowercase()) {
            number += 1;
            name = format!("{stem}_{number}");
        }
        write(&self.folder.join(name + "_spec.lua"), text)
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }
}

pub fn make_folder(folder: &Path) -> Result<(), InputError> {
    std::fs::create_dir_all(folder)
        .map_err(|error| InputError::Invalid(format!("cannot make {}: {error}", folder.shown())))
}

/// Makes the folders that lead to the file.
pub fn write(file: &Path, text: &str) -> Result<(), InputError> {
    let refusal = |error| InputError::Invalid(format!("cannot write {}: {error}", file.shown()));
    if let Some(folder) = file.parent() {
        std::fs::create_dir_all(folder).map_err(refusal)?;
    }
    std::fs::write(file, text).map_err(refusal)
}
