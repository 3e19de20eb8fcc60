//! Health, shields and power-ups.

use sappsim_halo::layout::{attacker, object, player, tag, unit, variant};
use sappsim_halo::tags::{ARMOR_MATERIAL, SHIELD_MATERIAL};
use sappsim_halo::{Address, ObjectId, ObjectKind, PlayerId, TagId};

use super::{Object, Player, State, seconds_to_ticks};
use crate::{BodyPart, Damage, PlayerIndex};

const SPEED: u16 = 1;
const OVERSHIELD: u16 = 2;
const CAMOUFLAGE: u16 = 3;
const VISION: u16 = 4;
const HEALTH: u16 = 5;
const GRENADE: u16 = 6;

const LEG_SHARE: f32 = 0.8;
/// Three thirds of a shield must leave none, whatever the rounding.
const ROUNDING: f32 = 1e-4;
const ASSIST_TICKS: i32 = 180;
/// The share of the killer's damage that earns an assist.
const ASSIST_SHARE: f32 = 0.4;

impl State {
    /// The data of the tag that holds a unit's health and shield figures.
    pub(crate) fn collision_definition(&self, of: Object) -> Address {
        self.memory.tags().follow(self.definition(of), tag::object::COLLISION).unwrap_or_default()
    }

    /// The most health and shield that its tag gives an object.
    pub fn usual_vitality(&self, of: Object) -> [f32; 2] {
        let figures = self.collision_definition(of);
        [tag::collision::MAX_HEALTH, tag::collision::MAX_SHIELD].map(|it| self.get(figures, it))
    }

    pub(super) fn fill_vitals(&mut self, of: Object) {
        let [max_health, max_shield] = self.usual_vitality(of);
        self.set(of, object::MAX_HEALTH, max_health);
        self.set(of, object::MAX_SHIELD, max_shield);
        self.set(of, object::HEALTH, 1.0);
        self.set(of, object::SHIELD, if max_shield > 0.0 { 1.0 } else { 0.0 });
    }

    /// Rolls a damage tag. `strength` blends from its lower bound, at 0, to its upper range, at 1.
    pub fn roll_damage(&mut self, id: TagId, strength: f32) -> f32 {
        let Some(figures) = self.memory.tags().data(id) else { return 0.0 };
        let lower = self.get(figures, tag::damage::LOWER_BOUND);
        lower
            + (self.roll(self.get(figures, tag::damage::UPPER_BOUND)) - lower)
                * strength.clamp(0.0, 1.0)
    }

    /// The damage of the first shot of a weapon's first trigger.
    pub fn shot_damage_tag(&self, weapon: TagId) -> Option<TagId> {
        let tags = self.memory.tags();
        let trigger =
            self.get(tags.data(weapon)?, tag::weapon::TRIGGERS).element(0, tag::trigger::SIZE)?;
        let shot = tags.follow(trigger, tag::trigger::PROJECTILE)?;
        let direct = [tag::projectile::IMPACT_DAMAGE, tag::projectile::ATTACHED_DAMAGE];
        let explosions = self.effect_damage(self.get(shot, tag::projectile::DETONATION).id);
        direct
            .map(|field| self.get(shot, field).id)
            .into_iter()
            .chain(explosions)
            .find(|&id| tags.entry(id).is_some())
    }

    /// The damage tags among an effect's parts.
    pub(crate) fn effect_damage(&self, effect: TagId) -> Vec<TagId> {
        let Some(data) = self.memory.tags().data(effect) else { return Vec::new() };
        let events = self.get(data, tag::effect::EVENTS).elements(tag::effect_event::SIZE).take(32);
        let parts = events.flat_map(|event| {
            self.get(event, tag::effect_event::PARTS).elements(tag::effect_part::SIZE).take(32)
        });
        let references = parts.map(|part| self.get(part, tag::effect_part::TAG));
        references.filter(|it| it.class == sappsim_halo::TagClass::DAMAGE).map(|it| it.id).collect()
    }

