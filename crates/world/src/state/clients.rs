//! Spawns and despawns the players' entities, and gives the host their components.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::ObjectKind;
use sappsim_halo::layout::server_tail;

use super::State;
use crate::bots::{Pilot, Travel};
use crate::players::{Aim, Connection, Controls};
use crate::{Input, Orders, PlayerIndex, Profile, Team};

impl State {
    /// Gives a client the lowest free machine slot, unless the server is full.
    pub fn connect(&mut self, profile: Profile) -> Option<PlayerIndex> {
        let index = self.roster.first_free()?;
        let limit = self.get(self.image.server_tail(), server_tail::MAX_PLAYERS);
        if self.connected().count() >= limit.into() {
            return None;
        }
        let team = profile.team.unwrap_or_else(|| self.smaller_team());
        let connection = Connection { index, profile: profile.clone(), is_closed: false };
        let entity = self.ecs.world_mut().spawn(connection).id();
        let serial = self.roster.add(index, entity);
        self.memory.write_client_records(index, &profile, team, serial);
        self.record_client_count();
        Some(index)
    }

    /// Gives a connected client an entry in the player table. Returns false if they have one.
    pub(crate) fn enter_game(&mut self, index: PlayerIndex) -> bool {
        let Some(ping) = self.profile(index).map(|profile| profile.ping) else { return false };
        let Some(added) = self.memory.add_player(index, ping) else { return false };
        self.game.clear_player_score(&mut self.memory, added);
        self.record_client_count();
        true
    }

    /// Frees the client's slots. Their biped must be gone already.
    pub(crate) fn disconnect(&mut self, index: PlayerIndex) {
        if let Some(leaver) = self.player(index) {
            self.game.clear_player_score(&mut self.memory, leaver);
            self.memory.remove_player(leaver);
        }
        if let Some(entity) = self.roster.remove(index) {
            let mut entity = self.ecs.world_mut().entity_mut(entity);
            if !entity.contains::<Pilot>() {
                entity.despawn();
            } else if let Some(mut connection) = entity.get_mut::<Connection>() {
                connection.is_closed = true;
            }
        }
        self.seating.forget(index);
        self.memory.clear_client_records(index);
        self.record_client_count();
    }

    pub fn connected(&self) -> impl Iterator<Item = PlayerIndex> {
        self.roster.connected()
    }

    /// A number that no other connection to this server has had.
    #[inline]
    pub fn connection_serial(&self, index: PlayerIndex) -> Option<u32> {
        self.roster.serial(index)
    }

    pub fn profile(&self, index: PlayerIndex) -> Option<&Profile> {
        self.component::<Connection>(index).map(|connection| &connection.profile)
    }

    #[inline]
    pub fn input(&self, index: PlayerIndex) -> Input {
        self.component(index).map(Controls::input).unwrap_or_default()
    }

    /// Whether the client holds any control down.
    #[inline]
    pub fn is_pressing(&self, index: PlayerIndex) -> bool {
        self.component(index).is_some_and(Controls::is_pressing)
    }

    pub fn set_input(&mut self, index: PlayerIndex, input: Input) {
        let Some(entity) = self.roster.entity(index) else { return };
        if let Some(mut controls) = self.ecs.world_mut().get_mut::<Controls>(entity) {
            controls.set_input(input);
        }
    }

    /// Turns the client's view. Memory shows it at once.
    pub fn aim(&mut self, index: PlayerIndex, direction: Vec3) {
        let Some(entity) = self.roster.entity(index) else { return };
        if let Some(mut aim) = self.ecs.world_mut().get_mut::<Aim>(entity) {
            aim.turn(&mut self.memory, index, direction);
        }
    }

    pub(crate) fn set_orders(&mut self, index: PlayerIndex, orders: Option<Orders>) {
        let Some(entity) = self.roster.entity(index) else { return };
        let mut entity = self.ecs.world_mut().entity_mut(entity);
        // Pilots take their turns in the order of their archetype, so new orders go to its end.
        entity.remove::<Pilot>();
        let Some(orders) = orders else { return };
        if orders == Orders::Play {
            // Finding a map's routes takes several ticks' time, so the first tick is spared it.
            self.terrain.routes(Travel::OnFoot);
            if self.memory.units().any(|it| it.kind == ObjectKind::Vehicle) {
                self.terrain.routes(Travel::Driving);
            }
        }
        entity.insert(Pilot::new(orders, &mut self.random));
    }

    #[inline]
    pub(crate) fn component<T: Component>(&self, index: PlayerIndex) -> Option<&T> {
        self.ecs.world().get(self.roster.entity(index)?)
    }

    fn smaller_team(&self) -> Team {
        let size = |team| self.connected().filter(|&other| self.team(other) == team).count();
        if size(Team::Blue) < size(Team::Red) { Team::Blue } else { Team::Red }
    }

    fn record_client_count(&mut self) {
        let count = self.connected().count();
        self.memory.record_client_count(count);
    }
}

#[cfg(test)]
mod tests {
    use std::net::{Ipv4Addr, SocketAddrV4};

    use sappsim_halo::Edition;

    use super::*;

    fn connect(state: &mut State) -> PlayerIndex {
        let profile = Profile {
            name: "Player".into(),
            address: SocketAddrV4::new(Ipv4Addr::LOCALHOST, 2303),
            key_hash: String::new(),
            ping: 50,
            color: 0,
            team: None,
        };
        state.connect(profile).unwrap()
    }

    fn player_entity_count(state: &mut State) -> usize {
        let world = state.ecs.world_mut();
        world.query::<&Connection>().iter(world).count()
    }

    #[test]
    fn a_client_who_leaves_takes_their_components_along() {
        let mut state = State::new(Edition::Ce, 1);
        let first = connect(&mut state);
        state.set_input(first, Input { fire: true, ..Input::default() });
        assert!(state.is_pressing(first));

        state.disconnect(first);
        assert_eq!(player_entity_count(&mut state), 0);
        assert_eq!(connect(&mut state), first);
        assert_eq!(state.input(first), Input::default());
    }

    #[test]
    fn a_bot_who_has_left_does_not_steer_the_next_client_in_their_slot() {
        let mut state = State::new(Edition::Ce, 1);
        let bot = connect(&mut state);
        state.set_orders(bot, Some(Orders::WalkTo(Vec3::X)));
        state.disconnect(bot);
        let newcomer = connect(&mut state);
        assert_eq!(newcomer, bot);
        assert!(state.component::<Pilot>(newcomer).is_none());

        let input = Input { jump: true, ..Input::default() };
        state.set_input(newcomer, input);
        state.run_systems();
        assert_eq!(state.input(newcomer), input);
        assert_eq!(player_entity_count(&mut state), 1);
    }

    #[test]
    fn the_next_server_inherits_no_players() {
        let mut first = State::new(Edition::Ce, 1);
        connect(&mut first);
        let reused = first.ecs.world().id();
        drop(first);

        let mut second = State::new(Edition::Ce, 1);
        assert_eq!(second.ecs.world().id(), reused);
        assert_eq!(player_entity_count(&mut second), 0);
    }
}
