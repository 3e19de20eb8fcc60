//! What is within each player's reach, and what the action key does with it.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use glam::{Vec3, Vec4};
use sappsim_halo::layout::{item, object, player, unit};
use sappsim_halo::{MAX_PLAYERS, ObjectId, ObjectKind};

use super::items::Items;
use crate::players::{Controls, Roster};
use crate::proposal::{Proposal, Proposals};
use crate::rules::teams::are_teammates;
use crate::scripted::ScriptedRules;
use crate::seating::Seating;
use crate::{GameMemory, Object, Origin, Player, PlayerIndex, Switches};

const ITEM_REACH: f32 = 0.6;
/// Items are reached from this far above the feet.
const KNEE_HEIGHT: f32 = 0.2;
const VEHICLE_REACH: f32 = 0.7;
/// Whoever drops an item does not take it back for this long.
const DROP_GRACE_TICKS: i32 = 45;

/// The values of a player's `INTERACTION_KIND`.
const SWAP_WEAPON: u16 = 6;
const ENTER_VEHICLE: u16 = 8;

struct InReach {
    object: Object,
    /// A bit for each machine slot whose player can reach it.
    machines: u16,
}

/// Scratch buffers, which each tick fills anew.
#[derive(Default)]
pub(super) struct Survey {
    living: Vec<(Player, Object)>,
    items: Vec<InReach>,
    vehicles: Vec<InReach>,
}

/// What decides which seat a player may take.
#[derive(SystemParam)]
pub(super) struct Boarding<'w> {
    seating: Res<'w, Seating>,
    scripted: Res<'w, ScriptedRules>,
    switches: Res<'w, Switches>,
}

/// A point for each machine, laid out so that four are measured at once.
struct Points([[Vec4; 3]; MAX_PLAYERS / 4]);

impl Points {
    /// Nothing is near these.
    const NONE: Self = Self([[Vec4::NAN; 3]; _]);

    fn set(&mut self, index: PlayerIndex, point: Vec3) {
        let group = &mut self.0[index.machine() / 4];
        let lane = index.machine() % 4;
        for (axis, lanes) in group.iter_mut().enumerate() {
            lanes[lane] = point[axis];
        }
    }

    /// A bit for each point that is nearer than `reach`.
    #[inline]
    fn near(&self, place: Vec3, reach: f32) -> u16 {
        self.0.iter().rev().fold(0, |bits, &[x, y, z]| {
            let [x, y, z] = [x - place.x, y - place.y, z - place.z];
            bits << 4 | (x * x + y * y + z * z).cmplt(Vec4::splat(reach * reach)).bitmask() as u16
        })
    }
}

pub(super) fn reach(
    memory: ResMut<GameMemory>,
    boarding: Boarding,
    roster: Res<Roster>,
    mut proposals: ResMut<Proposals>,
    items: Items,
    mut players: Query<&mut Controls>,
    mut survey: Local<Survey>,
) {
    let memory = memory.into_inner();
    let feet = survey.record_players(memory);
    survey.find_objects(memory, &feet, &items);
    for &(actor, biped) in &survey.living {
        let action = if memory.vehicle(biped).is_some() {
            Some(Proposal::ExitVehicle(actor.index))
        } else {
            touch_items(memory, &mut proposals, actor, biped, &survey.items)
                .or_else(|| offer_seat(memory, &boarding, actor, &survey.vehicles))
        };
        if let Some(action) = action
            && let Some(entity) = roster.entity(actor.index)
            && let Ok(mut controls) = players.get_mut(entity)
            && controls.spend_action()
        {
            proposals.push(action);
        }
    }
}

