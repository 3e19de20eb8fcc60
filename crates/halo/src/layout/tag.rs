//! Tag space: its header and array, and the data of the gameplay classes.
//!
//! `[f32; 2]` members are a low and a high bound.

layout! {
    header[0x28] {
        0x00 ARRAY: Address,
        0x04 SCENARIO: TagId,
        0x0C COUNT: u32,
        0x24 SIGNATURE: TagClass,
    }

    entry[0x20] {
        /// The class, its parent and its grandparent.
        0x00 CLASSES: [TagClass; 3],
        0x0C ID: TagId,
        0x10 PATH: Address,
        0x14 DATA: Address,
        0x18 EXTERNAL: u32,
    }

    object[0x17C] {
        0x00 KIND: u16,
        0x02 FLAGS: u16 { 2 BRIGHTENED },
        0x04 RADIUS: f32,
        0x08 CENTER: Vec3,
        0x20 ACCELERATION_SCALE: f32,
        0x70 COLLISION: TagReference,
    }

    unit[0x2F0] {
        0x184 RIDER_DAMAGE: f32,
        0x288 MELEE: TagReference,
        /// World units a second.
        0x2C0 GRENADE_SPEED: f32,
        0x2D8 WEAPONS: Block,
        0x2E4 SEATS: Block,
    }

    unit_weapon[0x24] {
        0x00 WEAPON: TagReference,
    }

    seat[0x11C] {
        0x00 FLAGS: u32 { 2 DRIVER, 3 GUNNER, 5 ALLOWS_WEAPONS },
        0x04 LABEL: Ansi<32>,
    }

    biped[0x4F4] {
        0x358 MAX_SLOPE: f32,
        /// World units a tick.
        0x3B4 JUMP_SPEED: f32,
        /// Standing, then crouched.
        0x400 EYE_HEIGHTS: [f32; 2],
        0x408 CROUCH_SECONDS: f32,
        0x424 HEIGHTS: [f32; 2],
        0x42C RADIUS: f32,
        0x4E6 HEAD_NODE: i16,
    }

    vehicle[0x3F0] {
        /// 0 tank, 1 jeep, 2 boat, 3 plane, 4 scout, 5 fighter, 6 turret.
        0x2F4 KIND: u16,
        /// World units a tick.
        0x2F8 FORWARD_SPEED: f32,
        0x2FC REVERSE_SPEED: f32,
        0x300 ACCELERATION: f32,
        0x304 DECELERATION: f32,
    }

    weapon[0x508] {
        0x308 FLAGS: u32 { 3 MUST_BE_READIED, 4 TAKES_NO_SLOT, 6 BLOCKS_GRENADES },
        0x30C LABEL: Ansi<32>,
        0x34C HEAT_RECOVERY: f32,
        0x350 OVERHEAT: f32,
        /// A second.
        0x35C HEAT_LOSS: f32,
        0x394 MELEE: TagReference,
        0x3DA ZOOM_LEVELS: i16,
        0x4F0 MAGAZINES: Block,
        0x4FC TRIGGERS: Block,
    }

    magazine[0x70] {
        /// The loaded rounds included.
        0x06 INITIAL: i16,
        0x08 MAX_RESERVE: i16,
        0x0A MAX_LOADED: i16,
        0x14 RELOAD_SECONDS: f32,
        0x18 ROUNDS_PER_RELOAD: i16,
    }

    trigger[0x114] {
        0x00 FLAGS: u32 { 3 ONCE_PER_PRESS },
        0x04 SHOTS_PER_SECOND: [f32; 2],
        0x20 MAGAZINE: i16,
        0x22 ROUNDS_PER_SHOT: i16,
        0x48 CHARGE_SECONDS: f32,
        0x6E PROJECTILES_PER_SHOT: i16,
        0x7C ERROR_ANGLE: [f32; 2],
        0x94 PROJECTILE: TagReference,
        0xB8 HEAT: f32,
        0xBC AGE: f32,
    }

    equipment[0x3B0] {
        /// 1 speed, 2 overshield, 3 camouflage, 4 vision, 5 health, 6 grenade.
        0x308 POWERUP: u16,
        0x30A GRENADE_KIND: u16,
        0x30C SECONDS: f32,
    }

    projectile[0x24C] {
        0x17C FLAGS: u32 { 3 COMBINES },
        /// 0 at once, 1 on the first bounce, 2 at rest.
        0x180 FUSE_STARTS: u16,
        0x18C SUPER_DETONATION: TagReference,
        0x1A4 ARMING_SECONDS: f32,
        0x1AC DETONATION: TagReference,
        0x1BC FUSE_SECONDS: [f32; 2],
        0x1C8 RANGE: f32,
        0x1CC GRAVITY_SCALE: f32,
        0x1D0 DAMAGE_RANGE: [f32; 2],
        /// Initial and final, in world units a tick.
        0x1E4 SPEEDS: [f32; 2],
        /// Radians a second.
        0x1EC HOMING_RATE: f32,
        0x214 ATTACHED_DAMAGE: TagReference,
        0x224 IMPACT_DAMAGE: TagReference,
        0x240 RESPONSES: Block,
    }

    /// What a projectile does on hitting one material.
    response[0xA0] {
        /// 0 vanish, 1 detonate, 2 reflect, 3 penetrate, 4 attach.
        0x02 ACTION: u16,
    }

    damage[0x2A0] {
        0x000 RADIUS: [f32; 2],
        0x1C6 CATEGORY: u16,
        0x1C8 FLAGS: u32 {
            0 SPARES_OWNER, 1 HEADSHOTS, 3 SPARES_FRIENDS, 6 SHIELDS_ONLY, 9 SKIPS_SHIELDS,
            11 DOUBLE_ON_HEAD
        },
        0x1D0 LOWER_BOUND: f32,
        0x1D4 UPPER_BOUND: [f32; 2],
        0x1F4 PUSH: f32,
        0x200 MATERIAL_MULTIPLIERS: [f32; 33],
    }

    effect[0x40] {
        0x34 EVENTS: Block,
    }

    effect_event[0x44] {
        0x2C PARTS: Block,
    }

    effect_part[0x68] {
        0x18 TAG: TagReference,
    }

    collision[0x298] {
        0x008 MAX_HEALTH: f32,
        0x0CC MAX_SHIELD: f32,
        0x10C STUN_SECONDS: f32,
        0x110 RECHARGE_SECONDS: f32,
        0x1C0 RECHARGE_PER_TICK: f32,
    }

    globals[0x1AC] {
        0x128 GRENADES: Block,
        0x14C WEAPONS: Block,
        0x164 MULTIPLAYER: Block,
        0x170 PLAYER: Block,
        0x188 FALLING: Block,
    }

    grenade[0x44] {
        0x00 MAX_COUNT: i16,
        0x02 SPAWN_COUNT: i16,
        0x24 EQUIPMENT: TagReference,
        0x34 PROJECTILE: TagReference,
    }

    /// An element that is only a reference.
    listed[0x10] {
        0x00 TAG: TagReference,
    }

    multiplayer[0xA0] {
        0x00 FLAG: TagReference,
        0x10 BIPED: TagReference,
        0x20 VEHICLES: Block,
        0x4C BALL: TagReference,
    }

    /// Speeds are forward, back and sideways, in world units a second.
    movement[0xF4] {
        0x00 CAMPAIGN_BIPED: TagReference,
        0x34 RUN_SPEEDS: [f32; 3],
        0x40 RUN_ACCELERATION: f32,
        0x44 CROUCH_SPEEDS: [f32; 3],
        0x50 CROUCH_ACCELERATION: f32,
        0x54 AIR_ACCELERATION: f32,
    }

    falling[0x98] {
        0x08 HARMFUL_DISTANCE: [f32; 2],
        0x10 DAMAGE: TagReference,
        0x28 MAX_DISTANCE: f32,
        0x2C DISTANCE_DAMAGE: TagReference,
        0x5C VEHICLE_COLLISION: TagReference,
        0x8C MAX_SPEED: f32,
        0x90 HARMFUL_SPEED: [f32; 2],
    }

    item_collection[0x5C] {
        0x00 CHOICES: Block,
        0x0C RESPAWN_SECONDS: i16,
    }

    item_choice[0x54] {
        0x20 WEIGHT: f32,
        0x24 ITEM: TagReference,
    }

    scenario[0x5B0] {
        0x204 OBJECT_NAMES: Block,
        0x210 SCENERY: Block,
        0x21C SCENERY_PALETTE: Block,
        0x228 BIPEDS: Block,
        0x234 BIPED_PALETTE: Block,
        0x240 VEHICLES: Block,
        0x24C VEHICLE_PALETTE: Block,
        0x258 EQUIPMENT: Block,
        0x264 EQUIPMENT_PALETTE: Block,
        0x270 WEAPONS: Block,
        0x27C WEAPON_PALETTE: Block,
        0x294 MACHINES: Block,
        0x2A0 MACHINE_PALETTE: Block,
        0x2AC CONTROLS: Block,
        0x2B8 CONTROL_PALETTE: Block,
        0x2C4 LIGHT_FIXTURES: Block,
        0x2D0 LIGHT_FIXTURE_PALETTE: Block,
        0x354 SPAWNS: Block,
        0x378 NETGAME_FLAGS: Block,
        0x384 NETGAME_EQUIPMENT: Block,
        0x390 STARTING_EQUIPMENT: Block,
        0x5A4 BSPS: Block,
    }

    object_name[0x24] {
        0x00 NAME: Ansi<32>,
        0x20 KIND: i16,
        0x22 PLACEMENT: i16,
    }

    /// The start of every kind's placement.
    placement[0x20] {
        0x00 PALETTE_INDEX: i16,
        0x02 NAME_INDEX: i16,
        0x04 NOT_PLACED: u16 { 0 NOT_AUTOMATIC },
        0x08 POSITION: Vec3,
        /// Yaw, pitch and roll.
        0x14 ROTATION: Vec3,
    }

    vehicle_placement[0x78] {
        0x58 TEAM: i8,
        /// Bits 0 to 3: placed by default in slayer, CTF, king, oddball. Bits 8 to 11: allowed.
        0x5A GAME_TYPES: u16,
    }

    palette[0x30] {
        0x00 TAG: TagReference,
    }

    spawn[0x34] {
        0x00 POSITION: Vec3,
        0x0C FACING: f32,
        0x10 TEAM: i16,
        0x12 BSP: i16,
        0x14 GAME_TYPES: [u16; 4],
    }

    netgame_flag[0x94] {
        0x00 POSITION: Vec3,
        0x0C FACING: f32,
        0x10 KIND: u16,
        /// The team, order, channel or hill number, by kind.
        0x12 USAGE: i16,
    }

    netgame_equipment[0x90] {
        0x00 FLAGS: u32 { 0 LEVITATES },
        0x04 GAME_TYPES: [u16; 4],
        0x0E RESPAWN_SECONDS: i16,
        0x40 POSITION: Vec3,
        0x4C FACING: f32,
        0x50 COLLECTION: TagReference,
    }

    starting_equipment[0xCC] {
        0x00 FLAGS: u32 { 0 NO_GRENADES, 1 PLASMA_GRENADES },
        0x04 GAME_TYPES: [u16; 4],
        0x3C COLLECTIONS: [TagReference; 6],
    }

    scenario_bsp[0x20] {
        0x00 FILE_OFFSET: u32,
        0x04 FILE_SIZE: u32,
        0x08 ADDRESS: Address,
        0x10 TAG: TagReference,
    }

    bsp[0x288] {
        0x10 VEHICLE_FLOOR: f32,
        0x14 VEHICLE_CEILING: f32,
        0xC8 BOUNDS: [[f32; 2]; 3],
    }
}
