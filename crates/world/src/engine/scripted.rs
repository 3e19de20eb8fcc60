//! What a script can do once it has taken the rules over from the game type.

use glam::Vec3;
use sappsim_halo::layout::{object, player, unit};
use sappsim_halo::{ObjectId, ObjectKind, TagId};

use super::Engine;
use crate::rules::respawn;
use crate::scripted::Overrides;
use crate::{DeathCause, Event, GameMemory, Object, Origin, PlayerIndex, Spawn, Stage};

impl Engine<'_> {
    /// From now on nobody scores or wins but by the script. A game that is on starts over.
    pub fn hand_rules_over(self) {
        self.with(|state| state.scripted = Some(Box::default()));
        if self.with(|state| state.stage()) == Stage::Playing {
            self.reset_map();
        }
    }

    /// Makes an object that has no tag. The referee has no say in it.
    pub fn spawn_body(self, kind: ObjectKind, position: Vec3, radius: f32) -> Option<Object> {
        let id = self.with(|state| state.memory.reserve_object())?;
        let made =
            self.create(id, kind, &Spawn::new(TagId::NONE, position, 0.0, Origin::Script))?;
        self.with(|state| state.set(made, object::RADIUS, radius));
        Some(made)
    }

    /// Puts a weapon into a free slot of any biped's, wherever it is now.
    pub fn hand_over(self, weapon: ObjectId, holder: ObjectId, readies: bool) -> Option<()> {
        self.with(|state| {
            let memory = &mut state.memory;
            let given = memory.object_of_kind(weapon, ObjectKind::Weapon)?;
            let holder = living_biped(memory, holder)?;
            if !memory.weapons(holder).contains(&None) {
                return None;
            }
            memory.take_from_holder(given);
            let has_full_hands = memory.has_full_hands(holder);
            let slot = memory.stow(holder, given)?;
            if (readies || memory.must_be_readied(given)) && !has_full_hands {
                memory.ready(holder, slot);
            }
            Some(())
        })
    }

    /// Lets a weapon fall from whoever holds it.
    pub fn release(self, weapon: ObjectId) {
        self.with(|state| {
            if let Some(released) = state.object_of_kind(weapon, ObjectKind::Weapon) {
                state.memory.take_from_holder(released);
            }
        });
    }

    /// Deletes an object. A player whose biped it is does not die, and spawns again at once.
    pub fn remove_object(self, id: ObjectId) {
        self.with(|state| state.delete(id));
    }

    /// Kills a biped, with nobody to blame. Unless it `counts`, nobody hears of it.
    pub fn slay(self, id: ObjectId, counts: bool) {
        let Some(biped) = self.with(|state| living_biped(state, id)) else { return };
        match self.with(|state| state.controller(biped)) {
            Some(victim) if counts => self.kill(victim.index),
            Some(victim) => {
                self.with(|state| {
                    let overrides = Overrides::of(&state.scripted);
                    respawn::start_wait(&mut state.memory, overrides, victim, DeathCause::Unknown);
                });
                self.kill_silently(biped);
            }
            None if counts => self.kill_unowned(biped, None),
            None => self.kill_silently(biped),
        }
    }

    /// Moves a player into a living biped that is nobody's. Their old one stays where it is.
    pub fn possess(self, index: PlayerIndex, id: ObjectId) -> Option<()> {
        let was_dead = self.with(|state| {
            let mover = state.player(index)?;
            let biped = living_biped(state, id).filter(|&it| state.controller(it).is_none())?;
            let old_biped = state.biped(mover);
            state.leave_biped(mover);
            if let Some(old_biped) = old_biped {
                state.set_flag(old_biped, unit::CONTROLLED, false);
            }
            respawn::give_biped(&mut state.memory, mover, biped);
            state.set(mover, player::RESPAWN_TICKS, 0);
            state.aim(index, state.get(biped, object::FORWARD));
            Some(old_biped.is_none())
        })?;
        if was_dead {
            self.tell(Event::Spawned(index));
        }
        Some(())
    }
}

fn living_biped(memory: &GameMemory, id: ObjectId) -> Option<Object> {
    memory.object_of_kind(id, ObjectKind::Biped).filter(|&biped| !memory.flag(biped, object::DEAD))
}
