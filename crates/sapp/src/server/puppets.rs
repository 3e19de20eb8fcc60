//! Simulated players, and doing what their clients would.

use glam::Vec3;
use sappsim_halo::layout::{object, tag};
use sappsim_halo::memory::Field;
use sappsim_halo::{ObjectId, ObjectKind, TagClass, TagId};
use sappsim_world::{BodyPart, Damage, Input, Object, Orders, PlayerIndex, State};

use super::{JoinRefusal, Newcomer, Server};

const BOT_NAMES: [&str; 16] = [
    "Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Ginkgo", "Hazel", "Ironwood", "Juniper",
    "Kapok", "Larch", "Maple", "Nutmeg", "Oak", "Poplar",
];
/// Lethal damage is this many times what a victim has left, which no stock multiplier saves.
const OVERKILL: f32 = 10.0;
const ACCIDENT_DAMAGE: f32 = 1000.0;

/// One blow. Whatever is left out is as one shot of the attacker's weapon would have it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hit {
    pub amount: Option<f32>,
    pub tag: Option<TagId>,
    pub part: BodyPart,
    pub is_backtap: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accident {
    Fall,
    /// Being run over by an empty vehicle, if the map has one.
    Vehicle,
}

impl Server {
    /// Adds a player who plays by themselves. One without a name is given one.
    pub fn add_bot(&self, mut newcomer: Newcomer) -> Result<PlayerIndex, JoinRefusal> {
        if newcomer.name.is_empty() {
            let is_free = |name: &&str| {
                self.with(|state| state.connected().all(|other| state.name(other) != *name))
            };
            newcomer.name = BOT_NAMES.into_iter().find(is_free).unwrap_or_default().into();
        }
        self.join(newcomer).inspect(|&index| self.give_orders(index, Some(Orders::Play)))
    }

    pub fn give_orders(&self, index: PlayerIndex, orders: Option<Orders>) {
        self.with_world(|world| world.set_orders(index, orders));
    }

    /// Holds these controls until the next call, and takes them from a bot.
    pub fn hold(&self, index: PlayerIndex, input: Input) {
        self.give_orders(index, None);
        self.with(|state| state.set_input(index, input));
    }

    pub fn position(&self, index: PlayerIndex) -> Option<Vec3> {
        self.with(|state| Some(state.position(state.living(index)?.1)))
    }

    /// The client turns up somewhere else, as on a bad connection. `antiwarp` counts it.
    pub fn warp(&self, index: PlayerIndex, position: Vec3) -> Option<()> {
        let distance = self.position(index)?.distance(position);
        self.with(|state| state.living(index).map(|(_, biped)| state.teleport(biped, position)))?;
        self.count_warp(index, distance);
        Some(())
    }

    pub fn aim_at(&self, index: PlayerIndex, point: Vec3) -> Option<()> {
        self.with(|state| {
            state.living(index).map(|(_, biped)| state.aim(index, point - state.eye(biped)))
        })
    }

    pub fn part_position(&self, index: PlayerIndex, part: BodyPart) -> Option<Vec3> {
        self.with(|state| Some(state.part_position(state.living(index)?.1, part)))
    }

    /// Sends a blow down the real damage path. `None` is an attacker who is no player.
    pub fn strike(&self, attacker: Option<PlayerIndex>, victim: PlayerIndex, hit: Hit) {
        let damage = self.with(|state| {
            let (_, target) = state.living(victim)?;
            let source = attacker.and_then(|index| state.living(index)).map(|(_, biped)| biped);
            let tag = hit.tag.or_else(|| usual_damage_tag(state, source, hit.is_backtap))?;
            let unowned = Damage::new(
                target.id,
                tag,
                hit.amount.unwrap_or_else(|| state.roll_damage(tag, 1.0)),
            );
            let source = source.map_or(ObjectId::NONE, |biped| biped.id);
            Some(Damage {
                causer: attacker,
                source,
                part: hit.part,
                is_backtap: hit.is_backtap,
                ..unowned
            })
        });
        damage.inspect(|&damage| self.engine().damage(damage));
    }

    /// Kills a player with no other to blame. Says whether they have died of it.
    pub fn have_accident(&self, victim: PlayerIndex, accident: Accident) -> bool {
        let damage = self.with(|state| {
            let ((_, biped), falling) =
                (state.living(victim)?, state.global(tag::globals::FALLING));
            let is_other =
                |it: &Object| it.kind == ObjectKind::Vehicle && state.vehicle(biped) != Some(*it);
            let (reference, source) = match accident {
                Accident::Fall => (tag::falling::DAMAGE, ObjectId::NONE),
                Accident::Vehicle => {
                    (tag::falling::VEHICLE_COLLISION, state.all_objects().find(is_other)?.id)
                }
            };
            Some(Damage {
                source,
                ..Damage::new(biped.id, state.get(falling, reference).id, ACCIDENT_DAMAGE)
            })
        });
        damage.inspect(|&damage| self.engine().damage(damage)).is_some()
            && self.position(victim).is_none()
    }

    /// Strikes one lethal blow. Says whether the victim has died of it, since scripts may spare them.
    pub fn strike_dead(
        &self,
        attacker: Option<PlayerIndex>,
        victim: PlayerIndex,
        hit: Hit,
    ) -> bool {
        let life = || self.with(|state| state.living(victim).map(|(_, biped)| biped));
        let Some(biped) = life() else { return false };
        let points = |share: Field<f32>, maximum: Field<f32>| {
            self.with(|state| state.get(biped, share).max(0.0) * state.get(biped, maximum))
        };
        let left =
            points(object::HEALTH, object::MAX_HEALTH) + points(object::SHIELD, object::MAX_SHIELD);
        self.strike(
            attacker,
            victim,
            Hit { amount: hit.amount.or(Some(left.max(1.0) * OVERKILL)), ..hit },
        );
        life() != Some(biped)
    }
}

/// That of the attacker's shot or, if they have none, their melee. The dead have a grenade in the air.
fn usual_damage_tag(
    state: &State,
    attacker: Option<sappsim_world::Object>,
    is_melee: bool,
) -> Option<TagId> {
    let Some(attacker) = attacker else {
        return state.memory.tags().find(TagClass::DAMAGE, r"weapons\frag grenade\explosion");
    };
    let held = state.held_weapon(attacker).filter(|_| !is_melee);
    held.and_then(|held| state.shot_damage_tag(state.get(held, object::TAG)))
        .or(Some(state.melee_tag(attacker)))
}
