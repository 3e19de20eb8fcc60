//! What time does to a biped: shields recharge, power-ups wear off, kill requests are met.

use bevy_ecs::prelude::*;
use sappsim_halo::layout::{object, player, tag, unit, variant};

use super::bipeds::Walker;
use crate::engine::Proposal;
use crate::{Object, Player, State};

const OVERSHIELD: f32 = 3.0;
const OVERSHIELD_CHARGE_PER_TICK: f32 = 1.0 / 30.0;
/// An overshield drains away in 90 seconds.
const OVERSHIELD_DECAY_PER_TICK: f32 = 2.0 / 2700.0;
const CAMOUFLAGE_FADE_PER_TICK: f32 = 1.0 / 30.0;

pub fn recover(mut state: ResMut<State>, bipeds: Query<&Object, With<Walker>>) {
    let state = &mut *state;
    for &biped in &bipeds {
        if state.flag(biped, object::DEAD) {
            continue;
        }
        recharge(state, biped);
        let Some(owner) = state.controller(biped) else { continue };
        fade(state, owner, biped);
        let requests =
            [object::KILL_REQUEST, object::SILENT_KILL_REQUEST, object::UNCOUNTED_KILL_REQUEST];
        if requests.into_iter().any(|request| state.flag(biped, request)) {
            state.proposals.push(Proposal::Kill(owner.index));
        }
    }
}

fn recharge(state: &mut State, biped: Object) {
    let (shield, mut is_recharging) = (state.get(biped, object::SHIELD), false);
    let delay = state.get(biped, object::SHIELD_DELAY);
    state.set(biped, object::SHIELD_DELAY, delay.saturating_sub(1));
    let after = if state.flag(biped, object::OVERSHIELD_CHARGING) {
        let charged = (shield + OVERSHIELD_CHARGE_PER_TICK).min(OVERSHIELD);
        state.set_flag(biped, object::OVERSHIELD_CHARGING, charged < OVERSHIELD);
        charged
    } else if shield > 1.0 {
        (shield - OVERSHIELD_DECAY_PER_TICK).max(1.0)
    } else if shield < 1.0 && delay == 0 && state.get(biped, object::MAX_SHIELD) > 0.0 {
        is_recharging = true;
        (shield + state.get(state.collision_definition(biped), tag::collision::RECHARGE_PER_TICK))
            .min(1.0)
    } else {
        shield
    };
    state.set(biped, object::SHIELD, after);
    state.set_flag(biped, object::SHIELD_RECHARGING, is_recharging);
    state.set_flag(biped, object::SHIELD_EMPTY, after <= 0.0);
}

fn fade(state: &mut State, owner: Player, biped: Object) {
    state.update(owner, player::VISION_TICKS, |ticks| ticks.saturating_sub(1).max(0));
    // This comes first, so that camouflage which a script renews one tick at a time takes hold.
    let change =
        if state.flag(biped, unit::CAMOUFLAGED) { 1.0 } else { -1.0 } * CAMOUFLAGE_FADE_PER_TICK;
    state.update(biped, unit::CAMOUFLAGE, |hidden| (hidden + change).clamp(0.0, 1.0));
    let has_trait = state.has_invisible_trait(owner);
    let ticks = state.get(owner, player::CAMOUFLAGE_TICKS);
    if has_trait {
        // The trait renews the camouflage each tick, so that it ends with the trait.
        state.set(owner, player::CAMOUFLAGE_TICKS, ticks.max(1));
        state.set_flag(biped, unit::CAMOUFLAGED, true);
    } else if ticks > 0 {
        state.set(owner, player::CAMOUFLAGE_TICKS, ticks - 1);
        state.set_flag(
            biped,
            unit::CAMOUFLAGED,
            ticks > 1 || state.rule_flag(variant::INVISIBLE_PLAYERS),
        );
    }
}
