//! Fills a map with its objects, and brings items back after they are taken.

use glam::Vec3;
use sappsim_halo::ObjectKind;
use sappsim_halo::layout::{object, vehicle};
use sappsim_halo::variant::GameType;

use super::Engine;
use crate::memory::PlacedObject;
use crate::rules::item_spots::ItemSpots;
use crate::rules::vehicle_sets;
use crate::{Object, Origin, Scripted, Spawn, State};

impl Engine<'_> {
    pub(super) fn populate(self) {
        let starting_objects = self.with(|state| {
            if let Some(rules) = &mut state.scripted {
                **rules = Scripted { has_restarted: true, ..Scripted::default() };
                // Of the game types, Slayer does the least that could get in the script's way.
                state.game.game_type = GameType::Slayer;
            }
            state.terrain.reset();
            vehicle_sets::starting_objects(state, state.game.game_type)
        });
        for placed in starting_objects {
            match self.with(|state| vehicle_of(state, placed)) {
                Some(kept) => self.with(|state| put_back(state, kept, placed)),
                None => _ = self.place(placed),
            }
        }
        self.with(|state| state.item_spots = ItemSpots::new(state, state.game.game_type));
        self.restock();
        self.set_up_objective();
    }

    /// Makes the scenario's object that has the name at `name_index`.
    pub fn place_named(self, name_index: usize) -> Option<Object> {
        let has_name = |placed: &PlacedObject| placed.name_index as usize == name_index;
        self.place(self.with(|state| state.placed_objects().find(has_name))?)
    }

    fn place(self, placed: PlacedObject) -> Option<Object> {
        let made = self.spawn(Spawn::new(placed.tag, placed.position, placed.yaw, Origin::Map))?;
        self.with(|state| {
            if placed.pitch != 0.0 || placed.roll != 0.0 {
                state.place(made, placed.position, placed.rotation());
            }
            state.set(made, object::NAME_INDEX, placed.name_index);
            state.set_flag(made, object::NEVER_GARBAGE, true);
            if made.kind == ObjectKind::Vehicle {
                state.set(made, vehicle::PLACEMENT, placed.index as i16);
            }
        });
        Some(made)
    }

    pub(super) fn restock(self) {
        let due = self.with(|state| {
            state.item_spots.take_due(&state.memory, &mut state.random, state.switches)
        });
        for (index, spawn) in due {
            if let Some(item) = self.spawn(spawn) {
                self.with(|state| state.item_spots.stock(&mut state.memory, index, item));
            }
        }
    }
}

pub(super) fn starting_vehicles(state: &State) -> Vec<Object> {
    let placed = vehicle_sets::starting_objects(state, state.game.game_type);
    placed.into_iter().filter_map(|placed| vehicle_of(state, placed)).collect()
}

/// The vehicle that has been made for a placement, if it is still there.
fn vehicle_of(state: &State, placed: PlacedObject) -> Option<Object> {
    if state.kind_of_tag(placed.tag) != Some(ObjectKind::Vehicle) {
        return None;
    }
    state.all_objects().find(|&it| {
        it.kind == ObjectKind::Vehicle
            && it.origin == Origin::Map
            && state.get(it, vehicle::PLACEMENT) == placed.index as i16
    })
}

fn put_back(state: &mut State, kept: Object, placed: PlacedObject) {
    state.set(kept, object::VELOCITY, Vec3::ZERO);
    state.set(kept, object::FORWARD, placed.rotation() * Vec3::X);
    state.set(kept, object::UP, placed.rotation() * Vec3::Z);
    state.set(kept, vehicle::RESPAWN_FROM_TICK, state.ticks());
    state.teleport(kept, placed.position);
}
