//! Copies each client's input to where the engine and scripts read it.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::{machine, player, tag, unit};
use sappsim_halo::memory::Record;

use crate::engine::Proposal;
use crate::state::point_every_way;
use crate::{Input, Loan, Object, Player, PlayerIndex, State};

/// A vehicle takes these control bits from its driver, and those from its gunner.
const DRIVER_CONTROLS: u32 = 0x003F;
const GUNNER_CONTROLS: u32 = 0x7C00;

pub fn apply_inputs(mut loan: ResMut<Loan>) {
    let state = loan.state();
    for index in PlayerIndex::all() {
        let (Some(owner), Some(client)) = (state.player(index), state.client_mut(index)) else {
            continue;
        };
        let (input, previous, aim) = (client.input, client.previous_input, client.aim);
        if client.angles.0 != aim {
            let yaw = aim.truncate().to_angle().rem_euclid(std::f32::consts::TAU);
            client.angles =
                (aim, [yaw, glam::Vec2::new(aim.truncate().length(), aim.z).to_angle()]);
        }
        let angles = client.angles.1;
        record_client(state, owner, input, aim, angles);
        if let Some((_, biped)) = state.living(index) {
            state.memory.edit(biped.address, |body| record_unit(body, input, previous, aim));
            toggle(state, index, biped, input, previous);
            state.set(owner, player::WEAPON_SLOT, state.weapon_slot(biped) as u16);
            state.set(owner, player::GRENADE_KIND, state.get(biped, unit::GRENADE_KIND) as u16);
        }
    }
}

pub fn finish_tick(state: &mut State) {
    for client in state.clients.iter_mut().flatten() {
        client.previous_input = client.input;
        client.is_action_spent &= client.input.action;
    }
}

fn record_client(
    state: &mut State,
    owner: Player,
    input: Input,
    aim: Vec3,
    [yaw, pitch]: [f32; 2],
) {
    state.memory.edit::<{ player::SIZE }, _>(owner.address, |entry| {
        entry.set(player::YAW, yaw);
        entry.set(player::PITCH, pitch);
        entry.set(player::FORWARD, input.forward);
        entry.set(player::LEFT, input.left);
        entry.set(player::TRIGGER, input.fire.into());
        entry.set(player::AIM, aim);
    });
    state.memory.edit::<{ machine::SIZE }, _>(state.image.machine(owner.index.machine()), |copy| {
        copy.set(machine::YAW, yaw);
        copy.set(machine::PITCH, pitch);
        copy.set(machine::FORWARD, input.forward);
        copy.set(machine::LEFT, input.left);
        copy.set_flag(machine::CROUCH, input.crouch);
        copy.set_flag(machine::JUMP, input.jump);
        copy.set_flag(machine::FLASHLIGHT, input.flashlight);
        copy.set_flag(machine::RELOAD, input.reload);
        copy.set_flag(machine::FIRE, input.fire);
        copy.set_flag(machine::ACTION, input.action);
        copy.set_flag(machine::GRENADE, input.grenade);
    });
}

fn record_unit(body: &mut Record<{ unit::SIZE }>, input: Input, previous: Input, aim: Vec3) {
    body.set_flag(unit::CROUCH, input.crouch);
    body.set_flag(unit::JUMP, input.jump);
    body.set_flag(unit::FLASHLIGHT, input.flashlight);
    body.set_flag(unit::ACTION, input.action);
    body.set_flag(unit::ACTION_HELD, input.action && previous.action);
    body.set_flag(unit::MELEE, input.melee);
    body.set_flag(unit::RELOAD, input.reload);
    body.set_flag(unit::FIRE, input.fire);
    body.set_flag(unit::SECONDARY_FIRE, input.secondary_fire || input.grenade);
    body.set_flag(unit::GRENADE, input.grenade);
    let throttle = Vec3::new(input.forward, input.left, 0.0);
    body.set(unit::THROTTLE, throttle);
    body.set(unit::INPUT_THROTTLE, throttle);
    body.set(unit::TRIGGER, input.fire.into());
    body.set(unit::INPUT_TRIGGER, input.fire.into());
    body.set(unit::INPUT_CONTROLS, body.get(unit::CONTROLS) as u16);
    point_every_way(body, aim);
}

/// The keys that act once for each press.
fn toggle(state: &mut State, index: PlayerIndex, biped: Object, input: Input, previous: Input) {
    if input.flashlight && !previous.flashlight {
        state.set_flag(biped, unit::FLASHLIGHT_ON, !state.flag(biped, unit::FLASHLIGHT_ON));
    }
    if input.switch_grenade && !previous.switch_grenade {
        state.select_grenade(biped, (state.get(biped, unit::GRENADE_KIND) as usize + 1) % 2);
    }
    let desired = state.get(biped, unit::DESIRED_WEAPON_SLOT) as usize % 4;
    if !(input.zoom || input.switch_weapon || desired != state.weapon_slot(biped)) {
        return;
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
