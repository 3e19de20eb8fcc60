//! Running, jumping, crouching and falling.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::ObjectKind;
use sappsim_halo::layout::{biped, object, player, tag, unit};
use sappsim_halo::memory::Record;

use super::last_position::check_bounds;
use super::vehicle_collisions::push_out;
use super::{LastPosition, Physics};
use crate::convert::{SECONDS_PER_TICK, seconds_to_ticks};
use crate::crowd::Crowd;
use crate::games::{GameTypeState, oddball};
use crate::motion::{BodyShape, Motion, bounded, direction, sanitized};
use crate::proposal::{Proposal, Proposals};
use crate::random::Random;
use crate::rules::damage;
use crate::terrain::Terrain;
use crate::{Damage, GameMemory, Object, Switches};

/// An estimate of what `cheat_super_jump` does to the speed of a jump.
const SUPER_JUMP_BOOST: f32 = 4.0;
/// Estimates, in units a tick: how fast a ladder is climbed, and how hard a climber holds on to it.
const CLIMBING_SPEED: f32 = 0.05;
const CLINGING_SPEED: f32 = 0.04;
/// Pushing against a ladder climbs down, if the z of the aim is below this.
const DESCENDING_AIM_Z: f32 = -0.5;
/// A little more than a whole crouch, so that rounding never adds a tick to it.
const FULL_CROUCH: f32 = 1.001;
/// A vehicle's hull is not looked at from further off.
const VEHICLE_REACH: f32 = 4.0;

/// The values of a unit's animation state.
mod animation {
    pub const IDLE: i8 = 0;
    pub const FORWARD: i8 = 4;
    pub const BACK: i8 = 5;
    pub const LEFT: i8 = 6;
    pub const RIGHT: i8 = 7;
    pub const AIRBORNE: i8 = 20;
    pub const SOFT_LANDING: i8 = 21;
    pub const DEAD_IN_AIR: i8 = 24;
    pub const DEAD: i8 = 25;
    pub const MELEE: i8 = 30;
    pub const THROWING: i8 = 33;
}

#[derive(Component)]
pub struct IsBiped;

pub(super) fn walk(
    physics: Physics,
    game: Res<GameTypeState>,
    switches: Res<Switches>,
    mut walkers: Query<(&Object, &mut LastPosition), With<IsBiped>>,
    mut crowd: Local<Crowd>,
) {
    let Physics { memory, terrain, mut random, mut proposals } = physics;
    let memory = memory.into_inner();
    crowd.forget();
    for (&walker, mut last) in &mut walkers {
        if memory.parent(walker).is_some() {
            memory.set(walker, unit::ANIMATION, animation::IDLE);
            continue;
        }
        let has_crouched = crouch(memory, walker);
        let has_turned = face_aim(memory, walker);
        let position = last.lift_if_buried(memory, &terrain, &mut proposals, walker);
        let is_still = position == last.0
            && !terrain.has_solid_moved
            && memory.flag(walker, object::ON_GROUND)
            && memory.get(walker, object::VELOCITY) == Vec3::ZERO
            && memory.get(walker, unit::THROTTLE) == Vec3::ZERO
            && !memory.flag(walker, unit::JUMP);
        let mut has_landed = false;
        if !is_still && position.is_finite() && !memory.flag(walker, unit::SUSPENDED) {
            let mut motion = accelerate(memory, &game, &switches, walker, position);
            advance(memory, &terrain, &mut crowd, walker, &mut motion);
            crowd.note_move(position, motion.position);
            last.0 = motion.position;
            has_landed = motion.landing_speed > 0.0;
            store(memory, walker, motion);
            check_bounds(memory, &terrain, &mut proposals, walker);
            if !switches.no_fall_damage {
                suffer_fall(memory, &mut random, &mut proposals, walker, motion);
            }
        }
        if !is_still || has_crouched || has_turned {
            memory.pose(walker);
        }
        memory.edit(walker.address, |body| {
            body.set_flag(object::AT_REST, is_still);
            body.set(unit::ANIMATION, animation_state(body, has_landed));
        });
    }
}

pub(super) fn shape(memory: &GameMemory, of: Object) -> BodyShape {
    BodyShape::of_biped(memory, memory.definition(of), memory.height(of))
}

