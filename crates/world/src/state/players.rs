//! Connected clients and their entries in the player table.

use std::net::SocketAddrV4;

use glam::Vec3;
use sappsim_halo::layout::{
    ce_machine, connection, machine, network_player, object, player, server_tail, statistics, unit,
};
use sappsim_halo::memory::{Ansi, Field, Value, Wide};
use sappsim_halo::{Address, Edition, MAX_PLAYERS, ObjectId, ObjectKind, PlayerId, image};

use super::table::PLAYERS;
use super::{Object, State};

/// A connected client, by machine. The player table has its own order.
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
        // It is in range already, which this lets the compiler see.
        usize::from(self.0) % MAX_PLAYERS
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

/// The controls that a client holds down.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Input {
    /// Each from -1 to 1.
    pub forward: f32,
    pub left: f32,
    pub fire: bool,
    pub secondary_fire: bool,
    pub jump: bool,
    pub crouch: bool,
    pub melee: bool,
    pub grenade: bool,
    pub action: bool,
    pub reload: bool,
    pub flashlight: bool,
    pub switch_weapon: bool,
    pub switch_grenade: bool,
    pub zoom: bool,
}

impl Input {
    /// The controls of these names, such as `forward` or `fire`, all the way down.
    pub fn named<'a>(controls: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        controls.into_iter().try_fold(Self::default(), |input, control| {
            Some(match control {
                "forward" => Self { forward: 1.0, ..input },
                "back" => Self { forward: -1.0, ..input },
                "left" => Self { left: 1.0, ..input },
                "right" => Self { left: -1.0, ..input },
                "fire" => Self { fire: true, ..input },
                "secondary_fire" => Self { secondary_fire: true, ..input },
                "jump" => Self { jump: true, ..input },
                "crouch" => Self { crouch: true, ..input },
                "melee" => Self { melee: true, ..input },
                "grenade" => Self { grenade: true, ..input },
                "action" => Self { action: true, ..input },
                "reload" => Self { reload: true, ..input },
                "flashlight" => Self { flashlight: true, ..input },
                "switch_weapon" => Self { switch_weapon: true, ..input },
                "switch_grenade" => Self { switch_grenade: true, ..input },
                "zoom" => Self { zoom: true, ..input },
                _ => return None,
            })
        })
    }
}

pub(crate) struct Client {
    pub profile: Profile,
    /// Tells this connection from later ones on the same machine slot.
    pub serial: u32,
    pub entry: Option<PlayerId>,
    pub input: Input,
    pub is_pressing: bool,
    pub previous_input: Input,
    pub aim: Vec3,
    /// The yaw and pitch of an aim, kept because they are dear to work out.
    pub angles: (Vec3, [f32; 2]),
    /// Every seat held, the latest last.
    pub seats: Vec<(ObjectId, usize)>,
    pub is_alighting: bool,
    /// The action key acts once, and then not until it has been let go.
    pub is_action_spent: bool,
}

/// A client who has an entry in the player table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Player {
    pub index: PlayerIndex,
    pub id: PlayerId,
    pub address: Address,
}

impl Player {
    /// The slot in the player table, by which the game types keep their scores.
    pub fn slot(self) -> usize {
        self.id.slot().into()
    }
}

impl From<Player> for Address {
    fn from(player: Player) -> Self {
        player.address
    }
}

impl State {
    pub(crate) fn client(&self, index: PlayerIndex) -> Option<&Client> {
        self.clients[index.machine()].as_ref()
    }

    pub(crate) fn client_mut(&mut self, index: PlayerIndex) -> Option<&mut Client> {
        self.clients[index.machine()].as_mut()
    }

    pub fn profile(&self, index: PlayerIndex) -> Option<&Profile> {
        self.client(index).map(|client| &client.profile)
    }

    /// A number that no other connection to this server has had.
    pub fn connection_serial(&self, index: PlayerIndex) -> Option<u32> {
        self.client(index).map(|client| client.serial)
    }

    pub fn connected(&self) -> impl Iterator<Item = PlayerIndex> {
        PlayerIndex::all().filter(|&index| self.client(index).is_some())
    }

    #[inline(always)]
    pub fn player(&self, index: PlayerIndex) -> Option<Player> {
        let id = self.client(index)?.entry?;
        Some(Player { index, id, address: PLAYERS.entry(id.slot()) })
    }

