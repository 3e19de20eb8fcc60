//! Who a player is: their number, their team and what they join with.

use std::net::SocketAddrV4;

use sappsim_halo::MAX_PLAYERS;

/// A connected client, by machine slot. The player table has its own order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlayerIndex(u8);

impl PlayerIndex {
    /// From the number that commands and scripts use, 1 to 16.
    pub fn from_number(number: i64) -> Option<Self> {
        (1..=MAX_PLAYERS as i64).contains(&number).then(|| Self(number as u8 - 1))
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..MAX_PLAYERS as u8).map(Self)
    }

    pub fn number(self) -> u8 {
        self.0 + 1
    }

    #[inline(always)]
    pub fn machine(self) -> usize {
        // The remainder changes nothing, but lets the compiler drop bounds checks.
        usize::from(self.0) % MAX_PLAYERS
    }

    #[inline(always)]
    pub(crate) fn from_machine(machine: usize) -> Self {
        Self((machine % MAX_PLAYERS) as u8)
    }

    /// Whether this player's bit is set in a mask that has one for each machine slot.
    #[inline(always)]
    pub(crate) fn is_in(self, machines: u16) -> bool {
        machines >> self.machine() & 1 == 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Team {
    Red,
    Blue,
}

impl Team {
    pub const BOTH: [Self; 2] = [Self::Red, Self::Blue];

    pub fn named(name: &str) -> Option<Self> {
        Self::BOTH.into_iter().find(|team| team.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        ["red", "blue"][self as usize]
    }

    pub fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

/// What a client brings to the server.
#[derive(Clone, Debug)]
pub struct Profile {
    pub name: String,
    pub address: SocketAddrV4,
    pub key_hash: String,
    pub ping: i32,
    pub color: i16,
    /// Without one, the smaller team.
    pub team: Option<Team>,
}
