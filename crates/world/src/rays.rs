//! Rays against the terrain and the objects together: for scripts, shots and lines of sight.

use glam::{Quat, Vec3};
use parry3d::math::Pose;
use parry3d::query::{Ray, RayCast, RayIntersection};
use parry3d::shape::{Ball, Cylinder};
use sappsim_halo::layout::{object, tag, unit};
use sappsim_halo::map::Face;
use sappsim_halo::{ObjectId, ObjectKind};

use crate::geometry::{Caster, FAR, Prop, Surface, valid_ray};
use crate::memory::{HEAD_START, LEGS_END};
use crate::terrain::Terrain;
use crate::{BodyPart, GameMemory, Object, Origin};

/// A biped whose tag gives it a height or a radius outside this cannot be hit.
const BIPED_SIZES: std::ops::Range<f32> = 0.01..20.0;

/// Where a ray ends.
#[derive(Clone, Copy, Debug)]
pub struct RayHit {
    pub point: Vec3,
    pub normal: Vec3,
    /// `None` for the map.
    pub object: Option<Object>,
    pub part: BodyPart,
    /// What the map is made of there.
    pub(crate) face: Face,
}

/// What a script's ray meets first: the map, or any object that lies or stands in the open.
/// parry answers for all of them.
pub(crate) fn intersect(
    memory: &GameMemory,
    terrain: &Terrain,
    origin: Vec3,
    vector: Vec3,
    ignored: ObjectId,
) -> Option<RayHit> {
    let has_models = terrain.level.map.has_all_tags;
    let candidates = memory.all_objects().filter(|&it| {
        let is_carried = it.kind.is_item() && memory.parent(it).is_some();
        // Without models, all that we know of scenery is a bounding sphere, far larger than a tree.
        let is_backdrop = it.kind == ObjectKind::Scenery && it.origin == Origin::Map;
        let is_prop = has_models && it.kind.is_fixture();
        it.id != ignored
            && it.kind != ObjectKind::Projectile
            && !(is_carried || is_backdrop || is_prop)
    });
    let cast = |vector| terrain.cast_for(Caster::Script, origin, vector);
    let mut first = first_hit(memory, origin, vector, cast, candidates);
    for fixture in memory.fixtures().filter(|it| it.id != ignored) {
        let reach = first.map_or(vector.clamp_length_max(FAR), |hit| hit.point - origin);
        if let Some(ray) = valid_ray(origin, reach)
            && let Some(prop) = Prop::of(memory, &terrain.level, fixture)
            && let Some(Surface { point, normal, face, .. }) = prop.cast(&ray, Caster::Script)
        {
            first =
                Some(RayHit { point, normal, object: Some(fixture), part: BodyPart::Body, face });
        }
    }
    first
}

/// What a shot meets first. It passes through the shooter, their vehicle and its riders.
pub(crate) fn trace_shot(
    memory: &GameMemory,
    terrain: &Terrain,
    origin: Vec3,
    vector: Vec3,
    shooter: ObjectId,
    units: impl Iterator<Item = Object>,
) -> Option<RayHit> {
    let ride = memory.object(shooter).and_then(|it| memory.parent(it));
    let is_aboard = |it: Object| ride.is_some() && (ride == Some(it) || ride == memory.parent(it));
    let candidates = units.filter(|&it| it.id != shooter && !is_aboard(it));
    first_hit(memory, origin, vector, |vector| terrain.cast(origin, vector), candidates)
}

/// What a unit is looking at, however far.
pub(crate) fn looked_at(memory: &GameMemory, terrain: &Terrain, looker: Object) -> Option<RayHit> {
    let sight = memory.get(looker, unit::AIM) * FAR;
    trace_shot(memory, terrain, memory.eye(looker), sight, looker.id, memory.units())
}

/// How far from its position an object of this radius can be hit.
pub(crate) fn reach_of(radius: f32) -> f32 {
    radius * 2.0 + 1.0
}

fn first_hit(
    memory: &GameMemory,
    origin: Vec3,
    vector: Vec3,
    cast_at_terrain: impl FnOnce(Vec3) -> Option<Surface>,
    candidates: impl Iterator<Item = Object>,
) -> Option<RayHit> {
    if !origin.is_finite() {
        return None;
    }
    let ray = Ray::new(origin, vector.try_normalize()?);
    let mut reach = vector.length().min(FAR);
    let mut first = None;
    if let Some(Surface { time, point, normal, face, .. }) = cast_at_terrain(ray.dir * reach) {
        reach *= time;
        first = Some(RayHit { point, normal, object: None, part: BodyPart::Body, face });
    }
    for target in candidates {
        let Some(found) = cast_at_object(memory, target, &ray, reach) else { continue };
        reach = found.time_of_impact;
        let point = ray.point_at(reach);
        let normal = found.normal.normalize_or(-ray.dir);
        let part = part_at(memory, target, point);
        first = Some(RayHit { point, normal, object: Some(target), part, face: Face::default() });
    }
    first
}

/// A biped is a cylinder, a vehicle is a box, and anything else is a ball.
fn cast_at_object(
    memory: &GameMemory,
    target: Object,
    ray: &Ray,
    reach: f32,
) -> Option<RayIntersection> {
    let position = memory.position(target);
    let radius = memory.get(target, object::RADIUS);
    let nearest = ray.point_at((position - ray.origin).dot(ray.dir).clamp(0.0, reach));
    let is_near = radius > 0.0 && nearest.distance(position) < reach_of(radius);
    if !is_near || memory.flag(target, object::NO_COLLISION) || memory.flag(target, object::DEAD) {
        return None;
    }
    match target.kind {
        ObjectKind::Biped => {
            let height = memory.height(target);
            let radius = memory.get(memory.definition(target), tag::biped::RADIUS);
            if !BIPED_SIZES.contains(&height) || !BIPED_SIZES.contains(&radius) {
                return None;
            }
            // parry's cylinder stands along y.
            let upright = Quat::from_rotation_arc(Vec3::Y, Vec3::Z);
            let pose = Pose::from_parts(position + Vec3::Z * height / 2.0, upright);
            Cylinder::new(height / 2.0, radius).cast_ray_and_get_normal(&pose, ray, reach, true)
        }
        ObjectKind::Vehicle => {
            let (pose, hull) = memory.hull(target);
            hull.cast_ray_and_get_normal(&pose, ray, reach, true)
        }
        _ => {
            let pose = Pose::from_translation(position);
            Ball::new(radius).cast_ray_and_get_normal(&pose, ray, reach, true)
        }
    }
}

fn part_at(memory: &GameMemory, target: Object, point: Vec3) -> BodyPart {
    if target.kind != ObjectKind::Biped {
        return BodyPart::Body;
    }
    match (point.z - memory.position(target).z) / memory.height(target) {
        HEAD_START.. => BodyPart::Head,
        ..LEGS_END => BodyPart::Legs,
        _ => BodyPart::Body,
    }
}
