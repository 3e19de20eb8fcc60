//! Plays the match once, and times each tick.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use hdrhistogram::Histogram;
use sappsim_halo::layout::variant;
use sappsim_lua::{Cost, Measure, Meter};
use sappsim_sapp::{Finding, InitScripts, Output, Record};
use sappsim_world::{Stage, Tally};
use serde::Serialize;

use super::{Match, microseconds, rounded};
use crate::{InputError, Launch, Library, Options, Sim, TICKS_PER_SECOND};

const BUDGET: Duration = Duration::from_nanos(1_000_000_000 / TICKS_PER_SECOND as u64);
/// Interpreted and counted, a call may take this many times as long.
const COUNTING_SLOWDOWN: u32 = 50;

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

pub struct Played {
    pub game: Match,
    pub pace: Pace,
    pub costs: Vec<Cost>,
    pub api_calls: BTreeMap<&'static str, u64>,
    /// Each script's bytes, when it is first seen and at the end.
    pub memory: BTreeMap<String, [usize; 2]>,
    pub findings: Vec<Finding>,
    pub has_halted: bool,
}

impl Played {
    pub fn per_tick(&self, total: f64) -> f64 {
        rounded(total / self.pace.ticks.max(1) as f64)
    }
}

/// With no `scripts`, those of init.txt are left out too.
pub fn play(
    library: &Rc<Library>,
    options: &Options,
    scripts: Option<(&[PathBuf], Measure)>,
) -> Result<Played, InputError> {
    let (paths, measure) = scripts.unwrap_or((&[], Measure::Time));
    let slowdown = if measure == Measure::Counts { COUNTING_SLOWDOWN } else { 1 };
    crate::set_time_limit(options.time_limit * slowdown);
    let (meter, findings) = (Rc::new(Meter::new(measure)), Rc::new(RefCell::new(BTreeMap::new())));
    let heard = findings.clone();
    let launch = Launch::new(move |record: Record| {
        if let Output::Finding { finding } = record.output {
            heard.borrow_mut().entry(finding.cause()).or_insert(*finding);
        }
    });
    let init_scripts = scripts.map_or(InitScripts::Skip, |_| InitScripts::Load);
    let sim =
        Sim::new(library, options, Launch { meter: Some(meter.clone()), init_scripts, ..launch });
    paths.iter().try_for_each(|script| sim.load(script).map(drop))?;
    sim.start_game()?;
    let (bots, seconds) = (options.bots.unwrap_or(0), options.seconds.unwrap_or(0.0));
    sim.add_bots(bots);
    let (map, variant) =
        sim.server.with(|state| (state.level.map.name.clone(), state.rule(variant::NAME).0));

    let sizes = sim.scripts.memory_in_use().into_iter();
    let mut memory: BTreeMap<_, _> = sizes.map(|(name, bytes)| (name, [bytes; 2])).collect();
    // Loading and joining are not part of any tick.
    drop((meter.take_costs(), meter.take_api_calls()));
    let pace = time_ticks(&sim, seconds)?;
    let (costs, api_calls) = (meter.take_costs(), meter.take_api_calls());
    for (name, bytes) in sim.scripts.memory_in_use() {
        memory.entry(name).or_insert([bytes; 2])[1] = bytes;
    }
    let has_halted = sim.server.halted().is_some();
    sim.scripts.unload_all();

    let game = Match { map, variant, edition: options.edition, bots, seconds, seed: options.seed };
    let findings = findings.take().into_values().collect();
    Ok(Played { game, pace, costs, api_calls, memory, findings, has_halted })
}

fn time_ticks(sim: &Sim, seconds: f64) -> Result<Pace, InputError> {
    // Unlike a list of the times, it does not grow with the length of the run.
    let mut times = Histogram::<u64>::new(3).map_err(|it| InputError::Invalid(it.to_string()))?;
    let (mut total, mut longest, mut ticks_over_budget) = (Duration::ZERO, Duration::ZERO, 0);
    let end = sim.server.now().plus(seconds);
    while sim.is_before(end) {
        let is_in_play = sim.server.with(|state| state.stage()) == Stage::Playing;
        let start = Instant::now();
        sim.tick(1);
        let time = start.elapsed();
        if is_in_play && times.record(time.as_nanos() as u64).is_ok() {
            (total, longest) = (total + time, longest.max(time));
            ticks_over_budget += u64::from(time > BUDGET);
        }
    }
    if times.is_empty() && sim.server.halted().is_none() {
        return Err(InputError::Invalid("no tick of play has run: give more --seconds".into()));
    }
    let ticks = times.len();
    let ratio = |amount: f64, base: f64| if base > 0.0 { rounded(amount / base) } else { 0.0 };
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
