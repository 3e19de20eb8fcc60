//! What an explosion reaches, pushes and hurts.

use glam::Vec3;
use sappsim_halo::layout::{object, tag};
use sappsim_halo::{ObjectId, ObjectKind, TICKS_PER_SECOND, TagId};

use super::damage;
use crate::motion::bounded;
use crate::random::Random;
use crate::terrain::Terrain;
use crate::{Damage, GameMemory, Object, PlayerIndex};

/// How far above its position the middle of an object is taken to be.
const UNIT_CENTER_HEIGHT: f32 = 0.35;
const ITEM_CENTER_HEIGHT: f32 = 0.05;
/// A push goes this much upwards for each unit outwards.
const LIFT: f32 = 0.5;
/// However wide a blast is, it breaks no glass further off than this.
const MAX_GLASS_REACH: f32 = 3.0;

/// A damage tag going off at a point.
#[derive(Clone, Copy)]
pub struct Blast {
    pub tag: TagId,
    pub center: Vec3,
    pub causer: Option<PlayerIndex>,
    pub source: ObjectId,
}

impl Blast {
    /// Pushes whatever the blast can see, and returns the damage to the bipeds among them.
    pub fn go_off(
        self,
        memory: &mut GameMemory,
        terrain: &mut Terrain,
        random: &mut Random,
    ) -> Vec<Damage> {
        let definition = memory.tags().data(self.tag).unwrap_or_default();
        let [core, reach] = memory.get(definition, tag::damage::RADIUS);
        let push = memory.get(definition, tag::damage::PUSH) / TICKS_PER_SECOND as f32;
        if memory.get(definition, tag::damage::UPPER_BOUND.at(0)) > 0.0 {
            terrain.break_panes_around(memory, self.center, reach.min(MAX_GLASS_REACH));
        }
        let mut damages = Vec::new();
        for (target, center) in self.targets(memory, terrain, reach) {
            let falloff = (center.distance(self.center) - core) / (reach - core);
            let strength = 1.0 - bounded(falloff, 0.0, 1.0);
            let scale = memory.get(memory.definition(target), tag::object::ACCELERATION_SCALE);
            if memory.parent(target).is_none() && scale * push > 0.0 {
                let outwards = (center - self.center).normalize_or_zero();
                let away = (outwards + Vec3::Z * LIFT).normalize_or(Vec3::Z);
                let change = away * push * strength * scale;
                memory.update(target, object::VELOCITY, |velocity| velocity + change);
                memory.set_flag(target, object::AT_REST, false);
            }
            let amount = damage::roll(memory, random, self.tag, strength);
            if target.kind == ObjectKind::Biped && amount > 0.0 {
                let unowned = Damage::new(target.id, self.tag, amount);
                damages.push(Damage { causer: self.causer, source: self.source, ..unowned });
            }
        }
        damages
    }

    /// The units and loose items in reach and in sight, each with its middle.
    fn targets(self, memory: &GameMemory, terrain: &Terrain, reach: f32) -> Vec<(Object, Vec3)> {
        let mut targets = Vec::new();
        for target in memory.all_objects() {
            let height = if target.kind.is_unit() {
                UNIT_CENTER_HEIGHT
            } else if target.kind.is_item() && memory.parent(target).is_none() {
                ITEM_CENTER_HEIGHT
            } else {
                continue;
            };
            let center = memory.position(target) + Vec3::Z * height;
            if center.distance(self.center) < reach && terrain.is_clear(self.center, center) {
                targets.push((target, center));
            }
        }
        targets
    }
}
