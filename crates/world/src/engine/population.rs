//! Fills a map with its objects, and brings items back after they are taken.

use sappsim_halo::layout::tag::{item_collection, netgame_equipment, scenario, vehicle_placement};
use sappsim_halo::layout::{object, variant, vehicle};
use sappsim_halo::variant::GameType;
use sappsim_halo::{Address, ObjectId, ObjectKind};

use super::{Engine, Spawn};
use crate::state::{Placement, seconds_to_ticks};
use crate::{Object, Origin, Solid, State};

const DEFAULT_ITEM_SECONDS: i16 = 30;

/// A place where the scenario keeps an item.
#[derive(Clone, Copy)]
pub(crate) struct ItemSpot {
    figures: Address,
    pub item: ObjectId,
    /// The tick at which an empty spot is filled again.
    due: i32,
}

impl Engine<'_> {
    pub(super) fn populate(self) {
        self.with(|state| {
            state.restart_scripted();
            state.solids = state.level.map.primitives.iter().cloned().map(Solid::new).collect();
        });
        for placement in self.with(|state| state.automatic_placements()) {
            self.place(placement);
        }
        self.with(|state| {
            let spots = state.scenario_block(scenario::NETGAME_EQUIPMENT, netgame_equipment::SIZE);
            state.item_spots = spots
                .filter(|&spot| {
                    state.game_type.is_among(state.get(spot, netgame_equipment::GAME_TYPES))
                })
                .map(|figures| ItemSpot { figures, item: ObjectId::NONE, due: 0 })
                .collect();
        });
        self.restock();
        self.set_up_objective();
    }

    /// Makes the scenario's object that has the name at `name_index`.
    pub fn place_named(self, name_index: usize) -> Option<Object> {
        self.place(
            self.with(|state| state.placements().find(|it| it.name_index as usize == name_index))?,
        )
    }

    fn place(self, placement: Placement) -> Option<Object> {
        let placed =
            self.spawn(Spawn::new(placement.tag, placement.position, placement.yaw, Origin::Map))?;
        self.with(|state| {
            state.set(placed, object::NAME_INDEX, placement.name_index);
            state.set_flag(placed, object::NEVER_GARBAGE, true);
            if placed.kind == ObjectKind::Vehicle {
                state.set(placed, vehicle::PLACEMENT, placement.index as i16);
            }
        });
        Some(placed)
    }

    pub(super) fn restock(self) {
        for (index, spawn) in self.with(State::due_items) {
            let item = self.spawn(spawn);
            self.with(|state| {
                let (item, spot) = (item?, state.item_spots.get_mut(index)?);
                spot.item = item.id;
                let figures = spot.figures;
                state.set_flag(
                    item,
                    object::AT_REST,
                    state.flag(figures, netgame_equipment::LEVITATES),
                );
                Some(())
            });
        }
    }
}

impl State {
    fn automatic_placements(&self) -> Vec<Placement> {
        let mut counts = [[0; 6]; 2];
        let automatic = self.placements().filter(|placement| placement.is_automatic);
        let in_variant = automatic.filter_map(|placement| {
            if placement.kind != ObjectKind::Vehicle {
                return Some(placement);
            }
            let team = self.get(placement.address, vehicle_placement::TEAM) as usize % 2;
            let is_default_set = self.rule(variant::VEHICLE_SETS.at(team)) & 0xF == 0;
            let game_bit = match self.game_type {
                GameType::Slayer | GameType::Race => 0,
                GameType::Ctf => 1,
                GameType::King => 2,
                GameType::Oddball => 3,
            };
            let bit = game_bit + if is_default_set { 0 } else { 8 };
            let is_allowed =
                self.get(placement.address, vehicle_placement::GAME_TYPES) >> bit & 1 == 1;
            let tag = is_allowed
                .then(|| self.in_vehicle_set(placement.tag, team, &mut counts[team]))??;
            Some(Placement { tag, ..placement })
        });
        in_variant.collect()
    }

    fn due_items(&mut self) -> Vec<(usize, Spawn)> {
        let (now, mut due) = (self.ticks(), Vec::new());
        for index in 0..self.item_spots.len() {
            let spot = self.item_spots[index];
            let is_stocked = self.object(spot.item).is_some_and(|item| self.parent(item).is_none());
            let was_taken = spot.item != ObjectId::NONE && !is_stocked;
            let is_due = spot.item == ObjectId::NONE && now >= spot.due;
            if !was_taken && !is_due {
                continue;
            }
            let collection = self.get(spot.figures, netgame_equipment::COLLECTION).id;
            let usual = self
                .memory
                .tags()
                .data(collection)
                .map_or(0, |it| self.get(it, item_collection::RESPAWN_SECONDS));
            let seconds = [self.get(spot.figures, netgame_equipment::RESPAWN_SECONDS), usual];
            let seconds = seconds.into_iter().find(|&it| it > 0).unwrap_or(DEFAULT_ITEM_SECONDS);
            let period = seconds_to_ticks(seconds.into());
            let head_start = if self.switches.fixed_item_timers { now % period } else { 0 };
            let next = now.saturating_add(period - head_start);
            self.item_spots[index] = ItemSpot { item: ObjectId::NONE, due: next, ..spot };
            if let Some(item) = is_due.then(|| self.draw_item(collection)).flatten() {
                let position = self.get(spot.figures, netgame_equipment::POSITION);
                let yaw = self.get(spot.figures, netgame_equipment::FACING);
                due.push((index, Spawn::new(self.in_weapon_set(item), position, yaw, Origin::Map)));
            }
        }
        due
    }
}
