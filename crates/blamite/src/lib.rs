//! Scripting in the manner of the Blamite engine: scenario scripts in Rust, and CommandScript.
//!
//! A [`ScenarioScript`] works on a [`Scene`], in which it finds objects and tags by name.

mod color;
pub mod command_script;
mod fields;
mod objects;
mod script;
mod tags;

pub use color::{Color, Hsv};
pub use fields::{TAG_CLASSES, TagKind};
pub use glam::Vec3;
pub use objects::{Rotations, WorldObject};
pub use script::{Runner, ScenarioScript, TICK_RATE};
pub use tags::{CLEAR_COLOR, GLOBALS, Tag};

/// The world, lent to a script for one call.
pub struct Scene<'a> {
    state: &'a mut sappsim_world::State,
    rotations: &'a mut Rotations,
}

impl<'a> Scene<'a> {
    pub fn new(state: &'a mut sappsim_world::State, rotations: &'a mut Rotations) -> Self {
        Self { state, rotations }
    }
}

/// What a script has asked for that cannot be done.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub String);

pub type Result<T = ()> = std::result::Result<T, Error>;

#[cfg(test)]
fn seeded_cases() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
