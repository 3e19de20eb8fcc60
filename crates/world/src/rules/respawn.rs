//! When and where a player spawns.

use glam::Vec3;
use sappsim_halo::layout::tag::{scenario, spawn};
use sappsim_halo::layout::{object, player, unit, variant};
use sappsim_halo::variant::GameType;
use sappsim_halo::{Address, ObjectKind, PlayerId};

use super::teams::are_teammates;
use crate::random::Random;
use crate::scripted::Overrides;
use crate::{DeathCause, GameMemory, Object, Player};

const MIN_WAIT_TICKS: i32 = 90;
const MAX_WAIT_TICKS: i32 = 9000;
const MAX_GROWTH_STEPS: i32 = 5;

/// A spawn point with anyone this near is taken.
const TAKEN_DISTANCE: f32 = 0.25;
/// A teammate makes a spawn point likelier from within this distance.
const TEAMMATE_DISTANCE: f32 = 6.0;
/// An enemy rules a spawn point out from within the first, and does not matter beyond the second.
const ENEMY_DISTANCES: [f32; 2] = [2.0, 5.0];
/// Every point keeps this weight, so that a crowded map still gives each player a place.
const MIN_WEIGHT: f32 = 1e-6;

/// Sets the time until a player who has just died may spawn, and ends their streak.
pub fn start_wait(
    memory: &mut GameMemory,
    overrides: Overrides,
    victim: Player,
    cause: DeathCause,
) {
    let step = memory.rule(variant::RESPAWN_GROWTH);
    let growth = memory.get(victim, player::RESPAWN_GROWTH);
    let betrayals = i32::from(memory.get(victim, player::UNCHARGED_BETRAYALS));
    let delays = [
        memory.rule(variant::RESPAWN_TIME),
        growth,
        if cause == DeathCause::Suicide { memory.rule(variant::SUICIDE_PENALTY) } else { 0 },
        betrayals.saturating_mul(memory.rule(variant::BETRAYAL_PENALTY)),
    ];
    let ticks = delays.into_iter().fold(0, i32::saturating_add);
    memory.set(victim, player::RESPAWN_TICKS, ticks.clamp(MIN_WAIT_TICKS, MAX_WAIT_TICKS));
    let grown = growth.saturating_add(step).min(step.saturating_mul(MAX_GROWTH_STEPS));
    memory.set(victim, player::RESPAWN_GROWTH, grown);
    memory.set(victim, player::UNCHARGED_BETRAYALS, 0);
    memory.set(victim, player::LAST_DEATH_TICK, memory.ticks());
    memory.set(victim, player::LAST_KILL_TICK, -1);
    memory.set(victim, player::TARGET, PlayerId::NONE);
    memory.set(victim, player::STREAK, 0);
    memory.set(victim, player::COMBO, 0);
    if memory.rule(variant::ODD_MAN_OUT) {
        let team: Vec<_> =
            memory.players().filter(|&it| are_teammates(memory, overrides, it, victim)).collect();
        for teammate in team {
            memory.set(teammate, player::ODD_MAN_OUT, teammate == victim);
        }
    }
}

/// Takes a tick off the wait of a player who has no biped. Returns whether the wait is over.
pub fn count_down(memory: &mut GameMemory, waiting: Player) -> bool {
    if memory.biped(waiting).is_some() {
        return false;
    }
    memory.update(waiting, player::RESPAWN_TICKS, |ticks| ticks.saturating_sub(1).max(0));
    memory.get(waiting, player::RESPAWN_TICKS) == 0
}

pub fn may_spawn(memory: &GameMemory, overrides: Overrides, waiting: Player) -> bool {
    memory.biped(waiting).is_none()
        && memory.get(waiting, player::RESPAWN_TICKS) <= 0
        && !is_out_of_lives(memory, waiting)
        && !is_odd_man_out(memory, overrides, waiting)
}