    pub fn players(&self) -> impl Iterator<Item = Player> {
        PlayerIndex::all().filter_map(|index| self.player(index))
    }

    #[inline(always)]
    pub(crate) fn player_with_id(&self, id: PlayerId) -> Option<Player> {
        // A player's slot in the table is nearly always their machine's.
        let likely = self.player(PlayerIndex(id.slot() as u8 % MAX_PLAYERS as u8));
        match likely {
            Some(player) if player.id == id => likely,
            _ => self.search_for_player(id),
        }
    }

    #[inline(never)]
    fn search_for_player(&self, id: PlayerId) -> Option<Player> {
        self.players().find(|it| it.id == id)
    }

    /// The player's biped, which they keep until the referee has heard of their death.
    #[inline(always)]
    pub fn biped(&self, of: Player) -> Option<Object> {
        self.object_of_kind(self.get(of, player::BIPED), ObjectKind::Biped)
    }

    /// The player and their biped, if they are alive.
    #[inline(always)]
    pub fn living(&self, index: PlayerIndex) -> Option<(Player, Object)> {
        let player = self.player(index)?;
        Some((player, self.biped(player).filter(|&biped| !self.flag(biped, object::DEAD))?))
    }

    pub fn all_living(&self) -> impl Iterator<Item = (Player, Object)> {
        PlayerIndex::all().filter_map(
            #[inline(always)]
            |index| self.living(index),
        )
    }

    /// The player whose biped this is.
    #[inline(always)]
    pub fn controller(&self, biped: Object) -> Option<Player> {
        let id = self.get(biped, unit::PLAYER);
        self.player_with_id(id).filter(|&player| self.get(player, player::BIPED) == biped.id)
    }

    /// The name as the server record has it, which scripts can rewrite.
    pub fn name(&self, index: PlayerIndex) -> String {
        match self.player(index) {
            Some(player) => self.get(player, player::NAME).0,
            None => self.get(self.network_player(index), network_player::NAME).0,
        }
    }

    /// The engine's team: in a free-for-all, every player has their own.
    #[inline]
    pub(crate) fn team_number(&self, of: Player) -> usize {
        self.get(of, player::TEAM) as usize % MAX_PLAYERS
    }

    /// Red or blue, which a client has in a free-for-all too.
    pub fn team(&self, index: PlayerIndex) -> Team {
        let number = match self.player(index).filter(|_| self.has_teams()) {
            Some(player) => self.team_number(player),
            None => self.get(self.network_player(index), network_player::TEAM) as usize,
        };
        if number == 0 { Team::Red } else { Team::Blue }
    }

    pub fn team_size(&self, team: Team) -> usize {
        self.players().filter(|player| self.team(player.index) == team).count()
    }

    #[inline]
    pub fn are_teammates(&self, one: Player, other: Player) -> bool {
        self.teammate_test(one)(other)
    }

    /// Says of any player whether they are on this one's side.
    #[inline]
    pub(crate) fn teammate_test(&self, of: Player) -> impl Fn(Player) -> bool {
        let has_teams = self.has_teams();
        let side = move |player: Player| match has_teams {
            true => Some(self.team_number(player)),
            false => self.treatment(player.index).side.map(usize::from),
        };
        let own = side(of);
        move |other| own.is_some() && own == side(other)
    }

    pub(crate) fn set_team(&mut self, of: Player, team: Team) {
        let number = if self.has_teams() { team as usize } else { of.slot() };
        self.set(of, player::TEAM, number as i32);
        self.set_network_field(of, network_player::TEAM, team as i8);
    }

    /// Sets a member of both copies of the network player.
    pub fn set_network_field<T: Value + Clone>(&mut self, of: Player, field: Field<T>, value: T) {
        self.set(self.network_player(of.index), field, value.clone());
        self.set(of, player::NETWORK.then(field), value);
    }

    #[inline]
    pub fn input(&self, index: PlayerIndex) -> Input {
        self.client(index).map(|client| client.input).unwrap_or_default()
    }

    /// Whether the client holds any control down.
    #[inline]
    pub fn is_pressing(&self, index: PlayerIndex) -> bool {
        self.client(index).is_some_and(|client| client.is_pressing)
    }

