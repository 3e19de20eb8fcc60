//! Copies each client's input to where the engine and scripts read it.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::{machine, player, tag, unit};
use sappsim_halo::memory::Record;

use crate::memory::{GRENADE_KINDS, WEAPON_SLOTS, point_every_way};
use crate::players::{Aim, Controls, Roster};
use crate::proposal::{Proposal, Proposals};
use crate::{GameMemory, Input, Object, Player, PlayerIndex};

const NOT_ZOOMED: i16 = -1;

pub(super) fn apply_inputs(
    memory: ResMut<GameMemory>,
    roster: Res<Roster>,
    mut proposals: ResMut<Proposals>,
    mut players: Query<(&Controls, &mut Aim)>,
) {
    let memory = memory.into_inner();
    for index in PlayerIndex::all() {
        let Some(owner) = memory.player(index) else { continue };
        let Some(entity) = roster.entity(index) else { continue };
        let Ok((controls, mut aim)) = players.get_mut(entity) else { continue };
        let input = controls.input();
        let direction = aim.direction();
        record_client(memory, owner, input, direction, aim.yaw_and_pitch());

        let Some((_, biped)) = memory.living(index) else { continue };
        let previous = controls.previous_input();
        memory.edit(biped.address, |body| record_unit(body, input, previous, direction));
        apply_presses(memory, &mut proposals, index, biped, input, previous);
        memory.set(owner, player::WEAPON_SLOT, memory.weapon_slot(biped) as u16);
        memory.set(owner, player::GRENADE_KIND, memory.get(biped, unit::GRENADE_KIND) as u16);
    }
}

/// Keeps this tick's input, by which the next tick tells a new press from a key held down.
pub(super) fn remember_inputs(mut players: Query<&mut Controls>) {
    for mut controls in &mut players {
        controls.finish_tick();
    }
}

fn record_client(
    memory: &mut GameMemory,
    owner: Player,
    input: Input,
    aim: Vec3,
    [yaw, pitch]: [f32; 2],
) {
    memory.edit::<{ player::SIZE }, _>(owner.address, |entry| {
        entry.set(player::YAW, yaw);
        entry.set(player::PITCH, pitch);
        entry.set(player::FORWARD, input.forward);
        entry.set(player::LEFT, input.left);
        entry.set(player::TRIGGER, input.fire.into());
        entry.set(player::AIM, aim);
    });
    let record = memory.image.machine(owner.index.machine());
    memory.edit::<{ machine::SIZE }, _>(record, |copy| {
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
fn apply_presses(
    memory: &mut GameMemory,
    proposals: &mut Proposals,
    index: PlayerIndex,
    biped: Object,
    input: Input,
    previous: Input,
) {
    if input.flashlight && !previous.flashlight {
        memory.set_flag(biped, unit::FLASHLIGHT_ON, !memory.flag(biped, unit::FLASHLIGHT_ON));
    }
    if input.switch_grenade && !previous.switch_grenade {
        memory.select_grenade(
            biped,
            (memory.get(biped, unit::GRENADE_KIND) as usize + 1) % GRENADE_KINDS,
        );
    }
    let desired = memory.get(biped, unit::DESIRED_WEAPON_SLOT) as usize % WEAPON_SLOTS;
    if !(input.zoom || input.switch_weapon || desired != memory.weapon_slot(biped)) {
        return;
    }
    let Some(held) = memory.held_weapon(biped) else { return };
    if input.zoom && !previous.zoom {
        let next = i16::from(memory.get(biped, unit::ZOOM.at(0))) + 1;
        let level_count = memory.get(memory.definition(held), tag::weapon::ZOOM_LEVELS);
        let level = if next < level_count { next } else { NOT_ZOOMED };
        memory.set(biped, unit::ZOOM, [level as i8; 2]);
        memory.set(biped, unit::INPUT_ZOOM, level);
    }
    if input.switch_weapon && !previous.switch_weapon {
        if memory.must_be_readied(held) {
            proposals.push(Proposal::DropWeapon(index));
        } else {
            memory.ready_next(biped);
        }
    } else if desired != memory.weapon_slot(biped) && memory.weapons(biped)[desired].is_some() {
        memory.ready(biped, desired);
    }
}
