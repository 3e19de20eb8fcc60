//! The 38 variants that are built into the server.

use super::GameType::{self, Ctf, King, Oddball, Race, Slayer};
use super::{COMMON_SIZE, OPTIONS_SIZE, Variant};
use crate::layout::{
    ctf_options, king_options, oddball_options, race_options, slayer_options, variant,
};
use crate::memory::Wide;

/// Name, game type, teams, score limit, respawn ticks, suicide penalty and other differences.
type Row = (&'static str, GameType, bool, i32, i32, i32, fn(Variant) -> Variant);

const RADAR_AND_FRIEND_INDICATORS: u32 = 0b11;
const INVISIBLE_PLAYERS: u32 = 1 << 4;
const CLASSIC: u32 = 1 << 7;
const BUILT_IN_TRAILER: [u8; 4] = [1, 0, 0, 0];

#[rustfmt::skip]
const ROWS: [Row; 38] = [
    ("slayer", Slayer, false, 25, 0, 150, |v| v),
    ("team_slayer", Slayer, true, 50, 300, 150, |v| v),
    ("ctf", Ctf, true, 3, 300, 150, flag_at_home),
    ("assault", Ctf, true, 5, 300, 150, |v| {
        assault(v).with_option(ctf_options::SINGLE_FLAG_TICKS, 3600).with(variant::VEHICLE_RESPAWN, 900)
    }),
    ("oddball", Oddball, false, 2, 150, 150, |v| v),
    ("team_oddball", Oddball, true, 2, 150, 150, |v| v),
    ("juggernaut", Oddball, false, 15, 150, 150, juggernaut),
    ("king", King, false, 2, 150, 150, |v| v),
    ("crazy_king", King, false, 2, 150, 150, moving_hill),
    ("team_king", King, true, 2, 300, 150, moving_hill),
    ("race", Race, false, 3, 0, 300, |v| v.with(variant::VEHICLE_RESPAWN, 900)),
    ("team_race", Race, true, 3, 0, 300, |v| v.with(variant::VEHICLE_RESPAWN, 900)),
    ("classic_slayer", Slayer, false, 15, 0, 300, |v| v),
    ("classic_slayer_pro", Slayer, false, 25, 0, 450, |v| v),
    ("classic_elimination", Slayer, false, 25, 0, 300, |v| v.with(variant::LIVES, 1)),
    ("classic_phantoms", Slayer, false, 10, 150, 150, |v| {
        let flags = v.get(variant::FLAGS) | INVISIBLE_PLAYERS;
        v.with(variant::FLAGS, flags).with_option(slayer_options::KILL_IN_ORDER, true)
    }),
    ("classic_endurance", Slayer, false, 10, 0, 300, |v| v.with(variant::LIVES, 5)),
    ("classic_rockets", Slayer, false, 25, 0, 300, |v| v.with(variant::WEAPON_SET, 6)),
    ("classic_snipers", Slayer, false, 15, 0, 300, |v| v.with(variant::WEAPON_SET, 4)),
    ("classic_team_slayer", Slayer, true, 50, 300, 300, |v| v),
    ("classic_oddball", Oddball, false, 2, 150, 150, |v| v),
    ("classic_reverse_tag", Oddball, false, 2, 150, 150, reverse_tag),
    ("classic_accumulation", Oddball, false, 5, 150, 150, |v| {
        reverse_tag(v).with_option(oddball_options::BALL_COUNT, 16)
    }),
    ("classic_juggernaut", Oddball, false, 10, 150, 150, juggernaut),
    ("classic_stalker", Oddball, false, 10, 150, 150, |v| {
        juggernaut(v).with_option(oddball_options::TRAIT_WITH_BALL, 1)
    }),
    ("classic_team_oddball", Oddball, true, 2, 300, 150, |v| v),
    ("classic_king", King, false, 2, 150, 150, |v| v),
    ("classic_king_pro", King, false, 2, 300, 450, |v| v),
    ("classic_crazy_king", King, false, 2, 0, 150, moving_hill),
    ("classic_team_king", King, true, 2, 300, 150, |v| v),
    ("classic_ctf", Ctf, true, 3, 300, 150, |v| v),
    ("classic_ctf_pro", Ctf, true, 3, 300, 450, flag_at_home),
    ("classic_invasion", Ctf, true, 3, 0, 150, |v| assault(v).with(variant::LIVES, 5)),
    ("classic_iron_ctf", Ctf, true, 3, 450, 150, |v| v.with(variant::HEALTH, 2.0)),
    ("classic_race", Race, false, 3, 0, 300, |v| v),
    ("classic_team_race", Race, true, 3, 0, 300, |v| v),
    ("classic_rally", Race, false, 15, 0, 300, rally),
    ("classic_team_rally", Race, true, 5, 0, 300, rally),
];

fn flag_at_home(variant: Variant) -> Variant {
    variant.with_option(ctf_options::FLAG_AT_HOME_TO_SCORE, true)
}

fn assault(variant: Variant) -> Variant {
    variant.with_option(ctf_options::ASSAULT, true)
}

fn moving_hill(variant: Variant) -> Variant {
    variant.with_option(king_options::MOVING_HILL, true)
}

fn reverse_tag(variant: Variant) -> Variant {
    variant.with_option(oddball_options::KIND, 1).with_option(oddball_options::CARRIER_SPEED, 1)
}

fn juggernaut(variant: Variant) -> Variant {
    variant
        .with_option(oddball_options::KIND, 2)
        .with_option(oddball_options::CARRIER_SPEED, 1)
        .with_option(oddball_options::TRAIT_WITH_BALL, 2)
}

fn rally(variant: Variant) -> Variant {
    variant.with_option(race_options::KIND, 2).with_option(race_options::TEAM_SCORING, 2)
}

impl Variant {
    pub fn built_in() -> impl Iterator<Item = Self> {
        ROWS.iter().map(build)
    }

    /// A built-in variant. Case is ignored, and a space stands for `_`.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.replace(' ', "_");
        ROWS.iter().find(|row| row.0.eq_ignore_ascii_case(&name)).map(build)
    }
}

