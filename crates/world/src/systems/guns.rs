//! Triggers, magazines, heat and batteries.

use std::f32::consts::TAU;

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};
use sappsim_halo::image::Site;
use sappsim_halo::layout::{biped, item, magazine, object, tag, unit, weapon};
use sappsim_halo::{Address, ObjectId, ObjectKind, TICKS_PER_SECOND};

use crate::engine::Proposal;
use crate::state::seconds_to_ticks;
use crate::{BodyPart, Loan, Object, Origin, Spawn, State};

const TICK: f32 = 1.0 / TICKS_PER_SECOND as f32;
/// Under sustained fire, the rate and the error reach their upper bounds in this time.
const WIND_UP_SECONDS: f32 = 2.0;
/// The sniper rifle's tag says that it reloads in no time; really the animation decides.
const UNSTATED_RELOAD_SECONDS: f32 = 2.8;
const MAX_PROJECTILES_PER_SHOT: i16 = 128;
/// The cosine of the angle within which a homing shot picks its target.
const LOCK_COSINE: f32 = 0.97;

const RELOADING: i16 = 1;
const RELOAD_ANIMATION: i8 = 5;

#[derive(Component, Default)]
pub struct Gun {
    /// Ticks until each trigger can fire again.
    waits: [f32; 2],
    /// From 0 to 1.
    wind_up: f32,
    held_ticks: i32,
}

/// One weapon in the hands of one shooter, during its turn.
struct Firing<'a> {
    state: &'a mut State,
    gun: &'a mut Gun,
    weapon: Object,
    holder: Object,
    shooter: Object,
}

pub fn work_guns(mut loan: ResMut<Loan>, mut guns: Query<(&Object, &mut Gun)>) {
    let state = loan.state();
    for (&weapon, mut gun) in &mut guns {
        if !state.flag(weapon, item::IN_INVENTORY) {
            continue;
        }
        cool(state, weapon);
        gun.waits = gun.waits.map(|wait| (wait - 1.0).max(-1.0));
        match wielders(state, weapon) {
            Some((holder, shooter)) => {
                Firing { state, gun: &mut gun, weapon, holder, shooter }.work()
            }
            None => {
                (gun.wind_up, gun.held_ticks) = (0.0, 0);
                state.set(state.magazine(weapon, 0), magazine::STATE, 0);
            }
        }
    }
}

/// The unit that has the weapon ready, and the biped that works its trigger.
#[inline(always)]
fn wielders(state: &State, weapon: Object) -> Option<(Object, Object)> {
    let holder = state.parent(weapon)?;
    if state.get(holder, unit::WEAPONS.at(state.weapon_slot(holder))) != weapon.id {
        return None;
    }
    if holder.kind == ObjectKind::Vehicle {
        return Some((
            holder,
            state.object_of_kind(state.get(holder, unit::GUNNER), ObjectKind::Biped)?,
        ));
    }
    state.has_free_hands(holder).then_some((holder, holder))
}

fn cool(state: &mut State, hot: Object) {
    let heat = state.get(hot, weapon::HEAT);
    if heat > 0.0 {
        let figures = state.definition(hot);
        let cooled = (heat - state.get(figures, tag::weapon::HEAT_LOSS) * TICK).max(0.0);
        state.set(hot, weapon::HEAT, cooled);
        if cooled > state.get(figures, tag::weapon::HEAT_RECOVERY) {
            return;
        }
    }
    if state.flag(hot, weapon::OVERHEATED) {
        state.set_flag(hot, weapon::OVERHEATED, false);
    }
}

