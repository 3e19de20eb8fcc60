//! Triggers, magazines, heat and batteries.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::image::Site;
use sappsim_halo::layout::{biped, full, item, magazine, object, tag, unit, weapon};
use sappsim_halo::{Address, ObjectId, ObjectKind, TICKS_PER_SECOND};

use crate::convert::{SECONDS_PER_TICK, seconds_to_ticks};
use crate::proposal::{Proposal, Proposals};
use crate::random::Random;
use crate::{BodyPart, GameMemory, Object, Origin, Spawn, Switches, Tally};

/// Under sustained fire, the rate and the error reach their upper bounds in this time.
const WIND_UP_SECONDS: f32 = 2.0;
/// The sniper rifle's tag says that it reloads in no time; really the animation decides.
const UNSTATED_RELOAD_SECONDS: f32 = 2.8;
const MAX_RELOAD_TICKS: i32 = 3000;
const MAX_PROJECTILES_PER_SHOT: i16 = 128;
/// The cosine of the angle within which a homing shot picks its target.
const LOCK_COSINE: f32 = 0.97;

const PRIMARY: usize = 0;
const SECONDARY: usize = 1;

/// The values of a magazine's `STATE`.
const IDLE: i16 = 0;
const RELOADING: i16 = 1;

/// The values of a weapon's `TRIGGER_STATE`.
const NOT_CHARGING: u8 = 0;
pub(crate) const CHARGING: u8 = 2;
const CHARGED: u8 = 3;

/// A value of a trigger tag's `OVERCHARGE_ACTION`.
const FIRE_WHEN_OVERCHARGED: u16 = 2;

const RELOAD_ANIMATION: i8 = 5;
const FIRING_OVERLAY: i8 = 1;

#[derive(Component, Default)]
pub struct Gun {
    /// Ticks until each trigger can fire again.
    waits: [f32; 2],
    /// From 0 to 1: how far sustained fire has raised the rate and the error.
    wind_up: f32,
    /// How long the trigger has been pulled.
    held_ticks: i32,
}

/// One weapon in the hands of one shooter, during its turn.
struct Firing<'a> {
    memory: &'a mut GameMemory,
    switches: &'a Switches,
    random: &'a mut Random,
    proposals: &'a mut Proposals,
    tally: &'a mut Tally,
    gun: &'a mut Gun,
    weapon: Object,
    holder: Object,
    shooter: Object,
}

pub(super) fn work_guns(
    memory: ResMut<GameMemory>,
    switches: Res<Switches>,
    random: ResMut<Random>,
    proposals: ResMut<Proposals>,
    tally: ResMut<Tally>,
    mut guns: Query<(&Object, &mut Gun)>,
) {
    let memory = memory.into_inner();
    let switches = switches.into_inner();
    let random = random.into_inner();
    let proposals = proposals.into_inner();
    let tally = tally.into_inner();
    for (&weapon, gun) in &mut guns {
        if !memory.flag(weapon, item::IN_INVENTORY) {
            continue;
        }
        cool(memory, weapon);
        let gun = gun.into_inner();
        gun.waits = gun.waits.map(|wait| (wait - 1.0).max(-1.0));
        let Some((holder, shooter)) = wielders(memory, weapon) else {
            gun.wind_up = 0.0;
            if std::mem::take(&mut gun.held_ticks) > 0 {
                memory.set(weapon, weapon::TRIGGER_STATE, NOT_CHARGING);
            }
            memory.set(memory.magazine(weapon, 0), magazine::STATE, IDLE);
            continue;
        };
        Firing { memory, switches, random, proposals, tally, gun, weapon, holder, shooter }.work();
    }
}

