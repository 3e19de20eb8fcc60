//! What a spec's servers have said, kept for the spec to ask about and for the report.

use std::cell::{Cell, RefCell};
use std::collections::{HashSet, VecDeque};
use std::rc::Rc;

use sappsim_halo::MAX_PLAYERS;
use sappsim_lua::Coverages;
use sappsim_sapp::{Cause, Finding, Output, Record, Severity};

use super::{Status, TestResult};
use crate::replay::{Recorder, Recording};
use crate::{Detail, Options, describe};

/// A list of lines forgets its oldest past this size.
const MAX_BYTES: usize = 16 << 20;
const LINE_OVERHEAD: usize = 32;

#[derive(Default)]
pub struct Lines {
    lines: VecDeque<String>,
    bytes: usize,
    /// The forgotten ones included.
    pub count: usize,
}

impl Lines {
    fn push(&mut self, line: String) {
        (self.bytes, self.count) = (self.bytes + line.len() + LINE_OVERHEAD, self.count + 1);
        self.lines.push_back(line);
        while self.bytes > MAX_BYTES && self.lines.len() > 1 {
            self.bytes -= self.lines.pop_front().map_or(0, |line| line.len() + LINE_OVERHEAD);
        }
    }

    /// The lines that have come since there were `count`.
    pub fn since(&self, count: usize) -> Vec<String> {
        self.lines
            .range(self.lines.len().saturating_sub(self.count.saturating_sub(count))..)
            .cloned()
            .collect()
    }
}

/// What has happened in the running test, on all its servers.
pub struct Journal {
    keeps_transcript: bool,
    pub coverage: Option<Rc<Coverages>>,
    recorders: Option<RefCell<Vec<Rc<Recorder>>>>,
    transcript: RefCell<Lines>,
    findings: RefCell<Vec<Finding>>,
    failure: RefCell<Option<String>>,
    server_count: Cell<usize>,
}

impl Journal {
    pub fn new(options: &Options) -> Self {
        let (transcript, findings, failure, server_count) = Default::default();
        Self {
            keeps_transcript: options.test.keeps_transcripts,
            coverage: options.test.measures_coverage.then(Rc::default),
            recorders: options.records_replay.then(RefCell::default),
            transcript,
            findings,
            failure,
            server_count,
        }
    }

    /// A recorder for a new server, if there is to be a replay.
    pub fn new_recorder(&self) -> Option<Rc<Recorder>> {
        Some(self.recorders.as_ref()?.borrow_mut().push_mut(Rc::default()).clone())
    }

    pub fn take_recordings(&self, test: &TestResult) -> Vec<Recording> {
        let recorders = self.recorders.iter().flat_map(RefCell::take);
        recorders.map(|it| it.finish(test.name.clone(), test.status == Status::Failed)).collect()
    }

    pub fn add_line(&self, line: String) {
        self.transcript.borrow_mut().push(line);
    }

    /// Fails the running test, whatever it goes on to do.
    pub fn fail(&self, message: String) {
        self.failure.borrow_mut().get_or_insert(message);
    }

    pub fn take_server_count(&self) -> usize {
        self.server_count.take()
    }

    pub fn close_test(&self, result: &mut TestResult) {
        (result.transcript, result.findings) =
            (self.transcript.take().since(0), self.findings.take());
        if let Some(message) = self.failure.take() {
            (result.status, result.message) = (Status::Failed, Some(message));
        }
    }
}

/// What one server has said.
#[derive(Default)]
pub struct Heard {
    pub console: Lines,
    pub events: Lines,
    /// By machine slot. A new client gets a new inbox, and the one who has left keeps theirs.
    pub inboxes: [Rc<RefCell<Lines>>; MAX_PLAYERS],
    pub findings: Vec<Finding>,
    causes: HashSet<Cause>,
    /// The first failure that the spec has not been told of.
    pub failure: Option<Finding>,
}

impl Heard {
    pub fn listen(journal: &Rc<Journal>) -> (Rc<RefCell<Self>>, impl Fn(Record) + use<>) {
        journal.server_count.set(journal.server_count.get() + 1);
        let heard = Rc::new(RefCell::new(Self::default()));
        let (own, journal) = (heard.clone(), journal.clone());
        (heard, move |record: Record| own.borrow_mut().hear(record.output, &journal))
    }

    fn hear(&mut self, output: Output, journal: &Journal) {
        if journal.keeps_transcript {
            describe(&output, Detail::Everything)
                .into_iter()
                .for_each(|line| journal.add_line(line));
        }
        match output {
            Output::Console { text, .. } => self.console.push(text),
            Output::Message { to, text, .. } => self.deliver(&to, &text),
            Output::Chat { name, to, text, .. } => self.deliver(&to, &format!("{name}: {text}")),
            Output::Event { .. } => {
                let line = describe(&output, Detail::Everything).unwrap_or_default();
                self.events.push(line.trim_start_matches("[event] ").into());
            }
            Output::Finding { finding } => {
                if finding.severity != Severity::Warning {
                    self.failure.get_or_insert_with(|| (*finding).clone());
                }
                if self.causes.insert(finding.cause()) {
                    journal.findings.borrow_mut().push((*finding).clone());
                    self.findings.push(*finding);
                }
            }
            Output::Announcement { .. } | Output::Log { .. } | Output::Note { .. } => {}
        }
    }

    fn deliver(&self, to: &[u8], text: &str) {
        to.iter().for_each(|&number| {
            self.inboxes[usize::from(number) - 1].borrow_mut().push(text.into())
        });
    }
}
