//! Taking and dropping things, and getting in and out of vehicles.

use glam::Vec3;
use sappsim_halo::layout::{object, unit};
use sappsim_halo::{ObjectId, ObjectKind};

use super::Engine;
use crate::state::Consumed;
use crate::{Event, Object, Origin, PlayerIndex, State};

/// A player picks up no more by themselves. Scripts can fill all four slots.
const CARRIED_WEAPONS: usize = 2;
const TOSS_SPEED: f32 = 0.04;

/// What a player does with a weapon at their feet.
enum Pickup {
    Rounds,
    Take,
    Swap,
}

impl Engine<'_> {
    /// Puts a loose weapon into a player's hands, and returns its slot. Nobody is told.
    pub fn assign_weapon(self, player: PlayerIndex, weapon: ObjectId) -> Option<usize> {
        self.with(|state| {
            let (_, biped) = state.living(player)?;
            let keeps_hands =
                state.held_weapon(biped).is_some_and(|held| state.must_be_readied(held));
            let slot = state.stow(biped, state.object_of_kind(weapon, ObjectKind::Weapon)?)?;
            if !keeps_hands {
                state.ready(biped, slot);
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
            let (_, biped) = state.living(player)?;
            let held = state.held_weapon(biped)?;
            let slot = state.take_from_holder(held)?;
            state.set(
                held,
                object::VELOCITY,
                state.get(biped, unit::AIM) * TOSS_SPEED + Vec3::Z * 0.01,
            );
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
        if let Consumed::Grenade(kind) = self.with(|state| state.consume(player, equipment))? {
            self.tell(Event::TookGrenade { player, kind });
        }
        Some(())
    }

    pub(super) fn touch(self, player: PlayerIndex, item: ObjectId, swaps: bool) -> Option<()> {
        let touched =
            self.with(|state| state.object(item).filter(|&it| state.parent(it).is_none()))?;
        if !self.may_use(player, item) {
            return None;
        }
        match touched.kind {
            ObjectKind::Equipment => return self.take_equipment(player, item),
            _ if touched.origin == Origin::Objective => {
                return self.touch_objective(player, touched);
            }
            ObjectKind::Weapon => {}
            _ => return None,
        }
        match self.with(|state| state.pick_up(state.living(player)?.1, touched, swaps))? {
            Pickup::Rounds => return Some(()),
            Pickup::Swap => self.drop_weapon(player)?,
            Pickup::Take => {}
        }
        self.take_weapon(player, item)
    }

    /// Seats a player, who may hold other seats too. Nobody is told.
    pub fn seat(self, player: PlayerIndex, vehicle: ObjectId, seat: usize) -> bool {
        let seated = self.with(|state| {
            state.seat(
                state.living(player)?.0,
                state.object_of_kind(vehicle, ObjectKind::Vehicle)?,
                seat,
            )
        });
        seated.is_some()
    }

    pub fn enter_vehicle(self, player: PlayerIndex, vehicle: ObjectId, seat: usize) -> bool {
        let is_seated = self.seat(player, vehicle, seat);
        if is_seated {
            self.tell(Event::EnteredVehicle { player, seat });
        }
        is_seated
    }

    /// Takes a player out of every seat.
    pub fn exit_vehicle(self, player: PlayerIndex) {
        let starts = self.with(|state| {
            let client =
                state.client_mut(player).filter(|it| !it.seats.is_empty() && !it.is_alighting)?;
            // The player stays seated while scripts hear of it, and they may ask for the same again.
            client.is_alighting = true;
            Some(())
        });
        if starts.is_some() {
            self.tell(Event::LeavingVehicle(player));
            self.with(|state| {
                state.client_mut(player)?.is_alighting = false;
                state.player(player).map(|rider| state.unseat(rider))
            });
        }
    }
}

impl State {
    fn pick_up(&mut self, biped: Object, loose: Object, swaps: bool) -> Option<Pickup> {
        let carried: Vec<_> = self.weapons(biped).into_iter().flatten().collect();
        if let Some(own) = self.carried_like(biped, loose) {
            if self.take_rounds(own, loose) && !self.has_ammunition(loose) {
                self.delete(loose.id);
            }
            return Some(Pickup::Rounds);
        }
        if self.held_weapon(biped).is_some_and(|held| self.must_be_readied(held)) {
            None
        } else if carried.is_empty() || self.must_be_readied(loose) {
            Some(Pickup::Take)
        } else if carried.len() < CARRIED_WEAPONS {
            swaps.then_some(Pickup::Take)
        } else {
            swaps.then_some(Pickup::Swap)
        }
    }
}