impl Survey {
    /// Lists the living players, and resets their entries for this tick. Returns where they stand.
    fn record_players(&mut self, memory: &mut GameMemory) -> Points {
        let mut feet = Points::NONE;
        self.living.clear();
        for index in PlayerIndex::all() {
            let Some((actor, biped)) = memory.living(index) else { continue };
            let position = memory.position(biped);
            memory.edit::<{ player::SIZE }, _>(actor.address, |entry| {
                entry.set(player::POSITION, position);
                entry.set(player::CLIENT_POSITION, position);
                entry.set(player::INTERACTION_OBJECT, ObjectId::NONE);
                entry.set(player::INTERACTION_KIND, 0);
            });
            feet.set(index, position);
            self.living.push((actor, biped));
        }
        feet
    }

    /// Lists the loose items and the vehicles that anyone can reach.
    fn find_objects(&mut self, memory: &GameMemory, feet: &Points, items: &Items) {
        let knees = Points(feet.0.map(|[x, y, z]| [x, y, z + KNEE_HEIGHT]));
        self.items.clear();
        for loose in items.iter().filter(|&it| !memory.flag(it, item::IN_INVENTORY)) {
            let machines = knees.near(memory.get(loose, object::POSITION), ITEM_REACH);
            if machines != 0 {
                self.items.push(InReach { object: loose, machines });
            }
        }
        self.vehicles.clear();
        for ride in memory.units().filter(|it| it.kind == ObjectKind::Vehicle) {
            let reach = (memory.get(ride, object::RADIUS) + VEHICLE_REACH).max(0.0);
            let machines = feet.near(memory.get(ride, object::POSITION), reach);
            if machines != 0 {
                self.vehicles.push(InReach { object: ride, machines });
            }
        }
    }
}

/// Touches what the player stands on. Returns the swap that the action key would make.
fn touch_items(
    memory: &mut GameMemory,
    proposals: &mut Proposals,
    actor: Player,
    biped: Object,
    loose: &[InReach],
) -> Option<Proposal> {
    let mut swap = None;
    for near in reached_by(actor, loose) {
        let is_just_dropped = memory.get(near, item::IGNORED_OBJECT) == biped.id
            && memory.ticks_since(near, item::LAST_HELD_TICK) < DROP_GRACE_TICKS;
        if is_just_dropped {
            continue;
        }
        proposals.push(Proposal::Touch { player: actor.index, item: near.id, swaps: false });
        if near.kind == ObjectKind::Weapon
            && near.origin != Origin::Objective
            && memory.carried_like(biped, near).is_none()
        {
            memory.set(actor, player::INTERACTION_OBJECT, near.id);
            memory.set(actor, player::INTERACTION_KIND, SWAP_WEAPON);
            swap = Some(Proposal::Touch { player: actor.index, item: near.id, swaps: true });
        }
    }
    swap
}

/// Shows the player a free seat in reach. Returns the boarding that the action key would do.
#[inline]
fn offer_seat(
    memory: &mut GameMemory,
    boarding: &Boarding,
    actor: Player,
    rides: &[InReach],
) -> Option<Proposal> {
    let Boarding { seating, scripted, switches } = boarding;
    let is_friend = |rider| are_teammates(memory, scripted.overrides(), rider, actor);
    let is_open = |&ride: &Object| {
        !memory.flag(ride, unit::CLOSED_TO_PLAYERS)
            && (switches.multi_team_vehicles || seating.riders(memory, ride).all(is_friend))
    };
    let (ride, seat) = reached_by(actor, rides)
        .filter(is_open)
        .find_map(|ride| Some((ride, seating.best_free_seat(memory, ride)?)))?;
    memory.set(actor, player::INTERACTION_OBJECT, ride.id);
    memory.set(actor, player::INTERACTION_KIND, ENTER_VEHICLE);
    memory.set(actor, player::INTERACTION_SEAT, seat as u16);
    Some(Proposal::EnterVehicle { player: actor.index, vehicle: ride.id, seat })
}

fn reached_by(actor: Player, near: &[InReach]) -> impl Iterator<Item = Object> {
    near.iter().filter(move |it| actor.index.is_in(it.machines)).map(|it| it.object)
}