/// Whether all who have lives left are on one side.
pub fn has_one_side_left(memory: &GameMemory) -> bool {
    if memory.rule(variant::LIVES) <= 0 {
        return false;
    }
    let is_anyone_out = memory.players().any(|player| is_out_of_lives(memory, player));
    let survivors = memory.players().filter(|&player| !is_out_of_lives(memory, player));
    let mut sides = survivors.map(|player| memory.team_number(player));
    is_anyone_out && sides.next().is_none_or(|first| sides.all(|side| side == first))
}

fn is_out_of_lives(memory: &GameMemory, of: Player) -> bool {
    let lives = memory.rule(variant::LIVES);
    lives > 0 && i32::from(memory.get(of, player::DEATHS)) >= lives
}

/// The last of a team to die stays out until a teammate dies too.
fn is_odd_man_out(memory: &GameMemory, overrides: Overrides, waiting: Player) -> bool {
    memory.get(waiting, player::ODD_MAN_OUT)
        && memory.all_living().any(|(other, _)| are_teammates(memory, overrides, waiting, other))
}

/// Makes a biped the player's own, with the variant's shields and camouflage.
pub fn give_biped(memory: &mut GameMemory, newcomer: Player, biped: Object) {
    memory.set(newcomer, player::BIPED, biped.id);
    memory.set(newcomer, player::ODD_MAN_OUT, false);
    memory.set(biped, unit::PLAYER, newcomer.id);
    memory.set_flag(biped, unit::CONTROLLED, true);
    memory.set_flag(biped, unit::CONTROLLABLE, true);
    memory.set_flag(biped, unit::CAMOUFLAGED, memory.rule_flag(variant::INVISIBLE_PLAYERS));
    if memory.rule_flag(variant::NO_SHIELDS) {
        memory.set(biped, object::MAX_SHIELD, 0.0);
        memory.set(biped, object::SHIELD, 0.0);
    }
}

/// Picks a spawn point's position and facing: by chance, but away from enemies.
pub fn choose_point(
    memory: &GameMemory,
    random: &mut Random,
    overrides: Overrides,
    game_type: GameType,
    newcomer: Player,
) -> Option<(Vec3, f32)> {
    let all = memory.scenario_block(scenario::SPAWNS, spawn::SIZE);
    let suits = |&point: &Address| {
        let is_own = memory.get(point, spawn::TEAM) == memory.team_number(newcomer) as i16;
        game_type.is_among(memory.get(point, spawn::GAME_TYPES))
            && (game_type != GameType::Ctf || is_own)
    };
    let mut points: Vec<_> = all.clone().filter(suits).collect();
    if points.is_empty() {
        points = all.collect();
    }
    let mut best = None;
    let mut best_weight = f32::NEG_INFINITY;
    for point in points {
        let position = memory.get(point, spawn::POSITION);
        let safety = point_weight(memory, overrides, newcomer, position).max(MIN_WEIGHT);
        let weight = safety * random.fraction().sqrt();
        if weight > best_weight {
            best_weight = weight;
            best = Some((position, memory.get(point, spawn::FACING)));
        }
    }
    best
}

fn point_weight(memory: &GameMemory, overrides: Overrides, newcomer: Player, point: Vec3) -> f32 {
    let mut vehicles = memory.units().filter(|unit| unit.kind == ObjectKind::Vehicle);
    if vehicles.any(|it| memory.position(it).distance(point) < memory.hull_half_extents(it).x) {
        return 0.0;
    }
    let weight = |(other, biped)| {
        let distance = memory.position(biped).distance(point);
        let [near, far] = ENEMY_DISTANCES;
        if distance < TAKEN_DISTANCE {
            0.0
        } else if are_teammates(memory, overrides, newcomer, other) {
            1.0 + (1.0 - distance / TEAMMATE_DISTANCE).max(0.0)
        } else {
            ((distance - near) / (far - near)).clamp(0.0, 1.0)
        }
    };
    memory.all_living().map(weight).product()
}
