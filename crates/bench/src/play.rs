//! Plays the match once, and measures it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

use sappsim_findings::Finding;
use sappsim_halo::layout::variant;
use sappsim_lua::{Cost, Measure, Meter};
use sappsim_sapp::{InitScripts, Output, Record};
use sappsim_sim::{InputError, Launch, Library, Options, Sim};

use crate::Match;
use crate::figures::rounded;
use crate::pace::{Pace, time_ticks};

/// A call may take this many times as long while it is interpreted and counted.
const COUNTING_SLOWDOWN: u32 = 50;

/// What to load and to measure in one run of the match.
#[derive(Clone, Copy)]
pub enum Lineup<'a> {
    /// These scripts, after those of init.txt.
    Scripts(&'a [PathBuf], Measure),
    NoScripts,
}

pub struct Measured {
    pub game: Match,
    pub pace: Pace,
    pub costs: Vec<Cost>,
    pub api_calls: BTreeMap<&'static str, u64>,
    /// By script.
    pub memory: BTreeMap<String, MemoryUse>,
    pub findings: Vec<Finding>,
    pub has_halted: bool,
}

/// In bytes.
#[derive(Clone, Copy)]
pub struct MemoryUse {
    pub first: usize,
    pub last: usize,
}

impl Measured {
    pub fn per_tick(&self, total: f64) -> f64 {
        rounded(total / self.pace.ticks.max(1) as f64)
    }
}

pub fn play(
    library: &Rc<Library>,
    options: &Options,
    lineup: Lineup,
) -> Result<Measured, InputError> {
    let (scripts, measure, init_scripts) = match lineup {
        Lineup::Scripts(scripts, measure) => (scripts, measure, InitScripts::Load),
        Lineup::NoScripts => (&[][..], Measure::Time, InitScripts::Skip),
    };
    set_time_limit(options, measure);
    let meter = Rc::new(Meter::new(measure));
    let findings = Rc::new(RefCell::new(BTreeMap::new()));
    let heard = findings.clone();
    let launch = Launch::new(move |record: Record| {
        if let Output::Finding { finding } = record.output {
            heard.borrow_mut().entry(finding.cause()).or_insert(*finding);
        }
    });
    let sim =
        Sim::new(library, options, Launch { meter: Some(meter.clone()), init_scripts, ..launch });
    for script in scripts {
        sim.load(script)?;
    }
    sim.start_game()?;
    let game = Match {
        map: sim.server.with(|state| state.level.map.name.clone()),
        variant: sim.server.with(|state| state.rule(variant::NAME).0),
        edition: options.edition,
        bots: options.bots.unwrap_or(0),
        seconds: options.seconds.unwrap_or(0.0),
        seed: options.seed,
    };
    sim.add_bots(game.bots);

    let mut memory = BTreeMap::new();
    note_memory(&sim, &mut memory);
    // Loading and joining are not part of any tick, so their costs are thrown away.
    meter.take_costs();
    meter.take_api_calls();
    let pace = time_ticks(&sim, game.seconds)?;
    let costs = meter.take_costs();
    let api_calls = meter.take_api_calls();
    note_memory(&sim, &mut memory);
    let has_halted = sim.server.halted().is_some();
    sim.scripts.unload_all();

    let findings = findings.take().into_values().collect();
    Ok(Measured { game, pace, costs, api_calls, memory, findings, has_halted })
}

pub fn set_time_limit(options: &Options, measure: Measure) {
    let slowdown = if measure == Measure::Counts { COUNTING_SLOWDOWN } else { 1 };
    sappsim_lua::set_time_limit(options.time_limit * slowdown);
}

fn note_memory(sim: &Sim, memory: &mut BTreeMap<String, MemoryUse>) {
    for (script, bytes) in sim.scripts.memory_in_use() {
        memory.entry(script).or_insert(MemoryUse { first: bytes, last: bytes }).last = bytes;
    }
}
