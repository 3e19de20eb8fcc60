//! Driving, flying and respawning.

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};
use sappsim_halo::ObjectId;
use sappsim_halo::layout::{full, object, tag, unit, variant, vehicle};

use super::last_position::check_bounds;
use super::vehicle_collisions::collide;
use super::{LastPosition, Physics};
use crate::crowd::Crowd;
use crate::motion::{BodyShape, Motion, bounded, sanitized};
use crate::proposal::Proposal;
use crate::rules::damage;
use crate::seating::Seating;
use crate::terrain::Terrain;
use crate::{Damage, GameMemory, Object, Origin};

/// A vehicle takes these control bits from its driver, and those from its gunner.
const DRIVER_CONTROLS: u32 = 0x003F;
const GUNNER_CONTROLS: u32 = 0x7C00;

/// The values of a vehicle tag's `KIND`.
const JEEP: u16 = 1;
const PLANE: u16 = 3;
const SCOUT: u16 = 4;
const FIGHTER: u16 = 5;

/// Radians a tick.
const TURN_RATE: f32 = 0.07;
/// Radians. An estimate of how far wheels turn.
const MAX_STEERING: f32 = 0.52;
/// The share of its sideways speed that a vehicle on the ground loses in a tick.
const GRIP: f32 = 0.2;
/// The share of its braking that a vehicle has with nobody driving.
const COASTING: f32 = 0.25;
/// How fast a vehicle with no brakes, such as a turret, slows down.
const FRICTION: f32 = 0.01;
const REST_SPEED: f32 = 1e-3;
/// A wheeled vehicle steers fully once its speed times this reaches 1.
const STEERING_PER_SPEED: f32 = 15.0;
/// The z of the steepest direction that a vehicle can point in.
const MAX_PITCH_Z: f32 = 0.9;
/// With no ceiling of its own, a map lets a flier climb to this far from its top.
const CEILING_MARGIN: f32 = 2.0;
/// A vehicle this near its starting place is not respawned.
const HOME_DISTANCE: f32 = 0.5;

#[derive(Component)]
pub struct Chassis {
    /// The way that it faced when it was made, and faces again when it respawns.
    pub first_forward: Vec3,
}

pub(super) fn drive(
    mut physics: Physics,
    seating: Res<Seating>,
    mut vehicles: Query<(&Object, &mut LastPosition, &Chassis)>,
    mut crowd: Local<Crowd>,
) {
    crowd.forget();
    for (&driven, mut last, _) in &mut vehicles {
        let memory = &mut *physics.memory;
        relay_controls(memory, driven);
        let from = last.lift_if_buried(memory, &physics.terrain, &mut physics.proposals, driven);
        let driver = memory.object(memory.get(driven, unit::DRIVER));
        if (driver.is_some() || !memory.flag(driven, object::AT_REST)) && from.is_finite() {
            step(&mut physics, &mut crowd, driven, driver, from);
            crowd.note_move(from, physics.memory.get(driven, object::POSITION));
        }
        let to = physics.memory.get(driven, object::POSITION);
        if to != last.0 || driver.is_some() {
            pose_with_riders(&mut physics.memory, &seating, driven);
            check_bounds(&mut physics.memory, &physics.terrain, &mut physics.proposals, driven);
            kill_in_long_fall(&mut physics, &seating, driven);
        }
        last.0 = to;
    }
    let wait = physics.memory.rule(variant::VEHICLE_RESPAWN);
    if wait > 0 {
        for (&parked, _, chassis) in &vehicles {
            respawn(&mut physics.memory, &seating, parked, chassis, wait);
        }
    }
}

/// Hands a vehicle the controls of its driver and its gunner.
fn relay_controls(memory: &mut GameMemory, vehicle: Object) {
    let driver = memory.object(memory.get(vehicle, unit::DRIVER));
    let gunner = memory.object(memory.get(vehicle, unit::GUNNER));
    let controls_of = |rider: Option<Object>| rider.map_or(0, |it| memory.get(it, unit::CONTROLS));
    let controls = controls_of(driver) & DRIVER_CONTROLS | controls_of(gunner) & GUNNER_CONTROLS;
    let throttle = driver.map_or(Vec3::ZERO, |driver| memory.get(driver, unit::THROTTLE));
    let trigger = gunner.map_or(0.0, |gunner| memory.get(gunner, unit::TRIGGER));
    memory.set(vehicle, unit::CONTROLS, controls);
    memory.set(vehicle, unit::THROTTLE, throttle);
    memory.set(vehicle, unit::TRIGGER, trigger);
    memory.set_flag(vehicle, vehicle::DRIVER_CROUCHING, memory.flag(vehicle, unit::CROUCH));
    memory.set_flag(vehicle, vehicle::DRIVER_JUMPING, memory.flag(vehicle, unit::JUMP));
    let steering = driver.map_or(0.0, |driver| {
        let ahead = memory.get(vehicle, object::FORWARD).truncate();
        let aim = memory.get(driver, unit::AIM).truncate();
        let angle = if aim == Vec2::ZERO { 0.0 } else { ahead.angle_to(aim) };
        bounded(angle, -MAX_STEERING, MAX_STEERING)
    });
    memory.set(vehicle, vehicle::TURN, steering);
    if let Some(aimer) = gunner.or(driver) {
        memory.set_aim(vehicle, memory.get(aimer, unit::AIM));
    }
}

