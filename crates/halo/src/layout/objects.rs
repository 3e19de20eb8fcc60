//! Datum tables and the object structs.

layout! {
    /// The header of a datum table. Its entries follow directly.
    table[0x38] {
        0x00 NAME: Ansi<32>,
        0x20 CAPACITY: u16,
        0x22 ENTRY_SIZE: u16,
        0x24 VALID: bool,
        0x28 SIGNATURE: [u8; 4],
        0x2C NEXT_SLOT: u16,
        /// The highest slot in use plus one: a bound for walking, not a count.
        0x2E SLOT_BOUND: u16,
        0x30 LIVE_COUNT: u16,
        0x32 NEXT_SALT: u16,
        0x34 FIRST_ENTRY: Address,
    }

    /// An entry of the object table.
    object_header[0xC] {
        0x0 SALT: u16,
        0x2 FLAGS: u8 { 0 ACTIVE, 1 VISIBLE, 4 IS_CHILD, 5 CONNECTED },
        0x3 KIND: u8,
        0x6 DATA_SIZE: u16,
        0x8 DATA: Address,
    }

    object[0x1F4] {
        0x00 TAG: TagId,
        0x04 NETWORK_ROLE: u32,
        0x10 FLAGS: u32 {
            0 HIDDEN, 1 ON_GROUND, 2 IGNORES_GRAVITY, 5 AT_REST, 11 CONNECTED, 16 GARBAGE,
            17 NEVER_GARBAGE, 21 OUTSIDE_MAP, 24 NO_COLLISION
        },
        /// A biped's is at its feet. A child's is relative to its parent.
        0x5C POSITION: Vec3,
        /// World units a tick.
        0x68 VELOCITY: Vec3,
        0x74 FORWARD: Vec3,
        0x80 UP: Vec3,
        0x8C ANGULAR_VELOCITY: Vec3,
        /// -1 outside the map. Inside, both are 0 here.
        0x98 LEAF: i32,
        0x9C CLUSTER: i16,
        0xA0 CENTER: Vec3,
        0xAC RADIUS: f32,
        0xB0 SCALE: f32,
        0xB4 KIND: u16,
        0xB8 TEAM: i16,
        0xBA NAME_INDEX: i16,
        0xC0 OWNER_PLAYER: PlayerId,
        0xC4 OWNER_OBJECT: ObjectId,
        0xD8 MAX_HEALTH: f32,
        0xDC MAX_SHIELD: f32,
        /// A fraction of the maximum, as is the shield.
        0xE0 HEALTH: f32,
        0xE4 SHIELD: f32,
        /// Since the shield and the body were last damaged, or -1 if that was long ago.
        0xFC DAMAGE_TICKS: [i32; 2],
        0x104 SHIELD_DELAY: u16,
        0x106 DAMAGE_FLAGS: u16 {
            2 DEAD, 3 SHIELD_EMPTY, 4 OVERSHIELD_CHARGING, 5 KILL_REQUEST, 6 SILENT_KILL_REQUEST,
            7 NO_MELEE, 10 CANNOT_HOLD_WEAPON, 11 INVULNERABLE, 12 SHIELD_RECHARGING,
            13 UNCOUNTED_KILL_REQUEST
        },
        /// The first child, which is the held weapon of a unit that has one.
        0x118 HELD_WEAPON: ObjectId,
        0x11C PARENT: ObjectId,
        /// The size and offset of the node matrices.
        0x1F0 NODE_BLOCK: [u16; 2],
    }

    /// What bipeds and vehicles share.
    unit[0x4CC] {
        0x1F4 ACTOR: u32,
        0x204 FLAGS: u32 {
            0 CONTROLLED, 4 CAMOUFLAGED, 6 CONTROLLABLE, 12 NO_FALL_DAMAGE, 16 CLOSED_TO_PLAYERS,
            19 FLASHLIGHT_ON, 20 DROPS_NOTHING, 24 SUSPENDED
        },
        0x208 CONTROLS: u32 {
            0 CROUCH, 1 JUMP, 4 FLASHLIGHT, 6 ACTION, 7 MELEE, 10 RELOAD, 11 FIRE,
            12 SECONDARY_FIRE, 13 GRENADE, 14 ACTION_HELD
        },
        0x218 PLAYER: PlayerId,
        0x220 LAST_NOISE_TICK: i32,
        0x224 DESIRED_FACING: Vec3,
        0x230 DESIRED_AIM: Vec3,
        0x23C AIM: Vec3,
        0x254 DESIRED_LOOK: Vec3,
        0x260 LOOK: Vec3,
        /// Forward, left and up.
        0x278 THROTTLE: Vec3,
        0x284 TRIGGER: f32,
        0x28D GRENADE_STATE: i8,
        /// 4 standing, 3 crouching.
        0x2A0 STANCE: i8,
        0x2A3 ANIMATION: i8,
        /// 5 reloading, 7 melee.
        0x2A4 ACTION_ANIMATION: i8,
        /// 1 firing.
        0x2A5 OVERLAY_ANIMATION: i8,
        /// 2 standing, 3 crouching.
        0x2A7 BASE_STANCE: i8,
        0x2F0 SEAT: i16,
        0x2F2 WEAPON_SLOT: i16,
        0x2F4 DESIRED_WEAPON_SLOT: i16,
        0x2F8 WEAPONS: [ObjectId; 4],
        0x31C GRENADE_KIND: i8,
        0x31D DESIRED_GRENADE_KIND: i8,
        /// Frag, then plasma.
        0x31E GRENADES: [i8; 2],
        0x320 ZOOM: [i8; 2],
        0x324 DRIVER: ObjectId,
        0x328 GUNNER: ObjectId,
        0x32C LAST_VEHICLE: ObjectId,
        0x330 LAST_VEHICLE_TICK: i32,
        0x37C CAMOUFLAGE: f32,
        0x404 LAST_DAMAGE_CATEGORY: i16,
        0x40C LAST_DAMAGE_OBJECT: ObjectId,
        0x41C DEATH_TICK: i32,
        /// Four [`attacker`](super::attacker)s.
        0x430 ATTACKERS: [[u8; 0x10]; 4],
        0x47A INPUT_CONTROLS: u16,
        0x47C INPUT_WEAPON_SLOT: i16,
        0x47E INPUT_GRENADE_KIND: i16,
        0x480 INPUT_ZOOM: i16,
        0x484 INPUT_THROTTLE: Vec3,
        0x490 INPUT_TRIGGER: f32,
        /// Facing, aim and look.
        0x494 INPUT_DIRECTIONS: [Vec3; 3],
    }

    attacker[0x10] {
        0x0 TICK: i32,
        0x4 DAMAGE: f32,
        0x8 OBJECT: ObjectId,
        0xC PLAYER: PlayerId,
    }

    biped[0x550] {
        0x4CC FLAGS: u32 { 0 AIRBORNE, 1 SLIPPING, 3 NO_COLLISION, 4 PASSES_THROUGH_BIPEDS },
        0x501 AIRBORNE_TICKS: i8,
        0x505 MELEE_TICKS: i8,
        /// 0 standing to 1 crouched.
        0x50C CROUCH: f32,
    }

    vehicle[0x5C0] {
        0x4CC FLAGS: u16 { 2 DRIVER_CROUCHING, 3 DRIVER_JUMPING },
        0x4D0 AIRBORNE_TICKS: u8,
        0x4D4 SPEED: f32,
        /// How far it is steered to the left, in radians.
        0x4DC TURN: f32,
        0x5AC RESPAWN_FROM_TICK: i32,
        0x5B0 PLACEMENT: i16,
        0x5B4 RESPAWN_POSITION: Vec3,
    }

    /// What weapons and equipment share.
    item[0x22C] {
        0x1F4 FLAGS: u32 { 0 IN_INVENTORY, 1 HELD_BY_PLAYER },
        /// Whoever dropped it, and so does not take it straight back.
        0x200 IGNORED_OBJECT: ObjectId,
        0x204 LAST_HELD_TICK: i32,
    }

    weapon[0x340] {
        0x22C FLAGS: u32 { 0 OVERHEATED },
        0x234 TRIGGER: f32,
        0x23C HEAT: f32,
        /// The share of the battery that is used up.
        0x240 AGE: f32,
        /// Of the first trigger: 0 idle, 2 charging, 3 charged.
        0x261 TRIGGER_STATE: u8,
        /// Two [`magazine`](super::magazine)s.
        0x2B0 MAGAZINES: [[u8; 0xC]; 2],
        /// Scripts take these for the second magazine, and miss it on a real server too.
        0x2C8 UNUSED: [i16; 2],
        0x2D0 LAST_FIRED_TICK: i32,
    }

    magazine[0xC] {
        /// 0 idle, 1 reloading.
        0x0 STATE: i16,
        0x2 RELOAD_TICKS_LEFT: i16,
        0x4 RELOAD_TICKS: i16,
        0x6 RESERVE: i16,
        0x8 LOADED: i16,
    }

    projectile[0x2B0] {
        0x22C FLAGS: u32 { 3 ATTACHED },
        0x234 SOURCE_UNIT: ObjectId,
        0x238 TARGET: ObjectId,
        /// Each rises by its step every tick, and is done at 1.
        0x240 FUSE: f32,
        0x244 FUSE_STEP: f32,
        0x248 ARMING: f32,
        0x24C ARMING_STEP: f32,
        0x250 DISTANCE: f32,
    }

    /// One of the matrices that follow an object's struct.
    node[0x34] {
        0x00 SCALE: f32,
        0x04 AXES: [Vec3; 3],
        0x28 POSITION: Vec3,
    }
}