    /// Takes the damage off the shield, then the body. Says whether it kills.
    pub(crate) fn wound(&mut self, victim: Object, damage: &Damage) -> bool {
        let figures = self.memory.tags().data(damage.tag).unwrap_or_default();
        let Some(reaches_body) = self.gets_through(victim, damage, figures) else { return false };
        let multiplier = |state: &Self, material| {
            state.get(figures, tag::damage::MATERIAL_MULTIPLIERS.at(material))
        };
        if self.controller(victim).is_some_and(|it| self.treatment(it.index).damage_taken == 0.0) {
            return false;
        }
        let is_headshot = damage.part == BodyPart::Head;
        let mut points = damage.amount * self.damage_scale(victim, damage.causer);
        if is_headshot && self.flag(figures, tag::damage::DOUBLE_ON_HEAD) {
            points *= 2.0;
        }
        self.remember_attack(victim, damage, figures, points);

        let (shield, max_shield) =
            (self.get(victim, object::SHIELD), self.get(victim, object::MAX_SHIELD));
        if shield > 0.0 && max_shield > 0.0 && !self.flag(figures, tag::damage::SKIPS_SHIELDS) {
            let per_point = multiplier(self, SHIELD_MATERIAL) / max_shield;
            let left = shield - points * per_point;
            self.set(victim, object::SHIELD, if left > ROUNDING { left } else { 0.0 });
            points = if left < 0.0 { -left / per_point } else { 0.0 };
        }
        let stun = self.get(self.collision_definition(victim), tag::collision::STUN_SECONDS);
        let is_unshielded = self.get(victim, object::SHIELD) <= 0.0;
        self.set(victim, object::SHIELD_DELAY, seconds_to_ticks(stun) as u16);
        self.set_flag(victim, object::SHIELD_EMPTY, is_unshielded);
        self.set_flag(victim, object::OVERSHIELD_CHARGING, false);
        if !reaches_body {
            return false;
        }

        let share = if damage.part == BodyPart::Legs { LEG_SHARE } else { 1.0 };
        let loss = points * share * multiplier(self, ARMOR_MATERIAL)
            / self.get(victim, object::MAX_HEALTH);
        let health = self.get(victim, object::HEALTH) - if loss > 0.0 { loss } else { 0.0 };
        if self.switches.deathless_players && self.controller(victim).is_some() {
            self.set(victim, object::HEALTH, health.max(0.0));
            return false;
        }
        self.set(victim, object::HEALTH, health);
        let is_fatal_headshot =
            is_headshot && is_unshielded && self.flag(figures, tag::damage::HEADSHOTS);
        (loss > 0.0 && health <= ROUNDING)
            || is_fatal_headshot
            || (damage.is_backtap && !self.switches.no_backtap)
            || (damage.causer.is_some() && self.switches.omnipotent)
    }

    /// Whether the damage does anything at all and, if so, whether it can reach the body.
    fn gets_through(&self, victim: Object, damage: &Damage, figures: Address) -> Option<bool> {
        const GRENADE_AND_EXPLOSIVE: [u16; 2] = [3, 4];
        if damage.amount.is_nan() || damage.amount <= 0.0 || self.flag(victim, object::INVULNERABLE)
        {
            return None;
        }
        let reaches_body = !self.flag(figures, tag::damage::SHIELDS_ONLY);
        let (target, causer) =
            (self.controller(victim), damage.causer.and_then(|it| self.player(it)));
        let (Some(target), Some(causer)) = (target, causer) else { return Some(reaches_body) };
        if target == causer {
            return (!self.flag(figures, tag::damage::SPARES_OWNER)).then_some(reaches_body);
        }
        if !self.are_teammates(target, causer) {
            return Some(reaches_body);
        }
        let is_explosive =
            GRENADE_AND_EXPLOSIVE.contains(&self.get(figures, tag::damage::CATEGORY));
        match self.friendly_fire.unwrap_or(self.rule(variant::FRIENDLY_FIRE)) {
            _ if self.flag(figures, tag::damage::SPARES_FRIENDS) => None,
            0 => None,
            2 => Some(false),
            3 if !is_explosive => None,
            _ => Some(reaches_body),
        }
    }

    /// The variant's health setting and the oddball traits act by scaling damage.
    fn damage_scale(&self, victim: Object, causer: Option<PlayerIndex>) -> f32 {
        let Some(target) = self.controller(victim) else { return 1.0 };
        let causer = causer.and_then(|index| self.player(index));
        let dealt = causer.map_or(1.0, |it| self.treatment(it.index).damage_dealt);
        dealt * self.treatment(target.index).damage_taken * self.trait_damage_scale(causer, target)
            / self.rule(variant::HEALTH).max(0.25)
    }

