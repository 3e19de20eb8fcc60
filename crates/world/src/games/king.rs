//! King of the hill: everyone inside the hill earns time.

use glam::{Vec2, Vec3};
use sappsim_halo::PlayerId;
use sappsim_halo::layout::{king, king_options};
use sappsim_halo::map::marker;

use super::GameTypeState;
use crate::convert::seconds_to_ticks;
use crate::{GameMemory, Player};

const MAX_CORNERS: usize = 12;
/// How far below and above its corners a hill reaches.
const DEPTH: f32 = 0.6;
const HEIGHT: f32 = 0.8;
/// A hill with a single corner is a square this far around it.
const LONE_CORNER_REACH: f32 = 1.0;

/// The values of `OCCUPANCY`.
const EMPTY: i32 = 0;
const HELD: i32 = 1;
const CONTESTED: i32 = 2;

/// A player's objective figure.
pub(super) const HILL_TICKS: usize = 0;

/// Makes the map's hill number `hill` the active one. After the last comes the first again.
pub fn move_hill(memory: &mut GameMemory, game: &mut GameTypeState, hill: usize, seconds: i32) {
    let mut corners = corners_of(memory, hill);
    let center = corners.iter().sum::<Vec3>() / corners.len().max(1) as f32;
    let angle = |corner: &Vec3| (*corner - center).truncate().to_angle();
    corners.sort_by(|one, other| angle(one).total_cmp(&angle(other)));

    let globals = memory.image.king;
    game.hill = hill;
    memory.set(globals, king::CORNER_COUNT, corners.len() as i32);
    for (index, corner) in corners.into_iter().enumerate() {
        memory.set(globals, king::CORNERS.at(index), corner);
        memory.set(globals, king::OUTLINE.at(index), corner.truncate().into());
    }
    memory.set(globals, king::CENTER, center);
    memory.set(globals, king::TICKS_UNTIL_MOVE, seconds_to_ticks(seconds as f32));
}

pub fn hill_center(memory: &GameMemory) -> Vec3 {
    memory.get(memory.image.king, king::CENTER)
}

/// Plays one tick, and returns those who complete a second in the hill.
pub fn play(memory: &mut GameMemory, game: &mut GameTypeState, hill_seconds: i32) -> Vec<Player> {
    let globals = memory.image.king;
    if memory.option(king_options::MOVING_HILL) {
        memory.update(globals, king::TICKS_UNTIL_MOVE, |ticks| ticks.saturating_sub(1));
        if memory.get(globals, king::TICKS_UNTIL_MOVE) <= 0 {
            move_hill(memory, game, game.hill + 1, hill_seconds);
        }
    }
    let inside = memory.all_living().filter(|&(_, it)| is_in_hill(memory, memory.position(it)));
    let kings: Vec<_> = inside.map(|(player, _)| player).collect();
    record_occupancy(memory, &kings);

    let now = memory.ticks();
    let mut scorers = Vec::new();
    for player in kings {
        // A team earns one tick however many of its players are in the hill.
        let last_scored = king::LAST_SCORED_TICKS.at(memory.team_number(player));
        if memory.get(globals, last_scored) == now {
            game.add_own_score(memory, player, 1);
        } else {
            memory.set(globals, last_scored, now);
            game.add_score(memory, player, 1);
        }
        if game.is_at_whole_second(memory, player) {
            scorers.push(player);
        }
    }
    scorers
}

fn corners_of(memory: &GameMemory, hill: usize) -> Vec<Vec3> {
    let mut usages: Vec<_> = memory.markers(marker::HILL_CORNER).map(|it| it.usage).collect();
    usages.sort_unstable();
    usages.dedup();
    let usage = usages.get(hill % usages.len().max(1));
    let own = memory.markers(marker::HILL_CORNER).filter(|corner| Some(&corner.usage) == usage);
    let corners: Vec<_> = own.map(|corner| corner.position).take(MAX_CORNERS).collect();
    let [lone] = corners[..] else { return corners };
    let offsets = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)];
    offsets.map(|(x, y)| lone + Vec3::new(x, y, 0.0) * LONE_CORNER_REACH).into()
}

fn is_in_hill(memory: &GameMemory, position: Vec3) -> bool {
    let globals = memory.image.king;
    let count = (memory.get(globals, king::CORNER_COUNT) as usize).min(MAX_CORNERS);
    let height = |index| memory.get(globals, king::CORNERS.at(index)).z;
    let corner = |index| Vec2::from(memory.get(globals, king::OUTLINE.at(index % count)));
    let is_inside_edge = |edge| {
        (corner(edge + 1) - corner(edge)).perp_dot(position.truncate() - corner(edge)) >= 0.0
    };
    count >= 3
        && (0..count).all(is_inside_edge)
        && (0..count).any(|index| position.z >= height(index) - DEPTH)
        && (0..count).any(|index| position.z <= height(index) + HEIGHT)
}

fn record_occupancy(memory: &mut GameMemory, kings: &[Player]) {
    let globals = memory.image.king;
    let in_hill = std::array::from_fn(|slot| kings.iter().any(|it| it.slot() == slot));
    memory.set(globals, king::IN_HILL, in_hill);

    let is_one_team =
        |first| kings.iter().all(|&it| memory.team_number(it) == memory.team_number(first));
    let (occupancy, occupant) = match kings.first() {
        None => (EMPTY, PlayerId::NONE),
        Some(&first) if is_one_team(first) => (HELD, first.id),
        Some(_) => (CONTESTED, PlayerId::NONE),
    };
    let is_unchanged = occupancy == memory.get(globals, king::OCCUPANCY);
    memory.update(globals, king::OCCUPANCY_TICKS, |ticks| {
        if is_unchanged { ticks.saturating_add(1) } else { 0 }
    });
    memory.set(globals, king::OCCUPANCY, occupancy);
    memory.set(globals, king::OCCUPANT, occupant);
}
