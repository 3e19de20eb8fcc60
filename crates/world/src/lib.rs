//! The simulated game: a bevy_ecs world at 30 ticks a second.
//!
//! [`State`] holds everything that scripts can see. Systems move it on and *propose* whatever a
//! script may want a say in. The [`Engine`] puts each proposal to a [`Referee`] while nothing is
//! borrowed, then commits it. Nothing here knows of SAPP, Lua, files or the wall clock.

mod bots;
mod crowd;
mod engine;
mod event;
mod games;
mod grid;
mod level;
mod motion;
mod solids;
mod state;
mod systems;

use bevy_ecs::prelude::*;
use sappsim_halo::Edition;

pub use bots::Orders;
pub use engine::{Engine, Fatality, Referee, Scripted, Spawn, Treatment};
pub use event::{BodyPart, Damage, Death, DeathCause, Event};
pub use level::Level;
pub use solids::{Solid, degrees_of, rotation_of};
pub use state::{
    Input, Object, Origin, Player, PlayerIndex, Profile, RayHit, Stage, State, Switches, Tally,
    Team,
};

use systems::Systems;

pub struct World {
    /// It is lent to the ECS only while systems run, since finding a resource there costs more
    /// than most of what scripts ask of it.
    state: Loan,
    systems: Systems,
}

/// The state, for whoever has it now.
#[derive(Default, Resource)]
pub(crate) struct Loan(Option<Box<State>>);

impl Loan {
    #[inline]
    pub fn state(&mut self) -> &mut State {
        self.0.as_mut().expect("the ECS has the state only while its systems run")
    }
}

impl World {
    /// A server with no game running.
    pub fn new(edition: Edition, seed: u64) -> Self {
        let state = Loan(Some(Box::new(State::new(edition, seed))));
        Self { state, systems: Systems::new() }
    }

    #[inline]
    pub fn state_mut(&mut self) -> &mut State {
        self.state.state()
    }

    /// Has a pilot work the player's controls, or with `None` lets go of them.
    pub fn set_orders(&mut self, player: PlayerIndex, orders: Option<Orders>) {
        bots::set_orders(self.systems.ecs(), self.state.state(), player, orders);
    }

    pub fn has_orders(&mut self, player: PlayerIndex) -> bool {
        bots::find_pilot(self.systems.ecs(), self.state.state(), player).is_some()
    }

    fn run_systems(&mut self) {
        self.systems.run(&mut self.state);
    }
}

#[cfg(test)]
fn seeded_cases() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
