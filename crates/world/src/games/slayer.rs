//! Slayer: a point for a kill, and one off for a suicide or a betrayal.

use sappsim_halo::PlayerId;
use sappsim_halo::layout::{player, slayer_options};

use super::GameTypeState;
use crate::random::Random;
use crate::rules::teams::are_teammates;
use crate::scripted::Overrides;
use crate::{DeathCause, GameMemory, Player};

/// The death bonus speeds a victim up by a step, and the kill penalty slows a killer down.
const SPEED_STEP: f32 = 0.1;
const MIN_SPEED: f32 = 0.9;
const MAX_SPEED: f32 = 1.5;

/// Returns whether the killer has scored.
pub(super) fn score_death(
    memory: &mut GameMemory,
    game: &GameTypeState,
    victim: Player,
    cause: DeathCause,
) -> bool {
    if !memory.option(slayer_options::NO_DEATH_BONUS) {
        memory.update(victim, player::SPEED, |speed| (speed + SPEED_STEP).min(MAX_SPEED));
    }
    let (scorer, points) = match cause {
        DeathCause::Enemy(killer) => (killer, 1),
        DeathCause::Teammate(traitor) => (traitor, -1),
        DeathCause::Suicide => (victim.index, -1),
        DeathCause::Vehicle | DeathCause::Unknown => return false,
    };
    let Some(scorer) = memory.player(scorer) else { return false };
    if points > 0 {
        if !memory.option(slayer_options::NO_KILL_PENALTY) {
            memory.update(scorer, player::SPEED, |speed| (speed - SPEED_STEP).max(MIN_SPEED));
        }
        let is_target = memory.get(scorer, player::TARGET) == victim.id;
        if memory.option(slayer_options::KILL_IN_ORDER) && !is_target {
            return false;
        }
    }
    game.add_score(memory, scorer, points);
    points > 0
}

/// Where kills count only in order, gives a living target to everyone who lacks one.
pub fn assign_targets(memory: &mut GameMemory, random: &mut Random, overrides: Overrides) {
    if !memory.option(slayer_options::KILL_IN_ORDER) {
        return;
    }
    let living: Vec<_> = memory.all_living().map(|(player, _)| player).collect();
    for &hunter in &living {
        let is_enemy =
            |&&it: &&Player| it != hunter && !are_teammates(memory, overrides, it, hunter);
        let enemies: Vec<_> = living.iter().filter(is_enemy).map(|enemy| enemy.id).collect();
        if !enemies.contains(&memory.get(hunter, player::TARGET)) {
            memory.set(hunter, player::TARGET, random.choice(enemies).unwrap_or(PlayerId::NONE));
        }
    }
}
