//! Who sits where. A player can hold several seats; the latest is where their biped is.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::{object, tag, unit, vehicle};
use sappsim_halo::{MAX_PLAYERS, ObjectId};

use crate::motion::{BIPED_STEP, BodyShape};
use crate::terrain::Terrain;
use crate::{GameMemory, Object, Player, PlayerIndex};

/// How far apart the rows of seats are, and how far each seat is from the middle, in half hulls.
const ROW_SPACING: f32 = 0.4;
const SEAT_OFFSET: f32 = 0.5;
const SEAT_HEIGHT: f32 = 0.2;
/// A rider steps out this far beside the hull, and this far above its floor.
const EXIT_DISTANCE: f32 = 0.35;
const EXIT_HEIGHT: f32 = 0.5;
const EXIT_HEADROOM: f32 = 0.3;

/// The seats of every player. It is asked by vehicle as often as by player, so it is one resource.
#[derive(Resource, Default)]
pub(crate) struct Seating {
    riders: [Rider; MAX_PLAYERS],
}

#[derive(Default)]
struct Rider {
    /// A vehicle and a seat in it, the latest last.
    seats: Vec<(ObjectId, usize)>,
    /// Scripts are being told that the player is getting out.
    is_leaving: bool,
}

impl Seating {
    pub fn seats(&self, of: PlayerIndex) -> &[(ObjectId, usize)] {
        &self.riders[of.machine()].seats
    }

    pub fn occupant(&self, memory: &GameMemory, ride: Object, seat: usize) -> Option<Player> {
        let index = PlayerIndex::all().find(|&it| self.seats(it).contains(&(ride.id, seat)))?;
        memory.player(index)
    }

    pub fn riders(&self, memory: &GameMemory, ride: Object) -> impl Iterator<Item = Player> {
        PlayerIndex::all()
            .filter(move |&index| self.seats(index).iter().any(|&(id, _)| id == ride.id))
            .filter_map(|index| memory.player(index))
    }

    /// The driver's seat if it is free, else a gunner's, else any.
    pub fn best_free_seat(&self, memory: &GameMemory, ride: Object) -> Option<usize> {
        let seats = memory.get(memory.definition(ride), tag::unit::SEATS).elements(tag::seat::SIZE);
        let free =
            seats.enumerate().filter(|&(seat, _)| self.occupant(memory, ride, seat).is_none());
        let lacks_roles =
            |seat| [tag::seat::DRIVER, tag::seat::GUNNER].map(|role| !memory.flag(seat, role));
        free.min_by_key(|&(_, definition)| lacks_roles(definition)).map(|(seat, _)| seat)
    }

    /// Seats the player, if the seat exists and is free. Returns whether it did.
    pub fn seat(
        &mut self,
        memory: &mut GameMemory,
        rider: Player,
        ride: Object,
        seat: usize,
    ) -> bool {
        let Some(biped) = memory.biped(rider) else { return false };
        let Some(definition) = memory.seat_definition(ride, seat) else { return false };
        if self.occupant(memory, ride, seat).is_some() {
            return false;
        }
        self.riders[rider.index.machine()].seats.push((ride.id, seat));
        for (role, link) in [(tag::seat::DRIVER, unit::DRIVER), (tag::seat::GUNNER, unit::GUNNER)] {
            if memory.flag(definition, role) {
                memory.set(ride, link, biped.id);
            }
        }
        sit(memory, biped, ride, seat);
        memory.set_flag(ride, object::AT_REST, false);
        true
    }

    /// Notes that the player is getting out. Returns false if they are on foot, or doing so already.
    pub fn start_leaving(&mut self, index: PlayerIndex) -> bool {
        let rider = &mut self.riders[index.machine()];
        if rider.seats.is_empty() || rider.is_leaving {
            return false;
        }
        rider.is_leaving = true;
        true
    }

    pub fn finish_leaving(
        &mut self,
        memory: &mut GameMemory,
        terrain: &Terrain,
        index: PlayerIndex,
    ) {
        self.riders[index.machine()].is_leaving = false;
        if let Some(rider) = memory.player(index) {
            self.unseat(memory, terrain, rider);
        }
    }

    /// Takes the player out of every seat.
    pub fn unseat(&mut self, memory: &mut GameMemory, terrain: &Terrain, rider: Player) {
        self.give_up_seats(memory, terrain, rider, |_| true);
    }

