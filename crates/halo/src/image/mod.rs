//! The server executable as scripts see it: address ranges, globals and a few sites of code.

mod signatures;

use std::ops::Range;
use std::sync::OnceLock;

pub use signatures::{Pattern, Scan, Site};

use crate::layout::{ce_machine, machine, server, server_tail};
use crate::memory::{self, GAME_STATE, Memory};
use crate::{Address, Edition};

/// World units a tick, in a tick.
pub const USUAL_GRAVITY: f32 = f32::from_bits(0x3B69_A5C8);

pub const BASE: Address = Address(0x40_0000);
pub const OBJECT_TABLE: Address = Address(0x4005_062C);
pub const OBJECT_POOL: Range<Address> = Address(0x4005_6670)..Address(0x4025_6670);
pub const PLAYER_TABLE: Address = Address(0x4029_CE90);
/// The real places of these four are not known; scripts reach them through pointers.
pub const GAME_TIME: Address = Address(0x4029_F000);
pub const CONNECTIONS: Address = Address(0x4029_F100);
pub const DEVICE_GROUP_TABLE: Address = Address(0x4029_F400);
/// It stays blank, since a multiplayer game has no cinematics.
const CINEMATIC_STATE: Address = Address(0x4029_F0E0);
const CINEMATIC_STATE_SIZE: u32 = 0x1C;

/// What the real process allows at an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Unmapped,
    /// Code and constants.
    ReadOnly,
    Writable,
}

/// Where one edition keeps its globals.
#[derive(Debug)]
pub struct Image {
    pub edition: Edition,
    data: Range<Address>,
    pub object_table_pointer: Address,
    pub player_table_pointer: Address,
    pub device_groups_pointer: Address,
    pub tag_array_pointer: Address,
    pub scenario_pointer: Address,
    pub globals_tag_pointer: Address,
    pub game_time_pointer: Address,
    cinematic_pointer: Address,
    pub server_pointer: Address,
    pub server: Address,
    pub variant: Address,
    pub variant_copy: Address,
    pub ctf: Address,
    pub king: Address,
    pub oddball: Address,
    pub race: Address,
    pub slayer: Address,
    pub announcer: Address,
    pub statistics: Address,
    pub navpoints: Address,
    /// Gravity, then the densities of water and air.
    pub gravity: Address,
    pub game_over_stage: Address,
    /// Seconds left of the two stages after a game, and of the report that follows them.
    pub post_game_timers: [Address; 2],
    pub reset_tick: Address,
    pub map_name: Address,
    pub profile_path: Address,
    pub executable_path: Address,
    pub password: Address,
    pub rcon_password: Address,
    pub rcon_failure_text: Address,
    pub ip_text: Address,
    /// Authors disagree on where the port is, so it is in both places.
    pub ports: [Address; 2],
    pub ban_count: Address,
    pub client_side_projectiles: Address,
}

static CE: Image = Image::new(Edition::Ce);
static PC: Image = Image::new(Edition::Pc);

