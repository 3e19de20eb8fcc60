//! Projectiles: flight, impact, bouncing, sticking and detonation.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::{object, projectile, tag};
use sappsim_halo::memory::Field;
use sappsim_halo::tags::{ARMOR_MATERIAL, DIRT_MATERIAL, METAL_MATERIAL, TagReference};
use sappsim_halo::{Address, ObjectId, ObjectKind, TICKS_PER_SECOND};

use super::LastPosition;
use crate::crowd::Crowd;
use crate::engine::{Blast, Proposal};
use crate::level::FAR;
use crate::motion::sane;
use crate::state::reach_of;
use crate::{BodyPart, Damage, Event, Loan, Object, Origin, PlayerIndex, RayHit, State};

const DETONATE: u16 = 1;
const REFLECT: u16 = 2;
const ATTACH: u16 = 4;

const FUSE_AT_ONCE: u16 = 0;
const FUSE_ON_BOUNCE: u16 = 1;

/// The share of its speed along and away from a surface that a bounce keeps.
const SLIDE: f32 = 0.5;
const REBOUND: f32 = 0.25;
const REST_SPEED: f32 = 0.01;
const CLEARANCE: f32 = 0.02;
/// This many needles in one body explode together.
const COMBINED_COUNT: usize = 7;
/// Even one that never hits, burns out or runs out of range is gone after this.
const MAX_TICKS: u32 = 60 * TICKS_PER_SECOND;

#[derive(Component, Default)]
pub struct Flight {
    ticks: u32,
    is_lit: bool,
    is_spent: bool,
}

/// One projectile during its turn.
struct Shot<'a> {
    state: &'a mut State,
    flight: &'a mut Flight,
    crowd: &'a mut Crowd,
    object: Object,
    figures: Address,
}

pub fn fly(
    mut loan: ResMut<Loan>,
    mut shots: Query<(&Object, &mut Flight, &mut LastPosition)>,
    mut crowd: Local<Crowd>,
) {
    crowd.forget();
    for (&object, mut flight, mut last) in &mut shots {
        let state = loan.state();
        if state.flag(object, projectile::ATTACHED) && state.parent(object).is_none() {
            // What it stuck to is gone.
            state.set_flag(object, projectile::ATTACHED, false);
            state.set_parent(object, ObjectId::NONE);
            state.set(object, object::POSITION, last.0);
        } else if object.origin == Origin::Script && state.parent(object).is_none() {
            last.check(state, object);
        }
        let figures = state.definition(object);
        Shot { figures, state, flight: &mut flight, crowd: &mut crowd, object }.advance();
        last.0 = state.position(object);
        state.set(object, object::CENTER, last.0);
    }
}

