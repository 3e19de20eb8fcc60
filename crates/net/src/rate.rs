//! Counts packets by sender, a second at a time, for `packet_limit`.

use std::collections::HashMap;
use std::hash::Hash;
use std::time::{Duration, Instant};

const WINDOW: Duration = Duration::from_secs(1);
/// Senders' addresses can be forged, so their number is bounded too.
const MAX_SENDERS: usize = 10_000;

pub(crate) struct Rate<K> {
    start: Instant,
    counts: HashMap<K, u32>,
}

impl<K: Eq + Hash> Rate<K> {
    pub fn new(now: Instant) -> Self {
        Self { start: now, counts: HashMap::new() }
    }

    /// Counts a packet, and says whether it is within `limit`. A limit of 0 is none.
    pub fn admits(&mut self, sender: K, limit: u32, now: Instant) -> bool {
        if now >= self.end() {
            *self = Self::new(now);
        }
        if self.counts.len() >= MAX_SENDERS && !self.counts.contains_key(&sender) {
            return false;
        }
        let count = self.counts.entry(sender).or_default();
        *count = count.saturating_add(1);
        limit == 0 || *count <= limit
    }

    /// When the counts start over.
    pub fn end(&self) -> Instant {
        self.start + WINDOW
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_sender_has_its_own_allowance_each_second() {
        let now = Instant::now();
        let mut rate = Rate::new(now);
        assert_eq!(
            ['a', 'a', 'a', 'b'].map(|it| rate.admits(it, 2, now)),
            [true, true, false, true]
        );
        assert!(rate.admits('a', 2, now + WINDOW));
    }
}
