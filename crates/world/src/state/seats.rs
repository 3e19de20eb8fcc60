//! Who sits where. A player can hold several seats; the latest is where their biped is.

use glam::Vec3;
use sappsim_halo::layout::{object, tag, unit, vehicle};
use sappsim_halo::{Address, ObjectId, ObjectKind};

use super::{Object, Player, State};

impl State {
    /// The tag's figures for one of a vehicle's seats.
    pub(crate) fn seat_definition(&self, of: Object, seat: usize) -> Option<Address> {
        self.get(self.definition(of), tag::unit::SEATS).element(seat, tag::seat::SIZE)
    }

    pub fn seat_count(&self, of: Object) -> usize {
        self.get(self.definition(of), tag::unit::SEATS).elements(tag::seat::SIZE).len()
    }

    pub fn occupant(&self, of: Object, seat: usize) -> Option<Player> {
        self.players().find(|&player| self.seats(player).contains(&(of.id, seat)))
    }

    pub(crate) fn riders(&self, of: Object) -> impl Iterator<Item = Player> {
        self.players().filter(move |&player| self.seats(player).iter().any(|seat| seat.0 == of.id))
    }

    pub fn seats(&self, of: Player) -> &[(ObjectId, usize)] {
        self.client(of.index).map_or(&[], |client| &client.seats)
    }

    /// The vehicle that a biped sits in.
    #[inline(always)]
    pub fn vehicle(&self, of: Object) -> Option<Object> {
        self.object_of_kind(self.get(of, object::PARENT), ObjectKind::Vehicle)
    }

    /// The driver's seat if it is free, else a gunner's, else any.
    pub fn best_free_seat(&self, of: Object) -> Option<usize> {
        let seats = self.get(self.definition(of), tag::unit::SEATS).elements(tag::seat::SIZE);
        let free = seats.enumerate().filter(|&(seat, _)| self.occupant(of, seat).is_none());
        let lacks =
            |figures| [tag::seat::DRIVER, tag::seat::GUNNER].map(|it| !self.flag(figures, it));
        free.min_by_key(|&(_, figures)| lacks(figures)).map(|(seat, _)| seat)
    }

    /// Whether a biped is on foot, or in a seat that lets it use its own weapons.
    #[inline]
    pub(crate) fn has_free_hands(&self, biped: Object) -> bool {
        self.vehicle(biped).is_none_or(|ride| {
            let seat = self.seat_definition(ride, self.get(biped, unit::SEAT) as usize);
            seat.is_some_and(|seat| self.flag(seat, tag::seat::ALLOWS_WEAPONS))
        })
    }

    /// Seats the player, if the seat exists and is free.
    pub(crate) fn seat(&mut self, rider: Player, ride: Object, seat: usize) -> Option<()> {
        let (biped, figures) = (self.biped(rider)?, self.seat_definition(ride, seat)?);
        if self.occupant(ride, seat).is_some() {
            return None;
        }
        self.client_mut(rider.index)?.seats.push((ride.id, seat));
        for (role, link) in [(tag::seat::DRIVER, unit::DRIVER), (tag::seat::GUNNER, unit::GUNNER)] {
            if self.flag(figures, role) {
                self.set(ride, link, biped.id);
            }
        }
        self.sit(biped, ride, seat);
        self.set_flag(ride, object::AT_REST, false);
        Some(())
    }

    /// Seat markers are in the model, which we lack: seats go left and right, from the front.
    fn sit(&mut self, biped: Object, ride: Object, seat: usize) {
        let half = self.hull(ride).1.half_extents;
        let offset = match self.seat_count(ride) {
            1 => Vec3::ZERO,
            _ => Vec3::new(
                -0.4 * (seat / 2) as f32,
                if seat.is_multiple_of(2) { 0.5 } else { -0.5 },
                0.0,
            ),
        };
        self.set_parent(biped, ride.id);
        self.set(biped, unit::SEAT, seat as i16);
        self.set(biped, object::POSITION, (offset * half).with_z(0.2));
        self.set(biped, object::VELOCITY, Vec3::ZERO);
        self.pose(biped);
    }

    /// Takes the player out of every seat.
    pub(crate) fn unseat(&mut self, rider: Player) {
        self.give_up_seats(rider, |_| true);
    }

    pub(super) fn empty_seats(&mut self, of: Object) {
        for rider in self.riders(of).collect::<Vec<_>>() {
            self.give_up_seats(rider, |ride| ride == of.id);
        }
    }

    fn give_up_seats(&mut self, rider: Player, is_left: impl Fn(ObjectId) -> bool) {
        let Some(client) = self.client_mut(rider.index) else { return };
        let left: Vec<_> = client.seats.extract_if(.., |seat| is_left(seat.0)).collect();
        let kept = client.seats.last().copied();
        let Some(biped) = self.biped(rider).filter(|_| !left.is_empty()) else { return };
        for (ride, _) in left {
            let Some(ride) = self.object(ride) else { continue };
            self.set(ride, vehicle::RESPAWN_FROM_TICK, self.ticks());
            for link in [unit::DRIVER, unit::GUNNER] {
                if self.get(ride, link) == biped.id {
                    self.set(ride, link, ObjectId::NONE);
                }
            }
        }
        match kept.and_then(|(ride, seat)| Some((self.object(ride)?, seat))) {
            Some((ride, seat)) => self.sit(biped, ride, seat),
            None => self.step_out(biped),
        }
    }

    fn step_out(&mut self, biped: Object) {
        let seated_at = self.position(biped);
        let position = self.vehicle(biped).map_or(seated_at, |ride| {
            let side =
                self.axes(ride).y_axis.with_z(0.0) * (self.hull(ride).1.half_extents.y + 0.35);
            let above = self.position(ride) + Vec3::Z * 0.5;
            let mut doors = [above + side, above - side].into_iter();
            doors.find(|&door| self.terrain().is_clear(above, door)).unwrap_or(seated_at)
        });
        self.set(biped, unit::LAST_VEHICLE, self.get(biped, object::PARENT));
        self.set(biped, unit::LAST_VEHICLE_TICK, self.ticks());
        self.set(biped, unit::SEAT, -1);
        self.set_parent(biped, ObjectId::NONE);
        self.teleport(biped, position);
    }
}