impl Shot<'_> {
    fn advance(mut self) {
        self.flight.ticks += 1;
        self.flight.is_lit |= self.figure(tag::projectile::FUSE_STARTS) == FUSE_AT_ONCE;
        let is_free = !self.state.flag(self.object, projectile::ATTACHED)
            && !self.state.flag(self.object, object::AT_REST);
        if is_free {
            self.travel();
        }
        let is_armed = self.burn(projectile::ARMING, projectile::ARMING_STEP);
        let has_burnt = self.flight.is_lit && self.burn(projectile::FUSE, projectile::FUSE_STEP);
        let range = self.figure(tag::projectile::RANGE);
        let is_past_range = is_free && range > 0.0 && self.own(projectile::DISTANCE) >= range;
        if !self.flight.is_spent && ((is_armed && has_burnt) || is_past_range) {
            self.detonate(tag::projectile::DETONATION);
        }
        if self.flight.is_spent || self.flight.ticks > MAX_TICKS {
            self.state.proposals.push(Proposal::Delete(self.object.id));
        }
    }

    fn figure<T: sappsim_halo::memory::Value>(&self, field: Field<T>) -> T {
        self.state.get(self.figures, field)
    }

    fn own<T: sappsim_halo::memory::Value>(&self, field: Field<T>) -> T {
        self.state.get(self.object, field)
    }

    /// Runs a timer on by its step, and says whether it is done.
    fn burn(&mut self, timer: Field<f32>, step: Field<f32>) -> bool {
        let progress = (self.own(timer) + self.own(step)).min(1.0);
        self.state.set(self.object, timer, progress);
        progress >= 0.9999
    }

    fn causer(&self) -> Option<PlayerIndex> {
        self.state.player_with_id(self.own(object::OWNER_PLAYER)).map(|player| player.index)
    }

    fn travel(&mut self) {
        let position = self.own(object::POSITION);
        let pull = self.state.gravity() * self.figure(tag::projectile::GRAVITY_SCALE);
        let velocity = sane(self.slowed(self.homed(position)) - Vec3::Z * pull, FAR);
        let range = self.figure(tag::projectile::RANGE);
        let left = if range > 0.0 {
            (range - self.own(projectile::DISTANCE)).max(0.0) + 1e-3
        } else {
            FAR
        };
        let stride = velocity.clamp_length_max(left);
        let (shooter, crowd) = (self.own(projectile::SOURCE_UNIT), self.crowd.gather(self.state));
        let near = crowd.along([position, position + stride], reach_of(crowd.widest_radius));
        let hit = self.state.trace_shot(position, stride, shooter, near);
        let reached = hit.map_or(position + stride, |hit| hit.point + hit.normal * CLEARANCE);
        self.state.set(self.object, object::POSITION, reached);
        self.state.set(self.object, object::VELOCITY, velocity);
        self.state.update(self.object, projectile::DISTANCE, |distance| {
            distance + reached.distance(position)
        });
        if let Some(hit) = hit {
            self.strike(hit, velocity);
        }
    }

    fn homed(&self, position: Vec3) -> Vec3 {
        let (velocity, rate) =
            (self.own(object::VELOCITY), self.figure(tag::projectile::HOMING_RATE));
        let target = self
            .state
            .object_of_kind(self.own(projectile::TARGET), ObjectKind::Biped)
            .filter(|_| rate > 0.0);
        let wanted = target.and_then(|it| {
            (self.state.part_position(it, BodyPart::Body) - position).try_normalize()
        });
        match (wanted, velocity.try_normalize()) {
            (Some(wanted), Some(_)) => {
                velocity.rotate_towards(wanted, rate / TICKS_PER_SECOND as f32)
            }
            _ => velocity,
        }
    }

    /// Drag takes it from the initial to the final speed across the range where damage falls off.
    fn slowed(&self, velocity: Vec3) -> Vec3 {
        let ([initial, last], [near, far]) =
            (self.figure(tag::projectile::SPEEDS), self.figure(tag::projectile::DAMAGE_RANGE));
        let speed = velocity.length();
        if far > near && initial > last && speed > last && self.own(projectile::DISTANCE) > near {
            let drag = (initial * initial - last * last) / (2.0 * (far - near));
            return velocity * (speed - drag).max(last) / speed;
        }
        velocity
    }

    fn strike(&mut self, hit: RayHit, velocity: Vec3) {
        let material = match hit.object.map(|it| it.kind) {
            Some(ObjectKind::Biped) => ARMOR_MATERIAL,
            Some(_) => METAL_MATERIAL,
            None => DIRT_MATERIAL,
        };
        if let Some(victim) = hit.object {
            let [near, far] = self.figure(tag::projectile::DAMAGE_RANGE);
            let spent = if far > near {
                (self.own(projectile::DISTANCE) - near) / (far - near)
            } else {
                0.0
            };
            self.hurt(victim, tag::projectile::IMPACT_DAMAGE, 1.0 - spent, hit.part);
        }
        let response =
            self.figure(tag::projectile::RESPONSES).element(material, tag::response::SIZE);
        match (response.map_or(0, |it| self.state.get(it, tag::response::ACTION)), hit.object) {
            (DETONATE, _) => self.detonate(tag::projectile::DETONATION),
            (REFLECT, _) => self.bounce(hit.normal, velocity),
            (ATTACH, Some(target)) => self.stick(target, hit),
            (ATTACH, None) => self.come_to_rest(),
            _ => self.flight.is_spent = true,
        }
    }

    fn hurt(
        &mut self,
        victim: Object,
        reference: Field<TagReference>,
        strength: f32,
        part: BodyPart,
    ) {
        let tag = self.figure(reference).id;
        if victim.kind == ObjectKind::Biped && self.state.memory.tags().entry(tag).is_some() {
            let unowned = Damage::new(victim.id, tag, self.state.roll_damage(tag, strength));
            let (causer, source) = (self.causer(), self.own(projectile::SOURCE_UNIT));
            self.state.proposals.push(Proposal::Damage(Damage { causer, source, part, ..unowned }));
        }
    }

    fn bounce(&mut self, normal: Vec3, velocity: Vec3) {
        let inward = normal * velocity.dot(normal);
        let after = (velocity - inward) * SLIDE - inward * REBOUND;
        self.state.set(self.object, object::VELOCITY, after);
        self.flight.is_lit |= self.figure(tag::projectile::FUSE_STARTS) == FUSE_ON_BOUNCE;
        if after.length() < REST_SPEED && normal.z > 0.5 {
            self.come_to_rest();
        }
    }

    fn come_to_rest(&mut self) {
        self.flight.is_lit = true;
        self.state.set(self.object, object::VELOCITY, Vec3::ZERO);
        self.state.set_flag(self.object, object::AT_REST, true);
    }

    fn stick(&mut self, target: Object, hit: RayHit) {
        let offset =
            self.state.axes(target).transpose() * (hit.point - self.state.position(target));
        self.flight.is_lit = true;
        self.state.set_parent(self.object, target.id);
        self.state.set_flag(self.object, projectile::ATTACHED, true);
        self.state.set(self.object, object::POSITION, offset);
        self.state.set(self.object, object::VELOCITY, Vec3::ZERO);

        if self.state.flag(self.figures, tag::projectile::COMBINES) {
            let is_companion = |it: &Object| {
                self.state.get(*it, object::PARENT) == target.id
                    && self.state.get(*it, object::TAG) == self.own(object::TAG)
            };
            let stuck: Vec<_> = self.state.all_objects().filter(is_companion).collect();
            if stuck.len() >= COMBINED_COUNT {
                self.state.proposals.extend(stuck.iter().map(|it| Proposal::Delete(it.id)));
                self.detonate(tag::projectile::SUPER_DETONATION);
            }
        } else if let (Some(thrower), Some(victim)) = (self.causer(), self.state.controller(target))
        {
            let (projectile, biped) = (self.object.id, target.id);
            let stuck =
                Event::Stuck { thrower, victim: victim.index, projectile, biped, part: hit.part };
            self.state.proposals.push(Proposal::Tell(stuck));
        }
    }

    fn detonate(&mut self, effect: Field<TagReference>) {
        self.flight.is_spent = true;
        if let Some(host) = self.state.parent(self.object) {
            self.hurt(host, tag::projectile::ATTACHED_DAMAGE, 1.0, BodyPart::Body);
        }
        let (center, causer) = (self.state.position(self.object), self.causer());
        let source = self.own(projectile::SOURCE_UNIT);
        for tag in self.state.effect_damage(self.figure(effect).id) {
            self.state.proposals.push(Proposal::Explode(Blast { tag, center, causer, source }));
        }
    }
}
