//! Running, jumping, crouching and falling.

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};
use sappsim_halo::layout::{biped, object, player, tag, unit};
use sappsim_halo::memory::Record;
use sappsim_halo::{ObjectKind, TICKS_PER_SECOND};

use super::LastPosition;
use crate::crowd::Crowd;
use crate::engine::Proposal;
use crate::motion::{Motion, Shape, bounded, direction, sane};
use crate::state::seconds_to_ticks;
use crate::{Damage, Loan, Object, Player, State};

/// An estimate of what `cheat_super_jump` does to the speed of a jump.
const SUPER_JUMP_BOOST: f32 = 4.0;
const STEP_HEIGHT: f32 = 0.25;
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
pub struct Walker;

pub fn walk(
    mut loan: ResMut<Loan>,
    mut walkers: Query<(&Object, &mut LastPosition), With<Walker>>,
    mut crowd: Local<Crowd>,
) {
    crowd.forget();
    let state = loan.state();
    for (&walker, mut last) in &mut walkers {
        if state.parent(walker).is_some() {
            state.set(walker, unit::ANIMATION, animation::IDLE);
            continue;
        }
        let has_posed = crouch(state, walker) | face(state, walker);
        let position = last.check(state, walker);
        let is_still = position == last.0
            && !state.has_solid_moved
            && state.flag(walker, object::ON_GROUND)
            && state.get(walker, object::VELOCITY) == Vec3::ZERO
            && state.get(walker, unit::THROTTLE) == Vec3::ZERO
            && !state.flag(walker, unit::JUMP);
        let mut has_landed = false;
        if !is_still && position.is_finite() && !state.flag(walker, unit::SUSPENDED) {
            let motion = step(state, &mut crowd, walker, state.controller(walker), position);
            crowd.note_move(position, motion.position);
            last.0 = motion.position;
            has_landed = motion.landing_speed > 0.0;
            store(state, walker, motion);
            suffer_fall(state, walker, motion);
        }
        if !is_still || has_posed {
            state.pose(walker);
        }
        state.memory.edit(walker.address, |body| {
            body.set_flag(object::AT_REST, is_still);
            body.set(unit::ANIMATION, animation_state(body, has_landed));
        });
    }
}

pub(super) fn shape(state: &State, of: Object) -> Shape {
    let figures = state.definition(of);
    Shape {
        radius: bounded(state.get(figures, tag::biped::RADIUS), 0.01, 5.0),
        height: bounded(state.height(of), STEP_HEIGHT * 1.1, 20.0),
        step: STEP_HEIGHT,
        min_ground_z: Vec2::from_angle(state.get(figures, tag::biped::MAX_SLOPE)).x - 1e-3,
    }
}

/// Says whether the crouch has changed.
fn crouch(state: &mut State, walker: Object) -> bool {
    let (before, wants) = (state.get(walker, biped::CROUCH), state.flag(walker, unit::CROUCH));
    if before == f32::from(wants) {
        return false;
    }
    let ticks =
        seconds_to_ticks(state.get(state.definition(walker), tag::biped::CROUCH_SECONDS)).max(1);
    let change = if wants { 1.001 } else { -1.001 } / ticks as f32;
    state.set(walker, biped::CROUCH, bounded(before + change, 0.0, 1.0));
    state.set(walker, unit::STANCE, if wants { 3 } else { 4 });
    state.set(walker, unit::BASE_STANCE, if wants { 3 } else { 2 });
    true
}

/// Turns a player's body to their aim. Says whether it has turned.
fn face(state: &mut State, walker: Object) -> bool {
    let facing = direction(state.get(walker, unit::AIM).with_z(0.0));
    let facing = facing.filter(|&it| {
        it != state.get(walker, object::FORWARD) && state.controller(walker).is_some()
    });
    facing.inspect(|&facing| state.set(walker, object::FORWARD, facing)).is_some()
}