/// Returns whether the crouch has changed.
fn crouch(memory: &mut GameMemory, walker: Object) -> bool {
    let before = memory.get(walker, biped::CROUCH);
    let wants = memory.flag(walker, unit::CROUCH);
    if before == f32::from(wants) {
        return false;
    }
    let ticks =
        seconds_to_ticks(memory.get(memory.definition(walker), tag::biped::CROUCH_SECONDS)).max(1);
    let change = if wants { FULL_CROUCH } else { -FULL_CROUCH } / ticks as f32;
    memory.set(walker, biped::CROUCH, bounded(before + change, 0.0, 1.0));
    memory.set_stance(walker, wants);
    true
}

/// Turns a player's body to their aim. Returns whether it has turned.
fn face_aim(memory: &mut GameMemory, walker: Object) -> bool {
    let Some(facing) = direction(memory.get(walker, unit::AIM).with_z(0.0)) else { return false };
    if facing == memory.get(walker, object::FORWARD) || memory.controller(walker).is_none() {
        return false;
    }
    memory.set(walker, object::FORWARD, facing);
    true
}

/// The walker's motion once the throttle, gravity and a jump have changed its velocity.
fn accelerate(
    memory: &GameMemory,
    game: &GameTypeState,
    switches: &Switches,
    walker: Object,
    position: Vec3,
) -> Motion {
    let is_grounded = memory.flag(walker, object::ON_GROUND);
    let mut motion = Motion::new(position, memory.get(walker, object::VELOCITY), is_grounded);
    let movement = memory.global(tag::globals::PLAYER);
    let is_crouched = memory.get(walker, biped::CROUCH) > 0.5;
    let acceleration = match (motion.ground, is_crouched) {
        (None, _) => tag::movement::AIR_ACCELERATION,
        (_, true) => tag::movement::CROUCH_ACCELERATION,
        (_, false) => tag::movement::RUN_ACCELERATION,
    };
    let speeds = if is_crouched { tag::movement::CROUCH_SPEEDS } else { tag::movement::RUN_SPEEDS };
    let [ahead, back, sideways] = memory.get(movement, speeds);
    let throttle = sanitized(memory.get(walker, unit::THROTTLE), 1.0);
    let multiplier = memory.controller(walker).map_or(1.0, |owner| {
        memory.get(owner, player::SPEED) * oddball::speed_scale(memory, game, owner)
    });
    let axes = memory.axes(walker);
    let wanted = axes.x_axis * throttle.x * if throttle.x > 0.0 { ahead } else { back }
        + axes.y_axis * throttle.y * sideways;

    // Nothing brakes a body in the air.
    if motion.ground.is_some() || throttle != Vec3::ZERO {
        let change = (wanted * multiplier * SECONDS_PER_TICK - motion.velocity).with_z(0.0);
        let most = memory.get(movement, acceleration) * SECONDS_PER_TICK * multiplier.max(1.0);
        motion.velocity += sanitized(change, bounded(most, 0.0, 1.0));
    }
    if motion.ground.is_none() {
        motion.velocity.z -=
            if memory.flag(walker, object::IGNORES_GRAVITY) { 0.0 } else { memory.gravity() };
    } else if memory.flag(walker, unit::JUMP) {
        let boost = if switches.super_jump { SUPER_JUMP_BOOST } else { 1.0 };
        motion.velocity.z = memory.get(memory.definition(walker), tag::biped::JUMP_SPEED) * boost;
    }
    Motion::new(position, motion.velocity, motion.ground.is_some())
}

fn advance(
    memory: &GameMemory,
    terrain: &Terrain,
    crowd: &mut Crowd,
    walker: Object,
    motion: &mut Motion,
) {
    if memory.flag(walker, biped::NO_COLLISION) {
        motion.position += motion.velocity;
        motion.ground = None;
        return;
    }
    let shape = shape(memory, walker);
    motion.advance(terrain, shape);
    if let Some(ladder) = motion.wall.filter(|wall| wall.is_ladder) {
        climb(memory, walker, ladder.normal, motion);
    }
    let is_walking = sanitized(memory.get(walker, unit::THROTTLE), 1.0) != Vec3::ZERO;
    if is_walking && !memory.flag(walker, biped::PASSES_THROUGH_BIPEDS) {
        keep_apart(memory, terrain, crowd.gather(memory), walker, shape, motion);
    }
}

