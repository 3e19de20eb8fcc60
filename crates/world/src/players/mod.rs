//! Players as entities.
//!
//! Each connected client is an entity with a [`Connection`], [`Controls`] and an [`Aim`]. A bot also
//! has a [`crate::bots::Pilot`]. What scripts can see of a player is in [`GameMemory`].

mod identity;
mod input;

use std::f32::consts::TAU;

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};
use sappsim_halo::MAX_PLAYERS;

pub use identity::{PlayerIndex, Profile, Team};
pub use input::Input;

use crate::GameMemory;

/// The client that a player entity stands for.
#[derive(Component)]
#[require(Controls, Aim)]
pub(crate) struct Connection {
    pub index: PlayerIndex,
    pub profile: Profile,
    /// A bot's entity outlives its connection until the next tick. See [`crate::bots::fly_pilots`].
    pub is_closed: bool,
}

/// The keys that a client holds down.
#[derive(Component, Default)]
pub(crate) struct Controls {
    input: Input,
    /// Whether `input` has any key down. SAPP asks this of every player in every tick.
    is_pressing: bool,
    previous_input: Input,
    /// The action key acts once, and then not until it has been let go.
    is_action_spent: bool,
}

impl Controls {
    pub fn input(&self) -> Input {
        self.input
    }

    /// The input of the last tick.
    pub fn previous_input(&self) -> Input {
        self.previous_input
    }

    pub fn is_pressing(&self) -> bool {
        self.is_pressing
    }

    pub fn set_input(&mut self, input: Input) {
        self.input = input;
        self.is_pressing = input != Input::default();
    }

    /// Uses up a press of the action key. Returns whether there was one to use.
    pub fn spend_action(&mut self) -> bool {
        let is_fresh = self.input.action && !self.is_action_spent;
        self.is_action_spent |= is_fresh;
        is_fresh
    }

    pub fn finish_tick(&mut self) {
        self.previous_input = self.input;
        self.is_action_spent &= self.input.action;
    }
}

/// Where a client is looking.
#[derive(Component)]
pub(crate) struct Aim {
    direction: Vec3,
    /// Yaw and pitch are slow to compute, so they are kept with the direction that they are for.
    cached_angles: [f32; 2],
    cached_direction: Vec3,
}

impl Default for Aim {
    fn default() -> Self {
        Self { direction: Vec3::X, cached_angles: [0.0; 2], cached_direction: Vec3::X }
    }
}

impl Aim {
    pub fn direction(&self) -> Vec3 {
        self.direction
    }

    /// Turns the view of the player whose aim this is. Their biped shows it at once.
    pub fn turn(&mut self, memory: &mut GameMemory, owner: PlayerIndex, direction: Vec3) {
        let Some(direction) = direction.try_normalize() else { return };
        self.direction = direction;
        if let Some((_, biped)) = memory.living(owner) {
            memory.set_aim(biped, direction);
        }
    }

    pub fn yaw_and_pitch(&mut self) -> [f32; 2] {
        if self.cached_direction != self.direction {
            let horizontal = self.direction.truncate();
            let yaw = horizontal.to_angle().rem_euclid(TAU);
            let pitch = Vec2::new(horizontal.length(), self.direction.z).to_angle();
            self.cached_angles = [yaw, pitch];
            self.cached_direction = self.direction;
        }
        self.cached_angles
    }
}

/// The entity in each machine slot.
#[derive(Resource, Default)]
pub(crate) struct Roster {
    slots: [Option<RosterEntry>; MAX_PLAYERS],
    last_serial: u32,
}

#[derive(Clone, Copy)]
struct RosterEntry {
    entity: Entity,
    /// Tells this connection from later ones in the same slot.
    serial: u32,
}

impl Roster {
    #[inline]
    pub fn entity(&self, index: PlayerIndex) -> Option<Entity> {
        self.slots[index.machine()].map(|entry| entry.entity)
    }

    #[inline]
    pub fn serial(&self, index: PlayerIndex) -> Option<u32> {
        self.slots[index.machine()].map(|entry| entry.serial)
    }

    pub fn connected(&self) -> impl Iterator<Item = PlayerIndex> {
        PlayerIndex::all().filter(|&index| self.entity(index).is_some())
    }

    pub fn first_free(&self) -> Option<PlayerIndex> {
        PlayerIndex::all().find(|&index| self.entity(index).is_none())
    }

    /// Returns the new connection's serial number.
    pub fn add(&mut self, index: PlayerIndex, entity: Entity) -> u32 {
        self.last_serial += 1;
        self.slots[index.machine()] = Some(RosterEntry { entity, serial: self.last_serial });
        self.last_serial
    }

    pub fn remove(&mut self, index: PlayerIndex) -> Option<Entity> {
        self.slots[index.machine()].take().map(|entry| entry.entity)
    }
}
