//! Members of tags that only real maps have. In the stock tags they read as 0.

layout! {
    object[0x17C] {
        0x28 MODEL: TagReference,
    }

    scenario[0x5B0] {
        /// 0 campaign, 1 multiplayer, 2 menu.
        0x3C KIND: u16,
    }

    seat[0x11C] {
        0x24 MARKER: Ansi<32>,
    }

    vehicle[0x3F0] {
        0x2F0 FLAGS: u32 { 6 KILLS_RIDERS_IN_LONG_FALL },
    }

    machine[0x324] {
        0x21C ACTIVATION_RADIUS: f32,
        /// 0 door, 1 platform, 2 gear.
        0x290 KIND: u16,
    }

    magazine[0x70] {
        0x00 FLAGS: u32 { 1 CHAMBERS_EVERY_ROUND },
        0x1C CHAMBER_SECONDS: f32,
    }

    trigger[0x114] {
        /// How long a full charge can be held.
        0x4C CHARGED_SECONDS: f32,
        /// 0 nothing, 1 explode, 2 fire.
        0x50 OVERCHARGE_ACTION: u16,
    }

    projectile[0x24C] {
        /// World units a tick.
        0x1C4 MIN_SPEED: f32,
    }

    /// What a projectile does in place of its usual response, when the conditions hold.
    potential_response[0xA0] {
        0x24 ACTION: u16,
        0x26 FLAGS: u16 { 0 ONLY_AGAINST_UNITS },
        0x28 SKIP_CHANCE: f32,
        /// Between its path and the surface.
        0x2C ANGLES: [f32; 2],
        /// Into the surface, in world units a tick.
        0x34 SPEEDS: [f32; 2],
    }

    collision[0x298] {
        /// An index into `MATERIALS`.
        0x004 BODY_MATERIAL: i16,
        0x0D2 SHIELD_MATERIAL: u16,
        0x234 MATERIALS: Block,
        0x28C NODES: Block,
    }

    collision_material[0x48] {
        0x20 FLAGS: u32 { 0 IS_HEAD },
        0x24 KIND: u16,
    }

    collision_node[0x40] {
        /// One for each permutation.
        0x34 BSPS: Block,
    }

    model[0xE8] {
        0xAC MARKERS: Block,
        0xB8 NODES: Block,
        0xC4 REGIONS: Block,
        0xD0 GEOMETRIES: Block,
    }

    model_node[0x9C] {
        0x00 NAME: Ansi<32>,
        0x24 PARENT: i16,
        0x28 TRANSLATION: Vec3,
        0x34 ROTATION: [f32; 4],
    }

    marker[0x40] {
        0x00 NAME: Ansi<32>,
        0x34 INSTANCES: Block,
    }

    marker_instance[0x20] {
        0x00 REGION: u8,
        0x01 PERMUTATION: u8,
        0x02 NODE: u8,
        0x04 TRANSLATION: Vec3,
        0x10 ROTATION: [f32; 4],
    }

    region[0x4C] {
        0x40 PERMUTATIONS: Block,
    }

    permutation[0x58] {
        0x4C MARKERS: Block,
    }

    /// A marker as a tag file has it. The compiler gathers these by name.
    permutation_marker[0x50] {
        0x00 NAME: Ansi<32>,
        0x20 NODE: i16,
        0x24 ROTATION: [f32; 4],
        0x34 TRANSLATION: Vec3,
    }

    bsp[0x288] {
        0x0A4 MATERIALS: Block,
        0x16C PANES: Block,
    }

    bsp_material[0x14] {
        0x00 SHADER: TagReference,
        0x12 KIND: u16,
    }
}