fn step(
    state: &State,
    crowd: &mut Crowd,
    walker: Object,
    owner: Option<Player>,
    position: Vec3,
) -> Motion {
    let is_grounded = state.flag(walker, object::ON_GROUND);
    let mut motion = Motion::new(position, state.get(walker, object::VELOCITY), is_grounded);
    let movement = state.global(tag::globals::PLAYER);
    let is_crouched = state.get(walker, biped::CROUCH) > 0.5;
    let acceleration = match (motion.ground, is_crouched) {
        (None, _) => tag::movement::AIR_ACCELERATION,
        (_, true) => tag::movement::CROUCH_ACCELERATION,
        (_, false) => tag::movement::RUN_ACCELERATION,
    };
    let speeds = if is_crouched { tag::movement::CROUCH_SPEEDS } else { tag::movement::RUN_SPEEDS };
    let [ahead, back, sideways] = state.get(movement, speeds);
    let throttle = sane(state.get(walker, unit::THROTTLE), 1.0);
    let multiplier = owner.map_or(1.0, |it| state.get(it, player::SPEED) * state.carrier_speed(it));
    let axes = state.axes(walker);
    let wanted = axes.x_axis * throttle.x * if throttle.x > 0.0 { ahead } else { back }
        + axes.y_axis * throttle.y * sideways;

    // Nothing brakes a body in the air.
    if motion.ground.is_some() || throttle != Vec3::ZERO {
        let per_tick = (TICKS_PER_SECOND as f32).recip();
        let change = (wanted * multiplier * per_tick - motion.velocity).with_z(0.0);
        let most = state.get(movement, acceleration) * per_tick * multiplier.max(1.0);
        motion.velocity += sane(change, bounded(most, 0.0, 1.0));
    }
    if motion.ground.is_none() {
        motion.velocity.z -=
            if state.flag(walker, object::IGNORES_GRAVITY) { 0.0 } else { state.gravity() };
    } else if state.flag(walker, unit::JUMP) {
        let boost = if state.switches.super_jump { SUPER_JUMP_BOOST } else { 1.0 };
        motion.velocity.z = state.get(state.definition(walker), tag::biped::JUMP_SPEED) * boost;
    }
    let mut motion = Motion::new(position, motion.velocity, motion.ground.is_some());
    if state.flag(walker, biped::NO_COLLISION) {
        (motion.position, motion.ground) = (position + motion.velocity, None);
        return motion;
    }
    let shape = shape(state, walker);
    motion.advance(state.terrain(), shape);
    if throttle != Vec3::ZERO && !state.flag(walker, biped::PASSES_THROUGH_BIPEDS) {
        keep_apart(state, crowd.gather(state), walker, shape, &mut motion);
    }
    motion
}

/// Pushes a walker back out of any biped or vehicle that they have walked into.
fn keep_apart(state: &State, crowd: &mut Crowd, walker: Object, shape: Shape, motion: &mut Motion) {
    let reach = VEHICLE_REACH.max(shape.radius * 2.0);
    for other in crowd.around(motion.position, reach).filter(|other| other.id != walker.id) {
        let offset = motion.position - state.get(other, object::POSITION);
        let is_solid = || {
            state.parent(other).is_none()
                && !state.flag(other, object::DEAD)
                && !state.flag(other, object::NO_COLLISION)
        };
        let push = match other.kind {
            ObjectKind::Vehicle if offset.length_squared() < VEHICLE_REACH * VEHICLE_REACH => {
                super::vehicles::push_out(state, other, motion.position, shape.radius)
            }
            ObjectKind::Biped if offset.z.abs() < shape.height => {
                let overlap = shape.radius * 2.0 - offset.truncate().length();
                (overlap > 0.0).then(|| offset.with_z(0.0).normalize_or(Vec3::Y) * overlap)
            }
            _ => None,
        };
        if let Some(push) = push.filter(|_| is_solid()) {
            motion.nudge(state.terrain(), shape, push);
        }
    }
}

fn store(state: &mut State, walker: Object, motion: Motion) {
    let is_airborne = motion.ground.is_none();
    state.set(walker, object::POSITION, motion.position);
    state.set(walker, object::VELOCITY, motion.velocity);
    state.set_flag(walker, object::ON_GROUND, !is_airborne);
    state.set_flag(walker, object::OUTSIDE_MAP, state.level.is_outside(motion.position));
    state.set_flag(walker, biped::AIRBORNE, is_airborne);
    state.update(walker, biped::AIRBORNE_TICKS, |ticks| {
        if is_airborne { ticks.saturating_add(1) } else { 0 }
    });
}

fn suffer_fall(state: &mut State, faller: Object, motion: Motion) {
    let falling = state.global(tag::globals::FALLING);
    let [harmless, worst] = state.get(falling, tag::falling::HARMFUL_SPEED);
    let (reference, strength) = if motion.landing_speed > harmless {
        (tag::falling::DAMAGE, (motion.landing_speed - harmless) / (worst - harmless))
    } else if -motion.velocity.z > state.get(falling, tag::falling::MAX_SPEED) {
        (tag::falling::DISTANCE_DAMAGE, 1.0)
    } else {
        return;
    };
    if !state.flag(faller, unit::NO_FALL_DAMAGE) && !state.switches.no_fall_damage {
        let tag = state.get(falling, reference).id;
        let amount = state.roll_damage(tag, strength);
        state.proposals.push(Proposal::Damage(Damage::new(faller.id, tag, amount)));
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