fn build(&(name, game_type, teams, score, respawn, suicide, differences): &Row) -> Variant {
    let common = [0; COMMON_SIZE];
    let options = [0; OPTIONS_SIZE];
    let base = Variant { game_type, common, options, trailer: BUILT_IN_TRAILER }
        .with(variant::NAME, Wide(name.into()))
        .with(variant::GAME_TYPE, game_type as i32)
        .with(variant::TEAMS, teams)
        .with(variant::SCORE_LIMIT, score)
        .with(variant::RESPAWN_TIME, respawn)
        .with(variant::SUICIDE_PENALTY, suicide)
        .with(variant::HEALTH, 1.0)
        .with(variant::FRIENDLY_FIRE, 1)
        .with(variant::OBJECTIVE_INDICATOR, 1);
    let base = if name.starts_with("classic_") {
        base.with(variant::FLAGS, RADAR_AND_FRIEND_INDICATORS | CLASSIC)
            .with(variant::WEAPON_SET, 11)
    } else {
        base.with(variant::FLAGS, RADAR_AND_FRIEND_INDICATORS)
            .with(variant::TIME_LIMIT, 20 * 60 * 30)
            .with(variant::VEHICLE_RESPAWN, 1800)
            .with(variant::AUTO_BALANCE, teams)
            .with(variant::BETRAYAL_PENALTY, if teams { 300 } else { 0 })
    };
    differences(match game_type {
        Slayer => base
            .with_option(slayer_options::NO_DEATH_BONUS, true)
            .with_option(slayer_options::NO_KILL_PENALTY, true),
        Oddball => base.with_option(oddball_options::BALL_COUNT, 1),
        Ctf | King | Race => base,
    })
}
