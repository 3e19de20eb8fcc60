//! Driving, flying, running over and respawning.

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};
use rapier3d::parry::query;
use sappsim_halo::layout::{object, tag, unit, variant, vehicle};
use sappsim_halo::{ObjectId, ObjectKind};

use super::{LastPosition, bipeds, controls};
use crate::crowd::Crowd;
use crate::engine::Proposal;
use crate::motion::{Motion, Shape, bounded, sane};
use crate::{Damage, Loan, Object, Origin, State};

const JEEP: u16 = 1;
const PLANE: u16 = 3;
const SCOUT: u16 = 4;
const FIGHTER: u16 = 5;

/// Radians a tick.
const TURN_RATE: f32 = 0.07;
/// The share of its sideways speed that a vehicle on the ground loses in a tick.
const GRIP: f32 = 0.2;
/// The share of its braking that a vehicle has with nobody driving.
const COASTING: f32 = 0.25;
const RUN_OVER_SPEED: f32 = 0.06;
/// A vehicle does not run over whoever has just left it.
const EXIT_GRACE_TICKS: i32 = 45;
const REST_SPEED: f32 = 1e-3;

#[derive(Component)]
pub struct Chassis {
    pub first_forward: Vec3,
}

pub fn drive(
    mut loan: ResMut<Loan>,
    mut vehicles: Query<(&Object, &mut LastPosition, &Chassis)>,
    mut crowd: Local<Crowd>,
) {
    crowd.forget();
    let state = loan.state();
    for (&driven, mut last, _) in &mut vehicles {
        controls::relay(state, driven);
        let position = last.check(state, driven);
        let driver = state.object(state.get(driven, unit::DRIVER));
        if (driver.is_some() || !state.flag(driven, object::AT_REST)) && position.is_finite() {
            step(state, &mut crowd, driven, driver, position);
            crowd.note_move(position, state.get(driven, object::POSITION));
        }
        let position = state.get(driven, object::POSITION);
        if std::mem::replace(&mut last.0, position) != position || driver.is_some() {
            state.pose(driven);
            let riders: Vec<_> =
                state.riders(driven).filter_map(|rider| state.biped(rider)).collect();
            riders.into_iter().for_each(|rider| state.pose(rider));
        }
    }
    let wait = state.rule(variant::VEHICLE_RESPAWN);
    if wait > 0 {
        vehicles.iter().for_each(|(&parked, _, chassis)| respawn(state, parked, chassis, wait));
    }
}

fn step(
    state: &mut State,
    crowd: &mut Crowd,
    driven: Object,
    driver: Option<Object>,
    position: Vec3,
) {
    let figures = state.definition(driven);
    let kind = state.get(figures, tag::vehicle::KIND);
    let is_grounded = state.flag(driven, object::ON_GROUND);
    let aim = driver.and_then(|it| state.get(it, unit::AIM).try_normalize());
    let flies = aim.is_some() && matches!(kind, PLANE | FIGHTER);
    let mut velocity = sane(state.get(driven, object::VELOCITY), f32::MAX);
    let mut forward = state.axes(driven).x_axis;

    if let Some(aim) = aim.filter(|_| flies || is_grounded) {
        // Wheels steer only while they roll.
        let agility = if kind == JEEP { (velocity.length() * 15.0).min(1.0) } else { 1.0 };
        forward =
            turn(forward, if flies { aim } else { aim.with_z(forward.z) }, TURN_RATE * agility);
    }
    if flies || (is_grounded && velocity.z <= 0.0) {
        let along = if flies { forward } else { forward.with_z(0.0).normalize_or(Vec3::X) };
        velocity = propel(state, driven, velocity, along, kind == SCOUT);
    } else if !state.flag(driven, object::IGNORES_GRAVITY) {
        velocity.z -= state.gravity();
    }
    if flies && position.z > state.level.bounds[1].z - 2.0 {
        velocity.z = velocity.z.min(0.0);
    }

    let half = state.hull(driven).1.half_extents;
    let shape = Shape { radius: half.x, height: 0.8, step: 0.4, min_ground_z: 0.6 };
    let mut motion = Motion::new(position, velocity, is_grounded && !flies);
    motion.advance(state.terrain(), shape);
    state.set(driven, object::POSITION, motion.position);
    if motion.velocity != Vec3::ZERO {
        collide(state, crowd, driven, driver, shape, &mut motion);
    }

    let up = motion.ground.filter(|_| !flies).unwrap_or(Vec3::Z);
    let forward = if motion.ground.is_some() && !flies {
        forward.reject_from(up).normalize_or(Vec3::X)
    } else {
        forward
    };
    let rests = motion.ground.is_some() && motion.velocity.length() < REST_SPEED;
    state.set(driven, object::ANGULAR_VELOCITY, state.axes(driven).x_axis.cross(forward));
    state.set(driven, object::POSITION, motion.position);
    state.set(driven, object::VELOCITY, if rests { Vec3::ZERO } else { motion.velocity });
    state.set(driven, object::FORWARD, forward);
    state.set(driven, object::UP, up.reject_from(forward).normalize_or(Vec3::Z));
    state.set(driven, vehicle::SPEED, motion.velocity.dot(forward));
    state.set_flag(driven, object::ON_GROUND, motion.ground.is_some());
    state.set_flag(driven, object::AT_REST, rests);
    state.update(driven, vehicle::AIRBORNE_TICKS, |ticks| {
        motion.ground.map_or(ticks.saturating_add(1), |_| 0)
    });
}

