//! Making and destroying objects.

use glam::Vec3;
use sappsim_halo::layout::{object, tag, vehicle};
use sappsim_halo::{ObjectId, ObjectKind, TagId};

use super::Engine;
use crate::memory::WEAPON_SLOTS;
use crate::{Event, GameMemory, Object, Origin, Spawn, State};

impl Engine<'_> {
    /// Makes an object, unless its tag is no object's, the referee refuses, or there is no room.
    pub fn spawn(self, spawn: Spawn) -> Option<Object> {
        self.spawn_as(spawn, None)
    }

    /// Like [`Self::spawn`], but the referee cannot turn it into something other than `required`.
    pub(super) fn spawn_as(self, spawn: Spawn, required: Option<ObjectKind>) -> Option<Object> {
        let fitting_kind = |state: &State, tag| {
            state.kind_of_tag(tag).filter(|&kind| required.is_none_or(|it| it == kind))
        };
        self.with(|state| fitting_kind(state, spawn.tag))?;
        let Some(id) = self.with(|state| state.memory.reserve_object()) else {
            self.tell(Event::OutOfObjects);
            return None;
        };

        let generation = self.with(|state| state.memory.objects.generation);
        let tag = self.referee.judge_spawn(&spawn, id).unwrap_or(TagId::NONE);
        if self.with(|state| state.memory.objects.generation) != generation {
            // A script has emptied the table, and the reserved slot has gone with it.
            return None;
        }
        let Some(kind) = self.with(|state| fitting_kind(state, tag)) else {
            self.with(|state| state.memory.cancel_object(id));
            return None;
        };
        if self.create(id, kind, &Spawn { tag, ..spawn }).is_none() {
            self.tell(Event::OutOfObjects);
            return None;
        }
        if kind == ObjectKind::Vehicle {
            for gun in self.with(|state| mounted_guns(state, id)) {
                self.arm(id, gun);
            }
        }
        self.with(|state| state.object(id))
    }

    /// Makes an object in a reserved slot. If the pool is full, it gives the slot back.
    pub(super) fn create(self, id: ObjectId, kind: ObjectKind, spawn: &Spawn) -> Option<Object> {
        self.with(|state| {
            let created = state.memory.create_object(&mut state.random, id, kind, spawn);
            match created {
                Some(made) => {
                    state.memory.set_outside(made, state.terrain.is_outside(spawn.position))
                }
                None => state.memory.cancel_object(id),
            }
            created
        })
    }

    /// Makes a weapon and puts it into one of the unit's slots.
    pub(super) fn arm(self, unit: ObjectId, weapon: TagId) {
        let spawn = self.with(|state| {
            let holder = state.object(unit)?;
            let player = state.controller(holder).map(|player| player.index);
            let position = state.get(holder, object::POSITION);
            Some(Spawn { player, owner: unit, ..Spawn::new(weapon, position, 0.0, Origin::Play) })
        });
        let Some(made) = spawn.and_then(|spawn| self.spawn(spawn)) else { return };
        self.with(|state| {
            if made.kind == ObjectKind::Weapon
                && let Some(holder) = state.object(unit)
            {
                state.memory.stow(holder, made);
            }
        });
    }

    /// Deletes an object. A player whose biped it is dies, and riders are put out.
    pub fn destroy(self, id: ObjectId) {
        let owner =
            self.with(|state| state.controller(state.object_of_kind(id, ObjectKind::Biped)?));
        if let Some(owner) = owner {
            self.kill(owner.index);
        }
        self.with(|state| state.delete(id));
    }

    /// Players who fall out of the world die, and the map gets its vehicles and items back.
    /// What a script has made is left to the script, and a flag or a ball to its timer.
    pub(super) fn lose(self, id: ObjectId) {
        let Some(lost) = self.with(|state| state.object(id)) else { return };
        let victims: Vec<_> = self.with(|state| match lost.kind {
            ObjectKind::Biped => state.controller(lost).into_iter().collect(),
            _ => state.seating.riders(&state.memory, lost).collect(),
        });
        if !victims.is_empty() {
            victims.into_iter().for_each(|victim| self.kill(victim.index));
            return;
        }
        self.with(|state| match lost.origin {
            Origin::Map if lost.kind == ObjectKind::Vehicle => {
                state.set(lost, object::VELOCITY, Vec3::ZERO);
                state.teleport(lost, state.get(lost, vehicle::RESPAWN_POSITION));
            }
            Origin::Map | Origin::Play => state.delete(id),
            Origin::Objective | Origin::Script => {}
        });
    }
}

fn mounted_guns(memory: &GameMemory, vehicle: ObjectId) -> Vec<TagId> {
    let Some(vehicle) = memory.object(vehicle) else { return Vec::new() };
    let mounts = memory.get(memory.definition(vehicle), tag::unit::WEAPONS);
    let mounts = mounts.elements(tag::unit_weapon::SIZE).take(WEAPON_SLOTS);
    mounts.map(|mount| memory.get(mount, tag::unit_weapon::WEAPON).id).collect()
}
