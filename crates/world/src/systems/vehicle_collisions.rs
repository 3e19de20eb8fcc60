//! A moving vehicle shoves other vehicles, and pushes or runs over bipeds.

use glam::Vec3;
use parry3d::query;
use sappsim_halo::ObjectKind;
use sappsim_halo::layout::{object, tag, unit};

use super::{Physics, bipeds};
use crate::crowd::Crowd;
use crate::motion::{BodyShape, Motion, bounded};
use crate::proposal::Proposal;
use crate::rules::damage;
use crate::terrain::Terrain;
use crate::{Damage, GameMemory, Object};

const RUN_OVER_SPEED: f32 = 0.06;
/// A vehicle does not run over whoever has just left it.
const EXIT_GRACE_TICKS: i32 = 45;
/// Against a hull, a biped counts as twice this tall.
const BIPED_HALF_HEIGHT: f32 = 0.3;

/// The horizontal push that takes a standing body of `radius` out of a vehicle's hull.
pub(super) fn push_out(
    memory: &GameMemory,
    hull_of: Object,
    feet: Vec3,
    radius: f32,
) -> Option<Vec3> {
    // No corner of the hull is further out than this.
    let extent = memory.get(hull_of, object::RADIUS).max(0.1) + 2.0 * radius + 1.0;
    if memory.position(hull_of).distance_squared(feet) > extent * extent {
        return None;
    }
    let (pose, hull) = memory.hull(hull_of);
    let local = pose.inverse_transform_point(feet + Vec3::Z * BIPED_HALF_HEIGHT);
    let depth = hull.half_extents + Vec3::new(radius, radius, BIPED_HALF_HEIGHT) - local.abs();
    let push = if depth.x < depth.y {
        Vec3::X * depth.x.copysign(local.x)
    } else {
        Vec3::Y * depth.y.copysign(local.y)
    };
    depth.cmpgt(Vec3::ZERO).all().then(|| (pose.rotation * push).with_z(0.0))
}

pub(super) fn collide(
    physics: &mut Physics,
    crowd: &mut Crowd,
    driven: Object,
    driver: Option<Object>,
    shape: BodyShape,
    motion: &mut Motion,
) {
    let memory = &*physics.memory;
    let half_length = memory.hull_half_extents(driven).x;
    let is_near = |it: &Object| {
        let distance = memory.get(*it, object::POSITION).distance(motion.position);
        *it != driven
            && distance < half_length + memory.get(*it, object::RADIUS) + 1.0
            && !memory.flag(*it, object::NO_COLLISION)
            && !memory.flag(*it, object::DEAD)
            && memory.parent(*it).is_none()
    };
    let reach = half_length + crowd.gather(memory).widest_radius + 1.0;
    let near: Vec<_> = crowd.around(motion.position, reach).filter(is_near).collect();
    for other in near {
        if other.kind == ObjectKind::Biped {
            hit_biped(physics, driven, driver, other, motion.velocity);
        } else {
            hit_vehicle(&mut physics.memory, &physics.terrain, driven, other, shape, motion);
        }
    }
}

fn hit_vehicle(
    memory: &mut GameMemory,
    terrain: &Terrain,
    driven: Object,
    other: Object,
    shape: BodyShape,
    motion: &mut Motion,
) {
    let (own_pose, own_hull) = memory.hull(driven);
    let (other_pose, other_hull) = memory.hull(other);
    let span = own_hull.half_extents.length() + other_hull.half_extents.length();
    if own_pose.translation.distance(other_pose.translation) > span {
        return;
    }
    let Ok(Some(contact)) = query::contact(&own_pose, &own_hull, &other_pose, &other_hull, 0.0)
    else {
        return;
    };
    let apart = (other_pose.translation - own_pose.translation).with_z(0.0).normalize_or(Vec3::X);
    let normal = contact.normal1.with_z(0.0).try_normalize().unwrap_or(apart);
    let closing = (motion.velocity - memory.get(other, object::VELOCITY)).dot(normal).max(0.0);
    // The tag's scale says how readily a vehicle is shoved.
    let [own_give, other_give] = [driven, other]
        .map(|it| memory.get(memory.definition(it), tag::object::ACCELERATION_SCALE));
    let other_share = bounded(other_give / (own_give + other_give), 0.0, 1.0);
    motion.nudge(terrain, shape, normal * contact.dist);
    motion.velocity -= normal * closing * (1.0 - other_share);
    memory.update(other, object::VELOCITY, |velocity| velocity + normal * closing * other_share);
    memory.set_flag(other, object::AT_REST, false);
}

fn hit_biped(
    physics: &mut Physics,
    driven: Object,
    driver: Option<Object>,
    victim: Object,
    velocity: Vec3,
) {
    let Physics { memory, terrain, random, proposals } = physics;
    let feet = memory.get(victim, object::POSITION);
    let shape = bipeds::shape(memory, victim);
    let Some(push) = push_out(memory, driven, feet, shape.radius) else { return };
    let has_just_left = memory.get(victim, unit::LAST_VEHICLE) == driven.id
        && memory.ticks_since(victim, unit::LAST_VEHICLE_TICK) < EXIT_GRACE_TICKS;
    let closing = (velocity - memory.get(victim, object::VELOCITY)).dot(push.normalize_or_zero());
    if closing.min(velocity.length()) > RUN_OVER_SPEED && !has_just_left {
        let tag =
            memory.get(memory.global(tag::globals::FALLING), tag::falling::VEHICLE_COLLISION).id;
        let unowned = Damage::new(victim.id, tag, damage::roll(memory, random, tag, 1.0));
        let causer = driver.and_then(|it| memory.controller(it)).map(|player| player.index);
        proposals.push(Proposal::Damage(Damage { causer, source: driven.id, ..unowned }));
    }
    let mut shoved = Motion::new(feet, Vec3::ZERO, true);
    shoved.nudge(terrain, shape, push);
    memory.set(victim, object::POSITION, shoved.position);
}
