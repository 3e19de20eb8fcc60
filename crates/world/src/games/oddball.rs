//! Oddball, and its two forms in which a player is "it": reverse tag and juggernaut.

use glam::Vec3;
use sappsim_halo::PlayerId;
use sappsim_halo::layout::{item, object, oddball, oddball_options, tag};
use sappsim_halo::map::marker;
use sappsim_halo::variant::GameType;

use super::GameTypeState;
use super::scores::count_objective;
use crate::random::Random;
use crate::{DeathCause, GameMemory, Origin, Player, Spawn};

pub const MAX_BALLS: usize = 16;

/// The values of the option `KIND`. Any other is reverse tag.
const NORMAL: i32 = 0;
const JUGGERNAUT: i32 = 2;

/// The values of the options `TRAIT_WITH_BALL` and `TRAIT_WITHOUT_BALL`.
const INVISIBLE: i32 = 1;
const EXTRA_DAMAGE: i32 = 2;
const RESISTANT: i32 = 3;

/// A player's objective figures.
const BALL_TICKS: usize = 0;
const CARRIERS_KILLED: usize = 1;
const KILLS_AS_CARRIER: usize = 2;

const EXTRA_DAMAGE_SCALE: f32 = 1.5;
const RESISTANT_SCALE: f32 = 0.5;
const CARRIER_SPEEDS: [f32; 3] = [0.75, 1.0, 1.25];
/// A ball that lies this long goes back to a spawn point.
const RESET_TICKS: i32 = 1200;

pub fn is_juggernaut(memory: &GameMemory) -> bool {
    memory.option(oddball_options::KIND) == JUGGERNAUT
}

/// How many balls there are as objects. Being "it" needs none.
pub fn real_ball_count(memory: &GameMemory) -> usize {
    if has_real_balls(memory) { ball_count(memory) } else { 0 }
}

/// A ball as it is to be made.
pub fn ball_spawn(memory: &GameMemory, random: &mut Random, number: usize) -> Spawn {
    let tag = memory.get(memory.global(tag::globals::MULTIPLAYER), tag::multiplayer::BALL).id;
    Spawn::new(tag, ball_home(memory, random, number), 0.0, Origin::Objective)
}

/// The number of the ball that the player has, or for which they are "it".
pub fn ball_of(memory: &GameMemory, player: Player) -> Option<usize> {
    let holders = memory.get(memory.image.oddball, oddball::HOLDERS);
    holders.iter().position(|&holder| holder == player.id)
}

pub fn ball_holder(memory: &GameMemory, number: usize) -> Option<Player> {
    memory.player_with_id(memory.get(memory.image.oddball, oddball::HOLDERS.at(number)))
}

/// Plays one tick, and returns those who complete a second with a ball.
pub fn play(memory: &mut GameMemory, game: &GameTypeState, random: &mut Random) -> Vec<Player> {
    let mut scorers = Vec::new();
    for number in 0..ball_count(memory) {
        let holder = if has_real_balls(memory) {
            watch_ball(memory, game, random, number)
        } else {
            choose_it(memory, random, number)
        };
        set_holder(memory, number, holder);
        memory.update(memory.image.oddball, oddball::HELD_TICKS.at(number), |ticks| {
            if holder.is_some() { ticks.saturating_add(1) } else { 0 }
        });
        if let Some(holder) = holder
            && !is_juggernaut(memory)
        {
            count_objective(memory, holder, BALL_TICKS);
            game.add_score(memory, holder, 1);
            if game.is_at_whole_second(memory, holder) {
                scorers.push(holder);
            }
        }
    }
    scorers
}

/// Returns whether the killer has scored.
pub(super) fn score_death(
    memory: &mut GameMemory,
    game: &GameTypeState,
    victim: Player,
    cause: DeathCause,
) -> bool {
    let lost_ball = ball_of(memory, victim);
    if let Some(number) = lost_ball {
        set_holder(memory, number, None);
    }
    let DeathCause::Enemy(killer) = cause else { return false };
    let Some(killer) = memory.player(killer) else { return false };
    let is_carrier = ball_of(memory, killer).is_some();
    if lost_ball.is_some() {
        count_objective(memory, killer, CARRIERS_KILLED);
    }
    if is_carrier {
        count_objective(memory, killer, KILLS_AS_CARRIER);
    } else if !has_real_balls(memory)
        && memory.living(killer.index).is_some()
        && let Some(vacant) = (0..ball_count(memory)).find(|&it| ball_holder(memory, it).is_none())
    {
        set_holder(memory, vacant, Some(killer));
    }
    let scores = is_juggernaut(memory) && (is_carrier || lost_ball.is_some());
    if scores {
        game.add_score(memory, killer, 1);
    }
    scores
}

