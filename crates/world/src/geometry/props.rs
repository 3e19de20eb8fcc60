//! Scenery and machines that have a collision model, where they stand now.
//!
//! Their faces stop only what comes from outside, so that whoever is put inside one can walk out.

use std::sync::Arc;

use glam::{Quat, Vec3};
use parry3d::bounding_volume::Aabb;
use parry3d::math::Pose;
use parry3d::partitioning::{Bvh, BvhBuildStrategy};
use parry3d::query::Ray;
use sappsim_halo::layout::{full, object};
use sappsim_halo::map::Face;
use sappsim_halo::{Address, ObjectId, ObjectKind};

use super::{Caster, Filter, Surface, Triangles, Wall, WallSearch};
use crate::{GameMemory, Level, Object};

/// The value of a machine tag's `KIND`.
const DOOR: u16 = 0;

pub struct Prop {
    shape: Arc<Triangles>,
    pose: Pose,
}

impl Prop {
    pub fn new(shape: Arc<Triangles>, position: Vec3, rotation: Quat) -> Option<Self> {
        let is_in_reach = position.abs().cmplt(Vec3::splat(1e6)).all() && rotation.is_finite();
        is_in_reach.then(|| Self { shape, pose: Pose::from_parts(position, rotation) })
    }

    /// The object as it is now, if it is solid.
    pub fn of(memory: &GameMemory, level: &Level, fixture: Object) -> Option<Self> {
        let shape = level.shape_of(memory.get(fixture, object::TAG))?;
        if !is_solid(memory, fixture) {
            return None;
        }
        Self::new(shape.clone(), memory.position(fixture), memory.rotation(fixture))
    }

    pub fn cast(&self, ray: &Ray, caster: Caster) -> Option<Surface> {
        let own = ray.inverse_transform_by(&self.pose);
        let filter = Filter::of(caster);
        let counts = |it: &Wall| it.normal.dot(own.dir) < 0.0 && filter.is_stopped_by(it.face);
        let found = self.shape.cast(&own, caster, counts)?;
        Some(Surface {
            point: ray.point_at(found.time),
            normal: self.pose.rotation * found.normal,
            // Only the glass of a BSP breaks.
            face: Face { pane: None, ..found.face },
            ..found
        })
    }

    fn bounds(&self) -> Aabb {
        let [low, high] = self.shape.bounds;
        Aabb::new(low, high).transform_by(&self.pose)
    }
}

/// Doors have no animation here. One is simply gone while a player is near enough to open it.
fn is_solid(memory: &GameMemory, fixture: Object) -> bool {
    if memory.flag(fixture, object::NO_COLLISION) {
        return false;
    }
    let definition = memory.definition(fixture);
    if !is_door(memory, fixture.kind, definition) {
        return true;
    }
    let stated = memory.get(definition, full::machine::ACTIVATION_RADIUS);
    let reach = stated.max(memory.get(fixture, object::RADIUS));
    let center = memory.get(fixture, object::CENTER);
    memory.all_living().all(|(_, biped)| memory.position(biped).distance(center) > reach + 1.0)
}

fn is_door(memory: &GameMemory, kind: ObjectKind, definition: Address) -> bool {
    kind == ObjectKind::Machine && memory.get(definition, full::machine::KIND) == DOOR
}

/// What a prop was made from. While this stays the same, so does the prop.
#[derive(PartialEq)]
struct Stamp {
    id: ObjectId,
    /// The bits of its tag's ID, its position, its forward and its up.
    bits: [[u32; 3]; 4],
}

#[derive(Default)]
pub struct Props {
    all: Vec<Prop>,
    tree: Bvh,
    stamps: Vec<Stamp>,
}

impl Props {
    fn new(all: Vec<Prop>, stamps: Vec<Stamp>) -> Self {
        let tree =
            Bvh::from_iter(BvhBuildStrategy::Binned, all.iter().map(Prop::bounds).enumerate());
        Self { all, tree, stamps }
    }

    /// Those that the scenario starts with. Doors are left out, since they open for a player.
    pub fn as_placed(memory: &GameMemory, level: &Level) -> Self {
        let placed = memory.placed_objects().filter(|it| {
            let definition = memory.tags().data(it.tag).unwrap_or_default();
            it.is_automatic && it.kind.is_fixture() && !is_door(memory, it.kind, definition)
        });
        let all = placed.filter_map(|it| {
            Prop::new(level.shape_of(it.tag)?.clone(), it.position, it.rotation())
        });
        Self::new(all.collect(), Vec::new())
    }

    /// Catches up with the objects, which scripts can make, move and destroy. Returns whether any
    /// has changed.
    pub fn follow(&mut self, memory: &GameMemory, level: &Level) -> bool {
        let solid = || {
            memory.fixtures().filter(|&it| {
                level.shape_of(memory.get(it, object::TAG)).is_some() && is_solid(memory, it)
            })
        };
        let stamp = |it: Object| {
            let [position, forward, up] = [object::POSITION, object::FORWARD, object::UP]
                .map(|field| memory.read(it.address + field.offset));
            Stamp { id: it.id, bits: [[memory.get(it, object::TAG).0; 3], position, forward, up] }
        };
        let mut known = self.stamps.iter();
        if solid().all(|it| known.next() == Some(&stamp(it))) && known.next().is_none() {
            return false;
        }
        let all = solid().filter_map(|it| Prop::of(memory, level, it));
        *self = Self::new(all.collect(), solid().map(stamp).collect());
        true
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn cast(&self, ray: &Ray, caster: Caster) -> Option<Surface> {
        let cast = |index: u32| self.all[index as usize].cast(ray, caster);
        let (first, _) = self.tree.cast_ray(ray, 1.0, |index, _| Some(cast(index)?.time))?;
        cast(first)
    }

    pub fn each_wall(&self, search: WallSearch, mut visit: impl FnMut(&Wall)) {
        let region = Aabb::new(search.low(), search.high());
        for index in self.tree.intersect_aabb(&region) {
            let Prop { shape, pose } = &self.all[index as usize];
            for own in shape.near(&region.transform_by(&pose.inverse())) {
                let wall = Wall {
                    corners: own.corners.map(|corner| pose.transform_point(corner)),
                    normal: pose.rotation * own.normal,
                    face: own.face,
                };
                if search.finds(&wall) && wall.distance_to(search.center) > 0.0 {
                    visit(&wall);
                }
            }
        }
    }
}
