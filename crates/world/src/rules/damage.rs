//! What damage does to a biped's shield and health.

use sappsim_halo::layout::{attacker, object, tag, unit, variant};
use sappsim_halo::{Address, TagId};

use super::teams::are_teammates;
use crate::convert::seconds_to_ticks;
use crate::games::{GameTypeState, oddball};
use crate::random::Random;
use crate::scripted::Overrides;
use crate::{BodyPart, Damage, GameMemory, Object, PlayerIndex, Switches};

/// The share of the damage that a hit on the legs does to health.
const LEG_SHARE: f32 = 0.8;
/// Less than this counts as nothing, so that three thirds of a shield leave none.
const ROUNDING: f32 = 1e-4;
/// The variant's health setting counts as no lower than this.
const MIN_HEALTH_SETTING: f32 = 0.25;
/// The categories of a damage tag for grenades and for high explosives.
const EXPLOSIVE_CATEGORIES: [u16; 2] = [3, 4];

/// The values of the friendly fire setting. Any other means that it is on.
mod friendly_fire {
    pub const OFF: u8 = 0;
    pub const SHIELDS_ONLY: u8 = 2;
    pub const EXPLOSIVES_ONLY: u8 = 3;
}

/// Rolls a damage tag. `strength` blends from its lower bound, at 0, to its upper range, at 1.
pub fn roll(memory: &GameMemory, random: &mut Random, id: TagId, strength: f32) -> f32 {
    let Some(definition) = memory.tags().data(id) else { return 0.0 };
    let lower = memory.get(definition, tag::damage::LOWER_BOUND);
    let upper = random.between(memory.get(definition, tag::damage::UPPER_BOUND));
    lower + (upper - lower) * strength.clamp(0.0, 1.0)
}

/// Everything outside memory that changes what damage does.
pub struct DamageRules<'a> {
    pub game: &'a GameTypeState,
    pub overrides: Overrides<'a>,
    pub switches: Switches,
    /// Replaces the variant's friendly fire setting.
    pub friendly_fire: Option<u8>,
}

/// What one blow is allowed to harm.
#[derive(PartialEq)]
enum Harm {
    Nothing,
    Shield,
    ShieldAndBody,
}

impl DamageRules<'_> {
    /// Takes the damage off the shield, then the body. Returns whether it kills.
    pub fn wound(&self, memory: &mut GameMemory, victim: Object, damage: &Damage) -> bool {
        let definition = memory.tags().data(damage.tag).unwrap_or_default();
        let harm = self.allowed_harm(memory, victim, damage, definition);
        if harm == Harm::Nothing {
            return false;
        }
        let is_headshot = damage.part == BodyPart::Head;
        let mut points = damage.amount * self.scale(memory, victim, damage.causer);
        if is_headshot && memory.flag(definition, tag::damage::DOUBLE_ON_HEAD) {
            points *= 2.0;
        }
        remember_attack(memory, victim, damage, definition, points);
        let points = drain_shield(memory, victim, definition, points);
        if harm == Harm::Shield {
            return false;
        }

        let share = if damage.part == BodyPart::Legs { LEG_SHARE } else { 1.0 };
        let material = memory.body_material(victim, damage.part);
        let multiplier = memory.get(definition, tag::damage::MATERIAL_MULTIPLIERS.at(material));
        let loss = points * share * multiplier / memory.get(victim, object::MAX_HEALTH);
        let health = memory.get(victim, object::HEALTH) - if loss > 0.0 { loss } else { 0.0 };
        if loss > 0.0 {
            memory.set(victim, object::DAMAGE_TICKS.at(1), 0);
        }
        if self.switches.deathless_players && memory.controller(victim).is_some() {
            memory.set(victim, object::HEALTH, health.max(0.0));
            return false;
        }
        memory.set(victim, object::HEALTH, health);
        let is_fatal_headshot = is_headshot
            && memory.flag(victim, object::SHIELD_EMPTY)
            && memory.flag(definition, tag::damage::HEADSHOTS);
        (loss > 0.0 && health <= ROUNDING)
            || is_fatal_headshot
            || (damage.is_backtap && !self.switches.no_backtap)
            || (damage.causer.is_some() && self.switches.omnipotent)
    }

    fn allowed_harm(
        &self,
        memory: &GameMemory,
        victim: Object,
        damage: &Damage,
        definition: Address,
    ) -> Harm {
        let has_points = damage.amount > 0.0;
        if !has_points || memory.flag(victim, object::INVULNERABLE) {
            return Harm::Nothing;
        }
        let is_for_shields = memory.flag(definition, tag::damage::SHIELDS_ONLY);
        let usual = if is_for_shields { Harm::Shield } else { Harm::ShieldAndBody };
        let Some(target) = memory.controller(victim) else { return usual };
        if self.overrides.treatment(target.index).damage_taken == 0.0 {
            return Harm::Nothing;
        }
        let Some(causer) = damage.causer.and_then(|index| memory.player(index)) else {
            return usual;
        };
        if target == causer {
            let spares_owner = memory.flag(definition, tag::damage::SPARES_OWNER);
            return if spares_owner { Harm::Nothing } else { usual };
        }
        if !are_teammates(memory, self.overrides, target, causer) {
            return usual;
        }
        if memory.flag(definition, tag::damage::SPARES_FRIENDS) {
            return Harm::Nothing;
        }
        let is_explosive =
            EXPLOSIVE_CATEGORIES.contains(&memory.get(definition, tag::damage::CATEGORY));
        match self.friendly_fire.unwrap_or(memory.rule(variant::FRIENDLY_FIRE)) {
            friendly_fire::OFF => Harm::Nothing,
            friendly_fire::SHIELDS_ONLY => Harm::Shield,
            friendly_fire::EXPLOSIVES_ONLY if !is_explosive => Harm::Nothing,
            _ => usual,
        }
    }

    /// The variant's health setting, the oddball traits and a script's traits all scale damage.
    fn scale(&self, memory: &GameMemory, victim: Object, causer: Option<PlayerIndex>) -> f32 {
        let Some(target) = memory.controller(victim) else { return 1.0 };
        let causer = causer.and_then(|index| memory.player(index));
        let dealt = causer.map_or(1.0, |it| self.overrides.treatment(it.index).damage_dealt);
        let taken = self.overrides.treatment(target.index).damage_taken;
        dealt * taken * oddball::damage_scale(memory, self.game, causer, target)
            / memory.rule(variant::HEALTH).max(MIN_HEALTH_SETTING)
    }
}

