//! What one server has said, kept for the spec to ask about.

use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;

use sappsim_findings::{Cause, Finding, Severity};
use sappsim_halo::MAX_PLAYERS;
use sappsim_sapp::{Output, Record};
use sappsim_sim::{Detail, describe};

use crate::journal::Journal;
use crate::line_log::LineLog;

pub type Inbox = Rc<RefCell<LineLog>>;

#[derive(Default)]
pub struct Heard {
    pub console: LineLog,
    pub events: LineLog,
    /// By machine slot. A new client gets a new inbox, and the one who has left keeps theirs.
    pub inboxes: [Inbox; MAX_PLAYERS],
    pub findings: Vec<Finding>,
    causes: HashSet<Cause>,
    /// The first failure that the spec has not been told of.
    pub failure: Option<Finding>,
}

impl Heard {
    pub fn hear(&mut self, record: Record, journal: &Journal) {
        journal.add_record(&record);
        let output = record.output;
        match output {
            Output::Console { text, .. } => self.console.push(text),
            Output::Message { to, text, .. } => self.deliver(&to, &text),
            Output::Chat { name, to, text, .. } => self.deliver(&to, &format!("{name}: {text}")),
            Output::Event { .. } => {
                let line = describe(&output, Detail::Everything).unwrap_or_default();
                self.events.push(line.trim_start_matches("[event] ").into());
            }
            Output::Finding { finding } => self.add_finding(*finding, journal),
            Output::Announcement { .. } | Output::Log { .. } | Output::Note { .. } => {}
        }
    }

    fn add_finding(&mut self, finding: Finding, journal: &Journal) {
        if finding.severity != Severity::Warning && self.failure.is_none() {
            self.failure = Some(finding.clone());
        }
        if self.causes.insert(finding.cause()) {
            journal.add_finding(finding.clone());
            self.findings.push(finding);
        }
    }

    fn deliver(&self, to: &[u8], text: &str) {
        for &number in to {
            self.inboxes[usize::from(number) - 1].borrow_mut().push(text.into());
        }
    }
}