impl Image {
    pub fn of(edition: Edition) -> &'static Self {
        edition.pick(&CE, &PC)
    }

    /// A PC address marked "derived" keeps its CE distance from a neighbour that is known.
    const fn new(edition: Edition) -> Self {
        macro_rules! at {
            ($ce:literal, $pc:literal) => {
                Address(if matches!(edition, Edition::Ce) { $ce } else { $pc })
            };
        }
        Self {
            edition,
            data: at!(0x57_1000, 0x5E_D000)..at!(0x6E_8000, 0x76_5000),
            object_table_pointer: at!(0x6C_69D0, 0x74_4BF8),
            player_table_pointer: at!(0x6E_1460, 0x75_ECC0), // derived
            device_groups_pointer: at!(0x6E_1C50, 0x75_F4AC), // derived
            tag_array_pointer: at!(0x6E_2C84, 0x76_04E0),    // derived
            scenario_pointer: at!(0x62_942C, 0x6A_51FC),     // derived
            globals_tag_pointer: at!(0x62_9440, 0x6A_5210),  // derived
            game_time_pointer: at!(0x5F_559C, 0x67_1400),
            cinematic_pointer: at!(0x5F_506C, 0x67_0F14), // derived
            server_pointer: at!(0x61_FB2C, 0x69_B8FC),    // derived
            server: at!(0x6C_7960, 0x74_5B80),
            variant: at!(0x5F_5478, 0x67_1320),
            variant_copy: at!(0x61_8658, 0x69_4428), // derived
            ctf: at!(0x5B_DB98, 0x63_9B78),
            king: at!(0x5B_DBD0, 0x63_9BB0),    // derived
            oddball: at!(0x5B_DE58, 0x63_9E38), // derived
            race: at!(0x5B_DFA0, 0x63_9F80),
            slayer: at!(0x5B_E0E8, 0x63_A0C8),    // derived
            announcer: at!(0x5B_DE00, 0x63_9DE0), // derived
            statistics: at!(0x5B_D898, 0x63_9878),
            navpoints: at!(0x5F_5078, 0x67_0F20), // derived
            gravity: at!(0x5A_D5BC, 0x62_9544),
            game_over_stage: at!(0x6E_19F0, 0x75_F250),
            post_game_timers: [at!(0x6E_19E8, 0x75_F248), at!(0x6E_1A00, 0x75_F25C)],
            reset_tick: at!(0x6E_1A04, 0x75_F260),
            map_name: at!(0x61_D131, 0x69_8F01),
            profile_path: at!(0x5B_9610, 0x63_55F0),
            executable_path: at!(0x5B_0350, 0x62_C370),
            password: at!(0x61_FB4C, 0x69_B91C), // derived
            rcon_password: at!(0x61_FC6C, 0x69_BA3C),
            rcon_failure_text: at!(0x56_79A0, 0x5E_2044),
            ip_text: at!(0x62_60F0, 0x6A_1C70), // derived
            ports: [at!(0x62_6100, 0x6A_1C80), at!(0x5A_9190, 0x6A_1C80)],
            ban_count: at!(0x5C_5280, 0x64_1260), // derived
            client_side_projectiles: at!(0x59_A444, 0x61_64E0),
        }
    }

    /// What the real process allows for all `length` bytes at `address`.
    #[inline]
    pub fn access(&self, address: Address, length: u32) -> Access {
        let end = Address(address.0.saturating_add(length));
        let within = |range: Range<Address>| range.start <= address && end <= range.end;
        if within(GAME_STATE..memory::END) || within(self.data.clone()) {
            Access::Writable
        } else if within(BASE..self.data.end) {
            Access::ReadOnly
        } else {
            Access::Unmapped
        }
    }

    pub fn server_variant(&self) -> Address {
        self.server + server::SIZE
    }

    pub fn server_tail(&self) -> Address {
        self.server_variant() + crate::variant::struct_size(self.edition)
    }

    pub fn machine_size(&self) -> u32 {
        self.edition.pick(ce_machine::SIZE, machine::SIZE)
    }

    pub fn machine(&self, index: usize) -> Address {
        self.server_tail() + server_tail::SIZE + index as u32 * self.machine_size()
    }

    /// Lays out the code sites and the constants that no game changes.
    pub fn install(&self, memory: &mut Memory) {
        static LAID_OUT: [OnceLock<Memory>; 2] = [const { OnceLock::new() }; 2];
        let laid_out = LAID_OUT[self.edition as usize].get_or_init(|| {
            let mut memory = Memory::default();
            self.lay_out(&mut memory);
            memory.freeze();
            memory
        });
        memory.copy_pages_from(laid_out, BASE..self.data.end);
        memory.mark_modelled(CINEMATIC_STATE, CINEMATIC_STATE_SIZE);
    }

    fn lay_out(&self, memory: &mut Memory) {
        signatures::install(self, memory);
        memory.define(self.object_table_pointer, OBJECT_TABLE);
        memory.define(self.player_table_pointer, PLAYER_TABLE);
        memory.define(self.device_groups_pointer, DEVICE_GROUP_TABLE);
        memory.define(self.game_time_pointer, GAME_TIME);
        memory.define(self.cinematic_pointer, CINEMATIC_STATE);
        memory.define(self.server_pointer, self.server);
        memory.define(self.gravity, [USUAL_GRAVITY, 1.0, 0.0011]);
        memory.define(self.rcon_failure_text, memory::Ansi::<20>("rcon command failed".into()));
        memory.define(self.client_side_projectiles, true);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_server_record_matches_the_published_offsets() {
        for (image, shift) in [(&CE, 0x40), (&PC, 0)] {
            let max_players = image.server_tail() + server_tail::MAX_PLAYERS.offset;
            assert_eq!(max_players, image.server + 0x1A5 + shift);
            assert_eq!(image.machine(0), image.server + 0x3B8 + shift);
        }
    }

    #[test]
    fn an_access_that_leaves_a_range_is_unmapped() {
        assert_eq!(CE.access(Address(0x41B3_FFFC), 4), Access::Writable);
        assert_eq!(CE.access(Address(0x41B3_FFFD), 4), Access::Unmapped);
        assert_eq!(CE.access(Address(0x45_BD0A), 4), Access::ReadOnly);
        assert_eq!(CE.access(Address(u32::MAX), 4), Access::Unmapped);
        assert_eq!(CE.access(Address(0x74_5B80), 4), Access::Unmapped);
        assert_eq!(PC.access(Address(0x74_5B80), 4), Access::Writable);
    }
}
