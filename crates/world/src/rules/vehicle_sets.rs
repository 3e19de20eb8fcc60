//! Which of the scenario's objects a game starts with, under the variant's vehicle sets.

use sappsim_halo::layout::tag::{globals, listed, multiplayer, vehicle_placement};
use sappsim_halo::layout::variant;
use sappsim_halo::map::marker;
use sappsim_halo::variant::GameType;
use sappsim_halo::{MAX_PLAYERS, ObjectKind, TagId};

use crate::GameMemory;
use crate::memory::PlacedObject;

/// For each kind in a vehicle set's order, its place in the globals' vehicle list.
const VEHICLE_KINDS: [usize; 6] = [0, 1, 2, 5, 3, 4];

/// A vehicle set's low bits say which set it is: the map's own, one kind only, or custom.
const SET_BITS: u32 = 4;
const DEFAULT_SET: u32 = 0;
const FIRST_SINGLE_KIND_SET: u32 = 2;
const CUSTOM_SET: u32 = 8;
/// After those, a custom set has this many bits for each kind's count.
const COUNT_BITS: u32 = 3;

/// A placed vehicle has one bit for each game type that has it by default, and from this bit on,
/// one for each that allows it in other sets.
const FIRST_ALLOWED_BIT: u32 = 8;

/// How many vehicles of each kind a team has had so far.
type KindCounts = [u32; VEHICLE_KINDS.len()];

pub fn starting_objects(memory: &GameMemory, game_type: GameType) -> Vec<PlacedObject> {
    let mut counts = [KindCounts::default(); 2];
    let mut starting = Vec::new();
    let has_grid =
        game_type == GameType::Race && memory.markers(marker::RACE_VEHICLE).next().is_some();
    for placed in memory.placed_objects().filter(|placed| placed.is_automatic) {
        if placed.kind != ObjectKind::Vehicle {
            starting.push(placed);
            continue;
        }
        let team = memory.get(placed.address, vehicle_placement::TEAM) as usize % counts.len();
        if !has_grid
            && is_in_game_type(memory, placed, team, game_type)
            && let Some(tag) = in_vehicle_set(memory, placed.tag, team, &mut counts[team])
        {
            starting.push(PlacedObject { tag, ..placed });
        }
    }
    if has_grid {
        starting.extend(race_vehicles(memory));
    }
    starting
}

/// One at each of the map's places for them. With the map's own set, all are warthogs.
fn race_vehicles(memory: &GameMemory) -> impl Iterator<Item = PlacedObject> {
    let mut counts = KindCounts::default();
    memory.markers(marker::RACE_VEHICLE).take(MAX_PLAYERS).filter_map(move |place| {
        let mut kinds = (0..VEHICLE_KINDS.len()).filter_map(|kind| tag_of_kind(memory, kind));
        Some(PlacedObject {
            kind: ObjectKind::Vehicle,
            index: place.index,
            address: place.address,
            tag: kinds.find_map(|tag| in_vehicle_set(memory, tag, 0, &mut counts))?,
            position: place.position,
            yaw: place.facing,
            pitch: 0.0,
            roll: 0.0,
            name_index: -1,
            is_automatic: true,
        })
    })
}

fn tag_of_kind(memory: &GameMemory, kind: usize) -> Option<TagId> {
    let list = memory.get(memory.global(globals::MULTIPLAYER), multiplayer::VEHICLES);
    Some(memory.get(list.element(VEHICLE_KINDS[kind], listed::SIZE)?, listed::TAG).id)
}

fn is_in_game_type(
    memory: &GameMemory,
    vehicle: PlacedObject,
    team: usize,
    game_type: GameType,
) -> bool {
    let game_bit = match game_type {
        GameType::Slayer | GameType::Race => 0,
        GameType::Ctf => 1,
        GameType::King => 2,
        GameType::Oddball => 3,
    };
    let set = memory.rule(variant::VEHICLE_SETS.at(team));
    let is_default_set = low_bits(set, SET_BITS) == DEFAULT_SET;
    let bit = if is_default_set { game_bit } else { FIRST_ALLOWED_BIT + game_bit };
    memory.get(vehicle.address, vehicle_placement::GAME_TYPES) >> bit & 1 == 1
}

/// What the team's vehicle set puts in the place of `placed`.
fn in_vehicle_set(
    memory: &GameMemory,
    placed: TagId,
    team: usize,
    counts: &mut KindCounts,
) -> Option<TagId> {
    let of_kind = |kind: usize| tag_of_kind(memory, kind);
    let set = memory.rule(variant::VEHICLE_SETS.at(if memory.has_teams() { team } else { 0 }));
    match low_bits(set, SET_BITS) {
        DEFAULT_SET => Some(placed),
        only @ FIRST_SINGLE_KIND_SET..CUSTOM_SET => {
            of_kind((only - FIRST_SINGLE_KIND_SET) as usize)
        }
        CUSTOM_SET => {
            let kind = (0..VEHICLE_KINDS.len()).find(|&kind| of_kind(kind) == Some(placed))?;
            let allowed = low_bits(set >> (SET_BITS + COUNT_BITS * kind as u32), COUNT_BITS);
            counts[kind] += 1;
            (counts[kind] <= allowed).then_some(placed)
        }
        _ => None,
    }
}

fn low_bits(value: u32, count: u32) -> u32 {
    value & ((1 << count) - 1)
}
