//! The simulated game: a bevy_ecs world at 30 ticks a second.
//!
//! Everything that scripts can see is in [`GameMemory`], in Halo's own byte layout. That is one of
//! several resources, which [`State`] holds between ticks. Objects and players are entities, whose
//! components hold what only the simulation knows.
//!
//! Systems move the game on, and *propose* whatever a script may want a say in. The [`Engine`] puts
//! each proposal to a [`Referee`] while nothing is borrowed, then commits it. Nothing here knows of
//! SAPP, Lua, files or the wall clock.

mod bots;
mod convert;
mod crowd;
mod ecs;
mod engine;
mod event;
mod games;
mod geometry;
mod level;
mod memory;
mod motion;
mod players;
mod proposal;
mod random;
mod rays;
mod rules;
mod scripted;
mod seating;
mod state;
mod switches;
mod systems;
mod terrain;

use sappsim_halo::Edition;

pub use bots::Orders;
pub use engine::{Engine, Referee};
pub use event::{BodyPart, Damage, Death, DeathCause, Event};
pub use games::Lack;
pub use geometry::{Solid, degrees_of, rotation_of};
pub use level::Level;
pub use memory::{GameMemory, Object, Origin, Player, Spawn};
pub use players::{Input, PlayerIndex, Profile, Team};
pub use rays::RayHit;
pub use scripted::{Fatality, Scripted, Treatment};
pub use state::{Stage, State, Tally};
pub use switches::Switches;

/// One server's simulation. An [`Engine`] runs it.
pub struct World {
    state: Box<State>,
}

impl World {
    /// A server with no game running.
    pub fn new(edition: Edition, seed: u64) -> Self {
        Self { state: Box::new(State::new(edition, seed)) }
    }

    #[inline]
    pub fn state_mut(&mut self) -> &mut State {
        &mut self.state
    }

    /// Has a pilot work the player's controls, or with `None` lets go of them.
    pub fn set_orders(&mut self, player: PlayerIndex, orders: Option<Orders>) {
        self.state.set_orders(player, orders);
    }

    pub fn has_orders(&mut self, player: PlayerIndex) -> bool {
        self.state.component::<bots::Pilot>(player).is_some()
    }
}

#[cfg(test)]
fn seeded_cases() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
