//! Slows down the guessing of passwords, over however many connections.

use std::collections::HashMap;
use std::net::IpAddr;
use std::time::{Duration, Instant};

const FREE_FAILURES: u32 = 4;
const LONGEST_LOCK: Duration = Duration::from_secs(60);
/// Failures are forgotten after this long without one. A right password does not clear them,
/// or a low admin could guess at a high one's for ever.
const MEMORY: Duration = Duration::from_secs(600);

/// Each address's number of failures, and the time of its last.
#[derive(Default)]
pub(super) struct Throttle(HashMap<IpAddr, (u32, Instant)>);

impl Throttle {
    /// Runs `check` unless the address is locked out, which doubles in length with each failure.
    pub fn attempt<T>(
        &mut self,
        ip: IpAddr,
        now: Instant,
        check: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        self.0.retain(|_, record| now < record.1 + MEMORY);
        let (count, last) = self.0.get(&ip).copied().unwrap_or((0, now));
        let lock =
            count.checked_sub(FREE_FAILURES).map(|excess| Duration::from_secs(2 << excess.min(8)));
        if lock.is_some_and(|lock| now < last + lock.min(LONGEST_LOCK)) {
            return None;
        }
        let outcome = check();
        if outcome.is_none() {
            self.0.insert(ip, (count.saturating_add(1), now));
        }
        outcome
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_the_right_password_waits_out_a_lock_that_doubles() {
        let mut throttle = Throttle::default();
        let start = Instant::now();
        let mut attempt = |ip: [u8; 4], second, is_right: bool| {
            throttle
                .attempt(ip.into(), start + Duration::from_secs(second), || {
                    is_right.then_some("account")
                })
                .is_some()
        };
        let (guesser, other) = ([192, 0, 2, 1], [192, 0, 2, 2]);
        (0..4).for_each(|_| assert!(!attempt(guesser, 0, false)));
        assert!(!attempt(guesser, 1, true) && attempt(other, 1, true) && attempt(guesser, 2, true));
        assert!(
            !attempt(guesser, 2, false) && !attempt(guesser, 5, true) && attempt(guesser, 6, true)
        );
    }
}
