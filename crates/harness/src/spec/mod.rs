//! `test`: runs the author's `*_spec.lua` files.

mod bindings;
mod fakes;
mod runner;
mod scene;
mod session;

use std::path::{Path, PathBuf};

use sappsim_sapp::{Finding, Severity};
use serde::{Deserialize, Serialize};

pub(crate) use runner::work;

use crate::check::{Acceptance, files_under, is_spec};
use crate::replay::Recording;
use crate::workers::{self, Job, Message, Worker};
use crate::{InputError, Lines, Options};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Passed,
    Failed,
    Pending,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TestResult {
    /// The names of its `describe` blocks and its own, joined by spaces.
    pub name: String,
    pub status: Status,
    /// Why it has failed or is pending.
    pub message: Option<String>,
    pub file: String,
    /// The line that has failed, else the one at which the test starts.
    pub line: Option<u32>,
    /// Everything that its servers have found, warnings and expected failures included.
    pub findings: Vec<Finding>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub transcript: Vec<String>,
}

impl TestResult {
    /// Fails a test that has passed with a warning, unless the warning is accepted.
    pub fn deny_warnings(&mut self, accepted: &[Acceptance]) {
        let counts = |it: &&Finding| {
            it.severity == Severity::Warning && !accepted.iter().any(|known| known.covers(it))
        };
        if let Some(warning) =
            self.findings.iter().find(counts).filter(|_| self.status == Status::Passed)
        {
            (self.status, self.message) = (Status::Failed, Some(warning.to_string()));
        }
    }

    fn new(name: String, file: &Path, line: Option<u32>) -> Self {
        let file = file.display().to_string();
        Self {
            name,
            status: Status::Passed,
            message: None,
            file,
            line,
            findings: Vec::new(),
            transcript: Vec::new(),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) enum SpecProgress {
    Starting(TestResult),
    Finished(TestResult),
}

/// The spec files under `paths`. A file that is named outright is one, whatever its name.
pub fn discover(paths: &[PathBuf]) -> Result<Vec<PathBuf>, InputError> {
    let mut specs = Vec::new();
    for path in paths {
        if path.is_dir() {
            specs.extend(files_under(path, &["lua"])?.into_iter().filter(|file| is_spec(file)));
        } else {
            std::fs::File::open(path).map_err(InputError::unreadable(path))?;
            specs.push(path.clone());
        }
    }
    Ok(specs)
}

/// What one spec file has given.
#[derive(Default)]
pub struct FileResults {
    pub tests: Vec<TestResult>,
    pub coverage: Vec<Lines>,
    pub recordings: Vec<Recording>,
}

/// Runs each spec file in a worker process. The results come in the files' order.
pub fn test(specs: &[PathBuf], options: &Options, jobs: usize, receive: impl FnMut(FileResults)) {
    workers::for_each(specs, options, jobs, |worker, spec| test_one(worker, spec), receive);
}

/// A test that takes its worker down fails, and a new worker goes on from the next.
fn test_one(worker: &mut Worker, spec: &Path) -> FileResults {
    let mut results = FileResults::default();
    loop {
        let mut running = None;
        let job = Job::Spec { path: spec.into(), first: results.tests.len() };
        let outcome = worker.run(&job, |message| match message {
            Message::Spec(SpecProgress::Starting(test)) => running = Some(test),
            Message::Spec(SpecProgress::Finished(test)) => {
                running = None;
                results.tests.push(test);
            }
            Message::Lines(lines) => results.coverage.push(lines),
            Message::Replay(recording) => results.recordings.push(recording),
            _ => {}
        });
        let Err(finding) = outcome else { return results };
        let was_in_test = running.is_some();
        let test =
            running.unwrap_or_else(|| TestResult::new(spec.display().to_string(), spec, None));
        results.tests.push(TestResult {
            status: Status::Failed,
            message: Some(finding.to_string()),
            findings: vec![*finding],
            ..test
        });
        if !was_in_test {
            return results;
        }
    }
}
