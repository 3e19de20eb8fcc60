//! Taking and dropping weapons and equipment.

use glam::Vec3;
use sappsim_halo::layout::{object, unit};
use sappsim_halo::{ObjectId, ObjectKind};

use super::Engine;
use crate::rules::powerups::{self, Consumed};
use crate::{Event, GameMemory, Object, Origin, PlayerIndex};

/// A player picks up no more by themselves. Scripts can fill all four slots.
const CARRIED_WEAPONS: usize = 2;
/// A dropped weapon's speed along the player's aim, and upwards.
const TOSS_SPEED: f32 = 0.04;
const TOSS_LIFT: f32 = 0.01;

/// What a player does with a weapon at their feet.
enum Pickup {
    Leave,
    /// Take its rounds, for this weapon of their own.
    Rounds(Object),
    Take,
    Swap,
}

impl Engine<'_> {
    /// Puts a loose weapon into a player's hands, and returns its slot. Nobody is told.
    pub fn assign_weapon(self, player: PlayerIndex, weapon: ObjectId) -> Option<usize> {
        self.with(|state| {
            let memory = &mut state.memory;
            let (_, biped) = memory.living(player)?;
            let has_full_hands = memory.has_full_hands(biped);
            let slot = memory.stow(biped, memory.object_of_kind(weapon, ObjectKind::Weapon)?)?;
            if !has_full_hands {
                memory.ready(biped, slot);
            }
            Some(slot)
        })
    }

    pub fn take_weapon(self, player: PlayerIndex, weapon: ObjectId) -> Option<()> {
        let slot = self.assign_weapon(player, weapon)?;
        self.tell(Event::TookWeapon { player, slot });
        Some(())
    }

    /// Throws down what the player holds, and returns the slot that it was in. Nobody is told.
    pub fn toss_weapon(self, player: PlayerIndex) -> Option<usize> {
        self.with(|state| {
            let memory = &mut state.memory;
            let (_, biped) = memory.living(player)?;
            let held = memory.held_weapon(biped)?;
            let slot = memory.take_from_holder(held)?;
            let velocity = memory.get(biped, unit::AIM) * TOSS_SPEED + Vec3::Z * TOSS_LIFT;
            memory.set(held, object::VELOCITY, velocity);
            Some(slot)
        })
    }

    pub fn drop_weapon(self, player: PlayerIndex) -> Option<()> {
        let slot = self.toss_weapon(player)?;
        self.tell(Event::DroppedWeapon { player, slot });
        Some(())
    }

    /// Applies a power-up or adds a grenade, if it would do the player any good.
    pub fn take_equipment(self, player: PlayerIndex, equipment: ObjectId) -> Option<()> {
        let consumed = self.with(|state| {
            let (taker, biped) = state.living(player)?;
            let taken = state.object_of_kind(equipment, ObjectKind::Equipment)?;
            if !powerups::is_useful(state, biped, taken) {
                return None;
            }
            let definition = state.definition(taken);
            state.delete(equipment);
            Some(powerups::apply(&mut state.memory, taker, biped, definition))
        })?;
        if let Consumed::Grenade(kind) = consumed {
            self.tell(Event::TookGrenade { player, kind });
        }
        Some(())
    }

    /// A player has walked into an item. With `swaps`, they are pressing the action key.
    pub(super) fn touch(self, player: PlayerIndex, item: ObjectId, swaps: bool) {
        let loose = self.with(|state| state.object(item).filter(|&it| state.parent(it).is_none()));
        let Some(touched) = loose else { return };
        if !self.may_use(player, item) {
            return;
        }
        if touched.kind == ObjectKind::Equipment {
            self.take_equipment(player, item);
        } else if touched.origin == Origin::Objective {
            self.touch_objective(player, touched);
        } else if touched.kind == ObjectKind::Weapon {
            self.touch_weapon(player, touched, swaps);
        }
    }

    fn touch_weapon(self, player: PlayerIndex, loose: Object, swaps: bool) {
        let Some((_, biped)) = self.with(|state| state.living(player)) else { return };
        match self.with(|state| choose_pickup(state, biped, loose, swaps)) {
            Pickup::Leave => {}
            Pickup::Rounds(own) => self.with(|state| {
                if state.memory.take_rounds(own, loose) && !state.has_ammunition(loose) {
                    state.delete(loose.id);
                }
            }),
            Pickup::Take => {
                self.take_weapon(player, loose.id);
            }
            Pickup::Swap => {
                if self.drop_weapon(player).is_some() {
                    self.take_weapon(player, loose.id);
                }
            }
        }
    }
}

fn choose_pickup(memory: &GameMemory, biped: Object, loose: Object, swaps: bool) -> Pickup {
    if let Some(own) = memory.carried_like(biped, loose) {
        return Pickup::Rounds(own);
    }
    let carried_count = memory.weapons(biped).into_iter().flatten().count();
    if memory.has_full_hands(biped) {
        Pickup::Leave
    } else if carried_count == 0 || memory.must_be_readied(loose) {
        Pickup::Take
    } else if !swaps {
        Pickup::Leave
    } else if carried_count < CARRIED_WEAPONS {
        Pickup::Take
    } else {
        Pickup::Swap
    }
}
