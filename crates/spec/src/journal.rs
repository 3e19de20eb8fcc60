//! What has happened in the running test, on all its servers.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use sappsim_findings::Finding;
use sappsim_lua::Coverage;
use sappsim_lua::inspect::Deed;
use sappsim_report::replay::Recording;
use sappsim_sapp::{Output, Record};
use sappsim_sim::{Detail, Options, Recorder, describe};

use crate::line_log::LineLog;
use crate::recent::{Happening, Recent};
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
    recent: RefCell<Recent>,
    /// The scripts that have overrides and have not been loaded, each with what to say of that.
    awaited_scripts: RefCell<BTreeMap<String, String>>,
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
        let finish = |recorder: &Rc<Recorder>| {
            if has_failed {
                recorder.mark_failure(&format!(
                    "the test fails: {}",
                    test.message.as_deref().unwrap_or_default()
                ));
            }
            recorder.finish(test.name.clone(), has_failed)
        };
        self.recorders.take().iter().map(finish).collect()
    }

    /// What the spec itself has printed.
    pub fn add_line(&self, line: String) {
        self.transcript.borrow_mut().push(line.clone());
        let mut recent = self.recent.borrow_mut();
        let tick = recent.last_tick();
        recent.add(tick, Happening::Line(line));
    }

    pub fn add_record(&self, Record { tick, output }: &Record) {
        if self.keeps_transcript
            && let Some(line) = describe(output, Detail::Everything)
        {
            self.transcript.borrow_mut().push(line);
        }
        if !matches!(output, Output::Finding { .. }) {
            self.recent.borrow_mut().add(*tick, Happening::Output(output.clone()));
        }
    }

    pub fn add_deed(&self, tick: u64, deed: Deed) {
        self.recent.borrow_mut().add(tick, Happening::Deed(deed));
    }

    pub fn recent_lines(&self) -> Vec<String> {
        self.recent.borrow().lines()
    }

    pub fn await_scripts<'a>(&self, names: impl Iterator<Item = &'a str>) {
        self.awaited_scripts.borrow_mut().extend(names.map(|name| (name.into(), String::new())));
    }

    /// `find` fails, with what to say, for a script that has not been loaded.
    pub fn look_for_scripts(&self, find: impl Fn(&str) -> Result<(), String>) {
        self.awaited_scripts.borrow_mut().retain(|name, refusal| {
            *refusal = find(name).err().unwrap_or_default();
            !refusal.is_empty()
        });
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

    pub fn has_given_up(&self) -> bool {
        self.pending.borrow().is_some()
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
        if let Some((name, refusal)) = self.awaited_scripts.take().pop_first() {
            result.fail(format!("the overrides for '{name}' have no effect: {refusal}"));
        }
        if result.status == Status::Failed && result.recent.is_empty() {
            result.recent = self.recent_lines();
        }
        self.recent.take();
    }
}
