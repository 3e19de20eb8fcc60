//! `bench`: plays one match up to three times: timed, counted, and with no script. Joins and
//! the like are measured apart.

mod baseline;
mod figures;
mod occasions;
mod pace;
mod play;

use std::path::PathBuf;
use std::rc::Rc;

use sappsim_findings::Finding;
use sappsim_halo::Edition;
use sappsim_lua::{Cost, Measure};
use sappsim_sim::{InputError, Library, Options};
use serde::{Deserialize, Serialize};

pub use self::baseline::{Baseline, Comparison, Thresholds};
use self::figures::{microseconds, rounded};
pub use self::occasions::Occasion;
pub use self::pace::{Pace, TickTimes};
use self::play::{Lineup, Measured, play};

const DEFAULT_BOTS: u8 = 16;
const DEFAULT_SECONDS: f64 = 120.0;

pub const NOTE: &str = "These times are sappsim's. A real server's API calls cost something else, \
    so compare scripts with each other, and go by the counts.";

#[derive(Debug, Serialize)]
pub struct Report {
    #[serde(rename = "match")]
    pub game: Match,
    #[serde(flatten)]
    pub pace: Pace,
    pub without_scripts: Pace,
    pub scripts: Vec<ScriptCost>,
    /// The most costly first.
    pub callbacks: Vec<CallbackCost>,
    pub api_calls_per_tick: f64,
    /// The most frequent first.
    pub api_calls: Vec<ApiCalls>,
    pub occasions: Vec<Occasion>,
    /// How long this machine takes over a fixed piece of Lua.
    pub yardstick_us: f64,
    pub findings: Vec<Finding>,
    pub note: &'static str,
}

/// What is played. Figures of different matches cannot be compared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Match {
    pub map: String,
    pub variant: String,
    pub edition: Edition,
    pub bots: u8,
    pub seconds: f64,
    pub seed: u64,
}

#[derive(Debug, Serialize)]
pub struct ScriptCost {
    pub name: String,
    pub us_per_tick: f64,
    pub instructions_per_tick: f64,
    /// What its state holds after a full collection, once the bots have joined.
    pub memory_kb: f64,
    /// How much more it holds at the end.
    pub memory_growth_kb: f64,
}

/// Without the callbacks that it raises in turn.
#[derive(Debug, Serialize)]
pub struct CallbackCost {
    pub script: String,
    pub event: &'static str,
    pub function: String,
    pub calls: u64,
    pub mean_us: f64,
    pub max_us: f64,
    pub us_per_tick: f64,
    pub instructions_per_tick: f64,
}

#[derive(Debug, Serialize)]
pub struct ApiCalls {
    pub function: &'static str,
    pub per_tick: f64,
}

pub fn bench(
    library: &Rc<Library>,
    options: &Options,
    scripts: &[PathBuf],
) -> Result<Report, InputError> {
    let options = &Options {
        bots: options.bots.or(Some(DEFAULT_BOTS)),
        seconds: options.seconds.or(Some(DEFAULT_SECONDS)),
        ..options.clone()
    };
    let timed = play(library, options, Lineup::Scripts(scripts, Measure::Time))?;
    let has_scripts = !timed.memory.is_empty() || !scripts.is_empty();
    // A script that has hung would only hang again, and for longer.
    let counted = if has_scripts && !timed.has_halted {
        Some(play(library, options, Lineup::Scripts(scripts, Measure::Counts))?)
    } else {
        None
    };
    let without_scripts = if has_scripts {
        play(library, options, Lineup::NoScripts)?.pace
    } else {
        timed.pace.clone()
    };

    let occasions =
        if counted.is_some() { occasions::measure(library, options, scripts)? } else { Vec::new() };
    let callbacks = callback_costs(&timed, counted.as_ref());
    let counted = counted.as_ref().unwrap_or(&timed);
    let mut api_calls: Vec<_> = (counted.api_calls.iter())
        .map(|(function, &calls)| ApiCalls { function, per_tick: counted.per_tick(calls as f64) })
        .collect();
    api_calls.sort_by(|one, other| other.per_tick.total_cmp(&one.per_tick));
    let yardstick = sappsim_lua::yardstick().map_err(|it| InputError::Invalid(it.to_string()))?;
    Ok(Report {
        scripts: script_costs(&timed, counted),
        api_calls_per_tick: counted.per_tick(counted.api_calls.values().sum::<u64>() as f64),
        api_calls,
        callbacks,
        occasions,
        yardstick_us: microseconds(yardstick),
        without_scripts,
        game: timed.game,
        pace: timed.pace,
        findings: timed.findings,
        note: NOTE,
    })
}

fn callback_costs(timed: &Measured, counted: Option<&Measured>) -> Vec<CallbackCost> {
    let instructions = |cost: &Cost| {
        let is_same = |other: &&Cost| {
            other.script == cost.script
                && other.event == cost.event
                && other.function == cost.function
        };
        let counted = counted?;
        Some(counted.per_tick(counted.costs.iter().find(is_same)?.instructions as f64))
    };
    let mut costs: Vec<_> = timed.costs.iter().collect();
    costs.sort_by_key(|cost| std::cmp::Reverse(cost.time));
    let describe = |cost: &Cost| CallbackCost {
        script: cost.script.clone(),
        event: cost.event,
        function: cost.function_name(),
        calls: cost.calls,
        mean_us: rounded(microseconds(cost.time) / cost.calls as f64),
        max_us: microseconds(cost.longest),
        us_per_tick: timed.per_tick(microseconds(cost.time)),
        instructions_per_tick: instructions(cost).unwrap_or(0.0),
    };
    costs.into_iter().map(describe).collect()
}

fn script_costs(timed: &Measured, counted: &Measured) -> Vec<ScriptCost> {
    let kilobytes = |bytes: usize| bytes as f64 / 1024.0;
    let costs = counted.memory.iter().map(|(name, memory)| {
        let is_own = |cost: &&Cost| cost.script == *name;
        let time = timed.costs.iter().filter(is_own).map(|cost| cost.time).sum();
        let instructions: u64 = counted.costs.iter().filter(is_own).map(|it| it.instructions).sum();
        ScriptCost {
            name: name.clone(),
            us_per_tick: timed.per_tick(microseconds(time)),
            instructions_per_tick: counted.per_tick(instructions as f64),
            memory_kb: rounded(kilobytes(memory.first)),
            memory_growth_kb: rounded(kilobytes(memory.last) - kilobytes(memory.first)),
        }
    });
    costs.collect()
}
