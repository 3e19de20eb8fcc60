//! What time does to a biped: shields recharge, power-ups wear off, kill requests are met.

use bevy_ecs::prelude::*;
use sappsim_halo::layout::{object, player, tag, unit, variant};

use super::IsBiped;
use crate::games::{GameTypeState, oddball};
use crate::proposal::{Proposal, Proposals};
use crate::{GameMemory, Object, Player};

/// In full shields.
const OVERSHIELD: f32 = 3.0;
const OVERSHIELD_CHARGE_PER_TICK: f32 = 1.0 / 30.0;
/// An overshield drains away in 90 seconds.
const OVERSHIELD_DECAY_PER_TICK: f32 = 2.0 / 2700.0;
const CAMOUFLAGE_FADE_PER_TICK: f32 = 1.0 / 30.0;
/// An estimate of how long damage counts as recent.
const RECENT_DAMAGE_TICKS: i32 = 60;

pub(super) fn recover(
    memory: ResMut<GameMemory>,
    game: Res<GameTypeState>,
    mut proposals: ResMut<Proposals>,
    bipeds: Query<&Object, With<IsBiped>>,
) {
    let memory = memory.into_inner();
    for &biped in &bipeds {
        if memory.flag(biped, object::DEAD) {
            continue;
        }
        recharge_shield(memory, biped);
        let Some(owner) = memory.controller(biped) else { continue };
        wear_off_powerups(memory, &game, owner, biped);
        let requests =
            [object::KILL_REQUEST, object::SILENT_KILL_REQUEST, object::UNCOUNTED_KILL_REQUEST];
        if requests.into_iter().any(|request| memory.flag(biped, request)) {
            proposals.push(Proposal::Kill(owner.index));
        }
    }
}

fn recharge_shield(memory: &mut GameMemory, biped: Object) {
    let is_full = memory.get(biped, object::SHIELD) >= 1.0;
    let rate = if is_full {
        0.0
    } else {
        memory.get(memory.collision_definition(biped), tag::collision::RECHARGE_PER_TICK)
    };
    memory.edit::<{ object::SIZE }, _>(biped.address, |body| {
        let later =
            |ticks: i32| if (0..RECENT_DAMAGE_TICKS).contains(&ticks) { ticks + 1 } else { -1 };
        body.set(object::DAMAGE_TICKS, body.get(object::DAMAGE_TICKS).map(later));
        let shield = body.get(object::SHIELD);
        let mut is_recharging = false;
        let delay = body.get(object::SHIELD_DELAY);
        body.set(object::SHIELD_DELAY, delay.saturating_sub(1));
        let after = if body.flag(object::OVERSHIELD_CHARGING) {
            let charged = (shield + OVERSHIELD_CHARGE_PER_TICK).min(OVERSHIELD);
            body.set_flag(object::OVERSHIELD_CHARGING, charged < OVERSHIELD);
            charged
        } else if shield > 1.0 {
            (shield - OVERSHIELD_DECAY_PER_TICK).max(1.0)
        } else if shield < 1.0 && delay == 0 && body.get(object::MAX_SHIELD) > 0.0 {
            is_recharging = true;
            (shield + rate).min(1.0)
        } else {
            shield
        };
        body.set(object::SHIELD, after);
        body.set_flag(object::SHIELD_RECHARGING, is_recharging);
        body.set_flag(object::SHIELD_EMPTY, after <= 0.0);
    });
}

fn wear_off_powerups(memory: &mut GameMemory, game: &GameTypeState, owner: Player, biped: Object) {
    memory.update(owner, player::VISION_TICKS, |ticks| ticks.saturating_sub(1).max(0));
    // This comes first, so that camouflage which a script renews one tick at a time takes hold.
    let change =
        if memory.flag(biped, unit::CAMOUFLAGED) { 1.0 } else { -1.0 } * CAMOUFLAGE_FADE_PER_TICK;
    memory.update(biped, unit::CAMOUFLAGE, |hidden| (hidden + change).clamp(0.0, 1.0));

    let ticks = memory.get(owner, player::CAMOUFLAGE_TICKS);
    if oddball::is_invisible(memory, game, owner) {
        // The trait renews the camouflage each tick, so that it ends with the trait.
        memory.set(owner, player::CAMOUFLAGE_TICKS, ticks.max(1));
        memory.set_flag(biped, unit::CAMOUFLAGED, true);
    } else if ticks > 0 {
        memory.set(owner, player::CAMOUFLAGE_TICKS, ticks - 1);
        memory.set_flag(
            biped,
            unit::CAMOUFLAGED,
            ticks > 1 || memory.rule_flag(variant::INVISIBLE_PLAYERS),
        );
    }
}