/// The unit that has the weapon ready, and the biped that works its trigger.
#[inline(always)]
fn wielders(memory: &GameMemory, weapon: Object) -> Option<(Object, Object)> {
    let holder = memory.parent(weapon)?;
    if memory.get(holder, unit::WEAPONS.at(memory.weapon_slot(holder))) != weapon.id {
        return None;
    }
    if holder.kind == ObjectKind::Vehicle {
        let gunner = memory.object_of_kind(memory.get(holder, unit::GUNNER), ObjectKind::Biped)?;
        return Some((holder, gunner));
    }
    memory.may_use_own_weapons(holder).then_some((holder, holder))
}

fn cool(memory: &mut GameMemory, hot: Object) {
    let heat = memory.get(hot, weapon::HEAT);
    if heat > 0.0 {
        let definition = memory.definition(hot);
        let cooled =
            (heat - memory.get(definition, tag::weapon::HEAT_LOSS) * SECONDS_PER_TICK).max(0.0);
        memory.set(hot, weapon::HEAT, cooled);
        if cooled > memory.get(definition, tag::weapon::HEAT_RECOVERY) {
            return;
        }
    }
    if memory.flag(hot, weapon::OVERHEATED) {
        memory.set_flag(hot, weapon::OVERHEATED, false);
    }
}

