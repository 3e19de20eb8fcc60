//! `test`: runs the author's `*_spec.lua` files.

mod bindings;
mod runner;
mod session;

use std::path::{Path, PathBuf};

use sappsim_sapp::Finding;
use serde::{Deserialize, Serialize};

pub(crate) use runner::work;

use crate::check::{is_spec, lua_files};
use crate::workers::{self, Job, Message, Worker};
use crate::{InputError, Options};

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
            specs.extend(lua_files(path)?.into_iter().filter(|file| is_spec(file)));
        } else {
            std::fs::File::open(path).map_err(InputError::unreadable(path))?;
            specs.push(path.clone());
        }
    }
    Ok(specs)
}

/// Runs each spec file in a worker process. Each file's results come together, in the files' order.
pub fn test(
    specs: &[PathBuf],
    options: &Options,
    jobs: usize,
    transcripts: bool,
    receive: impl FnMut(Vec<TestResult>),
) {
    workers::for_each(
        specs,
        options,
        jobs,
        |worker, spec| test_one(worker, spec, transcripts),
        receive,
    );
}

/// A test that takes its worker down fails, and a new worker goes on from the next.
fn test_one(worker: &mut Worker, spec: &Path, transcripts: bool) -> Vec<TestResult> {
    let mut results = Vec::new();
    loop {
        let mut running = None;
        let job = Job::Spec { path: spec.into(), first: results.len(), transcripts };
        let outcome = worker.run(&job, |message| match message {
            Message::Spec(SpecProgress::Starting(test)) => running = Some(test),
            Message::Spec(SpecProgress::Finished(test)) => {
                running = None;
                results.push(test);
            }
            _ => {}
        });
        let Err(finding) = outcome else { return results };
        let was_in_test = running.is_some();
        let test =
            running.unwrap_or_else(|| TestResult::new(spec.display().to_string(), spec, None));
        results.push(TestResult {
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
