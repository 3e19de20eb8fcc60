//! Takes players on foot from a teleporter's entrance to its exit.

use bevy_ecs::prelude::*;
use glam::Quat;
use sappsim_halo::layout::{object, player};
use sappsim_halo::map::marker;

use crate::memory::Marker;
use crate::players::{Aim, Roster};
use crate::{GameMemory, Object, Player, PlayerIndex};

const BLOCKING_DISTANCE: f32 = 0.5;
/// A player has to get this far from where they came out before they can be taken again.
const REARM_DISTANCE: f32 = 1.0;

/// The map's teleporters. They are read again in each tick, since a script may move them.
#[derive(Default)]
pub(super) struct Teleporters {
    entrances: Vec<Marker>,
    exits: Vec<Marker>,
}

pub(super) fn teleport(
    memory: ResMut<GameMemory>,
    roster: Res<Roster>,
    mut aims: Query<&mut Aim>,
    mut teleporters: Local<Teleporters>,
) {
    let memory = memory.into_inner();
    if memory.all_living().all(|(_, biped)| memory.flag(biped, object::AT_REST)) {
        return;
    }
    teleporters.read(memory);
    for index in PlayerIndex::all() {
        let Some((traveller, biped)) = memory.living(index) else { continue };
        if memory.parent(biped).is_some() {
            continue;
        }
        let Some([entrance, exit]) = teleporters.open_for(memory, traveller, biped) else {
            continue;
        };
        let turn = Quat::from_rotation_z(exit.facing - entrance.facing);
        memory.set(traveller, player::TELEPORTER, exit.index as i32);
        memory.update(biped, object::VELOCITY, |velocity| turn * velocity);
        if let Some(mut aim) = roster.entity(index).and_then(|entity| aims.get_mut(entity).ok()) {
            let direction = turn * aim.direction();
            aim.turn(memory, index, direction);
        }
        memory.teleport(biped, exit.position);
    }
}

impl Teleporters {
    fn read(&mut self, memory: &GameMemory) {
        self.entrances.clear();
        self.entrances.extend(memory.markers(marker::TELEPORTER_ENTRANCE));
        self.exits.clear();
        self.exits.extend(memory.markers(marker::TELEPORTER_EXIT));
    }

    /// The entrance that the player stands in and its exit, unless that is blocked.
    /// It also keeps each player's record of the exit that they stand on or block.
    fn open_for(
        &self,
        memory: &mut GameMemory,
        traveller: Player,
        biped: Object,
    ) -> Option<[Marker; 2]> {
        let position = memory.get(biped, object::POSITION);
        let last_index = memory.get(traveller, player::TELEPORTER);
        let last_exit = self.exits.iter().find(|exit| exit.index as i32 == last_index);
        if last_exit.is_some_and(|exit| exit.position.distance(position) < REARM_DISTANCE) {
            return None;
        }
        memory.set(traveller, player::TELEPORTER, -1);
        memory.set(traveller, player::BLOCKS_TELEPORTER, false);

        let entrance = self.entrances.iter().find(|it| it.takes_player_at(position))?;
        let exit = self.exits.iter().find(|exit| exit.usage == entrance.usage)?;
        let is_on_exit = |other| {
            other != biped && memory.position(other).distance(exit.position) < BLOCKING_DISTANCE
        };
        let blocker = memory.all_living().find(|&(_, other)| is_on_exit(other));
        if let Some((blocker, _)) = blocker {
            memory.set(blocker, player::BLOCKS_TELEPORTER, true);
            return None;
        }
        Some([*entrance, *exit])
    }
}
