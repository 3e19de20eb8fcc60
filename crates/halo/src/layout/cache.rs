//! A cache file's own structures, and the collision geometry of its BSP.

use crate::memory::{Block, Field};

/// A member of [`tag::bsp`](super::tag::bsp) that only real maps have.
pub const COLLISION_BSP: Field<Block> = Field::new(0xB0);

layout! {
    header[0x800] {
        0x000 HEAD: TagClass,
        0x004 VERSION: u32,
        0x008 FILE_SIZE: u32,
        0x010 TAGS_OFFSET: u32,
        0x014 TAGS_SIZE: u32,
        0x020 NAME: Ansi<32>,
        0x040 BUILD: Ansi<32>,
        /// 0 campaign, 1 multiplayer, 2 menu.
        0x060 KIND: u16,
        0x7FC FOOT: TagClass,
    }

    bsp_header[0x18] {
        0x00 DATA: Address,
        0x14 SIGNATURE: TagClass,
    }

    collision_bsp[0x60] {
        0x3C SURFACES: Block,
        0x48 EDGES: Block,
        0x54 VERTICES: Block,
    }

    surface[0xC] {
        0x4 FIRST_EDGE: u32,
        0x8 FLAGS: u8 { 1 INVISIBLE, 2 CLIMBABLE, 3 BREAKABLE },
        /// Which piece of glass it belongs to, if it is breakable.
        0x9 PANE: u8,
        0xA MATERIAL: i16,
    }

    edge[0x18] {
        /// Start, then end.
        0x00 VERTICES: [u32; 2],
        /// Forward, then reverse.
        0x08 NEXT_EDGES: [u32; 2],
        /// Left, then right.
        0x10 SURFACES: [u32; 2],
    }

    vertex[0x10] {
        0x0 POSITION: Vec3,
    }
}
