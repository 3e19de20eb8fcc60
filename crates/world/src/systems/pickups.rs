//! What is within each player's reach, and what the action key does with it.

use bevy_ecs::prelude::*;
use glam::{Vec3, Vec3A};
use sappsim_halo::layout::{item, object, player, unit};
use sappsim_halo::{ObjectId, ObjectKind};

use super::items::Item;
use crate::engine::Proposal;
use crate::{Loan, Object, Origin, Player, PlayerIndex, State};

const ITEM_REACH: f32 = 0.6;
const VEHICLE_REACH: f32 = 0.7;
/// Whoever drops an item does not take it back for this long.
const DROP_GRACE_TICKS: i32 = 45;

const SWAP_WEAPON: u16 = 6;
const ENTER_VEHICLE: u16 = 8;

pub struct Ride {
    vehicle: Object,
    position: Vec3A,
    reach_squared: f32,
}

/// The cells from which an item may be within a player's reach. They repeat, and so cover any map.
struct Footprints([u64; 64]);

impl Default for Footprints {
    fn default() -> Self {
        Self([0; 64])
    }
}

impl Footprints {
    /// A cell is one unit wide, which is more than a player's reach.
    fn cell(position: Vec3) -> [u32; 2] {
        [position.x as i32 as u32, position.y as i32 as u32]
    }

    fn add(&mut self, position: Vec3) {
        let [x, y] = Self::cell(position);
        for row in [y.wrapping_sub(1), y, y.wrapping_add(1)] {
            self.0[row as usize % 64] |= 0b111u64.rotate_left(x.wrapping_sub(1));
        }
    }

    fn may_reach(&self, position: Vec3) -> bool {
        let [x, y] = Self::cell(position);
        self.0[y as usize % 64].rotate_right(x) & 1 == 1
    }
}

pub fn reach(
    mut loan: ResMut<Loan>,
    items: Query<&Object, With<Item>>,
    mut loose: Local<Vec<(Object, Vec3)>>,
    mut rides: Local<Vec<Ride>>,
) {
    let state = loan.state();
    let mut trodden = Footprints::default();
    state.all_living().for_each(|(_, biped)| trodden.add(state.get(biped, object::POSITION)));
    loose.clear();
    for &lying in &items {
        let position = state.get(lying, object::POSITION);
        if trodden.may_reach(position) && !state.flag(lying, item::IN_INVENTORY) {
            loose.push((lying, position));
        }
    }

    rides.clear();
    let vehicles = state.objects.units.iter().filter(|it| it.kind == ObjectKind::Vehicle);
    rides.extend(vehicles.map(|&vehicle| Ride {
        vehicle,
        position: state.get(vehicle, object::POSITION).into(),
        reach_squared: (state.get(vehicle, object::RADIUS) + VEHICLE_REACH).max(0.0).powi(2),
    }));

    for index in PlayerIndex::all() {
        let Some((actor, biped)) = state.living(index) else { continue };
        let acts = state
            .client(index)
            .is_some_and(|client| client.input.action && !client.is_action_spent);
        let position = state.position(biped);
        state.set(actor, player::POSITION, position);
        state.set(actor, player::CLIENT_POSITION, position);
        state.set(actor, player::INTERACTION_OBJECT, ObjectId::NONE);
        state.set(actor, player::INTERACTION_KIND, 0);
        let action = match state.vehicle(biped) {
            Some(_) => Some(Proposal::Alight(index)),
            None => touch_items(state, actor, biped, &loose)
                .or_else(|| offer_seat(state, actor, position, &rides)),
        };
        if let (Some(action), Some(client)) = (action.filter(|_| acts), state.client_mut(index)) {
            client.is_action_spent = true;
            state.proposals.push(action);
        }
    }
}

/// Touches what the player stands on. Returns the swap that the action key would make.
fn touch_items(
    state: &mut State,
    actor: Player,
    biped: Object,
    loose: &[(Object, Vec3)],
) -> Option<Proposal> {
    let middle = state.get(biped, object::POSITION) + Vec3::Z * 0.2;
    let mut swap = None;
    for &(near, _) in
        loose.iter().filter(|it| it.1.distance_squared(middle) < ITEM_REACH * ITEM_REACH)
    {
        let is_just_dropped = state.get(near, item::IGNORED_OBJECT) == biped.id
            && state.ticks().wrapping_sub(state.get(near, item::LAST_HELD_TICK)) < DROP_GRACE_TICKS;
        if is_just_dropped {
            continue;
        }
        state.proposals.push(Proposal::Touch { player: actor.index, item: near.id, swaps: false });
        if near.kind == ObjectKind::Weapon
            && near.origin != Origin::Objective
            && state.carried_like(biped, near).is_none()
        {
            state.set(actor, player::INTERACTION_OBJECT, near.id);
            state.set(actor, player::INTERACTION_KIND, SWAP_WEAPON);
            swap = Some(Proposal::Touch { player: actor.index, item: near.id, swaps: true });
        }
    }
    swap
}

fn offer_seat(
    state: &mut State,
    actor: Player,
    position: Vec3,
    rides: &[Ride],
) -> Option<Proposal> {
    let is_open = |&it: &Object| {
        !state.flag(it, unit::CLOSED_TO_PLAYERS)
            && (state.switches.multi_team_vehicles
                || state.riders(it).all(|rider| state.are_teammates(rider, actor)))
    };
    let near =
        rides.iter().filter(|it| it.position.distance_squared(position.into()) < it.reach_squared);
    let (ride, seat) = near
        .map(|it| it.vehicle)
        .filter(is_open)
        .find_map(|ride| Some((ride, state.best_free_seat(ride)?)))?;
    state.set(actor, player::INTERACTION_OBJECT, ride.id);
    state.set(actor, player::INTERACTION_KIND, ENTER_VEHICLE);
    state.set(actor, player::INTERACTION_SEAT, seat as u16);
    Some(Proposal::Board { player: actor.index, vehicle: ride.id, seat })
}
