//! How a bot fights: spotting, aiming with human error, and choosing what to attack with.

use glam::Vec3;
use sappsim_halo::layout::{magazine, object, player, tag, unit, weapon};

use super::Situation;
use crate::random::Random;
use crate::systems::CHARGING;
use crate::{BodyPart, GameMemory, Input, Object, PlayerIndex};

/// A bot looks around once in this many ticks, and then needs as long again to react.
const LOOK_TICKS: i32 = 8;
const MELEE_DISTANCE: f32 = 0.85;
const GRENADE_DISTANCES: std::ops::Range<f32> = 3.0..8.0;
/// The chance in a tick.
const GRENADE_CHANCE: f32 = 0.01;
/// A bot aims this far above an enemy's chest, or with a grenade, that times the distance squared.
const AIM_ABOVE_CHEST: f32 = 0.05;
const GRENADE_ARC: f32 = 0.016;
/// A bot does not aim ahead of its target for a shot as slow as this, in units a tick.
const SLOW_SHOT_SPEED: f32 = 0.2;
/// A camouflaged enemy is seen from this share of the usual distance.
const CAMOUFLAGE_VISIBILITY: f32 = 0.25;
/// The trigger is let go once in this many ticks, which steadies the aim and fires charged shots.
const BURST_TICKS: i32 = 20;
/// Radians, from the best bot to the worst.
const AIM_ERRORS: [f32; 2] = [0.015, 0.12];
/// The chances out of 256, at each look around that finds no enemy.
const WEAPON_SWITCH_CHANCE: u8 = 6;
const GRENADE_SWITCH_CHANCE: u8 = 16;

/// How far from a teammate a bot keeps its fire. It grows with each of the first few betrayals.
const SAFETY_MARGIN: f32 = 0.8;
const MAX_BETRAYALS_HEEDED: i32 = 4;

pub struct Fighter {
    aim_error: f32,
    target: Option<PlayerIndex>,
    seen_ticks: i32,
}

impl Fighter {
    pub fn new(random: &mut Random) -> Self {
        Self { aim_error: random.between(AIM_ERRORS), target: None, seen_ticks: 0 }
    }

    /// Works the weapon keys, and returns where to aim if there is an enemy in sight.
    pub(super) fn fight(
        &mut self,
        situation: &Situation,
        random: &mut Random,
        range: f32,
        input: &mut Input,
    ) -> Option<Vec3> {
        let Situation { memory, me, biped, .. } = *situation;
        let phase = memory.ticks().wrapping_add(me.slot() as i32);
        if phase % LOOK_TICKS == 0 {
            let target = nearest_enemy_in_sight(situation, range);
            if target != self.target {
                self.target = target;
                self.seen_ticks = 0;
            }
            tend_weapons(memory, random, biped, target.is_some(), input);
        }
        let (_, enemy) = memory.living(self.target?)?;
        self.seen_ticks = self.seen_ticks.saturating_add(1);
        let eye = memory.eye(biped);
        let chest = memory.part_position(enemy, BodyPart::Body);
        let distance = eye.distance(chest);
        if self.seen_ticks > LOOK_TICKS {
            let throws =
                GRENADE_DISTANCES.contains(&distance) && random.fraction() < GRENADE_CHANCE;
            if !endangers_teammate(situation, eye, chest) {
                input.melee = distance < MELEE_DISTANCE;
                input.grenade = throws;
                input.fire = phase % BURST_TICKS != 0 || needs_more_charge(memory, biped);
            }
        }
        let is_throwing = memory.get(biped, unit::GRENADE_STATE) > 0;
        let rise = if is_throwing { distance * distance * GRENADE_ARC } else { AIM_ABOVE_CHEST };
        let velocity = memory.get(memory.vehicle(enemy).unwrap_or(enemy), object::VELOCITY);
        let lead = velocity * flight_ticks(memory, biped, distance);
        let aim = (chest + lead + Vec3::Z * rise - eye).try_normalize()?;
        Some(random.scatter(aim, self.aim_error))
    }
}