    /// Takes everyone out of a vehicle.
    pub fn empty_vehicle(&mut self, memory: &mut GameMemory, terrain: &Terrain, ride: Object) {
        let riders: Vec<_> = self.riders(memory, ride).collect();
        for rider in riders {
            self.give_up_seats(memory, terrain, rider, |id| id == ride.id);
        }
    }

    /// Forgets a client who has disconnected.
    pub fn forget(&mut self, index: PlayerIndex) {
        self.riders[index.machine()] = Rider::default();
    }

    /// Forgets every seat, when the vehicles are gone.
    pub fn clear(&mut self) {
        for rider in &mut self.riders {
            rider.seats.clear();
        }
    }

    fn give_up_seats(
        &mut self,
        memory: &mut GameMemory,
        terrain: &Terrain,
        rider: Player,
        is_left: impl Fn(ObjectId) -> bool,
    ) {
        let seats = &mut self.riders[rider.index.machine()].seats;
        let left: Vec<_> = seats.extract_if(.., |&mut (ride, _)| is_left(ride)).collect();
        if left.is_empty() {
            return;
        }
        let Some(biped) = memory.biped(rider) else { return };
        for (ride, _) in left {
            let Some(ride) = memory.object(ride) else { continue };
            memory.set(ride, vehicle::RESPAWN_FROM_TICK, memory.ticks());
            for link in [unit::DRIVER, unit::GUNNER] {
                if memory.get(ride, link) == biped.id {
                    memory.set(ride, link, ObjectId::NONE);
                }
            }
        }
        if let Some(&(ride, seat)) = seats.last()
            && let Some(ride) = memory.object(ride)
        {
            sit(memory, biped, ride, seat);
        } else {
            step_out(memory, terrain, biped);
        }
    }
}

/// Where a seat is, from its vehicle's position.
fn seat_position(memory: &GameMemory, ride: Object, seat: usize) -> Vec3 {
    let skeleton = memory.skeleton(memory.get(ride, object::TAG));
    if let Some(&Some(marker)) = skeleton.and_then(|it| it.seats.get(seat)) {
        return marker;
    }
    // With no model, seats go left and right, from the front.
    let offset = if memory.seat_count(ride) == 1 {
        Vec3::ZERO
    } else {
        let left = if seat.is_multiple_of(2) { SEAT_OFFSET } else { -SEAT_OFFSET };
        Vec3::new(-ROW_SPACING * (seat / 2) as f32, left, 0.0)
    };
    (offset * memory.hull_half_extents(ride)).with_z(SEAT_HEIGHT)
}

fn sit(memory: &mut GameMemory, biped: Object, ride: Object, seat: usize) {
    let position = seat_position(memory, ride, seat);
    memory.set_parent(biped, ride.id);
    memory.set(biped, unit::SEAT, seat as i16);
    memory.set(biped, object::POSITION, position);
    memory.set(biped, object::VELOCITY, Vec3::ZERO);
    memory.pose(biped);
}

fn step_out(memory: &mut GameMemory, terrain: &Terrain, biped: Object) {
    let exit = memory.vehicle(biped).map(|ride| open_side(memory, terrain, ride));
    let position = exit.unwrap_or_else(|| memory.position(biped));
    memory.set(biped, unit::LAST_VEHICLE, memory.get(biped, object::PARENT));
    memory.set(biped, unit::LAST_VEHICLE_TICK, memory.ticks());
    memory.set(biped, unit::SEAT, -1);
    memory.set_parent(biped, ObjectId::NONE);
    memory.teleport(biped, position);
}

/// A place to the left or the right of a vehicle that no wall cuts off, or else one with the rider's
/// knee where the vehicle's is.
fn open_side(memory: &GameMemory, terrain: &Terrain, ride: Object) -> Vec3 {
    let half_width = memory.hull_half_extents(ride).y;
    let left = memory.axes(ride).y_axis.with_z(0.0) * (half_width + EXIT_DISTANCE);
    let position = memory.position(ride);
    let inside = position + Vec3::Z * BodyShape::of_vehicle(half_width).step;
    let above = position + Vec3::Z * EXIT_HEIGHT;
    let is_open = |&side: &Vec3| {
        terrain.is_clear_for_body(inside, side)
            && terrain.is_clear_for_body(side, side + Vec3::Z * EXIT_HEADROOM)
    };
    [above + left, above - left].into_iter().find(is_open).unwrap_or(inside - Vec3::Z * BIPED_STEP)
}
