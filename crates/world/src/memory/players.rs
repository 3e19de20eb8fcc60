//! The player table.

use glam::Vec3;
use sappsim_halo::layout::{network_player, object, player, statistics, unit};
use sappsim_halo::{Address, MAX_PLAYERS, ObjectId, ObjectKind, PlayerId};

use super::table::PLAYERS;
use super::{GameMemory, Object};
use crate::{PlayerIndex, Team};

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

impl GameMemory {
    #[inline(always)]
    pub fn player(&self, index: PlayerIndex) -> Option<Player> {
        let id = self.player_ids[index.machine()]?;
        Some(Player { index, id, address: PLAYERS.entry(id.slot()) })
    }

    pub fn players(&self) -> impl Iterator<Item = Player> {
        PlayerIndex::all().filter_map(|index| self.player(index))
    }

    #[inline(always)]
    pub(crate) fn player_with_id(&self, id: PlayerId) -> Option<Player> {
        // A player's slot in the table is nearly always their machine's.
        let likely = self.player(PlayerIndex::from_machine(id.slot().into()));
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
        let biped = self.biped(player)?;
        if self.flag(biped, object::DEAD) {
            return None;
        }
        Some((player, biped))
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

    pub(crate) fn set_team(&mut self, of: Player, team: Team) {
        let number = if self.has_teams() { team as usize } else { of.slot() };
        self.set(of, player::TEAM, number as i32);
        self.set_network_field(of, network_player::TEAM, team as i8);
    }

    /// Gives a client who has none the lowest free entry of the player table.
    pub(crate) fn add_player(&mut self, index: PlayerIndex, ping: i32) -> Option<Player> {
        if self.player(index).is_some() {
            return None;
        }
        let team = self.team(index);
        let slot = self.first_free_player_slot()?;
        let salt = PLAYERS.take_salt(self);
        self.player_ids[index.machine()] = Some(PlayerId::new(salt, slot));
        let added = self.player(index)?;

        let network = self.network_player(index);
        self.place(added.address, player::LAYOUT);
        self.set(added, player::SALT, salt);
        self.set(added, player::NAME, self.get(network, network_player::NAME));
        self.set(added, player::NETWORK, self.read(network));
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
        Some(added)
    }

    /// Frees a player's entry. Their biped must be gone already.
    pub(crate) fn remove_player(&mut self, leaver: Player) {
        let statistics = self.statistics(leaver);
        self.set(leaver, player::SALT, 0);
        self.place(statistics, statistics::LAYOUT);
        self.player_ids[leaver.index.machine()] = None;
    }

    pub(super) fn clear_player_table(&mut self) {
        PLAYERS.clear(self);
        self.player_ids = [None; MAX_PLAYERS];
        let first = self.image.statistics;
        for slot in 0..MAX_PLAYERS as u32 {
            self.place(first + slot * statistics::SIZE, statistics::LAYOUT);
        }
    }

    fn first_free_player_slot(&self) -> Option<u16> {
        (0..PLAYERS.capacity).find(|&slot| self.players().all(|it| it.id.slot() != slot))
    }

    /// Brings the counts in the player table's header up to date.
    pub(super) fn record_player_table_usage(&mut self) {
        let live = self.players().count();
        let next = self.first_free_player_slot().map_or(MAX_PLAYERS, usize::from);
        let bound = self.players().map(|player| player.slot() + 1).max().unwrap_or(0);
        PLAYERS.set_usage(self, live, next, bound);
    }

    fn statistics(&self, of: Player) -> Address {
        self.image.statistics + of.slot() as u32 * statistics::SIZE
    }

    /// The engine keeps a second copy of each player's figures, for the post-game report.
    pub(crate) fn record_statistics(&mut self, of: Player) {
        let figures =
            [player::KILLS, player::ASSISTS, player::BETRAYALS, player::DEATHS, player::SUICIDES];
        let (objective, [kills, assists, betrayals, deaths, suicides]) = self
            .edit::<{ player::SIZE }, _>(of.address, |entry| {
                (entry.get(player::OBJECTIVE), figures.map(|figure| entry.get(figure)))
            });
        let address = self.statistics(of);
        self.edit::<{ statistics::SIZE }, _>(address, |copy| {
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

    /// Cuts the links between a player and their biped.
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
