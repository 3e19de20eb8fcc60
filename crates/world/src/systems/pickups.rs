//! What is within each player's reach, and what the action key does with it.

use bevy_ecs::prelude::*;
use glam::{Vec3, Vec4};
use sappsim_halo::layout::{item, object, player, unit};
use sappsim_halo::{MAX_PLAYERS, ObjectId, ObjectKind};

use super::items::Item;
use crate::engine::Proposal;
use crate::{Loan, Object, Origin, Player, PlayerIndex, State};

const ITEM_REACH: f32 = 0.6;
/// Items are reached from this far above the feet.
const KNEE_HEIGHT: f32 = 0.2;
const VEHICLE_REACH: f32 = 0.7;
/// Whoever drops an item does not take it back for this long.
const DROP_GRACE_TICKS: i32 = 45;

const SWAP_WEAPON: u16 = 6;
const ENTER_VEHICLE: u16 = 8;

/// An object, and a bit for each machine whose player may reach it.
type Near = (Object, u16);

/// A point for each machine, laid out so that four are measured at once.
struct Points([[Vec4; 3]; MAX_PLAYERS / 4]);

impl Points {
    /// Nothing is near these.
    const NONE: Self = Self([[Vec4::NAN; 3]; _]);

    fn set(&mut self, index: PlayerIndex, point: Vec3) {
        let (group, lane) = (index.machine() / 4, index.machine() % 4);
        (0..3).for_each(|axis| self.0[group][axis][lane] = point[axis]);
    }

    /// A bit for each point that is nearer than `reach`.
    #[inline]
    fn near(&self, place: Vec3, reach: f32) -> u16 {
        self.0.iter().rev().fold(0, |bits, &[x, y, z]| {
            let (x, y, z) = (x - place.x, y - place.y, z - place.z);
            bits << 4 | (x * x + y * y + z * z).cmplt(Vec4::splat(reach * reach)).bitmask() as u16
        })
    }
}

pub fn reach(
    mut loan: ResMut<Loan>,
    items: Query<&Object, With<Item>>,
    mut living: Local<Vec<(Player, Object)>>,
    mut loose: Local<Vec<Near>>,
    mut rides: Local<Vec<Near>>,
) {
    let state = loan.state();
    let mut feet = Points::NONE;
    living.clear();
    for index in PlayerIndex::all() {
        let Some((actor, biped)) = state.living(index) else { continue };
        let position = state.position(biped);
        state.memory.edit::<{ player::SIZE }, _>(actor.address, |entry| {
            entry.set(player::POSITION, position);
            entry.set(player::CLIENT_POSITION, position);
            entry.set(player::INTERACTION_OBJECT, ObjectId::NONE);
            entry.set(player::INTERACTION_KIND, 0);
        });
        feet.set(index, position);
        living.push((actor, biped));
    }
    let knees = Points(feet.0.map(|[x, y, z]| [x, y, z + KNEE_HEIGHT]));
    let is_reached = |near: &Near| near.1 != 0;

    loose.clear();
    for &lying in items.iter().filter(|&&it| !state.flag(it, item::IN_INVENTORY)) {
        let near = (lying, knees.near(state.get(lying, object::POSITION), ITEM_REACH));
        loose.extend(Some(near).filter(is_reached));
    }
    rides.clear();
    for &ride in state.objects.units.iter().filter(|it| it.kind == ObjectKind::Vehicle) {
        let reach = (state.get(ride, object::RADIUS) + VEHICLE_REACH).max(0.0);
        rides.extend(
            Some((ride, feet.near(state.get(ride, object::POSITION), reach))).filter(is_reached),
        );
    }

    for &(actor, biped) in living.iter() {
        let index = actor.index;
        let action = match state.vehicle(biped) {
            Some(_) => Some(Proposal::Alight(index)),
            None => touch_items(state, actor, biped, &loose)
                .or_else(|| offer_seat(state, actor, &rides)),
        };
        if let Some(action) = action
            && let Some(client) = state.client_mut(index)
            && client.input.action
            && !client.is_action_spent
        {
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
    loose: &[Near],
) -> Option<Proposal> {
    let mut swap = None;
    for near in reached_by(actor, loose) {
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

#[inline]
fn offer_seat(state: &mut State, actor: Player, rides: &[Near]) -> Option<Proposal> {
    let is_open = |&it: &Object| {
        !state.flag(it, unit::CLOSED_TO_PLAYERS)
            && (state.switches.multi_team_vehicles
                || state.riders(it).all(|rider| state.are_teammates(rider, actor)))
    };
    let (ride, seat) = reached_by(actor, rides)
        .filter(is_open)
        .find_map(|ride| Some((ride, state.best_free_seat(ride)?)))?;
    state.set(actor, player::INTERACTION_OBJECT, ride.id);
    state.set(actor, player::INTERACTION_KIND, ENTER_VEHICLE);
    state.set(actor, player::INTERACTION_SEAT, seat as u16);
    Some(Proposal::Board { player: actor.index, vehicle: ride.id, seat })
}

fn reached_by(actor: Player, near: &[Near]) -> impl Iterator<Item = Object> {
    near.iter().filter(move |it| it.1 >> actor.index.machine() & 1 == 1).map(|it| it.0)
}
