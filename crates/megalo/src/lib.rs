//! Halo: Reach's Megalo, in ReachVariantTool's dialect: a compiler, and a game that runs the result.
//!
//! [`Script::compile`] turns source text and a side file's [`Settings`] into a program. A [`Game`]
//! runs it on the world, twice a tick, and leaves [`Notice`]s for its host. Nothing here knows of SAPP.

pub mod api;
mod compile;
mod format;
mod game;
mod names;
mod object_types;
mod problem;
mod program;
mod settings;
mod syntax;
mod unset;

pub use compile::{ReadFile, Script};
pub use game::{Cue, Game, Notice, Subject};
pub use problem::{Problem, ProblemKind, SourceFile, Span};
pub use settings::{Placement, Settings};
pub use syntax::reads_as_megalo;
pub use unset::{Assumed, Choice};

/// Reach runs a script this many times in each of the world's ticks.
pub const PASSES_PER_TICK: u32 = 2;
const PASSES_PER_SECOND: u32 = PASSES_PER_TICK * sappsim_halo::TICKS_PER_SECOND;

#[cfg(test)]
fn seeded_cases() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