/// Swings `forward` about the vertical by `rate` at most, and pitches it as far.
fn turn(forward: Vec3, wanted: Vec3, rate: f32) -> Vec3 {
    let level = forward.truncate().normalize_or(Vec2::X);
    let angle = level.angle_to(wanted.truncate().normalize_or(level)).clamp(-rate, rate);
    let z = (forward.z + (wanted.z - forward.z).clamp(-rate, rate)).clamp(-0.9, 0.9);
    (Vec2::from_angle(angle).rotate(level) * (1.0 - z * z).sqrt()).extend(z)
}

fn propel(state: &State, driven: Object, velocity: Vec3, along: Vec3, strafes: bool) -> Vec3 {
    let figures = state.definition(driven);
    let throttle = state.get(driven, unit::THROTTLE);
    let top =
        if throttle.x >= 0.0 { tag::vehicle::FORWARD_SPEED } else { tag::vehicle::REVERSE_SPEED };
    let (speed, wanted) = (velocity.dot(along), throttle.x * state.get(figures, top));
    let rate = match state.get(
        figures,
        if wanted.abs() > speed.abs() {
            tag::vehicle::ACCELERATION
        } else {
            tag::vehicle::DECELERATION
        },
    ) {
        rate if rate > 0.0 && state.get(driven, unit::DRIVER) == ObjectId::NONE => rate * COASTING,
        rate if rate > 0.0 => rate,
        // A turret has no brakes, but it does not slide for ever.
        _ => 0.01,
    };
    let strafe = if strafes {
        Vec3::Z.cross(along) * throttle.y * state.get(figures, top)
    } else {
        Vec3::ZERO
    };
    along * (speed + (wanted - speed).max(-rate).min(rate))
        + (velocity - along * speed).lerp(strafe, GRIP)
}

/// The level push that takes a standing body of `radius` out of a vehicle's hull.
pub(super) fn push_out(state: &State, hull_of: Object, feet: Vec3, radius: f32) -> Option<Vec3> {
    // No corner of the hull is further out than this.
    let extent = state.get(hull_of, object::RADIUS).max(0.1) + 2.0 * radius + 1.0;
    if state.position(hull_of).distance_squared(feet) > extent * extent {
        return None;
    }
    let (pose, hull) = state.hull(hull_of);
    let local = pose.inverse_transform_point(feet + Vec3::Z * 0.3);
    let depth = hull.half_extents + Vec3::new(radius, radius, 0.3) - local.abs();
    let push = if depth.x < depth.y {
        Vec3::X * depth.x.copysign(local.x)
    } else {
        Vec3::Y * depth.y.copysign(local.y)
    };
    depth.cmpgt(Vec3::ZERO).all().then(|| (pose.rotation * push).with_z(0.0))
}

