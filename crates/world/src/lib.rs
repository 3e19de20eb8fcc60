//! The simulated game: a bevy_ecs world at 30 ticks a second.
//!
//! [`State`] holds everything that scripts can see. Systems move it on and *propose* whatever a
//! script may want a say in. The [`Engine`] puts each proposal to a [`Referee`] while nothing is
//! borrowed, then commits it. Nothing here knows of SAPP, Lua, files or the wall clock.

mod bots;
mod engine;
mod event;
mod games;
mod level;
mod motion;
mod state;
mod systems;

use bevy_ecs::prelude::*;
use sappsim_halo::Edition;

pub use bots::Orders;
pub use engine::{Engine, Referee, Spawn};
pub use event::{BodyPart, Cause, Damage, Death, Event};
pub use level::Level;
pub use state::{
    Hit, Input, Object, Origin, Player, PlayerIndex, Profile, Stage, State, Switches, Team,
};

pub struct World {
    ecs: bevy_ecs::world::World,
    schedule: Schedule,
}

impl World {
    /// A server with no game running.
    pub fn new(edition: Edition, seed: u64) -> Self {
        let mut ecs = bevy_ecs::world::World::new();
        ecs.insert_resource(State::new(edition, seed));
        Self { ecs, schedule: systems::schedule() }
    }

    pub fn state(&self) -> &State {
        self.ecs.resource()
    }

    pub fn state_mut(&mut self) -> &mut State {
        self.ecs.resource_mut::<State>().into_inner()
    }

    /// Has a pilot work the player's controls, or with `None` lets go of them.
    pub fn set_orders(&mut self, player: PlayerIndex, orders: Option<Orders>) {
        bots::set_orders(&mut self.ecs, player, orders);
    }

    pub fn has_orders(&mut self, player: PlayerIndex) -> bool {
        bots::has_orders(&mut self.ecs, player)
    }

    fn run_systems(&mut self) {
        self.schedule.run(&mut self.ecs);
    }
}
