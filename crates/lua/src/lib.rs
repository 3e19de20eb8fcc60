//! SAPP's Lua: LuaJIT states on a simulated Windows machine, the API, and the scripts' life cycle.
//!
//! Containment guards against accidents. It is not a security boundary.

pub mod api;
mod bytecode;
mod coverage;
mod drive;
mod effects;
mod fakes;
mod host;
pub mod inspect;
mod meter;
mod outline;
#[allow(unsafe_code)]
mod raw;
mod sandbox;
mod script;
mod shell;
mod timers;
mod transfer;

// Only here to turn on its `external` feature, so that mlua uses our build of LuaJIT.
use mlua_sys as _;

pub use bytecode::{Exit, FunctionFacts, NameUse, Program, Segment, Usage};
pub use coverage::{Comparison, Coverage, Oddity, Probe, Reached, Relation, Trace};
pub use drive::{Drive, Folders, child};
pub use effects::{Effect, EffectCounter, EffectCounts};
pub use fakes::{Fakes, HttpReply};
pub use host::{Host, Setup};
pub use meter::{Cost, Measure, Meter, Work, yardstick};
pub use outline::Outline;
pub use raw::watchdog::{PROCESS_MEMORY_LIMIT, Stall, set_stall_handler, set_time_limit};
pub use sandbox::{Failure, Machine, OWN_CHUNK, Sandbox, own_chunk};
pub use transfer::copy as copy_values;

#[cfg(test)]
fn seeded_cases() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