fn collide(
    state: &mut State,
    crowd: &mut Crowd,
    driven: Object,
    driver: Option<Object>,
    shape: Shape,
    motion: &mut Motion,
) {
    let is_near = |it: &Object| {
        let distance = state.get(*it, object::POSITION).distance(motion.position);
        *it != driven
            && distance < shape.radius + state.get(*it, object::RADIUS) + 1.0
            && !state.flag(*it, object::NO_COLLISION)
            && !state.flag(*it, object::DEAD)
            && state.parent(*it).is_none()
    };
    let reach = shape.radius + crowd.gather(state).widest_radius + 1.0;
    for other in crowd.around(motion.position, reach).filter(is_near).collect::<Vec<_>>() {
        if other.kind == ObjectKind::Biped {
            hit_biped(state, driven, driver, other, motion.velocity);
            continue;
        }
        let ((own_pose, own), (other_pose, others)) = (state.hull(driven), state.hull(other));
        let span = own.half_extents.length() + others.half_extents.length();
        if own_pose.translation.distance(other_pose.translation) > span {
            continue;
        }
        let Ok(Some(contact)) = query::contact(&own_pose, &own, &other_pose, &others, 0.0) else {
            continue;
        };
        let apart =
            (other_pose.translation - own_pose.translation).with_z(0.0).normalize_or(Vec3::X);
        let normal = contact.normal1.with_z(0.0).try_normalize().unwrap_or(apart);
        let closing = (motion.velocity - state.get(other, object::VELOCITY)).dot(normal).max(0.0);
        // The tag's scale says how readily a vehicle is shoved.
        let [own_give, other_give] = [driven, other]
            .map(|it| state.get(state.definition(it), tag::object::ACCELERATION_SCALE));
        let other_share = bounded(other_give / (own_give + other_give), 0.0, 1.0);
        motion.nudge(state.terrain(), shape, normal * contact.dist);
        motion.velocity -= normal * closing * (1.0 - other_share);
        state.update(other, object::VELOCITY, |velocity| velocity + normal * closing * other_share);
        state.set_flag(other, object::AT_REST, false);
    }
}

fn hit_biped(
    state: &mut State,
    driven: Object,
    driver: Option<Object>,
    victim: Object,
    velocity: Vec3,
) {
    let (feet, shape) = (state.get(victim, object::POSITION), bipeds::shape(state, victim));
    let Some(push) = push_out(state, driven, feet, shape.radius) else { return };
    let has_just_left = state.get(victim, unit::LAST_VEHICLE) == driven.id
        && state.ticks().wrapping_sub(state.get(victim, unit::LAST_VEHICLE_TICK))
            < EXIT_GRACE_TICKS;
    let closing = (velocity - state.get(victim, object::VELOCITY)).dot(push.normalize_or_zero());
    if closing.min(velocity.length()) > RUN_OVER_SPEED && !has_just_left {
        let tag =
            state.get(state.global(tag::globals::FALLING), tag::falling::VEHICLE_COLLISION).id;
        let unowned = Damage::new(victim.id, tag, state.roll_damage(tag, 1.0));
        let causer = driver.and_then(|it| state.controller(it)).map(|player| player.index);
        state.proposals.push(Proposal::Damage(Damage { causer, source: driven.id, ..unowned }));
    }
    let mut shoved = Motion::new(feet, Vec3::ZERO, true);
    shoved.nudge(state.terrain(), shape, push);
    state.set(victim, object::POSITION, shoved.position);
}

/// Takes one of the map's vehicles home when it has stood empty for `wait` ticks.
fn respawn(state: &mut State, parked: Object, chassis: &Chassis, wait: i32) {
    let now = state.ticks();
    let is_due = now.wrapping_sub(state.get(parked, vehicle::RESPAWN_FROM_TICK)) >= wait;
    if !is_due || parked.origin != Origin::Map {
        return;
    }
    state.set(parked, vehicle::RESPAWN_FROM_TICK, now);
    let home = state.get(parked, vehicle::RESPAWN_POSITION);
    if state.riders(parked).next().is_none() && state.position(parked).distance(home) > 0.5 {
        state.set(parked, object::FORWARD, chassis.first_forward);
        state.set(parked, object::VELOCITY, Vec3::ZERO);
        state.teleport(parked, home);
    }
}
