//! How a bot fights: spotting, aiming with human error, and choosing what to attack with.

use glam::Vec3;
use sappsim_halo::layout::{magazine, object, player, tag, unit};

use super::tactics::enemies;
use crate::systems::scatter;
use crate::{BodyPart, Input, Object, Player, PlayerIndex, State};

/// A bot looks around once in this many ticks, and then needs as long again to react.
const LOOK_TICKS: i32 = 8;
const MELEE_DISTANCE: f32 = 0.85;
const GRENADE_DISTANCES: std::ops::Range<f32> = 3.0..8.0;
/// The chance in a tick.
const GRENADE_CHANCE: f32 = 0.01;
/// A camouflaged enemy is seen from this share of the usual distance.
const CAMOUFLAGE_VISIBILITY: f32 = 0.25;
/// The trigger is let go once in this many ticks, which steadies the aim and fires charged shots.
const BURST_TICKS: i32 = 20;
/// Radians, from the best bot to the worst.
const AIM_ERRORS: [f32; 2] = [0.015, 0.12];

const SAFETY_MARGIN: f32 = 0.8;

pub struct Fighter {
    aim_error: f32,
    target: Option<PlayerIndex>,
    seen_ticks: i32,
}

impl Fighter {
    pub fn new(state: &mut State) -> Self {
        Self { aim_error: state.roll(AIM_ERRORS), target: None, seen_ticks: 0 }
    }

    /// Works the weapon keys, and returns where to aim if there is an enemy in sight.
    pub fn fight(
        &mut self,
        state: &mut State,
        me: Player,
        biped: Object,
        range: f32,
        input: &mut Input,
    ) -> Option<Vec3> {
        let phase = state.ticks().wrapping_add(me.slot() as i32);
        if phase % LOOK_TICKS == 0 {
            let target = spot(state, me, biped, range);
            self.seen_ticks = if target == self.target { self.seen_ticks } else { 0 };
            self.target = target;
            tend_weapons(state, biped, target.is_some(), input);
        }
        let (_, enemy) = state.living(self.target?)?;
        self.seen_ticks = self.seen_ticks.saturating_add(1);
        let (eye, chest) = (state.eye(biped), state.part_position(enemy, BodyPart::Body));
        let distance = eye.distance(chest);
        let is_lobbing = state.get(biped, unit::GRENADE_STATE) > 0;
        let lob = Vec3::Z * if is_lobbing { distance * distance * 0.016 } else { 0.05 };
        let lead = state.get(state.vehicle(enemy).unwrap_or(enemy), object::VELOCITY)
            * flight_ticks(state, biped, distance);
        if self.seen_ticks > LOOK_TICKS {
            input.melee = distance < MELEE_DISTANCE;
            input.grenade =
                GRENADE_DISTANCES.contains(&distance) && state.random.f32() < GRENADE_CHANCE;
            input.fire = phase % BURST_TICKS != 0;
            if endangers_teammate(state, me, eye, chest) {
                (input.melee, input.grenade, input.fire) = (false, false, false);
            }
        }
        Some(scatter(state, (chest + lead + lob - eye).try_normalize()?, self.aim_error))
    }
}

/// Whether a teammate is near the line from `from` to `to`. A bot that has betrayed takes more care.
pub fn endangers_teammate(state: &State, me: Player, from: Vec3, to: Vec3) -> bool {
    let margin =
        SAFETY_MARGIN * (1 + state.get(me, player::TEAM_KILL_POINTS).clamp(0, 4)).pow(2) as f32;
    let ride = state.biped(me).and_then(|own| state.vehicle(own));
    let is_teammate = state.teammate_test(me);
    let teammates = state.players().filter(|&other| other.index != me.index && is_teammate(other));
    let bodies = teammates.filter_map(|other| Some(state.living(other.index)?.1));
    bodies.filter(|&biped| ride.is_none() || state.vehicle(biped) != ride).any(|biped| {
        let offset = state.part_position(biped, BodyPart::Body) - from;
        let share = offset.dot(to - from) / from.distance_squared(to);
        share > 0.0 && offset.distance((to - from) * share.min(1.0)) < margin
    })
}

/// The nearest enemy in sight.
fn spot(state: &State, me: Player, biped: Object, range: f32) -> Option<PlayerIndex> {
    let eye = state.eye(biped);
    let (mut nearest, mut least) = (None, range);
    for (enemy, body) in enemies(state, me) {
        let distance = state.position(body).distance(eye);
        let visibility =
            if state.flag(body, unit::CAMOUFLAGED) { CAMOUFLAGE_VISIBILITY } else { 1.0 };
        if distance < least.min(range * visibility)
            && state.terrain().is_clear(eye, state.eye(body))
        {
            (nearest, least) = (Some(enemy.index), distance);
        }
    }
    nearest
}

/// Puts an empty weapon away, and reloads or changes grenades in a quiet moment.
fn tend_weapons(state: &mut State, biped: Object, is_fighting: bool, input: &mut Input) {
    let Some(held) = state.held_weapon(biped).filter(|&held| !state.must_be_readied(held)) else {
        return;
    };
    let has_other =
        state.weapons(biped).into_iter().flatten().any(|it| it != held && state.has_ammunition(it));
    input.switch_weapon =
        has_other && (!state.has_ammunition(held) || (!is_fighting && state.random.u8(..) < 6));
    input.switch_grenade = !is_fighting && state.random.u8(..) < 16;
    input.reload = !is_fighting
        && state.magazine_definition(held, 0).is_some_and(|figures| {
            state.get(state.magazine(held, 0), magazine::LOADED)
                < state.get(figures, tag::magazine::MAX_LOADED) / 2
        });
}

/// How long the held weapon's shot takes to cover `distance`, from the tick in which it is fired.
fn flight_ticks(state: &State, biped: Object, distance: f32) -> f32 {
    let speed = || {
        let triggers =
            state.get(state.definition(state.held_weapon(biped)?), tag::weapon::TRIGGERS);
        let shot = state
            .memory
            .tags()
            .follow(triggers.element(0, tag::trigger::SIZE)?, tag::trigger::PROJECTILE)?;
        Some(state.get(shot, tag::projectile::SPEEDS.at(0))).filter(|&speed| speed > 0.2)
    };
    1.0 + speed().map_or(0.0, |speed| distance / speed)
}
