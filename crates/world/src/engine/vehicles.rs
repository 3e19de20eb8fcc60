//! Getting in and out of vehicles.

use sappsim_halo::{ObjectId, ObjectKind};

use super::Engine;
use crate::{Event, PlayerIndex};

impl Engine<'_> {
    /// Seats a player, who may hold other seats too. Nobody is told.
    pub fn seat(self, player: PlayerIndex, vehicle: ObjectId, seat: usize) -> bool {
        self.with(|state| {
            let Some((rider, _)) = state.living(player) else { return false };
            let Some(ride) = state.object_of_kind(vehicle, ObjectKind::Vehicle) else {
                return false;
            };
            state.seating.seat(&mut state.memory, rider, ride, seat)
        })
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
        // The player stays seated while scripts hear of it, and they may call this again.
        if !self.with(|state| state.seating.start_leaving(player)) {
            return;
        }
        self.tell(Event::LeavingVehicle(player));
        self.with(|state| state.seating.finish_leaving(&mut state.memory, &state.terrain, player));
    }
}
