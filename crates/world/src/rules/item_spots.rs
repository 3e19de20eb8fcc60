//! The places where the scenario keeps an item, and when a taken one comes back.

use bevy_ecs::prelude::*;
use sappsim_halo::layout::object;
use sappsim_halo::layout::tag::{item_collection, netgame_equipment, scenario};
use sappsim_halo::variant::GameType;
use sappsim_halo::{Address, ObjectId};

use super::loadout;
use crate::convert::seconds_to_ticks;
use crate::random::Random;
use crate::{GameMemory, Object, Origin, Spawn, Switches};

const DEFAULT_RESPAWN_SECONDS: i16 = 30;

#[derive(Resource, Default)]
pub struct ItemSpots(Vec<ItemSpot>);

struct ItemSpot {
    /// Its entry in the scenario.
    definition: Address,
    item: ObjectId,
    /// The tick at which an empty spot is filled again.
    due_tick: i32,
}

impl ItemSpots {
    /// The scenario's spots for a game type, all empty and due.
    pub fn new(memory: &GameMemory, game_type: GameType) -> Self {
        let spots = memory
            .scenario_block(scenario::NETGAME_EQUIPMENT, netgame_equipment::SIZE)
            .filter(|&spot| game_type.is_among(memory.get(spot, netgame_equipment::GAME_TYPES)))
            .map(|definition| ItemSpot { definition, item: ObjectId::NONE, due_tick: 0 });
        Self(spots.collect())
    }

    pub fn holds(&self, item: ObjectId) -> bool {
        self.0.iter().any(|spot| spot.item == item)
    }

    /// Starts the timer of each spot whose item has gone, and returns what to make for each spot
    /// whose time is up, with the spot's index.
    pub fn take_due(
        &mut self,
        memory: &GameMemory,
        random: &mut Random,
        switches: Switches,
    ) -> Vec<(usize, Spawn)> {
        let now = memory.ticks();
        let mut due = Vec::new();
        for (index, spot) in self.0.iter_mut().enumerate() {
            let is_stocked = memory.object(spot.item).is_some_and(|it| memory.parent(it).is_none());
            let was_taken = spot.item != ObjectId::NONE && !is_stocked;
            let is_due = spot.item == ObjectId::NONE && now >= spot.due_tick;
            if !was_taken && !is_due {
                continue;
            }
            let period = spot.respawn_ticks(memory);
            let head_start = if switches.fixed_item_timers { now % period } else { 0 };
            spot.item = ObjectId::NONE;
            spot.due_tick = now.saturating_add(period - head_start);
            if is_due && let Some(spawn) = spot.draw(memory, random) {
                due.push((index, spawn));
            }
        }
        due
    }

    /// Records the item that was made for a spot.
    pub fn stock(&mut self, memory: &mut GameMemory, index: usize, item: Object) {
        let Some(spot) = self.0.get_mut(index) else { return };
        spot.item = item.id;
        let levitates = memory.flag(spot.definition, netgame_equipment::LEVITATES);
        memory.set_flag(item, object::AT_REST, levitates);
    }
}

impl ItemSpot {
    /// The spot's own time, else its collection's, else the default.
    fn respawn_ticks(&self, memory: &GameMemory) -> i32 {
        let collection = memory.tags().follow(self.definition, netgame_equipment::COLLECTION);
        let own = memory.get(self.definition, netgame_equipment::RESPAWN_SECONDS);
        let usual = collection.map_or(0, |it| memory.get(it, item_collection::RESPAWN_SECONDS));
        let seconds = [own, usual].into_iter().find(|&seconds| seconds > 0);
        seconds_to_ticks(seconds.unwrap_or(DEFAULT_RESPAWN_SECONDS).into())
    }

    fn draw(&self, memory: &GameMemory, random: &mut Random) -> Option<Spawn> {
        let collection = memory.get(self.definition, netgame_equipment::COLLECTION).id;
        let item = loadout::draw_item(memory, random, collection)?;
        let position = memory.get(self.definition, netgame_equipment::POSITION);
        let yaw = memory.get(self.definition, netgame_equipment::FACING);
        Some(Spawn::new(loadout::in_weapon_set(memory, item), position, yaw, Origin::Map))
    }
}
