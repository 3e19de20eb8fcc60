//! Projectiles: flight, impact, bouncing, sticking and detonation.

use std::f32::consts::FRAC_PI_2;

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::full::potential_response;
use sappsim_halo::layout::{object, projectile, tag};
use sappsim_halo::memory::{Field, Value};
use sappsim_halo::tags::TagReference;
use sappsim_halo::{Address, ObjectId, ObjectKind, TICKS_PER_SECOND};

use super::{LastPosition, Physics};
use crate::crowd::Crowd;
use crate::geometry::FAR;
use crate::motion::sanitized;
use crate::proposal::{Proposal, Proposals};
use crate::random::Random;
use crate::rays::{reach_of, trace_shot};
use crate::rules::damage;
use crate::rules::explosions::Blast;
use crate::terrain::Terrain;
use crate::{BodyPart, Damage, Event, GameMemory, Object, Origin, PlayerIndex, RayHit};

/// What a projectile's tag has it do on meeting a material. With any other value, it vanishes.
const VANISH: u16 = 0;
const DETONATE: u16 = 1;
const REFLECT: u16 = 2;
const ATTACH: u16 = 4;

/// The values of a projectile tag's `FUSE_STARTS`.
const FUSE_AT_ONCE: u16 = 0;
const FUSE_ON_BOUNCE: u16 = 1;

/// The share of its speed along and away from a surface that a bounce keeps.
const SLIDE: f32 = 0.5;
const REBOUND: f32 = 0.25;
const REST_SPEED: f32 = 0.01;
/// The z of the normal of the steepest ground that a projectile rests on.
const MIN_GROUND_Z: f32 = 0.5;
/// A projectile stops this far short of what it hits.
const CLEARANCE: f32 = 0.02;
/// A timer counts as done from here, since its steps may not add up to exactly 1.
const TIMER_END: f32 = 0.9999;
/// This many needles in one body explode together.
const COMBINED_COUNT: usize = 7;
/// Even one that never hits, burns out or runs out of range is gone after this.
const MAX_TICKS: u32 = 60 * TICKS_PER_SECOND;

#[derive(Component, Default)]
pub struct Flight {
    ticks: u32,
    /// Whether its fuse is burning.
    is_lit: bool,
    /// Whether it has gone off or vanished, and is to be deleted.
    is_spent: bool,
}

/// One projectile during its turn.
struct Shot<'a> {
    memory: &'a mut GameMemory,
    terrain: &'a Terrain,
    random: &'a mut Random,
    proposals: &'a mut Proposals,
    flight: &'a mut Flight,
    crowd: &'a mut Crowd,
    object: Object,
    definition: Address,
}

pub(super) fn fly(
    mut shots: Populated<(&Object, &mut Flight, &mut LastPosition)>,
    physics: Physics,
    mut crowd: Local<Crowd>,
) {
    let memory = physics.memory.into_inner();
    let terrain = physics.terrain.into_inner();
    let random = physics.random.into_inner();
    let proposals = physics.proposals.into_inner();
    let crowd = &mut *crowd;
    crowd.forget();
    for (&object, flight, mut last) in shots.iter_mut() {
        if memory.flag(object, projectile::ATTACHED) && memory.parent(object).is_none() {
            // What it stuck to is gone.
            memory.set_flag(object, projectile::ATTACHED, false);
            memory.set_parent(object, ObjectId::NONE);
            memory.set(object, object::POSITION, last.0);
        } else if object.origin == Origin::Script && memory.parent(object).is_none() {
            last.lift_if_buried(memory, terrain, proposals, object);
        }
        let definition = memory.definition(object);
        let flight = flight.into_inner();
        Shot { memory, terrain, random, proposals, flight, crowd, object, definition }.advance();
        last.0 = memory.position(object);
        memory.set(object, object::CENTER, last.0);
    }
}

