//! The headers of the engine's datum tables: arrays whose entries are named by a slot and a salt.

use sappsim_halo::layout::{object_header, player, table};
use sappsim_halo::memory::Ansi;
use sappsim_halo::{Address, Memory, image};

/// Every salt has this bit, so that no ID is zero.
const SALT_BIT: u16 = 0x8000;

pub struct DatumTable {
    name: &'static str,
    header: Address,
    pub capacity: u16,
    entry_size: u32,
}

pub const OBJECTS: DatumTable = DatumTable {
    name: "object",
    header: image::OBJECT_TABLE,
    capacity: 2048,
    entry_size: object_header::SIZE,
};
pub const PLAYERS: DatumTable = DatumTable {
    name: "players",
    header: image::PLAYER_TABLE,
    capacity: 16,
    entry_size: player::SIZE,
};
/// Always empty: devices are not simulated.
pub const DEVICE_GROUPS: DatumTable = DatumTable {
    name: "device groups",
    header: image::DEVICE_GROUP_TABLE,
    capacity: 1024,
    entry_size: 8,
};

impl DatumTable {
    pub fn entry(&self, slot: u16) -> Address {
        self.header + table::SIZE + u32::from(slot) * self.entry_size
    }

    pub fn clear(&self, memory: &mut Memory) {
        let size = u32::from(self.capacity) * self.entry_size;
        memory.clear(self.entry(0), size);
        memory.mark_modelled(self.entry(0), size);
        memory.place(self.header, table::LAYOUT);
        memory.set(self.header, table::NAME, Ansi(self.name.into()));
        memory.set(self.header, table::CAPACITY, self.capacity);
        memory.set(self.header, table::ENTRY_SIZE, self.entry_size as u16);
        memory.set(self.header, table::VALID, true);
        memory.set(self.header, table::SIGNATURE, *b"@t@d");
        memory.set(self.header, table::FIRST_ENTRY, self.entry(0));
        // The first salt is the name's first two bytes.
        memory.set(self.header, table::NEXT_SALT, memory.read(self.header));
    }

    pub fn take_salt(&self, memory: &mut Memory) -> u16 {
        let salt = memory.get(self.header, table::NEXT_SALT) | SALT_BIT;
        memory.set(self.header, table::NEXT_SALT, salt.wrapping_add(1) | SALT_BIT);
        salt
    }

    /// Records how many entries are live, the lowest free slot and the highest used one plus one.
    pub fn set_usage(&self, memory: &mut Memory, live: usize, next: usize, bound: usize) {
        memory.set(self.header, table::LIVE_COUNT, live as u16);
        memory.set(self.header, table::NEXT_SLOT, next as u16);
        memory.set(self.header, table::SLOT_BOUND, bound as u16);
    }
}
