//! Melee blows and thrown grenades.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::image::Site;
use sappsim_halo::layout::{biped, object, tag, unit, variant};
use sappsim_halo::{ObjectKind, TICKS_PER_SECOND};

use super::Physics;
use crate::memory::GRENADE_KINDS;
use crate::proposal::{Proposal, Proposals};
use crate::rules::damage;
use crate::terrain::Terrain;
use crate::{BodyPart, Damage, GameMemory, Object, Origin, Spawn, Switches};

const MELEE_TICKS: i8 = 24;
/// The blow lands when this many ticks of the swing are left.
const BLOW_AT: i8 = 20;
const MELEE_REACH: f32 = 0.9;
const MELEE_ANIMATION: i8 = 7;
/// The cosines of the arcs in front of the attacker and behind the victim.
const STRIKE_COSINE: f32 = 0.7;
const BACK_COSINE: f32 = 0.5;

const THROW_TICKS: u8 = 24;
/// The grenade leaves the hand when this many ticks of the throw are left.
const RELEASE_AT: u8 = 16;

/// The values of a unit's `GRENADE_STATE`.
mod grenade_state {
    pub const NONE: i8 = 0;
    pub const WINDING_UP: i8 = 1;
    pub const RELEASING: i8 = 2;
    pub const RECOVERING: i8 = 3;
}

/// A biped's throw. A melee swing needs no component, since its timer is in memory.
#[derive(Component, Default)]
pub struct GrenadeThrow {
    ticks_left: u8,
}

pub(super) fn strike_and_throw(
    mut physics: Physics,
    switches: Res<Switches>,
    mut bipeds: Query<(&Object, &mut GrenadeThrow)>,
) {
    for (&actor, mut throw) in &mut bipeds {
        let memory = &*physics.memory;
        let swing = memory.get(actor, biped::MELEE_TICKS);
        let is_idle = memory.get(actor, unit::CONTROLS) == 0 && swing <= 0 && throw.ticks_left == 0;
        if is_idle || memory.flag(actor, object::DEAD) {
            continue;
        }
        if swing > 0 {
            continue_swing(&mut physics, actor, swing);
        } else if throw.ticks_left > 0 {
            throw.ticks_left -= 1;
            physics.memory.set(actor, unit::GRENADE_STATE, throw.state());
            if throw.ticks_left == RELEASE_AT {
                release_grenade(&mut physics.memory, &mut physics.proposals, &switches, actor);
            }
        } else if memory.may_use_own_weapons(actor) {
            start_attack(&mut physics.memory, actor, &mut throw);
        }
    }
}

impl GrenadeThrow {
    fn state(&self) -> i8 {
        match self.ticks_left {
            0 => grenade_state::NONE,
            1..RELEASE_AT => grenade_state::RECOVERING,
            RELEASE_AT => grenade_state::RELEASING,
            _ => grenade_state::WINDING_UP,
        }
    }
}

/// Starts a swing or a throw, if the biped's controls ask for one.
fn start_attack(memory: &mut GameMemory, actor: Object, throw: &mut GrenadeThrow) {
    let held = memory.held_weapon(actor);
    // The trigger swings a flag or a ball.
    let swings_objective = memory.flag(actor, unit::FIRE) && memory.has_full_hands(actor);
    let is_burdened =
        held.is_some_and(|it| memory.flag(memory.definition(it), tag::weapon::BLOCKS_GRENADES));
    if (memory.flag(actor, unit::MELEE) || swings_objective)
        && !memory.flag(actor, object::NO_MELEE)
    {
        memory.set(actor, biped::MELEE_TICKS, MELEE_TICKS);
    } else if memory.flag(actor, unit::GRENADE)
        && !is_burdened
        && grenade_to_throw(memory, actor).is_some()
    {
        throw.ticks_left = THROW_TICKS;
        memory.set(actor, unit::GRENADE_STATE, throw.state());
    }
}

fn continue_swing(physics: &mut Physics, attacker: Object, ticks_left: i8) {
    let Physics { memory, terrain, random, proposals } = physics;
    memory.set(attacker, biped::MELEE_TICKS, ticks_left - 1);
    memory.set(attacker, unit::ACTION_ANIMATION, if ticks_left > 1 { MELEE_ANIMATION } else { 0 });
    if ticks_left != BLOW_AT {
        return;
    }
    let facing = memory.get(attacker, unit::AIM).with_z(0.0).normalize_or_zero();
    let Some(victim) = nearest_in_reach(memory, terrain, attacker, facing) else { return };
    let tag = memory.melee_tag(attacker);
    let damage = Damage {
        causer: memory.controller(attacker).map(|player| player.index),
        source: attacker.id,
        is_backtap: memory.get(victim, object::FORWARD).dot(facing) > BACK_COSINE,
        ..Damage::new(victim.id, tag, damage::roll(memory, random, tag, 1.0))
    };
    proposals.push(Proposal::Damage(damage));
}

fn nearest_in_reach(
    memory: &GameMemory,
    terrain: &Terrain,
    attacker: Object,
    facing: Vec3,
) -> Option<Object> {
    let eye = memory.eye(attacker);
    let mut nearest = None;
    let mut least_distance = MELEE_REACH;
    for victim in memory.units() {
        if victim.kind != ObjectKind::Biped
            || victim == attacker
            || memory.flag(victim, object::DEAD)
        {
            continue;
        }
        let chest = memory.part_position(victim, BodyPart::Body);
        let is_ahead = (chest - eye).with_z(0.0).normalize_or(facing).dot(facing) > STRIKE_COSINE;
        let distance = chest.distance(eye);
        if is_ahead && distance < least_distance && terrain.is_clear(eye, chest) {
            nearest = Some(victim);
            least_distance = distance;
        }
    }
    nearest
}

/// The selected kind, or the other if that has run out.
fn grenade_to_throw(memory: &GameMemory, thrower: Object) -> Option<usize> {
    let selected = memory.get(thrower, unit::GRENADE_KIND) as usize % GRENADE_KINDS;
    [selected, 1 - selected]
        .into_iter()
        .find(|&kind| memory.get(thrower, unit::GRENADES.at(kind)) > 0)
}

fn release_grenade(
    memory: &mut GameMemory,
    proposals: &mut Proposals,
    switches: &Switches,
    thrower: Object,
) {
    let Some(kind) = grenade_to_throw(memory, thrower) else { return };
    memory.select_grenade(thrower, kind);
    if !memory.rule_flag(variant::INFINITE_GRENADES)
        && !switches.infinite_ammo
        && !memory.is_patched(Site::GrenadeUse)
    {
        memory.update(thrower, unit::GRENADES.at(kind), |count| count - 1);
    }
    let forward = memory.get(thrower, unit::AIM).normalize_or(Vec3::X);
    let speed =
        memory.get(memory.definition(thrower), tag::unit::GRENADE_SPEED) / TICKS_PER_SECOND as f32;
    let tag = memory.get(memory.grenade_definition(kind), tag::grenade::PROJECTILE).id;
    proposals.push(Proposal::Spawn(Spawn {
        forward,
        velocity: forward * speed,
        player: memory.controller(thrower).map(|player| player.index),
        owner: thrower.id,
        ..Spawn::new(tag, memory.eye(thrower), 0.0, Origin::Play)
    }));
}