fn pose_with_riders(memory: &mut GameMemory, seating: &Seating, vehicle: Object) {
    memory.pose(vehicle);
    let riders: Vec<_> =
        seating.riders(memory, vehicle).filter_map(|rider| memory.biped(rider)).collect();
    for rider in riders {
        memory.pose(rider);
    }
}

/// A vehicle after steering and throttle, before it moves.
struct Steered {
    forward: Vec3,
    velocity: Vec3,
    flies: bool,
}

fn step(
    physics: &mut Physics,
    crowd: &mut Crowd,
    driven: Object,
    driver: Option<Object>,
    position: Vec3,
) {
    let memory = &mut *physics.memory;
    let steered = steer(memory, &physics.terrain, driven, driver, position);
    let hull = memory.hull_half_extents(driven);
    let overhang = (hull.x - hull.y).copysign(steered.velocity.dot(steered.forward));
    let nose = steered.forward.with_z(0.0) * overhang;
    let shape = BodyShape { nose, ..BodyShape::of_vehicle(hull.y) };
    let is_grounded = memory.flag(driven, object::ON_GROUND) && !steered.flies;
    let mut motion = Motion::new(position, steered.velocity, is_grounded);
    motion.advance(&physics.terrain, shape);
    memory.set(driven, object::POSITION, motion.position);
    if motion.velocity != Vec3::ZERO {
        collide(physics, crowd, driven, driver, shape, &mut motion);
    }
    store(&mut physics.memory, driven, &steered, motion);
}

fn steer(
    memory: &GameMemory,
    terrain: &Terrain,
    driven: Object,
    driver: Option<Object>,
    position: Vec3,
) -> Steered {
    let kind = memory.get(memory.definition(driven), tag::vehicle::KIND);
    let is_grounded = memory.flag(driven, object::ON_GROUND);
    let aim = driver.and_then(|it| memory.get(it, unit::AIM).try_normalize());
    let flies = aim.is_some() && matches!(kind, PLANE | FIGHTER);
    let mut velocity = sanitized(memory.get(driven, object::VELOCITY), f32::MAX);
    let mut forward = memory.axes(driven).x_axis;

    if let Some(aim) = aim
        && (flies || is_grounded)
    {
        // Wheels steer only while they roll.
        let agility =
            if kind == JEEP { (velocity.length() * STEERING_PER_SPEED).min(1.0) } else { 1.0 };
        let wanted = if flies { aim } else { aim.with_z(forward.z) };
        forward = turn(forward, wanted, TURN_RATE * agility);
    }
    if flies || (is_grounded && velocity.z <= 0.0) {
        let along = if flies { forward } else { forward.with_z(0.0).normalize_or(Vec3::X) };
        velocity = propel(memory, driven, velocity, along, kind == SCOUT);
    } else if !memory.flag(driven, object::IGNORES_GRAVITY) {
        velocity.z -= memory.gravity();
    }
    if flies && position.z > ceiling(memory, terrain) {
        velocity.z = velocity.z.min(0.0);
    }
    Steered { forward, velocity, flies }
}

/// The height that no flier climbs past: the BSP's own, if it gives one.
fn ceiling(memory: &GameMemory, terrain: &Terrain) -> f32 {
    let mut listed = memory.scenario_block(tag::scenario::BSPS, tag::scenario_bsp::SIZE);
    let bsp = listed.nth(terrain.bsp_index());
    let data = bsp.and_then(|it| memory.tags().follow(it, tag::scenario_bsp::TAG));
    match data.map(|it| memory.get(it, tag::bsp::VEHICLE_CEILING)) {
        Some(height) if height != 0.0 => height,
        _ => terrain.structure().bounds()[1].z - CEILING_MARGIN,
    }
}

