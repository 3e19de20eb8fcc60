//! Keeps objects in the world: above the ground when they are put somewhere, and not below it all.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::object;

use crate::proposal::{Proposal, Proposals};
use crate::terrain::Terrain;
use crate::{Event, GameMemory, Object};

/// Authors sink things a little into the floor. The game gets them out from this deep.
const MAX_SUNK_DEPTH: f32 = 0.5;
/// Scripts hide things under the map. Only what falls faster than this, in units a tick, is lost.
const LOST_SPEED: f32 = 0.15;

/// Where the systems last left an object. If it is elsewhere, a script has moved it.
#[derive(Component)]
pub struct LastPosition(pub(super) Vec3);

impl LastPosition {
    /// Equal to no position.
    pub const UNKNOWN: Self = Self(Vec3::NAN);

    /// Returns the object's position, after lifting it out of the ground if a script has buried it.
    #[inline]
    pub(super) fn lift_if_buried(
        &self,
        memory: &mut GameMemory,
        terrain: &Terrain,
        proposals: &mut Proposals,
        moved: Object,
    ) -> Vec3 {
        let position = memory.get(moved, object::POSITION);
        if position == self.0 {
            position
        } else {
            lift(memory, terrain, proposals, moved, position)
        }
    }
}

#[cold]
fn lift(
    memory: &mut GameMemory,
    terrain: &Terrain,
    proposals: &mut Proposals,
    moved: Object,
    from: Vec3,
) -> Vec3 {
    if !from.is_finite() {
        return from;
    }
    let to = if terrain.level.map.is_stand_in {
        let Some(to) = terrain.structure().unbury(from) else { return from };
        proposals.push(Proposal::Tell(Event::Lifted { kind: moved.kind, from, to }));
        to
    } else {
        let Some(to) = floor_just_above(terrain, from) else { return from };
        to
    };
    memory.set(moved, object::POSITION, to);
    to
}

fn floor_just_above(terrain: &Terrain, sunk: Vec3) -> Option<Vec3> {
    let above = terrain.cast_for_motion(sunk, Vec3::Z * MAX_SUNK_DEPTH)?;
    (above.is_behind && !terrain.structure().is_above_floor(sunk)).then_some(above.point)
}

/// Records whether an object that has moved is outside the map, and gives it up if it is falling
/// away below it.
#[inline]
pub(super) fn check_bounds(
    memory: &mut GameMemory,
    terrain: &Terrain,
    proposals: &mut Proposals,
    moved: Object,
) {
    let position = memory.get(moved, object::POSITION);
    let is_outside = terrain.is_outside(position);
    memory.set_outside(moved, is_outside);
    if is_outside
        && position.z < terrain.structure().bounds()[0].z
        && memory.get(moved, object::VELOCITY).z < -LOST_SPEED
    {
        proposals.push(Proposal::Lose(moved.id));
    }
}
