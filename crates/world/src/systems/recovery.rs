//! What time does to a biped: shields recharge, power-ups wear off, kill requests are met.

use bevy_ecs::prelude::*;
use sappsim_halo::layout::{object, player, tag, unit, variant};

use super::bipeds::Walker;
use crate::engine::Proposal;
use crate::{Loan, Object, Player, State};

const OVERSHIELD: f32 = 3.0;
const OVERSHIELD_CHARGE_PER_TICK: f32 = 1.0 / 30.0;
/// An overshield drains away in 90 seconds.
const OVERSHIELD_DECAY_PER_TICK: f32 = 2.0 / 2700.0;
const CAMOUFLAGE_FADE_PER_TICK: f32 = 1.0 / 30.0;

pub fn recover(mut loan: ResMut<Loan>, bipeds: Query<&Object, With<Walker>>) {
    let state = loan.state();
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
    let is_full = state.get(biped, object::SHIELD) >= 1.0;
    let rate = match is_full {
        true => 0.0,
        false => state.get(state.collision_definition(biped), tag::collision::RECHARGE_PER_TICK),
    };
    state.memory.edit::<{ object::SIZE }, _>(biped.address, |body| {
        let (shield, mut is_recharging) = (body.get(object::SHIELD), false);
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
