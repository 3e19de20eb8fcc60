//! The level that is being played, with its solids where they stand now.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::object;
use sappsim_halo::map::Primitive;

use crate::level::{Surface, valid_ray};
use crate::{GameMemory, Level, Solid};

/// Whatever lies this near a solid may be resting on it.
const TOUCHING: f32 = 0.5;

/// Everything that stops a body or a shot, except objects.
#[derive(Resource)]
pub(crate) struct Terrain {
    pub level: Arc<Level>,
    solids: Vec<Solid>,
    /// Whether a solid has moved since the systems last ran.
    pub has_solid_moved: bool,
}

impl Default for Terrain {
    fn default() -> Self {
        Self { level: Level::none(), solids: Vec::new(), has_solid_moved: false }
    }
}

impl Terrain {
    pub fn solids(&self) -> &[Solid] {
        &self.solids
    }

    /// Puts the solids where the map has them.
    pub fn reset_solids(&mut self) {
        self.solids = self.level.map.primitives.iter().cloned().map(Solid::new).collect();
    }

    /// Changes one solid, and wakes whatever may have been resting on it.
    pub fn change_solid(
        &mut self,
        memory: &mut GameMemory,
        index: usize,
        change: impl FnOnce(&mut Primitive),
    ) {
        let Some(solid) = self.solids.get_mut(index) else { return };
        let old_center = solid.primitive.position;
        let old_reach = solid.reach;
        let mut primitive = solid.primitive.clone();
        change(&mut primitive);
        *solid = Solid::new(primitive);
        self.has_solid_moved = true;

        let can_fall = memory.all_objects().filter(|it| it.kind.is_item() || it.kind.is_unit());
        let near: Vec<_> = can_fall
            .filter(|&it| memory.position(it).distance(old_center) < old_reach + TOUCHING)
            .collect();
        for woken in near {
            memory.set_flag(woken, object::AT_REST, false);
        }
    }

    #[inline]
    pub fn cast(&self, origin: Vec3, vector: Vec3) -> Option<Surface> {
        self.or_nearer_solid(self.level.cast(origin, vector), origin, vector)
    }

    pub fn cast_with_rapier(&self, origin: Vec3, vector: Vec3) -> Option<Surface> {
        self.or_nearer_solid(self.level.cast_with_rapier(origin, vector), origin, vector)
    }

    #[inline]
    pub fn cast_for_motion(&self, origin: Vec3, vector: Vec3) -> Option<Surface> {
        self.or_nearer_solid(self.level.cast_for_motion(origin, vector), origin, vector)
    }

    pub fn is_clear(&self, from: Vec3, to: Vec3) -> bool {
        self.cast(from, to - from).is_none()
    }

    #[inline]
    pub fn has_no_walls(&self, ends: [Vec3; 2], min_ground_z: f32) -> bool {
        self.solids.is_empty() && self.level.has_no_walls(ends, min_ground_z)
    }

    /// The surface that a ray has found on the level's mesh, unless it meets a solid first.
    #[inline]
    fn or_nearer_solid(
        &self,
        found: Option<Surface>,
        origin: Vec3,
        vector: Vec3,
    ) -> Option<Surface> {
        if self.solids.is_empty() || valid_ray(origin, vector).is_none() {
            return found;
        }
        let hits = self.solids.iter().filter_map(|solid| solid.cast(origin, vector));
        hits.chain(found).min_by(|one, other| one.time.total_cmp(&other.time))
    }
}