impl Shot<'_> {
    fn advance(mut self) {
        self.flight.ticks += 1;
        self.flight.is_lit |= self.tag_field(tag::projectile::FUSE_STARTS) == FUSE_AT_ONCE;
        let is_free = !self.memory.flag(self.object, projectile::ATTACHED)
            && !self.memory.flag(self.object, object::AT_REST);
        if is_free {
            self.travel();
        }
        let is_armed = self.run_timer(projectile::ARMING, projectile::ARMING_STEP);
        let has_burnt =
            self.flight.is_lit && self.run_timer(projectile::FUSE, projectile::FUSE_STEP);
        let range = self.tag_field(tag::projectile::RANGE);
        let is_past_range = is_free && range > 0.0 && self.field(projectile::DISTANCE) >= range;
        if !self.flight.is_spent && ((is_armed && has_burnt) || is_past_range) {
            self.detonate(tag::projectile::DETONATION);
        }
        if self.flight.is_spent || self.flight.ticks > MAX_TICKS {
            self.proposals.push(Proposal::Delete(self.object.id));
        }
    }

    fn tag_field<T: Value>(&self, field: Field<T>) -> T {
        self.memory.get(self.definition, field)
    }

    fn field<T: Value>(&self, field: Field<T>) -> T {
        self.memory.get(self.object, field)
    }

    /// Runs a timer on by its step, and returns whether it is done.
    fn run_timer(&mut self, timer: Field<f32>, step: Field<f32>) -> bool {
        let progress = (self.field(timer) + self.field(step)).min(1.0);
        self.memory.set(self.object, timer, progress);
        progress >= TIMER_END
    }

    fn causer(&self) -> Option<PlayerIndex> {
        self.memory.player_with_id(self.field(object::OWNER_PLAYER)).map(|player| player.index)
    }

    fn travel(&mut self) {
        let position = self.field(object::POSITION);
        let pull = self.memory.gravity() * self.tag_field(tag::projectile::GRAVITY_SCALE);
        let velocity =
            sanitized(self.after_drag(self.after_homing(position)) - Vec3::Z * pull, FAR);
        let range = self.tag_field(tag::projectile::RANGE);
        let left = if range > 0.0 {
            (range - self.field(projectile::DISTANCE)).max(0.0) + 1e-3
        } else {
            FAR
        };
        let stride = velocity.clamp_length_max(left);
        let shooter = self.field(projectile::SOURCE_UNIT);
        let crowd = self.crowd.gather(self.memory);
        let near = crowd.along([position, position + stride], reach_of(crowd.widest_radius));
        let hit = trace_shot(self.memory, self.terrain, position, stride, shooter, near);
        let reached = hit.map_or(position + stride, |hit| self.stop_before(position, hit));
        self.memory.set(self.object, object::POSITION, reached);
        self.memory.set(self.object, object::VELOCITY, velocity);
        self.memory.update(self.object, projectile::DISTANCE, |distance| {
            distance + reached.distance(position)
        });
        if let Some(hit) = hit {
            self.strike(hit, velocity);
        }
    }

    fn stop_before(&self, from: Vec3, hit: RayHit) -> Vec3 {
        let beside = hit.point + hit.normal * CLEARANCE;
        if hit.object.is_some() || self.terrain.is_clear(from, beside) {
            return beside;
        }
        // In a narrow corner, the room beside one wall is behind the other.
        hit.point.move_towards(from, CLEARANCE)
    }

    /// The velocity once it has turned towards its target, if it has one.
    fn after_homing(&self, position: Vec3) -> Vec3 {
        let velocity = self.field(object::VELOCITY);
        let rate = self.tag_field(tag::projectile::HOMING_RATE);
        let target = self.memory.object_of_kind(self.field(projectile::TARGET), ObjectKind::Biped);
        if let Some(target) = target
            && rate > 0.0
            && velocity.try_normalize().is_some()
            && let Some(wanted) =
                (self.memory.part_position(target, BodyPart::Body) - position).try_normalize()
        {
            return velocity.rotate_towards(wanted, rate / TICKS_PER_SECOND as f32);
        }
        velocity
    }

    /// Drag takes it from the initial to the final speed across the range where damage falls off.
    fn after_drag(&self, velocity: Vec3) -> Vec3 {
        let [initial, last] = self.tag_field(tag::projectile::SPEEDS);
        let [near, far] = self.tag_field(tag::projectile::DAMAGE_RANGE);
        let speed = velocity.length();
        if far > near && initial > last && speed > last && self.field(projectile::DISTANCE) > near {
            let drag = (initial * initial - last * last) / (2.0 * (far - near));
            return velocity * (speed - drag).max(last) / speed;
        }
        velocity
    }

    fn strike(&mut self, hit: RayHit, velocity: Vec3) {
        let action = self.response_to(hit, velocity);
        if let Some(pane) = hit.face.pane
            && self.memory.tags().follow(self.definition, tag::projectile::IMPACT_DAMAGE).is_some()
        {
            self.proposals.push(Proposal::BreakGlass(pane));
            if action != DETONATE {
                return;
            }
        }
        if let Some(victim) = hit.object {
            let [near, far] = self.tag_field(tag::projectile::DAMAGE_RANGE);
            let spent = if far > near {
                (self.field(projectile::DISTANCE) - near) / (far - near)
            } else {
                0.0
            };
            self.hurt(victim, tag::projectile::IMPACT_DAMAGE, 1.0 - spent, hit.part);
        }
        match (action, hit.object) {
            (DETONATE, _) => self.detonate(tag::projectile::DETONATION),
            (REFLECT, _) => self.bounce(hit.normal, velocity),
            (ATTACH, Some(target)) => self.stick(target, hit),
            (ATTACH, None) => self.come_to_rest(),
            _ => self.flight.is_spent = true,
        }
    }

    /// The material's potential response if its conditions hold, and else its usual one.
    fn response_to(&mut self, hit: RayHit, velocity: Vec3) -> u16 {
        let memory = &*self.memory;
        let material = match hit.object {
            Some(struck) => memory.outer_material(struck, hit.part),
            None => hit.face.material.into(),
        };
        let responses = self.tag_field(tag::projectile::RESPONSES);
        let Some(response) = responses.element(material, tag::response::SIZE) else {
            return VANISH;
        };
        let usual = memory.get(response, tag::response::ACTION);
        let potential = memory.get(response, potential_response::ACTION);
        if potential == VANISH {
            return usual;
        }
        let inward_speed = -velocity.dot(hit.normal);
        let angle = velocity.angle_between(hit.normal) - FRAC_PI_2;
        let is_within = |bounds: Field<[f32; 2]>, value: f32| {
            let [low, high] = memory.get(response, bounds);
            high == 0.0 || (low..=high).contains(&value)
        };
        let needs_unit = memory.flag(response, potential_response::ONLY_AGAINST_UNITS);
        let holds = is_within(potential_response::ANGLES, angle)
            && is_within(potential_response::SPEEDS, inward_speed)
            && (hit.object.is_some() || !needs_unit)
            && self.random.fraction() >= memory.get(response, potential_response::SKIP_CHANCE);
        if holds { potential } else { usual }
    }

    fn hurt(
        &mut self,
        victim: Object,
        reference: Field<TagReference>,
        strength: f32,
        part: BodyPart,
    ) {
        let tag = self.tag_field(reference).id;
        if victim.kind == ObjectKind::Biped && self.memory.tags().entry(tag).is_some() {
            let unowned =
                Damage::new(victim.id, tag, damage::roll(self.memory, self.random, tag, strength));
            let causer = self.causer();
            let source = self.field(projectile::SOURCE_UNIT);
            self.proposals.push(Proposal::Damage(Damage { causer, source, part, ..unowned }));
        }
    }

    fn bounce(&mut self, normal: Vec3, velocity: Vec3) {
        let inward = normal * velocity.dot(normal);
        let after = (velocity - inward) * SLIDE - inward * REBOUND;
        self.memory.set(self.object, object::VELOCITY, after);
        self.flight.is_lit |= self.tag_field(tag::projectile::FUSE_STARTS) == FUSE_ON_BOUNCE;
        if after.length() < REST_SPEED && normal.z > MIN_GROUND_Z {
            self.come_to_rest();
        }
    }

    fn come_to_rest(&mut self) {
        self.flight.is_lit = true;
        self.memory.set(self.object, object::VELOCITY, Vec3::ZERO);
        self.memory.set_flag(self.object, object::AT_REST, true);
    }

    fn stick(&mut self, target: Object, hit: RayHit) {
        let offset =
            self.memory.axes(target).transpose() * (hit.point - self.memory.position(target));
        self.flight.is_lit = true;
        self.memory.set_parent(self.object, target.id);
        self.memory.set_flag(self.object, projectile::ATTACHED, true);
        self.memory.set(self.object, object::POSITION, offset);
        self.memory.set(self.object, object::VELOCITY, Vec3::ZERO);

        if self.memory.flag(self.definition, tag::projectile::COMBINES) {
            let is_companion = |it: &Object| {
                self.memory.get(*it, object::PARENT) == target.id
                    && self.memory.get(*it, object::TAG) == self.field(object::TAG)
            };
            let stuck: Vec<_> = self.memory.all_objects().filter(is_companion).collect();
            if stuck.len() >= COMBINED_COUNT {
                for needle in stuck {
                    self.proposals.push(Proposal::Delete(needle.id));
                }
                self.detonate(tag::projectile::SUPER_DETONATION);
            }
        } else if let Some(thrower) = self.causer()
            && let Some(victim) = self.memory.controller(target)
        {
            let stuck = Event::Stuck {
                thrower,
                victim: victim.index,
                projectile: self.object.id,
                biped: target.id,
                part: hit.part,
            };
            self.proposals.push(Proposal::Tell(stuck));
        }
    }

    fn detonate(&mut self, effect: Field<TagReference>) {
        self.flight.is_spent = true;
        if let Some(host) = self.memory.parent(self.object) {
            self.hurt(host, tag::projectile::ATTACHED_DAMAGE, 1.0, BodyPart::Body);
        }
        let center = self.memory.position(self.object);
        let causer = self.causer();
        let source = self.field(projectile::SOURCE_UNIT);
        for tag in self.memory.effect_damage(self.tag_field(effect).id) {
            self.proposals.push(Proposal::Explode(Blast { tag, center, causer, source }));
        }
    }
}