    pub fn set_input(&mut self, index: PlayerIndex, input: Input) {
        if let Some(client) = self.client_mut(index) {
            (client.input, client.is_pressing) = (input, input != Input::default());
        }
    }

    /// Turns the client's view. Memory shows it at once.
    pub fn aim(&mut self, index: PlayerIndex, direction: Vec3) {
        let Some(direction) = direction.try_normalize() else { return };
        if let Some(client) = self.client_mut(index) {
            client.aim = direction;
        }
        if let Some((_, biped)) = self.living(index) {
            self.set_aim(biped, direction);
        }
    }

    fn network_player(&self, index: PlayerIndex) -> Address {
        self.image.server_tail() + server_tail::PLAYERS.at(index.machine()).offset
    }

    /// Gives a client the lowest free machine slot, unless the server is full.
    pub fn connect(&mut self, profile: Profile) -> Option<PlayerIndex> {
        let limit = self.get(self.image.server_tail(), server_tail::MAX_PLAYERS);
        let index = PlayerIndex::all().find(|&index| self.client(index).is_none())?;
        if self.connected().count() >= limit.into() {
            return None;
        }
        let on_team = |team| self.connected().filter(|&other| self.team(other) == team).count();
        let smaller = if on_team(Team::Blue) < on_team(Team::Red) { Team::Blue } else { Team::Red };
        self.connection_count += 1;
        self.write_client_records(index, &profile, profile.team.unwrap_or(smaller));
        self.clients[index.machine()] = Some(Client {
            profile,
            serial: self.connection_count,
            entry: None,
            input: Input::default(),
            is_pressing: false,
            previous_input: Input::default(),
            aim: Vec3::X,
            angles: (Vec3::X, [0.0; 2]),
            seats: Vec::new(),
            is_alighting: false,
            is_action_spent: false,
        });
        self.record_player_counts();
        Some(index)
    }

    fn write_client_records(&mut self, index: PlayerIndex, profile: &Profile, team: Team) {
        let network = self.network_player(index);
        self.set(network, network_player::NAME, Wide(profile.name.clone()));
        self.set(network, network_player::COLOR, profile.color);
        self.set(network, network_player::MACHINE, index.0 as i8);
        self.set(network, network_player::CONTROLLER, 0);
        self.set(network, network_player::TEAM, team as i8);

        let link = image::CONNECTIONS + u32::from(index.0) * connection::SIZE;
        self.memory.place(link, connection::LAYOUT);
        self.set(link, connection::CHANNEL, link + connection::ENDPOINT.offset);
        self.set(link, connection::ENDPOINT, link + connection::IP.offset);
        self.set(link, connection::IP, profile.address.ip().octets());
        self.set(link, connection::PORT, profile.address.port());

        let record = self.image.machine(index.machine());
        self.set(record, machine::CONNECTION, link);
        self.set(record, machine::INDEX, index.0.into());
        self.set(record, machine::FLAGS, 7);
        self.set(record, machine::SERIAL, self.connection_count);
        if self.image.edition == Edition::Ce {
            self.set(record, ce_machine::NAME, Wide(profile.name.clone()));
            self.set(record, ce_machine::IP, Ansi(profile.address.ip().to_string()));
            self.set(record, ce_machine::KEY_HASH, Ansi(profile.key_hash.clone()));
        }
    }

    pub(super) fn clear_client_records(&mut self, machine_index: usize) {
        let record = self.image.machine(machine_index);
        self.memory.clear(record, self.image.machine_size());
        self.memory.mark_members(record, machine::LAYOUT);
        if self.image.edition == Edition::Ce {
            self.memory.mark_members(record, ce_machine::LAYOUT);
        }
        self.set(record, machine::INDEX, -1);
        let mut absent = [0xFF; network_player::SIZE as usize];
        absent[..network_player::COLOR.offset as usize].fill(0);
        self.set(self.image.server_tail(), server_tail::PLAYERS.at(machine_index), absent);
    }

