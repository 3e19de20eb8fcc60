//! Counts a death: kills, assists, betrayals and suicides.

use glam::Vec3;
use sappsim_halo::ObjectKind;
use sappsim_halo::layout::{attacker, object, player, tag, unit, variant};
use sappsim_halo::memory::Field;

use super::damage::attacker_records;
use super::respawn;
use super::teams::are_teammates;
use crate::games::GameTypeState;
use crate::memory::GRENADE_KINDS;
use crate::scripted::Overrides;
use crate::{Damage, Death, DeathCause, GameMemory, Object, Origin, Player, Spawn};

const COMBO_TICKS: i16 = 120;
const ASSIST_TICKS: i32 = 180;
/// The share of the killer's damage that earns an assist.
const ASSIST_SHARE: f32 = 0.4;
/// Of each kind.
const MAX_DROPPED_GRENADES: i8 = 4;
const GRENADE_DROP_HEIGHT: f32 = 0.3;

/// Who or what is to blame when `blow` kills the victim.
pub fn cause_of(
    memory: &GameMemory,
    overrides: Overrides,
    victim: Player,
    blow: &Damage,
) -> DeathCause {
    let Some(killer) = blow.causer.and_then(|index| memory.player(index)) else {
        let is_run_over = memory.object_of_kind(blow.source, ObjectKind::Vehicle).is_some();
        return if is_run_over { DeathCause::Vehicle } else { DeathCause::Unknown };
    };
    if killer == victim {
        DeathCause::Suicide
    } else if are_teammates(memory, overrides, killer, victim) {
        DeathCause::Teammate(killer.index)
    } else {
        DeathCause::Enemy(killer.index)
    }
}

/// Marks the biped dead, brings everyone's figures and scores up to date, and starts the victim's
/// wait to respawn.
pub fn count_death(
    memory: &mut GameMemory,
    game: &GameTypeState,
    overrides: Overrides,
    victim: Player,
    biped: Object,
    cause: DeathCause,
) -> Option<Death> {
    mark_dead(memory, biped);
    increment(memory, victim, player::DEATHS);
    let mut assists = Vec::new();
    match cause {
        DeathCause::Enemy(killer) => {
            let killer = memory.player(killer)?;
            count_kill(memory, killer);
            for helper in assisters(memory, overrides, victim, biped, killer) {
                increment(memory, helper, player::ASSISTS);
                assists.push(helper.index);
            }
        }
        DeathCause::Teammate(traitor) => {
            let traitor = memory.player(traitor)?;
            increment(memory, traitor, player::BETRAYALS);
            increment(memory, traitor, player::UNCHARGED_BETRAYALS);
        }
        DeathCause::Suicide => increment(memory, victim, player::SUICIDES),
        DeathCause::Vehicle | DeathCause::Unknown => {}
    }
    let mut killer_scored = false;
    if !overrides.has_script() {
        killer_scored = game.score_death(memory, victim, cause);
    }
    respawn::start_wait(memory, overrides, victim, cause);
    Some(Death { victim: victim.index, cause, assists, killer_scored })
}

pub fn mark_dead(memory: &mut GameMemory, biped: Object) {
    memory.set_flag(biped, object::DEAD, true);
    memory.set(biped, object::HEALTH, 0.0);
    memory.set(biped, object::SHIELD, 0.0);
    memory.set(biped, unit::DEATH_TICK, memory.ticks());
}

/// The kills in the player's current run, each within four seconds of the last.
pub fn combo(memory: &GameMemory, of: Player) -> i16 {
    let since = (memory.ticks() as i16).wrapping_sub(memory.get(of, player::LAST_KILL_TICK));
    if (0..=COMBO_TICKS).contains(&since) { memory.get(of, player::COMBO) } else { 0 }
}

/// The grenades that fall from a corpse.
pub fn dropped_grenades(memory: &GameMemory, corpse: Object) -> Vec<Spawn> {
    if memory.flag(corpse, unit::DROPS_NOTHING) || memory.rule_flag(variant::INFINITE_GRENADES) {
        return Vec::new();
    }
    let position = memory.position(corpse) + Vec3::Z * GRENADE_DROP_HEIGHT;
    let grenades = (0..GRENADE_KINDS).flat_map(|kind| {
        let tag = memory.get(memory.grenade_definition(kind), tag::grenade::EQUIPMENT).id;
        let count = memory.get(corpse, unit::GRENADES.at(kind)).clamp(0, MAX_DROPPED_GRENADES);
        std::iter::repeat_n(Spawn::new(tag, position, 0.0, Origin::Play), count as usize)
    });
    grenades.collect()
}

fn increment(memory: &mut GameMemory, of: Player, figure: Field<i16>) {
    memory.update(of, figure, |count| count.wrapping_add(1));
}

fn count_kill(memory: &mut GameMemory, killer: Player) {
    let combo = combo(memory, killer);
    increment(memory, killer, player::KILLS);
    increment(memory, killer, player::STREAK);
    memory.set(killer, player::COMBO, combo.saturating_add(1));
    memory.set(killer, player::LAST_KILL_TICK, memory.ticks() as i16);
    // Each kill takes back one step of respawn time growth.
    let step = memory.rule(variant::RESPAWN_GROWTH);
    memory.update(killer, player::RESPAWN_GROWTH, |growth| growth.saturating_sub(step).max(0));
}

/// The victim's other enemies who have lately done a good share of the damage.
fn assisters(
    memory: &GameMemory,
    overrides: Overrides,
    victim: Player,
    biped: Object,
    killer: Player,
) -> Vec<Player> {
    let recent_damage = |by: Player| {
        let mut records = attacker_records(biped).into_iter();
        let record = records.find(|&record| memory.get(record, attacker::PLAYER) == by.id)?;
        let is_recent = memory.ticks_since(record, attacker::TICK) <= ASSIST_TICKS;
        is_recent.then(|| memory.get(record, attacker::DAMAGE))
    };
    let vitality = memory.get(biped, object::MAX_HEALTH) + memory.get(biped, object::MAX_SHIELD);
    let needed = recent_damage(killer).unwrap_or(0.0).min(vitality) * ASSIST_SHARE;
    memory
        .players()
        .filter(|&it| it != killer && it != victim && !are_teammates(memory, overrides, it, victim))
        .filter(|&enemy| recent_damage(enemy).is_some_and(|points| points >= needed))
        .collect()
}
