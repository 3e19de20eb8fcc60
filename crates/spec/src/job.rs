//! Hands spec files to worker processes, and collects what they send back.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use sappsim_lua::inspect::Debugger;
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
    /// In place of the file's.
    pub text: Option<String>,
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

impl FileResults {
    fn add(&mut self, progress: Progress) {
        match progress {
            Progress::Starting(_) => {}
            Progress::Finished(test) => self.tests.push(test),
            Progress::Replay(recording) => self.recordings.push(recording),
            Progress::Coverage(file) => self.coverage.push(file),
        }
    }
}

/// What lets a worker process run specs.
pub fn handler(library: &Rc<Library>) -> Handler<'_> {
    Handler::new(move |job: SpecJob| {
        runner::run(library, &job, None, &sappsim_workers::send::<SpecJob>)
    })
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

/// Runs one spec file in this process, where the debugger can reach the user. With `text`, that is
/// run in the file's place, and only the scripts can be stopped in.
pub fn debug(
    library: &Rc<Library>,
    spec: &Path,
    text: Option<String>,
    options: &Options,
    debugger: &Rc<Debugger>,
) -> FileResults {
    let results = RefCell::new(FileResults::default());
    let job = SpecJob { options: options.clone(), spec: spec.into(), tests_done: 0, text };
    runner::run(library, &job, Some(debugger), &|progress| results.borrow_mut().add(progress));
    results.into_inner()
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
            text: None,
        };
        let outcome = worker.run(&job, |progress| {
            running =
                if let Progress::Starting(test) = &progress { Some(test.clone()) } else { None };
            results.add(progress);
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