    /// Gives a connected client the lowest free entry of the player table.
    pub(crate) fn add_to_table(&mut self, index: PlayerIndex) -> Option<Player> {
        let ping = self.client(index).filter(|client| client.entry.is_none())?.profile.ping;
        let team = self.team(index);
        let slot =
            (0..PLAYERS.capacity).find(|&slot| self.players().all(|it| it.id.slot() != slot))?;
        let salt = PLAYERS.take_salt(&mut self.memory);
        self.client_mut(index)?.entry = Some(PlayerId::new(salt, slot));
        let added = self.player(index)?;

        let network = self.network_player(index);
        self.memory.place(added.address, player::LAYOUT);
        self.set(added, player::SALT, salt);
        self.set(added, player::NAME, self.get(network, network_player::NAME));
        self.set(added, player::NETWORK, self.memory.read(network));
        self.set_network_field(added, network_player::TABLE_SLOT, slot as i8);
        self.set_team(added, team);
        self.set(added, player::LOCAL_INDEX, -1);
        self.set(added, player::LAST_KILL_TICK, -1);
        for unset in [player::UNUSED_INDEX, player::TELEPORTER, player::REMOVAL_TICK] {
            self.set(added, unset, -1);
        }
        for link in [player::BIPED, player::PREVIOUS_BIPED, player::INTERACTION_OBJECT] {
            self.set(added, link, ObjectId::NONE);
        }
        self.set(added, player::TARGET, PlayerId::NONE);
        self.set(added, player::SPEED, 1.0);
        self.set(added, player::PING, ping);
        self.clear_player_score(added);
        self.record_player_counts();
        Some(added)
    }

    /// Frees the client's slots. Their biped must be gone already.
    pub(crate) fn disconnect(&mut self, index: PlayerIndex) {
        if let Some(leaver) = self.player(index) {
            self.clear_player_score(leaver);
            self.set(leaver, player::SALT, 0);
            self.memory.place(self.statistics(leaver), statistics::LAYOUT);
        }
        self.clients[index.machine()] = None;
        self.clear_client_records(index.machine());
        self.record_player_counts();
    }

    pub(super) fn clear_player_table(&mut self) {
        PLAYERS.clear(&mut self.memory);
        for client in self.clients.iter_mut().flatten() {
            client.entry = None;
            client.seats.clear();
        }
        for slot in 0..MAX_PLAYERS as u32 {
            self.memory.place(self.image.statistics + slot * statistics::SIZE, statistics::LAYOUT);
        }
    }

    fn record_player_counts(&mut self) {
        let count = self.connected().count();
        self.set(self.image.server_tail(), server_tail::PLAYER_COUNT, count as i16);
        let slots: Vec<_> = self.players().map(Player::slot).collect();
        let next = (0..MAX_PLAYERS).find(|slot| !slots.contains(slot)).unwrap_or(MAX_PLAYERS);
        let bound = slots.iter().max().map_or(0, |slot| slot + 1);
        PLAYERS.set_usage(&mut self.memory, slots.len(), next, bound);
    }

    fn statistics(&self, of: Player) -> Address {
        self.image.statistics + of.slot() as u32 * statistics::SIZE
    }

    /// The engine keeps a second copy of each player's figures, for the post-game report.
    pub(crate) fn record_statistics(&mut self, of: Player) {
        let figures =
            [player::KILLS, player::ASSISTS, player::BETRAYALS, player::DEATHS, player::SUICIDES];
        let (objective, [kills, assists, betrayals, deaths, suicides]) =
            self.memory.edit::<{ player::SIZE }, _>(of.address, |entry| {
                (entry.get(player::OBJECTIVE), figures.map(|figure| entry.get(figure)))
            });
        self.memory.edit::<{ statistics::SIZE }, _>(self.statistics(of), |copy| {
            copy.set(statistics::IN_USE, true);
            copy.set(statistics::PLAYER, of.id);
            copy.set(statistics::OBJECTIVE, objective);
            copy.set(statistics::KILLS, kills);
            copy.set(statistics::ASSISTS, assists);
            copy.set(statistics::BETRAYALS, betrayals);
            copy.set(statistics::DEATHS, deaths);
            copy.set(statistics::SUICIDES, suicides);
        });
    }

    pub(crate) fn part_from_biped(&mut self, of: Player) {
        if let Some(biped) = self.biped(of) {
            self.set(biped, unit::PLAYER, PlayerId::NONE);
            self.set(biped, unit::CONTROLS, 0);
            self.set(biped, unit::THROTTLE, Vec3::ZERO);
            self.set(of, player::PREVIOUS_BIPED, biped.id);
        }
        self.set(of, player::BIPED, ObjectId::NONE);
        self.set(of, player::CAMOUFLAGE_TICKS, 0);
    }
}
