//! Damage and explosions.

use glam::Vec3;
use sappsim_halo::layout::{object, tag};
use sappsim_halo::{ObjectId, ObjectKind, TICKS_PER_SECOND, TagId};

use super::Engine;
use crate::motion::bounded;
use crate::{Damage, DeathCause, Fatality, PlayerIndex, Stage, State};

/// A damage tag going off at a point.
#[derive(Clone, Copy)]
pub(crate) struct Blast {
    pub tag: TagId,
    pub center: Vec3,
    pub causer: Option<PlayerIndex>,
    pub source: ObjectId,
}

impl Engine<'_> {
    /// Puts damage to the referee, applies it, and lets the victim die of it.
    pub fn damage(self, mut damage: Damage) {
        let target = |state: &mut State| {
            let biped = state.object_of_kind(damage.victim, ObjectKind::Biped)?;
            let is_hurtable = state.stage == Stage::Playing && !state.flag(biped, object::DEAD);
            is_hurtable.then(|| (biped, state.controller(biped)))
        };
        let Some((_, victim)) = self.with(target) else { return };
        if let Some(victim) = victim {
            let Some(amount) = self.referee.judge_damage(victim.index, &damage) else { return };
            damage.amount = amount;
        }
        let Some((biped, victim)) = self.with(target) else { return };
        if !self.with(|state| state.wound(biped, &damage)) {
            return;
        }
        let Some(victim) = victim else {
            return self.with(|state| {
                state.note_fatality(|| Fatality::without_player(biped.id, Some(damage)));
                state.fell(biped);
            });
        };
        let cause = self.with(|state| match damage.causer.and_then(|index| state.player(index)) {
            Some(killer) if killer == victim => DeathCause::Suicide,
            Some(killer) if state.are_teammates(killer, victim) => {
                DeathCause::Teammate(killer.index)
            }
            Some(killer) => DeathCause::Enemy(killer.index),
            None if state.object_of_kind(damage.source, ObjectKind::Vehicle).is_some() => {
                DeathCause::Vehicle
            }
            None => DeathCause::Unknown,
        });
        self.die(victim.index, cause, Some(damage));
    }

    pub(super) fn explode(self, blast: Blast) {
        for damage in self.with(|state| state.spread(blast)) {
            self.damage(damage);
        }
    }
}

impl State {
    /// Pushes whatever the blast can see, and returns the damage to the bipeds among them.
    fn spread(&mut self, blast: Blast) -> Vec<Damage> {
        let figures = self.memory.tags().data(blast.tag).unwrap_or_default();
        let [core, reach] = self.get(figures, tag::damage::RADIUS);
        let push = self.get(figures, tag::damage::PUSH) / TICKS_PER_SECOND as f32;
        let caught: Vec<_> = self
            .all_objects()
            .filter(|it| it.kind.is_unit() || (it.kind.is_item() && self.parent(*it).is_none()))
            .map(|it| {
                (it, self.position(it) + Vec3::Z * if it.kind.is_unit() { 0.35 } else { 0.05 })
            })
            .filter(|&(_, center)| {
                center.distance(blast.center) < reach
                    && self.terrain().is_clear(blast.center, center)
            })
            .collect();
        let mut damages = Vec::new();
        for (target, center) in caught {
            let strength =
                1.0 - bounded((center.distance(blast.center) - core) / (reach - core), 0.0, 1.0);
            let scale = self.get(self.definition(target), tag::object::ACCELERATION_SCALE);
            let away =
                ((center - blast.center).normalize_or_zero() + Vec3::Z * 0.5).normalize_or(Vec3::Z);
            if self.parent(target).is_none() && scale * push > 0.0 {
                self.update(target, object::VELOCITY, |velocity| {
                    velocity + away * push * strength * scale
                });
                self.set_flag(target, object::AT_REST, false);
            }
            let amount = self.roll_damage(blast.tag, strength);
            if target.kind == ObjectKind::Biped && amount > 0.0 {
                let unowned = Damage::new(target.id, blast.tag, amount);
                damages.push(Damage { causer: blast.causer, source: blast.source, ..unowned });
            }
        }
        damages
    }
}