fn kill_in_long_fall(physics: &mut Physics, seating: &Seating, falling: Object) {
    let Physics { memory, random, proposals, .. } = physics;
    let limits = memory.global(tag::globals::FALLING);
    if -memory.get(falling, object::VELOCITY).z <= memory.get(limits, tag::falling::MAX_SPEED)
        || !memory.flag(memory.definition(falling), full::vehicle::KILLS_RIDERS_IN_LONG_FALL)
    {
        return;
    }
    let tag = memory.get(limits, tag::falling::DISTANCE_DAMAGE).id;
    for rider in seating.riders(memory, falling).filter_map(|it| memory.biped(it)) {
        let amount = damage::roll(memory, random, tag, 1.0);
        proposals.push(Proposal::Damage(Damage::new(rider.id, tag, amount)));
    }
}

fn store(memory: &mut GameMemory, driven: Object, steered: &Steered, motion: Motion) {
    let mut forward = steered.forward;
    let mut up = Vec3::Z;
    if let Some(ground) = motion.ground
        && !steered.flies
    {
        up = ground;
        forward = forward.reject_from(ground).normalize_or(Vec3::X);
    }
    let is_grounded = motion.ground.is_some();
    let rests = is_grounded && motion.velocity.length() < REST_SPEED;
    memory.set(driven, object::ANGULAR_VELOCITY, memory.axes(driven).x_axis.cross(forward));
    memory.set(driven, object::POSITION, motion.position);
    memory.set(driven, object::VELOCITY, if rests { Vec3::ZERO } else { motion.velocity });
    memory.set(driven, object::FORWARD, forward);
    memory.set(driven, object::UP, up.reject_from(forward).normalize_or(Vec3::Z));
    memory.set(driven, vehicle::SPEED, motion.velocity.dot(forward));
    memory.set_flag(driven, object::ON_GROUND, is_grounded);
    memory.set_flag(driven, object::AT_REST, rests);
    memory.update(driven, vehicle::AIRBORNE_TICKS, |ticks| {
        if is_grounded { 0 } else { ticks.saturating_add(1) }
    });
}

/// Swings `forward` about the vertical by `rate` at most, and pitches it as far.
fn turn(forward: Vec3, wanted: Vec3, rate: f32) -> Vec3 {
    let level = forward.truncate().normalize_or(Vec2::X);
    let angle = level.angle_to(wanted.truncate().normalize_or(level)).clamp(-rate, rate);
    let z =
        (forward.z + (wanted.z - forward.z).clamp(-rate, rate)).clamp(-MAX_PITCH_Z, MAX_PITCH_Z);
    (Vec2::from_angle(angle).rotate(level) * (1.0 - z * z).sqrt()).extend(z)
}

/// The velocity after one tick of throttle or braking in the direction `along`.
fn propel(memory: &GameMemory, driven: Object, velocity: Vec3, along: Vec3, strafes: bool) -> Vec3 {
    let definition = memory.definition(driven);
    let throttle = memory.get(driven, unit::THROTTLE);
    let top_speed = if throttle.x >= 0.0 {
        memory.get(definition, tag::vehicle::FORWARD_SPEED)
    } else {
        memory.get(definition, tag::vehicle::REVERSE_SPEED)
    };
    let speed = velocity.dot(along);
    let wanted = throttle.x * top_speed;
    let stated_rate = if wanted.abs() > speed.abs() {
        memory.get(definition, tag::vehicle::ACCELERATION)
    } else {
        memory.get(definition, tag::vehicle::DECELERATION)
    };
    let has_driver = memory.get(driven, unit::DRIVER) != ObjectId::NONE;
    let share = if has_driver { 1.0 } else { COASTING };
    let rate = if stated_rate > 0.0 { stated_rate * share } else { FRICTION };
    let strafe = if strafes { Vec3::Z.cross(along) * throttle.y * top_speed } else { Vec3::ZERO };
    along * (speed + (wanted - speed).max(-rate).min(rate))
        + (velocity - along * speed).lerp(strafe, GRIP)
}

/// Takes one of the map's vehicles home when it has stood empty for `wait` ticks.
fn respawn(
    memory: &mut GameMemory,
    seating: &Seating,
    parked: Object,
    chassis: &Chassis,
    wait: i32,
) {
    let is_due = memory.ticks_since(parked, vehicle::RESPAWN_FROM_TICK) >= wait;
    if !is_due || parked.origin != Origin::Map {
        return;
    }
    memory.set(parked, vehicle::RESPAWN_FROM_TICK, memory.ticks());
    let home = memory.get(parked, vehicle::RESPAWN_POSITION);
    let is_empty = seating.riders(memory, parked).next().is_none();
    if is_empty && memory.position(parked).distance(home) > HOME_DISTANCE {
        memory.set(parked, object::FORWARD, chassis.first_forward);
        memory.set(parked, object::VELOCITY, Vec3::ZERO);
        memory.teleport(parked, home);
    }
}