/// Whether a teammate who is not in the bot's vehicle is near the line from `from` to `to`.
pub(super) fn endangers_teammate(situation: &Situation, from: Vec3, to: Vec3) -> bool {
    let Situation { memory, me, biped, .. } = *situation;
    let betrayals = memory.get(me, player::TEAM_KILL_POINTS).clamp(0, MAX_BETRAYALS_HEEDED);
    let margin = SAFETY_MARGIN * (1 + betrayals).pow(2) as f32;
    let ride = memory.vehicle(biped);
    let is_teammate = situation.teammate_test();
    situation
        .other_players()
        .filter(|&other| is_teammate(other))
        .filter_map(|teammate| memory.living(teammate.index))
        .filter(|&(_, body)| ride.is_none() || memory.vehicle(body) != ride)
        .any(|(_, body)| {
            let offset = memory.part_position(body, BodyPart::Body) - from;
            let share = offset.dot(to - from) / from.distance_squared(to);
            share > 0.0 && offset.distance((to - from) * share.min(1.0)) < margin
        })
}

/// Whether the held weapon would fire nothing if its trigger were let go now.
fn needs_more_charge(memory: &GameMemory, biped: Object) -> bool {
    memory.held_weapon(biped).is_some_and(|held| {
        memory.get(held, weapon::TRIGGER_STATE) == CHARGING
            && memory.get(memory.definition(held), tag::weapon::TRIGGERS).count == 1
    })
}

fn nearest_enemy_in_sight(situation: &Situation, range: f32) -> Option<PlayerIndex> {
    let Situation { memory, terrain, biped, .. } = *situation;
    let eye = memory.eye(biped);
    let mut nearest = None;
    let mut least_distance = range;
    for (enemy, body) in situation.living_enemies() {
        let distance = memory.position(body).distance(eye);
        let visibility =
            if memory.flag(body, unit::CAMOUFLAGED) { CAMOUFLAGE_VISIBILITY } else { 1.0 };
        if distance < least_distance.min(range * visibility)
            && terrain.is_clear(eye, memory.eye(body))
        {
            nearest = Some(enemy.index);
            least_distance = distance;
        }
    }
    nearest
}

/// Puts an empty weapon away, and reloads or changes grenades in a quiet moment.
fn tend_weapons(
    memory: &GameMemory,
    random: &mut Random,
    biped: Object,
    is_fighting: bool,
    input: &mut Input,
) {
    let Some(held) = memory.held_weapon(biped).filter(|&held| !memory.must_be_readied(held)) else {
        return;
    };
    let mut weapons = memory.weapons(biped).into_iter().flatten();
    if weapons.any(|other| other != held && memory.has_ammunition(other)) {
        input.switch_weapon = !memory.has_ammunition(held)
            || (!is_fighting && random.chance_in_256(WEAPON_SWITCH_CHANCE));
    }
    if is_fighting {
        return;
    }
    input.switch_grenade = random.chance_in_256(GRENADE_SWITCH_CHANCE);
    if let Some(definition) = memory.magazine_definition(held, 0) {
        let loaded = memory.get(memory.magazine(held, 0), magazine::LOADED);
        input.reload = loaded < memory.get(definition, tag::magazine::MAX_LOADED) / 2;
    }
}

/// How long the held weapon's shot takes to cover `distance`, from the tick in which it is fired.
fn flight_ticks(memory: &GameMemory, biped: Object, distance: f32) -> f32 {
    match shot_speed(memory, biped) {
        Some(speed) if speed > SLOW_SHOT_SPEED => 1.0 + distance / speed,
        _ => 1.0,
    }
}

fn shot_speed(memory: &GameMemory, biped: Object) -> Option<f32> {
    let triggers = memory.get(memory.definition(memory.held_weapon(biped)?), tag::weapon::TRIGGERS);
    let trigger = triggers.element(0, tag::trigger::SIZE)?;
    let shot = memory.tags().follow(trigger, tag::trigger::PROJECTILE)?;
    Some(memory.get(shot, tag::projectile::SPEEDS.at(0)))
}
