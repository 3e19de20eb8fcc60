//! Deletes corpses and items that have lain for long. Vehicles, scenery and living bipeds stay.

use bevy_ecs::prelude::*;

use sappsim_halo::layout::{item, object, unit};

use super::IsBiped;
use super::items::Items;
use crate::proposal::{Proposal, Proposals};
use crate::rules::item_spots::ItemSpots;
use crate::{GameMemory, Object, Origin};

const ITEM_LIFE_TICKS: i32 = 900;
const CORPSE_LIFE_TICKS: i32 = 300;
/// Garbage is looked for once in this many ticks.
const SWEEP_TICKS: i32 = 15;

pub(super) fn collect_garbage(
    memory: Res<GameMemory>,
    item_spots: Res<ItemSpots>,
    mut proposals: ResMut<Proposals>,
    bipeds: Query<&Object, With<IsBiped>>,
    items: Items,
) {
    if memory.ticks() % SWEEP_TICKS != 0 {
        return;
    }
    let old_corpses = bipeds.iter().copied().filter(|&biped| {
        memory.flag(biped, object::GARBAGE)
            && memory.ticks_since(biped, unit::DEATH_TICK) > CORPSE_LIFE_TICKS
    });
    let old_items = items.iter().filter(|&candidate| {
        memory.ticks_since(candidate, item::LAST_HELD_TICK) > ITEM_LIFE_TICKS
            && candidate.origin != Origin::Objective
            && !item_spots.holds(candidate.id)
            && memory.holder(candidate).is_none()
    });
    for garbage in old_corpses.chain(old_items) {
        if !memory.flag(garbage, object::NEVER_GARBAGE) {
            proposals.push(Proposal::Delete(garbage.id));
        }
    }
}