/// Takes points off the shield, and delays its recharge. Returns the points that get through.
fn drain_shield(memory: &mut GameMemory, victim: Object, definition: Address, points: f32) -> f32 {
    let shield = memory.get(victim, object::SHIELD);
    let max_shield = memory.get(victim, object::MAX_SHIELD);
    let mut points_left = points;
    if shield > 0.0 && max_shield > 0.0 && !memory.flag(definition, tag::damage::SKIPS_SHIELDS) {
        let material = memory.shield_material(victim);
        let multiplier = memory.get(definition, tag::damage::MATERIAL_MULTIPLIERS.at(material));
        let per_point = multiplier / max_shield;
        let left = shield - points * per_point;
        memory.set(victim, object::SHIELD, if left > ROUNDING { left } else { 0.0 });
        memory.set(victim, object::DAMAGE_TICKS.at(0), 0);
        points_left = if left < 0.0 { -left / per_point } else { 0.0 };
    }
    let stun = memory.get(memory.collision_definition(victim), tag::collision::STUN_SECONDS);
    memory.set(victim, object::SHIELD_DELAY, seconds_to_ticks(stun) as u16);
    memory.set_flag(victim, object::SHIELD_EMPTY, memory.get(victim, object::SHIELD) <= 0.0);
    memory.set_flag(victim, object::OVERSHIELD_CHARGING, false);
    points_left
}

/// Adds the blow to the victim's record of attackers, from which assists are worked out.
fn remember_attack(
    memory: &mut GameMemory,
    victim: Object,
    damage: &Damage,
    definition: Address,
    points: f32,
) {
    let category = memory.get(definition, tag::damage::CATEGORY);
    memory.set(victim, unit::LAST_DAMAGE_CATEGORY, category as i16);
    memory.set(victim, unit::LAST_DAMAGE_OBJECT, damage.source);
    let Some(causer) = damage.causer.and_then(|index| memory.player(index)) else { return };
    let records = attacker_records(victim);
    let own = records.into_iter().find(|&it| memory.get(it, attacker::PLAYER) == causer.id);
    let oldest = records.into_iter().min_by_key(|&it| memory.get(it, attacker::TICK));
    let Some(record) = own.or(oldest) else { return };
    let earlier = own.map_or(0.0, |record| memory.get(record, attacker::DAMAGE));
    memory.set(record, attacker::TICK, memory.ticks());
    memory.set(record, attacker::DAMAGE, earlier + points);
    memory.set(record, attacker::OBJECT, damage.source);
    memory.set(record, attacker::PLAYER, causer.id);
}

pub(super) fn attacker_records(of: Object) -> [Address; 4] {
    std::array::from_fn(|index| of.address + unit::ATTACKERS.at(index).offset)
}
