//! Notices that a script has moved an object, and keeps it above the ground of a stand-in map.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::object;

use crate::proposal::{Proposal, Proposals};
use crate::terrain::Terrain;
use crate::{Event, GameMemory, Object};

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
    let Some(to) = terrain.level.unbury(from) else { return from };
    proposals.push(Proposal::Tell(Event::Lifted { kind: moved.kind, from, to }));
    memory.set(moved, object::POSITION, to);
    to
}
