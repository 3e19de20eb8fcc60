//! Hands spec files to worker processes, and collects what they send back.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use sappsim_report::LineCoverage;
use sappsim_report::replay::Recording;
use sappsim_sim::{Library, Options};
use sappsim_workers::{Handler, Job, Worker};
use serde::{Deserialize, Serialize};

use crate::{FileResults, TestResult, runner};

#[derive(Serialize, Deserialize)]
pub struct SpecJob {
    pub options: Options,
    pub spec: PathBuf,
    /// How many of its tests an earlier worker has run.
    pub tests_done: usize,
}

#[derive(Serialize, Deserialize)]
pub enum Progress {
    Starting(TestResult),
    Finished(TestResult),
    Replay(Recording),
    Coverage(LineCoverage),
}

impl Job for SpecJob {
    const NAME: &str = "spec";
    type Message = Progress;

    fn seed(&self) -> u64 {
        self.options.seed
    }

    fn time_limit(&self) -> Duration {
        self.options.time_limit
    }
}

impl Progress {
    pub fn send(self) {
        sappsim_workers::send::<SpecJob>(self);
    }
}

/// What lets a worker process run specs.
pub fn handler(library: &Rc<Library>) -> Handler<'_> {
    Handler::new(move |job: SpecJob| runner::run(library, &job))
}

/// Runs each spec file in a worker process. The results come in the files' order.
pub fn test(specs: &[PathBuf], options: &Options, jobs: usize, receive: impl FnMut(FileResults)) {
    sappsim_workers::for_each(
        specs,
        jobs,
        |worker, spec| test_file(worker, spec, options),
        receive,
    );
}

/// A test that takes its worker down fails, and a new worker goes on from the next.
fn test_file(worker: &mut Worker<SpecJob>, spec: &Path, options: &Options) -> FileResults {
    let mut results = FileResults::default();
    loop {
        let mut running = None;
        let job = SpecJob {
            options: options.clone(),
            spec: spec.into(),
            tests_done: results.tests.len(),
        };
        let outcome = worker.run(&job, |progress| match progress {
            Progress::Starting(test) => running = Some(test),
            Progress::Finished(test) => {
                running = None;
                results.tests.push(test);
            }
            Progress::Replay(recording) => results.recordings.push(recording),
            Progress::Coverage(file) => results.coverage.push(file),
        });
        let Err(finding) = outcome else { return results };
        let was_in_test = running.is_some();
        let mut test = running.unwrap_or_else(|| TestResult::of_whole_file(spec));
        test.fail(finding.to_string());
        test.findings = vec![*finding];
        results.tests.push(test);
        if !was_in_test {
            return results;
        }
    }
}
