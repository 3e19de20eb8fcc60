//! The files that a run leaves behind, and the progress that it shows meanwhile.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use sappsim::replay::{self, Recording};
use sappsim::reports::{self, Case};
use sappsim::{InputError, Lines};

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
        coverage: Vec<&Lines>,
        recordings: Vec<Recording>,
    ) -> Result<(), InputError> {
        self.junit.iter().try_for_each(|file| write(file, &reports::junit(&cases)))?;
        self.lcov.as_ref().map(|file| write(file, &reports::lcov(coverage))).transpose()?;
        self.replay.as_ref().map_or(Ok(()), |file| write(file, &replay::page(recordings)))
    }

    /// GitHub reads them from either stream, and the standard output may be JSON.
    pub fn annotate(&self, annotations: impl Iterator<Item = String>) {
        if self.annotations || std::env::var_os("GITHUB_ACTIONS").is_some_and(|it| it == "true") {
            annotations.for_each(crate::printing::aside);
        }
    }
}

pub fn make_folder(folder: &Path) -> Result<(), InputError> {
    std::fs::create_dir_all(folder)
        .map_err(|error| InputError::Invalid(format!("cannot make {}: {error}", folder.display())))
}

/// Makes the folders that lead to the file.
pub fn write(file: &Path, text: &str) -> Result<(), InputError> {
    let written = file
        .parent()
        .map_or(Ok(()), std::fs::create_dir_all)
        .and_then(|()| std::fs::write(file, text));
    written
        .map_err(|error| InputError::Invalid(format!("cannot write {}: {error}", file.display())))
}

/// A line on a terminal that counts the files done, and is wiped before anything else is printed.
pub struct Progress {
    done: usize,
    total: usize,
    is_shown: bool,
}

impl Progress {
    pub fn start(total: usize) -> Self {
        let mut progress = Self { done: 0, total, is_shown: false };
        progress.draw();
        progress
    }

    pub fn advance(&mut self, print: impl FnOnce()) {
        if std::mem::take(&mut self.is_shown) {
            _ = write!(std::io::stderr(), "\r{:40}\r", "");
        }
        print();
        self.done += 1;
        self.draw();
    }

    fn draw(&mut self) {
        if self.done < self.total && std::io::stderr().is_terminal() {
            self.is_shown = true;
            _ = write!(std::io::stderr(), "{} of {} files done", self.done, self.total);
        }
    }
}