    fn remember_attack(&mut self, victim: Object, damage: &Damage, figures: Address, points: f32) {
        self.set(
            victim,
            unit::LAST_DAMAGE_CATEGORY,
            self.get(figures, tag::damage::CATEGORY) as i16,
        );
        self.set(victim, unit::LAST_DAMAGE_OBJECT, damage.source);
        let Some(causer) = damage.causer.and_then(|index| self.player(index)) else { return };
        let records = attacker_records(victim);
        let own =
            records.into_iter().find(|&record| self.get(record, attacker::PLAYER) == causer.id);
        let oldest = records.into_iter().min_by_key(|&record| self.get(record, attacker::TICK));
        let Some(record) = own.or(oldest) else { return };
        let earlier = own.map_or(0.0, |record| self.get(record, attacker::DAMAGE));
        self.set(record, attacker::TICK, self.ticks());
        self.set(record, attacker::DAMAGE, earlier + points);
        self.set(record, attacker::OBJECT, damage.source);
        self.set(record, attacker::PLAYER, causer.id);
    }

    /// The victim's other enemies who have lately done a good share of the work.
    pub(crate) fn assisters(&self, victim: Player, biped: Object, killer: Player) -> Vec<Player> {
        let records = attacker_records(biped);
        let dealt = |id: PlayerId| {
            let record =
                records.into_iter().find(|&record| self.get(record, attacker::PLAYER) == id)?;
            let is_recent =
                self.ticks().wrapping_sub(self.get(record, attacker::TICK)) <= ASSIST_TICKS;
            is_recent.then(|| self.get(record, attacker::DAMAGE))
        };
        let vitality = self.get(biped, object::MAX_HEALTH) + self.get(biped, object::MAX_SHIELD);
        let needed = dealt(killer.id).unwrap_or(0.0).min(vitality) * ASSIST_SHARE;
        let enemies = self
            .players()
            .filter(|&it| it != killer && it != victim && !self.are_teammates(it, victim));
        enemies.filter(|player| dealt(player.id).is_some_and(|points| points >= needed)).collect()
    }

    /// Camouflages a living player who has none. Zero ticks or fewer last until death.
    pub fn camouflage(&mut self, index: PlayerIndex, ticks: i32) {
        if let Some((wearer, biped)) =
            self.living(index).filter(|it| !self.flag(it.1, unit::CAMOUFLAGED))
        {
            self.set_flag(biped, unit::CAMOUFLAGED, true);
            self.set(wearer, player::CAMOUFLAGE_TICKS, ticks.clamp(0, i16::MAX.into()) as i16);
        }
    }

    /// Whether a piece of equipment would do the biped any good.
    pub(crate) fn can_consume(&self, biped: Object, equipment: Object) -> bool {
        let figures = self.definition(equipment);
        match self.get(figures, tag::equipment::POWERUP) {
            SPEED | VISION => true,
            OVERSHIELD => {
                self.get(biped, object::SHIELD) <= 1.0
                    && !self.flag(biped, object::OVERSHIELD_CHARGING)
            }
            CAMOUFLAGE => !self.flag(biped, unit::CAMOUFLAGED),
            HEALTH => self.get(biped, object::HEALTH) < 1.0,
            GRENADE => {
                let kind = self.get(figures, tag::equipment::GRENADE_KIND).into();
                let most = self.get(self.grenade_definition(kind), tag::grenade::MAX_COUNT);
                i16::from(self.get(biped, unit::GRENADES.at(kind))) < most
            }
            _ => false,
        }
    }

    /// Applies a piece of equipment and deletes it, unless it would do the player no good.
    pub(crate) fn consume(&mut self, index: PlayerIndex, equipment: ObjectId) -> Option<Consumed> {
        let (taker, biped) = self.living(index)?;
        let taken = self
            .object_of_kind(equipment, ObjectKind::Equipment)
            .filter(|&it| self.can_consume(biped, it))?;
        let figures = self.definition(taken);
        let ticks = seconds_to_ticks(self.get(figures, tag::equipment::SECONDS));
        self.delete(equipment);
        match self.get(figures, tag::equipment::POWERUP) {
            SPEED => self.update(taker, player::SPEED, |speed| speed * 2.0),
            OVERSHIELD => self.set_flag(biped, object::OVERSHIELD_CHARGING, true),
            CAMOUFLAGE => self.camouflage(index, ticks),
            VISION => self.set(taker, player::VISION_TICKS, ticks as i16),
            HEALTH => self.set(biped, object::HEALTH, 1.0),
            _ => {
                let kind = usize::from(self.get(figures, tag::equipment::GRENADE_KIND)) % 2;
                self.update(biped, unit::GRENADES.at(kind), |count| count.saturating_add(1));
                return Some(Consumed::Grenade(kind));
            }
        }
        Some(Consumed::Powerup)
    }
}

pub(crate) enum Consumed {
    Powerup,
    Grenade(usize),
}

fn attacker_records(of: Object) -> [Address; 4] {
    std::array::from_fn(|index| of.address + unit::ATTACKERS.at(index).offset)
}