/// A walker who pushes against a ladder climbs it, one who lets go of the keys hangs on, and one who
/// pulls away or jumps falls off.
fn climb(memory: &GameMemory, walker: Object, away: Vec3, motion: &mut Motion) {
    let wanted = memory.axes(walker) * sanitized(memory.get(walker, unit::THROTTLE), 1.0);
    let push = -wanted.dot(away);
    let is_descending = memory.get(walker, unit::AIM).z < DESCENDING_AIM_Z;
    let stays_on_ground = motion.ground.is_some() && (push <= 0.0 || is_descending);
    if push < 0.0 || stays_on_ground || memory.flag(walker, object::DEAD) {
        return;
    }
    if memory.flag(walker, unit::JUMP) && motion.ground.is_none() {
        motion.velocity = away * CLINGING_SPEED;
        return;
    }
    let rise = push * if is_descending { -CLIMBING_SPEED } else { CLIMBING_SPEED };
    let along = wanted.reject_from_normalized(away) * CLIMBING_SPEED / 2.0;
    // The next tick's gravity is made up for.
    motion.velocity = (along - away * CLINGING_SPEED).with_z(rise + memory.gravity());
    motion.ground = None;
}

/// Pushes a walker back out of any biped or vehicle that they have walked into.
fn keep_apart(
    memory: &GameMemory,
    terrain: &Terrain,
    crowd: &mut Crowd,
    walker: Object,
    shape: BodyShape,
    motion: &mut Motion,
) {
    let reach = VEHICLE_REACH.max(shape.radius * 2.0);
    for other in crowd.around(motion.position, reach).filter(|other| other.id != walker.id) {
        let offset = motion.position - memory.get(other, object::POSITION);
        let is_solid = || {
            memory.parent(other).is_none()
                && !memory.flag(other, object::DEAD)
                && !memory.flag(other, object::NO_COLLISION)
        };
        let push = match other.kind {
            ObjectKind::Vehicle if offset.length_squared() < VEHICLE_REACH * VEHICLE_REACH => {
                push_out(memory, other, motion.position, shape.radius)
            }
            ObjectKind::Biped if offset.z.abs() < shape.height => {
                let overlap = shape.radius * 2.0 - offset.truncate().length();
                (overlap > 0.0).then(|| offset.with_z(0.0).normalize_or(Vec3::Y) * overlap)
            }
            _ => None,
        };
        if let Some(push) = push
            && is_solid()
        {
            motion.nudge(terrain, shape, push);
        }
    }
}

fn store(memory: &mut GameMemory, walker: Object, motion: Motion) {
    let is_airborne = motion.ground.is_none();
    memory.set(walker, object::POSITION, motion.position);
    memory.set(walker, object::VELOCITY, motion.velocity);
    memory.set_flag(walker, object::ON_GROUND, !is_airborne);
    memory.set_flag(walker, biped::AIRBORNE, is_airborne);
    memory.update(walker, biped::AIRBORNE_TICKS, |ticks| {
        if is_airborne { ticks.saturating_add(1) } else { 0 }
    });
}

fn suffer_fall(
    memory: &GameMemory,
    random: &mut Random,
    proposals: &mut Proposals,
    faller: Object,
    motion: Motion,
) {
    let falling = memory.global(tag::globals::FALLING);
    let [harmless, worst] = memory.get(falling, tag::falling::HARMFUL_SPEED);
    let (reference, strength) = if motion.landing_speed > harmless {
        (tag::falling::DAMAGE, (motion.landing_speed - harmless) / (worst - harmless))
    } else if -motion.velocity.z > memory.get(falling, tag::falling::MAX_SPEED) {
        (tag::falling::DISTANCE_DAMAGE, 1.0)
    } else {
        return;
    };
    if !memory.flag(faller, unit::NO_FALL_DAMAGE) {
        let tag = memory.get(falling, reference).id;
        let amount = damage::roll(memory, random, tag, strength);
        proposals.push(Proposal::Damage(Damage::new(faller.id, tag, amount)));
    }
}

fn animation_state(body: &Record<{ biped::SIZE }>, has_landed: bool) -> i8 {
    let is_airborne = body.flag(biped::AIRBORNE);
    let throttle = body.get(unit::THROTTLE);
    if body.flag(object::DEAD) {
        if is_airborne { animation::DEAD_IN_AIR } else { animation::DEAD }
    } else if body.get(biped::MELEE_TICKS) > 0 {
        animation::MELEE
    } else if body.get(unit::GRENADE_STATE) > 0 {
        animation::THROWING
    } else if is_airborne {
        animation::AIRBORNE
    } else if has_landed {
        animation::SOFT_LANDING
    } else if throttle == Vec3::ZERO {
        animation::IDLE
    } else if throttle.x.abs() >= throttle.y.abs() {
        if throttle.x > 0.0 { animation::FORWARD } else { animation::BACK }
    } else if throttle.y > 0.0 {
        animation::LEFT
    } else {
        animation::RIGHT
    }
}
