//! Halo PC/CE 1.10 as data: the 32-bit address space, struct layouts, tags, maps and game variants.
//!
//! Nothing here knows of the simulation or of scripts.

mod ids;
pub mod image;
pub mod layout;
pub mod map;
pub mod memory;
pub mod tags;
pub mod text;
pub mod toml_error;
pub mod variant;

pub use ids::{Address, Edition, ObjectId, ObjectKind, PlayerId, TagClass, TagId};
pub use memory::Memory;

pub const TICKS_PER_SECOND: u32 = 30;
pub const MAX_PLAYERS: usize = 16;

#[cfg(test)]
fn seeded_cases() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
