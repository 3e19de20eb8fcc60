//! Players, and the network server's view of them.

layout! {
    /// An entry of the player table.
    player[0x200] {
        0x00 SALT: u16,
        0x02 LOCAL_INDEX: i16,
        0x04 NAME: Wide<12>,
        0x1C UNUSED_INDEX: i32,
        0x20 TEAM: i32,
        0x24 INTERACTION_OBJECT: ObjectId,
        0x28 INTERACTION_KIND: u16,
        0x2A INTERACTION_SEAT: u16,
        0x2C RESPAWN_TICKS: i32,
        0x30 RESPAWN_GROWTH: i32,
        0x34 BIPED: ObjectId,
        0x38 PREVIOUS_BIPED: ObjectId,
        /// A copy of the [`network_player`](super::network_player).
        0x48 NETWORK: [u8; 0x20],
        0x68 CAMOUFLAGE_TICKS: i16,
        0x6A VISION_TICKS: i16,
        0x6C SPEED: f32,
        0x70 TELEPORTER: i32,
        0x84 LAST_DEATH_TICK: i32,
        0x88 TARGET: PlayerId,
        0x8C ODD_MAN_OUT: bool,
        0x96 STREAK: i16,
        0x98 COMBO: i16,
        0x9A LAST_KILL_TICK: i16,
        0x9C KILLS: i16,
        0xA4 ASSISTS: i16,
        0xAC BETRAYALS: i16,
        0xAE DEATHS: i16,
        0xB0 SUICIDES: i16,
        0xC0 UNCHARGED_BETRAYALS: i16,
        /// CTF: grabs, returns, captures. King: hill ticks. Race: time, laps, best time.
        /// Oddball: ball ticks, carriers killed, kills as carrier.
        0xC4 OBJECTIVE: [i16; 3],
        0xD0 REMOVAL_TICK: i32,
        0xD4 BLOCKS_TELEPORTER: bool,
        0xD5 HAS_QUIT: bool,
        0xDC PING: i32,
        0xE0 TEAM_KILL_POINTS: i32,
        0xE4 TEAM_KILL_TICKS: i32,
        0xF8 POSITION: Vec3,
        0x138 YAW: f32,
        0x13C PITCH: f32,
        0x140 FORWARD: f32,
        0x144 LEFT: f32,
        0x148 TRIGGER: f32,
        0x14C WEAPON_SLOT: u16,
        0x14E GRENADE_KIND: u16,
        0x154 AIM: Vec3,
        0x170 CLIENT_POSITION: Vec3,
    }

    /// The start of the server record. [`server_tail`](super::server_tail) follows the variant.
    server[0x10C] {
        /// 0 idle, 1 in game, 2 post-game.
        0x004 STATE: u16,
        0x006 FLAGS: u16 { 0 OPEN, 2 DEDICATED },
        0x008 NAME: Wide<64>,
        0x088 MAP_VERSION: i32,
        0x08C MAP: Ansi<128>,
    }

    /// The server record from the end of its variant, whose size depends on the edition.
    server_tail[0x214] {
        0x001 MAX_PLAYERS: u8,
        0x002 DIFFICULTY: i16,
        0x004 PLAYER_COUNT: i16,
        0x006 PLAYERS: [[u8; 0x20]; 16],
        0x208 RANDOM_SEED: u32,
        0x20C GAMES_PLAYED: u32,
    }

    network_player[0x20] {
        0x00 NAME: Wide<12>,
        0x18 COLOR: i16,
        0x1A ICON: i16,
        0x1C MACHINE: i8,
        0x1D CONTROLLER: i8,
        0x1E TEAM: i8,
        0x1F TABLE_SLOT: i8,
    }

    /// A client's record in the server. CE's goes on with [`ce_machine`](super::ce_machine).
    machine[0x60] {
        /// Three dereferences lead to four address bytes and a port.
        0x00 CONNECTION: Address,
        0x0C INDEX: i16,
        0x0E FLAGS: u16,
        0x24 INPUT: u16 { 0 CROUCH, 1 JUMP, 2 FLASHLIGHT, 8 RELOAD, 9 FIRE, 10 ACTION, 11 GRENADE },
        0x28 YAW: f32,
        0x2C PITCH: f32,
        0x3C FORWARD: f32,
        0x40 LEFT: f32,
        0x5C SERIAL: u32,
    }

    ce_machine[0xEC] {
        0x60 NAME: Wide<12>,
        0x80 IP: Ansi<32>,
        0xA0 KEY_HASH: Ansi<33>,
    }

    /// The chain that a machine's connection pointer follows.
    connection[0x10] {
        0x00 CHANNEL: Address,
        0x04 ENDPOINT: Address,
        0x08 IP: [u8; 4],
        0x0C PORT: u16,
    }

    /// The post-game report's copy of a player's figures.
    statistics[0x30] {
        0x00 IN_USE: bool,
        0x04 PLAYER: PlayerId,
        0x08 KILLS: i16,
        0x10 ASSISTS: i16,
        0x18 BETRAYALS: i16,
        0x1A DEATHS: i16,
        0x1C SUICIDES: i16,
        0x1E OBJECTIVE: [i16; 3],
    }
}
