//! Copies each client's input to where the engine and scripts read it.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::{machine, player, tag, unit};

use crate::engine::Proposal;
use crate::{Input, Object, Player, PlayerIndex, State};

/// A vehicle takes these control bits from its driver, and those from its gunner.
const DRIVER_CONTROLS: u32 = 0x003F;
const GUNNER_CONTROLS: u32 = 0x7C00;

pub fn apply_inputs(mut state: ResMut<State>) {
    let state = &mut *state;
    for index in PlayerIndex::all() {
        let (Some(client), Some(owner)) = (state.client(index), state.player(index)) else {
            continue;
        };
        let (input, previous, aim) = (client.input, client.previous_input, client.aim);
        record_client(state, owner, input, aim);
        if let Some((_, biped)) = state.living(index) {
            record_unit(state, biped, input, previous, aim);
            toggle(state, index, biped, input, previous);
            state.set(owner, player::WEAPON_SLOT, state.weapon_slot(biped) as u16);
            state.set(owner, player::GRENADE_KIND, state.get(biped, unit::GRENADE_KIND) as u16);
        }
    }
}

pub fn finish_tick(mut state: ResMut<State>) {
    for client in state.clients.iter_mut().flatten() {
        client.previous_input = client.input;
        client.is_action_spent &= client.input.action;
    }
}

fn record_client(state: &mut State, owner: Player, input: Input, aim: Vec3) {
    let yaw = aim.truncate().to_angle().rem_euclid(std::f32::consts::TAU);
    let pitch = glam::Vec2::new(aim.truncate().length(), aim.z).to_angle();
    let record = state.image.machine(owner.index.machine());
    for (own, copy, value) in [
        (player::YAW, machine::YAW, yaw),
        (player::PITCH, machine::PITCH, pitch),
        (player::FORWARD, machine::FORWARD, input.forward),
        (player::LEFT, machine::LEFT, input.left),
    ] {
        state.set(owner, own, value);
        state.set(record, copy, value);
    }
    state.set(owner, player::TRIGGER, input.fire.into());
    state.set(owner, player::AIM, aim);
    for (bit, is_held) in [
        (machine::CROUCH, input.crouch),
        (machine::JUMP, input.jump),
        (machine::FLASHLIGHT, input.flashlight),
        (machine::RELOAD, input.reload),
        (machine::FIRE, input.fire),
        (machine::ACTION, input.action),
        (machine::GRENADE, input.grenade),
    ] {
        state.set_flag(record, bit, is_held);
    }
}

fn record_unit(state: &mut State, biped: Object, input: Input, previous: Input, aim: Vec3) {
    for (bit, is_held) in [
        (unit::CROUCH, input.crouch),
        (unit::JUMP, input.jump),
        (unit::FLASHLIGHT, input.flashlight),
        (unit::ACTION, input.action),
        (unit::ACTION_HELD, input.action && previous.action),
        (unit::MELEE, input.melee),
        (unit::RELOAD, input.reload),
        (unit::FIRE, input.fire),
        (unit::SECONDARY_FIRE, input.secondary_fire || input.grenade),
        (unit::GRENADE, input.grenade),
    ] {
        state.set_flag(biped, bit, is_held);
    }
    let throttle = Vec3::new(input.forward, input.left, 0.0);
    state.set(biped, unit::THROTTLE, throttle);
    state.set(biped, unit::INPUT_THROTTLE, throttle);
    state.set(biped, unit::TRIGGER, input.fire.into());
    state.set(biped, unit::INPUT_TRIGGER, input.fire.into());
    state.set(biped, unit::INPUT_CONTROLS, state.get(biped, unit::CONTROLS) as u16);
    state.set_aim(biped, aim);
}

/// The keys that act once for each press.
fn toggle(state: &mut State, index: PlayerIndex, biped: Object, input: Input, previous: Input) {
    if input.flashlight && !previous.flashlight {
        state.set_flag(biped, unit::FLASHLIGHT_ON, !state.flag(biped, unit::FLASHLIGHT_ON));
    }
    if input.switch_grenade && !previous.switch_grenade {
        state.select_grenade(biped, (state.get(biped, unit::GRENADE_KIND) as usize + 1) % 2);
    }
    let Some(held) = state.held_weapon(biped) else { return };
    if input.zoom && !previous.zoom {
        let next = i16::from(state.get(biped, unit::ZOOM.at(0))) + 1;
        let level = if next < state.get(state.definition(held), tag::weapon::ZOOM_LEVELS) {
            next
        } else {
            -1
        };
        state.set(biped, unit::ZOOM, [level as i8; 2]);
        state.set(biped, unit::INPUT_ZOOM, level);
    }
    let desired = state.get(biped, unit::DESIRED_WEAPON_SLOT) as usize % 4;
    if input.switch_weapon && !previous.switch_weapon {
        if state.must_be_readied(held) {
            state.proposals.push(Proposal::Drop(index));
        } else {
            state.ready_next(biped);
        }
    } else if desired != state.weapon_slot(biped) && state.weapons(biped)[desired].is_some() {
        state.ready(biped, desired);
    }
}

/// Hands a vehicle the controls of its driver and its gunner.
pub(super) fn relay(state: &mut State, vehicle: Object) {
    let [driver, gunner] =
        [unit::DRIVER, unit::GUNNER].map(|link| state.object(state.get(vehicle, link)));
    let controls = |rider: Option<Object>| rider.map_or(0, |it| state.get(it, unit::CONTROLS));
    state.set(
        vehicle,
        unit::CONTROLS,
        controls(driver) & DRIVER_CONTROLS | controls(gunner) & GUNNER_CONTROLS,
    );
    state.set(
        vehicle,
        unit::THROTTLE,
        driver.map_or(Vec3::ZERO, |it| state.get(it, unit::THROTTLE)),
    );
    state.set(vehicle, unit::TRIGGER, gunner.map_or(0.0, |it| state.get(it, unit::TRIGGER)));
    if let Some(aimer) = gunner.or(driver) {
        state.set_aim(vehicle, state.get(aimer, unit::AIM));
    }
}
