//! Loose weapons and equipment fall, bounce off walls and come to rest.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use glam::Vec3;
use sappsim_halo::layout::{item, object};

use super::last_position::check_bounds;
use super::{Gun, LastPosition};
use crate::geometry::FAR;
use crate::motion::sanitized;
use crate::proposal::Proposals;
use crate::terrain::Terrain;
use crate::{GameMemory, Object};

/// An item's ray starts this far above it, so that it starts in the open.
const CLEARANCE: f32 = 0.02;
/// The z of the normal of the steepest ground that an item rests on.
const MIN_GROUND_Z: f32 = 0.7;
/// The share of its speed along a wall that an item keeps.
const SLIDE: f32 = 0.5;

/// Marks an item that is not a weapon.
#[derive(Component)]
pub struct IsEquipment;

type OnlyWeapons = (With<Gun>, Without<IsEquipment>);

/// Every item, whether loose or carried.
#[derive(SystemParam)]
pub(super) struct Items<'w, 's> {
    weapons: Query<'w, 's, &'static Object, OnlyWeapons>,
    equipment: Query<'w, 's, &'static Object, With<IsEquipment>>,
}

impl Items<'_, '_> {
    /// Weapons come first.
    pub fn iter(&self) -> impl Iterator<Item = Object> {
        self.weapons.iter().chain(&self.equipment).copied()
    }
}

pub(super) fn fall(
    memory: ResMut<GameMemory>,
    terrain: Res<Terrain>,
    mut proposals: ResMut<Proposals>,
    mut weapons: Query<(&Object, &mut LastPosition), OnlyWeapons>,
    mut equipment: Query<(&Object, &mut LastPosition), With<IsEquipment>>,
) {
    let memory = memory.into_inner();
    for (&loose, mut last) in weapons.iter_mut().chain(&mut equipment) {
        if memory.flag(loose, item::IN_INVENTORY) {
            continue;
        }
        if memory.flag(loose, object::AT_REST) && memory.get(loose, object::POSITION) == last.0 {
            continue;
        }
        let position = last.lift_if_buried(memory, &terrain, &mut proposals, loose);
        if !memory.flag(loose, object::AT_REST) {
            step(memory, &terrain, loose, position);
        }
        let position = memory.get(loose, object::POSITION);
        if position != last.0 {
            memory.pose(loose);
            check_bounds(memory, &terrain, &mut proposals, loose);
        }
        last.0 = position;
    }
}

fn step(memory: &mut GameMemory, terrain: &Terrain, loose: Object, from: Vec3) {
    let gravity = if memory.flag(loose, object::IGNORES_GRAVITY) { 0.0 } else { memory.gravity() };
    let mut velocity = sanitized(memory.get(loose, object::VELOCITY) - Vec3::Z * gravity, FAR);
    let lift = Vec3::Z * CLEARANCE;
    let mut to = from + velocity;
    if let Some(surface) = terrain.cast_for_motion(from + lift, velocity - lift) {
        let rests = surface.normal.z > MIN_GROUND_Z;
        to = surface.point + surface.normal * if rests { 0.0 } else { CLEARANCE * 2.0 };
        // In a narrow corner, the room beside one wall is behind the other.
        if !rests && !terrain.is_clear_for_body(from + lift, to + lift) {
            to = from;
        }
        velocity = if rests { Vec3::ZERO } else { velocity.reject_from(surface.normal) * SLIDE };
        memory.set_flag(loose, object::AT_REST, rests);
    } else if !terrain.is_clear_for_body(to, to + lift) {
        // The next ray would start beyond a ceiling.
        to = from;
        velocity = Vec3::ZERO;
    }
    memory.set_flag(loose, object::ON_GROUND, memory.flag(loose, object::AT_REST));
    memory.set(loose, object::POSITION, to);
    memory.set(loose, object::VELOCITY, velocity);
}
