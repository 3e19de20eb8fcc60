//! The server's records of each connected client: their machine, connection and network player.

use sappsim_halo::layout::{ce_machine, connection, machine, network_player, player, server_tail};
use sappsim_halo::memory::{Ansi, Field, Value, Wide};
use sappsim_halo::{Address, Edition, image};

use super::{GameMemory, Player};
use crate::{PlayerIndex, Profile, Team};

/// The flags of a machine whose client has joined.
const JOINED_FLAGS: u16 = 7;

impl GameMemory {
    /// Sets a member of both copies of the network player.
    pub fn set_network_field<T: Value + Clone>(&mut self, of: Player, field: Field<T>, value: T) {
        self.set(self.network_player(of.index), field, value.clone());
        self.set(of, player::NETWORK.then(field), value);
    }

    pub(super) fn network_player(&self, index: PlayerIndex) -> Address {
        self.image.server_tail() + server_tail::PLAYERS.at(index.machine()).offset
    }

    pub(crate) fn write_client_records(
        &mut self,
        index: PlayerIndex,
        profile: &Profile,
        team: Team,
        serial: u32,
    ) {
        let network = self.network_player(index);
        self.set(network, network_player::NAME, Wide(profile.name.clone()));
        self.set(network, network_player::COLOR, profile.color);
        self.set(network, network_player::MACHINE, index.machine() as i8);
        self.set(network, network_player::CONTROLLER, 0);
        self.set(network, network_player::TEAM, team as i8);

        let link = image::CONNECTIONS + index.machine() as u32 * connection::SIZE;
        self.place(link, connection::LAYOUT);
        self.set(link, connection::CHANNEL, link + connection::ENDPOINT.offset);
        self.set(link, connection::ENDPOINT, link + connection::IP.offset);
        self.set(link, connection::IP, profile.address.ip().octets());
        self.set(link, connection::PORT, profile.address.port());

        let record = self.image.machine(index.machine());
        self.set(record, machine::CONNECTION, link);
        self.set(record, machine::INDEX, index.machine() as i16);
        self.set(record, machine::FLAGS, JOINED_FLAGS);
        self.set(record, machine::SERIAL, serial);
        if self.image.edition == Edition::Ce {
            self.set(record, ce_machine::NAME, Wide(profile.name.clone()));
            self.set(record, ce_machine::IP, Ansi(profile.address.ip().to_string()));
            self.set(record, ce_machine::KEY_HASH, Ansi(profile.key_hash.clone()));
        }
    }

    pub(crate) fn clear_client_records(&mut self, index: PlayerIndex) {
        let record = self.image.machine(index.machine());
        let size = self.image.machine_size();
        self.clear(record, size);
        self.mark_members(record, machine::LAYOUT);
        if self.image.edition == Edition::Ce {
            self.mark_members(record, ce_machine::LAYOUT);
        }
        self.set(record, machine::INDEX, -1);
        let mut absent = [0xFF; network_player::SIZE as usize];
        absent[..network_player::COLOR.offset as usize].fill(0);
        self.set(self.image.server_tail(), server_tail::PLAYERS.at(index.machine()), absent);
    }

    pub(crate) fn record_client_count(&mut self, count: usize) {
        self.set(self.image.server_tail(), server_tail::PLAYER_COUNT, count as i16);
        self.record_player_table_usage();
    }
}
