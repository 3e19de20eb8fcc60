//! What has happened in the running test, on all its servers.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use sappsim_findings::Finding;
use sappsim_lua::Coverage;
use sappsim_report::replay::Recording;
use sappsim_sapp::Output;
use sappsim_sim::{Detail, Options, Recorder, describe};

use crate::line_log::LineLog;
use crate::{Status, TestResult};

#[derive(Default)]
pub struct Journal {
    keeps_transcript: bool,
    records_replay: bool,
    /// Of the whole spec file.
    pub coverage: Option<Rc<Coverage>>,
    recorders: RefCell<Vec<Rc<Recorder>>>,
    transcript: RefCell<LineLog>,
    findings: RefCell<Vec<Finding>>,
    failure: RefCell<Option<String>>,
    /// The error that `pending` has raised to end the test, and the reason that it was given.
    pending: RefCell<Option<(String, String)>>,
    server_count: Cell<usize>,
}

impl Journal {
    pub fn new(options: &Options) -> Self {
        Self {
            keeps_transcript: options.test.keeps_transcripts,
            records_replay: options.records_replay,
            coverage: options.test.measures_coverage.then(Rc::default),
            ..Self::default()
        }
    }

    /// Counts a new server, and gives it a recorder if there is to be a replay.
    pub fn add_server(&self) -> Option<Rc<Recorder>> {
        self.server_count.set(self.server_count.get() + 1);
        if !self.records_replay {
            return None;
        }
        Some(self.recorders.borrow_mut().push_mut(Rc::default()).clone())
    }

    pub fn take_server_count(&self) -> usize {
        self.server_count.take()
    }

    pub fn take_recordings(&self, test: &TestResult) -> Vec<Recording> {
        let has_failed = test.status == Status::Failed;
        self.recorders.take().iter().map(|it| it.finish(test.name.clone(), has_failed)).collect()
    }

    pub fn add_line(&self, line: String) {
        self.transcript.borrow_mut().push(line);
    }

    pub fn add_output(&self, output: &Output) {
        if self.keeps_transcript
            && let Some(line) = describe(output, Detail::Everything)
        {
            self.add_line(line);
        }
    }

    pub fn add_finding(&self, finding: Finding) {
        self.findings.borrow_mut().push(finding);
    }

    /// Fails the running test, whatever it goes on to do.
    pub fn fail(&self, message: String) {
        self.failure.borrow_mut().get_or_insert(message);
    }

    /// Gives the error that `pending` is to raise.
    pub fn give_up(&self, reason: String) -> String {
        let error = format!("pending: {reason}");
        self.pending.borrow_mut().get_or_insert((error.clone(), reason));
        error
    }

    /// Why the test is pending, if `error` is the one from [`Self::give_up`].
    pub fn pending_reason(&self, error: &str) -> Option<String> {
        let (own_error, reason) = self.pending.take()?;
        (own_error == error).then_some(reason)
    }

    pub fn close_test(&self, result: &mut TestResult) {
        result.transcript = self.transcript.take().since(0);
        result.findings = self.findings.take();
        self.pending.take();
        if let Some(message) = self.failure.take() {
            result.fail(message);
        }
    }
}