#[inline]
pub fn is_invisible(memory: &GameMemory, game: &GameTypeState, player: Player) -> bool {
    trait_of(memory, game, player) == Some(INVISIBLE)
}

/// What the traits of the causer and the victim multiply damage by.
pub fn damage_scale(
    memory: &GameMemory,
    game: &GameTypeState,
    causer: Option<Player>,
    victim: Player,
) -> f32 {
    let mut scale = 1.0;
    if causer.is_some_and(|causer| trait_of(memory, game, causer) == Some(EXTRA_DAMAGE)) {
        scale *= EXTRA_DAMAGE_SCALE;
    }
    if trait_of(memory, game, victim) == Some(RESISTANT) {
        scale *= RESISTANT_SCALE;
    }
    scale
}

/// What carrying a ball multiplies the player's speed by.
pub fn speed_scale(memory: &GameMemory, game: &GameTypeState, of: Player) -> f32 {
    if game.game_type != GameType::Oddball || ball_of(memory, of).is_none() {
        return 1.0;
    }
    let last = CARRIER_SPEEDS.len() as i32 - 1;
    CARRIER_SPEEDS[memory.option(oddball_options::CARRIER_SPEED).clamp(0, last) as usize]
}

#[inline]
fn trait_of(memory: &GameMemory, game: &GameTypeState, player: Player) -> Option<i32> {
    if game.game_type != GameType::Oddball {
        return None;
    }
    Some(match ball_of(memory, player) {
        Some(_) => memory.option(oddball_options::TRAIT_WITH_BALL),
        None => memory.option(oddball_options::TRAIT_WITHOUT_BALL),
    })
}

fn has_real_balls(memory: &GameMemory) -> bool {
    memory.option(oddball_options::KIND) == NORMAL
}

fn ball_count(memory: &GameMemory) -> usize {
    memory.option(oddball_options::BALL_COUNT).clamp(1, MAX_BALLS as i32) as usize
}

fn ball_home(memory: &GameMemory, random: &mut Random, number: usize) -> Vec3 {
    let mut places: Vec<_> = memory.markers(marker::BALL).map(|it| it.position).collect();
    if places.is_empty() {
        places = memory.spawn_points().collect();
    }
    let is_random = memory.option(oddball_options::RANDOM_START);
    let place = if is_random { random.index(..) } else { number };
    places.get(place % places.len().max(1)).copied().unwrap_or_default()
}

fn set_holder(memory: &mut GameMemory, number: usize, holder: Option<Player>) {
    let id = holder.map_or(PlayerId::NONE, |holder| holder.id);
    memory.set(memory.image.oddball, oddball::HOLDERS.at(number), id);
}

/// Returns whoever carries the ball, and resets it if it has lain too long.
fn watch_ball(
    memory: &mut GameMemory,
    game: &GameTypeState,
    random: &mut Random,
    number: usize,
) -> Option<Player> {
    let ball = memory.object(*game.balls.get(number)?)?;
    if let Some(holder) = memory.parent(ball) {
        return memory.controller(holder);
    }
    if memory.ticks_since(ball, item::LAST_HELD_TICK) > RESET_TICKS {
        memory.teleport(ball, ball_home(memory, random, number));
        memory.set(ball, object::VELOCITY, Vec3::ZERO);
        memory.set(ball, item::LAST_HELD_TICK, memory.ticks());
    }
    None
}

/// Whoever is "it". A new juggernaut is picked by chance; in reverse tag it takes a kill.
fn choose_it(memory: &GameMemory, random: &mut Random, number: usize) -> Option<Player> {
    let current = ball_holder(memory, number);
    if current.is_some() || !is_juggernaut(memory) {
        return current;
    }
    let living = memory.all_living().map(|(player, _)| player);
    random.choice(living.filter(|&player| ball_of(memory, player).is_none()).collect())
}
