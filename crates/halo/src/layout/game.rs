//! The game variant, the clock and each game type's live state.

layout! {
    /// The part of a game variant that both editions share. Times are in ticks.
    variant[0x7C] {
        0x00 NAME: Wide<24>,
        0x30 GAME_TYPE: i32,
        0x34 TEAMS: bool,
        0x38 FLAGS: u32 {
            0 RADAR, 1 FRIEND_INDICATORS, 2 INFINITE_GRENADES, 3 NO_SHIELDS, 4 INVISIBLE_PLAYERS,
            5 GENERIC_EQUIPMENT, 7 CLASSIC
        },
        0x3C OBJECTIVE_INDICATOR: i32,
        0x40 ODD_MAN_OUT: bool,
        0x44 RESPAWN_GROWTH: i32,
        0x48 RESPAWN_TIME: i32,
        0x4C SUICIDE_PENALTY: i32,
        0x50 LIVES: i32,
        0x54 HEALTH: f32,
        0x58 SCORE_LIMIT: i32,
        0x5C WEAPON_SET: i32,
        0x60 VEHICLE_SETS: [u32; 2],
        0x68 VEHICLE_RESPAWN: i32,
        0x6C FRIENDLY_FIRE: u8,
        0x70 BETRAYAL_PENALTY: i32,
        0x74 AUTO_BALANCE: bool,
        0x78 TIME_LIMIT: i32,
    }

    ctf_options[0x18] {
        0x0 ASSAULT: bool,
        0x2 FLAG_MUST_RESET: bool,
        0x3 FLAG_AT_HOME_TO_SCORE: bool,
        0x4 SINGLE_FLAG_TICKS: i32,
    }

    slayer_options[0x18] {
        0x0 NO_DEATH_BONUS: bool,
        0x1 NO_KILL_PENALTY: bool,
        0x2 KILL_IN_ORDER: bool,
    }

    oddball_options[0x18] {
        0x00 RANDOM_START: bool,
        /// 0 slow, 1 normal, 2 fast.
        0x04 CARRIER_SPEED: i32,
        /// 0 none, 1 invisible, 2 extra damage, 3 resistant.
        0x08 TRAIT_WITH_BALL: i32,
        0x0C TRAIT_WITHOUT_BALL: i32,
        /// 0 normal, 1 reverse tag, 2 juggernaut.
        0x10 KIND: i32,
        0x14 BALL_COUNT: i32,
    }

    king_options[0x18] {
        0x0 MOVING_HILL: bool,
    }

    race_options[0x18] {
        /// 0 normal, 1 any order, 2 rally.
        0x0 KIND: i32,
        /// 0 minimum, 1 maximum, 2 sum.
        0x4 TEAM_SCORING: i32,
    }

    game_time[0x20] {
        0x00 INITIALIZED: bool,
        0x01 ACTIVE: bool,
        0x02 PAUSED: bool,
        0x0C TICKS: i32,
        0x10 TICKS_THIS_FRAME: i16,
        0x14 SECOND_TICKS: i32,
        0x18 SPEED: f32,
    }

    ctf[0x34] {
        0x00 STANDS: [Address; 2],
        0x08 FLAGS: [ObjectId; 2],
        0x10 SCORES: [i32; 2],
        0x18 SCORE_LIMIT: i32,
        0x1C FLAG_AWAY: [bool; 2],
        0x28 SINGLE_FLAG_TICKS: i32,
        0x30 SINGLE_FLAG_TEAM: u8,
    }

    slayer[0x80] {
        0x00 TEAM_SCORES: [i32; 16],
        0x40 PLAYER_SCORES: [i32; 16],
    }

    oddball[0x144] {
        0x000 SCORE_LIMIT: i32,
        0x004 TEAM_SCORES: [i32; 16],
        0x044 PLAYER_SCORES: [i32; 16],
        0x0C4 HOLDERS: [PlayerId; 16],
        0x104 HELD_TICKS: [i32; 16],
    }

    king[0x1B0] {
        0x000 TEAM_SCORES: [i32; 16],
        0x040 LAST_SCORED_TICKS: [i32; 16],
        0x080 IN_HILL: [bool; 16],
        0x090 CORNER_COUNT: i32,
        0x094 CORNERS: [Vec3; 12],
        0x124 OUTLINE: [[f32; 2]; 12],
        0x184 CENTER: Vec3,
        0x190 OCCUPANCY: i32,
        0x194 OCCUPANCY_TICKS: i32,
        0x198 OCCUPANT: PlayerId,
        0x1A8 TICKS_UNTIL_MOVE: i32,
    }

    race[0xC8] {
        0x00 ALL_CHECKPOINTS: u32,
        0x44 PASSED: [u32; 16],
        0x88 TEAM_SCORES: [i32; 16],
    }

    navpoint[0x20] {
        0x00 POSITION: Vec3,
    }

    /// Scripts fill this in to have the announcer speak.
    announcer[0x20] {
        0x08 DELAY: u32,
        0x14 SOUND: u32,
        0x1C PLAY: u32,
    }
}