impl Firing<'_> {
    fn work(mut self) {
        let is_busy = self.memory.get(self.shooter, biped::MELEE_TICKS) > 0
            || self.memory.get(self.shooter, unit::GRENADE_STATE) > 0;
        let is_pulled = self.memory.flag(self.holder, unit::FIRE) && !is_busy;
        let held_before = self.gun.held_ticks;
        self.gun.held_ticks = if is_pulled { held_before.saturating_add(1) } else { 0 };
        // It winds down twice as fast as up.
        let winding = if is_pulled { 1.0 } else { -2.0 } * SECONDS_PER_TICK / WIND_UP_SECONDS;
        self.gun.wind_up = (self.gun.wind_up + winding).clamp(0.0, 1.0);
        self.memory.set(self.weapon, weapon::TRIGGER, is_pulled.into());
        self.memory.set(self.shooter, unit::OVERLAY_ANIMATION, 0);
        let is_second_pulled = self.memory.flag(self.holder, unit::SECONDARY_FIRE);
        let is_touched = is_pulled || is_second_pulled || held_before > 0;
        if self.reload(is_pulled) || !is_touched {
            return;
        }
        let Some(primary) = self.trigger(PRIMARY) else { return };
        let charge_ticks = seconds_to_ticks(self.memory.get(primary, tag::trigger::CHARGE_SECONDS));
        if charge_ticks > 0 {
            self.charge(primary, charge_ticks, held_before);
        } else if is_pulled
            && !(held_before > 0 && self.memory.flag(primary, tag::trigger::ONCE_PER_PRESS))
        {
            self.fire(PRIMARY);
        }
        if charge_ticks <= 0 && is_second_pulled {
            self.fire(SECONDARY);
        }
    }

    /// A trigger that charges fires on release. With two triggers, a tap is the first one's shot and a
    /// full charge the second's. With one, only a full charge fires.
    fn charge(&mut self, primary: Address, charge_ticks: i32, held_before: i32) {
        let hold_ticks = seconds_to_ticks(self.memory.get(primary, full::trigger::CHARGED_SECONDS));
        if self.memory.get(primary, full::trigger::OVERCHARGE_ACTION) == FIRE_WHEN_OVERCHARGED
            && held_before >= charge_ticks.saturating_add(hold_ticks)
        {
            self.gun.held_ticks = 0;
        }
        let state = match self.gun.held_ticks {
            0 => NOT_CHARGING,
            held if held < charge_ticks => CHARGING,
            _ => CHARGED,
        };
        self.memory.set(self.weapon, weapon::TRIGGER_STATE, state);
        if self.gun.held_ticks > 0 || held_before == 0 {
            return;
        }
        let is_charged = held_before >= charge_ticks;
        if self.trigger(SECONDARY).is_some() {
            self.fire(if is_charged { SECONDARY } else { PRIMARY });
        } else if is_charged {
            self.fire(PRIMARY);
        }
    }

    /// How long the trigger's magazine takes to chamber a round after each shot.
    fn chamber_ticks(&self, trigger: Address) -> f32 {
        let index = self.memory.get(trigger, tag::trigger::MAGAZINE) as usize;
        match self.memory.magazine_definition(self.weapon, index) {
            Some(it) if self.memory.flag(it, full::magazine::CHAMBERS_EVERY_ROUND) => {
                self.memory.get(it, full::magazine::CHAMBER_SECONDS) * TICKS_PER_SECOND as f32
            }
            _ => 0.0,
        }
    }

    fn trigger(&self, index: usize) -> Option<Address> {
        self.memory
            .get(self.memory.definition(self.weapon), tag::weapon::TRIGGERS)
            .element(index, tag::trigger::SIZE)
    }

    /// Returns whether the weapon is being reloaded.
    fn reload(&mut self, is_pulled: bool) -> bool {
        let memory = &mut *self.memory;
        let rounds = memory.magazine(self.weapon, 0);
        let loaded = memory.get(rounds, magazine::LOADED);
        let activity = memory.get(rounds, magazine::STATE);
        let was_reloading = activity == RELOADING;
        // A shotgun's reload goes on shell by shell, until the trigger breaks it off.
        let wants = loaded <= 0 || memory.flag(self.holder, unit::RELOAD) || was_reloading;
        // With nothing to start or to end, the tag need not be read.
        if !wants && activity == IDLE && memory.get(self.shooter, unit::ACTION_ANIMATION) == 0 {
            return false;
        }
        let Some(definition) = memory.magazine_definition(self.weapon, 0) else { return false };
        let reserve = memory.get(rounds, magazine::RESERVE);
        let room = memory.get(definition, tag::magazine::MAX_LOADED).saturating_sub(loaded);
        let batch = memory.get(definition, tag::magazine::ROUNDS_PER_RELOAD).min(room).min(reserve);
        let is_broken_off = is_pulled && loaded > 0 && batch < room.min(reserve);
        let reloads = wants && batch > 0 && !is_broken_off;
        memory.set(rounds, magazine::STATE, if reloads { RELOADING } else { IDLE });
        if memory.get(self.shooter, biped::MELEE_TICKS) <= 0 {
            memory.set(
                self.shooter,
                unit::ACTION_ANIMATION,
                if reloads { RELOAD_ANIMATION } else { 0 },
            );
        }
        if !reloads {
            return false;
        }
        let mut left = memory.get(rounds, magazine::RELOAD_TICKS_LEFT);
        if !was_reloading || left <= 0 {
            let seconds = memory.get(definition, tag::magazine::RELOAD_SECONDS)
                + memory.get(definition, full::magazine::CHAMBER_SECONDS);
            left = seconds_to_ticks(if seconds > 0.0 { seconds } else { UNSTATED_RELOAD_SECONDS })
                .clamp(1, MAX_RELOAD_TICKS) as i16;
            memory.set(rounds, magazine::RELOAD_TICKS, left);
        }
        memory.set(rounds, magazine::RELOAD_TICKS_LEFT, left - 1);
        if left == 1 {
            memory.set(rounds, magazine::LOADED, loaded.saturating_add(batch));
            if !self.switches.infinite_ammo {
                memory.set(rounds, magazine::RESERVE, reserve - batch);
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
        let rate = wound_up(self.memory.get(trigger, tag::trigger::SHOTS_PER_SECOND));
        let error = wound_up(self.memory.get(trigger, tag::trigger::ERROR_ANGLE));
        // The remainder carries over, so that a rate need not divide the tick rate.
        let remainder = if self.gun.waits[index] > -1.0 { self.gun.waits[index] } else { 0.0 };
        let wait = if rate > 0.0 { remainder + TICKS_PER_SECOND as f32 / rate } else { 0.0 };
        let chambering = self.chamber_ticks(trigger);
        self.gun.waits[index] = if chambering > 0.0 { wait.max(chambering) } else { wait };

        let memory = &mut *self.memory;
        self.tally.shots += 1;
        memory.set(self.weapon, weapon::LAST_FIRED_TICK, memory.ticks());
        memory.set(self.shooter, unit::LAST_NOISE_TICK, memory.ticks());
        memory.set(self.shooter, unit::OVERLAY_ANIMATION, FIRING_OVERLAY);
        let muzzle = memory.eye(self.shooter);
        let aim = memory.get(self.shooter, unit::AIM).normalize_or(Vec3::X);
        let tag = memory.get(trigger, tag::trigger::PROJECTILE).id;
        let homes = memory
            .tags()
            .data(tag)
            .is_some_and(|it| memory.get(it, tag::projectile::HOMING_RATE) > 0.0);
        let target = if homes { lock_on(memory, self.shooter, muzzle, aim) } else { None };
        let shot = Spawn {
            player: memory.controller(self.shooter).map(|player| player.index),
            owner: self.shooter.id,
            target: target.unwrap_or(ObjectId::NONE),
            ..Spawn::new(tag, muzzle, 0.0, Origin::Play)
        };
        let count = memory.get(trigger, tag::trigger::PROJECTILES_PER_SHOT);
        for _ in 0..count.min(MAX_PROJECTILES_PER_SHOT) {
            let forward = self.random.scatter(aim, error);
            self.proposals.push(Proposal::Spawn(Spawn { forward, ..shot }));
        }
    }

    /// Takes a shot's rounds, charge and heat, if the weapon can fire at all.
    fn pay_for_shot(&mut self, trigger: Address) -> bool {
        let memory = &mut *self.memory;
        let gun = self.weapon;
        let wear = memory.get(trigger, tag::trigger::AGE);
        if memory.flag(gun, weapon::OVERHEATED)
            || (wear > 0.0 && memory.get(gun, weapon::AGE) >= 1.0)
        {
            return false;
        }
        if let Ok(index) = usize::try_from(memory.get(trigger, tag::trigger::MAGAZINE)) {
            let rounds = memory.magazine(gun, index);
            let cost = memory.get(trigger, tag::trigger::ROUNDS_PER_SHOT);
            if cost > 0 && memory.get(rounds, magazine::LOADED) <= 0 {
                return false;
            }
            if !memory.is_patched(Site::AmmoUse) {
                let spent = if self.switches.bottomless_clip { 0 } else { cost };
                memory
                    .update(rounds, magazine::LOADED, |loaded| loaded.saturating_sub(spent).max(0));
            }
        }
        let heat =
            (memory.get(gun, weapon::HEAT) + memory.get(trigger, tag::trigger::HEAT)).min(1.0);
        let limit = memory.get(memory.definition(gun), tag::weapon::OVERHEAT);
        memory.set(gun, weapon::HEAT, heat);
        memory.set_flag(gun, weapon::OVERHEATED, limit > 0.0 && heat >= limit);
        if !self.switches.infinite_ammo {
            memory.update(gun, weapon::AGE, |age| (age + wear).min(1.0));
        }
        true
    }
}

/// The player nearest to the line of aim, for a homing shot to follow.
fn lock_on(memory: &GameMemory, shooter: Object, muzzle: Vec3, aim: Vec3) -> Option<ObjectId> {
    let others = memory
        .all_living()
        .map(|(_, biped)| biped)
        .filter(|&it| it != shooter && !memory.flag(it, object::HIDDEN));
    let (target, _) = others
        .map(|biped| {
            let chest = memory.part_position(biped, BodyPart::Body);
            (biped.id, (chest - muzzle).normalize_or_zero().dot(aim))
        })
        .filter(|&(_, cosine)| cosine > LOCK_COSINE)
        .max_by(|(_, one), (_, other)| one.total_cmp(other))?;
    Some(target)
}
