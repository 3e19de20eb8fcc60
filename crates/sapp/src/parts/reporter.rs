//! Passes records to the listener, and knows which line of a server file is running.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use crate::{Cause, Finding, Location, Output, Record, Severity};

/// Its methods take `&self`, so that findings can be reported inside [`Self::on_behalf_of`].
pub struct Reporter {
    listener: Box<dyn Fn(Record)>,
    running_line: RefCell<Option<RunningLine>>,
    warned_of: RefCell<BTreeSet<Cause>>,
}

/// The line of a server file whose command is running.
struct RunningLine {
    location: Rc<Location>,
    /// How many calls into scripts were under way when it began.
    script_depth: usize,
}

impl Reporter {
    pub fn new(listener: Box<dyn Fn(Record)>) -> Self {
        Self { listener, running_line: RefCell::default(), warned_of: RefCell::default() }
    }

    pub fn emit(&self, tick: u64, output: Output) {
        (self.listener)(Record { tick, output });
    }

    /// A warning is reported once for each cause. Anything worse is reported each time.
    pub fn report(&self, tick: u64, finding: Finding) {
        let is_repeat = finding.severity == Severity::Warning
            && !self.warned_of.borrow_mut().insert(finding.cause());
        if !is_repeat {
            self.emit(tick, Output::Finding { finding: Box::new(finding) });
        }
    }

    /// Runs `action` as the command of a server file's `line`, or of no line.
    pub fn on_behalf_of<T>(
        &self,
        line: Option<Rc<Location>>,
        script_depth: usize,
        action: impl FnOnce() -> T,
    ) -> T {
        let line = line.map(|location| RunningLine { location, script_depth });
        let outer = self.running_line.replace(line);
        let result = action();
        self.running_line.replace(outer);
        result
    }

    /// The line to blame for a finding now. A script that the line has called answers for itself.
    pub fn line_to_blame(&self, script_depth: usize) -> Option<Location> {
        let running_line = self.running_line.borrow();
        let line = running_line.as_ref()?;
        (line.script_depth == script_depth).then(|| Location::clone(&line.location))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::Kind;

    #[test]
    fn only_warnings_are_not_repeated() {
        let (sender, records) = mpsc::channel();
        let reporter = Reporter::new(Box::new(move |record| sender.send(record).unwrap()));
        for (tick, kind) in (0..).zip([Kind::BadLine, Kind::BadLine, Kind::Crash, Kind::Crash]) {
            reporter
                .report(tick, Finding::new(kind, "the same".into(), Location::default(), tick, 1));
        }
        assert_eq!(records.try_iter().map(|record| record.tick).collect::<Vec<_>>(), [0, 2, 3]);
    }

    #[test]
    fn a_line_is_not_blamed_for_the_script_that_it_calls() {
        let reporter = Reporter::new(Box::new(drop));
        reporter.on_behalf_of(Some(Rc::default()), 0, || {
            assert!(reporter.line_to_blame(0).is_some());
            assert!(reporter.line_to_blame(1).is_none());
        });
        assert!(reporter.line_to_blame(0).is_none());
    }
}
