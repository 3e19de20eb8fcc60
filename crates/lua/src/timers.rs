//! One script's timers, in the order in which they are due.

use std::collections::BTreeMap;

use sappsim_sapp::Moment;

use crate::script::Handler;

pub enum TimerArgument {
    Text(Vec<u8>),
    /// Only with our guess reversed.
    Boolean(bool),
}

pub struct Timer {
    pub handler: Handler,
    pub arguments: Vec<TimerArgument>,
    seconds: f64,
    due: Moment,
}

#[derive(Default)]
pub struct Timers {
    waiting: BTreeMap<(Moment, u64), Timer>,
    started_count: u64,
}

impl Timers {
    pub fn count(&self) -> usize {
        self.waiting.len()
    }

    pub fn start(
        &mut self,
        now: Moment,
        milliseconds: f64,
        handler: Handler,
        arguments: Vec<TimerArgument>,
    ) {
        self.repeat(
            now,
            Timer { handler, arguments, seconds: milliseconds.trunc() / 1000.0, due: now },
        );
    }

    /// Counts from when the timer was due, so that it does not drift. It runs once a tick at most.
    pub fn repeat(&mut self, now: Moment, mut timer: Timer) {
        timer.due = timer.due.plus(timer.seconds).max(now.just_after());
        self.started_count += 1;
        self.waiting.insert((timer.due, self.started_count), timer);
    }

    pub fn take_due(&mut self, now: Moment) -> Option<Timer> {
        Some(self.waiting.first_entry().filter(|first| first.key().0 <= now)?.remove())
    }

    pub fn take_all(&mut self) -> impl Iterator<Item = Timer> + use<> {
        std::mem::take(&mut self.waiting).into_values()
    }
}
