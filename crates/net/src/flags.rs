//! The variant's settings, packed into the numbers that a query's reply carries.

use sappsim_halo::TICKS_PER_SECOND;
use sappsim_halo::layout::{
    ctf_options, king_options, oddball_options, race_options, slayer_options, variant,
};
use sappsim_halo::variant::GameType;
use sappsim_world::State;

/// The variant's flag that limits the radar to friends.
const FRIENDS_ONLY: u32 = 1 << 6;

/// Each field is a value and its width in bits, from the lowest bit up.
fn pack(fields: &[(u32, u32)]) -> u32 {
    fields
        .iter()
        .rev()
        .fold(0, |packed, &(value, width)| packed << width | value & ((1 << width) - 1))
}

/// The last of the game's menu choices that `value` reaches.
fn choice(value: i32, choices: &[i32]) -> u32 {
    choices.iter().rposition(|&choice| choice <= value).unwrap_or(0) as u32
}

fn seconds(ticks: i32) -> i32 {
    ticks / TICKS_PER_SECOND as i32
}

pub(crate) fn of_players(state: &State) -> u32 {
    let step = |field| (choice(seconds(state.rule(field)), &[0, 5, 10, 15]), 2);
    let flag = |flag| (state.rule_flag(flag).into(), 1);
    pack(&[
        (choice(state.rule(variant::LIVES), &[0, 1, 3, 5]), 2),
        (
            choice(
                (state.rule(variant::HEALTH) * 100.0).round() as i32,
                &[50, 100, 150, 200, 300, 400],
            ),
            3,
        ),
        flag(variant::NO_SHIELDS),
        step(variant::RESPAWN_TIME),
        step(variant::RESPAWN_GROWTH),
        (state.rule(variant::ODD_MAN_OUT).into(), 1),
        flag(variant::INVISIBLE_PLAYERS),
        step(variant::SUICIDE_PENALTY),
        flag(variant::INFINITE_GRENADES),
        (state.rule(variant::WEAPON_SET) as u32, 4),
        flag(variant::GENERIC_EQUIPMENT),
        (state.rule(variant::OBJECTIVE_INDICATOR) as u32, 2),
        flag(variant::RADAR),
        ((state.rule(variant::FLAGS) & FRIENDS_ONLY != 0).into(), 1),
        flag(variant::FRIEND_INDICATORS),
        (state.rule(variant::FRIENDLY_FIRE).into(), 2),
        step(variant::BETRAYAL_PENALTY),
        (state.rule(variant::AUTO_BALANCE).into(), 1),
    ])
}

pub(crate) fn of_vehicles(state: &State) -> u32 {
    let [red, blue] = state.rule(variant::VEHICLE_SETS);
    let respawn =
        choice(seconds(state.rule(variant::VEHICLE_RESPAWN)), &[0, 30, 60, 90, 120, 180, 300]);
    pack(&[(respawn, 3), (red, 4), (blue, 4)])
}

pub(crate) fn of_game(state: &State, kind: GameType) -> u32 {
    let switch = |field| (u32::from(state.option::<bool>(field)), 1);
    let number = |field, width| (state.option::<i32>(field) as u32, width);
    let unused = (0, 1);
    let options = match kind {
        GameType::Ctf => pack(&[
            switch(ctf_options::ASSAULT),
            unused,
            switch(ctf_options::FLAG_MUST_RESET),
            switch(ctf_options::FLAG_AT_HOME_TO_SCORE),
            (
                choice(
                    seconds(state.option(ctf_options::SINGLE_FLAG_TICKS)),
                    &[0, 60, 120, 180, 300, 600],
                ),
                3,
            ),
        ]),
        GameType::Slayer => pack(&[
            switch(slayer_options::NO_DEATH_BONUS),
            switch(slayer_options::NO_KILL_PENALTY),
            switch(slayer_options::KILL_IN_ORDER),
        ]),
        GameType::Oddball => pack(&[
            switch(oddball_options::RANDOM_START),
            unused,
            number(oddball_options::CARRIER_SPEED, 2),
            number(oddball_options::TRAIT_WITH_BALL, 2),
            number(oddball_options::TRAIT_WITHOUT_BALL, 2),
            number(oddball_options::KIND, 2),
            number(oddball_options::BALL_COUNT, 5),
        ]),
        GameType::King => pack(&[switch(king_options::MOVING_HILL)]),
        GameType::Race => {
            pack(&[number(race_options::KIND, 2), number(race_options::TEAM_SCORING, 2)])
        }
    };
    kind as u32 | options << 3
}
