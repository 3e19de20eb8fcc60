//! A vehicle's seats, as its tag has them. [`crate::seating`] knows who is in them.

use sappsim_halo::layout::{object, tag, unit};
use sappsim_halo::{Address, ObjectKind};

use super::{GameMemory, Object};

impl GameMemory {
    /// The tag's figures for one of a vehicle's seats.
    pub(crate) fn seat_definition(&self, of: Object, seat: usize) -> Option<Address> {
        self.get(self.definition(of), tag::unit::SEATS).element(seat, tag::seat::SIZE)
    }

    pub fn seat_count(&self, of: Object) -> usize {
        self.get(self.definition(of), tag::unit::SEATS).elements(tag::seat::SIZE).len()
    }

    /// The vehicle that a biped sits in.
    #[inline(always)]
    pub fn vehicle(&self, of: Object) -> Option<Object> {
        self.object_of_kind(self.get(of, object::PARENT), ObjectKind::Vehicle)
    }

    /// Whether a biped is on foot, or in a seat that lets it use its own weapons.
    #[inline]
    pub(crate) fn may_use_own_weapons(&self, biped: Object) -> bool {
        let Some(ride) = self.vehicle(biped) else { return true };
        let seat = self.seat_definition(ride, self.get(biped, unit::SEAT) as usize);
        seat.is_some_and(|seat| self.flag(seat, tag::seat::ALLOWS_WEAPONS))
    }
}
