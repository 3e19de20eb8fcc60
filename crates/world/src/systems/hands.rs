//! Melee blows and thrown grenades.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::image::Site;
use sappsim_halo::layout::{biped, object, tag, unit, variant};
use sappsim_halo::{ObjectKind, TICKS_PER_SECOND};

use crate::engine::Proposal;
use crate::{BodyPart, Damage, Loan, Object, Origin, Spawn, State};

const MELEE_TICKS: i8 = 24;
/// The blow lands when this many ticks of the swing are left.
const BLOW_AT: i8 = 20;
const MELEE_REACH: f32 = 0.9;
const MELEE_ANIMATION: i8 = 7;
/// The cosines of the arcs in front of the attacker and behind the victim.
const STRIKE_COSINE: f32 = 0.7;
const BACK_COSINE: f32 = 0.5;

const THROW_TICKS: u8 = 24;
const RELEASE_AT: u8 = 16;

#[derive(Component, Default)]
pub struct Hands {
    throw_ticks: u8,
}

pub fn strike_and_throw(mut loan: ResMut<Loan>, mut bipeds: Query<(&Object, &mut Hands)>) {
    let state = loan.state();
    for (&actor, mut hands) in &mut bipeds {
        let swing = state.get(actor, biped::MELEE_TICKS);
        let is_idle = state.get(actor, unit::CONTROLS) == 0 && swing <= 0 && hands.throw_ticks == 0;
        if is_idle || state.flag(actor, object::DEAD) {
            continue;
        }
        if swing > 0 {
            state.set(actor, biped::MELEE_TICKS, swing - 1);
            state.set(actor, unit::ACTION_ANIMATION, if swing > 1 { MELEE_ANIMATION } else { 0 });
            if swing == BLOW_AT {
                strike(state, actor);
            }
        } else if hands.throw_ticks > 0 {
            hands.throw_ticks -= 1;
            let stage = match hands.throw_ticks {
                0 => 0,
                RELEASE_AT => 2,
                1..RELEASE_AT => 3,
                _ => 1,
            };
            state.set(actor, unit::GRENADE_STATE, stage);
            if hands.throw_ticks == RELEASE_AT {
                throw(state, actor);
            }
        } else if state.has_free_hands(actor) {
            begin(state, actor, &mut hands);
        }
    }
}

fn begin(state: &mut State, actor: Object, hands: &mut Hands) {
    let held = state.held_weapon(actor);
    // The trigger swings a flag or a ball.
    let swings_objective =
        state.flag(actor, unit::FIRE) && held.is_some_and(|it| state.must_be_readied(it));
    let is_burdened =
        held.is_some_and(|it| state.flag(state.definition(it), tag::weapon::BLOCKS_GRENADES));
    if (state.flag(actor, unit::MELEE) || swings_objective) && !state.flag(actor, object::NO_MELEE)
    {
        state.set(actor, biped::MELEE_TICKS, MELEE_TICKS);
    } else if state.flag(actor, unit::GRENADE)
        && !is_burdened
        && grenade_to_throw(state, actor).is_some()
    {
        hands.throw_ticks = THROW_TICKS;
        state.set(actor, unit::GRENADE_STATE, 1);
    }
}

fn strike(state: &mut State, attacker: Object) {
    let (eye, facing) =
        (state.eye(attacker), state.get(attacker, unit::AIM).with_z(0.0).normalize_or_zero());
    let reachable = state.objects.units.iter().copied().filter_map(|victim| {
        let is_target = victim.kind == ObjectKind::Biped
            && victim != attacker
            && !state.flag(victim, object::DEAD);
        let chest = is_target.then(|| state.part_position(victim, BodyPart::Body))?;
        let is_ahead = (chest - eye).with_z(0.0).normalize_or(facing).dot(facing) > STRIKE_COSINE;
        (is_ahead && chest.distance(eye) < MELEE_REACH && state.terrain().is_clear(eye, chest))
            .then(|| (victim, chest.distance(eye)))
    });
    let Some((victim, _)) = reachable.min_by(|one, other| one.1.total_cmp(&other.1)) else {
        return;
    };
    let tag = state.melee_tag(attacker);
    let damage = Damage {
        causer: state.controller(attacker).map(|player| player.index),
        source: attacker.id,
        is_backtap: state.get(victim, object::FORWARD).dot(facing) > BACK_COSINE,
        ..Damage::new(victim.id, tag, state.roll_damage(tag, 1.0))
    };
    state.proposals.push(Proposal::Damage(damage));
}

/// The selected kind, or the other if that has run out.
fn grenade_to_throw(state: &State, thrower: Object) -> Option<usize> {
    let selected = state.get(thrower, unit::GRENADE_KIND) as usize % 2;
    [selected, 1 - selected]
        .into_iter()
        .find(|&kind| state.get(thrower, unit::GRENADES.at(kind)) > 0)
}

fn throw(state: &mut State, thrower: Object) {
    let Some(kind) = grenade_to_throw(state, thrower) else { return };
    state.select_grenade(thrower, kind);
    if !state.rule_flag(variant::INFINITE_GRENADES)
        && !state.switches.infinite_ammo
        && !state.image.is_patched(&state.memory, Site::GrenadeUse)
    {
        state.update(thrower, unit::GRENADES.at(kind), |count| count - 1);
    }
    let forward = state.get(thrower, unit::AIM).normalize_or(Vec3::X);
    let speed =
        state.get(state.definition(thrower), tag::unit::GRENADE_SPEED) / TICKS_PER_SECOND as f32;
    let tag = state.get(state.grenade_definition(kind), tag::grenade::PROJECTILE).id;
    state.proposals.push(Proposal::Spawn(Spawn {
        forward,
        velocity: forward * speed,
        player: state.controller(thrower).map(|player| player.index),
        owner: thrower.id,
        ..Spawn::new(tag, state.eye(thrower), 0.0, Origin::Play)
    }));
}
