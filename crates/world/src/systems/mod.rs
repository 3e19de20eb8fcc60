//! One tick's systems, in order. They change the resources and leave proposals for the engine.
//!
//! Each object has an entity. What scripts can see of it is in memory; its components hold only
//! what the systems alone need.
//!
//! The order in which a system meets its entities decides a game. bevy visits archetypes in the order
//! of a hash table, so a query whose order matters has to match only one archetype.
//!
//! A `Populated` query comes first among the parameters: when it is empty, the rest are not fetched.

mod bipeds;
mod controls;
mod garbage;
mod guns;
mod items;
mod last_position;
mod melee_and_grenades;
mod pickups;
mod projectiles;
mod recovery;
mod teleporters;
mod vehicle_collisions;
mod vehicles;

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

pub(crate) use bipeds::IsBiped;
pub(crate) use guns::{CHARGING, Gun};
pub(crate) use items::IsEquipment;
pub(crate) use last_position::LastPosition;
pub(crate) use melee_and_grenades::GrenadeThrow;
pub(crate) use projectiles::Flight;
pub(crate) use vehicles::Chassis;

use crate::proposal::Proposals;
use crate::random::Random;
use crate::terrain::Terrain;
use crate::{GameMemory, bots};

/// A `Local` may only be a scratch buffer, because schedules are reused by later worlds.
pub(crate) fn schedule() -> Schedule {
    let mut schedule = Schedule::default();
    schedule.add_systems(
        (
            bots::fly_pilots,
            controls::apply_inputs,
            bipeds::walk,
            vehicles::drive,
            items::fall,
            teleporters::teleport,
            projectiles::fly,
            guns::work_guns,
            melee_and_grenades::strike_and_throw,
            pickups::reach,
            recovery::recover,
            garbage::collect_garbage,
            controls::remember_inputs,
        )
            // The only commands remove pilots, which can wait until the end of the tick.
            .chain_ignore_deferred(),
    );
    schedule
}

/// What a system needs to move bodies through the terrain and to roll the damage that they do.
#[derive(SystemParam)]
struct Physics<'w> {
    memory: ResMut<'w, GameMemory>,
    terrain: Res<'w, Terrain>,
    random: ResMut<'w, Random>,
    proposals: ResMut<'w, Proposals>,
}
