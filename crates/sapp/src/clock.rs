//! The server's clock. It follows the ticks, each of which lasts as long as `gamespeed` says.

use jiff::Timestamp;

/// Thirtieths of a millisecond count both ticks and milliseconds exactly.
const PER_SECOND: f64 = 30_000.0;
/// Noon on 1 January 2024, UTC.
const FIRST_EPOCH: i64 = 1_704_110_400;

/// A time since the server started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(u64);

impl Moment {
    pub fn seconds(self) -> f64 {
        self.0 as f64 / PER_SECOND
    }

    pub fn plus(self, seconds: impl Into<f64>) -> Self {
        Self(self.0.saturating_add((seconds.into() * PER_SECOND).round() as u64))
    }

    pub fn just_after(self) -> Self {
        Self(self.0 + 1)
    }
}

/// The Unix time at which a simulated server starts. It varies with the seed, as scripts that seed
/// their random numbers from the clock expect.
pub fn simulated_epoch(seed: u64) -> i64 {
    FIRST_EPOCH + (seed.wrapping_sub(1) % 365) as i64 * 86_400
}

/// The Unix time at which something that lasts `seconds` ends. `None` is for ever, in both.
pub(crate) fn deadline(now: i64, seconds: Option<u64>) -> Option<i64> {
    seconds.map(|seconds| now.saturating_add_unsigned(seconds))
}

pub(crate) fn is_in_force(deadline: Option<i64>, now: i64) -> bool {
    deadline.is_none_or(|end| end > now)
}

/// `2024-01-01 12:00:00`, in UTC.
pub(crate) fn date_text(unix_time: i64) -> String {
    Timestamp::from_second(unix_time).unwrap_or(Timestamp::MAX).strftime("%F %T").to_string()
}

pub(crate) fn parse_date(text: &str) -> Option<i64> {
    Some(format!("{}Z", text.trim()).parse::<Timestamp>().ok()?.as_second())
}

/// `1d2h30s`, which commands read back.
pub(crate) fn duration_text(seconds: u64) -> String {
    let parts = [
        (seconds / 86_400, 'd'),
        (seconds / 3600 % 24, 'h'),
        (seconds / 60 % 60, 'm'),
        (seconds % 60, 's'),
    ];
    let text: String = parts
        .iter()
        .filter(|part| part.0 > 0)
        .map(|(count, unit)| format!("{count}{unit}"))
        .collect();
    if text.is_empty() { "0".into() } else { text }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn dates_and_durations_read_back(seconds in 0..9_000_000_000i64) {
            prop_assert_eq!(parse_date(&date_text(seconds)), Some(seconds));
            prop_assert_eq!(crate::syntax::duration(&duration_text(seconds as u64)), Some(seconds as u64));
        }
    }
}
