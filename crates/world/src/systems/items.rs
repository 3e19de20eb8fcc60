//! Loose weapons and equipment: falling, coming to rest, and being cleared away.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::ObjectKind;
use sappsim_halo::layout::{item, object, unit};

use super::LastPosition;
use crate::engine::Proposal;
use crate::level::FAR;
use crate::motion::sane;
use crate::{Loan, Object, Origin, State};

/// An item lies this far above the ground, so that rays from it start in the open.
const CLEARANCE: f32 = 0.02;
const MIN_GROUND_Z: f32 = 0.7;
const ITEM_LIFE_TICKS: i32 = 900;
const CORPSE_LIFE_TICKS: i32 = 300;
/// Garbage is looked for once in this many ticks.
const SWEEP_TICKS: i32 = 15;

#[derive(Component)]
pub struct Item;

pub fn fall(mut loan: ResMut<Loan>, mut items: Query<(&Object, &mut LastPosition), With<Item>>) {
    let state = loan.state();
    for (&loose, mut last) in &mut items {
        if state.flag(loose, item::IN_INVENTORY) {
            continue;
        }
        if state.flag(loose, object::AT_REST) && state.get(loose, object::POSITION) == last.0 {
            continue;
        }
        let position = last.check(state, loose);
        if !state.flag(loose, object::AT_REST) {
            step(state, loose, position);
        }
        let position = state.get(loose, object::POSITION);
        if std::mem::replace(&mut last.0, position) != position {
            state.pose(loose);
        }
    }
}

fn step(state: &mut State, loose: Object, position: Vec3) {
    let gravity = if state.flag(loose, object::IGNORES_GRAVITY) { 0.0 } else { state.gravity() };
    let mut velocity = sane(state.get(loose, object::VELOCITY) - Vec3::Z * gravity, FAR);
    let lift = Vec3::Z * CLEARANCE;
    let mut position_after = position + velocity;
    if let Some(surface) = state.terrain().cast_for_motion(position + lift, velocity - lift) {
        let rests = surface.normal.z > MIN_GROUND_Z;
        position_after = surface.point + surface.normal * if rests { 0.0 } else { CLEARANCE * 2.0 };
        velocity = if rests { Vec3::ZERO } else { velocity.reject_from(surface.normal) * 0.5 };
        state.set_flag(loose, object::AT_REST, rests);
    }
    state.set_flag(loose, object::ON_GROUND, state.flag(loose, object::AT_REST));
    state.set(loose, object::POSITION, position_after);
    state.set(loose, object::VELOCITY, velocity);
}

/// Deletes corpses and items that have lain for long. Vehicles, scenery and living bipeds stay.
pub fn collect_garbage(mut loan: ResMut<Loan>, objects: Query<&Object>) {
    let state = loan.state();
    let now = state.ticks();
    if now % SWEEP_TICKS != 0 {
        return;
    }
    for &candidate in &objects {
        let age = |since| now.wrapping_sub(state.get(candidate, since));
        let is_garbage = match candidate.kind {
            ObjectKind::Biped => {
                state.flag(candidate, object::GARBAGE) && age(unit::DEATH_TICK) > CORPSE_LIFE_TICKS
            }
            kind if kind.is_item() => {
                age(item::LAST_HELD_TICK) > ITEM_LIFE_TICKS
                    && candidate.origin != Origin::Objective
                    && state.item_spots.iter().all(|spot| spot.item != candidate.id)
                    && state.holder(candidate).is_none()
            }
            _ => false,
        };
        if is_garbage && !state.flag(candidate, object::NEVER_GARBAGE) {
            state.proposals.push(Proposal::Delete(candidate.id));
        }
    }
}