impl Firing<'_> {
    fn work(mut self) {
        let is_busy = self.state.get(self.shooter, biped::MELEE_TICKS) > 0
            || self.state.get(self.shooter, unit::GRENADE_STATE) > 0;
        let is_pulled = self.state.flag(self.holder, unit::FIRE) && !is_busy;
        let held_before = self.gun.held_ticks;
        self.gun.held_ticks = if is_pulled { held_before.saturating_add(1) } else { 0 };
        self.gun.wind_up = (self.gun.wind_up
            + if is_pulled { 1.0 } else { -2.0 } * TICK / WIND_UP_SECONDS)
            .clamp(0.0, 1.0);
        self.state.set(self.weapon, weapon::TRIGGER, is_pulled.into());
        self.state.set(self.shooter, unit::OVERLAY_ANIMATION, 0);
        let is_touched = is_pulled || held_before > 0 || self.holder.id != self.shooter.id;
        if self.reload(is_pulled) || !is_touched {
            return;
        }
        let Some(primary) = self.trigger(0) else { return };
        let charge_ticks = seconds_to_ticks(self.state.get(primary, tag::trigger::CHARGE_SECONDS));
        if charge_ticks > 0 {
            // A trigger that charges fires on release: the second one's shot, if held for long.
            if !is_pulled && held_before > 0 {
                self.fire(usize::from(held_before >= charge_ticks));
            }
        } else if is_pulled
            && !(held_before > 0 && self.state.flag(primary, tag::trigger::ONCE_PER_PRESS))
        {
            self.fire(0);
        }
        if charge_ticks <= 0
            && self.holder != self.shooter
            && self.state.flag(self.holder, unit::SECONDARY_FIRE)
        {
            self.fire(1);
        }
    }

    fn trigger(&self, index: usize) -> Option<Address> {
        self.state
            .get(self.state.definition(self.weapon), tag::weapon::TRIGGERS)
            .element(index, tag::trigger::SIZE)
    }

    /// Says whether the weapon is being reloaded.
    fn reload(&mut self, is_pulled: bool) -> bool {
        let state = &mut *self.state;
        let rounds = state.magazine(self.weapon, 0);
        let (loaded, stage) =
            (state.get(rounds, magazine::LOADED), state.get(rounds, magazine::STATE));
        let was_reloading = stage == RELOADING;
        // A shotgun's reload goes on shell by shell, until the trigger breaks it off.
        let wants = loaded <= 0 || state.flag(self.holder, unit::RELOAD) || was_reloading;
        // With nothing to start or to end, the tag need not be read.
        if !wants && stage == 0 && state.get(self.shooter, unit::ACTION_ANIMATION) == 0 {
            return false;
        }
        let Some(figures) = state.magazine_definition(self.weapon, 0) else { return false };
        let reserve = state.get(rounds, magazine::RESERVE);
        let room = state.get(figures, tag::magazine::MAX_LOADED).saturating_sub(loaded);
        let batch = state.get(figures, tag::magazine::ROUNDS_PER_RELOAD).min(room).min(reserve);
        let is_broken_off = is_pulled && loaded > 0 && batch < room.min(reserve);
        let reloads = wants && batch > 0 && !is_broken_off;
        state.set(rounds, magazine::STATE, reloads.into());
        if state.get(self.shooter, biped::MELEE_TICKS) <= 0 {
            state.set(
                self.shooter,
                unit::ACTION_ANIMATION,
                if reloads { RELOAD_ANIMATION } else { 0 },
            );
        }
        if !reloads {
            return false;
        }
        let mut left = state.get(rounds, magazine::RELOAD_TICKS_LEFT);
        if !was_reloading || left <= 0 {
            let seconds = state.get(figures, tag::magazine::RELOAD_SECONDS);
            left = seconds_to_ticks(if seconds > 0.0 { seconds } else { UNSTATED_RELOAD_SECONDS })
                .clamp(1, 3000) as i16;
            state.set(rounds, magazine::RELOAD_TICKS, left);
        }
        state.set(rounds, magazine::RELOAD_TICKS_LEFT, left - 1);
        if left == 1 {
            state.set(rounds, magazine::LOADED, loaded.saturating_add(batch));
            if !state.switches.infinite_ammo {
                state.set(rounds, magazine::RESERVE, reserve - batch);
            }
        }
        true
    }

    fn fire(&mut self, index: usize) {
        let Some(trigger) = self.trigger(index) else { return };
        if self.gun.waits[index] > 0.0 || !self.pay_for_shot(trigger) {
            return;
        }
        let wound_up = |[low, high]: [f32; 2]| low + (high - low) * self.gun.wind_up;
        let rate = wound_up(self.state.get(trigger, tag::trigger::SHOTS_PER_SECOND));
        let error = wound_up(self.state.get(trigger, tag::trigger::ERROR_ANGLE));
        // The remainder carries over, so that a rate need not divide the tick rate.
        let remainder = if self.gun.waits[index] > -1.0 { self.gun.waits[index] } else { 0.0 };
        self.gun.waits[index] =
            if rate > 0.0 { remainder + TICKS_PER_SECOND as f32 / rate } else { 0.0 };

        let state = &mut *self.state;
        state.tally.shots += 1;
        state.set(self.weapon, weapon::LAST_FIRED_TICK, state.ticks());
        state.set(self.shooter, unit::LAST_NOISE_TICK, state.ticks());
        state.set(self.shooter, unit::OVERLAY_ANIMATION, 1);
        let (muzzle, aim) =
            (state.eye(self.shooter), state.get(self.shooter, unit::AIM).normalize_or(Vec3::X));
        let tag = state.get(trigger, tag::trigger::PROJECTILE).id;
        let homes = state
            .memory
            .tags()
            .data(tag)
            .is_some_and(|it| state.get(it, tag::projectile::HOMING_RATE) > 0.0);
        let shot = Spawn {
            player: state.controller(self.shooter).map(|player| player.index),
            owner: self.shooter.id,
            target: if homes { lock_on(state, self.shooter, muzzle, aim) } else { ObjectId::NONE },
            ..Spawn::new(tag, muzzle, 0.0, Origin::Play)
        };
        for _ in
            0..state.get(trigger, tag::trigger::PROJECTILES_PER_SHOT).min(MAX_PROJECTILES_PER_SHOT)
        {
            let forward = scatter(state, aim, error);
            state.proposals.push(Proposal::Spawn(Spawn { forward, ..shot }));
        }
    }

    /// Takes a shot's rounds, charge and heat, if the weapon can fire at all.
    fn pay_for_shot(&mut self, trigger: Address) -> bool {
        let (state, gun) = (&mut *self.state, self.weapon);
        let wear = state.get(trigger, tag::trigger::AGE);
        if state.flag(gun, weapon::OVERHEATED) || (wear > 0.0 && state.get(gun, weapon::AGE) >= 1.0)
        {
            return false;
        }
        if let Ok(index) = usize::try_from(state.get(trigger, tag::trigger::MAGAZINE)) {
            let (rounds, cost) =
                (state.magazine(gun, index), state.get(trigger, tag::trigger::ROUNDS_PER_SHOT));
            if cost > 0 && state.get(rounds, magazine::LOADED) <= 0 {
                return false;
            }
            if !state.image.is_patched(&state.memory, Site::AmmoUse) {
                let spent = if state.switches.bottomless_clip { 0 } else { cost };
                state
                    .update(rounds, magazine::LOADED, |loaded| loaded.saturating_sub(spent).max(0));
            }
        }
        let heat = (state.get(gun, weapon::HEAT) + state.get(trigger, tag::trigger::HEAT)).min(1.0);
        let limit = state.get(state.definition(gun), tag::weapon::OVERHEAT);
        state.set(gun, weapon::HEAT, heat);
        state.set_flag(gun, weapon::OVERHEATED, limit > 0.0 && heat >= limit);
        if !state.switches.infinite_ammo {
            state.update(gun, weapon::AGE, |age| (age + wear).min(1.0));
        }
        true
    }
}

/// A random direction within `error` radians of `aim`.
pub(crate) fn scatter(state: &mut State, aim: Vec3, error: f32) -> Vec3 {
    let (side, other_side) = aim.any_orthonormal_pair();
    let offset = Vec2::from_angle(state.roll([0.0, TAU])) * state.roll([0.0, error]);
    (aim + side * offset.x + other_side * offset.y).normalize_or(aim)
}

fn lock_on(state: &State, shooter: Object, muzzle: Vec3, aim: Vec3) -> ObjectId {
    let others = state
        .all_living()
        .map(|(_, biped)| biped)
        .filter(|&it| it != shooter && !state.flag(it, object::HIDDEN));
    let in_sights = others.map(|it| {
        (it.id, (state.part_position(it, BodyPart::Body) - muzzle).normalize_or_zero().dot(aim))
    });
    let best =
        in_sights.filter(|it| it.1 > LOCK_COSINE).max_by(|one, other| one.1.total_cmp(&other.1));
    best.map_or(ObjectId::NONE, |it| it.0)
}
