//! Times each tick of a match.

use std::time::{Duration, Instant};

use hdrhistogram::Histogram;
use sappsim_halo::TICKS_PER_SECOND;
use sappsim_sim::{InputError, Sim};
use sappsim_world::{Stage, Tally};
use serde::Serialize;

use crate::figures::{microseconds, ratio};

const BUDGET: Duration = Duration::from_nanos(1_000_000_000 / TICKS_PER_SECOND as u64);
const SIGNIFICANT_DIGITS: u8 = 3;

/// How fast the ticks of play have run. Those between games do next to nothing, and are left out.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Pace {
    pub ticks: u64,
    pub ticks_per_second: f64,
    pub times_real_time: f64,
    pub tick_us: TickTimes,
    pub budget_us: f64,
    pub ticks_over_budget: u64,
    pub shots_per_minute: f64,
    pub kills_per_minute: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct TickTimes {
    pub mean: f64,
    pub p50: f64,
    pub p99: f64,
    pub max: f64,
}

pub fn time_ticks(sim: &Sim, seconds: f64) -> Result<Pace, InputError> {
    // Unlike a list of the times, a histogram does not grow with the length of the run.
    let mut times = Histogram::<u64>::new(SIGNIFICANT_DIGITS)
        .map_err(|error| InputError::Invalid(error.to_string()))?;
    let mut total = Duration::ZERO;
    let mut longest = Duration::ZERO;
    let mut ticks_over_budget = 0;
    let end = sim.server.now().plus(seconds);
    while sim.is_before(end) {
        let is_in_play = sim.server.with(|state| state.stage()) == Stage::Playing;
        let start = Instant::now();
        sim.tick(1);
        let time = start.elapsed();
        if is_in_play && times.record(time.as_nanos() as u64).is_ok() {
            total += time;
            longest = longest.max(time);
            ticks_over_budget += u64::from(time > BUDGET);
        }
    }
    if times.is_empty() && sim.server.halted().is_none() {
        return Err(InputError::Invalid("no tick of play has run: give more --seconds".into()));
    }
    let ticks = times.len();
    let quantile =
        |share| microseconds(Duration::from_nanos(times.value_at_quantile(share)).min(longest));
    let played_seconds = ticks as f64 / f64::from(TICKS_PER_SECOND);
    let Tally { shots, kills } = sim.server.with(|state| state.tally);
    Ok(Pace {
        ticks,
        ticks_per_second: ratio(ticks as f64, total.as_secs_f64()),
        times_real_time: ratio(played_seconds, total.as_secs_f64()),
        tick_us: TickTimes {
            mean: ratio(microseconds(total), ticks as f64),
            p50: quantile(0.5),
            p99: quantile(0.99),
            max: microseconds(longest),
        },
        budget_us: microseconds(BUDGET),
        ticks_over_budget,
        shots_per_minute: ratio(shots as f64, played_seconds / 60.0),
        kills_per_minute: ratio(kills as f64, played_seconds / 60.0),
    })
}
