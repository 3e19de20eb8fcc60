//! What players do in a Megalo game. It has no commands, so they go to its objects and fight.

use glam::Vec3;
use sappsim_halo::ObjectKind;
use sappsim_sapp::Accident;
use sappsim_sim::players::{Blow, PlayerAction};
use sappsim_world::Stage;

use crate::explore::Plan;
use crate::play::{Action, Play, SECOND, Scenario};

/// Only this many of a script's objects are visited in one move.
const MAX_VISITS: usize = 24;
const PLACE: &str = "one of the gametype's objects";
/// A random play lasts this long, which is more than the shortest round and its sudden death.
const PLAY_TICKS: u64 = 130 * SECOND as u64;
const MAX_MOVES: usize = 150;
/// Longer than the usual time to capture, arm or score.
const LONG_STAY: u32 = 12 * SECOND;
const KEYS: [&str; 9] =
    ["fire", "jump", "crouch", "melee", "grenade", "action", "flashlight", "switch_weapon", "zoom"];

const FIXED_MOVES: [fn(&mut Play); 8] = [
    |play| play.use_controls(),
    visit_objects,
    |play| play.pick_things_up(),
    |play| play.fight(),
    |play| play.ride(),
    migrate_host,
    |play| play.come_and_go(),
    |play| play.die_otherwise(),
];

type RandomMove = fn(&mut Play, &mut fastrand::Rng);

/// A move that is listed twice is twice as likely.
const RANDOM_MOVES: [RandomMove; 13] = [
    stay_at_object,
    stay_at_object,
    carry_to_zones,
    carry_to_zones,
    drive_past_objects,
    kill_somehow,
    kill_somehow,
    go_on_a_spree,
    press_keys,
    have_accident,
    |play, _| play.come_and_go(),
    |play, _| migrate_host(play),
    |play, _| _ = play.act(Action::FreePlay, 6 * SECOND),
];

pub fn make_fixed_moves(play: &mut Play) {
    play.admit_cast(2);
    play.wait(6 * SECOND);
    for make_move in FIXED_MOVES {
        play.gather();
        make_move(play);
    }
}

/// A move that reaches new code is made again.
pub fn random_plan(game: Scenario, mut random: fastrand::Rng) -> Plan {
    Plan::new(game, move |knowledge, play| {
        play.admit_cast(1);
        play.wait(SECOND);
        let mut move_to_repeat = None;
        for _ in 0..MAX_MOVES {
            let is_playing = play.with(|state| state.stage()) == Stage::Playing;
            if !is_playing || play.runner.is_over() || play.runner.server().uptime() > PLAY_TICKS {
                return;
            }
            let make_move = move_to_repeat.unwrap_or_else(|| {
                random.shuffle(&mut play.roles);
                RANDOM_MOVES[random.usize(..RANDOM_MOVES.len())]
            });
            play.gather();
            let probe_count = play.coverage.probe_count();
            make_move(play, &mut random);
            move_to_repeat = knowledge.is_new_since(play, probe_count).then_some(make_move);
        }
    })
}

fn migrate_host(play: &mut Play) {
    play.act(Action::MigrateHost { is_double: false }, 2);
    play.act(Action::MigrateHost { is_double: true }, 2);
}

/// Where the script's objects of a wanted kind lie.
fn landmarks(play: &Play, is_wanted: fn(ObjectKind) -> bool) -> Vec<Vec3> {
    let ids = play.runner.sim().with_megalo(|game, _| game.landmarks()).unwrap_or_default();
    play.with(|state| {
        let objects = ids.into_iter().filter_map(|id| state.object(id));
        objects
            .filter(|&it| is_wanted(it.kind) && state.parent(it).is_none())
            .map(|it| state.position(it))
            .collect()
    })
}

fn is_zone(kind: ObjectKind) -> bool {
    kind == ObjectKind::Scenery
}

