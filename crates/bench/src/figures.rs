//! Numbers as the report gives them.

use std::time::Duration;

pub fn microseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1000.0
}

/// To three decimals.
pub fn rounded(figure: f64) -> f64 {
    (figure * 1000.0).round() / 1000.0
}

/// Rounded, and 0 where there is nothing to divide by.
pub fn ratio(amount: f64, base: f64) -> f64 {
    if base > 0.0 { rounded(amount / base) } else { 0.0 }
}
