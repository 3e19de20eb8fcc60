//! One script's timers, in the order in which they are due.

use std::collections::BTreeMap;

use sappsim_halo::TICKS_PER_SECOND;

use crate::script::Handler;

/// Times are in thirtieths of a millisecond, which counts both ticks and milliseconds exactly.
const PER_TICK: u64 = 1000;
const PER_MILLISECOND: f64 = TICKS_PER_SECOND as f64;

pub struct Timer {
    pub handler: Handler,
    pub arguments: Vec<Vec<u8>>,
    interval: u64,
    due: u64,
}

#[derive(Default)]
pub struct Timers {
    waiting: BTreeMap<(u64, u64), Timer>,
    started_count: u64,
}

impl Timers {
    pub fn count(&self) -> usize {
        self.waiting.len()
    }

    pub fn start(
        &mut self,
        tick: u64,
        milliseconds: f64,
        handler: Handler,
        arguments: Vec<Vec<u8>>,
    ) {
        let interval = (milliseconds.trunc() * PER_MILLISECOND) as u64;
        self.repeat(tick, Timer { handler, arguments, interval, due: tick * PER_TICK });
    }

    /// Counts from when the timer was due, so that it does not drift. It runs once a tick at most.
    pub fn repeat(&mut self, tick: u64, mut timer: Timer) {
        timer.due = timer.due.saturating_add(timer.interval).max(tick * PER_TICK + 1);
        self.started_count += 1;
        self.waiting.insert((timer.due, self.started_count), timer);
    }

    pub fn take_due(&mut self, tick: u64) -> Option<Timer> {
        Some(self.waiting.first_entry().filter(|first| first.key().0 <= tick * PER_TICK)?.remove())
    }

    pub fn take_all(&mut self) -> impl Iterator<Item = Timer> + use<> {
        std::mem::take(&mut self.waiting).into_values()
    }
}