/// One player goes to each, and carries on with whatever they have picked up. A rival follows.
fn visit_objects(play: &mut Play) {
    let [admin, rival, ..] = play.roles;
    for (visitor, ticks) in [(admin, 3 * SECOND), (rival, SECOND), (admin, SECOND)] {
        for place in landmarks(play, |_| true).into_iter().take(MAX_VISITS) {
            play.use_at(visitor, Some(place), PLACE, ticks);
        }
        play.kill(rival, admin, SECOND);
        play.gather();
    }
}

/// Alone, with a friend or a foe, or in turn.
fn stay_at_object(play: &mut Play, random: &mut fastrand::Rng) {
    let place = random.choice(landmarks(play, |_| true));
    for name in play.roles.into_iter().take(random.usize(1..=3)) {
        play.use_at(
            name,
            place,
            PLACE,
            random.choice([1, SECOND, 4 * SECOND, LONG_STAY]).unwrap_or(0),
        );
    }
}

fn carry_to_zones(play: &mut Play, random: &mut fastrand::Rng) {
    let [carrier, other, ..] = play.roles;
    let Some(item) =
        random.choice(landmarks(play, |kind| kind.is_item() || kind == ObjectKind::Garbage))
    else {
        return;
    };
    play.use_at(carrier, Some(item), PLACE, 6);
    let ticks = random.choice([4, 4, 6 * SECOND]).unwrap_or(0);
    for zone in random
        .choose_multiple(landmarks(play, is_zone), if ticks < SECOND { MAX_VISITS } else { 2 })
    {
        play.go_to(carrier, Some(zone), PLACE, ticks);
    }
    // They drop it, and another comes for it.
    if random.bool() {
        let place = play.position(carrier);
        play.kill(other, carrier, random.choice([SECOND, LONG_STAY]).unwrap_or(0));
        play.use_at(other, place, "where they fell", 4 * SECOND);
    }
}

fn drive_past_objects(play: &mut Play, random: &mut fastrand::Rng) {
    let [driver, passenger, ..] = play.roles;
    for name in [driver, passenger].into_iter().take(random.usize(1..=2)) {
        play.board(name);
    }
    for _ in 0..2 {
        for zone in landmarks(play, is_zone).into_iter().take(MAX_VISITS) {
            play.go_to(driver, Some(zone + Vec3::Z * 0.5), PLACE, 4);
        }
    }
    play.press(driver, &["forward"], SECOND);
    if random.bool() {
        kill_somehow(play, random);
    }
    play.press(driver, &["action"], 3);
}

fn kill_somehow(play: &mut Play, random: &mut fastrand::Rng) {
    let blows = [
        Blow::shot,
        Blow::head_shot,
        Blow::backtap,
        Blow::grenade,
        Blow::stuck_grenade,
        Blow::running_over,
    ];
    let [killer, ..] = play.roles;
    for victim in random.choose_multiple(play.roles, 2) {
        if random.bool() {
            play.press(victim, &["flashlight"], 3);
        }
        play.strike(killer, victim, blows[random.usize(..blows.len())](), 2);
    }
}

fn go_on_a_spree(play: &mut Play, random: &mut fastrand::Rng) {
    let [killer, victims @ ..] = play.roles;
    play.is_hurried = true;
    for _ in 0..random.usize(2..12) {
        for victim in victims {
            play.kill(killer, victim, 1);
        }
        play.gather();
    }
    play.is_hurried = false;
}

fn press_keys(play: &mut Play, random: &mut fastrand::Rng) {
    for name in play.roles {
        let keys = random.choose_multiple(KEYS, 2);
        play.press(name, &keys, random.choice([3, 3, SECOND]).unwrap_or(0));
        play.press(name, &["flashlight"], 6);
    }
}

fn have_accident(play: &mut Play, random: &mut fastrand::Rng) {
    let accident = if random.bool() { Accident::Fall } else { Accident::Vehicle };
    play.by(play.roles[0], PlayerAction::Die(accident), 2);
}
