//! Race: laps through the checkpoints in order or in any order, and rally, to one at a time.

use glam::Vec3;
use sappsim_halo::Address;
use sappsim_halo::layout::{navpoint, player, race, race_options};
use sappsim_halo::map::marker;

use super::GameTypeState;
use crate::memory::Marker;
use crate::random::Random;
use crate::rules::teams::are_teammates;
use crate::scripted::Overrides;
use crate::{GameMemory, Object, Player};

pub(super) const MAX_CHECKPOINTS: usize = 32;

/// The values of the option `KIND`. With any other, checkpoints count in order.
const ANY_ORDER: i32 = 1;
const RALLY: i32 = 2;

/// The values of the option `TEAM_SCORING`. With any other, laps are added up.
const FEWEST_LAPS: i32 = 0;
const MOST_LAPS: i32 = 1;

/// A player's objective figures.
const LAST_LAP_TICKS: usize = 0;
pub(super) const LAPS: usize = 1;
const BEST_LAP_TICKS: usize = 2;

const REACH_ON_FOOT: f32 = 1.5;
const REACH_IN_VEHICLE: f32 = 2.5;

/// The game has room for 32, and passes over those with a higher number.
pub(crate) fn checkpoints(memory: &GameMemory) -> impl Iterator<Item = Marker> {
    memory.markers(marker::CHECKPOINT).filter(|it| (it.usage as usize) < MAX_CHECKPOINTS)
}

pub fn lay_course(memory: &mut GameMemory) {
    for checkpoint in checkpoints(memory).collect::<Vec<_>>() {
        let order = checkpoint.usage as usize;
        memory.update(memory.image.race, race::ALL_CHECKPOINTS, |mask| mask | 1 << order);
        memory.set(navpoint_address(memory, order), navpoint::POSITION, checkpoint.position);
    }
}

/// The checkpoints that would count if the player reached them now, and where they are.
pub fn next_checkpoints<'a>(
    memory: &'a GameMemory,
    game: &GameTypeState,
    of: Player,
) -> impl Iterator<Item = (usize, Vec3)> + use<'a> {
    let all = memory.get(memory.image.race, race::ALL_CHECKPOINTS);
    let left = all & !memory.get(memory.image.race, race::PASSED.at(of.slot()));
    let only = |checkpoint: Option<usize>| checkpoint.map_or(0, |bit| 1 << bit);
    let open = match memory.option(race_options::KIND) {
        ANY_ORDER => left,
        RALLY => only(checkpoints_in(all).nth(game.rally_checkpoint)),
        _ => only(checkpoints_in(left).next()),
    };
    checkpoints_in(open).map(|checkpoint| {
        (checkpoint, memory.get(navpoint_address(memory, checkpoint), navpoint::POSITION))
    })
}

/// Plays one tick, and returns those who finish a lap in it.
pub fn play(
    memory: &mut GameMemory,
    game: &mut GameTypeState,
    random: &mut Random,
    overrides: Overrides,
) -> Vec<Player> {
    let racers: Vec<_> = memory.all_living().collect();
    let mut scorers = Vec::new();
    for (racer, biped) in racers {
        let Some(reached) = reached_checkpoint(memory, game, racer, biped) else { continue };
        if memory.option(race_options::KIND) == RALLY {
            move_rally_on(memory, game, random);
        } else if !pass_checkpoint(memory, racer, reached) {
            continue;
        }
        finish_lap(memory, game, racer);
        update_team_score(memory, game, overrides, racer);
        scorers.push(racer);
    }
    scorers
}

fn reached_checkpoint(
    memory: &GameMemory,
    game: &GameTypeState,
    racer: Player,
    biped: Object,
) -> Option<usize> {
    let reach = if memory.vehicle(biped).is_some() { REACH_IN_VEHICLE } else { REACH_ON_FOOT };
    let position = memory.position(biped);
    let (checkpoint, _) =
        next_checkpoints(memory, game, racer).find(|(_, at)| at.distance(position) < reach)?;
    Some(checkpoint)
}

/// Picks another checkpoint by chance.
fn move_rally_on(memory: &GameMemory, game: &mut GameTypeState, random: &mut Random) {
    let count = memory.get(memory.image.race, race::ALL_CHECKPOINTS).count_ones() as usize;
    let skip = 1 + random.index(..count.max(2) - 1);
    game.rally_checkpoint = (game.rally_checkpoint + skip) % count;
}

/// Returns whether it was the last checkpoint of a lap.
fn pass_checkpoint(memory: &mut GameMemory, racer: Player, checkpoint: usize) -> bool {
    let globals = memory.image.race;
    let all = memory.get(globals, race::ALL_CHECKPOINTS);
    let passed = memory.get(globals, race::PASSED.at(racer.slot())) | 1 << checkpoint;
    let is_lap = passed & all == all;
    memory.set(globals, race::PASSED.at(racer.slot()), if is_lap { 0 } else { passed });
    is_lap
}

fn finish_lap(memory: &mut GameMemory, game: &mut GameTypeState, racer: Player) {
    let now = memory.ticks();
    let started = std::mem::replace(&mut game.lap_start_ticks[racer.slot()], now);
    let ticks = now.saturating_sub(started).try_into().unwrap_or(i16::MAX);
    memory.set(racer, player::OBJECTIVE.at(LAST_LAP_TICKS), ticks);
    memory.update(racer, player::OBJECTIVE.at(BEST_LAP_TICKS), |best| {
        if best > 0 { best.min(ticks) } else { ticks }
    });
    game.add_score(memory, racer, 1);
}

fn update_team_score(
    memory: &mut GameMemory,
    game: &GameTypeState,
    overrides: Overrides,
    racer: Player,
) {
    let team = memory.players().filter(|&it| are_teammates(memory, overrides, it, racer));
    let laps = team.map(|teammate| game.score(memory, teammate));
    let team_score = match memory.option(race_options::TEAM_SCORING) {
        FEWEST_LAPS => laps.min(),
        MOST_LAPS => laps.max(),
        _ => laps.reduce(i32::saturating_add),
    };
    if let Some(score) = team_score {
        game.set_team_score(memory, memory.team_number(racer), score);
    }
}

fn navpoint_address(memory: &GameMemory, checkpoint: usize) -> Address {
    memory.image.navpoints + checkpoint as u32 * navpoint::SIZE
}

fn checkpoints_in(mask: u32) -> impl Iterator<Item = usize> {
    (0..MAX_CHECKPOINTS).filter(move |bit| mask >> bit & 1 == 1)
}
