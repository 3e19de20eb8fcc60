//! Keeps ticks to the wall clock.

use std::fmt;
use std::time::{Duration, Instant};

/// After a longer stop, such as a laptop's sleep, the lost ticks are not made up.
const MAX_BACKLOG: Duration = Duration::from_secs(1);

pub struct Pacer {
    /// When the last tick was due. Counting from there, not from when it ran, leaves no drift.
    last_due: Instant,
    count: u64,
    /// Ticks that began after the next one was due.
    missed: u64,
    worst_delay: Duration,
}

impl Pacer {
    pub fn new(now: Instant) -> Self {
        Self { last_due: now, count: 0, missed: 0, worst_delay: Duration::ZERO }
    }

    /// How long it is until the next tick. `None` says to run it, and counts it as run.
    pub fn wait_for_tick(&mut self, now: Instant, period: Duration) -> Option<Duration> {
        let due = self.last_due + period;
        let Some(delay) = now.checked_duration_since(due) else { return Some(due - now) };
        self.last_due = if delay > MAX_BACKLOG { now } else { due };
        self.count += 1;
        self.missed += u64::from(delay >= period);
        self.worst_delay = self.worst_delay.max(delay);
        None
    }
}

impl fmt::Display for Pacer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { count, missed, .. } = self;
        let worst = self.worst_delay.as_secs_f64() * 1000.0;
        write!(
            f,
            "stopped after {count} ticks; {missed} missed; the latest began {worst:.1} ms late"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn late_ticks_are_made_up_unless_the_stop_was_long() {
        let (start, period) = (Instant::now(), Duration::from_millis(10));
        let mut pace = Pacer::new(start);
        let mut ticks_at = |milliseconds| {
            let now = start + Duration::from_millis(milliseconds);
            (0..).take_while(|_| pace.wait_for_tick(now, period).is_none()).count()
        };
        assert_eq!([9, 13, 20, 55, 60, 5000, 5010].map(&mut ticks_at), [0, 1, 1, 3, 1, 1, 1]);
        assert_eq!((pace.count, pace.missed), (8, 3));
    }
}
